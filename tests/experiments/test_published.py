"""The published results, and the figures that the README quotes, are those of this code."""

import re
import shutil
import subprocess
import sys

import pytest
from program import ROOT, as_json, ntrai, refusal, rows, write

COUNTS = ("problem", "variant", "start", "status", "iterations", "evaluations", "factorizations")


def counts(folder):
    return [tuple(row[column] for column in COUNTS) for row in rows(folder)]


FOLDERS = {name: name for name in ("paper", "nonmonotone", "ablation", "sweep", "hessians", "rules")}
FOLDERS |= {name: f"ablation/{name}" for name in ("switches", "steps", "penalties")}
FOLDERS |= {f"nonmonotone-{name}": f"nonmonotone/{name}" for name in ("matched", "tuned")}


@pytest.mark.parametrize("study", FOLDERS)
def test_a_bundled_study_regenerates_its_statuses_and_counts(study):
    ntrai("run", ROOT / "configs" / f"{study}.ini", "--out", "out")
    found, published = counts("out"), counts(ROOT / "results" / FOLDERS[study])
    assert [row[:3] for row in found] == [row[:3] for row in published]
    # Another machine's exp and sin may round differently, which sends a few long runs another way.
    differing = [(new, old) for new, old in zip(found, published, strict=True) if new != old]
    assert len(differing) <= 0.02 * len(found), differing[:10]


def test_a_published_folder_opens_with_any_baseline():
    shutil.copytree(ROOT / "results" / "paper", "paper")
    assert as_json("report", "paper", "--baseline", "default")["baseline"] == "default"
    assert "did you mean 'default'" in refusal("report", "paper", "--baseline", "defalt")


def test_every_published_folder_opens():
    folders = sorted(path.parent for path in (ROOT / "results").rglob("manifest.json") if "local" not in path.parts)
    assert len(folders) >= 5
    for number, folder in enumerate(folders):
        shutil.copytree(
            folder, str(number), ignore=lambda _, names: set(names) - {"manifest.json", "runs.csv", "traces"}
        )
        ntrai("report", number)


def test_the_benchmark_table_is_that_of_its_records():
    folder = ROOT / "results" / "benchmark"
    table = subprocess.check_output([sys.executable, folder / "table.py"], encoding="utf-8")
    assert "missed by Ipopt" in table
    assert table in (folder / "README.md").read_text(encoding="utf-8")


def test_the_readme_shows_the_real_output_of_its_study():
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    study, shown = re.search(r"```ini\n(.*?)```.*?```text\n(.*?)```", readme, re.DOTALL).groups()
    printed = ntrai("run", write("rules.ini", study)).stdout

    def timeless(text):
        return [
            cells[:4] + cells[5:9] for cells in map(str.split, text.splitlines()) if len(cells) > 1 and "/" in cells[1]
        ]

    assert timeless(shown)
    assert timeless(printed) == timeless(shown)
