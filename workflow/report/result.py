"""The first thing that a customer reads: the verdict, before and after, and what casts doubt on them."""

from workflow import history
from workflow.job import Job
from workflow.proposal import Proposal
from workflow.report import blocks
from workflow.report.blocks import Block, Cell, Tone
from workflow.spelling import figures, listed, uncertain
from workflow.verdict import Change, Check, Outcome

_TONES: dict[str, Tone] = {"pass": "good", "marginal": "warning", "fail": "bad"}
_MOST_NAMED = 4


def checked(job: Job) -> bool:
    """Whether the last run counts, and was made with a correction on the rotor."""
    if not job.last_weights or job.runs[-1].skip:
        return False
    return history.stage(job, len(job.runs)) not in ("trial", "stage", "baseline")


def verdict(job: Job, proposal: Proposal | None, unsolved: str) -> list[Block]:
    if proposal is None:
        return [
            blocks.banner("Not solved yet", f"There is no correction and no verdict. {unsolved}", "warning")
        ]
    result = proposal.outcome
    limits = [
        blocks.table(["Check", "Found", "Limit", "Basis", "Result"], map(_check_row, result.checks)),
        *(blocks.text(note, "muted") for note in result.notes if checked(job) or result.checks),
    ]
    return [
        _banner(job, proposal),
        *blocks.section("Before and after", [_changes(job, result.changes)]),
        *blocks.section("Against the limits" if checked(job) else "As found, against the limits", limits),
    ]


def warnings(job: Job, proposal: Proposal | None) -> list[Block]:
    if proposal:
        found = [f"{each.message} [{each.code}]" for each in proposal.solution.warnings]
    else:
        found = [f"Run {n}: {each.message} [{each.code}]" for n, run in job.counted for each in run.warnings]
    return blocks.section("Warnings", [blocks.bullets(found, "warning")])


def _banner(job: Job, proposal: Proposal) -> Block:
    result = proposal.outcome
    state = f"In run {len(job.runs)}" if job.last_weights else "As found"
    fall = _fall_words(job, result)
    doubts = " Read the warnings below." * bool(proposal.solution.warnings)
    if proposal.unsettled and result.verdict != "fail":
        why = "The runs do not agree on one answer, so no verdict is given and nothing should be fitted yet."
        return blocks.banner("No verdict", f"{why}{fall}{doubts}", "warning")
    if result.verdict is None and checked(job):
        return blocks.banner("No verdict", f"{fall} No limit was applied.{doubts}".strip(), "muted")
    if result.verdict is None:
        why = (
            "A correction is worked out below. No check run has been made with it on, so there is no verdict."
        )
        return blocks.banner("Not verified", f"{why}{doubts}", "muted")
    named = [check.subject for check in result.checks if check.verdict == result.verdict]
    which = listed(named) if len(named) <= _MOST_NAMED else f"{len(named)} of the checks below"
    one = len(named) == 1
    said = {
        "pass": "the machine was within every limit below.",
        "marginal": f"{which} {'was' if one else 'were'} too near the limit to call: it lies within the error bar.",
        "fail": f"{which} {'was' if one else 'were'} over the limit.",
    }[result.verdict]
    return blocks.banner(result.verdict.upper(), f"{state}, {said}{fall}{doubts}", _TONES[result.verdict])


def _fall_words(job: Job, result: Outcome) -> str:
    if result.fall is None:
        return ""
    before, after = (max(getattr(each, when) for each in result.changes) for when in ("before", "after"))
    levels = f"from {figures(before)} to {figures(after)} {job.unit}".strip()
    return f" The largest 1X went {levels}, {_way(result.fall)}."


def _way(fall: float) -> str:
    """Never "down 100 %" while something is left."""
    if fall < 0:
        return f"up {-100 * fall:.0f} %"
    return "down over 99 %" if 0.995 <= fall < 1 else f"down {100 * fall:.0f} %"


def _changes(job: Job, changes: tuple[Change, ...]) -> Block:
    most = max((max(each.before, each.after) for each in changes), default=0.0) or 1.0
    rows: list[list[Cell]] = [
        [
            str(each.point),
            uncertain(each.before, each.before_run.u95.get(each.point.sensor, 0.0)),
            blocks.text(uncertain(each.after, each.after_run.u95.get(each.point.sensor, 0.0)), "strong"),
            blocks.text(_way(each.fall) * bool(each.before), "good" if each.fall > 0 else "bad") or "",
            blocks.bars(each.before / most, each.after / most),
            _overall(each),
        ]
        for each in changes
    ]
    unit = f", {job.unit}" * bool(job.unit)
    return blocks.table(["Sensor", f"1X before{unit}", "1X after", "Change", "", "Overall level"], rows)


def _overall(change: Change) -> str:
    before, after = (run.levels.get(change.point.sensor) for run in (change.before_run, change.after_run))
    if not (before and after and before.unit == after.unit):
        return ""
    return f"{figures(before.overall)} → {figures(after.overall)} {after.unit}".strip()


def _check_row(check: Check) -> list[Cell]:
    return [
        check.subject,
        f"{uncertain(check.value, check.u95)} {check.unit}".strip(),
        f"{figures(check.limit)} {check.unit}".strip(),
        check.basis,
        blocks.text(check.verdict, _TONES[check.verdict]),
    ]
