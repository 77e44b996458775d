"""The `hess_inv` of a result, in a form that serves scripts for BFGS and for L-BFGS-B alike."""

from contextlib import suppress
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.optimize import LbfgsInvHessProduct

from ._arrays import Array, dense
from ._differences import OutOfTime
from ._functions import Functions

# Beyond this, to measure the Hessian would cost as much as the run.
_MOST_VARIABLES_MEASURED = 20


class InverseHessian(np.ndarray[Any, np.dtype[np.float64]]):
    """An array that also has the two methods of L-BFGS-B's operator."""

    def todense(self) -> Array:
        return np.array(self)

    def matvec(self, vector: Any) -> Any:
        return self.todense() @ vector

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return np.asarray(array)[()]


class SecantInverseHessian(LbfgsInvHessProduct):  # type: ignore[misc]
    """L-BFGS-B's operator, which NumPy can also take for an array."""

    def __array__(self, dtype: Any = None, copy: Any = None) -> Any:
        return np.asarray(self.todense(), dtype)


def _measured(functions: Functions, x: Array) -> InverseHessian:
    free = np.ix_(*[np.flatnonzero(functions.domain.free)] * 2)
    functions.hessian_calls += callable(functions.objective.given.hess)
    hessian, inverse = dense(functions.objective.hessian(x, np.ones(1)))[free], np.zeros((x.size, x.size))
    try:
        inverse[free] = np.linalg.inv((hessian + hessian.T) / 2)
    except np.linalg.LinAlgError:
        inverse[free] = np.nan
    return inverse.view(InverseHessian)


def inverse_hessian(functions: Functions, x: Array, solved: bool) -> InverseHessian | SecantInverseHessian:
    if solved and x.size <= _MOST_VARIABLES_MEASURED:
        with suppress(OutOfTime):
            return _measured(functions, x)
    points = [np.nan_to_num([np.frombuffer(part) for part in each]) for each in functions.history]
    changes = [change for change in (b - a for a, b in pairwise(points)) if change[0] @ change[1] > 0]
    steps, slopes = np.reshape(changes, (-1, 2, x.size)).transpose(1, 0, 2)
    return SecantInverseHessian(steps, slopes)
