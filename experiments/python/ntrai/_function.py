"""The objective or one constraint of a call to minimize, with its derivatives as given or by differences."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ._arrays import FLOAT, Array, Matrix, matrix, numbers, vector
from ._core import InputError
from ._differences import RELATIVE_STEP, Differences, Domain, second_differences
from ._layout import Layout
from ._noise import EPSILON, measure_noise
from ._steps import SMALL_SCALE, choose_steps, disagreement, looks_unfit

SCHEMES = ("2-point", "3-point", "cs")
# A step that changes by less has not changed what the differences are worth.
_REAL_CHANGE = 3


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
        self.domain = domain
        self._fun_name, self._jac_name = f"the result of {given.name}fun", f"the result of {given.name}jac"
        first = numbers(given.fun(domain.start.copy()), self._fun_name)
        self.m, self.n = first.size if m is None else m, domain.start.size
        self.calls = 1
        self.at_start = self._checked(first).copy()
        self._plain_jacobians = ((self.m, self.n), (self.n,)) if self.m == 1 else ((self.m, self.n),)
        self._dense = m is not None
        self.differenced = not callable(given.jac) and given.jac != "cs"
        self.noise = np.zeros(self.m)
        """Of each value, as last measured."""
        self.calibrated = self._differences_hessian = False
        self._inspected = given.relative_step is not None

    @cached_property
    def layout(self) -> Layout:
        given, layout = self.given, Layout((self.m, self.n))
        if callable(given.jac) and not self._dense:
            layout.fill_if_small()
            if not layout.dense:
                layout.include([self.given_jacobian(self.domain.start)])
        elif given.sparsity is not None:
            layout.include([matrix(given.sparsity, f"{given.name}finite_diff_jac_sparsity", (self.m, self.n))])
        else:
            layout.fill()
        return layout

    @cached_property
    def differences(self) -> Differences:
        return self._differences_for(self.layout)

    @property
    def jacobian_source(self) -> str:
        if callable(self.given.jac):
            return "given"
        return "complex steps" if self.given.jac == "cs" else "finite differences"

    @property
    def hessian_source(self) -> str | None:
        """None if there are no second derivatives to be had. Second differences cost n (n + 1) calls."""
        if callable(self.given.hess):
            return "given"
        asked = self.given.hess in SCHEMES and callable(self.given.jac)
        return "finite differences" if asked or self._differences_hessian else None

    @property
    def source(self) -> "Function":
        """The user's own function, from which this one's derivatives come."""
        return self

    def difference_hessian(self) -> None:
        """Has second derivatives differenced if they are not given, whatever that costs."""
        self._differences_hessian = True

    def write_values(self, x: Array, values: Array) -> None:
        values[:] = self.call(x.copy())

    def write_jacobian(self, x: Array, values: Array, entries: Array) -> None:
        """In the order of the layout. Differences need the `values` at x."""
        if callable(self.given.jac):
            result = self.given.jac(x.copy())
            plain = type(result) is np.ndarray and result.dtype is FLOAT and result.shape in self._plain_jacobians
            entries[:] = result.ravel() if plain and self.layout.dense else self.layout.values([self._matrix(result)])
        elif self.given.jac == "cs":
            entries[:] = self.differences.complex_step(self._call_complex, x)
        else:
            if not self._inspected:
                self._inspected = True
                if looks_unfit(self.differences, self.call, x, values):
                    self.calibrate(x, values)
            entries[:] = self.differences.central(self.call, x, values)[0]

    def given_jacobian(self, x: Array) -> Matrix:
        return self._matrix(self.given.jac(x.copy()))

    def hessian(self, x: Array, weights: Array) -> Matrix:
        """Of the weighted sum of the values."""
        shape = (self.n, self.n)
        if callable(self.given.hess):
            return matrix(self.given.hess(x.copy(), weights.copy()), f"the result of {self.given.name}hess", shape)
        if not callable(self.given.jac):
            steps = self.steps(x) * (2 if self.calibrated else EPSILON ** (1 / 4) / RELATIVE_STEP)
            noise = float(np.abs(weights) @ self.noise)
            return second_differences(lambda point: float(self.probe(point) @ weights), x, steps, noise, self.domain)

        def gradient(point: Array) -> Array:
            return np.asarray(self.given_jacobian(point).T @ weights)

        differences, here = self._hessian_differences, gradient(x)
        steps = differences.steps(x)
        if self.noise.any() or (self.domain.typical < SMALL_SCALE).any():
            steps = choose_steps(differences, gradient, x, here)[0]
        return differences.parabolas(gradient, x, here, steps)[0].reshape(shape)

    def probe(self, x: Array) -> Array:
        """The values at a point of our own choice, which may lie outside the function's domain: then NaN."""
        self.domain.deadline.check()
        try:
            with np.errstate(all="ignore"):
                return np.array(self.call(x), FLOAT, ndmin=1)
        except InputError:
            raise
        except (ArithmeticError, ValueError):
            return np.full(self.m, np.nan)

    def calibrate(self, x: Array, values: Array, reach: float = 1) -> bool:
        """Measures the noise, over `reach` times the steps, and fits the steps to it. Returns whether they changed."""
        if not self.differenced:
            self.measure_noise(x, values, reach)
            return False
        before = self.differences.steps(x)
        steps, self.noise = choose_steps(self.differences, self.probe, x, values, reach)
        self.differences.adopt(steps, x)
        self.calibrated = self._inspected = True
        return bool(((steps > _REAL_CHANGE * before) | (before > _REAL_CHANGE * steps)).any())

    def measure_noise(self, x: Array, values: Array, reach: float) -> None:
        spacing = reach * RELATIVE_STEP * self.domain.sizes(x)
        with np.errstate(all="ignore"):
            self.noise = measure_noise(self.probe, x, values, spacing, self.domain.lower, self.domain.upper)

    def steps(self, x: Array) -> Array:
        return self.differences.steps(x) if self.differenced else RELATIVE_STEP * self.domain.sizes(x)

    def doubt(self, x: Array, values: Array, weights: Array) -> tuple[Array, Array]:
        """By how much other steps change the gradient of the weighted values, and a scale for that."""
        return disagreement(self.differences, self.probe, x, values, weights)

    def _checked(self, values: object) -> Array:
        array = numbers(values, self._fun_name)
        if array.size != self.m:
            wanted = "be one number" if self.m == 1 else f"hold {self.m} numbers, as it did at the start"
            raise InputError(f"{self._fun_name} has the shape {array.shape}, but must {wanted}")
        return array.ravel()

    def call(self, x: Array) -> Any:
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
        return Differences(self.domain, layout, step)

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
