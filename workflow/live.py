"""The last seconds of a running source, and what can be shown of them."""

from collections import deque
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from daq.channel import Channel
from daq.source import Block
from dsp.health import Health, check_sensor, check_tach_signal
from dsp.scope import Scope, scope
from dsp.spectrum import Spectrum, spectrum
from workflow.job import Job
from workflow.measuring import Signals, scalings
from workflow.schema import Run
from workflow.sensors import kind_of

# With these, the window holds 32 MB at most.
_MOST_VALUES = 8_000_000
_SPECTRUM_S = 4.0

Stage = Literal["watching", "waiting", "averaging"]


@dataclass(frozen=True, eq=False)
class Traces:
    """One sensor's oscilloscope and spectrum."""

    sensor: str
    scope: Scope
    spectrum: Spectrum
    rate: float
    unit: str
    """Of the scope; the spectrum has its own."""


@dataclass(frozen=True, eq=False)
class Live:
    stage: Stage
    message: str
    rpm: float | None = None
    run: Run | None = None
    """The reading so far."""
    progress: float = 0.0
    health: dict[str, Health] = field(default_factory=dict)
    traces: Traces | None = None
    notes: tuple[str, ...] = ()


class Window:
    """The latest samples with no gap in them, for a job's sensors and then its tach."""

    def __init__(self, job: Job, channels: tuple[Channel, ...], rate: float, seconds: float) -> None:
        self._job, self._channels, self._rate = job, channels, rate
        self._most = min(round(seconds * rate), _MOST_VALUES // len(channels))
        self._blocks: deque[tuple[NDArray[np.float32], frozenset[int]]] = deque()
        self._held = self._unbroken = 0

    @property
    def seconds(self) -> float:
        """Since the last gap or `clear`, which may be more than is held."""
        return self._unbroken / self._rate

    def clear(self) -> None:
        self._blocks.clear()
        self._held = self._unbroken = 0

    def add(self, block: Block) -> None:
        if block.gap:
            self.clear()
        self._blocks.append((block.samples.astype(np.float32), block.overload))
        self._held, self._unbroken = self._held + len(block), self._unbroken + len(block)
        while self._held - self._blocks[0][0].shape[1] >= self._most:
            self._held -= self._blocks.popleft()[0].shape[1]

    def signals(self) -> Signals:
        samples = np.concatenate([part for part, _ in self._blocks], axis=1)
        count = len(self._job.sensors)
        has_tach = len(self._channels) > count
        return Signals(
            tuple(self._job.sensors),
            self._channels[:count],
            tuple(samples[:count]),
            samples[count] if has_tach else None,
            self._rate,
            self._channels[count].delay_s if has_tach else 0.0,
            frozenset(row for _, rows in self._blocks for row in rows if row < count),
        )


def health(job: Job, signals: Signals, nameplate_rpm: float | None) -> dict[str, Health]:
    """Of each sensor by name, and of "tach"."""
    found = {}
    tach = None
    if signals.tach is not None:
        tach = check_tach_signal(
            signals.tach, signals.rate, nameplate_rpm=nameplate_rpm, edge=job.acquisition.edge
        )
    for row, (name, sensor) in enumerate(job.sensors.items()):
        channel = signals.channels[row]
        found[name] = check_sensor(
            signals.vibration[row],
            signals.rate,
            volts_per_unit=channel.volts_per_unit if channel.sensitivity or channel.unit == "V" else None,
            full_scale=channel.full_scale,
            probe=kind_of(sensor) == "proximity",
            overloaded=row in signals.overload,
            rpm=(tach and tach.rpm) or nameplate_rpm,
        )
    return found | ({"tach" + "'" * ("tach" in found): tach} if tach else {})


def traces(job: Job, signals: Signals, sensor: str, rpm: float | None, *, whole: bool = False) -> Traces:
    """The spectrum is of the last few seconds, or of the `whole` record, in the job's unit where that can be."""
    row = signals.names.index(sensor)
    signal, scaled = signals.vibration[row], scalings(job, signals)[row]
    drawn = scope(signal, signals.tach, signals.rate, edge=job.acquisition.edge, rpm=rpm)
    lines = spectrum(
        signal if whole else signal[max(len(signal) - round(_SPECTRUM_S * signals.rate), 0) : len(signal)],
        signals.rate,
        unit=scaled.vibration,
        to=job.vibration if scaled.vibration else None,
        max_hz=max(1000.0, (rpm or 0) / 60 * 5),
    )
    lines = replace(lines, amplitude=lines.amplitude * scaled.gain)
    return Traces(sensor, drawn, lines, signals.rate, signals.channels[row].unit)
