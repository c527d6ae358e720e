"""Input that cannot be used: the errors that say so, and the place that each is given."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from heavyspot import terminal
from workflow.errors import JobError

FAILED, UNUSABLE, INTERRUPTED = 1, 2, 130
"""Exit statuses."""


def refusals() -> tuple[type[Exception], ...]:
    """A function, since importing these brings in their packages."""
    from balance.errors import BalanceError
    from daq.errors import SourceError
    from dsp.errors import SignalError

    return JobError, SourceError, SignalError, BalanceError


@contextmanager
def about(place: object) -> Iterator[None]:
    """Name the file or flag in any refusal inside that does not start with it."""
    try:
        yield
    except refusals() as error:
        if str(error).startswith(f"{place}:"):
            raise
        raise JobError(f"{place}: {error}") from None


def each_of(paths: Iterable[Path], work: Callable[[Path], None]) -> int:
    """One bad input does not stop the rest. Gives the exit status."""
    status = 0
    for path in paths:
        try:
            work(path)
        except refusals() as error:
            terminal.complain(str(error))
            status = UNUSABLE
    return status
