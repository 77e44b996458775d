"""The solver behind the interface of scipy.optimize.minimize."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core, _options
from ._arrays import Array
from ._function import Given
from ._functions import Constraint, Functions
from ._run import Outcome, Run
from ._scipy_options import read_options

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

# SciPy wants a number, with 0 for success and 99 for a callback's stop. The word is in result.details.status.
_STATUS_CODES = {"optimal": 0, "iteration_limit": 1, "infeasible": 2, "unbounded": 3, "time_limit": 4, "stopped": 99}
_OTHER_FAILURE = 5
_APPROXIMATIONS = ("Gauss-Newton", "finite differences", "complex steps")
# A dense secant matrix costs n^3 a step to factor.
_MOST_VARIABLES_FOR_DENSE_SECANT = 300


class Callback:
    """Calls a callback of any of SciPy's three forms, once for each step. `fields` adds to what it is told."""

    def __init__(
        self,
        callback: Callable[..., object],
        functions: Functions,
        fields: Callable[[Array, float], dict[str, object]] | None = None,
    ) -> None:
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
        self._callback, self._functions, self._fields = callback, functions, fields

    def __call__(self, iteration: int, x: Array, objective: float, violation: float, optimality: float) -> bool:
        from scipy.optimize import OptimizeResult

        state = OptimizeResult(x=x, fun=objective, nit=iteration, niter=iteration, optimality=optimality)
        state.update(constr_violation=violation, nfev=self._functions.objective.calls)
        if self._fields is not None:
            state.update(self._fields(x, objective))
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


def _derivatives(functions: Functions, method: _core.Method) -> dict[str, str]:
    def least_exact(sources: list[Any]) -> str:
        return next((each for each in _APPROXIMATIONS if each in sources), "given")

    hessians = least_exact([function.hessian_source for function in functions.nonlinear])
    return {
        "gradient": functions.objective.jacobian_source,
        "jacobian": least_exact([function.jacobian_source for function in functions.nonlinear[1:]]),
        "hessian": hessians if method.uses_hessian else _options.settings(method)["hessian"],
    }


def as_scipy(outcome: Outcome, functions: Functions, constraints: list[Constraint], method: _core.Method) -> Any:
    from scipy.optimize import OptimizeResult

    result, sources = outcome.result, _derivatives(functions, method)
    if result.status == "refused":
        raise _core.InputError(result.reason)
    approximate = "; ".join(f"{name} by {source}" for name, source in sources.items() if source != "given")
    if not result.x.size:  # the memory ran out
        result.x, result.y = functions.start.copy(), np.zeros(functions.constraints.size)
        result.z = np.zeros(result.x.size)
    functions.visit(result.x)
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
        success=outcome.success,
        status=_STATUS_CODES.get(result.status, _OTHER_FAILURE),
        fun=result.objective,
        x=result.x.copy(),
        jac=functions.gradient.copy(),
        v=multipliers,
        nit=result.iterations,
        niter=result.iterations,
        maxcv=largest,
        constr_violation=largest,
        optimality=result.optimality,
        noise=outcome.noise,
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

    The options are the keys of a study file, `trace`, and those of SciPy's methods, some of which are ignored with a
    warning. Derivatives that are not given come from finite differences and a secant Hessian, as the result's
    `derivatives` says. Its `details` is a Result. `success` is also true where the functions' noise has been reached.
    """
    from ._inverse_hessian import inverse_hessian
    from ._scipy_arguments import read_constraints, read_domain, read_objective, read_products

    if method is not None and method is not minimize:
        raise _core.InputError(f"ntrai.minimize is itself the method: remove method={method!r}")
    chosen = read_options({"tol": tol, **(options or {}), **keys})
    domain = read_domain(x0, bounds)
    args = args if isinstance(args, tuple) else (args,)
    objective = read_objective(Given("", fun, jac, hess, chosen.relative_step), hessp, args, domain)
    parts = read_constraints(constraints, domain, chosen.relative_step)
    functions = Functions(domain, objective, parts)
    functions.products = read_products(hessp, args, domain.start.size)
    secant = _secant_for(functions)
    if secant and "peer" not in chosen.keys:
        chosen.keys.setdefault("hessian", secant)
    points, theirs = [domain.start.copy()], None if callback is None else Callback(callback, functions)

    def keep_point(iteration: int, x: Array, *measures: float) -> bool:
        points.append(x.copy())
        return theirs is None or theirs(iteration, x, *measures)

    reporter = keep_point if chosen.return_all else theirs
    run = Run(functions, chosen.keys, trace=chosen.trace, reporter=reporter, most_calls=chosen.most_calls)
    found = as_scipy(run.finish(), functions, parts, run.method)
    if bounds is not None:
        found.v.append(0.0 - found.details.z)
    if not functions.constraints.size:
        found.hess_inv = inverse_hessian(functions, found.x, found.success)
    if chosen.return_all:
        found.allvecs = points
    found.update(nfev=objective.calls, njev=functions.gradient_calls, nhev=functions.hessian_calls)
    if chosen.shown:
        print(f"{found.message}\nfun = {found.fun!r} after {found.nit} iterations and {found.nfev} calls of fun")
    return found
