"""Without phase: four runs for one plane, or four for each plane of a cradle machine."""

import cmath
import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from balance import four_run
from balance.errors import BalanceError
from workflow.errors import JobError
from workflow.job import Job, Vectors
from workflow.methods import influence, trials
from workflow.methods.results import Answer, Point, Reals, Wanted
from workflow.schema import Run, Warned
from workflow.spelling import degrees, figures

_TRIAL_ANGLES = 3


@dataclass(frozen=True)
class Series:
    """The runs at one condition, in which the weights of one plane count."""

    plane: str
    condition: str
    runs: tuple[Run, ...]
    weights: tuple[complex, ...]
    sensors: tuple[str, ...]

    def solve(self, job: Job) -> four_run.FourRun:
        runs = [
            four_run.Run(
                weight,
                [abs(job.readings(run)[name]) for name in self.sensors],
                [run.u95.get(name, 0.0) for name in self.sensors],
            )
            for run, weight in zip(self.runs, self.weights, strict=True)
        ]
        try:
            return four_run.solve(runs, job.solve.repeatability)
        except BalanceError as error:
            raise JobError(f"Plane {self.plane}: {error}" if len(job.planes) > 1 else str(error)) from None


def series_of(job: Job) -> list[Series]:
    if len(job.planes) > 2 or len(job.condition_names) != len(job.planes):
        raise JobError(
            "Some readings have no phase. Without it, one plane is balanced at one condition, or two planes on "
            "a cradle with one condition for each pivot. Add the phases, as in 7.2@238, or change the job."
        )
    found = []
    for condition in job.condition_names:
        runs = tuple(run for _, run in job.counted if run.condition == condition)
        weights = np.array([job.vectors(job.weights(run.weights)) for run in runs]).reshape(
            -1, len(job.planes)
        )
        pivot = job.condition(condition).pivot if len(job.planes) == 2 else None
        variety = [-1 if plane == pivot else len(set(weights[:, n])) for n, plane in enumerate(job.planes)]
        column = int(np.argmax(variety))
        sensors = tuple(name for name in job.sensors if all(name in run.readings for run in runs))
        found.append(
            Series(list(job.planes)[column], condition, runs, tuple(weights[:, column].tolist()), sensors)
        )
    if len({series.plane for series in found}) < len(job.planes):
        raise JobError(
            "On a cradle each plane needs its own four runs, with the pivot at the other plane. "
            "Make them, and name the pivot as each run's condition."
        )
    return found


def answer(job: Job) -> Answer:
    every = series_of(job)
    solved = {series.plane: series.solve(job) for series in every}
    planes = list(job.planes)
    points = tuple(Point(name, series.condition) for series in every for name in series.sensors)
    lines = [(series.plane, line) for series in every for line in solved[series.plane].constructions]

    def predict(weights: Vectors) -> tuple[Vectors, Reals]:
        found = [each for plane, fit in solved.items() for each in fit.predict(weights[planes.index(plane)])]
        return np.array([each.amplitude for each in found], dtype=complex), np.array(
            [each.u95 for each in found]
        )

    return Answer(
        np.array([solved[plane].correction for plane in planes]),
        np.array([solved[plane].u95 for plane in planes]),
        points,
        np.array([-line.sensitivity * line.meeting for _, line in lines]),
        np.array(
            [[line.sensitivity * (plane == own) for plane in planes] for own, line in lines], dtype=complex
        ),
        predict,
        tuple(warning for plane, fit in solved.items() for warning in _warnings(job, plane, fit)),
        four_runs=solved,
        agreement=" ".join(
            f"The runs of plane {plane} agree to {100 * fit.misfit:.1f} % in amplitude."
            for plane, fit in solved.items()
            if fit.agree
        ),
    )


def wanted(job: Job) -> Wanted | None:
    for series in series_of(job):
        if 0 not in series.weights:
            return influence.as_found(job, series.condition)
        tried = list(dict.fromkeys(weight for weight in series.weights if weight))
        angles = sorted({round(math.degrees(cmath.phase(weight))) % 360 for weight in tried})
        if len(angles) < _TRIAL_ANGLES:
            return _trial(job, series, tried[-1] if tried else None, _widest_gap(angles))
        if (deciding := series.solve(job).deciding_weight) and len(tried) == _TRIAL_ANGLES:
            return _trial(job, series, deciding, deciding)
    return influence.other_condition(job) if job.runs[-1].purpose == "check" else None


def _trial(job: Job, series: Series, like: complex | None, angle: complex) -> Wanted:
    why = "With no phase, the same trial weight goes to three places in turn."
    shape = trials.alone(job, series.plane)
    run = trials.trial_run(job, series.condition, shape, angle, why)
    if like is None:
        return run
    weight = abs(like) * trials.on_position(job, series.plane, angle)
    return replace(run, why=why, trial=weight * np.array(shape), mass_known=True)


def _widest_gap(angles: list[int]) -> complex:
    """0°, then 180°, then 90°; or 240° after 0° and 120°."""
    if not angles:
        return 1
    start, end = max(pairwise([*angles, angles[0] + 360]), key=lambda gap: gap[1] - gap[0])
    return cmath.rect(1, math.radians((start + end) / 2))


def _warnings(job: Job, plane: str, fit: four_run.FourRun) -> list[Warned]:
    found = []
    if fit.mirror is not None and fit.deciding_weight is not None:
        one, other, deciding = (
            f"{figures(weight.mass)} {job.conventions.mass} at {degrees(weight.angle_deg)}"
            for weight in map(job.weight, (fit.correction, fit.mirror, fit.deciding_weight))
        )
        message = (
            f"Two mirror answers fit plane {plane} equally: {one}, or {other}. Fit neither yet: "
            f"a run with the trial mass of {deciding} decides between them."
        )
        found.append(Warned(code="two-answers", message=message))
    if fit.weak_trial:
        message = (
            f"The trial mass in plane {plane} moved the vibration by under 30 %. Repeat with twice the mass."
        )
        found.append(Warned(code="weak-trial", message=message))
    if fit.agree is False:
        message = (
            f"The runs of plane {plane} disagree by {100 * fit.misfit:.0f} % in amplitude, more than their scatter. "
            "Check each mass and angle, that each trial came off, the speed, and the machine for looseness."
        )
        found.append(Warned(code="not-repeatable", message=message))
    return found
