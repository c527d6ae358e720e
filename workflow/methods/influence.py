"""Influence coefficients: the job as the one model's arrays, and the trial runs that it still needs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from balance.advice import another_run, job_warnings
from balance.correction import correct
from balance.goal import Goal
from balance.mistakes import review
from balance.model import fit, missing_trials, solvable
from balance.planes import fewer_planes
from balance.runs import Runs
from balance.trial_result import TrialResult, judge_trial
from workflow import stock
from workflow.errors import JobError
from workflow.job import Job, Vectors
from workflow.methods import trials
from workflow.methods.results import Answer, Mend, Point, Reals, Wanted
from workflow.schema import Run, Warned
from workflow.spelling import listed
from workflow.weights import same


@dataclass(frozen=True, eq=False)
class Frame:
    """The unknowns that a job is solved for: its planes, or sets of weights across them."""

    names: tuple[str, ...]
    sets: Reals
    """Planes × unknowns: the masses that make one of each."""
    shares: Reals
    """Unknowns × planes: how much of each a mass makes."""
    leave_out: tuple[int, ...] = ()

    @classmethod
    def of_planes(cls, job: Job) -> "Frame":
        """A plane that is left out and never had a weight needs no trial run."""
        used = {plane for _, run in job.counted for plane in job.weights(run.weights)}
        names = tuple(plane for plane in job.planes if plane in used or plane not in job.solve.leave_out)
        sets = np.array([[float(plane == name) for name in names] for plane in job.planes])
        return cls(
            names, sets, sets.T, tuple(n for n, name in enumerate(names) if name in job.solve.leave_out)
        )


def lacks_phase(job: Job, run: Run) -> bool:
    return any(value and not isinstance(value, complex) for value in job.readings(run).values())


def phase_runs(job: Job) -> list[tuple[int, Run]]:
    return [(number, run) for number, run in job.counted if run.readings and not lacks_phase(job, run)]


def points_of(job: Job) -> tuple[Point, ...]:
    read = {Point(sensor, run.condition) for _, run in phase_runs(job) for sensor in run.readings}
    every = (Point(sensor, condition) for condition in job.condition_names for sensor in job.sensors)
    return tuple(point for point in every if point in read)


def table(job: Job, frame: Frame | None = None) -> Runs:
    frame, points, runs = frame or Frame.of_planes(job), points_of(job), phase_runs(job)
    readings = np.full((len(runs), len(points)), np.nan, dtype=complex)
    u95 = np.zeros(readings.shape)
    for row, (_, run) in enumerate(runs):
        for sensor, value in job.readings(run).items():
            column = points.index(Point(sensor, run.condition))
            readings[row, column], u95[row, column] = value, run.u95.get(sensor, 0.0)
    given, given_u95 = _given(job, points, frame.names)
    return Runs(
        np.array([frame.shares @ job.vectors(job.weights(run.weights)) for _, run in runs]),
        readings,
        u95,
        job.solve.repeatability,
        given,
        given_u95,
        job.solve.symmetric,
        _opposites(job, points) if job.solve.symmetric else (),
        frame.names,
        tuple(map(str, points)),
        tuple(number for number, _ in runs),
    )


def ready(job: Job) -> bool:
    return bool(phase_runs(job)) and solvable(table(job))


def answer(job: Job) -> Answer:
    frame = Frame.of_planes(job)
    return solve_table(job, table(job, frame), frame)


def solve_table(job: Job, runs: Runs, frame: Frame) -> Answer:
    points = points_of(job)
    own_planes = set(frame.names) <= set(job.planes)
    goal = Goal(
        job.solve.objective,
        [job.sensors[point.sensor].weight * job.condition(point.condition).weight for point in points],
        [job.mass(job.planes[name].max_mass) for name in frame.names] if own_planes else None,
        [limit_at(job, point) for point in points],
        frame.leave_out,
    )
    model = fit(runs)
    fitted = correct(model, goal)
    places = [
        stock.positions(job, name, against_rotation=True) if own_planes else None for name in frame.names
    ]
    checked = review(runs, [each.angles_deg if each else None for each in places])
    fewer, first = fewer_planes(fitted) if own_planes else None, another_run(fitted)
    advice = [
        each for each in job_warnings(fitted) if own_planes or each.code in ("weak-trial", "another-run")
    ]
    if checked.warnings:  # the record or the machine must be mended first
        first, advice = None, [each for each in advice if each.code != "another-run"]
    warnings = [Warned(code=each.code, message=each.message) for each in (*checked.warnings, *advice)]
    if unused := [str(number) for number, run in job.counted if lacks_phase(job, run)]:
        message = f"Run {listed(unused)} has a reading with no phase, so it was not used. Add the phase."
        warnings.append(Warned(code="no-phase", message=message))
    recorded = {number: job.vectors(job.weights(run.weights)) for number, run in job.counted}
    mends = tuple(
        Mend(
            each.code,
            each.message,
            {
                number: recorded[number] + frame.sets @ change
                for number, change in zip(runs.numbers, each.weights - runs.weights, strict=True)
            },
            each.whole_job,
        )
        for each in checked.explanations
    )
    return Answer(
        frame.sets @ fitted.masses,
        np.linalg.norm(frame.sets * np.minimum(fitted.u95, 1e100), axis=1),
        points,
        model.as_found,
        model.coefficients @ frame.shares,
        lambda weights: model.predict(frame.shares @ weights),
        tuple(warnings),
        fitted,
        agreement=checked.message if checked.verdict in ("agrees", "near") else "",
        mends=mends,
        without=tuple(frame.names[n] for n in fewer.dropped) if fewer and fewer.correction else (),
        run_first=frame.sets @ first.weights if first else None,
    )


def limit_at(job: Job, point: Point) -> float | None:
    limits = job.sensors[point.sensor].limit, job.condition(point.condition).limit
    return min((job.amplitude(limit) for limit in limits if limit is not None), default=None)


def trial_result(job: Job, number: int) -> TrialResult | None:
    """What run `number` did, against the nearest earlier one; the rows are those of `phase_runs`."""
    numbers = [each for each, _ in phase_runs(job)]
    return judge_trial(table(job), numbers.index(number)) if number in numbers else None


def wanted(job: Job) -> Wanted | None:
    if first := baseline_or_condition(job):
        return first
    runs = table(job)
    if solvable(runs):
        return None
    point, column = np.argwhere(missing_trials(runs).T)[0][::-1]
    plane, condition = runs.planes[column], points_of(job)[point].condition
    if all(run.weights for _, run in phase_runs(job) if run.condition == condition):
        return as_found(job, condition)
    why = f"A trial weight shows how the machine answers to a weight in plane {plane}."
    angle = trials.helpful_angle(job, plane, condition)
    return trials.trial_run(job, condition, trials.alone(job, plane), angle, why)


def as_found(job: Job, condition: str) -> Wanted:
    why = "The baseline shows how the machine shakes as it was found."
    return Wanted("baseline", condition, why, total=np.zeros(len(job.planes), dtype=complex))


def baseline_or_condition(job: Job) -> Wanted | None:
    """The first run, or the next condition at which the weights now on are still to be read."""
    if not phase_runs(job):
        return as_found(job, job.condition_names[0])
    return other_condition(job)


def other_condition(job: Job) -> Wanted | None:
    last = job.runs[-1]
    read = {run.condition for _, run in job.counted if same(job.weights(run.weights), job.last_weights)}
    unread = [name for name in job.conditions if name not in read]
    if not unread or last.skip:
        return None
    purpose = last.purpose or ("trial" if last.weights else "baseline")
    return Wanted(purpose, unread[0], "The same weights are read at each condition.", index_deg=last.index)


def _given(job: Job, points: Sequence[Point], planes: Sequence[str]) -> tuple[Vectors | None, Reals | None]:
    if not job.coefficients:
        return None, None
    several = len({point.condition for point in points}) > 1
    if (
        several
        and all(point.condition for point in points)
        and (bare := job.coefficients.keys() & job.sensors.keys())
    ):
        example = next(point for point in points if point.condition)
        raise JobError(
            f"coefficients.{min(bare)}: there are several conditions, so name the one that these belong to, "
            f'as in "{example}" = {{ ... }}.'
        )
    given = np.full((len(points), len(planes)), np.nan, dtype=complex)
    u95 = np.full(given.shape, np.nan)
    for row, point in enumerate(points):
        key = str(point) if several or str(point) in job.coefficients else point.sensor
        for plane, typed in job.coefficients.get(key, {}).items():
            if plane in planes:
                given[row, planes.index(plane)] = job.phasor(typed)
                u95[row, planes.index(plane)] = job.calibration.u95.get(key, {}).get(plane, np.nan)
    return given, u95


def _opposites(job: Job, points: Sequence[Point]) -> tuple[int, ...]:
    """Among the points of one condition and direction, the first half faces the second."""
    groups: dict[tuple[str, str | None], list[int]] = {}
    for index, point in enumerate(points):
        groups.setdefault((point.condition, job.sensors[point.sensor].direction), []).append(index)
    twins = {
        index: group[(place + len(group) // 2) % len(group)]
        for group in groups.values()
        for place, index in enumerate(group)
    }
    return tuple(twins[index] for index in range(len(points)))
