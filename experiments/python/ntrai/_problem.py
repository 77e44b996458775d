"""A model, read and compiled, with its values and derivatives."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core, _options, _pyomo
from ._arrays import Array, Indices, vector

if TYPE_CHECKING:
    from scipy.sparse import csr_array


class _Rows:
    """Puts values that come in the order of a pattern into compressed rows."""

    def __init__(self, rows: Indices, columns: Indices, sources: Indices, shape: tuple[int, int]) -> None:
        order = np.lexsort((columns, rows))
        self._sources = sources[order]
        self._columns = columns[order].astype(np.int32)  # which SciPy's factorizations want
        self._starts = np.searchsorted(rows[order], np.arange(shape[0] + 1)).astype(np.int32)
        self._shape = shape

    def fill(self, values: Array) -> csr_array:
        from scipy.sparse import csr_array

        return csr_array((values[self._sources], self._columns.copy(), self._starts.copy()), shape=self._shape)


@dataclass(frozen=True)
class _Recipe:
    """How to read a problem again."""

    model: str
    """A bundled name, an absolute path, or the name of one of `files`."""
    files: dict[str, bytes]
    keys: _options.Keys
    relax_integers: bool
    lift_kinks: bool


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Problem:
    """Minimize, or maximize, f(x) with constraint_lower <= c(x) <= constraint_upper and lower <= x <= upper.

    `load` makes one. A function that is undefined at x gives NaN or infinity there. A pickled problem is
    read again from its file.
    """

    name: str
    maximize: bool
    x0: Array
    lower: Array
    upper: Array
    constraint_lower: Array
    constraint_upper: Array
    variable_names: tuple[str, ...]
    constraint_names: tuple[str, ...]
    _model: _core.Model
    _origin: _pyomo.Written | None
    _recipe: _Recipe

    @property
    def n(self) -> int:
        """The number of variables."""
        return len(self.variable_names)

    @property
    def m(self) -> int:
        """The number of constraints."""
        return len(self.constraint_names)

    def objective(self, x: ArrayLike) -> float:
        """f(x), with the sign that the model gives it."""
        return self._model.values(vector(x, "x", self.n))[0]

    def constraints(self, x: ArrayLike) -> Array:
        """c(x)."""
        return self._model.values(vector(x, "x", self.n))[1]

    def gradient(self, x: ArrayLike) -> Array:
        """The gradient of f."""
        return self._model.gradients(vector(x, "x", self.n))[0]

    def jacobian(self, x: ArrayLike) -> csr_array:
        """The m by n Jacobian of c. Its pattern is the same at each x."""
        return self._jacobian_rows.fill(self._model.gradients(vector(x, "x", self.n))[1])

    def hessian(self, x: ArrayLike, weights: ArrayLike | None = None, objective_weight: float = 1.0) -> csr_array:
        """Both triangles of the Hessian of objective_weight f + the sum of weights[i] c[i]; by default, of f."""
        factors = np.zeros(self.m) if weights is None else vector(weights, "weights", self.m)
        return self._hessian_rows.fill(self._model.hessian(vector(x, "x", self.n), objective_weight, factors))

    def __repr__(self) -> str:
        return f"<ntrai.Problem {self.name}: {self.n} variables, {self.m} constraints>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _read_again, (self._recipe, self._signature())

    def _signature(self) -> Array:
        """Numbers that tell it from the problem of a file that has since been changed."""
        x = np.clip(self.x0 + (1 + np.abs(self.x0)) * (2 + np.sin(np.arange(self.n))) / 100, self.lower, self.upper)
        limits = (self.lower, self.upper, self.constraint_lower, self.constraint_upper)
        return np.hstack([self.maximize, self.x0, *limits, *self._model.values(self.x0), *self._model.values(x)])

    @cached_property
    def _jacobian_rows(self) -> _Rows:
        rows, columns = (part.astype(np.int64) for part in self._model.jacobian_pattern())
        return _Rows(rows, columns, np.arange(rows.size), (self.m, self.n))

    @cached_property
    def _hessian_rows(self) -> _Rows:
        rows, columns = (part.astype(np.int64) for part in self._model.hessian_pattern())
        below = np.flatnonzero(rows != columns)
        sources = np.append(np.arange(rows.size), below)
        return _Rows(np.append(rows, columns[below]), np.append(columns, rows[below]), sources, (self.n, self.n))


def load(
    model: str | os.PathLike[str] | Any,
    parameters: Mapping[str, float] | None = None,
    *,
    relax_integers: bool = False,
    lift_kinks: bool = True,
) -> Problem:
    """Reads a bundled name, a .mod, .nl or .SIF file, or a Pyomo model.

    `parameters` sets the model's own, as in {"N": 1000}, and the two switches are those of a study file. Raises
    InputError, with the file, line and cause.
    """
    keys = _options.assignments({f"model.{name}": value for name, value in (parameters or {}).items()})
    return read(model, keys, bool(relax_integers), bool(lift_kinks))


def read(model: object, keys: _options.Keys, relax_integers: bool = False, lift_kinks: bool = True) -> Problem:
    origin = None
    if isinstance(model, str | os.PathLike):
        loaded = _core.Model(model, keys, relax_integers, lift_kinks)
        where = os.path.expanduser(os.fsdecode(model))
        recipe = _Recipe(
            os.path.abspath(where) if os.path.isfile(where) else where, {}, keys, relax_integers, lift_kinks
        )
    elif _pyomo.is_model(model):
        with _pyomo.written(model) as origin:
            loaded = _core.Model(origin.path, keys, relax_integers, lift_kinks)
        recipe = _Recipe(origin.path.name, origin.files, keys, relax_integers, lift_kinks)
    else:
        raise _core.InputError(f"a model is a bundled name, a path or a Pyomo model, not {model!r:.80}")
    facts = loaded.describe()
    for warning in facts.pop("warnings"):
        warnings.warn(warning, stacklevel=3)
    for key, value in facts.items():
        if isinstance(value, list):
            facts[key] = tuple(value)
        elif isinstance(value, np.ndarray):
            value.flags.writeable = False  # a change would not reach the solver
    return Problem(**facts, _model=loaded, _origin=origin, _recipe=recipe)


def _read_again(recipe: _Recipe, signature: Array) -> Problem:
    from tempfile import TemporaryDirectory

    with TemporaryDirectory() if recipe.files else nullcontext("") as folder:
        for name, content in recipe.files.items():
            Path(folder, name).write_bytes(content)
        problem = read(os.path.join(folder, recipe.model), recipe.keys, recipe.relax_integers, recipe.lift_kinks)
    now = problem._signature()
    if now.shape != signature.shape or not np.allclose(now, signature, rtol=1e-9, atol=1e-12, equal_nan=True):
        raise _core.InputError(f"{recipe.model} has changed since the problem was pickled: load it again")
    return replace(problem, _recipe=recipe)
