"""The noise in a function's values, from a table of their differences (Moré and Wild, 2011: ECnoise)."""

from collections.abc import Callable
from functools import cache
from itertools import product

import numpy as np

from ._arrays import Array

EPSILON = float(np.finfo(float).eps)

# Unevenly spaced, unlike theirs: a straight line that is rounded at even places can be exactly straight.
_PLACES = np.array([-4, -3.137, -1.931, -1.089, 0, 0.877, 2.071, 2.903, 4])
_ORDERS = (4, 5, 6)
_MOST_SPREAD = 4  # between the levels of three orders in a row, if all three show only noise
_RESPACING = 30
_MOST_TABLES = 8
# Noise of this share of the values may be the function's own shape, seen from too far away.
_SUSPECT_SHARE = 0.01
_SMOOTH_DROP = 1e-4


def _direction(n: int) -> Array:
    """It shares no symmetry with any function, and moves every variable."""
    waves = np.sin(np.arange(1.0, n + 1))
    return np.asarray(waves + np.sign(waves) / 2)


@cache
def _weights(order: int) -> Array:
    """A row for each divided difference of this order, scaled so that noise keeps its standard deviation."""
    weights = np.eye(_PLACES.size)
    for k in range(1, order + 1):
        weights = np.diff(weights, axis=0) / (_PLACES[k:] - _PLACES[:-k])[:, np.newaxis]
    return np.asarray(weights / np.linalg.norm(weights, axis=1, keepdims=True))


def _levels(table: Array) -> Array:
    """For each order and each column, the deviation of a noise that would give these differences."""
    return np.array([np.sqrt(np.mean((_weights(k) @ (table - table[0])) ** 2, axis=0)) for k in _ORDERS])


def _shows_noise(table: Array, levels: Array, rounding: Array) -> bool:
    """The differences of a smooth function fall or grow with their order, or keep their sign."""
    sizes = np.linalg.norm(np.maximum(levels, rounding), axis=1)
    column = table[:, np.argmax(levels[0])]
    differences = _weights(_ORDERS[0]) @ (column - column[0])
    turns = differences.min() < 0 < differences.max() or sizes[0] <= _MOST_SPREAD * np.linalg.norm(rounding)
    return bool(turns and sizes.max() <= _MOST_SPREAD * sizes.min() and not _shows_kink(column))


def _shows_kink(column: Array) -> bool:
    """The second differences are level but for inner bumps of one sign. Noise, or a jump, bends both ways."""
    bends = np.diff(np.diff(column) / np.diff(_PLACES)) / (_PLACES[2:] - _PLACES[:-2])
    ordered = np.sort(bends)
    spreads = ordered[2:] - ordered[:-2]
    bends -= ordered[np.argmin(spreads) + 1]  # the middle of the three that are most alike
    sizes, turn = np.abs(bends), abs(bends.sum())
    clear = turn > max(0.8 * sizes.sum(), 200 * spreads.min(), 1e3 * EPSILON * np.abs(column).max())
    return bool(clear and 0 < np.argmax(sizes) < sizes.size - 1)


def _table(function: Callable[[Array], Array], x: Array, spacing: Array, lower: Array, upper: Array) -> Array:
    """A row of values for each point on a line through x, or beside it where a bound is near."""
    move = np.minimum(spacing, (upper - lower) / 12) * _direction(x.size)
    room = _PLACES[-1] * np.abs(move)
    centre = np.minimum(np.maximum(x, lower + room), upper - room)
    return np.array([function(np.clip(centre + place * move, lower, upper)) for place in _PLACES])


def has_kink(function: Callable[[Array], Array], x: Array, spacing: Array, lower: Array, upper: Array) -> bool:
    """Whether a slope jumps within about two spacings of x."""
    suspects = None
    for factor in (1, 1.7, 4.3):  # rounding can look like a kink, but not at each spacing
        table = _table(function, x, factor * spacing, lower, upper)
        defined = np.flatnonzero(np.isfinite(table).all(axis=0)).tolist()
        suspects = {k for k in defined if (suspects is None or k in suspects) and _shows_kink(table[:, k])}
        if not suspects:
            return False
    return True


def measure_noise(
    function: Callable[[Array], Array], x: Array, here: Array, spacing: Array, lower: Array, upper: Array
) -> Array:
    """The standard deviation of each value's noise near x, and at least its rounding error.

    The points lie on a line, about `spacing` apart. That widens while the values repeat, and narrows while the
    function's own shape hides the noise.
    """
    widest = np.minimum(np.maximum(1, np.abs(x)) / 100, (upper - lower) / 12)
    suspect: Array | None = None
    last: Array = EPSILON / 2 * np.abs(here)
    widened = narrowed = False
    for _ in range(_MOST_TABLES):
        table = _table(function, x, np.minimum(spacing, widest), lower, upper)
        if np.isfinite(table).all():
            size = np.abs(table).max(axis=0)
            levels, rounding = _levels(table), EPSILON / 2 * size
            repeats = 2 * np.count_nonzero(np.diff(table, axis=0).any(axis=1)) <= _PLACES.size
            repeats = repeats and np.linalg.norm(np.ptp(table, axis=0)) <= _SUSPECT_SHARE * np.linalg.norm(size)
            if repeats and narrowed:  # so what the last table showed was rounding
                return last if suspect is None else suspect
            if repeats and (spacing < widest).any():
                spacing, widened = spacing * _RESPACING, True
                continue
            if _shows_noise(table, levels, rounding):
                noise: Array = np.maximum(levels[0], rounding)
                if suspect is not None and np.linalg.norm(noise) < _SMOOTH_DROP * np.linalg.norm(suspect):
                    return noise
                if suspect is None and (widened or np.linalg.norm(noise) <= _SUSPECT_SHARE * np.linalg.norm(size)):
                    return noise
                suspect = noise if suspect is None else suspect
            last = np.maximum(levels[0], rounding) if _shows_kink(table[:, np.argmax(levels[0])]) else rounding
        spacing, narrowed = np.minimum(spacing, widest) / _RESPACING, True
    return EPSILON / 2 * np.abs(here) if suspect is None else suspect


def beyond_jump(
    function: Callable[[Array], Array],
    x: Array,
    value: float,
    noise: float,
    moves: list[Array],
    lower: Array,
    upper: Array,
) -> Array | None:
    """A point one of the `moves` from x, if a scalar function is smooth there but has jumped up on the way."""
    least_contrast = 100
    for move, way in product(moves, (1, -1)):
        points = [np.clip(x + way * k * move * _direction(x.size), lower, upper) for k in (1, 2, 3)]
        first, second, third = (function(point.copy()).item() for point in points)
        jump, bend = 2 * first - second - value, abs(first - 2 * second + third)
        if jump > least_contrast * max(noise, bend):
            return points[0]
    return None
