"""The runs of a job as a story: what each was for, and how many starts they took."""

from balance.errors import BalanceError
from workflow.errors import JobError
from workflow.job import Job
from workflow.methods import WAYS, influence, method_of
from workflow.schema import Progress, Purpose
from workflow.weights import Weights, minus, plus, same


def up_to(job: Job, number: int) -> Job:
    """The job as it stood just after run `number`."""
    return job.model_copy(update={"runs": job.runs[:number], "progress": Progress(signals_checked=True)})


def purpose(job: Job, number: int) -> Purpose:
    """As recorded, or for a run that was written by hand, as the runs before it suggest."""
    run, before = job.runs[number - 1], up_to(job, number - 1)
    if run.purpose:
        return run.purpose
    earlier = [other for _, other in before.counted if other.condition == run.condition]
    if not earlier:
        return "trial" if run.weights and before.counted else "baseline"
    if twins := [other for other in earlier if same(job.weights(other.weights), job.weights(run.weights))]:
        return "repeat" if any(other.index == run.index for other in twins) else "index"
    try:
        method = method_of(job)
        solvable = influence.ready(before) if method == "influence" else WAYS[method].wanted(before) is None
    except (JobError, BalanceError):
        solvable = False
    return "check" if solvable else "trial"


def stage(job: Job, number: int) -> Purpose:
    """The purpose of the first run that had this run's weights: a repeated check run is still a check."""
    weights = job.weights(job.runs[number - 1].weights)
    first = next(n for n, run in enumerate(job.runs, 1) if same(job.weights(run.weights), weights))
    return purpose(job, first)


def trial_pieces(job: Job) -> Weights:
    """The pieces on the rotor that went on for a trial, since the last correction."""
    added: Weights = {}
    before: Weights = {}
    for number, run in enumerate(job.runs, 1):
        weights = job.weights(run.weights)
        if not same(weights, before):
            added = plus(added, minus(weights, before)) if stage(job, number) == "trial" else {}
        before = weights
    return minus(before, minus(before, added))


def starts(job: Job) -> int:
    """Runs in a row at different speeds, with the rotor untouched, share one start."""
    count, read = 0, set[str]()
    for before, run in zip((None, *job.runs), job.runs, strict=False):
        untouched = (
            before
            and same(job.weights(before.weights), job.weights(run.weights))
            and before.index == run.index
        )
        if not untouched or run.condition in read or job.condition(run.condition).pivot:
            count, read = count + 1, set()
        read.add(run.condition)
    return count
