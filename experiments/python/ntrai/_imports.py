"""What a function imports while it runs, which its globals do not show."""

import dis
import importlib
import importlib.metadata
import importlib.util
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from types import CodeType, FunctionType, ModuleType


@dataclass(frozen=True)
class Import:
    """`import module`, or `from module import names`."""

    module: str
    names: tuple[str, ...] = ()

    @property
    def package(self) -> str:
        return self.module.partition(".")[0]

    def file(self) -> str:
        """Where its top package is, found without running it; empty if nowhere."""
        with suppress(ImportError, ValueError):
            if spec := importlib.util.find_spec(self.package):
                return spec.origin or next(iter(spec.submodule_search_locations or ()), "")
        return ""

    def version(self) -> str:
        """Of an installed package, found without running it; empty if it is installed under another name."""
        with suppress(importlib.metadata.PackageNotFoundError):
            return importlib.metadata.version(self.package)
        return ""

    def loaded(self) -> list[ModuleType]:
        return [sys.modules[name] for name in (self.package, self.module) if sys.modules.get(name)]

    def perform(self) -> str:
        """Returns the error, if any. The run that reaches the statement will report it."""
        try:
            __import__(self.module, fromlist=self.names)
        except (Exception, SystemExit) as error:
            return repr(error)
        return ""


def _written_in(code: CodeType) -> Iterator[tuple[str, tuple[str, ...]]]:
    steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
    for earlier, last, step in zip(steps, steps[1:], steps[2:], strict=False):
        calls_importer = any(each.argval in ("import_module", "__import__") for each in (earlier, last))
        if step.opname == "IMPORT_NAME":  # the two before it load the level and the names
            yield "." * earlier.argval + step.argval, last.argval or ()
        elif calls_importer and step.opname == "LOAD_CONST" and isinstance(step.argval, str):
            yield step.argval, ()
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _written_in(constant)


def imports_in(function: FunctionType) -> list[Import]:
    """Its import statements, and its calls of import_module with a name written out."""
    found = []
    for name, names in _written_in(function.__code__):
        with suppress(ImportError):  # relative, outside a package
            found.append(Import(importlib.util.resolve_name(name, function.__globals__.get("__package__")), names))
    return [each for each in found if each.package]
