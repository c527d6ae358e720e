"""Each balancing method as a pair of functions: `answer(job)`, and `wanted(job)` for the run it needs next."""

from collections.abc import Callable
from dataclasses import dataclass

from workflow.job import Job
from workflow.methods import amplitudes, hard_bearing, influence, modal, static_couple
from workflow.methods.results import Answer, Wanted
from workflow.schema import Method


@dataclass(frozen=True)
class Way:
    answer: Callable[[Job], Answer]
    wanted: Callable[[Job], Wanted | None]


WAYS: dict[Method, Way] = {
    "influence": Way(influence.answer, influence.wanted),
    "four-run": Way(amplitudes.answer, amplitudes.wanted),
    "cradle": Way(amplitudes.answer, amplitudes.wanted),
    "static-couple": Way(influence.answer, static_couple.wanted),
    "hard-bearing": Way(hard_bearing.answer, hard_bearing.wanted),
    "modal": Way(modal.answer, modal.wanted),
}


def method_of(job: Job) -> Method:
    """The one that the job names, or else the one that its readings allow."""
    if job.solve.method not in (None, "influence"):
        return job.solve.method
    if any(influence.lacks_phase(job, run) for _, run in job.counted) and not influence.ready(job):
        return "four-run" if len(job.planes) == 1 else "cradle"
    return "influence"
