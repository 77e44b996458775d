"""A study, through the command line's own runner."""

from __future__ import annotations

import html
import json
import numbers
import os
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from . import _core, _own_problems, _strategy, _study_text, _tables

if TYPE_CHECKING:
    from pandas import DataFrame

_MOST_JOBS = 1024

_Place = str | os.PathLike[str]
_Kind = TypeVar("_Kind", bound="Study")


@dataclass(frozen=True)
class Report:
    """report.html, which a notebook shows."""

    path: Path

    def __fspath__(self) -> str:
        return str(self.path)

    def _repr_html_(self) -> str:
        """In a frame, so that its styles and the notebook's keep apart."""
        page = html.escape(self.path.read_text(encoding="utf-8", errors="replace"))
        return (
            '<iframe title="ntrai report" sandbox="allow-scripts allow-downloads" '
            f'style="width: 100%; height: 80vh; min-height: 30em; border: 0" srcdoc="{page}"></iframe>'
        )


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """A finished study. It prints as the command line's summary."""

    folder: Path
    runs: DataFrame
    """runs.csv."""
    summary: dict[str, Any]
    """What `ntrai run --json` prints."""
    report: Report
    _text: str

    def __repr__(self) -> str:
        return self._text.rstrip("\n")


class Tuning(Study):
    """A finished search. Its runs and report are of the held-out problems, and its summary is tuning.json."""

    @property
    def best(self) -> dict[str, str]:
        """The winner's settings, which `solve` takes as its options, and a study as a variant."""
        return dict(self.summary["settings"])


class _ProgressBar:
    """The runner counts from 0 again for each of its passes."""

    def __init__(self, shown: bool) -> None:
        self._shown = shown
        self._bar: Any = None

    def __call__(self, done: int, total: int) -> None:
        if not self._shown or total == 0:
            return
        if self._bar is None:
            from tqdm import tqdm

            self._bar = tqdm(total=total, unit="run", leave=False)
        if done < self._bar.n or total != self._bar.total:
            self._bar.reset(total)
        self._bar.update(done - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


def _read(kind: type[_Kind], ending: tuple[bytes, str, str]) -> _Kind:
    folder = Path(os.fsdecode(ending[0])).absolute()
    runs = _tables.frame((folder / "runs.csv").read_bytes())
    return kind(folder, runs, json.loads(ending[2]), Report(folder / "report.html"), ending[1])


def _perform(
    function: str,
    study: _Place | _study_text.Sections,
    overrides: Mapping[str, object] | None,
    out: _Place | None,
    jobs: int | None,
    progress: bool,
) -> tuple[bytes, str, str]:
    """`function` is "run" or "tune"."""
    if jobs is not None and not (isinstance(jobs, numbers.Integral) and 1 <= jobs <= _MOST_JOBS):
        raise _core.InputError(f"jobs = {jobs!r} is out of range: it must be a whole number from 1 to {_MOST_JOBS}")
    changes = {key: _study_text.key_text(key, value, f"overrides[{key!r}]") for key, value in (overrides or {}).items()}
    keys = [f"{key}={value}" for key, value in changes.items()]
    _strategy.refresh()
    _own_problems.refresh()
    tunes = function == "tune"
    with closing(_ProgressBar(progress)) as bar:
        if not isinstance(study, Mapping):
            return _core.perform_study(tunes, study, None, keys, [], out, int(jobs or 0), bar)
        text = _study_text.StudyText(study)
        command = ["python", "-c", f"import ntrai; ntrai.{function}({json.dumps(text.plain)}, {json.dumps(changes)})"]
        try:
            return _core.perform_study(tunes, _study_text.NAME, str(text), keys, command, out, int(jobs or 0), bar)
        except _core.InputError as error:
            raise _core.InputError(text.relocate(str(error))) from None


def run(
    study: _Place | _study_text.Sections,
    overrides: Mapping[str, object] | None = None,
    *,
    out: _Place | None = None,
    jobs: int | None = None,
    progress: bool = True,
) -> Study:
    """Runs or resumes a study, from an INI file or from its sections as a dict.

    `overrides` are the command line's --set, as in {"solver.tolerance": 1e-8}. `out` is results/local/NAME by default,
    and `jobs` the number of cores. Ctrl-C keeps the finished runs, and the same call goes on from them.
    """
    return _read(Study, _perform("run", study, overrides, out, jobs, progress))


def tune(
    study: _Place | _study_text.Sections,
    overrides: Mapping[str, object] | None = None,
    *,
    out: _Place | None = None,
    jobs: int | None = None,
    progress: bool = True,
) -> Tuning:
    """Searches the settings that the study's [tune] section spans, or resumes that search.

    The arguments are those of `run`, but `out` is results/local/NAME-tuning by default.
    """
    return _read(Tuning, _perform("tune", study, overrides, out, jobs, progress))


def compare(*studies: Study | _Place, baseline: str | None = None, out: _Place | None = None) -> Study:
    """Sets finished studies, or their folders, side by side on the problems that they share. It runs nothing.

    Each variant is named FOLDER/VARIANT, in `baseline` too. `out` is results/local/A_vs_B by default.
    """
    if len(studies) < 2:
        raise _core.InputError("compare takes two or more studies or folders, as in compare(before, after)")
    folders = tuple(each.folder if isinstance(each, Study) else each for each in studies)
    return _read(Study, _core.compare(folders, baseline, out))
