"""A digest of all of the user's own that a strategy's class or a problem can reach, for the key of its records.

Source text alone would not do: a class from a notebook or a prompt has none, and a rule may lean on a helper or a
constant that stands in another cell.
"""

import hashlib
import inspect
import pickle
import site
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

from ._imports import Import, imports_in
from ._problem import Problem

_PLAIN = (type(None), type(...), bool, int, float, complex, str, bytes, range)
# They tell where a class stands, or are Python's own records of it.
_INCIDENTAL = frozenset(
    {"__dict__", "__weakref__", "__module__", "__firstlineno__", "__slotnames__", "__abstractmethods__", "_abc_impl"}
)


def _is_library(module_name: str | None, file: str = "") -> bool:
    """Whether it is Python's or an installed package's, which is known by name and version alone."""
    top = (module_name or "").partition(".")[0]
    if top in sys.stdlib_module_names or top == "ntrai":
        return True
    file = getattr(sys.modules.get(top), "__file__", None) or file
    return top != "__main__" and file.startswith((sysconfig.get_path("stdlib"), *site.getsitepackages()))


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


class _Digest:
    def __init__(self, thing: object, importing: bool) -> None:
        self._importing = importing
        self.hash = hashlib.sha256()
        bases = thing.__mro__ if isinstance(thing, type) else ()
        self._own_modules = {base.__module__ for base in bases if not base.__module__.startswith("ntrai.")}
        self._own_modules -= sys.stdlib_module_names
        self._seen: dict[int, tuple[int, object]] = {}  # each is kept, lest its id pass to another

    def add(self, thing: Any) -> None:
        if type(thing) in _PLAIN:
            self._write(repr(thing))
        elif isinstance(thing, tuple | frozenset):  # whether two equal ones are one object is an accident
            self._add_parts(thing)
        elif id(thing) in self._seen:
            self._write(f"again {self._seen[id(thing)][0]}")
        else:
            self._seen[id(thing)] = len(self._seen), thing
            self._add_parts(thing)

    def _write(self, text: str) -> None:
        self.hash.update(f"{len(text)}:{text}".encode(errors="surrogatepass"))

    def _is_foreign(self, module_name: str | None, file: str = "") -> bool:
        """A strategy's own module is read in full, even if it came in an installed package."""
        return module_name not in self._own_modules and _is_library(module_name, file)

    def _add_parts(self, thing: Any) -> None:
        self._write(type(thing).__qualname__)
        if isinstance(thing, ModuleType):
            self._write(thing.__name__)
            if self._is_foreign(thing.__name__):
                self._write(str(vars(thing).get("__version__")))
        elif isinstance(thing, type):
            self._add_class(thing)
        elif isinstance(thing, FunctionType):
            self._add_function(thing)
        elif isinstance(thing, Problem):
            with TemporaryDirectory() as folder:
                self._write(thing._model.fingerprint(Path(folder, "model.nl")))
        elif isinstance(thing, CodeType):
            self.add((thing.co_code, thing.co_exceptiontable, thing.co_consts, thing.co_names))
        elif isinstance(thing, np.ndarray) and thing.dtype.kind != "O":
            self.add((thing.shape, str(thing.dtype)))
            self.hash.update(thing.tobytes())
        elif isinstance(thing, set | frozenset):  # whose order differs from one process to the next
            self.add(tuple(sorted(thing, key=repr)))
        elif isinstance(thing, tuple | list | Mapping):
            self._write(str(len(thing)))
            for item in thing.items() if isinstance(thing, Mapping) else thing:
                self.add(item)
        else:
            self._add_object(thing)

    def _add_class(self, cls: type) -> None:
        self._write(cls.__name__)
        if not self._is_foreign(cls.__module__):
            self.add(cls.__bases__)
            self.add({name: value for name, value in vars(cls).items() if name not in _INCIDENTAL})

    def _add_function(self, function: FunctionType) -> None:
        self._write(function.__name__)
        # A library's decorator takes the module's name of what it wraps, but keeps its own globals.
        if self._is_foreign(function.__globals__.get("__name__")):
            self.add(getattr(function, "__wrapped__", None))
            return
        with suppress(OSError, TypeError, SyntaxError):
            self._write(inspect.getsource(function))
        self.add((function.__code__, function.__defaults__, function.__kwdefaults__, vars(function)))
        names = sorted(set(_names(function.__code__)))
        reached = [function.__globals__[name] for name in names if name in function.__globals__]
        for cell in function.__closure__ or ():
            with suppress(ValueError):  # not yet assigned
                reached.append(cell.cell_contents)
        for statement in imports_in(function):
            reached += self._add_import(statement)
        modules: list[ModuleType] = []
        for value in reached:  # it grows: of a module of the user's, what this function names
            self.add(value)
            if isinstance(value, ModuleType) and value not in modules and not self._is_foreign(value.__name__):
                modules.append(value)
                reached += [vars(value)[name] for name in names if name in vars(value)]

    def _add_import(self, statement: Import) -> list[ModuleType]:
        """Returns the modules of the user's that it brings. A library is not imported: it may be slow, and unused."""
        if self._is_foreign(statement.module, statement.file()):
            self._write("" if statement.package in sys.stdlib_module_names else statement.version())
            return []
        self._write(statement.perform() if self._importing else "")
        return statement.loaded()

    def _add_object(self, thing: Any) -> None:
        self.add(type(thing))
        if isinstance(thing, MethodType):
            self.add((thing.__func__, thing.__self__))
        elif isinstance(thing, property):
            self.add(thing.fget)
        elif isinstance(thing, partial):
            self.add((thing.func, thing.args, thing.keywords))
        elif inner := [getattr(thing, name) for name in ("__wrapped__", "func") if name in dir(thing)]:
            self.add(tuple(inner))  # a static, cached or otherwise decorated function
        else:
            # What pickle would keep of it. An open file or a lock has no such state, and counts by its type.
            with suppress(TypeError, pickle.PicklingError, RuntimeError):
                state = thing.__reduce_ex__(pickle.DEFAULT_PROTOCOL)
                if isinstance(state, str):
                    self._write(state)
                else:
                    self.add(tuple(tuple(part) if isinstance(part, Iterator) else part for part in state))
                return
            self.add(getattr(thing, "__name__", None))


def fingerprint(thing: object, *, importing: bool) -> str:
    """With `importing`, the user's modules that its functions import are imported now, so that the workers of a study
    inherit the very code that was read. That cannot be done while the class is being defined: they may import it.
    """
    digest = _Digest(thing, importing)
    digest.add(thing)
    return digest.hash.hexdigest()
