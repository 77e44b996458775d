"""One run, on a model."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from . import _core, _options, _tables
from ._arrays import Array, vector
from ._problem import Problem, read

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(slots=True, eq=False)
class Result:
    """The end of a run. The objective, violation and optimality are the verifier's.

    A count is None where a peer does not tell it.
    """

    status: str
    """The word "optimal" if the verifier accepts x; otherwise how the run ended, in the words of runs.csv."""
    reason: str
    x: Array
    y: Array
    """A multiplier for each constraint, in AMPL's sign: the objective's change for a unit of its bound."""
    z: Array
    """The same for each variable's bounds."""
    objective: float
    violation: float
    optimality: float
    iterations: int | None
    evaluations: int | None
    gradients: int | None
    hessians: int | None
    factorizations: int | None
    seconds: float
    trace: DataFrame | None = field(repr=False)
    """A row for the start and for each accepted step, if it was asked for."""
    variable_names: tuple[str, ...] = field(default=(), repr=False)
    constraint_names: tuple[str, ...] = field(default=(), repr=False)


@dataclass(slots=True, eq=False)
class Iterate:
    """What a callback of `solve` is told, at the start and after each accepted step. The fields are a trace's."""

    iteration: int
    evaluations: int
    x: Array
    objective: float
    violation: float
    optimality: float
    radius: float
    penalty: float


def _listener(callback: Callable[[Iterate], object]) -> Callable[..., bool]:
    """What the library calls. It returns whether to go on."""
    if not callable(callback):
        raise _core.InputError(f"callback must be a function of an ntrai.Iterate, not {callback!r:.80}")

    def listen(*fields: Any) -> bool:
        try:
            callback(Iterate(*fields))
        except StopIteration:
            return False
        return True

    return listen


def conclude(ending: tuple[Any, ...]) -> Result:
    """From what the library returns, in which the trace is CSV."""
    result = Result(*ending)
    if ending[-1] is not None:
        result.trace = _tables.frame(ending[-1].encode())
    return result


def solve(
    problem: Problem | str | os.PathLike[str] | Any,
    options: Mapping[str, object] | None = None,
    *,
    x0: ArrayLike | None = None,
    trace: bool = False,
    trace_rejected: bool = False,
    trace_points: bool = False,
    callback: Callable[[Iterate], object] | None = None,
    **keys: object,
) -> Result:
    """Solves a Problem, or whatever `load` takes. An optimal point is also put into a Pyomo model.

    The keys of a study file choose the method: as keywords, or in `options` where they hold a dot, as in
    solve("hs071", {"reference.memory": 5}, reference="grippo"). Bad input raises InputError; any other failure is a
    status.

    `trace_rejected` and `trace_points` each give a trace, with the rejected trials, or with x and the gradient's norm.
    `callback` hears of each iterate, and ends the run by raising StopIteration.
    """
    listener = None if callback is None else _listener(callback)
    parts = bool(trace_rejected), bool(trace_points)
    given = _options.assignments({**options, **keys} if options else keys)
    if not isinstance(problem, Problem):
        of_model = tuple(filter(_options.is_of_model, given))
        given = tuple(key for key in given if key not in of_model)
        _options.method(given)  # a misspelt key should not wait for a large model
        problem = read(problem, of_model)
    start = None if x0 is None else vector(x0, "x0", problem.n)
    result = conclude(
        _core.solve_model(problem._model, _options.method(given), start, bool(trace) or any(parts), *parts, listener)
    )
    result.variable_names = problem.variable_names
    result.constraint_names = problem.constraint_names
    if problem._origin is not None and result.status == "optimal":
        problem._origin.store(result.x, result.y, result.z)
    return result
