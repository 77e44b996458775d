"""An objective and constraints as one problem. The library's FunctionProblem reads and calls this by name."""

from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from ._arrays import Array, Indices, Matrix
from ._differences import Domain, OutOfTime
from ._function import Function, LinearFunction
from ._layout import Layout

_GRADIENTS_KEPT = 11


@dataclass(frozen=True)
class Constraint:
    name: str
    function: Function | LinearFunction
    lower: Array
    upper: Array


def _split(array: Array, sizes: list[int]) -> list[Array]:
    """Views, not copies."""
    return [array[end - size : end] for size, end in zip(sizes, accumulate(sizes), strict=True)]


class Functions:
    """The library writes `x` and `weights`, calls an update, and reads the arrays that this has filled.

    The solver and the verifier may ask for one point twice, but the user's functions hear of it once. A derivative
    that the deadline cuts short is NaN.
    """

    def __init__(self, domain: Domain, objective: Function, constraints: list[Constraint]) -> None:
        self.objective, self.domain, self.deadline = objective, domain, domain.deadline
        self._constraints = [each for each in constraints if each.function.m > 0]
        self._functions: list[Function | LinearFunction] = [objective, *(each.function for each in self._constraints)]
        self.nonlinear = [function for function in self._functions if isinstance(function, Function)]
        self._needs_values = any(function.jacobian_source != "given" for function in self.nonlinear)
        self.gradient_calls = self.hessian_calls = 0
        self.products: Callable[[Array, Array], Array] | None = None
        """The objective's Hessian at x, times a vector."""

        sizes = [function.m for function in self._functions]
        self.start, self.lower, self.upper = domain.start, domain.lower, domain.upper
        self.constraint_lower = np.concatenate([np.empty(0), *(each.lower for each in self._constraints)])
        self.constraint_upper = np.concatenate([np.empty(0), *(each.upper for each in self._constraints)])
        self.linear = np.array([isinstance(each, LinearFunction) for each in self._functions], float).repeat(sizes)[1:]
        self.x = domain.start.copy()

        # In each of these arrays, the objective's part comes first.
        self._values = np.concatenate([function.at_start for function in self._functions])
        self._weights = np.empty(self._values.size)
        self.constraints, self.weights = self._values[1:], self._weights[1:]
        self._valued = list(zip(self._functions, _split(self._values, sizes), strict=True))
        self._weighted = list(zip(self._functions, _split(self._weights, sizes), strict=True))
        self._valued_at, self._differentiated_at = self.x.tobytes(), b""
        self._entries: list[Array] = []
        self._all_entries = np.empty(0)
        self._jacobian_places = (np.empty(0, np.int64), np.empty(0, np.int64))
        self._last_whole = (b"", self._all_entries)
        self.gradient = self.jacobian = self.hessian = np.empty(0)
        self._hessian_layout: Layout | None = None
        self.history: deque[tuple[bytes, bytes]] = deque(maxlen=_GRADIENTS_KEPT)
        """The last points and gradients, if there are no constraints."""

    def lay_out_jacobian(self) -> tuple[Indices, Indices]:
        layouts = [function.layout for function in self._functions]
        firsts = accumulate((function.m for function in self._functions), initial=-1)
        rows = np.concatenate([layout.rows + first for layout, first in zip(layouts, firsts, strict=False)])
        entries, n = np.empty(rows.size), self.x.size
        self._entries = _split(entries, [layout.rows.size for layout in layouts])
        self._all_entries, self._last_whole = entries, (b"", entries)
        self.gradient, self.jacobian, self._differentiated_at = entries[:n], entries[n:], b""
        self._jacobian_places = rows[n:], np.concatenate([layout.columns for layout in layouts])[n:]
        return self._jacobian_places

    def lay_out_hessian(self) -> tuple[Indices, Indices] | None:
        if not all(function.hessian_source for function in self.nonlinear):
            return None
        if self._hessian_layout is None:
            self._hessian_layout = Layout((self.x.size, self.x.size), symmetric=True)
            self._hessian_layout.fill_if_small()
            if not self._hessian_layout.dense:
                # Weights that are unrelated to each other, so that no entry cancels.
                self._weights[:] = np.random.default_rng(0).uniform(1, 2, self._weights.size)
                with suppress(OutOfTime):
                    self._hessian_layout.include(self._hessian_terms(self.start))
        self.hessian = np.empty(self._hessian_layout.rows.size)
        return self._hessian_layout.rows, self._hessian_layout.columns

    def update_values(self) -> float:
        at = self.x.tobytes()
        if at != self._valued_at:
            for function, values in self._valued:
                function.write_values(self.x, values)
            self._valued_at = at
        return self._values.item(0)

    def update_gradients(self) -> bool:
        """Returns whether the deadline has been missed, as update_hessian does."""
        at = self.x.tobytes()
        if at != self._differentiated_at:
            if self._needs_values:
                self._difference_gradients(at)
            else:
                self._write_gradients()
            self._differentiated_at = at
            if not self._constraints:
                self.history.append((at, self.gradient.tobytes()))
        return self.deadline.missed

    def update_hessian(self, objective_weight: float) -> bool:
        assert self._hessian_layout is not None
        self._weights[0] = objective_weight
        try:
            self.hessian[:] = self._hessian_layout.values(self._hessian_terms(self.x))
        except OutOfTime:
            self.hessian[:] = np.nan
        return self.deadline.missed

    @property
    def has_products(self) -> bool:
        return self.products is not None and self.nonlinear == [self.objective]

    def product(self, objective_weight: float, v: Array) -> Array:
        assert self.products is not None
        self.hessian_calls += 1
        return objective_weight * self.products(self.x, v)

    def visit(self, x: Array) -> None:
        """Brings the values and first derivatives to x, as the library would."""
        self.x[:] = x
        self.update_values()
        self.update_gradients()

    def parts(self, y: Array | None = None) -> list[tuple[Function, Array, Array]]:
        """Each nonlinear function, a copy of its values, and its weights in the Lagrangian f - y'c."""
        self.update_values()
        self._weights[0], self._weights[1:] = 1, 1 if y is None else -y
        return [
            (function, values.copy(), weights.copy())
            for (function, values), (_, weights) in zip(self._valued, self._weighted, strict=True)
            if isinstance(function, Function)
        ]

    def calibrate(self, x: Array, reach: float) -> bool:
        """As Function.calibrate, for each."""
        self.x[:] = x
        changes = [function.calibrate(x, values, reach) for function, values, _ in self.parts()]
        if self._needs_values:
            self._differentiated_at = b""
        return any(changes)

    def noise(self) -> Array:
        """Of the objective, and then of each constraint."""
        return np.concatenate(
            [each.noise if isinstance(each, Function) else np.zeros(each.m) for each in self._functions]
        )

    def jacobian_matrix(self) -> Matrix:
        from scipy.sparse import csr_array

        return csr_array((self.jacobian, self._jacobian_places), shape=(self.constraints.size, self.x.size))

    def constraint_name(self, row: int) -> str:
        for constraint in self._constraints:
            if row < constraint.function.m:
                break
            row -= constraint.function.m
        return constraint.name if constraint.function.m == 1 else f"{constraint.name}, row {row},"

    def _write_gradients(self) -> None:
        self.gradient_calls += 1
        for (function, values), entries in zip(self._valued, self._entries, strict=True):
            function.write_jacobian(self.x, values, entries)

    def _difference_gradients(self, at: bytes) -> None:
        """Keeps the last that were finished, since the verifier will ask for them after the deadline."""
        self.update_values()
        try:
            self._write_gradients()
            self._last_whole = (at, self._all_entries.copy())
        except OutOfTime:
            self._all_entries[:] = self._last_whole[1] if at == self._last_whole[0] else np.nan

    def _hessian_terms(self, x: Array) -> list[Matrix]:
        """Copies, since two functions may return one array."""
        self.hessian_calls += 1
        return [each.hessian(x, weights).copy() for each, weights in self._weighted if isinstance(each, Function)]
