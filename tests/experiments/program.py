"""Drives the built program, for the tests of the command line."""

import csv
import json
import os
import subprocess
import textwrap
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
NTRAI = Path(os.environ.get("NTRAI", ROOT / "build" / "ntrai")).absolute()
FAULTY = NTRAI.parent / "tests" / "ntrai_faulty"
ODD_NAME = '<b>=a_1&"x",%'

# The nearest point to (3, 0) with x + y <= 1 is (2, -1): the objective is 2, and falls by 2 for each unit of the bound.
PROJECTION = """
param target := 3;
var x := 0.5;
var y := 0.25;
minimize distance: (x - target)^2 + y^2;
subject to budget: x + y <= 1;
"""

Row = dict[str, str]


def ntrai(*words: object, code: int = 0, program: Path = NTRAI, **options: Any) -> subprocess.CompletedProcess[str]:
    """Runs the program, and checks its exit code."""
    done = subprocess.run([program, *map(str, words)], capture_output=True, text=True, check=False, **options)
    assert done.returncode == code, done.stdout + done.stderr
    return done


def as_json(*words: object, code: int = 0) -> Any:
    return json.loads(ntrai(*words, "--json", code=code).stdout)


def refusal(*words: object) -> str:
    """The message of a command that must be refused as bad input."""
    done = ntrai(*words, code=2)
    assert done.stdout == ""
    return done.stderr


def write(name: str, text: str) -> Path:
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
    return path


def script(name: str, text: str) -> Path:
    path = write(name, "#!/bin/sh\n" + text + "\n")
    path.chmod(0o755)
    return path


def rows(folder: str | Path) -> list[Row]:
    with (Path(folder) / "runs.csv").open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def timeless(folder: str | Path) -> list[Row]:
    return [{**row, "seconds": ""} for row in rows(folder)]


def run_study(text: str, *words: object, program: Path = NTRAI) -> list[Row]:
    ntrai("run", write("study.ini", text), "--out", "out", *words, program=program)
    return rows("out")


def compiled_plugin(name: str, **changes: str) -> Path:
    """A copy of the sample plugin, with each of these words in it replaced by another of its length."""
    library = (NTRAI.parent / "tests" / "libsample_plugin.so").read_bytes()
    for old, new in changes.items():
        assert len(old) == len(new) and old.encode() in library
        library = library.replace(old.encode(), new.encode())
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.unlink(missing_ok=True)  # a process may have the old one in memory
    path.write_bytes(library)
    return path
