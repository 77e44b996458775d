"""The solver behind the interface of scipy.optimize.least_squares."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Array, dense
from ._core import InputError
from ._function import Function, Given
from ._functions import Functions
from ._losses import Loss
from ._minimize import Callback, as_scipy
from ._noise import EPSILON
from ._run import Run
from ._scipy_options import number, read_options, warn_ignored
from ._sum_of_squares import SumOfSquares

if TYPE_CHECKING:
    from scipy.optimize import OptimizeResult

_METHODS = ("trf", "dogbox", "lm")
# SciPy's numbers for the status.
_GTOL, _FTOL, _XTOL, _FAILED = 1, 2, 3, -1
_FAILURES = {"iteration_limit": 0, "time_limit": 0, "stopped": -2}
_MOST_DENSE_ENTRIES = 4_000_000
# With columns of length 1, a singular value below this may be all error, if the Jacobian is by differences.
_DIFFERENCES_RANK = 1e-7
_LEAST_AGREEMENT = 1e-3  # of a column by two differences


def _rank_tolerance(cost: SumOfSquares) -> float:
    return _DIFFERENCES_RANK if cost.differenced else EPSILON * max(cost.residuals.m, cost.n)


def _active_mask(functions: Functions, x: Array, z: Array) -> Any:
    """-1 or 1 where a multiplier z points at a lower or upper bound that x has reached."""
    reach = 1e-10 * functions.domain.sizes(x)
    return ((functions.upper - x <= reach) & (z < 0)).astype(int) - ((x - functions.lower <= reach) & (z > 0))


class _Convergence:
    """`ftol` and `xtol`, held against the Gauss-Newton step that remains, since a short last step proves nothing."""

    def __init__(self, functions: Functions, cost: SumOfSquares, ftol: float, xtol: float) -> None:
        self._functions, self._cost, self._ftol, self._xtol = functions, cost, ftol, xtol
        self._last_move = math.inf
        self.status = _FTOL

    def __call__(self, x: Array) -> str | None:
        cost = self._cost
        here = cost.at(x)
        free = cost.domain.free
        if cost.domain.bounded:
            free = free & (_active_mask(self._functions, x, here.gradient()) == 0)
        jacobian, target = dense(here.weighted())[:, free], here.slopes / here.weights
        lengths = np.sqrt(np.einsum("ij,ij->j", jacobian, jacobian))
        if not (lengths.size and lengths.min() > 0 and lengths.max() < math.inf):
            return None
        least_gain, size = self._ftol * cost.loss.cost(here.residuals), math.hypot(*(lengths * x[free]).tolist())
        # At most points, to move one variable alone already gains more than a step that meets either test could.
        alone = np.abs(target @ jacobian / lengths).max()
        if alone > max(math.sqrt(2 * least_gain), math.sqrt(lengths.size) * self._xtol * size):
            self._last_move = math.inf
            return None

        def remaining(matrix: Array) -> tuple[float, float]:
            """The step's gain, and its length beside that of x, with each variable in its column's units."""
            step = np.linalg.lstsq(matrix / lengths, target, rcond=_rank_tolerance(cost))[0]
            change = matrix @ (step / lengths)
            return float(change @ change) / 2, math.sqrt(step @ step) / size if size else math.inf

        gain, move = remaining(jacobian)
        # The step that meets xtol is still taken: with residuals that vanish, it doubles the digits.
        still = max(move, self._last_move) <= self._xtol or move <= self._xtol * math.sqrt(EPSILON) * 100
        self._last_move = move
        if not (gain <= least_gain or still):
            return None
        if cost.differenced:
            other = dense(cost.other_jacobian(x))[:, free] * here.weights[:, np.newaxis]
            if not (np.linalg.norm(other - jacobian, axis=0) <= _LEAST_AGREEMENT * lengths).all():
                return None
            other_gain, other_move = remaining(other)
            if other_gain > 10 * least_gain and other_move > self._xtol:
                return None
        if gain <= least_gain:
            self.status = _FTOL
            return "a Gauss-Newton step would lower the cost by less than ftol of it"
        self.status = _XTOL
        return "a Gauss-Newton step would move x by less than xtol of it"


def _covariance(functions: Functions, cost: SumOfSquares, x: Array, y: Array, active_mask: Any) -> Array | None:
    """s^2 (J'J)^-1 along the active constraints. With a robust loss, s^2 is that of Huber's M-estimates."""
    from scipy.linalg import null_space

    if max(cost.residuals.m, x.size, y.size) * x.size > _MOST_DENSE_ENTRIES:
        return None
    here, free = cost.at(x), cost.domain.free & (active_mask == 0)
    jacobian, covariance = dense(here.jacobian)[:, free], np.zeros((x.size, x.size))
    normals = functions.jacobian_matrix().toarray()[:, free] if y.size else np.empty((0, 0))
    if not (np.isfinite(jacobian).all() and np.isfinite(normals).all()):
        return np.full_like(covariance, np.nan)
    lengths = np.linalg.norm(jacobian, axis=0)
    lengths[lengths == 0] = 1
    basis = np.eye(lengths.size)
    if y.size and lengths.size:
        c, lower, upper = functions.constraints, functions.constraint_lower, functions.constraint_upper
        terms = np.abs(normals) @ functions.domain.sizes(x)[free]
        active = (lower == upper) | ((y != 0) & (np.minimum(c - lower, upper - c) <= 1e-6 * terms))
        normals = normals[active & (terms > 0)] / lengths
        if normals.size:
            basis = null_space(normals / np.linalg.norm(normals, axis=1, keepdims=True))
    if not basis.size:
        return covariance
    _, singular, axes = np.linalg.svd((jacobian / lengths) @ basis, full_matrices=False)
    freedom, curvature = here.residuals.size - basis.shape[1], cost.loss.derivatives(here.residuals)[1].mean()
    if freedom <= 0 or curvature <= 0 or singular[-1] <= _rank_tolerance(cost) * singular[0]:
        covariance[np.ix_(free, free)] = np.inf
    else:
        root = (basis @ axes.T / singular) / lengths[:, np.newaxis]
        covariance[np.ix_(free, free)] = (here.slopes @ here.slopes) / freedom / curvature**2 * (root @ root.T)
    return covariance


def _read_bounds(bounds: Any) -> Any:
    from scipy.optimize import Bounds

    if isinstance(bounds, Bounds):
        return bounds
    try:
        lower, upper = bounds
        return Bounds(lower, upper)
    except (TypeError, ValueError):
        raise InputError(f"bounds must be Bounds, or (lower, upper) for all variables, not {bounds!r:.80}") from None


def least_squares(
    fun: Callable[..., Any],
    x0: ArrayLike,
    jac: Any = "2-point",
    bounds: Any = (-math.inf, math.inf),
    method: str = "trf",
    ftol: float | None = 1e-8,
    xtol: float | None = 1e-8,
    gtol: float | None = 1e-8,
    x_scale: Any = None,
    loss: Any = "linear",
    f_scale: float = 1.0,
    diff_step: Any = None,
    tr_solver: str | None = None,
    tr_options: Mapping[str, object] | None = None,
    jac_sparsity: Any = None,
    max_nfev: int | None = None,
    verbose: int = 0,
    args: Any = (),
    kwargs: Mapping[str, object] | None = None,
    callback: Callable[..., object] | None = None,
    workers: Any = None,
    *,
    constraints: Any = (),
    options: Mapping[str, object] | None = None,
) -> OptimizeResult:
    """Takes the arguments of scipy.optimize.least_squares, and `constraints` and `options` as `minimize` does.

    The result has SciPy's fields, and the parameters' `covariance`, all `calls` of fun, the constraints' multipliers
    `v`, and `details`, a Result. `method` is accepted and changes nothing: there is one method.
    """
    from ._scipy_arguments import read_constraints, read_domain

    if method not in _METHODS:
        raise InputError(f"method must be one of {', '.join(map(repr, _METHODS))}, not {method!r:.80}")
    unused = {"x_scale": None if isinstance(x_scale, str) else x_scale, "tr_solver": tr_solver, "workers": workers}
    warn_ignored([name for name, value in {**unused, "tr_options": tr_options or None}.items() if value is not None])
    limits = {"maxfev": None if max_nfev is None else number("max_nfev", max_nfev), "verbose": verbose}
    chosen = read_options({"gtol": gtol or 0, **limits, **(options or {})})
    domain = read_domain(x0, _read_bounds(bounds))

    def with_arguments(function: Any) -> Any:
        return (
            (lambda x: function(x, *args, **(kwargs or {})))
            if callable(function) and (len(args) or kwargs)
            else function
        )

    residuals = Function(Given("", with_arguments(fun), with_arguments(jac), None, diff_step, jac_sparsity), domain)
    if not residuals.m or not np.isfinite(residuals.at_start).all():
        raise InputError("the residuals at x0 are empty or not finite: give another start")
    parts = read_constraints(constraints, domain, diff_step)
    for part in parts:
        if isinstance(part.function, Function):
            part.function.difference_hessian()
    own_tests = not parts and residuals.m * residuals.n <= _MOST_DENSE_ENTRIES
    cost = SumOfSquares(residuals, Loss(loss, number("f_scale", f_scale)), domain, own_tests and jac == "2-point")
    functions = Functions(domain, cost, parts)
    # A step uphill can land on a plateau where the model has lost a parameter. The exact step is Levenberg and
    # Marquardt's, but only the default one sees the constraints that it makes active.
    defaults = {"reference": "monotone"} | ({} if parts or domain.bounded else {"step": "exact"})
    convergence = _Convergence(functions, cost, number("ftol", ftol or 0), number("xtol", xtol or 0))

    def fields(x: Array, objective: float) -> dict[str, object]:
        return {"cost": objective, "fun": cost.at(x).residuals.copy()}

    run = Run(
        functions,
        chosen.keys if "preset" in chosen.keys else defaults | chosen.keys,
        trace=chosen.trace,
        reporter=None if callback is None else Callback(callback, functions, fields),
        most_calls=chosen.most_calls,
        converged=convergence if own_tests else None,
    )
    outcome = run.finish()
    domain.deadline.at = math.inf  # the result needs the Jacobian at its x
    found = as_scipy(outcome, functions, parts, run.method)
    result, here = found.details, cost.at(found.x)
    status = _GTOL if result.status == "optimal" else convergence.status
    found.update(fields(found.x, result.objective), grad=found.jac, jac=here.weighted())
    found.update(status=status if found.success else _FAILURES.get(result.status, _FAILED))
    found.update(active_mask=_active_mask(functions, found.x, result.z))
    found.update(covariance=_covariance(functions, cost, found.x, result.y, found.active_mask))
    found.update(nfev=cost.calls, njev=cost.jacobian_calls, calls=residuals.calls)
    if chosen.shown:
        print(f"{found.message}\ncost = {found.cost!r} after {found.nit} iterations and {found.calls} calls of fun")
    return found
