"""Derivatives of a function that gives none, from points that all lie within the bounds."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ._arrays import Array, Indices
from ._layout import Layout

# It balances the truncation of a second-order formula against rounding (Nocedal and Wright, 2006, section 8.1).
RELATIVE_STEP = float(np.finfo(float).eps) ** (1 / 3)
# A complex step subtracts nothing, so it may be small enough to leave no truncation error.
_COMPLEX_STEP = 1e-30


class OutOfTime(Exception):
    """The time limit passed while a derivative was being differenced."""


@dataclass
class Deadline:
    """One derivative may take thousands of calls, during which the library cannot look at its clock."""

    at: float = math.inf
    """By time.monotonic()."""
    missed: bool = False

    def check(self) -> None:
        if time.monotonic() > self.at:
            self.missed = True
            raise OutOfTime


def _group_columns(rows: Indices, columns: Indices, n: int) -> Indices:
    """Numbers the columns so that two of one number share no row (Curtis, Powell and Reid, 1974)."""
    rows_of: list[list[int]] = [[] for _ in range(n)]
    for row, column in zip(rows.tolist(), columns.tolist(), strict=True):
        rows_of[column].append(row)
    taken: dict[int, int] = {}  # for each row, a bit for each group that has an entry there
    groups = np.zeros(n, np.int64)
    for column, own in enumerate(rows_of):
        forbidden = 0
        for row in own:
            forbidden |= taken.get(row, 0)
        free = ~forbidden & (forbidden + 1)
        groups[column] = free.bit_length() - 1
        for row in own:
            taken[row] = taken.get(row, 0) | free
    return groups


class Differences:
    """A Jacobian's entries, as laid out. Those of a fixed variable are NaN, since it cannot be moved."""

    def __init__(self, lower: Array, upper: Array, step: Array, layout: Layout, deadline: Deadline) -> None:
        self._deadline = deadline
        self._lower, self._upper, self._step = lower, upper, step
        self._bounded = bool(np.isfinite(lower).any() or np.isfinite(upper).any())
        self._typical = np.minimum(1, upper - lower)  # narrow bounds tell that a variable's scale is small
        self._rows, self._columns, self._height = layout.rows, layout.columns, layout.shape[0]
        self._members: Sequence[int | Indices] = range(lower.size)
        self._sources = self._columns
        if not layout.dense:
            groups = _group_columns(self._rows, self._columns, lower.size)
            self._members = [np.flatnonzero(groups == k) for k in range(groups.max() + 1)]
            self._sources = groups[self._columns]

    def central(self, function: Callable[[Array], Any], x: Array, here: Array) -> Array:
        """Second order: central, but one-sided beside a bound or where the function is undefined on one side."""
        step = self._step * np.maximum(self._typical, np.abs(x))
        near, far = x - step, x + step
        if self._bounded:
            cramped = (near < self._lower) | (far > self._upper)
            if cramped.any():
                toward = np.where(self._upper - x >= x - self._lower, 2 * step, -2 * step)
                far = np.where(cramped, np.clip(x + toward, self._lower, self._upper), far)
                near = np.where(cramped, (x + far) / 2, near)
        at_near, at_far = self._sample(function, x, near), self._sample(function, x, far)
        slopes = self._slopes(x, here, (near, at_near), (far, at_far))
        if np.isfinite(slopes).all() or np.array_equal(np.isfinite(at_near), np.isfinite(at_far)):
            return slopes
        for undefined, point, other in ((at_near, near, far), (at_far, far, near)):
            moved = self._columns[~np.isfinite(undefined)]
            point[moved] = (x[moved] + other[moved]) / 2
        return self._slopes(x, here, (near, self._sample(function, x, near)), (far, self._sample(function, x, far)))

    def complex_step(self, function: Callable[[Any], Any], x: Array) -> Array:
        """The imaginary part of f(x + ih), over h (Squire and Trapp, 1998)."""
        return np.asarray(self._sample(function, x.astype(complex), x + 1j * _COMPLEX_STEP).imag / _COMPLEX_STEP)

    def _sample(self, function: Callable[[Any], Any], x: Any, moved: Any) -> Any:
        """For each entry, its row's value where its column's group has been moved."""
        samples = np.empty((len(self._members), self._height), x.dtype)
        for group, members in enumerate(self._members):
            self._deadline.check()
            point = x.copy()
            point[members] = moved[members]
            samples[group] = function(point)
        return samples[self._sources, self._rows]

    def _slopes(self, x: Array, here: Array, near: tuple[Array, Array], far: tuple[Array, Array]) -> Array:
        """At x, of the parabola through the three points."""
        a, b = (near[0] - x)[self._columns], (far[0] - x)[self._columns]
        base = here[self._rows]
        with np.errstate(all="ignore"):
            slopes: Array = ((near[1] - base) * (b / a) - (far[1] - base) * (a / b)) / (b - a)
        return slopes
