"""A Pyomo model reaches the library as a .nl file, which Pyomo itself writes."""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ._arrays import Array
from ._core import InputError


@dataclass(frozen=True)
class Written:
    """A model, with its variables and constraints in the order of its file."""

    model: Any
    path: Path
    variables: list[Any]
    constraints: list[Any]
    files: dict[str, bytes]
    """The .nl, .row and .col files by their names, since their folder is soon gone."""

    def store(self, x: Array, y: Array, z: Array) -> None:
        """Puts a solution into the model, as Pyomo's own solvers do."""
        from pyomo.core.base.suffix import active_import_suffix_generator

        for variable, value in zip(self.variables, x.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)
        suffixes = dict(active_import_suffix_generator(self.model))
        for name, components, values in (("dual", self.constraints, y), ("rc", self.variables, z)):
            if name in suffixes:
                suffixes[name].clear()
                suffixes[name].update(zip(components, values.tolist(), strict=True))


def is_model(model: object) -> bool:
    """Whoever has such a model has imported Pyomo, so this need not."""
    blocks = sys.modules.get("pyomo.core.base.block")
    return blocks is not None and isinstance(model, blocks.BlockData)


def _with_fixed_as_bounds(model: Any) -> Any:
    """A copy in which each fixed variable is free between equal bounds."""
    from pyomo.core import Reals, Var

    copy = model.clone()
    for variable in copy.component_data_objects(Var):
        if variable.fixed:
            variable.unfix()
            variable.domain, variable.bounds = Reals, (variable.value, variable.value)
    return copy


def _write(model: Any, path: Path) -> Any:
    """Pyomo's account of the file, or None if the fixed variables leave none free, or break a constraint."""
    from pyomo.common.errors import InfeasibleConstraintException
    from pyomo.core import Var
    from pyomo.repn.plugins.nl_writer import NLWriter

    with (
        path.open("w", encoding="utf-8") as file,
        path.with_suffix(".row").open("w", encoding="utf-8") as rows,
        path.with_suffix(".col").open("w", encoding="utf-8") as columns,
    ):
        # Pyomo's presolve and scaling would make the file another problem than the user's.
        try:
            info = NLWriter().write(
                model, file, rows, columns, symbolic_solver_labels=True, linear_presolve=False, scale_model=False
            )
        except InfeasibleConstraintException:
            if any(variable.fixed for variable in model.component_data_objects(Var)):
                return None
            raise
    return info if info.variables else None


@contextmanager
def written(model: Any) -> Iterator[Written]:
    from tempfile import TemporaryDirectory

    from pyomo.core import ComponentUID

    if not model.is_constructed():
        raise InputError(f"the Pyomo model '{model.name}' is abstract: give its create_instance()")
    with TemporaryDirectory() as folder:
        path = Path(folder, (re.sub(r"\W", "_", model.name, flags=re.ASCII)[:80] or "model") + ".nl")
        if info := _write(model, path):
            variables, constraints = list(info.variables), list(info.constraints)
        elif info := _write(copy := _with_fixed_as_bounds(model), path):
            variables, constraints = (
                [ComponentUID(each, context=copy).find_component_on(model) for each in components]
                for components in (info.variables, info.constraints)
            )
        else:
            raise InputError(f"no variable appears in the objective or constraints of the Pyomo model '{model.name}'")
        yield Written(
            model, path, variables, constraints, {file.name: file.read_bytes() for file in Path(folder).iterdir()}
        )
