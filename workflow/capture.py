"""Live runs: wait for a steady speed, write the samples to disk as they arrive, and stop when they are enough."""

import json
import time
from collections.abc import Generator, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from daq.backends import open_source
from daq.channel import Channel
from daq.errors import DeviceError, FileError
from daq.files import open_recording
from daq.files.writers import open_writer
from daq.rig import Rig, Start
from daq.source import Block, Source
from dsp import settling
from dsp.amplitude import Amplitudes
from dsp.errors import SignalError
from dsp.reading import Reading
from workflow import live, practice, sensors
from workflow.errors import JobError
from workflow.job import Job
from workflow.live import Live, Window
from workflow.measuring import Signals, as_run, measure_for, scalings
from workflow.schema import Next, Planned
from workflow.solution import SPEED_TOLERANCE
from workflow.stream import Stream

_UPDATE_S = 0.3
# A source that is not paced is slowed down once a person has been left to watch it for this long.
_IDLE_S = 15.0
_LIVE_READING_S = 2.0
_LONGEST_RUN_S = 600.0
_NEAR_PLANNED = 0.04
_TACHLESS_S = 6.0
_TACHLESS_TURNS = 60
_TACHLESS_STEADY = 0.004


@dataclass
class Controls:
    """Set from any thread while a capture runs."""

    now: bool = False
    """Stop waiting for a steady speed; or, when averaging, take the reading."""
    hold: bool = False
    """Go on averaging until `now`."""
    cancel: bool = False
    traces: str | None = None
    """The sensor whose scope and spectrum are wanted."""


def watch(job: Job, controls: Controls) -> Generator[Live, None, None]:
    """The signal check, until cancelled. Nothing is stored."""
    planned = Planned(condition=job.condition_names[0])
    with _stream(job, controls, None) as stream:
        window = Window(job, _channels(job, stream.source), stream.source.rate, settling.WINDOW_S)
        for signals in _updates(iter(stream), window):
            health = live.health(job, signals, job.planned_rpm(planned.condition))
            rpm = next((each.rpm for each in health.values() if each.rpm), None)
            shown, _ = _look(job, planned, signals, controls, Live("watching", "", rpm))
            yield replace(shown, health=health, notes=stream.source.notes)
            time.sleep(_UPDATE_S / 2)
    _require_cancelled(controls)


def record_run(job: Job, planned: Planned, path: Path, controls: Controls) -> Generator[Live, None, None]:
    """Make one run into `path`, which is whole when this ends, unless it was cancelled. Raises SourceError."""
    with _stream(job, controls, practice.start_for(job, planned)) as stream:
        source, blocks = stream.source, iter(stream)
        channels = _channels(job, source)
        yield from _wait(
            job, planned, blocks, Window(job, channels, source.rate, settling.WINDOW_S), controls
        )
        if controls.cancel:
            return
        controls.now = False
        window = Window(job, channels, source.rate, settling.LONGEST_S)
        with open_writer(path, channels, source.rate, {"run": _tag(planned)}) as writer:

            def stored() -> Iterator[Block]:
                count, most = 0, source.rate * _LONGEST_RUN_S
                for block in blocks:
                    writer.write(block)
                    yield block
                    count += len(block)
                    # A source that keeps losing samples would never give a long enough stretch.
                    if controls.now or count > (
                        most if controls.hold else 1.5 * settling.LONGEST_S * source.rate
                    ):
                        return

            yield from _average(job, planned, stored(), window, controls)


def record_sweep(job: Job, path: Path, controls: Controls, *, up: bool) -> Generator[Live, None, None]:
    """Record a run-up or coast-down until `now`, or until the source ends."""
    on = Planned(weights=job.runs[-1].weights if job.runs else {})
    with _stream(job, controls, replace(practice.start_for(job, on), sweep="up" if up else "down")) as stream:
        source = stream.source
        channels = _channels(job, source)
        window = Window(job, channels, source.rate, _LIVE_READING_S)
        with open_writer(path, channels, source.rate) as writer:
            due = 0
            for count, block in enumerate(stream):
                writer.write(block)
                window.add(block)
                if controls.now:
                    return
                if count >= due and (tach := window.signals().tach) is not None:
                    due = count + round(_UPDATE_S * source.rate / len(block))
                    yield Live(
                        "averaging", f"{window.seconds:.0f} s", settling.check_speed(tach, source.rate).rpm
                    )


def was_made_for(path: Path, planned: Planned) -> bool:
    """Whether a recording that the job never took in had the weights and condition of the run now due."""
    with suppress(FileError), open_recording(path) as recording:
        return recording.properties.get("run") == _tag(planned) and len(recording) >= recording.rate
    return False


def _tag(planned: Planned) -> str:
    return json.dumps([planned.condition, planned.index, planned.weights], sort_keys=True)


def _stream(job: Job, controls: Controls, start: Start | None) -> Stream:
    if not (spec := job.acquisition.source):
        raise JobError("This job has no source. Choose one, or type the reading in.")

    def opened() -> Source:
        source = open_source(spec, sensors.channels(job), job.acquisition.rate)
        if start and isinstance(source, Rig):
            source.restart(start)
        return source

    return Stream(opened, lambda: controls.cancel)


def _channels(job: Job, source: Source) -> tuple[Channel, ...]:
    """Under the names by which the job asks for them, which may be the device's numbers."""
    return tuple(
        replace(got, name=asked.name)
        for got, asked in zip(source.channels, sensors.channels(job), strict=True)
    )


def _updates(blocks: Iterator[Block], window: Window, *, slowing: bool = False) -> Iterator[Signals]:
    """The window, a few times in each second of signal; if `slowing`, less often as it grows."""
    since = 0.0
    for block in blocks:
        window.add(block)
        since += len(block) / block.rate
        if since >= max(_UPDATE_S, slowing * window.seconds / 10) - 1e-9:
            since = 0.0
            yield window.signals()


def _look(
    job: Job, planned: Planned, signals: Signals, controls: Controls, shown: Live
) -> tuple[Live, Reading | Amplitudes | None]:
    """Add the reading, where there is one yet, and the traces, where they are wanted."""
    found = None
    try:
        found = measure_for(
            job, planned, signals if shown.stage == "averaging" else _latest(signals, shown.rpm)
        )
        shown = replace(shown, rpm=shown.rpm or found.rpm, run=as_run(job, planned, signals, found))
    except SignalError as error:
        shown = replace(shown, message=shown.message or str(error))
    if (sensor := controls.traces) is not None:
        with suppress(SignalError):
            shown = replace(shown, traces=live.traces(job, signals, sensor, shown.rpm))
    return shown, found


def _latest(signals: Signals, rpm: float | None) -> Signals:
    seconds = max(_LIVE_READING_S, (25 if signals.tach is None else 8) * 60 / (rpm or 1500))
    start = max(len(signals.vibration[0]) - round(seconds * signals.rate), 0)
    end = len(signals.vibration[0])
    tach = None if signals.tach is None else signals.tach[start:end]
    return replace(signals, vibration=tuple(each[start:end] for each in signals.vibration), tach=tach)


def _wait(
    job: Job, planned: Planned, blocks: Iterator[Block], window: Window, controls: Controls
) -> Iterator[Live]:
    speeds: list[float] = []
    for count, signals in enumerate(_updates(blocks, window)):
        if signals.tach is None:
            shown = Live("waiting", "Waiting for the 1X to settle.", job.planned_rpm(planned.condition))
            shown, found = _look(job, planned, signals, controls, shown)
            seen = found and all(each.code != "weak-signal" for each in found.warnings)
            speeds = [*speeds, found.rpm][-round(_LIVE_READING_S / _UPDATE_S) :] if found and seen else []
            steady = (
                len(speeds) * _UPDATE_S >= _LIVE_READING_S and np.ptp(speeds) < _TACHLESS_STEADY * speeds[-1]
            )
            shown = replace(shown, rpm=speeds[-1] if speeds else None)
        else:
            speed = settling.check_speed(signals.tach, signals.rate)
            message = speed.message if speed.rpm else f"Waiting for the machine to start. {speed.message}"
            shown, _ = _look(job, planned, signals, controls, Live("waiting", message, speed.rpm))
            steady = speed.steady
        if steady and shown.rpm and (other := _wrong_speed(job, planned, shown.rpm)):
            shown, steady = replace(shown, message=other), False
        yield shown
        if steady or controls.now:
            return
        if count * _UPDATE_S > _IDLE_S:
            time.sleep(_UPDATE_S / 2)
    _require_cancelled(controls)


def _wrong_speed(job: Job, planned: Planned, rpm: float) -> str:
    """A run at another speed than its fellows is caught before it is made."""
    replaced = planned.replaces if isinstance(planned, Next) else None
    earlier = [run.rpm for n, run in job.counted if run.condition == planned.condition and n != replaced]
    measured = next(filter(None, [*earlier, job.calibration.rpm.get(planned.condition)]), None)
    wanted = measured or job.condition(planned.condition).rpm
    if not wanted or abs(rpm / wanted - 1) <= (SPEED_TOLERANCE if measured else _NEAR_PLANNED):
        return ""
    return f"The speed is steady, but this run needs {wanted:.0f} rpm. Adjust it."


def _average(
    job: Job, planned: Planned, blocks: Iterator[Block], window: Window, controls: Controls
) -> Iterator[Live]:
    for signals in _updates(blocks, window, slowing=True):
        shown, found = _look(job, planned, signals, controls, Live("averaging", ""))
        if isinstance(found, Reading):
            state = settling.check_averaging(
                found, window.seconds, _as_found(job, planned, signals, found.rpm)
            )
        else:
            needed = max(_TACHLESS_S, _TACHLESS_TURNS * 60 / found.rpm) if found else settling.LONGEST_S
            early = found or window.seconds < _LIVE_READING_S
            state = settling.Averaging(
                window.seconds >= needed, window.seconds / needed, "Averaging." if early else shown.message
            )
        yield replace(shown, message=state.message, progress=min(state.progress, 1.0))
        if state.done and not controls.hold:
            return


def _as_found(job: Job, planned: Planned, signals: Signals, rpm: float) -> list[float] | None:
    """The largest reading of the first run, in each channel's own unit: the scale of "good enough"."""
    first = next((run for _, run in job.counted if run.condition == planned.condition and run.readings), None)
    if first is None:
        return None
    largest = max(map(abs, job.readings(first).values()))
    return [largest / abs(each.factor(job, rpm)) for each in scalings(job, signals)]


def _require_cancelled(controls: Controls) -> None:
    if not controls.cancel:
        raise DeviceError("The source has no more samples. Open it again, or choose another.")
