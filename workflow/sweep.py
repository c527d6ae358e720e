"""A run-up or coast-down of a job's machine, and what the job can take from it."""

from dataclasses import dataclass
from pathlib import Path

from dsp.bode import Bode, bode
from dsp.errors import SignalError
from workflow.checking import Place, edit
from workflow.errors import JobError
from workflow.job import Job
from workflow.measuring import Signals, open_for, scalings, signals_of
from workflow.sensors import Scaling


@dataclass(frozen=True, eq=False)
class Sweep:
    names: tuple[str, ...]
    scalings: tuple[Scaling, ...]
    bode: Bode

    def runout(self, job: Job) -> dict[str, str]:
        """The slow-roll vector of each probe that has one, as the job file holds it."""
        return {
            name: job.as_typed(roll.vector * scaled.factor(job, job.top_rpm or roll.rpm))
            for name, scaled, roll in zip(self.names, self.scalings, self.bode.slow_roll, strict=True)
            if roll
        }


def analyse(signals: Signals, scaled: list[Scaling], edge: str) -> Sweep:
    """Raises SignalError."""
    if signals.tach is None:
        raise SignalError("A run-up cannot be followed without a tach. Wire one, and name its channel.")
    quantities = [each.vibration.quantity if each.vibration else None for each in scaled]
    found = bode(signals.vibration, signals.tach, signals.rate, quantities=quantities, edge=edge)
    return Sweep(signals.names, tuple(scaled), found)


def read_sweep(job: Job, path: Path) -> Sweep:
    with open_for(job, path) as recording:
        try:
            signals = signals_of(job, recording)
            return analyse(signals, scalings(job, signals), job.acquisition.edge)
        except (SignalError, JobError) as error:
            raise JobError(f"{path}: {error}") from None


def with_sweep(job: Job, sweep: Sweep, recording: str, *, runout: bool) -> Job:
    """The job with the criticals found, and if asked, with the slow-roll vectors as runout."""
    criticals = [round(rpm) for rpm in sweep.bode.criticals_rpm]
    changes: dict[Place, object] = {("acquisition", "sweep"): recording, ("machine", "criticals"): criticals}
    if job.solve.method == "modal" and not job.conditions:
        changes["conditions",] = {f"critical {n}": {"rpm": rpm} for n, rpm in enumerate(criticals, 1)}
    if runout:
        changes |= {("sensors", name, "runout"): typed for name, typed in sweep.runout(job).items()}
    return edit(job, changes)
