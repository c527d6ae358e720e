"""From tach samples to pulses: the two levels, a trigger with hysteresis, and edges between samples."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dsp.samples import Flags, Floats, Ints, Signal, chunks, not_a_number, read

_HYSTERESIS = 0.35
"""Each threshold lies this far inside its level. The baseline of an AC-coupled tach may rest between them."""
_BLOCKS = 64
_PROFILE_EDGES = 24


@dataclass(frozen=True, eq=False)
class Switches:
    """The first sample of each new state of the trigger. High and low states alternate."""

    at: Ints
    first_rises: bool
    low: float
    high: float

    def high_share(self) -> float:
        """The share of the time spent high, standstills aside."""
        lengths = np.diff(self.at)
        lengths = np.where(lengths <= 4 * np.quantile(lengths, 0.95), lengths, 0)
        return float(lengths[0 if self.first_rises else 1 :: 2].sum() / lengths.sum())


@dataclass(frozen=True, eq=False)
class Pulses:
    """The first sample inside and the first after each pulse, with its bounces joined to it."""

    lead: Ints
    trail: Ints
    sign: int
    """1 for pulses that go up, -1 for pulses that go down."""
    bounces: int

    def __len__(self) -> int:
        return len(self.lead)


def level_guesses(tach: Signal) -> Iterator[tuple[float, float]]:
    """The low and high level, the likeliest first: stray spikes stand out, and a standstill has no pulses."""
    size = max(len(tach) // _BLOCKS, 1)
    lows, highs = np.full(len(tach) // size + 1, np.inf), np.full(len(tach) // size + 1, -np.inf)
    for start, samples in chunks(tach):
        block = np.arange(start // size, (start + len(samples) - 1) // size + 1)
        cuts = np.maximum(block * size - start, 0)
        least, most = np.minimum.reduceat(samples, cuts), np.maximum.reduceat(samples, cuts)
        if not np.isfinite(least).all() or not np.isfinite(most).all():
            raise not_a_number("The tach", samples, start)
        lows[block], highs[block] = np.minimum(lows[block], least), np.maximum(highs[block], most)
    lows, highs = np.sort(lows[np.isfinite(lows)]), np.sort(highs[np.isfinite(highs)])[::-1]
    tried: list[float] = []
    for rank in (len(lows) // 16, len(lows) // 3, len(lows) * 3 // 4, 0) if len(lows) else ():
        span = highs[rank] - lows[rank]
        if span > 0 and all(abs(span - other) > 0.1 * other for other in tried):
            tried.append(span)
            yield float(lows[rank]), float(highs[rank])


def find_switches(tach: Signal, low: float, high: float) -> Switches | None:
    """None for a signal that switches too often to be a tach."""
    margin = _HYSTERESIS * (high - low)
    found, state, first_rises, count = [], 0, None, 0
    for start, samples in chunks(tach):
        zone = (samples > high - margin).view(np.int8) - (samples < low + margin).view(np.int8)
        entries = np.concatenate(([0], np.flatnonzero(zone[1:] != zone[:-1]) + 1))
        entries = entries[zone[entries] != 0]
        if not len(entries):
            continue
        states = zone[entries]
        changed = states != np.concatenate(([state or states[0]], states[:-1]))
        if first_rises is None and changed.any():
            first_rises = bool(states[changed][0] > 0)
        found.append(entries[changed] + start)
        state, count = int(states[-1]), count + int(changed.sum())
        if count > 1000 + (start + len(samples)) // 2:
            return None
    return Switches(np.concatenate(found) if found else np.zeros(0, np.int64), bool(first_rises), low, high)


def find_pulses(switches: Switches, sign: int) -> Pulses:
    at = switches.at[0 if switches.first_rises == (sign > 0) else 1 :]
    lead, trail = at[: len(at) // 2 * 2 : 2], at[1::2]
    if len(lead) < 3:
        return Pulses(lead, trail, sign, 0)
    bounce = _bounces(lead, trail)
    return Pulses(lead[np.append(True, ~bounce)], trail[np.append(~bounce, True)], sign, int(bounce.sum()))


def _bounces(lead: Ints, trail: Ints, reach: int = 16) -> Flags:
    """The pauses that are far shorter than the longest both before and after them."""
    pauses = lead[1:] - trail[:-1]
    longest = sliding_window_view(np.pad(pauses, reach, mode="reflect"), reach + 1).max(axis=1)
    return np.asarray(pauses < 0.06 * np.minimum(longest[:-reach], longest[reach:]))


def pulse_heights(tach: Signal, pulses: Pulses) -> Floats:
    """The furthest value that each pulse reaches, upside down for pulses that go down."""
    heights = np.full(len(pulses), -np.inf)
    furthest = np.maximum if pulses.sign > 0 else np.minimum
    for start, samples in chunks(tach):
        first = max(int(np.searchsorted(pulses.lead, start, "right")) - 1, 0)
        stop = int(np.searchsorted(pulses.lead, start + len(samples)))
        if stop > first:
            reached = pulses.sign * furthest.reduceat(samples, np.maximum(pulses.lead[first:stop] - start, 0))
            heights[first:stop] = np.maximum(heights[first:stop], reached)
    return heights


def typical_shape(tach: Signal, at: Ints, offsets: Ints) -> Floats:
    """Edges × offsets: the samples around a few of the edges, spread over the record."""
    rows = []
    for edge in at[np.unique(np.linspace(0, len(at) - 1, _PROFILE_EDGES).astype(int))]:
        wanted = np.clip(edge + offsets, 0, len(tach) - 1)
        rows.append(read(tach, int(wanted.min()), int(wanted.max()) + 1)[wanted - wanted.min()])
    return np.array(rows)


def time_edges(tach: Signal, at: Ints, sign: int, before: float, after: float) -> tuple[Floats, bool]:
    """When the edges pass half their height, and whether they are steps that are known only to a sample.

    `before` and `after` are the usual lengths of the states on either side, in samples.
    """
    level, rise, stepped = _half_height(tach, at, sign, before, after)
    found = []
    for start, samples in chunks(tach, overlap=1):
        past = samples >= level if sign > 0 else samples <= level
        index = np.flatnonzero(past[1:] > past[:-1])
        found.append(start + index + (level - samples[index]) / (samples[index + 1] - samples[index]))
    crossings = np.concatenate([[-np.inf], *found, [np.inf]])
    # Noise takes a slow edge through the level several times: the first and the last err in opposite ways.
    reach = rise * np.maximum(np.gradient(at) / (before + after), 1)
    first = np.searchsorted(crossings, at - 1 - reach)
    last = np.searchsorted(crossings, at + reach / 2) - 1
    crossed = last >= first
    times = at - 0.5
    times[crossed] = (crossings[first[crossed]] + crossings[last[crossed]]) / 2
    return times, stepped


def _half_height(tach: Signal, at: Ints, sign: int, before: float, after: float) -> tuple[float, float, bool]:
    """The level halfway up the edge itself, which on a drooping tach is not halfway between the extremes."""
    back, ahead = _ladder(0.7 * before), np.append(0, _ladder(0.6 * after)[: None if after > 1.5 else 0])
    shape = sign * typical_shape(tach, at, np.concatenate((-back, ahead)))
    profile = np.median(shape, axis=0)
    behind, top = profile[: len(back)], float(profile[len(back) :].max())
    slopes = -np.diff(behind, prepend=profile[len(back)]) / np.diff(back, prepend=0)
    level_off = (slopes < 0.02 * np.maximum.accumulate(slopes)) & (top - behind > 0.6 * (top - behind.min()))
    foot = float(behind[np.argmax(level_off)] if level_off.any() else behind.min())
    height = top - foot
    rise = float(back[np.argmax(behind <= foot + 0.25 * height)])
    steps = shape[:, len(back)] - shape[:, 0]
    return sign * (foot + top) / 2, rise, bool(np.quantile(steps, 0.2) > 0.85 * height)


def _ladder(longest: float) -> Ints:
    return np.unique(np.geomspace(1, max(longest, 1), 24).round().astype(np.int64))
