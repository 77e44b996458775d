"""A study's workers are forks of this process that never return to Python's own exit."""

import sys
from contextlib import suppress
from traceback import format_exception
from types import TracebackType


def flush_output() -> None:
    """Before a fork, or each worker would print it again; and after a strategy's run, or its prints would be lost."""
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError, OSError, ValueError):  # absent, broken or closed
            stream.flush()


def explain(error: BaseException, traceback: TracebackType | None) -> str:
    """What Python would print, for the reason of the run that raised it."""
    return "".join(format_exception(type(error), error, traceback)).strip()
