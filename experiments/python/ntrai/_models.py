"""What the solver computes for a strategy. Each of these works only during the call that it was given to."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array, vector
from ._core import InputError


class QuadraticModel:
    """q(d) = g'd + d'Bd / 2, in the scaled variables d = s / region.scale.

    B = H + D + stiffness J'J, over the constraints that are active at x. It is never formed. A variable that its bound
    holds has 0 in g and in B, and in each solution.
    """

    def __init__(self, services: _core.Services, of_step: bool) -> None:
        self._services, self._of_step = services, of_step
        self._shift: float | None = None

    @property
    def gradient(self) -> Array:
        """g"""
        return self._services.gradient(self._of_step)

    @property
    def magnitude(self) -> float:
        """The size of the largest entry of B, the penalty's part aside."""
        return self._services.magnitude(self._of_step)

    def multiply(self, v: ArrayLike) -> Array:
        """B v, which is also `model @ v`."""
        return self._services.multiply(self._of_step, v)

    __matmul__ = multiply

    def decrease(self, d: Array) -> float:
        """q(0) - q(d)"""
        return -float((self.gradient + 0.5 * self.multiply(d)) @ d)

    def factor(self, shift: float = 0.0) -> bool:
        """Factors B + shift I, and tells whether it is positive definite. It counts as a factorization."""
        if not math.isfinite(shift):
            raise InputError(f"model.factor needs a finite shift, not {shift}")
        definite = self._services.factor(self._of_step, shift)
        self._shift = shift if definite else None
        return definite

    def newton(self) -> Array:
        """-(B + shift I)^-1 g, with iterative refinement. NaN if the matrix is too near to singular."""
        return self._services.solve(self._of_step, self._factored(), None)

    def solve(self, v: ArrayLike) -> Array:
        """(B + shift I)^-1 v, without refinement."""
        return self._services.solve(self._of_step, self._factored(), np.asarray(v))

    def _factored(self) -> float:
        if self._shift is None:
            raise InputError("a model solves only after factor(shift) has returned True")
        return self._shift


class KktSystem:
    """The matrix [H + D, J'; J, -E], with D and E diagonal. It stands for H + D + J' E^-1 J, which is never formed."""

    def __init__(self, services: _core.Services, n: int, m: int) -> None:
        self._services, self._n, self._m = services, n, m
        self._factored: tuple[Array, bool] | None = None

    def factor(self, d: ArrayLike, e: ArrayLike, *, hessian: bool = True) -> bool:
        """Tells whether H + D + J' E^-1 J is positive definite; with hessian=False, for H = 0.

        Each diagonal is an array or one number. Infinity in d holds a variable still, and in e leaves a constraint out.
        """
        upper, lower = _filled(d, "d", self._n), _filled(e, "e", self._m)
        if not (np.all(upper > -np.inf) and np.all(lower >= 0)):
            raise InputError("system.factor needs numbers above minus infinity in d, and of at least 0 in e")
        matrix = np.concatenate([upper, -lower]), bool(hessian)
        self._factored = None if self._services.system(*matrix, None) is None else matrix
        return self._factored is not None

    def solve(self, top: ArrayLike, bottom: ArrayLike) -> tuple[Array, Array] | None:
        """The two parts of the solution, the variables' first; None if the matrix is too near to singular."""
        if self._factored is None:
            raise InputError("a system solves only after factor(d, e) has returned True")
        right = np.concatenate([_filled(top, "top", self._n), _filled(bottom, "bottom", self._m)])
        found = self._services.system(*self._factored, right)
        return None if found is None else (found[: self._n], found[self._n :])


class OwnReference:
    """A new instance of the run's reference rule, applied to a quantity of the caller's choice."""

    def __init__(self, window: _core.CallWindow) -> None:
        self._window = window
        self._number = self._services().make_reference()

    def accept(self, value: float, predicted: float = 0.0) -> None:
        """Tells it of the quantity at the start or at a new iterate, and of the decrease that had been predicted."""
        self._services().tell_reference(self._number, value, predicted)
        self._told = True

    def value(self) -> float:
        """The value that a trial's quantity must beat."""
        return self._ask()[0]

    def promised(self) -> float:
        """What the rule adds to the predicted decrease in a ratio."""
        return self._ask()[1]

    _told = False

    def _ask(self) -> tuple[float, float]:
        if not self._told:
            raise InputError("a reference has no value until accept() has told it of one")
        return self._services().ask_reference(self._number)

    def _services(self) -> _core.Services:
        services = self._window.services()
        if services is None:
            raise RuntimeError("a reference works only while the solver calls the strategy that made it")
        return services


def _filled(values: ArrayLike, name: str, size: int) -> Array:
    return vector(np.full(size, values) if np.ndim(values) == 0 else values, name, size)
