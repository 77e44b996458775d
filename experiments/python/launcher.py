"""The command `ntrai`, which becomes the program inside the package. It stands outside, so as not to import NumPy."""

import importlib.util
import os
import signal
import sys


def main() -> None:
    package = importlib.util.find_spec("ntrai")
    if package is None or package.origin is None:
        sys.exit(f"{sys.executable} has no package ntrai: install it again")
    for ignored in (signal.SIGPIPE, signal.SIGXFSZ):  # by Python, and so by any program that it becomes
        signal.signal(ignored, signal.SIG_DFL)
    os.environ.setdefault("NTRAI_PYTHON", sys.executable)  # for plugins in Python
    program = os.path.join(os.path.dirname(package.origin), "ntrai")
    os.execv(program, [program, *sys.argv[1:]])
