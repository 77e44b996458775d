"""Reads the arguments of scipy.optimize.minimize in each of their forms."""

import warnings
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, OptimizeWarning

from ._arrays import Array, matrix, numbers, vector
from ._core import InputError
from ._differences import Domain
from ._function import Function, Given, LinearFunction
from ._functions import Constraint

# A Hessian from products is dense, and takes n of them. Beyond this, a secant one is the quicker.
_MOST_VARIABLES_FOR_PRODUCTS = 1000
_DICT_KEYS = ("type", "fun", "jac", "args")


def _limits(value: object, name: str, size: int) -> Array:
    array = numbers(value, name)
    limits = np.full(size, array.item()) if array.size == 1 else vector(array, name, size).copy()
    if np.isnan(limits).any():
        raise InputError(f"{name} holds NaN: a missing bound is -inf or inf")
    return limits


def read_domain(x0: object, bounds: Any) -> Domain:
    start = np.atleast_1d(numbers(x0, "x0"))
    if start.ndim != 1 or start.size == 0:
        raise InputError(f"x0 has the shape {start.shape}, but must have one dimension and at least one value")
    if not np.isfinite(start).all():
        raise InputError(f"x0[{np.flatnonzero(~np.isfinite(start))[0]}] is not finite")
    if bounds is None:
        return Domain(start.copy(), np.full(start.size, -np.inf), np.full(start.size, np.inf))
    if isinstance(bounds, Bounds):
        low, high = bounds.lb, bounds.ub
    else:
        try:
            pairs = [(-np.inf if a is None else a, np.inf if b is None else b) for a, b in bounds]
        except (TypeError, ValueError):
            raise InputError(f"bounds must be Bounds, or a (min, max) for each variable, not {bounds!r:.80}") from None
        low, high = [np.squeeze(pair[0]) for pair in pairs], [np.squeeze(pair[1]) for pair in pairs]
    lower, upper = _limits(low, "bounds.lb", start.size), _limits(high, "bounds.ub", start.size)
    empty = (lower > upper) | (lower == np.inf) | (upper == -np.inf)
    if empty.any():  # the library would say so too, but only after fun had been called outside them
        j = np.flatnonzero(empty)[0]
        raise InputError(f"x[{j}] has the lower bound {lower[j]} and the upper bound {upper[j]}: correct the bounds")
    return Domain(np.minimum(np.maximum(start, lower), upper), lower, upper)


def _with_args(function: Any, args: tuple[Any, ...]) -> Any:
    return (lambda *first: function(*first, *args)) if args and callable(function) else function


class _ValueAndGradient:
    """Splits a `fun` that returns both."""

    def __init__(self, function: Callable[[Array], Any]) -> None:
        self._function = function
        self._at = b""
        self._gradient: Any = None

    def value(self, x: Array) -> Any:
        at = x.tobytes()
        both = self._function(x)
        if not isinstance(both, tuple | list) or len(both) != 2:
            raise InputError(f"with jac=True, fun must return (value, gradient), not {both!r:.80}")
        self._at, self._gradient = at, both[1]
        return both[0]

    def gradient(self, x: Array) -> Any:
        if x.tobytes() != self._at:
            self.value(x)
        return self._gradient


def read_objective(given: Given, hessp: Any, args: tuple[Any, ...], domain: Domain) -> Function:
    n = domain.start.size
    fun, jac, hess, hessp = (_with_args(each, args) for each in (given.fun, given.jac, given.hess, hessp))
    if jac is True and callable(fun):
        both = _ValueAndGradient(fun)
        fun, jac = both.value, both.gradient
    if hessp is not None and not callable(hessp):
        raise InputError(f"hessp must be a function, not {hessp!r:.80}")

    def weighted(x: Array, weights: Array) -> Any:
        return matrix(hess(x), "the result of hess", (n, n)) * weights[0]

    def from_products(x: Array, weights: Array) -> Array:
        return np.array([vector(hessp(x.copy(), unit), "the result of hessp", n) * weights for unit in np.eye(n)])

    second = weighted if callable(hess) else hess
    if hess is None and hessp is not None and n <= _MOST_VARIABLES_FOR_PRODUCTS:
        second = from_products
    return Function(Given("", fun, jac, second, given.relative_step), domain, m=1)


def read_products(hessp: Any, args: tuple[Any, ...], n: int) -> Callable[[Array, Array], Array] | None:
    if hessp is None:
        return None
    product = _with_args(hessp, args)
    return lambda x, v: vector(product(x.copy(), v), "the result of hessp", n)


def _from_dict(name: str, given: Mapping[str, Any], domain: Domain, relative_step: object) -> Constraint:
    kind = str(given.get("type")).lower()
    if kind not in ("eq", "ineq"):
        raise InputError(f"{name}['type'] must be 'eq' or 'ineq', not {given.get('type')!r}")
    for key in given:
        if key not in _DICT_KEYS:
            warnings.warn(f"{name}[{key!r}] is ignored", OptimizeWarning, stacklevel=5)
    args = given.get("args", ())
    args = tuple(args) if isinstance(args, tuple | list | np.ndarray) else (args,)
    fun, jac = _with_args(given.get("fun"), args), _with_args(given.get("jac"), args)
    function = Function(Given(f"{name}.", fun, jac, None, relative_step), domain)
    return Constraint(name, function, np.zeros(function.m), np.full(function.m, 0.0 if kind == "eq" else np.inf))


def _read_constraint(name: str, given: Any, domain: Domain, relative_step: object) -> Constraint:
    function: Function | LinearFunction
    if isinstance(given, Mapping):
        return _from_dict(name, given, domain, relative_step)
    if isinstance(given, LinearConstraint):
        function = LinearFunction(f"{name}.", given.A, domain)
    elif isinstance(given, NonlinearConstraint):
        step = relative_step if given.finite_diff_rel_step is None else given.finite_diff_rel_step
        parts = Given(f"{name}.", given.fun, given.jac, given.hess, step, given.finite_diff_jac_sparsity)
        function = Function(parts, domain)
    else:
        raise InputError(f"{name} must be a LinearConstraint, a NonlinearConstraint or a dict, not {given!r:.80}")
    if np.any(given.keep_feasible):
        warnings.warn(f"{name}.keep_feasible is ignored: only bounds hold at every point", OptimizeWarning, 4)
    lower, upper = _limits(given.lb, f"{name}.lb", function.m), _limits(given.ub, f"{name}.ub", function.m)
    return Constraint(name, function, lower, upper)


def read_constraints(given: Any, domain: Domain, relative_step: object) -> list[Constraint]:
    if given is None:
        return []
    if isinstance(given, Mapping) or not hasattr(given, "__iter__"):
        return [_read_constraint("constraints", given, domain, relative_step)]
    return [_read_constraint(f"constraints[{k}]", each, domain, relative_step) for k, each in enumerate(given)]
