"""The one procedure: a job in, its next step out. The wizard and the automatic demo both follow it."""

from dataclasses import dataclass
from typing import Literal

from balance.errors import BalanceError
from workflow import history, practice
from workflow.checking import Place, edit
from workflow.errors import JobError
from workflow.fitting import Fitting, as_fitted
from workflow.job import Job, Vectors
from workflow.methods import WAYS, influence, method_of
from workflow.methods.results import Wanted
from workflow.schema import MAX_RUNS, Next, Run
from workflow.solution import Solution, solve
from workflow.weights import Weights, as_typed, minus, same


@dataclass(frozen=True)
class SetUp:
    part: Literal["machine", "planes", "source", "method", "signals"]


@dataclass(frozen=True)
class Measure:
    run: Next


@dataclass(frozen=True)
class Review:
    number: int


@dataclass(frozen=True)
class Stuck:
    """The runs or the set-up must be mended before the job can go on."""

    reason: str


@dataclass(frozen=True)
class Finished:
    pass


Step = SetUp | Fitting | Measure | Review | Stuck | Finished


def next_step(job: Job) -> Step:
    progress = job.progress
    if not job.planes:
        return SetUp("planes" if job.machine.rotation else "machine")
    if not job.sensors:
        return SetUp("source")
    if not job.runs and not job.solve.method:
        return SetUp("method")
    if progress.finished:
        return Finished()
    if job.acquisition.source and not job.runs and not progress.signals_checked:
        return SetUp("signals")
    if len(job.runs) >= MAX_RUNS:
        return Stuck(f"A job holds up to {MAX_RUNS} runs. Finish this one, and start another.")
    if progress.next:
        return Measure(progress.next) if progress.next.fitted else refit(job, progress.next)
    if progress.reviewed < len(job.runs):
        return Review(len(job.runs))
    try:
        wanted = WAYS[method_of(job)].wanted(job)
        return _towards(job, wanted) if wanted else correction(job)
    except (JobError, BalanceError) as error:
        return Stuck(str(error))


def correction(job: Job) -> Fitting:
    """Raises JobError if the job cannot be solved yet."""
    solution = solve(job)
    trials = history.trial_pieces(job)
    trimming = bool(job.last_weights) and not trials
    run = Next(purpose="check", condition=job.condition_names[0], index=job.runs[-1].index)
    if trimming:
        # Metal that was removed cannot be put back.
        added = {plane: tuple(p for p in pieces if p.mass > 0) for plane, pieces in job.last_weights.items()}
        removable = {plane: pieces for plane, pieces in added.items() if pieces}
        why = "The trim learns from every run so far. Take the weights off to combine them with it."
        return Fitting(job, run, why, removable, frozenset(), total=solution.answer.masses, solution=solution)
    why = "This is the correction. A check run will then show what is left."
    return Fitting(job, run, why, trials, _off(job, trials), total=solution.answer.masses, solution=solution)


def solved(job: Job) -> Solution | None:
    """Only once the method has all its runs: rounding can make half a job look solvable."""
    try:
        return None if WAYS[method_of(job)].wanted(job) else solve(job)
    except (JobError, BalanceError):
        return None


def with_next(job: Job, run: Next | None) -> Job:
    """The job with this run due, or with none. Whatever went before counts as seen."""
    changes: dict[Place, object] = {
        ("progress", "next"): run,
        ("progress", "reviewed"): len(job.runs),
        ("progress", "finished"): None,
    }
    return edit(job, changes)


def with_run(job: Job, run: Run) -> Job:
    """The job with a new run at its end. If it was made to replace another, that one is left out."""
    changes: dict[Place, object] = {("runs", len(job.runs)): run, ("progress", "next"): None}
    if job.progress.next and job.progress.next.replaces:
        changes["runs", job.progress.next.replaces - 1, "skip"] = True
    return edit(practice.after_run(job, run), changes)


def repeating(job: Job, number: int, *, replace: bool) -> Job:
    """The job with run `number` due again: in its place, or beside it, which also measures the scatter."""
    old = job.runs[number - 1]
    run = Next(
        purpose=history.purpose(job, number) if replace else "repeat",
        condition=old.condition,
        index=old.index,
        weights=old.weights,
        replaces=number if replace else None,
    )
    untouched = same(job.weights(old.weights), job.last_weights) and not refit(job, run).preparing()
    return with_next(job, run.model_copy(update={"fitted": untouched}))


def trying(job: Job, weights: Vectors, condition: str) -> Job:
    """The job with a trial run due that has these weights on."""
    pieces = pieces_for(job, weights)
    return with_next(job, Next(purpose="trial", condition=condition, weights=as_typed(pieces), fitted=False))


def pieces_for(job: Job, weights: Vectors) -> Weights:
    """One weight a plane, or the pieces of an earlier run where they make the same."""
    known = [job.weights(run.weights) for run in reversed(job.runs)]
    found = {}
    for column, (plane, vector) in enumerate(zip(job.planes, weights, strict=True)):
        if abs(vector) > 1e-4 * max(abs(weights)):
            twins = (on[plane] for on in known if abs(job.vectors(on)[column] - vector) < 1e-4 * abs(vector))
            found[plane] = next(twins, (as_fitted(job, plane, vector),))
    return found


def leaving_out(job: Job, number: int, skip: bool = True) -> Job:
    return with_next(edit(job, {("runs", number - 1, "skip"): skip}), None)


def finishing(job: Job) -> Job:
    return edit(with_next(job, None), {("progress", "finished"): True})


def stepping_back(job: Job) -> Job | None:
    """The job one step earlier. None where that would undo a run or the set-up, which is never done unasked."""
    step, due = next_step(job), job.progress.next
    if isinstance(step, Measure) and due and not same(job.weights(due.weights), job.last_weights):
        return with_next(job, due.model_copy(update={"fitted": False}))
    if due and due.purpose == "check" and not due.fitted and not due.replaces:
        return with_next(job, None)
    if isinstance(step, SetUp | Review):
        return None
    if not job.runs:
        return (
            edit(job, {("progress",): None})
            if job.acquisition.source and job.progress.signals_checked
            else None
        )
    return edit(with_next(job, None), {("progress", "reviewed"): len(job.runs) - 1})


def _towards(job: Job, wanted: Wanted) -> Fitting | Measure:
    run = Next(purpose=wanted.purpose, condition=wanted.condition, index=wanted.index_deg)
    on, trials = job.last_weights, history.trial_pieces(job)
    if wanted.trial is not None:
        off = _off(job, trials)
        return Fitting(job, run, wanted.why, trials, off, pieces_for(job, wanted.trial), wanted.mass_known)
    if wanted.total is not None and wanted.total.any():
        return Fitting(job, run, wanted.why, trials, _off(job, trials), total=wanted.total)
    if wanted.total is not None and on:
        return Fitting(job, run, wanted.why, on, frozenset(on))
    if (untouched := Fitting(job, run, wanted.why, {}, frozenset())).preparing():
        return untouched
    return Measure(run.model_copy(update={"weights": as_typed(on)}))


def refit(job: Job, run: Next) -> Fitting:
    """To a run whose weights are already chosen."""
    chosen = job.weights(run.weights)
    extra = minus(job.last_weights, chosen)
    why = "The rotor must carry these weights for the next run."
    solution = solved(job)
    return Fitting(job, run, why, extra, frozenset(extra), minus(chosen, job.last_weights), solution=solution)


def _off(job: Job, trials: Weights) -> frozenset[str]:
    """The planes whose trial weight is better off: all but those of a trial that made the machine smoother."""
    smoother: set[str] = set()
    if method_of(job) not in ("four-run", "cradle") and job.practice.mistake != "trial-left-on":
        for number, run in job.counted:
            result = history.stage(job, number) == "trial" and influence.trial_result(job, number)
            if result and result.leave_on and not minus(job.weights(run.weights), job.last_weights):
                smoother |= job.weights(run.weights).keys()
    added = (plane for plane, pieces in trials.items() if all(piece.mass > 0 for piece in pieces))
    return frozenset(added) - (smoother - set(job.solve.leave_out))
