"""Scripts of the kinds that users report. Each ends in the assertions that its user would make."""

import os
import runpy
from pathlib import Path

import pytest
from program import NTRAI

SCRIPTS = sorted((Path(__file__).parent / "user_cases").glob("*.py"))


@pytest.mark.parametrize("script", SCRIPTS, ids=lambda path: path.stem)
def test_a_script_gets_its_answer(script, monkeypatch):
    monkeypatch.setenv("PATH", f"{NTRAI.parent}{os.pathsep}{os.environ['PATH']}")
    runpy.run_path(str(script))
