"""What a strategy sees of a run: framework/include/ntrai/state.hpp, in Python."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Array, Indices, vector
from ._core import MeritParts
from ._models import KktSystem, QuadraticModel
from ._record import Record, about, explained, lend
from ._results import Subproblem

if TYPE_CHECKING:
    from scipy.sparse import csr_array


def _sparse(pattern: Indices, values: Array, shape: tuple[int, int]) -> csr_array:
    from scipy.sparse import csr_array

    return csr_array((values, (pattern[0::2], pattern[1::2])), shape=shape)


def _symmetric(pattern: Indices, values: Array, n: int) -> csr_array:
    """From the lower triangle."""
    entries = pattern.reshape(-1, 2)
    off = entries[:, 0] != entries[:, 1]
    return _sparse(np.concatenate([entries, entries[off, ::-1]]).ravel(), np.concatenate([values, values[off]]), (n, n))


def _jacobian(record: Record, values: Array | None = None) -> csr_array:
    pattern, m, n = (record._source.read("problem", name) for name in ("pattern", "m", "n"))
    return _sparse(pattern, record._read("jacobian") if values is None else values, (m, n))


@explained
@dataclass(frozen=True, kw_only=True, eq=False)
class Formulation(Record):
    """The problem as strategies see it: minimize f(x) within bounds on x and on c(x).

    It is scaled, and each linear constraint on one variable has become a bound. Under a barrier, each inequality is
    c(x) - t = 0 with a bounded slack t, and f includes the barrier's term. All methods but excess ask the solver, as
    State describes.
    """

    n: int = about("The number of variables, with the slacks.")
    m: int = about("The number of constraints.")
    lower: Array = about("The lower bounds on x; -inf where there is none.")
    upper: Array = about("The upper bounds on x; inf where there is none.")
    constraint_lower: Array = about("The lower bounds on c.")
    constraint_upper: Array = about("The upper bounds on c. An equality's two bounds are equal.")
    linear_constraints: bool = about("Whether all constraints are known to be affine.")
    objective_scale: float = about("The positive factor by which the user's objective has been multiplied.")
    constraint_scale: Array = about("Likewise for each constraint.")
    slacks: int = about("How many of the variables, the last ones, are slacks.")
    slack_rows: Indices = about("The constraint of each slack.")
    barrier: float = about("The barrier parameter mu; 0 without a barrier.")
    restoring: bool = about("Whether this is a restoration phase, in which f counts as 0.")
    alternative: bool = about("Whether a restart would pose the problem in another way.")
    absolute_noise: float = about("The declared error of the scaled f is absolute_noise + relative_noise |f|.")
    relative_noise: float = about("See absolute_noise.")

    def excess(self, constraints: ArrayLike) -> Array:
        """By how much each of these values of c lies above (positive) or below (negative) its bounds."""
        c = vector(constraints, "constraints", self.m)
        return c - np.minimum(np.maximum(c, self.constraint_lower), self.constraint_upper)

    def evaluate(self, x: ArrayLike) -> tuple[float, Array] | None:
        """f and c at an x within the bounds, or None if one is not finite. It counts as an evaluation."""
        return self._services.evaluate(x, False)

    def differentiate(self, x: ArrayLike) -> tuple[Array, csr_array] | None:
        """The gradient and the Jacobian at an x that has been evaluated, or None if one is not finite."""
        found = self._services.evaluate(x, True)
        return None if found is None else (found[0], _jacobian(self, found[1]))

    def hessian_pattern(self) -> csr_array | None:
        """A matrix with a 1 wherever hessian() has an entry; None if the problem has no second derivatives."""
        pattern = self._services.exact_pattern()
        return None if pattern is None else _symmetric(pattern, np.ones(len(pattern) // 2), self.n)

    def hessian(self, x: ArrayLike, multipliers: ArrayLike) -> csr_array:
        """The Hessian of f + y'c without the barrier's part: both triangles, with 0 for an entry that is not finite."""
        return _symmetric(*self._services.exact_hessian(x, multipliers), self.n)

    def hessian_product(self, x: ArrayLike, multipliers: ArrayLike, v: ArrayLike) -> Array:
        """That Hessian times v. The matrix is formed only if the problem has no products of its own."""
        product = self._services.exact_product(x, multipliers, v)
        return self.hessian(x, multipliers) @ vector(v, "v", self.n) if product is None else product


@explained
@dataclass(frozen=True, kw_only=True, eq=False)
class Point(Record):
    """x, and what has been computed there."""

    x: Array = about("The variables, in the solver's units.")
    objective: float = about("f, with a barrier's term.")
    gradient: Array = about("The gradient of that.")
    constraints: Array = about("c")
    jacobian: csr_array = about("J, of shape (m, n).", build=_jacobian)
    goal: float = about("f itself: without a barrier's term, and also during a restoration phase.")


@explained
@dataclass(frozen=True, kw_only=True, eq=False)
class Region(Record):
    """How the bounds shape a step s: it minimizes the model plus s'Ds / 2, over |s / scale| <= radius and its bounds.

    In one that Bounds.shape returns, None stands for the default.
    """

    scale: Array = about("Y; 0 holds a variable still. By default 1, or 0 for a fixed variable.")
    curvature: Array = about("The diagonal of D. By default 0.")
    lower: Array = about("The least s. By default problem.lower - x.")
    upper: Array = about("The largest s. By default problem.upper - x.")
    damped: bool = about("The subproblem does not see the bounds, so a step may be cut back to stay in them.", False)


@explained
@dataclass(frozen=True, kw_only=True, eq=False)
class State(Record):
    """A run at its current iterate. Its problem is the solver's: a minimization, scaled and presolved.

    The fields are copies, and may be kept. Before the loop has first set one, as in the calls that start a run, it is 0
    (the KKT residuals and the weight are infinite).

    `model`, `system` and all methods but merit_of ask the solver. They work only during the call that this state was
    given to, and raise RuntimeError afterwards. A MeritFunction cannot use them, since they call it. Neither a
    Reference nor Acceptance.judge can use problem.evaluate and problem.differentiate.
    """

    iteration: int = about("Accepted steps so far.")
    rejected: int = about("Trials rejected since the last of them.")
    tolerance: float = about("A point is solved if `violation` and `optimality` are at most this.")
    x: Array = about("The iterate, in the solver's units, with any slacks at its end.")
    objective: float = about("f, with a barrier's term.")
    gradient: Array = about("The gradient of that.")
    constraints: Array = about("c")
    multipliers: Array = about("The best estimate y, for the Lagrangian f + y'c: positive on an upper bound.")
    infeasibility: float = about("The sum of the amounts by which the constraints pass their bounds.")
    merit: float = about("phi, the merit function's value.")
    penalty: float = about("rho, the merit's weight on the violation.")
    radius: float = about("Delta, the trust region's radius.")
    stationarity: float = about("The largest component of the Lagrangian's projected gradient.")
    violation: float = about("The verifier's measure of infeasibility, on the user's problem.")
    optimality: float = about("The verifier's measure of optimality, on the user's problem.")
    jacobian: csr_array = about("J, of shape (m, n).", build=_jacobian)
    goal: float = about("f itself: without a barrier's term, and also during a restoration phase.")
    previous: Point = about(
        "The iterate before; the start itself at first.", build=lambda state: lend(Point, state._source, "previous")
    )
    problem: Formulation = about(
        "The bounds, the scales, the declared noise, and the functions themselves.",
        build=lambda state: lend(Formulation, state._source, "problem"),
    )
    region: Region = about(
        "The scale and the bounds of the next step.", build=lambda state: lend(Region, state._source, "region")
    )
    parts: MeritParts = about(
        "The merit in two parts: phi = parts.objective + rho parts.violation.",
        build=lambda state: MeritParts(state._read("merit_objective"), state._read("merit_violation")),
    )
    shift: Array = about("lambda, the multipliers in the merit function and in each step's model.")
    reference: float = about(
        "C_k, the value that a trial's merit must beat. The loop sets it on arriving at an iterate, and for each trial "
        "once the penalty is settled; so a method that hears of a move still sees the last iterate's."
    )
    weight: float = about("sigma = 1 / radius, with which a step may regularize its model instead.")
    first_radius: float = about("Delta_0.")
    kkt_residual: float = about(
        "The largest violation, plus the larger of the Lagrangian's projected gradient and the complementarity."
    )
    least_residual: float = about("The last KKT residual that was at most 0.9 of the one kept before it.")
    least_residual_at: int = about("The iteration of that.")
    rounding: float = about("The size below which a change of the merit may be rounding error.")
    was_feasible: bool = about("Whether an iterate has met the constraints, before a restart too.")
    restarts: int = about("Times that the run has begun again.")
    factorizations: int = about("Since the start or the last restart.")

    @property
    def solved(self) -> bool:
        """Whether the violation and the optimality are within the tolerance."""
        return self.violation <= self.tolerance and self.optimality <= self.tolerance

    @property
    def model(self) -> QuadraticModel:
        """The quadratic model of the merit function. Keep it in a variable between factor() and a solve."""
        return QuadraticModel(self._services, False)

    @property
    def system(self) -> KktSystem:
        """The KKT matrix at x. Keep it in a variable between factor() and solve()."""
        return KktSystem(self._services, self.problem.n, self.problem.m)

    def hessian(self) -> csr_array:
        """H, as the hessian slot has last set it: both triangles. Terms of rank one make it dense."""
        pattern, values, terms, signs = self._services.hessian()
        matrix = _symmetric(pattern, values, self.problem.n)
        return type(matrix)(matrix + (np.transpose(terms) * signs) @ terms) if terms else matrix

    def hessian_product(self, v: ArrayLike) -> Array:
        """H v"""
        return self._services.hessian_product(v)

    def price(self, objective: float, constraints: ArrayLike) -> MeritParts:
        """The merit's parts for these values of f and c."""
        return self._services.price(objective, constraints)

    def merit_of(self, parts: MeritParts) -> float:
        """The merit of these parts, at this state's penalty."""
        return parts.objective + self.penalty * parts.violation

    def residual_with(self, multipliers: ArrayLike) -> float:
        """The KKT residual at x for other multipliers."""
        return self._services.residual(multipliers)

    def subproblem(self, penalty: float | None = None) -> Subproblem:
        """The merit's own model, or for another penalty than rho, the one with a quadratic term of that stiffness."""
        return self._services.subproblem(self.penalty if penalty is None else penalty)

    def predict(self, step: ArrayLike, *, frozen: bool = False) -> float:
        """The merit's decrease in its model, for a step s. If frozen, what is inactive at x keeps its value."""
        return self._services.predict(step, frozen)

    def decrease(self, step: ArrayLike, subproblem: Subproblem) -> float:
        """m(0) - m(s) in a subproblem's model."""
        return self._services.decrease(step, subproblem)

    def slope(self, subproblem: Subproblem | None = None) -> Array:
        """The gradient at s = 0 of a subproblem's model. By default that is the gradient of the merit."""
        return self._services.slope(subproblem or self.subproblem())

    def cauchy_point(self, subproblem: Subproblem | None = None) -> Array:
        """A step on the projected path of steepest descent with a sufficient decrease; |s / scale|_inf <= radius."""
        return self._services.cauchy_point(subproblem or self.subproblem())

    def overdue(self) -> bool:
        """Whether the time limit has passed, so that a long inner loop should give up."""
        return self._services.overdue()


def _array_if(flag: str, name: str) -> Callable[[Record], Array]:
    return lambda trial: trial._read(name) if trial._read(flag) else np.full_like(trial._read(name), math.nan)


@explained
@dataclass(frozen=True, kw_only=True, eq=False)
class Trial(Record):
    """A copy of a proposed step, and of what became of it. What is not known yet is NaN.

    One that an attempt returns has not been placed within the bounds, and so lacks x, predicted, damping and intact.
    Until it has been evaluated, a trial lacks ratio, agreement, objective, constraints and infeasibility.
    """

    step: Array = about("s. Once it has been placed, the move that is really made.")
    length: float = about("In the norm of the trust region.")
    radius: float = about("With which it was computed.")
    interior: bool = about("Whether the radius left it whole.")
    predicted: float = about("The merit's decrease in the model.")
    ratio: float = about("The actual over the predicted decrease, from the reference; -inf if it cannot be judged.")
    agreement: float = about("The same from the current merit.")
    objective: float = about("f where it leads.")
    infeasibility: float = about("The sum of the amounts by which the constraints pass their bounds there.")
    x: Array = about("Where it leads.", build=_array_if("placed", "x"))
    constraints: Array = about("c there.", build=_array_if("known", "constraints"))
    multipliers: Array = about("Those of its model.")
    penalty: float = about("The rho of its model.")
    weight: float = about("sigma = 1 / radius, with which it was computed.")
    fraction: float = about("Below 1 if it is the model's minimizer, cut back.")
    damping: float = about("tau, the part of the step that the bounds allowed.")
    intact: float = about("The damping of the variable that the bounds held back most.")
    missed: float = about("The largest violation of the linearized constraints at its model's minimizer.")
    accepted: bool = about("Whether it has led to the state's iterate.")
    defined: bool = about("False once a function or a derivative has failed there.")
    looked_ahead: bool = about("Its model was stiffer than the merit's own.")
    stationary: bool = about("It looked ahead, and lambda has been set so that it also minimizes the merit's model.")
    negative_curvature: bool = about("Its model was found not to be convex.")
    may_be_saddle: bool = about("A further step could find negative curvature even where the gradient is 0.")
    frozen: bool = about("Its model leaves out the inequalities that are inactive at x.")
    regularized: bool = about("A weight shaped it, so the radius does not bound its length.")


class Attempt:
    """Has the step strategy compute a trial. It works only during the call that it was given to."""

    def __init__(self, services: _core.Services) -> None:
        self._services = services

    def __call__(
        self, penalty: float | None = None, ceiling: float = math.inf, *, shift: ArrayLike | None = None
    ) -> Trial:
        """For state.subproblem(penalty), with this ceiling. A Multipliers strategy may set lambda first, by `shift`."""
        trial: Trial = self._services.attempt(penalty, ceiling, shift)
        return trial
