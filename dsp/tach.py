"""Find the tach by itself: its channel, levels and polarity, and the time of the mark in every turn."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from dsp.errors import AmbiguousTachError, SignalError
from dsp.samples import Floats, Ints, Signal, require_rate
from dsp.tach_marks import find_marks
from dsp.tach_pulses import (
    Pulses,
    Switches,
    find_pulses,
    find_switches,
    level_guesses,
    pulse_heights,
    time_edges,
    typical_shape,
)
from dsp.tach_train import Train

Edge = Literal["rising", "falling"]

FEWEST_TURNS = 4
_FEWEST_SAMPLES_A_TURN = 5
_REMEDY = (
    "Check that the machine is turning, that the tach has power and sees its tape once a turn, and that the "
    "right channel is taken as the tach."
)


@dataclass(frozen=True, eq=False)
class Turns:
    """The passes of the mark over the longest stretch in which the turns could be counted."""

    times: Floats
    """In samples from the start of the record, with fractions."""
    numbers: Ints
    """The turn at which each came, from 0. A number is skipped where a pulse was missed."""
    edge: Edge
    rate: float
    missed: int = 0
    """Turns without a pulse."""
    extra: int = 0
    """Stray pulses that were left out."""
    bounces: int = 0
    outside: int = 0
    """Pulses before and after the stretch."""
    pulses_a_turn: int = 1
    """More than 1 where the mark is the distinct one of several."""
    stepped: bool = False
    """The edges jump from one sample to the next, so each is known only to half a sample."""
    roughness: float = 0.0
    """How far the signal strays from a flat line between pulses, as a share of its swing."""

    @property
    def revolutions(self) -> int:
        return int(self.numbers[-1] - self.numbers[0])

    @property
    def rpm(self) -> float:
        """The mean speed."""
        return 60 * self.rate * self.revolutions / float(self.times[-1] - self.times[0])

    def every_turn(self) -> Floats:
        """The time of the mark in every turn, with the missed ones filled in."""
        return np.interp(np.arange(self.numbers[0], self.numbers[-1] + 1), self.numbers, self.times)


def find_turns(tach: Signal, rate: float, edge: str = "auto") -> Turns:
    """Time the mark in every turn, at a steady speed or over a run-up. Raises SignalError.

    With "auto", the edge is the leading one of the shorter level, or the rising one of a near-square wave.
    """
    require_rate(rate)
    if edge not in ("auto", "rising", "falling"):
        raise SignalError(f"The tach edge must be auto, rising or falling, not '{edge}'.")
    causes = []
    for low, high in level_guesses(tach):
        try:
            return _turns_between(tach, rate, edge, low, high)
        except _Unusable as error:
            causes.append(str(error))
    raise SignalError(f"No usable tach: {causes[0] if causes else 'the signal never changes'}. {_REMEDY}")


def find_tach(signals: Sequence[Signal], rate: float) -> int:
    """The index of the channel that looks most like a tach. Raises SignalError if none is convincing."""
    require_rate(rate)
    faults: dict[int, float] = {}
    ambiguous = None
    for index, signal in enumerate(signals):
        try:
            turns = find_turns(signal, rate)
        except AmbiguousTachError as error:
            ambiguous = error
        except SignalError:
            continue
        else:
            mended = (turns.missed + turns.extra + turns.outside) / len(turns.times)
            if turns.roughness < 0.12:
                faults[index] = turns.roughness + 0.05 * min(mended, 1) + 0.2 / len(turns.times)
    if faults:
        return min(faults, key=faults.__getitem__)
    raise ambiguous or SignalError(
        f"No channel looks like a tach, with one clear pulse a turn for at least {FEWEST_TURNS} turns. "
        "Check that the machine is turning and that the tach sees its tape, or name the tach's channel."
    )


class _Unusable(Exception):
    """Why one guess at the levels gave no turns."""


def _turns_between(tach: Signal, rate: float, edge: str, low: float, high: float) -> Turns:
    switches = find_switches(tach, low, high)
    if switches is None:
        raise _Unusable("it switches at nearly every sample, so it is noise or is sampled too slowly")
    _require_pulses(len(switches.at) // 2)
    pulses = find_pulses(switches, 1 if switches.high_share() <= 0.6 else -1)
    train, pulses_a_turn = _marks(tach, pulses, switches)
    lead, trail = pulses.lead[train.index], pulses.trail[train.index]
    periods = np.diff(lead) / np.diff(train.numbers)
    period, width = float(np.median(periods)), float(np.median(trail - lead))
    if period < _FEWEST_SAMPLES_A_TURN:
        raise _Unusable(f"its pulses are {period:.0f} samples apart, so it is noise or is sampled too slowly")
    pause = float(np.median(lead[1:] - pulses.trail[train.index[1:] - 1]))
    usual = np.argsort(np.abs(periods - period), kind="stable")[: len(periods) // 4 + 3]
    roughness = _roughness(tach, np.sort(lead[1:][usual]), pause, width)
    sign = {"auto": _leading(pulses, train), "rising": 1, "falling": -1}[edge]
    if sign == pulses.sign:
        times, stepped = time_edges(tach, lead, sign, pause, width)
    else:
        times, stepped = time_edges(tach, trail, sign, width, pause)
    return Turns(
        times,
        train.numbers,
        "rising" if sign > 0 else "falling",
        rate,
        missed=train.missed,
        extra=max(
            train.extra - (pulses_a_turn - 1) * int(train.numbers[-1]) - train.missed * (pulses_a_turn > 1), 0
        ),
        bounces=pulses.bounces,
        outside=(len(pulses) - len(train) - train.extra) // pulses_a_turn,
        pulses_a_turn=pulses_a_turn,
        stepped=stepped,
        roughness=roughness,
    )


def _require_pulses(count: int) -> None:
    if count <= FEWEST_TURNS:
        raise _Unusable(
            f"it has {count} pulse{'s' * (count != 1)}, and a reading takes {FEWEST_TURNS} whole turns or "
            "more, so the record may be too short"
        )


def _marks(tach: Signal, pulses: Pulses, switches: Switches) -> tuple[Train, int]:
    _require_pulses(len(pulses))
    heights = pulse_heights(tach, pulses) / (switches.high - switches.low)
    widths = (pulses.trail - pulses.lead).astype(np.float64)
    train, pulses_a_turn = find_marks(pulses.lead.astype(np.float64), widths, heights)
    if (
        train is None
        or train.missed > 0.7 * len(train)
        or train.extra > (pulses_a_turn + 0.2) * (train.numbers[-1] + 1)
        or len(train) + train.extra < 0.25 * len(pulses)
        # A few pulses out of many fall in step by chance.
        or (len(train) < 12 and train.missed + len(pulses) // pulses_a_turn - len(train) > len(train) // 3)
    ):
        raise _Unusable("its pulses come at no regular interval")
    _require_pulses(len(train))
    return train, pulses_a_turn


def _leading(pulses: Pulses, train: Train) -> int:
    """The way that the leading edge goes, judged on whole turns so that missed pulses do not count."""
    active = np.append(0, np.cumsum(pulses.trail - pulses.lead))[train.index]
    shares = np.diff(active) / np.diff(pulses.lead[train.index]) * np.diff(train.numbers)
    share = float(np.mean(np.sort(shares)[len(shares) // 10 : len(shares) - len(shares) // 10]))
    return 1 if (share if pulses.sign > 0 else 1 - share) <= 0.6 else -1


def _roughness(tach: Signal, lead: Ints, pause: float, width: float) -> float:
    """A tach rests between its pulses, which a vibration signal never does."""
    resting = -np.unique(np.linspace(max(0.2 * pause, 1), max(0.65 * pause, 1), 16).round().astype(np.int64))
    active = np.linspace(0, 0.7 * width, 8).astype(np.int64)
    shape = typical_shape(tach, lead, np.concatenate((resting, active)))
    profile = np.median(shape, axis=0)
    swing, rest = float(np.ptp(profile)), profile[: len(resting)]
    if np.ptp(rest) >= 0.22 * swing:
        raise _Unusable("it is a smooth wave with no pulses, like a vibration signal or mains hum")
    return float(np.quantile(np.abs(shape[:, : len(resting)] - np.median(rest)), 0.75) / swing)
