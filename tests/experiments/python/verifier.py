"""The verifier, written from "What 'solved' means" in docs/method.md and sharing no code with ours."""

from dataclasses import dataclass

import ntrai
import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
EPSILON = 2.0**-52
STEP = 1e-6  # t


@dataclass(frozen=True)
class Verdict:
    solved: bool = False
    coarse: bool = False
    violation: float = np.nan
    optimality: float = np.nan


def net(amount: Vector, size: Vector) -> Vector:
    """[a, S]."""
    return np.maximum(0, amount - 8 * EPSILON * size)


def largest(*parts: Vector) -> float:
    return float(np.max(np.concatenate(parts), initial=0))


def violations(value: Vector, lower: Vector, upper: Vector, terms: Vector, size: Vector) -> tuple[Vector, Vector]:
    """Both measures, for each constraint that passes a bound. `terms` is the sum of |J_ij x_j|, and `size` is C."""
    passed = (value < lower) | (value > upper)
    bound = np.where(value < lower, lower, upper)[passed]
    excess = np.abs(value[passed] - bound)
    scale = np.where(bound == 0, size[passed], np.abs(bound) + terms[passed])
    return excess / np.maximum(1, np.abs(bound)), net(excess, size[passed]) / (100 * np.minimum(1, scale))


def distance(force: Vector, value: Vector, lower: Vector, upper: Vector, size: Vector) -> Vector:
    """d: how far the bound is that `force` points at."""
    return net(np.abs(value - np.where(force > 0, lower, upper)), size)


@np.errstate(all="ignore")
def verify(problem: ntrai.Problem, x: Vector, y: Vector, tolerance: float) -> Verdict:
    sign = -1 if problem.maximize else 1
    free = problem.lower != problem.upper

    def derivatives(at: Vector) -> tuple[Vector, Vector]:
        both = sign * problem.gradient(at), problem.jacobian(at).toarray()
        gradient, jacobian = (np.where(free | np.isfinite(part), part, 0) for part in both)
        return gradient, jacobian

    f, c = problem.objective(x), problem.constraints(x)
    gradient, jacobian = derivatives(x)
    if not all(np.isfinite(part).all() for part in (f, c, y, gradient, jacobian)):
        return Verdict()
    y = sign * y if gradient.any() else np.zeros_like(y)

    r = gradient - jacobian.T @ y
    x_size = np.maximum(1, np.abs(x))
    c_size = np.abs(jacobian) @ x_size
    r_size = np.abs(gradient) + np.abs(jacobian).T @ np.abs(y)

    def slope_size(direction: Vector) -> Vector:
        """G(u)."""
        near_gradient, near_jacobian = derivatives(np.clip(x + STEP * direction * x_size, problem.lower, problem.upper))
        change = np.abs(near_gradient - near_jacobian.T @ y - r) / STEP
        return np.abs(gradient) + np.where(np.isfinite(change), change, 0)

    of_c = violations(c, problem.constraint_lower, problem.constraint_upper, np.abs(jacobian) @ np.abs(x), c_size)
    of_x = violations(x, problem.lower, problem.upper, np.abs(x), x_size)
    relative_violation = largest(of_c[0], of_x[0])
    violation = largest(*of_c, *of_x)

    e = net(np.abs(r) + EPSILON * r_size, slope_size(x / x_size)) * free
    x_gap = distance(r, x, problem.lower, problem.upper, x_size)
    c_gap = distance(y, c, problem.constraint_lower, problem.constraint_upper, c_size)
    inequality = problem.constraint_lower != problem.constraint_upper

    stationarity = e * np.minimum(1, x_gap)
    slackness = (np.abs(y) * np.minimum(1, c_gap))[inequality]
    relative = largest(stationarity, slackness) / max(1, largest(np.abs(gradient)))
    capped = largest(stationarity / np.maximum(1, r_size))
    gap = e @ np.minimum(x_size, x_gap) + np.abs(y) @ np.minimum(c_size, c_gap)
    variation = (slope_size(np.sin(np.arange(1, problem.n + 1))) * x_size)[free].sum()
    f_size = max(abs(f), min(1, variation), tolerance**2)
    optimality = max(relative, capped / 100, gap / (100 * f_size))

    solved = bool(violation <= tolerance and optimality <= tolerance)
    coarse = not solved and relative_violation <= tolerance and relative <= tolerance
    return Verdict(solved, coarse, violation, optimality)
