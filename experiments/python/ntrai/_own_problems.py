"""A user's own problems, which studies and commands then know by name."""

from __future__ import annotations

import inspect
import numbers
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any, cast

from numpy.typing import ArrayLike

from . import _core, _options, _pyomo
from ._core import InputError
from ._fingerprint import fingerprint
from ._function import Given
from ._functions import Functions
from ._listing import problems as list_problems
from ._problem import Problem, read


@dataclass(frozen=True, eq=False)
class FunctionProblem:
    """A minimization in the terms of scipy.optimize.minimize, for a study. Derivatives are optional."""

    fun: Callable[..., Any]
    x0: ArrayLike
    _: KW_ONLY
    args: Any = ()
    jac: Any = None
    hess: Any = None
    hessp: Callable[..., Any] | None = None
    bounds: Any = None
    constraints: Any = ()

    def _functions(self) -> Functions:
        from ._scipy_arguments import read_constraints, read_domain, read_objective, read_products

        domain = read_domain(self.x0, self.bounds)
        args = self.args if isinstance(self.args, tuple) else (self.args,)
        objective = read_objective(Given("", self.fun, self.jac, self.hess), self.hessp, args, domain)
        functions = Functions(domain, objective, read_constraints(self.constraints, domain, None))
        functions.products = read_products(self.hessp, args, domain.start.size)
        return functions


@dataclass(eq=False)
class _Entry:
    name: str
    help: str
    source: FunctionProblem | Problem | Callable[..., object]
    defaults: dict[str, float]
    optimum: float | None
    digest: str = ""
    unnamed: bool = False
    """It came in a study's list, and we have chosen its name."""

    def enter(self, *, importing: bool) -> None:
        digest = fingerprint((self.source, self.optimum), importing=importing)
        if digest != self.digest:
            _core.add_problem(self.name, self.help, self.defaults, self.optimum, digest)
            self.digest = digest


registered: dict[str, _Entry] = {}  # by name, in lower case


def is_problem(thing: object) -> bool:
    return isinstance(thing, FunctionProblem | Problem) or _pyomo.is_model(thing)


def _ready(thing: object) -> FunctionProblem | Problem:
    if not is_problem(thing):
        raise InputError(
            f"a problem is a FunctionProblem, a loaded Problem or a Pyomo model, or a function that returns one, "
            f"not {thing!r:.80}"
        )
    return thing if isinstance(thing, FunctionProblem | Problem) else read(thing, ())


def _defaults(name: str, factory: Callable[..., object]) -> dict[str, float]:
    defaults = {}
    for parameter in inspect.signature(factory).parameters.values():
        if parameter.default is parameter.empty and parameter.kind not in (
            parameter.VAR_POSITIONAL,
            parameter.VAR_KEYWORD,
        ):
            raise InputError(
                f"problem '{name}': its function needs the argument '{parameter.name}': give that a default. "
                "If the function is the objective, write ntrai.FunctionProblem(fun, x0)"
            )
        if isinstance(parameter.default, numbers.Real) and not isinstance(parameter.default, bool):
            defaults[parameter.name] = cast(float, parameter.default)
    return defaults


def register_problem(name: str, problem: object, *, help: str = "", optimum: float | None = None) -> None:
    """Makes a problem known by this name, in place of any earlier one that was given it.

    It is a FunctionProblem, a loaded Problem or a Pyomo model; or a function that returns one of those, whose arguments
    with numbers as defaults are the problem's parameters. `optimum` is the best known objective, at those defaults.
    """
    if not isinstance(name, str):
        raise InputError(f"a problem's name comes first, and is a string, not {name!r:.80}")
    best = None if optimum is None else float(optimum)
    if callable(problem) and not is_problem(problem):
        summary = help or inspect.cleandoc(problem.__doc__ or "").partition("\n")[0]
        entry = _Entry(name, summary, problem, _defaults(name, problem), best)
    else:
        entry = _Entry(name, help, _ready(problem), {}, best)
    if isinstance(entry.source, FunctionProblem):
        entry.source._functions()  # a wrong shape is refused now, and not in each run
    entry.enter(importing=False)
    registered[name.lower()] = entry


def _name_for(problem: Any, taken: set[str]) -> str:
    own = getattr(problem.fun, "__name__", "") if isinstance(problem, FunctionProblem) else problem.name
    name = stem = re.sub(r"[^\w-]+", "_", own, flags=re.ASCII).strip("_-") or "problem"
    count = 1
    while name.lower() in taken:
        count += 1
        name = f"{stem}_{count}"
    return name


def named(problems: object) -> object:
    """A study's problems, with each object among them registered and replaced by its name.

    A dict gives the names. In a list each has its own, with a number if another problem has that.
    """
    if isinstance(problems, Mapping):
        for name, problem in problems.items():
            register_problem(name, problem)
        return list(problems)
    alone = is_problem(problems) or callable(problems)
    if not alone and not _options.is_list(problems):
        return problems
    items = [problems] if alone else list(cast(Iterable[object], problems))
    if any(callable(item) and not is_problem(item) for item in items):
        raise InputError("a function is not yet a problem: write ntrai.FunctionProblem(fun, x0)")
    if not any(map(is_problem, items)):
        return sorted(items, key=str) if isinstance(problems, set | frozenset) else items
    known = list_problems()
    taken = {word.lower() for each in known for word in (each["name"], *each["sets"])}
    taken -= {key for key, entry in registered.items() if entry.unnamed}
    taken |= {item.lower() for item in items if isinstance(item, str)}
    for k, item in enumerate(items):
        if is_problem(item):
            name = items[k] = _name_for(item, taken)
            register_problem(name, item)
            registered[name.lower()].unnamed = True
            taken.add(name.lower())
    return items


def refresh() -> None:
    """Before a study: a helper or a constant that a function uses may have changed since it was registered."""
    for entry in list(registered.values()):
        if not isinstance(entry.source, Problem):
            entry.enter(importing=True)


def make(name: str, parameters: dict[str, float]) -> Functions | _core.Model:
    """The library calls this as it loads the problem, and for a FunctionProblem again before each run."""
    entry = registered[name.lower()]
    for key, value in parameters.items():
        if isinstance(entry.defaults[key], numbers.Integral):
            if not value.is_integer():
                raise InputError(f"the parameter {key} must be a whole number, as its default is, not {value}")
            parameters[key] = int(value)
    problem = _ready(entry.source(**parameters)) if callable(entry.source) else entry.source
    return problem._functions() if isinstance(problem, FunctionProblem) else problem._model
