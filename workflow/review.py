"""What the last run showed, and what the technician can do about it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from workflow import calibration, history, mending, procedure, words
from workflow.checking import edit
from workflow.diagnosis import diagnosis, level_words, levels
from workflow.job import Job
from workflow.methods import influence, method_of
from workflow.sensors import kind_of
from workflow.solution import Solution, speed_warnings
from workflow.spelling import figures, listed
from workflow.verdict import Outcome, outcome

Tone = Literal["plain", "strong", "muted", "good", "warning"]
Action = Literal["go-on", "finish", "repeat", "again", "heavier", "another", "mend", "sweep"]

# With no limit to meet, a job is advised to end once this much of the 1X has gone.
_ENOUGH = 0.9
# A reading with one of these is better taken again, once the cause is mended.
_SPOILT = ("clipped", "speed-mismatch")


@dataclass(frozen=True)
class Line:
    text: str
    tone: Tone = "plain"


@dataclass(frozen=True, eq=False)
class Choice:
    action: Action
    label: str
    job: Job
    """The job once it is chosen."""


@dataclass(frozen=True, eq=False)
class Findings:
    title: str
    lines: tuple[Line, ...]
    choices: tuple[Choice, ...]
    """The advised one first."""
    solution: Solution | None = None


def findings(job: Job) -> Findings:
    """Of the job's last run. `history.up_to` gives the job as it stood after an earlier one."""
    number, run = len(job.runs), job.runs[-1]
    title = words.run_title(number, run.model_copy(update={"purpose": history.purpose(job, number)}))
    go_on = Choice("go-on", "Go on", procedure.with_next(job, None))
    repeat = Choice("repeat", "Repeat this run in its place", procedure.repeating(job, number, replace=True))
    again = Choice(
        "again", "Run again, keep both (measures scatter)", procedure.repeating(job, number, replace=False)
    )
    if run.skip or not run.readings:
        return Findings(title, (Line("This run is left out."),), (go_on, repeat))

    own = [*run.warnings, *(each for each in (*speed_warnings(job), *calibration.warnings(job)))]
    lines = [Line(f"{each.message} [{each.code}]", "warning") for each in own]
    solution, stage = procedure.solved(job), history.stage(job, number)
    advised: list[Choice] = []
    if stage == "baseline":
        lines += _as_found(job)
    if stage == "trial":
        _after_trial(job, lines, advised)
    if solution:
        _after_solving(solution, stage == "check", lines, advised)
        lines += [
            Line(f"{each.message} [{each.code}]", "warning")
            for each in solution.answer.warnings
            if each.code != "weak-trial" and all(each.code != mend.code for mend in solution.answer.mends)
        ]
    if (any(each.code in _SPOILT for each in own) and number > 1) or any(
        each.code == "clipped" for each in own
    ):
        advised.insert(0, repeat)
    choices = {choice.label: choice for choice in (*advised, repeat, again)}
    if all(choice.action != "go-on" for choice in advised):
        choices = {choice.label: choice for choice in (*advised, go_on, repeat, again)}
    return Findings(title, tuple(lines), tuple(choices.values()), solution)


def outcome_lines(job: Job, result: Outcome) -> Iterator[Line]:
    for change in result.changes:
        way = f"down {100 * change.fall:.0f} %" if change.fall >= 0 else f"up {-100 * change.fall:.0f} %"
        text = f"{change.point}: {figures(change.before)} → {figures(change.after)} {job.unit}".strip()
        yield Line(f"{text}, {way}", "good" if change.fall > 0 else "warning")
    yield from (Line(str(check), "good" if check.verdict == "pass" else "warning") for check in result.checks)
    yield from map(Line, result.notes)


def _as_found(job: Job) -> Iterator[Line]:
    run = job.runs[-1]
    found = diagnosis(job, run)
    yield from (Line(f"{each.message} [{each.code}]", "warning") for each in found.warnings)
    if found.worst and found.worst.levels:
        gain = f"Balancing can lower the overall level at {found.worst.name} by at most"
        yield Line(
            f"{gain} {100 * found.worst.levels.most_gain:.0f} %.", "plain" if found.findings else "good"
        )
    yield from (Line(level_words(name, own)) for name in run.readings if (own := levels(run, name)))
    if found.passed:
        yield Line(f"Checked and clear: {'; '.join(found.passed).lower().replace('1x', '1X')}.")
    yield from (
        Line(f"Not checked: {each.check}. It needs {each.needs}.", "muted") for each in found.unchecked
    )
    if any(kind_of(sensor) == "proximity" and sensor.runout is None for sensor in job.sensors.values()):
        yield Line(
            "The probes' runout is not known. Record the coast-down (F4) to a slow roll to take it off.",
            "warning",
        )


def _after_trial(job: Job, lines: list[Line], advised: list[Choice]) -> None:
    if method_of(job) in ("four-run", "cradle") or not (result := influence.trial_result(job, len(job.runs))):
        return
    lines.append(
        Line(result.message, "good")
        if result.strong_enough
        else Line(f"{result.message} [weak-trial]", "warning")
    )
    if not result.strong_enough:
        rows = influence.phase_runs(job)
        before, now = (
            job.vectors(job.weights(rows[row][1].weights)) for row in (result.reference, result.run)
        )
        heavier = procedure.trying(job, before + result.scale * (now - before), job.runs[-1].condition)
        advised.append(Choice("heavier", f"Try again with {result.scale:g} times the mass", heavier))


def _after_solving(solution: Solution, checked: bool, lines: list[Line], advised: list[Choice]) -> None:
    job, answer = solution.job, solution.answer
    finish = Choice("finish", "Finish the job", procedure.finishing(job))
    trim = Choice("go-on", "Trim" if checked else "Go on to the correction", procedure.with_next(job, None))
    if answer.mends:
        several = len(answer.mends) > 1
        ending = f" {len(answer.mends)} explanations fit equally, so look at the rotor first." * several
        lines.append(Line(f"This run disagrees with its prediction.{ending}", "warning"))
    for order, mend in enumerate(answer.mends, 1):
        lines.append(Line(f"{f'{order}. ' * several}{mend.message} [{mend.code}]", "warning"))
        advised.append(
            Choice(
                "mend", f"Correct the record: {f'{order}. ' * several}{mend.code}", mending.mended(job, mend)
            )
        )
        if mend.whole_job and not any(run.recording for run in job.runs):
            flipped = mending.other_phase(job)
            advised.append(Choice("mend", f"The typed phases were {flipped.conventions.phase}", flipped))
    if answer.run_first is not None and not advised:
        advised.append(
            Choice(
                "another",
                "Make that run first",
                procedure.trying(job, answer.run_first, job.condition_names[0]),
            )
        )
    result = outcome(solution)
    if checked:
        lines += outcome_lines(job, result)
    if answer.agreement:
        lines.append(Line(answer.agreement, "good"))
    if any(each.code == "not-repeatable" for each in solution.warnings):
        advised[:] = [Choice("finish", "Stop here, and inspect the machine", finish.job), trim]
    elif _done(solution, result, checked, lines):
        advised += [finish, trim]
    else:
        advised += [trim, finish]
    if answer.without:
        lean = edit(trim.job, {("solve", "leave_out"): [*job.solve.leave_out, *answer.without]})
        advised.append(Choice("go-on", f"Go on without plane {listed(answer.without)}", lean))


def _done(solution: Solution, result: Outcome, checked: bool, lines: list[Line]) -> bool:
    if result.verdict == "pass":
        if not checked:
            lines.append(Line("The rotor is within its limits as it is.", "good"))
        return True
    if not checked or solution.answer.mends:
        return False
    answer, job = solution.answer, solution.job
    now, best = (
        np.linalg.norm(answer.predict(on)[0]) for on in (job.vectors(job.last_weights), answer.masses)
    )
    if best > 0.8 * now or all(each.add.mass <= each.u95 for each in solution.corrections):
        lines.append(
            Line("A trim would gain little: what is left is within the error bars, or beyond these planes.")
        )
        return True
    return result.verdict is None and (result.fall or 0) >= _ENOUGH
