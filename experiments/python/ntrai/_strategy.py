"""Strategies written in Python. Each base is the C++ class of its slot, with the same methods."""

from __future__ import annotations

import copy
import inspect
import re
from abc import ABC, abstractmethod
from collections.abc import Mapping, MutableMapping, MutableSequence, MutableSet
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from . import _core, _options
from ._arrays import Array
from ._core import InputError, Merit, MeritParts
from ._fingerprint import fingerprint
from ._parameter import WORD, Parameter


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class State:
    """A copy of a run's state. Its problem is the solver's: a minimization, scaled and presolved."""

    iteration: int
    """Accepted steps so far."""
    rejected: int
    """Trials rejected since the last of them."""
    tolerance: float
    x: Array
    objective: float
    gradient: Array
    constraints: Array
    multipliers: Array
    """Of the Lagrangian f + y'c."""
    infeasibility: float
    """The sum of the amounts by which the constraints pass their bounds."""
    merit: float
    penalty: float
    radius: float
    stationarity: float
    """The largest component of the Lagrangian's projected gradient."""
    violation: float
    """The verifier's measure, on the user's problem."""
    optimality: float
    """Likewise."""


@dataclass(frozen=True, slots=True, kw_only=True, eq=False)
class Trial:
    """A copy of a proposed step. The last four are NaN until it has been evaluated."""

    step: Array
    length: float
    """In the norm of the trust region."""
    radius: float
    """With which it was computed."""
    interior: bool
    """Whether the radius left it whole."""
    predicted: float
    """The merit's decrease in the model."""
    ratio: float
    """The actual over the predicted decrease, from the reference; -inf if a function is undefined there."""
    agreement: float
    """The same from the current merit."""
    objective: float
    infeasibility: float


_MUTABLE = (MutableSequence, MutableMapping, MutableSet, np.ndarray)
_registered: dict[tuple[str, str], tuple[type[Strategy], str]] = {}  # by slot and name: the class and its fingerprint


class Strategy(ABC):  # noqa: B024 (each slot adds the abstract methods)
    """To define a subclass registers it, in place of any earlier one of its name, unless that begins with "_".

    `class MeanOfRecent(Reference)` is named mean-of-recent, unless it says `class ...(Reference, name="mean")`. Its
    docstring's first line is its help. An instance is made for each run, and before __init__ it has its parameters
    and its own copy of each list, dict, set or array of the class.
    """

    name: ClassVar[str]
    _slot: ClassVar[str]

    def __init_subclass__(cls, name: str | None = None) -> None:
        super().__init_subclass__()
        if Strategy in cls.__bases__ or (name is None and cls.__name__.startswith("_")):
            cls.name = cls.__name__  # no strategy's, and not its base's
            return
        hyphenated = re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "-", cls.__name__).lower()
        cls.name = name if name is not None else vars(cls).get("name", hyphenated)
        _check(cls)
        _register(cls, fingerprint(cls, importing=False))

    def columns(self) -> Mapping[str, float]:
        """This strategy's own columns of a trace: the same names at each call."""
        return {}


class Reference(Strategy):
    """The value that a trial's merit must beat. The loop never lets it lie below the current merit."""

    _slot = "reference"
    _window: _core.StateWindow | None = None

    @abstractmethod
    def accept(self, parts: MeritParts, predicted: float, merit: Merit) -> None:
        """Hears of the start, where predicted is 0, and of each accepted iterate."""

    @abstractmethod
    def shift(self, change: MeritParts) -> None:
        """The merit function has changed by this much at the current iterate: add it to each stored value."""

    @abstractmethod
    def value(self, merit: Merit) -> float:
        """The reference, with stored parts priced by merit(parts)."""

    def promised(self) -> float:
        """What the models have promised since the reference was set, if the ratio is to divide by that too."""
        return 0.0

    @property
    def state(self) -> State:
        """The run's state, during a call of the methods above."""
        state = self._window and self._window.look()
        if not isinstance(state, State):
            raise RuntimeError("a rule has a state only while the solver calls its accept, shift, value or promised")
        return state


class Penalty(Strategy):
    """Chooses the weight of the violation, from penalty.initial on. It is cut to penalty.maximum."""

    _slot = "penalty"
    initial: float
    maximum: float

    @abstractmethod
    def next(self, state: State, trial: Trial) -> float:
        """The penalty for the iterate that this trial has just led to."""

    def steer(self, state: State, trial: Trial) -> float:
        """The penalty for a trial that has not been evaluated yet. A larger one has the step computed again."""
        return state.penalty


class Radius(Strategy):
    """Chooses the trust region's radius, from radius.initial on."""

    _slot = "radius"
    shrink: float
    minimum: float
    maximum: float

    @abstractmethod
    def after_accepted(self, state: State, trial: Trial) -> float:
        """The radius at the new iterate. It is cut to radius.minimum and radius.maximum."""

    def after_rejected(self, state: State, trial: Trial) -> float:
        """The radius for another trial. One that is not between 0 and trial.radius gives way to shrink times that."""
        return self.shrink * trial.length


class Acceptance(Strategy):
    """Decides which trials are accepted."""

    _slot = "acceptance"
    threshold: float

    @abstractmethod
    def judge(self, state: State, trial: Trial) -> bool:
        """Whether to accept a trial at which the functions are defined."""

    def start(self, state: State) -> None:
        """At the start, and again whenever past values of the objective have lost their meaning."""

    def moved(self, state: State, trial: Trial) -> None:
        """Hears of the iterate that the last trial has led to."""


def _members(cls: type) -> dict[str, object]:
    return {name: value for base in reversed(cls.__mro__) for name, value in vars(base).items()}


def _parameters(cls: type) -> dict[str, Parameter[Any]]:
    return {name: value for name, value in _members(cls).items() if isinstance(value, Parameter)}


def _check(cls: type[Strategy]) -> None:
    if not isinstance(cls.name, str) or not WORD.fullmatch(cls.name):
        raise InputError(f"{cls.name!r} cannot name a strategy: begin with a letter, and use only a-z, 0-9, - and _")
    # ABC itself looks for them only after __init_subclass__.
    missing = [name for name in dir(cls) if getattr(getattr(cls, name, None), "__isabstractmethod__", False)]
    if missing:
        raise InputError(f"{cls.__name__} lacks {', '.join(missing)}: add that, or begin a mere base's name with _")
    for name in _core.shared_parameters(cls._slot):
        if hasattr(cls, name):
            raise InputError(f"{cls.__name__}.{name}: each {cls._slot} rule has this parameter already: rename yours")
    for name in _parameters(cls):
        if not WORD.fullmatch(name) or any(hasattr(slot, name) for slot in cls.__mro__ if Strategy in slot.__bases__):
            raise InputError(f"{cls.__name__}.{name}: a parameter needs a name of its own, in lower case")


def _register(cls: type[Strategy], digest: str) -> None:
    summary = inspect.cleandoc(cls.__doc__ or "written in Python").partition("\n")[0]
    _core.add_strategy(cls._slot, cls.name, summary, f"{cls.__module__}.{cls.__qualname__}", _parameters(cls), digest)
    _registered[cls._slot, cls.name] = cls, digest
    _options.method.cache_clear()


def refresh() -> None:
    """Before a study: a helper or a constant that a class uses may have changed since its definition."""
    for cls, digest in list(_registered.values()):
        if (now := fingerprint(cls, importing=True)) != digest:
            _register(cls, now)


# The library calls the rest.


def create(slot: str, name: str, parameters: dict[str, object]) -> Strategy:
    cls = _registered[slot, name][0]
    instance = cls.__new__(cls)
    # Shared, a class's `recent = []` would carry one run's past into the next, and the records would depend on jobs.
    containers = {key: value for key, value in _members(cls).items() if isinstance(value, _MUTABLE) and key[:2] != "__"}
    vars(instance).update(copy.deepcopy(containers), **parameters)
    cls.__init__(instance)
    return instance


def columns_of(instance: Strategy) -> list[tuple[str, float]]:
    return [(str(name), float(value)) for name, value in instance.columns().items()]


def is_verdict(result: object) -> bool:
    return isinstance(result, bool | np.bool_)
