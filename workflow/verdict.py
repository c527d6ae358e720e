"""Before and after, and pass or fail: the rotor as it stood in the last run, against the job's limits."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from balance import tolerance
from balance.correction import correct
from balance.errors import BalanceError
from balance.goal import Goal
from balance.scatter import U95_PER_RMS
from workflow import history
from workflow.errors import JobError
from workflow.job import Job
from workflow.methods.influence import limit_at
from workflow.methods.results import Point
from workflow.quantities import parse_grade, parse_unbalance_gmm
from workflow.schema import Run
from workflow.solution import Solution
from workflow.spelling import figures
from workflow.weights import same

_WORST_FIRST: tuple[tolerance.Verdict, ...] = ("fail", "marginal", "pass")


@dataclass(frozen=True)
class Change:
    """The 1X at one point, less runout: as found, and with the weights of the last run."""

    point: Point
    before: float
    after: float
    before_run: Run
    after_run: Run

    @property
    def fall(self) -> float:
        return 1 - self.after / self.before if self.before else 0.0


@dataclass(frozen=True)
class Check:
    subject: str
    value: float
    u95: float
    limit: float
    unit: str
    basis: str
    verdict: tolerance.Verdict

    def __str__(self) -> str:
        return (
            f"{self.subject}: {figures(self.value)} ± {figures(self.u95, 2)} against "
            f"{figures(self.limit)} {self.unit} ({self.basis}): {self.verdict}"
        )


@dataclass(frozen=True)
class Outcome:
    changes: tuple[Change, ...] = ()
    """Empty until there is a check run."""
    checks: tuple[Check, ...] = ()
    notes: tuple[str, ...] = ()
    """Why a limit could not be applied."""

    @property
    def verdict(self) -> tolerance.Verdict | None:
        """The worst of the checks; None where no limit could be applied."""
        return next(
            (each for each in _WORST_FIRST if any(check.verdict == each for check in self.checks)), None
        )

    @property
    def fall(self) -> float | None:
        """Of the largest 1X."""
        if not any(change.before for change in self.changes):
            return None
        return 1 - max(change.after for change in self.changes) / max(
            change.before for change in self.changes
        )


def outcome(solution: Solution) -> Outcome:
    job = solution.job
    if job.runs[-1].skip or history.stage(job, len(job.runs)) in ("trial", "stage"):
        return Outcome(notes=("There is no check run with the correction on, so nothing is verified yet.",))
    now = _latest(job, [run for _, run in job.counted if same(job.weights(run.weights), job.last_weights)])
    found = _latest(job, [run for _, run in job.counted if not job.weights(run.weights)])
    changes = tuple(
        Change(point, _amplitude(job, found[point], point), _amplitude(job, run, point), found[point], run)
        for point, run in now.items()
        if point in found and job.last_weights
    )
    checks, notes = [*_vibration(job, now), *_zones(job, now)], []
    try:
        checks[:0] = _unbalance(solution)
    except (BalanceError, JobError) as error:
        notes.append(str(error))
    if job.machine.size and not any(check.basis.startswith("ISO 20816") for check in checks):
        notes.append(
            "The ISO 20816-3 zones need the support's type, and a recorded run from a calibrated sensor on the casing."
        )
    notes += dict.fromkeys(
        run.levels[p.sensor].note for p, run in now.items() if job.machine.size and p.sensor in run.levels
    )
    if any(warning.code == "not-repeatable" for warning in solution.warnings) or solution.answer.mends:
        notes.append("The runs disagree, so the residual unbalance is not to be relied on.")
        checks = [check for check in checks if check.unit != "g·mm"]
    return Outcome(changes, tuple(checks), tuple(filter(None, notes)))


def limits_gmm(job: Job) -> dict[str, tuple[float, str]]:
    """The permissible residual unbalance of each plane that has one, and where it comes from."""
    own = {
        name: (parse_unbalance_gmm(p.limit), "own limit")
        for name, p in job.planes.items()
        if p.limit is not None
    }
    if job.machine.grade is None or len(own) == len(job.planes):
        return own
    mass, rpm = job.rotor_mass_kg, job.top_rpm
    if not (mass and rpm):
        raise JobError("A balance grade needs the rotor's mass and its speed. Add them to the machine.")
    if str(job.machine.grade).upper() == "API":
        whole, basis = tolerance.api_gmm(mass, rpm), "API 4W/N"
    else:
        grade = parse_grade(job.machine.grade)
        whole, basis = tolerance.permissible_gmm(grade, mass, rpm), f"ISO 21940-11 G{grade:g}"
    return {name: (whole * share, basis) for name, share in zip(job.planes, _shares(job), strict=True)} | own


def _shares(job: Job) -> tuple[float, ...]:
    if len(job.planes) == 1:
        return (1.0,)
    if len(job.planes) > 2 or job.machine.layout in ("overhung", "flexible"):
        raise JobError(
            "A grade is shared between planes only for a rigid rotor with two planes between its bearings. "
            "Give each plane a limit of your own."
        )
    centre, places = job.mm(job.machine.mass_centre), job.planes_z_mm
    return tolerance.plane_shares((places[0], places[1]), centre) if places else (0.5, 0.5)


def _unbalance(solution: Solution) -> list[Check]:
    job, answer = solution.job, solution.answer
    if not (limits := limits_gmm(job)):
        return []
    masses, u95 = answer.masses, answer.u95
    if answer.fitted and answer.fitted.model.runs.planes == tuple(job.planes):
        # What is left is measured from true balance, whatever held the correction back from it.
        free = correct(answer.fitted.model, Goal(point_weights=answer.fitted.goal.point_weights))
        masses, u95 = free.masses, free.u95
    checks = []
    for plane, left, doubt in zip(
        job.planes, np.abs(masses - job.vectors(job.last_weights)), u95, strict=True
    ):
        if plane in limits:
            if not (radius := job.radius_mm(plane)):
                raise JobError(f"The residual unbalance of plane {plane} needs its radius. Add it.")
            gmm = radius * job.grams
            checks.append(_check(f"{plane} unbalance", left * gmm, doubt * gmm, "g·mm", *limits[plane]))
    return checks


def _vibration(job: Job, now: dict[Point, Run]) -> Iterator[Check]:
    for point, run in now.items():
        if limit := limit_at(job, point):
            value = _amplitude(job, run, point)
            u95 = float(
                np.hypot(run.u95.get(point.sensor, 0.0), U95_PER_RMS * job.solve.repeatability * value)
            )
            yield _check(f"{point} 1X", value, u95, job.unit, limit, "own limit")


def _zones(job: Job, now: dict[Point, Run]) -> Iterator[Check]:
    """Zones A and B pass: a machine in them may run without a time limit."""
    for point, run in now.items():
        levels = run.levels.get(point.sensor)
        if levels and levels.unit == "mm/s rms" and job.machine.size and job.machine.support:
            zone = tolerance.zone(levels.overall, job.machine.size, job.machine.support, levels.u95)
            basis = f"ISO 20816-3 zone {zone.letter}{', marginal' * zone.marginal}"
            yield _check(
                f"{point} overall", levels.overall, levels.u95, levels.unit, zone.limits_mm_s[1], basis
            )


def _check(subject: str, value: float, u95: float, unit: str, limit: float, basis: str) -> Check:
    return Check(subject, float(value), float(u95), limit, unit, basis, tolerance.verdict(value, u95, limit))


def _latest(job: Job, runs: list[Run]) -> dict[Point, Run]:
    return {Point(sensor, run.condition): run for run in runs for sensor in job.readings(run)}


def _amplitude(job: Job, run: Run, point: Point) -> float:
    return abs(job.readings(run)[point.sensor])
