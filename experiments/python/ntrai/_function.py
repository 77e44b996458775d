"""The objective or one constraint of a call to minimize, with its derivatives as given or by differences."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from ._arrays import FLOAT, Array, Matrix, matrix, numbers, vector
from ._core import InputError
from ._differences import RELATIVE_STEP, Deadline, Differences
from ._layout import Layout

SCHEMES = ("2-point", "3-point", "cs")


@dataclass(frozen=True)
class Domain:
    """The bounds on x, the start moved to within them, and the time after which no derivative is differenced."""

    start: Array
    lower: Array
    upper: Array
    deadline: Deadline = field(default_factory=Deadline)


@dataclass
class Given:
    """A function as SciPy's arguments describe it."""

    name: str
    """What a message puts before "fun", "jac" and "hess"."""
    fun: Callable[[Any], Any]
    jac: Any = None
    hess: Any = None
    """If it is callable, then of x and of a weight for each row."""
    relative_step: Any = None
    sparsity: Any = None


class Function:
    """From n variables to m values. Each call gets an x of its own, which it may keep or change.

    On a small problem, each call in here costs as much as the user's function. So a result that already has the right
    type and shape is written without one.
    """

    def __init__(self, given: Given, domain: Domain, m: int | None = None) -> None:
        _check(given)
        self.given = given
        self._domain = domain
        self._fun_name, self._jac_name = f"the result of {given.name}fun", f"the result of {given.name}jac"
        first = numbers(given.fun(domain.start.copy()), self._fun_name)
        self.m, self.n = first.size if m is None else m, domain.start.size
        self.calls = 1
        self.at_start = self._checked(first).copy()
        self._plain_jacobians = ((self.m, self.n), (self.n,)) if self.m == 1 else ((self.m, self.n),)
        self.layout = Layout((self.m, self.n))
        if callable(given.jac) and m is None:
            self.layout.fill_if_small()
            if not self.layout.dense:
                self.layout.include([self._matrix(given.jac(domain.start.copy()))])
        elif given.sparsity is not None:
            self.layout.include([matrix(given.sparsity, f"{given.name}finite_diff_jac_sparsity", (self.m, self.n))])
        else:
            self.layout.fill()

    @property
    def jacobian_source(self) -> str:
        if callable(self.given.jac):
            return "given"
        return "complex steps" if self.given.jac == "cs" else "finite differences"

    @property
    def hessian_source(self) -> str | None:
        """None if there are no second derivatives to be had. Differences of differences would be mostly noise."""
        if callable(self.given.hess):
            return "given"
        return "finite differences" if self.given.hess in SCHEMES and callable(self.given.jac) else None

    def write_values(self, x: Array, values: Array) -> None:
        values[:] = self._call(x.copy())

    def write_jacobian(self, x: Array, values: Array, entries: Array) -> None:
        """In the order of the layout. Differences need the `values` at x."""
        if callable(self.given.jac):
            result = self.given.jac(x.copy())
            plain = type(result) is np.ndarray and result.dtype is FLOAT and result.shape in self._plain_jacobians
            entries[:] = result.ravel() if plain and self.layout.dense else self.layout.values([self._matrix(result)])
        elif self.given.jac == "cs":
            entries[:] = self._differences.complex_step(self._call_complex, x)
        else:
            entries[:] = self._differences.central(self._call, x, values)

    def hessian(self, x: Array, weights: Array) -> Matrix:
        """Of the weighted sum of the values."""
        shape = (self.n, self.n)
        if callable(self.given.hess):
            return matrix(self.given.hess(x.copy(), weights.copy()), f"the result of {self.given.name}hess", shape)

        def gradient(point: Array) -> Array:
            return np.asarray(self._matrix(self.given.jac(point.copy())).T @ weights)

        return self._hessian_differences.central(gradient, x, gradient(x)).reshape(shape)

    def _checked(self, values: object) -> Array:
        array = numbers(values, self._fun_name)
        if array.size != self.m:
            wanted = "be one number" if self.m == 1 else f"hold {self.m} numbers, as it did at the start"
            raise InputError(f"{self._fun_name} has the shape {array.shape}, but must {wanted}")
        return array.ravel()

    def _call(self, x: Array) -> Any:
        """An array of m values; or, where m is 1, perhaps a number."""
        self.calls += 1
        result = self.given.fun(x)
        if type(result) is np.ndarray and result.dtype is FLOAT and result.shape == (self.m,):
            return result
        return result if self.m == 1 and isinstance(result, float) else self._checked(result)

    def _call_complex(self, x: Any) -> Any:
        self.calls += 1
        values = np.asarray(self.given.fun(x))
        self._checked(values.real)
        if values.dtype.kind != "c":
            raise InputError(f"{self._fun_name} is real for a complex x, so jac='cs' cannot work: use '3-point'")
        return values.ravel()

    def _matrix(self, result: Any) -> Matrix:
        if self.m == 1 and not hasattr(result, "tocoo") and not hasattr(result, "matmat"):
            return vector(result, self._jac_name, self.n)[np.newaxis]
        return matrix(result, self._jac_name, (self.m, self.n))

    def _differences_for(self, layout: Layout) -> Differences:
        name = f"{self.given.name}finite_diff_rel_step"
        step = numbers(RELATIVE_STEP if self.given.relative_step is None else self.given.relative_step, name)
        if not (step > 0).all():
            raise InputError(f"{name} must be above 0")
        step = step if step.ndim == 0 else vector(step, name, self.n)
        return Differences(self._domain.lower, self._domain.upper, step, layout, self._domain.deadline)

    @cached_property
    def _differences(self) -> Differences:
        return self._differences_for(self.layout)

    @cached_property
    def _hessian_differences(self) -> Differences:
        layout = Layout((self.n, self.n))
        layout.fill()
        return self._differences_for(layout)


class LinearFunction:
    """A x."""

    def __init__(self, name: str, coefficients: Any, domain: Domain) -> None:
        n = domain.start.size
        self.m = int(coefficients.shape[0])
        self._matrix = matrix(coefficients, f"{name}A", (self.m, n))
        self.layout = Layout((self.m, n))
        self.layout.include([self._matrix])
        self._jacobian = self.layout.values([self._matrix])
        self.at_start = np.empty(self.m)
        self.write_values(domain.start, self.at_start)

    def write_values(self, x: Array, values: Array) -> None:
        values[:] = self._matrix @ x

    def write_jacobian(self, x: Array, values: Array, entries: Array) -> None:
        entries[:] = self._jacobian


def _check(given: Given) -> None:
    schemes = ", ".join(map(repr, SCHEMES))
    if not callable(given.fun):
        raise InputError(f"{given.name}fun must be a function, not {given.fun!r:.80}")
    if not (callable(given.jac) or given.jac is None or given.jac is False or _is_scheme(given.jac)):
        raise InputError(f"{given.name}jac must be a function or one of {schemes}, not {given.jac!r:.80}")
    secant = hasattr(given.hess, "get_matrix")  # SciPy's BFGS() or SR1()
    if not (callable(given.hess) or given.hess is None or secant or _is_scheme(given.hess)):
        raise InputError(
            f"{given.name}hess must be a function, BFGS(), SR1() or one of {schemes}, not {given.hess!r:.80}"
        )


def _is_scheme(value: object) -> bool:
    return isinstance(value, str) and value in SCHEMES
