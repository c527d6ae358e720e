"""The one analysis, from a source's or a file's signals to a run's reading, for live and replayed data."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

import dsp
from daq.channel import Channel, SensorKind
from daq.errors import FileError
from daq.files import open_recording
from daq.recording import Recording, Signal
from dsp.amplitude import Amplitudes, measure_amplitude
from dsp.errors import SignalError
from dsp.levels import measure_levels
from dsp.reading import Notice, Reading
from dsp.tach import find_tach, find_turns
from workflow import sensors
from workflow.checking import Place, edit
from workflow.errors import JobError
from workflow.folder import recording_path
from workflow.job import Job
from workflow.schema import Levels, Planned, Run, Warned
from workflow.sensors import Scaling

# A trial or a correction may leave next to no 1X, and then these are no fault.
_AS_FOUND_ONLY = ("not-unbalance", "weak-signal")


@dataclass(frozen=True, eq=False)
class Signals:
    """Vibration and tach, with no gap in them."""

    names: tuple[str, ...]
    channels: tuple[Channel, ...]
    vibration: tuple[Signal, ...]
    tach: Signal | None
    rate: float
    tach_delay_s: float = 0.0
    overload: frozenset[int] = frozenset()
    notices: tuple[Notice, ...] = ()

    @classmethod
    def of(cls, recording: Recording, rows: Sequence[int], tach: int | None) -> "Signals":
        signals = recording.unbroken()
        notices = [Notice("file-note", note) for note in recording.notes]
        if recording.gaps:
            message = (
                f"Samples were lost, so only the longest unbroken {len(signals[0]) / recording.rate:.1f} s of "
                f"{len(recording) / recording.rate:.1f} s were read. Check the cable, or lower the sample rate."
            )
            notices.append(Notice("samples-lost", message))
        return cls(
            tuple(recording.channels[row].name for row in rows),
            tuple(recording.channels[row] for row in rows),
            tuple(signals[row] for row in rows),
            None if tach is None else signals[tach],
            recording.rate,
            0.0 if tach is None else recording.channels[tach].delay_s,
            frozenset(own for own, row in enumerate(rows) if row in recording.overload),
            tuple(notices),
        )

    def measure(self, edge: str, method: str, nameplate_rpm: float | None) -> Reading | Amplitudes:
        """Without a tach, the amplitudes near the nameplate speed. Raises SignalError."""
        full_scale = [channel.full_scale for channel in self.channels]
        corners = [channel.highpass_hz for channel in self.channels]
        found: Reading | Amplitudes
        if self.tach is not None:
            found = dsp.measure(
                self.vibration,
                self.tach,
                self.rate,
                edge=edge,
                method=method,
                full_scale=full_scale,
                delay_s=[channel.delay_s - self.tach_delay_s for channel in self.channels],
                highpass_hz=corners,
                nameplate_rpm=nameplate_rpm,
                names=self.names,
            )
        elif nameplate_rpm:
            found = measure_amplitude(
                self.vibration,
                self.rate,
                nameplate_rpm,
                full_scale=full_scale,
                highpass_hz=corners,
                names=self.names,
            )
        else:
            raise SignalError(
                "With no tach, the 1X can only be found near a known speed. Give the machine's rpm."
            )
        clipped = {notice.channel for notice in found.warnings if notice.code == "clipped"}
        flagged = [
            Notice(
                "clipped",
                f"The device flagged an overload on {self.names[row]}. Use a less sensitive sensor.",
                row,
            )
            for row in sorted(self.overload - clipped)
        ]
        return replace(found, warnings=(*found.warnings, *flagged, *self.notices))


def tach_row(recording: Recording, name: str | None) -> int:
    """The named channel, or the one recorded as the tach, or else the one that looks most like it."""
    if name is not None:
        return recording.index(name)
    marked = [row for row, channel in enumerate(recording.channels) if channel.kind == SensorKind.TACH]
    return marked[0] if len(marked) == 1 else find_tach(recording.unbroken(), recording.rate)


def open_for(job: Job, path: Path, progress: Callable[[float], None] | None = None) -> Recording:
    stated = job.acquisition
    return open_recording(
        path,
        rate=stated.file_rate,
        decimal=stated.decimal,
        time_unit=stated.time_unit,
        encoding=stated.encoding,
        time_column=stated.time_column,
        part=stated.part,
        progress=progress,
    )


def signals_of(job: Job, recording: Recording) -> Signals:
    """The job's sensors, in order and by their own names, and its tach."""
    tachless = job.solve.method in ("four-run", "cradle") or len(recording.channels) == len(job.sensors)
    tach = None if tachless and not job.acquisition.tach else tach_row(recording, job.acquisition.tach)
    others = [row for row in range(len(recording.channels)) if row != tach]
    named = [recording.channels[row].name for row in others]
    rows = []
    for order, (name, sensor) in enumerate(job.sensors.items()):
        if sensor.channel or name in named:
            rows.append(recording.index(sensor.channel or name))
        elif len(others) == len(job.sensors):
            rows.append(others[order])
        else:
            raise JobError(
                f"say which channel sensor {name} is: set its channel to one of {', '.join(named)}."
            )
    if len({*rows, tach}) <= len(rows):
        raise JobError(
            "two sensors, or a sensor and the tach, are on one channel. Give each its own channel."
        )
    return replace(Signals.of(recording, rows, tach), names=tuple(job.sensors))


def scalings(job: Job, signals: Signals) -> list[Scaling]:
    return [sensors.scaling(*pair) for pair in zip(job.sensors.values(), signals.channels, strict=True)]


def measure_for(job: Job, planned: Planned, signals: Signals) -> Reading | Amplitudes:
    found = signals.measure(job.acquisition.edge, job.acquisition.method, job.planned_rpm(planned.condition))
    if not planned.weights:
        return found
    return replace(found, warnings=tuple(each for each in found.warnings if each.code not in _AS_FOUND_ONLY))


def as_run(job: Job, planned: Planned, signals: Signals, found: Reading | Amplitudes) -> Run:
    """The reading in the job's unit, rounded as the job file holds it."""
    scaled = scalings(job, signals)
    factors = np.array([each.factor(job, found.rpm) for each in scaled])
    values = found.vectors * factors if isinstance(found, Reading) else found.amplitudes * np.abs(factors)
    warnings = [Warned(code=notice.code, message=notice.message) for notice in found.warnings]
    if assumed := [name for name, each in zip(job.sensors, scaled, strict=True) if not each.fits(job)]:
        message = (
            f"The recording does not say that {', '.join(assumed)} is in {job.unit.split()[0]}, but it was taken "
            "to be. If it is not, give the sensor's sensitivity or unit, and replay the job."
        )
        warnings.append(Warned(code="unit-assumed", message=message))
    kept = {key: value for key, value in planned if key in Run.model_fields}
    return Run.model_validate(
        kept
        | {
            "rpm": round(found.rpm, 2),
            "readings": dict(zip(job.sensors, map(job.as_typed, values.tolist()), strict=True)),
            "u95": dict(zip(job.sensors, map(_rounded, found.u95 * np.abs(factors)), strict=True)),
            "warnings": warnings,
        }
    )


def read_run(
    job: Job, planned: Planned, path: Path, progress: Callable[[float], None] | None = None
) -> tuple[Job, Run]:
    """A recording's reading, and the job with what its first recording settles: the tach edge and the unit."""
    with open_for(job, path, progress) as recording:
        try:
            signals = signals_of(job, recording)
            found = measure_for(job, planned, signals)
            job = _settled(job, signals, found)
            run = as_run(job, planned, signals, found)
            return job, run.model_copy(update={"levels": _levels(job, signals, found)})
        except (SignalError, JobError) as error:
            raise JobError(f"{path}: {error}") from None


def with_readings(
    job: Job, folder: Path, *, replay: bool = False, progress: Callable[[float], None] | None = None
) -> Job:
    """The job with a reading in every run: from its recording where none is stored, or with `replay` always."""
    for index, stored in enumerate(job.runs):
        if progress:
            progress(index / len(job.runs))
        if not stored.recording or (stored.readings and not replay):
            continue
        try:
            job, run = read_run(job, stored, recording_path(folder, stored.recording))
        except (FileError, JobError) as error:
            if not stored.readings and not stored.skip:
                raise JobError(f"run {index + 1}: {error}") from None
            message = f"Its stored reading is used, as its recording cannot be read. {error}"
            run = _warned(stored, "recording-unusable", message)
        else:
            if stored.readings and not _alike(job, stored, run):
                message = (
                    "Its recording now reads otherwise than the stored reading, which `solve` uses. "
                    "The reading or the sensor's set-up was edited since; check which is right."
                )
                run = _warned(run, "replay-differs", message)
        job = job.model_copy(update={"runs": (*job.runs[:index], run, *job.runs[index + 1 :])})
    return job


def _warned(run: Run, code: str, message: str) -> Run:
    return run.model_copy(update={"warnings": (*run.warnings, Warned(code=code, message=message))})


def _alike(job: Job, stored: Run, fresh: Run) -> bool:
    pairs = [
        (job.reading(typed), job.reading(fresh.readings[name]), name)
        for name, typed in stored.readings.items()
    ]
    return all(abs(old - new) <= max(0.01 * abs(old), fresh.u95[name]) for old, new, name in pairs)


def _settled(job: Job, signals: Signals, found: Reading | Amplitudes) -> Job:
    changes: dict[Place, object] = {}
    if job.acquisition.edge == "auto" and isinstance(found, Reading):
        changes["acquisition", "edge"] = found.edge
    units = [each.vibration for each in scalings(job, signals)]
    if job.conventions.vibration is None and all(units):
        changes["conventions", "vibration"] = str(units[0])
    return edit(job, changes) if changes else job


def _levels(job: Job, signals: Signals, found: Reading | Amplitudes) -> dict[str, Levels]:
    speed = (
        found.rpm if signals.tach is None else find_turns(signals.tach, signals.rate, job.acquisition.edge)
    )
    levels = {}
    for name, signal, scaled in zip(job.sensors, signals.vibration, scalings(job, signals), strict=True):
        with suppress(SignalError):  # a record can be long enough for the 1X and too short for a spectrum
            own = measure_levels(signal, signals.rate, speed, scaled.vibration)
            sizes = {key: getattr(own, key) for key in ("overall", "x1", "x2", "x3", "higher", "half", "u95")}
            stored = {key: _rounded(np.nan_to_num(size) * scaled.gain) for key, size in sizes.items()}
            levels[name] = Levels(**stored, unit=own.unit, note=own.note)
    return levels


def _rounded(value: float) -> float:
    return float(f"{min(value, 1e12):.4g}")
