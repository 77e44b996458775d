"""Solve nonlinear programs, and compare the methods that do.

A thin layer over the C++ library, so it gives the command line's results. The names in __all__ are its whole interface.
"""

from ._core import InputError, Merit, MeritParts
from ._core import version as __version__
from ._listing import problems, strategies
from ._minimize import minimize
from ._own_problems import FunctionProblem, register_problem
from ._parameter import Parameter
from ._plugins import load_plugins
from ._problem import Problem, load
from ._solve import Iterate, Result, solve
from ._strategy import Acceptance, Penalty, Radius, Reference, State, Trial
from ._study import Report, Study, Tuning, compare, run, tune

__all__ = [
    "Acceptance",
    "FunctionProblem",
    "InputError",
    "Iterate",
    "Merit",
    "MeritParts",
    "Parameter",
    "Penalty",
    "Problem",
    "Radius",
    "Reference",
    "Report",
    "Result",
    "State",
    "Study",
    "Trial",
    "Tuning",
    "__version__",
    "compare",
    "load",
    "load_plugins",
    "minimize",
    "problems",
    "register_problem",
    "run",
    "solve",
    "strategies",
    "tune",
]
