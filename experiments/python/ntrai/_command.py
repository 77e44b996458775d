"""The command line, when the program `ntrai` has handed over to Python for the sake of a plugin."""

import signal
import sys

from . import _core


def main(program: str, build: str, words: list[str]) -> int:
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.argv = [program]
    sys.stdout = sys.stderr  # what a plugin prints stays out of the results
    return _core.command_line(program, build, words)
