"""Frozen dataclasses whose fields help() explains, and which the solver fills only as they are read."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from typing import Any, TypeVar

from . import _core

REQUIRED: Any = dataclasses.MISSING


class Record:
    """One that the solver has lent has a source; one that a user has made has all its values."""

    _source: _core.Fields
    _group: str

    def __getstate__(self) -> dict[str, object]:
        return {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}  # type: ignore[arg-type]

    def _read(self, name: str) -> Any:
        return self._source.read(self._group, name)

    @property
    def _services(self) -> _core.Services:
        if "_source" not in vars(self):
            raise RuntimeError(f"this {type(self).__name__} is no solver's own, so it has only its fields")
        return self._source.services


Kind = TypeVar("Kind", bound=Record)


def lend(kind: type[Kind], source: _core.Fields, group: str) -> Kind:
    record = object.__new__(kind)
    values = record.__dict__
    values["_source"], values["_group"] = source, group
    return record


def about(text: str, default: object = None, *, build: Callable[[Any], object] | None = None) -> Any:
    """Declares a field. A lent record reads it from its source by name, unless `build` makes it from the record."""
    return dataclasses.field(default=default, metadata={"text": text, "build": build})


def _property(name: str, text: str, build: Callable[[Any], object] | None) -> property:
    def get(record: Record) -> object:
        values = record.__dict__
        if name not in values:
            values[name] = build(record) if build else record._source.read(record._group, name)
        return values[name]

    def initialize(record: Record, value: object) -> None:
        record.__dict__[name] = value

    return property(get, initialize, doc=text)


def explained(kind: type[Kind]) -> type[Kind]:
    """Turns each field of a dataclass into a property, with the text that about() was given."""
    for field in dataclasses.fields(kind):  # type: ignore[arg-type]
        setattr(kind, field.name, _property(field.name, **field.metadata))
    return kind
