"""What the library calls around each method of a strategy: it makes the arguments, and checks the answer.

A check takes `who`, as in "Dogleg.minimize", and the answer. Whether a number is in its range is for the loop to say,
as it is for a strategy in C++.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from numbers import Real
from typing import Any, NoReturn

import numpy as np

from . import _options
from ._arrays import Array, matrix, vector
from ._core import InputError
from ._models import QuadraticModel
from ._record import lend
from ._results import Ending, Estimate, PenaltyTerm, Proposal, Subproblem, Verdict
from ._state import Attempt, Formulation, Point, Region, State, Trial
from ._strategy import Strategy

__all__ = ["Attempt", "Formulation", "Point", "QuadraticModel", "State", "Subproblem", "Trial", "lend"]

_FLAGS = ("interior", "negative_curvature", "may_be_saddle", "frozen", "regularized")


class Unwinding(BaseException):
    """Leaves a strategy's method when the library has thrown beneath it. `except Exception` does not catch it."""


def columns_of(instance: Strategy) -> list[tuple[str, float]]:
    return [(str(name), float(value)) for name, value in instance.columns().items()]


def defines(instance: Strategy, method: str) -> bool:
    owner = next(base for base in type(instance).__mro__ if method in vars(base))
    return Strategy not in owner.__bases__ and callable(getattr(instance, method))


def declares(instance: Strategy, name: str) -> bool:
    value = getattr(instance, name)
    if not is_flag(value):
        raise InputError(f"{type(instance).__name__}.{name} must be True or False, not {value!r:.80}")
    return bool(value)


def is_flag(value: object) -> bool:
    return isinstance(value, bool | np.bool_)


def contiguous(value: object, name: str, size: int) -> Array:
    return np.ascontiguousarray(vector(value, name, size))


def _refuse(who: str, answer: object, wanted: str) -> NoReturn:
    raise InputError(f"{who} returned {answer!r:.80}, but must return {wanted}")


def _number(who: str, name: str, value: object) -> float:
    if not isinstance(value, Real):
        raise InputError(f"the {name} that {who} returned must be a number, not {value!r:.80}")
    return float(value)


def _flag(who: str, name: str, value: object) -> bool:
    if not is_flag(value):
        raise InputError(f"`{name}` in what {who} returned must be True or False, not {value!r:.80}")
    return bool(value)


def _part(who: str, name: str, value: object, size: int) -> Array | None:
    return None if value is None else contiguous(value, f"`{name}` in what {who} returned", size)


def array(who: str, answer: object, size: int, otherwise: str = "") -> Array:
    if answer is None or dataclasses.is_dataclass(answer):
        _refuse(who, answer, f"an array of {size} numbers{otherwise}")
    return contiguous(answer, f"what {who} returned", size)


def term(who: str, answer: object) -> tuple[float, float]:
    if not isinstance(answer, PenaltyTerm):
        _refuse(who, answer, "PenaltyTerm(stiffness, cap)")
    return _number(who, "stiffness", answer.stiffness), _number(who, "cap", answer.cap)


def verdict(who: str, answer: object, ratio: float, agreement: float) -> tuple[bool, float, float, bool, bool]:
    if is_flag(answer):
        return bool(answer), ratio, agreement, False, False
    if not isinstance(answer, Verdict):
        _refuse(who, answer, "True or False, or a Verdict")
    accepted, marks, returns = (_flag(who, name, getattr(answer, name)) for name in ("accepted", "marks", "returns"))
    if returns if accepted else marks:
        raise InputError(f"{who}: only a Verdict that accepts can mark, and only one that rejects can return")
    ratio = ratio if answer.ratio is None else _number(who, "ratio", answer.ratio)
    agreement = agreement if answer.agreement is None else _number(who, "agreement", answer.agreement)
    return accepted, ratio, agreement, marks, returns


def proposal(who: str, answer: object, n: int, m: int) -> Proposal:
    if not isinstance(answer, Proposal):
        return Proposal(array(who, answer, n, ", or a Proposal"))
    checked: dict[str, Any] = {"multipliers": _part(who, "multipliers", answer.multipliers, m)}
    for name in ("length", "fraction", *_FLAGS):
        if (value := getattr(answer, name)) is not None:
            checked[name] = (_flag if name in _FLAGS else _number)(who, name, value)
    if not 0 < checked.get("fraction", 1) <= 1 or checked.get("length", 0) < 0:
        raise InputError(f"{who}: a Proposal's fraction must lie in (0, 1], and its length cannot be negative")
    return Proposal(contiguous(answer.step, f"`step` in what {who} returned", n), **checked)


def scaled_proposal(who: str, answer: object, n: int) -> Proposal:
    for name in ("multipliers", "length", "fraction", "interior", "frozen"):
        if isinstance(answer, Proposal) and getattr(answer, name) is not None:
            raise InputError(f"{who} set `{name}`, which a QuadraticStep works out: leave it out, or derive from Step")
    return proposal(who, answer, n, 0)


def estimate(who: str, answer: object, m: int) -> tuple[Array | None, Array | None]:
    if not isinstance(answer, Estimate):
        return array(who, answer, m, ", or an Estimate"), None
    return _part(who, "multipliers", answer.multipliers, m), _part(who, "shift", answer.shift, m)


def factors(who: str, answer: object, m: int) -> tuple[float, Array]:
    if not isinstance(answer, tuple) or len(answer) != 2:
        _refuse(who, answer, "a pair: the objective's factor, and an array of the constraints'")
    return _number(who, "factor", answer[0]), contiguous(answer[1], f"the array that {who} returned", m)


def region(who: str, answer: object, n: int) -> tuple[object, ...]:
    if not isinstance(answer, Region):
        _refuse(who, answer, "a Region")
    parts = (_part(who, name, getattr(answer, name), n) for name in ("scale", "curvature", "lower", "upper"))
    return *parts, _flag(who, "damped", answer.damped)


def placement(who: str, answer: object, n: int) -> tuple[Array, float, float]:
    if not isinstance(answer, tuple):
        return array(who, answer, n), 1.0, 1.0
    if len(answer) not in (2, 3) or np.ndim(answer[0]) == 0:
        _refuse(who, answer, "the array x, or (x, damping), or (x, damping, intact)")
    return array(who, answer[0], n), _number(who, "damping", answer[1]), _number(who, "intact part", answer[-1])


def ending(who: str, answer: object) -> tuple[str, str]:
    if not isinstance(answer, Ending):
        _refuse(who, answer, "Ending(status, reason), or None")
    return str(answer.status), str(answer.reason)


def keys(who: str, answer: object) -> list[tuple[str, str]]:
    if not isinstance(answer, Mapping):
        _refuse(who, answer, "a dict of a study file's keys")
    return [(str(key), _options.text(value)) for key, value in answer.items()]


class Layout:
    """The pattern of H for a run, from what Hessian.pattern has returned."""

    def __init__(self, who: str, answer: Any, n: int, rank: object) -> None:
        if not isinstance(rank, int) or rank < 0:
            raise InputError(f"the rank of a Hessian must be an integer of at least 0, not {rank!r:.80}")
        if answer is None:
            _refuse(who, answer, "a matrix")
        given = matrix(answer, f"what {who} returned", (n, n))
        rows, columns = given.nonzero() if isinstance(given, np.ndarray) else (given.tocoo().row, given.tocoo().col)
        self.n, self.rank = n, rank
        self.places = np.unique(np.maximum(rows, columns).astype(np.int64) * n + np.minimum(rows, columns))
        self.entries = np.ascontiguousarray(np.transpose(np.divmod(self.places, max(n, 1))), dtype=np.intc)


def curvature(who: str, answer: Any, layout: Layout) -> tuple[Array, Array, Array]:
    """The values on the pattern, the signs and the terms."""
    signs, terms = np.ones(0), np.ones((0, layout.n))
    if layout.rank > 0:
        if not isinstance(answer, tuple) or len(answer) != 3:
            _refuse(who, answer, "(matrix, terms, signs), as its rank is not 0")
        terms = np.ascontiguousarray(matrix(answer[1], f"`terms` in what {who} returned", (layout.rank, layout.n)))
        signs = contiguous(answer[2], f"`signs` in what {who} returned", layout.rank)
        if np.any(abs(signs) != 1):
            raise InputError(f"each sign that {who} returned must be 1 or -1")
        answer = answer[0]
    if answer is None or callable(answer):
        _refuse(who, answer, "a matrix, unless gives_products is set")
    return _values(who, matrix(answer, f"what {who} returned", (layout.n, layout.n)), layout), signs, terms


def _values(who: str, given: Any, layout: Layout) -> Array:
    from scipy.sparse import coo_array

    rounding = 1e-8
    with np.errstate(invalid="ignore"):  # the loop reports an entry that is not finite
        entries = coo_array(given, dtype=float, copy=True)
        entries.sum_duplicates()
        if entries.nnz and abs(entries - entries.T).max() > rounding * abs(entries).max():
            raise InputError(f"the matrix that {who} returned is not symmetric: give both triangles")
    lower = (entries.row >= entries.col) & (entries.data != 0)
    places = entries.row[lower].astype(np.int64) * layout.n + entries.col[lower]
    if (outside := places[~np.isin(places, layout.places)]).size:
        row, column = divmod(int(outside[0]), layout.n)
        raise InputError(f"{who} returned an entry at ({row}, {column}), which its pattern() lacks")
    values = np.zeros(len(layout.places))
    values[np.searchsorted(layout.places, places)] = entries.data[lower]
    return values
