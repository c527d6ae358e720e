"""Speed, amplitude and phase in figures large enough to read from beside the machine."""

from textual.app import ComposeResult
from textual.containers import Horizontal, VerticalScroll
from textual.widget import Widget
from textual.widgets import Digits, Label

from tui.parts.text import plain
from workflow.job import Job
from workflow.schema import Run
from workflow.spelling import degrees, uncertain


class Gauge(Widget):
    def __init__(self, name: str) -> None:
        super().__init__()
        self._label, self._size_digits, self._phase = Label(plain(name)), Digits("-"), Digits(classes="phase")
        self._degree = Label()

    def compose(self) -> ComposeResult:
        yield self._label
        yield Horizontal(self._size_digits, self._phase, self._degree)

    def show(self, label: str, size: str, phase: str = "") -> None:
        self._label.update(plain(label))
        self._size_digits.update(size)
        self._phase.update(phase.rstrip("°").rjust(3) if phase else "")
        self._degree.update("°" if phase else "")


class Gauges(VerticalScroll, can_focus=False):
    def __init__(self, job: Job) -> None:
        super().__init__()
        self._job, self._speed = job, Gauge("Speed, rpm")
        self._sensors = {name: Gauge(name) for name in job.sensors}

    def compose(self) -> ComposeResult:
        yield self._speed
        yield from self._sensors.values()

    def show(self, rpm: float | None, run: Run | None) -> None:
        job = self._job
        self._speed.show("Speed, rpm", f"{rpm:.0f}" if rpm else "-")
        for name, gauge in self._sensors.items():
            if run is None or name not in run.readings:
                gauge.show(name, "-")
                continue
            value = job.reading(run.readings[name])
            amplitude, phase = job.phase(value)
            size, _, u95 = uncertain(amplitude, run.u95.get(name, 0.0)).partition(" ")
            has_phase = isinstance(value, complex)
            label = (
                f"{name}, {job.unit} {u95}".rstrip(", ").ljust(24)
                + f" phase {job.conventions.phase}" * has_phase
            )
            gauge.show(label, size, degrees(phase) if has_phase else "")
