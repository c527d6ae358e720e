"""The entry point: it runs a command or the wizard, and turns whatever goes wrong into one plain message."""

import os
import sys
import warnings
from collections.abc import Sequence

from heavyspot import terminal
from heavyspot.commands import COMMANDS
from heavyspot.refusal import FAILED, INTERRUPTED, UNUSABLE, refusals

DEBUG = "HEAVYSPOT_DEBUG"


def main(args: Sequence[str] | None = None) -> int:
    """Gives the exit status."""
    terminal.prepare()
    debug = bool(os.environ.get(DEBUG))
    try:
        with warnings.catch_warnings():
            if not debug:
                warnings.simplefilter("ignore")
            status = _run(args)
        terminal.flush()
    except KeyboardInterrupt:
        return INTERRUPTED
    except Exception as error:
        if debug and not isinstance(error, refusals()):
            raise
        return _explained(error)
    return status


def _run(args: Sequence[str] | None) -> int:
    words = sys.argv[1:] if args is None else list(args)
    wizard = not words or (words[0] not in COMMANDS and not words[0].startswith("-"))
    # The wizard has no flags, and opens sooner without the parser.
    if wizard and "_HEAVYSPOT_COMPLETE" not in os.environ and not {"-h", "--help"} & set(words):
        from heavyspot.wizard import open_wizard

        open_wizard(words)
        return 0
    from heavyspot.parser import run

    # With None, the parser expands wildcards itself, as a Windows shell does not.
    return run(["--help"] if wizard and words else None if args is None else words)


def _explained(error: Exception) -> int:
    if isinstance(error, refusals()):
        terminal.complain(str(error))
        return UNUSABLE
    if isinstance(error, OSError) and error.strerror:
        place = f"{error.filename}: " if error.filename else ""
        terminal.complain(f"{place}{error.strerror}. Check the name, the drive and your right to use it.")
        return UNUSABLE
    terminal.complain(
        f"Something went wrong inside heavyspot ({type(error).__name__}: {str(error)[:200]}). "
        f"Set {DEBUG}=1 and try again to see where, and please report it."
    )
    return FAILED
