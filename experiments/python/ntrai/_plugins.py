"""Runs a user's Python file as a plugin, and finds what it registers and reads."""

import importlib
import importlib.util
import os
import site
import sys
import sysconfig
from collections.abc import Iterator
from contextlib import chdir, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from traceback import format_exception
from types import ModuleType
from typing import Any

from . import _core, _own_problems, _strategy


@dataclass
class Loaded:
    """The library reads these fields by name."""

    failure: str | None = None
    strategies: list[tuple[str, str]] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    files: set[Path] = field(default_factory=set)
    models: set[Path] = field(default_factory=set)


class _Reading:
    """Hears of the files that are read while a plugin runs. Python cannot remove an audit hook, so there is one."""

    def __init__(self) -> None:
        self._hooked = False
        self._into: Loaded | None = None

    @contextmanager
    def noted_in(self, loaded: Loaded) -> Iterator[None]:
        if not self._hooked:
            sys.addaudithook(self._hear)
        self._hooked, outer, self._into = True, self._into, loaded
        try:
            yield
        finally:
            self._into = outer

    def _hear(self, event: str, details: tuple[Any, ...]) -> None:
        if self._into is None or event not in ("open", "ntrai.load") or isinstance(details[0], int):
            return
        path = Path(os.path.abspath(os.fsdecode(details[0])))
        if event == "ntrai.load":
            self._into.models.add(path)
        elif details[2] & os.O_ACCMODE == os.O_RDONLY:
            self._into.files.add(path)


_reading = _Reading()
_imported: dict[str, ModuleType] = {}  # the plugins, and the modules beside them that they were the first to import


def _is_users(file: Path, folder: Path) -> bool:
    """Whether it lies in the plugin's folder, and is neither hidden nor installed there."""
    if not file.is_relative_to(folder) or not os.path.isfile(file):
        return False
    installed = [*site.getsitepackages(), site.getusersitepackages(), sysconfig.get_path("stdlib")]
    installed.append(os.path.dirname(__file__))
    if any(file.is_relative_to(each) and not folder.is_relative_to(each) for each in installed):
        return False
    return not any(part.startswith(".") or part == "__pycache__" for part in file.relative_to(folder).parts)


def _modules_in(folder: Path) -> dict[str, Path]:
    files = {name: getattr(module, "__dict__", {}).get("__file__") for name, module in list(sys.modules.items())}
    near = {name: Path(file) for name, file in files.items() if isinstance(file, str) and file.startswith(str(folder))}
    return {name: file for name, file in near.items() if name != "__main__" and _is_users(file, folder)}


def _module_name(file: Path) -> str:
    """Its own, so that a module beside it can import it; unless that would displace another module."""
    with suppress(ImportError, ValueError):
        found = importlib.util.find_spec(file.stem) if file.stem.isidentifier() else None
        if found and found.origin == str(file) and file.stem not in {*sys.stdlib_module_names, *sys.modules}:
            return file.stem
    return "plugin:" + file.stem.replace(".", "_")


def _make_importable(folder: Path) -> None:
    """What earlier plugins imported is forgotten: it may have been edited since, or have a namesake in this folder."""
    while _imported:
        name, module = _imported.popitem()
        if sys.modules.get(name) is module:
            del sys.modules[name]
    with suppress(ValueError):
        sys.path.remove(str(folder))
    sys.path.insert(0, str(folder))
    importlib.invalidate_caches()


def _run(file: Path) -> None:
    module = ModuleType(_module_name(file))
    module.__file__ = str(file)
    sys.modules[module.__name__] = _imported[module.__name__] = module
    # Python knows cached code by its source's size and second, which a quick edit can leave as they were.
    cached, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    try:
        exec(compile(file.read_bytes(), file, "exec", dont_inherit=True), vars(module))
        _strategy.refresh()
        _own_problems.refresh()
    finally:
        sys.dont_write_bytecode = cached


def _explain(error: BaseException) -> str:
    """The traceback, from the plugin's own first line on."""
    traceback = error.__traceback__
    while traceback and traceback.tb_frame.f_globals is globals():
        traceback = traceback.tb_next
    return "".join(format_exception(type(error), error, traceback)).strip()


def execute(path: bytes) -> Loaded:
    """The library calls this for each plugin of each study. The working folder is the plugin's meanwhile."""
    file = Path(os.fsdecode(path)).absolute()
    file = file.parent.resolve() / file.name
    loaded = Loaded()
    _make_importable(file.parent)
    modules, problems = set(sys.modules), dict(_own_problems.registered)
    classes = {key: entry[0] for key, entry in _strategy._registered.items()}
    try:
        with chdir(file.parent), _reading.noted_in(loaded):
            _run(file)
    except (Exception, SystemExit) as error:
        loaded.failure = _explain(error)
    beside = _modules_in(file.parent)
    _imported.update({name: sys.modules[name] for name in beside.keys() - modules if beside[name].suffix == ".py"})
    loaded.strategies = [key for key, entry in _strategy._registered.items() if classes.get(key) is not entry[0]]
    loaded.problems = [each.name for key, each in _own_problems.registered.items() if problems.get(key) is not each]
    loaded.files = {each for each in loaded.files if _is_users(each, file.parent)} | set(beside.values())
    loaded.models = set(filter(Path.is_file, loaded.models))  # Pyomo's were temporary
    return loaded


def load_plugins(*paths: str | os.PathLike[str]) -> None:
    """Registers the strategies and problems of Python files and shared libraries, as --plugin does for a command."""
    _core.load_plugins(paths)
