"""How a strategy that is written in Python is registered, and made for a run. _slots.py has the bases."""

from __future__ import annotations

import copy
import inspect
import re
from abc import ABC
from collections.abc import Mapping, MutableMapping, MutableSequence, MutableSet
from typing import Any, ClassVar

import numpy as np

from . import _core, _options
from ._core import InputError
from ._fingerprint import fingerprint
from ._parameter import WORD, Parameter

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
    _ntrai_base: ClassVar[str] = ""  # the library's name for a slot's second base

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
    for name in _core.shared_parameters(cls._ntrai_base or cls._slot):
        if hasattr(cls, name):
            raise InputError(f"{cls.__name__}.{name}: each {cls._slot} rule has this parameter already: rename yours")
    for name in _parameters(cls):
        if not WORD.fullmatch(name) or any(hasattr(slot, name) for slot in cls.__mro__ if Strategy in slot.__bases__):
            raise InputError(f"{cls.__name__}.{name}: a parameter needs a name of its own, in lower case")


def _register(cls: type[Strategy], digest: str) -> None:
    summary = inspect.cleandoc(cls.__doc__ or "written in Python").partition("\n")[0]
    source = f"{cls.__module__}.{cls.__qualname__}"
    _core.add_strategy(cls._ntrai_base or cls._slot, cls.name, summary, source, _parameters(cls), digest)
    _registered[cls._slot, cls.name] = cls, digest
    _options.method.cache_clear()


def refresh() -> None:
    """Before a study: a helper or a constant that a class uses may have changed since its definition."""
    for cls, digest in list(_registered.values()):
        if (now := fingerprint(cls, importing=True)) != digest:
            _register(cls, now)


def create(slot: str, name: str, parameters: dict[str, object]) -> Strategy:
    """The library calls this for each run."""
    cls = _registered[slot, name][0]
    instance = cls.__new__(cls)
    # Shared, a class's `recent = []` would carry one run's past into the next, and the records would depend on jobs.
    containers = {key: value for key, value in _members(cls).items() if isinstance(value, _MUTABLE) and key[:2] != "__"}
    vars(instance).update(copy.deepcopy(containers), **parameters)
    cls.__init__(instance)
    return instance
