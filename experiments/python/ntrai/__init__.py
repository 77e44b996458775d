"""Solve nonlinear programs, and compare the methods that do.

A thin layer over the C++ library, so it gives the command line's results. The names in __all__ are its whole interface.
"""

from ._core import InputError, Merit, MeritParts
from ._core import version as __version__
from ._least_squares import least_squares
from ._listing import problems, strategies
from ._minimize import minimize
from ._parameter import Parameter
from ._problem import Problem, load
from ._solve import Result, solve
from ._strategy import Acceptance, Penalty, Radius, Reference, State, Trial
from ._study import Report, Study, run

__all__ = [
    "Acceptance",
    "InputError",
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
    "__version__",
    "least_squares",
    "load",
    "minimize",
    "problems",
    "run",
    "solve",
    "strategies",
]
