"""Solve nonlinear programs, and compare the methods that do.

A thin layer over the C++ library, so it gives the command line's results. The names in __all__ are its whole interface.
"""

from ._core import InputError, Merit, MeritParts
from ._core import version as __version__
from ._least_squares import least_squares
from ._listing import problems, strategies
from ._minimize import minimize
from ._models import KktSystem, QuadraticModel
from ._own_problems import FunctionProblem, register_problem
from ._parameter import Parameter
from ._plugins import load_plugins
from ._problem import Problem, load
from ._results import Ending, Estimate, PenaltyTerm, Proposal, Subproblem, Verdict
from ._slots import (
    Acceptance,
    Bounds,
    Correction,
    Hessian,
    MeritFunction,
    Multipliers,
    Penalty,
    QuadraticStep,
    Radius,
    Recovery,
    Reference,
    Regularization,
    Rejection,
    Scaling,
    Step,
    Stopping,
    SubproblemRule,
)
from ._solve import Iterate, Result, solve
from ._state import Attempt, Formulation, Point, Region, State, Trial
from ._study import Report, Study, Tuning, compare, run, tune

__all__ = [
    "Acceptance",
    "Attempt",
    "Bounds",
    "Correction",
    "Ending",
    "Estimate",
    "Formulation",
    "FunctionProblem",
    "Hessian",
    "InputError",
    "Iterate",
    "KktSystem",
    "Merit",
    "MeritFunction",
    "MeritParts",
    "Multipliers",
    "Parameter",
    "Penalty",
    "PenaltyTerm",
    "Point",
    "Problem",
    "Proposal",
    "QuadraticModel",
    "QuadraticStep",
    "Radius",
    "Recovery",
    "Reference",
    "Region",
    "Regularization",
    "Rejection",
    "Report",
    "Result",
    "Scaling",
    "State",
    "Step",
    "Stopping",
    "Study",
    "Subproblem",
    "SubproblemRule",
    "Trial",
    "Tuning",
    "Verdict",
    "__version__",
    "compare",
    "least_squares",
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
