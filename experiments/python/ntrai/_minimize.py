"""The solver behind the interface of scipy.optimize.minimize."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core, _options
from ._arrays import Array
from ._function import Given
from ._functions import Constraint, Functions
from ._layout import PatternGrew
from ._solve import Result, conclude

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

# SciPy wants a number, with 0 for success and 99 for a callback's stop. The word is in result.details.status.
_STATUS_CODES = {"optimal": 0, "iteration_limit": 1, "infeasible": 2, "unbounded": 3, "time_limit": 4, "stopped": 99}
_OTHER_FAILURE = 5
_SCIPY_KEYS = {"maxiter": "max_iterations", "tol": "tolerance"}
# A dense secant matrix costs n^3 a step to factor.
_MOST_VARIABLES_FOR_DENSE_SECANT = 300


class _Reporter:
    """Calls a callback of any of SciPy's three forms, once for each step."""

    def __init__(self, callback: Callable[..., object], functions: Functions) -> None:
        import inspect

        if not callable(callback):
            raise _core.InputError(f"callback must be a function, not {callback!r:.80}")
        try:
            parameters = dict(inspect.signature(callback).parameters)
        except ValueError:  # a builtin, such as print
            parameters = {}
        required = [p for p in parameters.values() if p.default is p.empty and p.kind < p.VAR_POSITIONAL]
        self._takes_result = set(parameters) == {"intermediate_result"}
        self._takes_state = len(required) == 2
        self._callback, self._functions = callback, functions
        self._reported = 0

    def __call__(self, iteration: int, x: Array, objective: float, violation: float, optimality: float) -> bool:
        from scipy.optimize import OptimizeResult

        if iteration <= self._reported:  # the start, or a step that is taken again with a wider pattern
            return True
        self._reported = iteration
        state = OptimizeResult(x=x, fun=objective, nit=iteration, niter=iteration, optimality=optimality)
        state.update(constr_violation=violation, nfev=self._functions.objective.calls)
        try:
            if self._takes_state:
                return not self._callback(x.copy(), state)
            if self._takes_result:
                self._callback(intermediate_result=state)
            else:
                self._callback(x)
        except StopIteration:
            return False
        return True


def _secant_for(functions: Functions) -> str | None:
    """The Hessian strategy that stands in for missing second derivatives."""
    if all(function.hessian_source for function in functions.nonlinear):
        return None
    if functions.x.size > _MOST_VARIABLES_FOR_DENSE_SECANT:
        return "lbfgs"
    return "sr1" if type(functions.objective.given.hess).__name__ == "SR1" else "bfgs"


def _run(functions: Functions, keys: dict[str, object], trace: bool, reporter: _Reporter | None) -> Result:
    method = _options.method(_options.assignments(keys))
    limit, deadline = method.settings["time_limit"], functions.deadline
    deadline.at = time.monotonic() + float(limit)
    while True:
        try:
            result = conclude(_core.solve_functions(functions, method, trace, reporter))
            break
        except PatternGrew:
            left = deadline.at - time.monotonic()
            method = _core.Method(_options.assignments({**keys, "time_limit": max(left, np.finfo(float).tiny)}))
    # The library has taken a derivative that was cut short for one that is undefined.
    if deadline.missed and result.status not in ("optimal", "stopped"):
        result.status, result.reason = "time_limit", f"it ran for {limit} seconds: raise time_limit"
    return result


def _derivatives(functions: Functions, method: _core.Method) -> dict[str, str]:
    def least_exact(sources: list[Any]) -> str:
        return next((each for each in ("finite differences", "complex steps") if each in sources), "given")

    hessians = least_exact([function.hessian_source for function in functions.nonlinear])
    return {
        "gradient": functions.objective.jacobian_source,
        "jacobian": least_exact([function.jacobian_source for function in functions.nonlinear[1:]]),
        "hessian": hessians if method.uses_hessian else method.settings["hessian"],
    }


def _as_scipy(result: Result, functions: Functions, constraints: list[Constraint], sources: dict[str, str]) -> Any:
    from scipy.optimize import OptimizeResult

    approximate = "; ".join(f"{name} by {source}" for name, source in sources.items() if source != "given")
    if not result.x.size:  # the memory ran out
        result.x, result.y = functions.start.copy(), np.zeros(functions.constraints.size)
    functions.x[:] = result.x
    functions.update_values()
    functions.update_gradients()
    below, above = (
        functions.constraint_lower - functions.constraints,
        functions.constraints - functions.constraint_upper,
    )
    largest = float(np.maximum(below, above).max(initial=0))
    multipliers, start = [], 0
    for constraint in constraints:
        multipliers.append(0.0 - result.y[start : start + constraint.function.m])
        start += constraint.function.m
    return OptimizeResult(
        message=f"{result.status}: {result.reason}" + (f" ({approximate})" if approximate else ""),
        success=result.status == "optimal",
        status=_STATUS_CODES.get(result.status, _OTHER_FAILURE),
        fun=result.objective,
        x=result.x.copy(),
        jac=functions.gradient.copy(),
        v=multipliers,
        nit=result.iterations,
        niter=result.iterations,
        nfev=functions.objective.calls,
        njev=functions.gradient_calls,
        nhev=functions.hessian_calls,
        maxcv=largest,
        constr_violation=largest,
        optimality=result.optimality,
        derivatives=sources,
        details=result,
    )


def minimize(
    fun: Callable[..., Any],
    x0: ArrayLike,
    args: Any = (),
    method: None = None,
    jac: Any = None,
    hess: Any = None,
    hessp: Callable[..., Any] | None = None,
    bounds: Any = None,
    constraints: Any = (),
    tol: float | None = None,
    callback: Callable[..., object] | None = None,
    options: Mapping[str, object] | None = None,
    **keys: object,
) -> OptimizeResult:
    """Takes the arguments of scipy.optimize.minimize, and can be its `method`.

    The options are the keys of a study file, and `maxiter`, `disp`, `finite_diff_rel_step` and `trace`. Derivatives
    that are not given come from finite differences and a secant Hessian, as the result's `derivatives` says. Its
    `details` is a Result.
    """
    from ._scipy_arguments import read_constraints, read_domain, read_objective

    if method is not None and method is not minimize:
        raise _core.InputError(f"ntrai.minimize is itself the method: remove method={method!r}")
    given = {"tol": tol, **(options or {}), **keys}
    chosen = {_SCIPY_KEYS.get(key, key).lower(): value for key, value in given.items() if value is not None}
    shown, trace = chosen.pop("disp", False), bool(chosen.pop("trace", False))
    step = chosen.pop("finite_diff_rel_step", None)

    domain = read_domain(x0, bounds)
    args = args if isinstance(args, tuple) else (args,)
    objective = read_objective(Given("", fun, jac, hess, step), hessp, args, domain)
    parts = read_constraints(constraints, domain, step)
    functions = Functions(domain, objective, parts)
    secant = _secant_for(functions)
    if secant and "peer" not in chosen:
        chosen.setdefault("hessian", secant)
    result = _run(functions, chosen, trace, None if callback is None else _Reporter(callback, functions))
    if result.status == "refused":
        raise _core.InputError(result.reason)
    found = _as_scipy(result, functions, parts, _derivatives(functions, _options.method(_options.assignments(chosen))))
    if shown:
        print(f"{found.message}\nfun = {found.fun!r} after {found.nit} iterations and {found.nfev} calls of fun")
    return found
