"""Modal balancing: each condition is a critical speed, and each unknown a set of weights that drives one mode."""

from dataclasses import replace

import numpy as np

from balance import modal
from balance.model import fit
from workflow.errors import JobError
from workflow.job import Job
from workflow.methods import influence, trials
from workflow.methods.influence import Frame
from workflow.methods.results import Answer, Reals, Wanted

# A set still reaches the other criticals through its own mode, off resonance. Until a run shows by how
# much, that is taken to be within this share of the vibration at the critical that it is for.
_SPILL = 0.25
_FEWEST_PROBES = 3


def answer(job: Job) -> Answer:
    if not job.conditions:
        raise JobError("Modal balancing needs a condition for each critical speed, with its rpm. Add them.")
    if (shapes := mode_shapes(job)) is None:
        return influence.answer(job)  # which says what is missing
    frame = _frame(job, shapes)
    if not _all_given(job) and influence.ready(job):
        return _solve_every_plane(job, frame)
    if untried := [name for mode, name in enumerate(job.conditions) if not _tried(job, frame, mode)]:
        raise JobError(f"There is no run with the trial set of {untried[0]} yet. Make it at that critical.")
    return _solve_sets(job, frame, len(shapes))


def wanted(job: Job) -> Wanted | None:
    if not job.conditions:
        raise JobError(
            "Modal balancing needs the critical speeds. Enter them, or record a run-up to find them."
        )
    shapes = mode_shapes(job) if job.counted else None
    if shapes is None or (not _all_given(job) and influence.ready(job)):
        return influence.wanted(job)
    frame = _frame(job, shapes)
    for mode, name in enumerate(job.conditions):
        if not any(run.condition == name for _, run in influence.phase_runs(job)):
            if mode == 0:
                return influence.as_found(job, name)
            why = f"This corrects the modes below {name}, so that the machine can be run up to it."
            return Wanted("stage", name, why, total=_solve_sets(job, frame, mode).masses)
        if not _tried(job, frame, mode):
            why = f"This set of trial weights drives the mode of {name} and leaves the others alone."
            shape = frame.sets[:, mode]
            angle = trials.helpful_angle(job, list(job.planes)[int(np.abs(shape).argmax())], name)
            return trials.trial_run(job, name, shape.tolist(), angle, why)
    return influence.other_condition(job) if job.runs[-1].purpose == "check" else None


def mode_shapes(job: Job) -> Reals | None:
    """Modes × planes: as given, or from probes along the shaft, or from a trial in each plane."""
    shapes = [condition.shape or _measured_shape(job, name) for name, condition in job.conditions.items()]
    return np.array(shapes) if all(shapes) else None


def _all_given(job: Job) -> bool:
    return all(condition.shape for condition in job.conditions.values())


def _measured_shape(job: Job, condition: str) -> tuple[float, ...]:
    runs = [run for _, run in influence.phase_runs(job) if run.condition == condition]
    if not runs:
        return ()
    readings = job.readings(runs[0])
    probes = {
        z: value
        for name, value in readings.items()
        if job.sensors[name].direction in (None, "horizontal")
        and (z := job.mm(job.sensors[name].z)) is not None
    }
    if len(probes) >= max(_FEWEST_PROBES, len(job.conditions) + 2) and job.planes_z_mm:
        return modal.shape_from_probes(list(probes), list(probes.values()), job.planes_z_mm).values
    if not influence.ready(job):
        return ()
    rows = [point.condition == condition for point in influence.points_of(job)]
    coefficients = fit(influence.table(job)).coefficients[rows] @ Frame.of_planes(job).shares
    return modal.shape_from_coefficients(coefficients, job.radii_mm).values


def _frame(job: Job, shapes: Reals) -> Frame:
    if job.solve.keep_rigid and not job.planes_z_mm:
        raise JobError("To keep the low-speed balance, give each plane's place z along the shaft.")
    sets = np.array(
        modal.trial_sets(shapes, job.radii_mm, job.planes_z_mm if job.solve.keep_rigid else None)
    ).T
    drive = shapes * np.array(job.radii_mm or 1.0)
    names = tuple(f"set {mode + 1}" for mode in range(len(shapes)))
    return Frame(names, sets, drive / np.diag(drive @ sets)[:, None])


def _tried(job: Job, frame: Frame, mode: int) -> bool:
    """Whether two runs at a mode's critical differ mainly in its own set."""
    name = list(job.conditions)[mode]
    runs = [run for _, run in influence.phase_runs(job) if run.condition == name]
    amounts = [frame.shares @ job.vectors(job.weights(run.weights)) for run in runs]
    changes = [np.abs(amount - amounts[0]) for amount in amounts]
    return any(change[mode] > 0.1 * change.max() for change in changes)


def _solve_sets(job: Job, frame: Frame, count: int) -> Answer:
    """The first `count` modes, each found at its own critical."""
    frame = Frame(frame.names[:count], frame.sets[:, :count], frame.shares[:count])
    criticals = list(job.conditions)[:count]
    runs = tuple(
        run if run.condition in criticals else run.model_copy(update={"skip": True}) for run in job.runs
    )
    job = job.model_copy(update={"runs": runs})
    table = influence.table(job, frame)
    own = np.array([[point.condition == name for name in criticals] for point in influence.points_of(job)])
    sizes = np.array([table.levels[own[:, mode]].max() for mode in range(count)]) / table.mass_scales
    table = replace(
        table, coefficients=np.where(own, np.nan, 0j), coefficients_u95=np.where(own, np.nan, _SPILL * sizes)
    )
    return influence.solve_table(job, table, frame)


def _solve_every_plane(job: Job, frame: Frame) -> Answer:
    """With a trial in each plane the whole model is known, and the answer is held to the sets."""
    count, planes = frame.shares.shape
    idle = np.linalg.svd(frame.shares)[2][count:].T
    sets = np.hstack([frame.sets, idle])
    names = (*frame.names, *(f"idle set {n + 1}" for n in range(planes - count)))
    whole = Frame(names, sets, np.linalg.inv(sets), tuple(range(count, planes)))
    return influence.solve_table(job, influence.table(job, whole), whole)
