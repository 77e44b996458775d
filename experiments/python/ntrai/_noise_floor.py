"""Whether a point is as good as the noise in its functions lets any be."""

from typing import Any

import numpy as np

from ._arrays import Array
from ._functions import Functions
from ._noise import EPSILON

# A violation of up to this many standard deviations of the noise cannot be told from none.
_DEVIATIONS = 10
_SLOPE_DEVIATIONS = 3
_MOST_DIRECTIONS = 20
_MOST_ENTRIES = 1_000_000  # of the active constraints' normals, which are dense
# Curvature is measured over this many steps of the differences, and over more where the gradients are given.
_SPAN, _SPAN_IF_GIVEN = 4, 100


def _multipliers(functions: Functions, span: Array) -> tuple[Array, Any, Array, float] | None:
    """For the constraints and bounds within `span`: y, which variables are held, the active normals, and the gain
    from closing the gaps. The normals are in units of the span."""
    from scipy.optimize import nnls

    x, c, gradient = functions.x, functions.constraints, np.nan_to_num(functions.gradient) * span
    gaps = np.concatenate([x - functions.lower, functions.upper - x])
    near = np.flatnonzero((gaps <= np.tile(span, 2)) & np.tile(span > 0, 2))
    variables, signs, y = near % x.size, np.where(near < x.size, 1.0, -1.0), np.zeros(c.size)
    forces, normals, gain = np.maximum(0, signs * gradient[variables]), np.empty((0, x.size)), 0.0
    if c.size:
        jacobian = functions.jacobian_matrix().multiply(span).tocsr()
        jacobian.data = np.nan_to_num(jacobian.data)
        row_gaps = np.concatenate([c - functions.constraint_lower, functions.constraint_upper - c])
        close = np.flatnonzero(row_gaps <= np.tile(abs(jacobian).sum(axis=1), 2))
        if (close.size + near.size) * x.size > _MOST_ENTRIES:
            return None
        rows, row_signs = close % c.size, np.where(close < c.size, 1.0, -1.0)
        # The last row makes a multiplier pay for its gap, so that the nearest of dependent constraints is taken.
        columns = np.zeros((x.size + 1, near.size + close.size))
        columns[-1] = np.append(gaps[near] / span[variables], np.maximum(row_gaps[close], 0))
        columns[variables, np.arange(near.size)] = signs
        columns[:-1, near.size :] = jacobian[rows].toarray().T * row_signs
        if columns.size:
            lengths = np.maximum(np.linalg.norm(columns, axis=0), np.finfo(float).tiny)
            size = max(float(np.abs(gradient).max()), float(np.finfo(float).tiny))
            weights = nnls(columns / lengths, np.append(gradient / size, 0))[0] * size / lengths
            forces, pulls = np.split(weights, [near.size])
            np.add.at(y, rows, row_signs * pulls)
            gain = float(pulls @ np.maximum(row_gaps[close], 0))
        normals = jacobian[
            np.flatnonzero((y != 0) | (functions.constraint_lower == functions.constraint_upper))
        ].toarray()
    held = span == 0
    held[variables[forces > 0]] = True
    return y, held, normals, gain + float(forces @ (gaps[near] / span[variables]))


def noise_reached(functions: Functions, x: Array, feasible: bool, deviations: float) -> bool:
    """Whether the constraints hold, and Newton's step along the active ones would gain at most so many
    standard deviations of the noise.

    The noise must have been measured at x. The gain is r'H^-1 r / 2 for the Lagrangian's gradient r and Hessian H,
    within a Krylov space whose products are differences of r. `feasible` is the verifier's opinion.
    """
    from scipy.linalg import orth

    functions.visit(x)
    noise, c = functions.noise(), functions.constraints
    excess = np.maximum(functions.constraint_lower - c, c - functions.constraint_upper)
    differenced = [each.steps(x) for each in functions.nonlinear if each.differenced]
    span = _SPAN * np.min(differenced, axis=0) if differenced else _SPAN_IF_GIVEN * functions.objective.steps(x)
    span = np.minimum(span, functions.domain.widest_steps(x))
    rounding = EPSILON * np.nan_to_num(abs(functions.jacobian_matrix()) @ np.abs(x))
    if not (feasible or (excess <= _DEVIATIONS * (noise[1:] + rounding)).all()):
        return False
    if not np.isfinite(functions.gradient[span > 0]).all() or (active := _multipliers(functions, span)) is None:
        return False
    y, held, normals, gain = active
    level = noise[0] + np.abs(y) @ noise[1:]
    allowed = deviations * (level + EPSILON * np.abs(np.nan_to_num(functions.gradient) * x).sum()) - gain
    slope_error = _SLOPE_DEVIATIONS * _SPAN * level if differenced else 0
    span = np.where(held, 0, span)
    normals = normals * ~held
    lengths = np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), np.finfo(float).tiny)
    blocked = orth((normals / lengths).T) if normals.size else np.empty((x.size, 0))

    def residual(point: Array) -> Array:
        functions.visit(np.clip(point, functions.lower, functions.upper))
        functions.deadline.check()
        whole = np.where(held, 0, functions.gradient - functions.jacobian_matrix().T @ y) * span
        return np.asarray(whole - blocked @ (blocked.T @ whole))

    centre = np.minimum(np.maximum(x, functions.lower + span), functions.upper - span)
    vector = first = residual(x)
    basis, products = np.empty((0, x.size)), np.empty((0, x.size))
    for _ in range(min(_MOST_DIRECTIONS, int(np.count_nonzero(~held)) - blocked.shape[1])):
        length = np.linalg.norm(vector)
        for _ in range(2):  # once leaves rounding errors along the basis
            vector = vector - basis.T @ (basis @ vector)
        if np.linalg.norm(vector) <= np.sqrt(EPSILON) * length:
            break
        unit = vector / np.linalg.norm(vector)
        vector = (residual(centre + span * unit) - residual(centre - span * unit)) / 2
        if not np.isfinite(vector).all():
            return False
        basis, products = np.vstack([basis, unit]), np.vstack([products, vector])
        curvatures, axes = np.linalg.eigh((basis @ products.T + products @ basis.T) / 2)
        slopes = np.maximum(0, np.abs(axes.T @ (basis @ first)) - slope_error)
        # Like the verifier's, this is a test of first order: a curvature only tells how far a slope lasts.
        with np.errstate(over="ignore"):
            gain = (slopes**2 / np.maximum(np.abs(curvatures), np.finfo(float).tiny)).sum() / 2
        if gain > allowed:
            return False
    return bool(allowed >= 0)
