"""Python values as the text that the command line and study files take."""

import os
from collections.abc import Iterable, Mapping
from functools import lru_cache

from . import _core

Keys = tuple[str, ...]  # each KEY=VALUE

_MOST_METHODS_KEPT = 1024


def text(value: object) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, type) and hasattr(value, "_slot"):  # a strategy's class
        return str(value.name)  # type: ignore[attr-defined]
    return str(value)


def is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes) and getattr(value, "ndim", 1) > 0


def assignments(options: Mapping[str, object]) -> Keys:
    return tuple([f"{key}={text(value)}" for key, value in options.items()])


def is_of_model(key: str) -> bool:
    return key.lower().startswith("model.")


@lru_cache(_MOST_METHODS_KEPT)
def method(keys: Keys) -> _core.Method:
    """To check a method's keys takes longer than to solve a small problem."""
    for key in keys:
        if is_of_model(key):
            raise _core.InputError(f"option {key}: a model's parameters are set as it is read: give it to ntrai.load")
        if key.lower().startswith("lift_kinks="):
            raise _core.InputError(f"option {key}: kinks are lifted as a model is read: give it to ntrai.load")
    return _core.Method(keys)


@lru_cache(_MOST_METHODS_KEPT)
def settings(of: _core.Method) -> Mapping[str, str]:
    """The library builds this anew at each request."""
    return of.settings
