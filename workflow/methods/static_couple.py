"""Static, then couple: the order of trials for overhung and narrow rotors. The one model solves it."""

import numpy as np

from balance.modal import set_correction
from balance.static_couple import couple_set, static_set
from workflow.errors import JobError
from workflow.job import Job
from workflow.methods import influence, trials
from workflow.methods.results import Wanted


def wanted(job: Job) -> Wanted | None:
    if len(job.planes) != 2:
        raise JobError("Static and couple balancing takes two planes. Change the planes, or the method.")
    if first := influence.baseline_or_condition(job):
        return first
    condition = job.condition_names[0]
    runs = [run for _, run in influence.phase_runs(job) if run.condition == condition]
    purposes = [run.purpose for run in runs]
    couple_tried = "stage" in purposes and "trial" in purposes[purposes.index("stage") :]
    if couple_tried or None in purposes or not runs:
        return influence.wanted(job)
    first_plane = next(iter(job.planes))
    if "trial" not in purposes:
        why = "First the static part: this trial pulls the whole rotor one way."
        angle = trials.helpful_angle(job, _inboard(job) or first_plane, condition)
        share = {None: 0.5, first_plane: 1.0}.get(_inboard(job), 0.0)
        return trials.trial_run(job, condition, static_set(job.radii_mm, share), angle, why)
    if "stage" in purposes:
        why = "Now the couple: two weights half a turn apart rock the rotor, and leave the static part alone."
        return trials.trial_run(job, condition, couple_set(job.radii_mm), 1, why)
    before, after = runs[0], next(run for run in reversed(runs) if run.purpose == "trial")
    base, tried = (job.vectors(job.weights(run.weights)) for run in (before, after))
    names = [name for name in before.readings if name in after.readings]
    readings = ([job.readings(run)[name] for name in names] for run in (before, after))
    static = set_correction(next(readings), next(readings), tried - base)
    why = "This corrects the static part. The run that follows shows the couple that is left."
    return Wanted("stage", condition, why, total=base + np.array(static.weights))


def _inboard(job: Job) -> str | None:
    """Of an overhung rotor: the plane nearer the bearings, which takes the whole static part."""
    if job.machine.layout != "overhung":
        return None
    bearings = [z for sensor in job.sensors.values() if (z := job.mm(sensor.z)) is not None]
    if not (bearings and (planes := job.planes_z_mm)):
        return next(iter(job.planes))
    return list(job.planes)[int(np.abs(np.array(planes) - np.mean(bearings)).argmin())]
