"""Derivatives of a function that gives none, from points that all lie within the bounds."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ._arrays import Array, Indices
from ._layout import Layout
from ._noise import EPSILON

# It balances the truncation of a second-order formula against rounding (Nocedal and Wright, 2006, section 8.1).
RELATIVE_STEP = EPSILON ** (1 / 3)
# Likewise for a first-order formula, as a part of that step.
_FORWARD_PART = EPSILON ** (1 / 2) / RELATIVE_STEP
# A complex step subtracts nothing, so it may be small enough to leave no truncation error.
_COMPLEX_STEP = 1e-30
# The verifier comes back to a point after it has looked at two others.
_POINTS_KEPT = 3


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


@dataclass(frozen=True)
class Domain:
    """The bounds on x, the start moved to within them, and the time after which no derivative is differenced."""

    start: Array
    lower: Array
    upper: Array
    deadline: Deadline = field(default_factory=Deadline)

    @cached_property
    def typical(self) -> Array:
        """A first guess at each variable's scale: 1, unless a small start or narrow bounds tell of less."""
        start = np.abs(self.start)
        typical: Array = np.minimum(np.where(start > 0, np.minimum(start, 1), 1), self.upper - self.lower)
        return typical

    @cached_property
    def bounded(self) -> bool:
        return bool(np.isfinite(self.lower).any() or np.isfinite(self.upper).any())

    @cached_property
    def free(self) -> Any:
        """A mask of the variables that are not fixed."""
        return self.lower < self.upper

    def sizes(self, x: Array) -> Array:
        sizes: Array = np.maximum(self.typical, np.abs(x))
        return sizes

    def widest_steps(self, x: Array) -> Array:
        widest: Array = np.minimum(np.maximum(1, np.abs(x)) / 10, (self.upper - self.lower) / 4)
        return widest

    def moved(self, x: Array, step: Array) -> Array:
        """x + step, or the other way where that would pass a bound and there is more room."""
        point: Array = x + step
        if not self.bounded:
            return point
        outside = (point < self.lower) | (point > self.upper)
        inward = np.where(self.upper - x >= x - self.lower, np.abs(step), -np.abs(step))
        return np.where(outside, np.clip(x + inward, self.lower, self.upper), point)


class Parabolas(NamedTuple):
    """For each entry of a Jacobian, how its row changes over two moves of its variable."""

    near: Array
    far: Array
    near_change: Array
    far_change: Array

    def bends(self) -> Array:
        """The second derivatives. The caller silences NumPy's warnings."""
        bends: Array = 2 * (self.far_change / self.far - self.near_change / self.near) / (self.far - self.near)
        return bends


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

    def __init__(self, domain: Domain, layout: Layout, relative_step: Array | float = RELATIVE_STEP) -> None:
        self.domain = domain
        self._relative, self._least = relative_step, relative_step * domain.typical
        self.rows, self.columns, self._height = layout.rows, layout.columns, layout.shape[0]
        self._groups = np.arange(domain.start.size)
        self._members: Sequence[int | Indices] = range(domain.start.size)
        if not layout.dense:
            self._groups = _group_columns(self.rows, self.columns, domain.start.size)
            self._members = [np.flatnonzero(self._groups == k) for k in range(self._groups.max() + 1)]
        self._sources = self._groups[self.columns]
        self._kept: dict[bytes, tuple[Array, Parabolas]] = {}

    def steps(self, x: Array) -> Array:
        steps: Array = np.maximum(self._least, self._relative * np.abs(x))
        return steps

    def adopt(self, steps: Array, x: Array) -> None:
        """Takes these steps at x, and longer ones only where a variable has grown."""
        self._least, self._kept = steps, {}
        self._relative = steps / np.maximum(np.abs(x), np.maximum(steps / RELATIVE_STEP, np.finfo(float).tiny))

    def central(self, function: Callable[[Array], Any], x: Array, here: Array) -> tuple[Array, Parabolas]:
        """The slopes of the parabolas over its own steps, and those. `function` must be the same at each call."""
        at = x.tobytes()
        if at not in self._kept:
            found = self.parabolas(function, x, here, self.steps(x))
            if len(self._kept) == _POINTS_KEPT:
                del self._kept[next(iter(self._kept))]
            self._kept[at] = found
        return self._kept[at]

    def parabolas(
        self, function: Callable[[Array], Any], x: Array, here: Array, step: Array, chosen: Any = None
    ) -> tuple[Array, Parabolas]:
        """Central, but one-sided beside a bound or where the function is undefined on one side.

        With a mask of `chosen` variables, the entries of the others mean nothing.
        """
        near, far = x - step, x + step
        if self.domain.bounded:
            lower, upper = self.domain.lower, self.domain.upper
            cramped = (near < lower) | (far > upper)
            if cramped.any():
                toward = np.where(upper - x >= x - lower, 2 * step, -2 * step)
                far = np.where(cramped, np.clip(x + toward, lower, upper), far)
                near = np.where(cramped, (x + far) / 2, near)
        slopes, fitted = self._fit(function, x, here, near, far, chosen)
        if np.isfinite(slopes).all() or np.array_equal(np.isfinite(fitted.near_change), np.isfinite(fitted.far_change)):
            return slopes, fitted
        for change, point, other in ((fitted.near_change, near, far), (fitted.far_change, far, near)):
            moved = self.columns[~np.isfinite(change)]
            point[moved] = (x[moved] + other[moved]) / 2
        return self._fit(function, x, here, near, far, chosen)

    def forward(self, function: Callable[[Array], Any], x: Array, here: Array, factor: float = 1) -> Array:
        """First order, at half the calls. `factor` multiplies the step."""
        point = self.domain.moved(x, factor * _FORWARD_PART * self.steps(x))
        there = self._sample(function, x, point)
        with np.errstate(all="ignore"):
            slopes: Array = (there - here[self.rows]) / (point - x)[self.columns]
        return slopes

    def complex_step(self, function: Callable[[Any], Any], x: Array) -> Array:
        """The imaginary part of f(x + ih), over h (Squire and Trapp, 1998)."""
        return np.asarray(self._sample(function, x.astype(complex), x + 1j * _COMPLEX_STEP).imag / _COMPLEX_STEP)

    def sums(self, entries: Array) -> Array:
        """Over each column."""
        return np.asarray(np.bincount(self.columns, entries, self._groups.size), np.float64)

    def norms(self, entries: Array) -> Array:
        """Of each column."""
        return np.sqrt(self.sums(entries * entries))

    def _fit(
        self, function: Callable[[Array], Any], x: Array, here: Array, near: Array, far: Array, chosen: Any
    ) -> tuple[Array, Parabolas]:
        at_near, at_far = self._sample(function, x, near, chosen), self._sample(function, x, far, chosen)
        a, b, base = (near - x)[self.columns], (far - x)[self.columns], here[self.rows]
        with np.errstate(all="ignore"):
            at_near -= base
            at_far -= base
            return (at_near * (b / a) - at_far * (a / b)) / (b - a), Parabolas(a, b, at_near, at_far)

    def _sample(self, function: Callable[[Any], Any], x: Any, moved: Any, chosen: Any = None) -> Any:
        """For each entry, its row's value where its column's group has been moved."""
        samples = np.zeros((len(self._members), self._height), x.dtype)
        check = self.domain.deadline.check
        for group in range(len(self._members)) if chosen is None else np.unique(self._groups[chosen]).tolist():
            check()
            members, point = self._members[group], x.copy()
            point[members] = moved[members]
            samples[group] = function(point)
        return samples[self._sources, self.rows]


def second_differences(
    function: Callable[[Array], float], x: Array, steps: Array, noise: float, domain: Domain
) -> Array:
    """A Hessian from n (n + 1) values or a few more, around the nearest point that has room within the bounds.

    The steps grow until each second difference stands well above the noise. A fixed variable's entries are 0.
    """
    most_passes, most_growth, least_margin = 4, 30, 1e4
    widest, free = domain.widest_steps(x), np.flatnonzero(domain.free)
    steps = np.minimum(steps, widest)

    def both_ways(*variables: Any) -> float:
        domain.deadline.check()
        move = np.zeros(x.size)
        move[list(variables)] = steps[list(variables)]
        return sum(function(np.clip(centre + way, domain.lower, domain.upper)) - middle for way in (move, -move))

    for passes_left in reversed(range(most_passes)):
        centre = np.minimum(np.maximum(x, domain.lower + steps), domain.upper - steps)
        middle = function(centre.copy())
        alone = np.array([both_ways(j) for j in free])
        level = max(noise, EPSILON * abs(middle))
        wanted = math.sqrt(level * max(abs(middle), least_margin * level))
        faint = (np.abs(alone) < wanted / most_growth) & (steps[free] < widest[free])
        if not (passes_left and faint.any()):
            break
        growth = np.sqrt(wanted / np.maximum(np.abs(alone[faint]), wanted / most_growth**2))
        steps[free[faint]] = np.minimum(steps[free[faint]] * growth, widest[free[faint]])
    hessian = np.zeros((x.size, x.size))
    for a, i in enumerate(free):
        hessian[i, i] = alone[a] / steps[i] ** 2
        for b, j in enumerate(free[:a]):
            hessian[i, j] = hessian[j, i] = (both_ways(i, j) - alone[a] - alone[b]) / (2 * steps[i] * steps[j])
    return hessian
