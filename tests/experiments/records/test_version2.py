"""The folders in version2/ were written by release 1.1, and are never edited. Each must open whole."""

import csv
import json
import shutil
from pathlib import Path

import pytest
from program import as_json, ntrai, rows

VERSION_2 = Path(__file__).parent / "version2"
KINDS = sorted(each.name for each in VERSION_2.iterdir())


def manifest(folder):
    return json.loads(next(Path(folder).rglob("manifest.json")).read_text())


def holds(later, earlier):
    """Whether all that was known is still there. A later release may add fields."""
    if isinstance(earlier, dict):
        return all(key in later and holds(later[key], value) for key, value in earlier.items())
    if isinstance(earlier, list):
        return len(later) == len(earlier) and all(map(holds, later, earlier))
    return later == earlier


def traces(folder):
    return [list(csv.DictReader(path.read_text().splitlines())) for path in sorted(Path(folder).glob("traces/*.csv"))]


@pytest.mark.parametrize("kind", KINDS)
def test_a_folder_keeps_each_record_fact_and_trace(kind):
    shutil.copytree(VERSION_2 / kind, "old")
    ntrai("report", "old", "--out", "new")
    known = [row for table in Path("old").rglob("runs.csv") for row in rows(table.parent)]
    assert len(rows("new")) == len(known) == manifest("old")["runs"]
    assert all(any(holds(row, each) for row in rows("new")) for each in known)
    facts = {key: value for key, value in manifest("old").items() if key not in ("format_version", "shard")}
    if kind == "shards":  # each has read only its own problems
        facts["problems"] = [{**each, "kind": {}} for each in facts["problems"]]
    assert holds(manifest("new"), facts)
    assert holds(traces("new"), traces("old"))
    figure = {"traced": "convergence-hs006*", "ablation": "ablation-*", "sampled": "sweep-*", "sizes": "scaling-*"}
    assert list(Path("new/figures").glob(figure.get(kind, "*")))


@pytest.mark.parametrize("kind", ["traced", "sampled", "sizes"])
def test_a_study_file_means_the_same_runs_and_meets_its_old_results(kind):
    shutil.copytree(VERSION_2 / kind, "old")
    ntrai("run", "old/study.ini", "--out", "new")
    for part, key in (("problems", "hash"), ("problems", "name"), ("variants", "swept"), ("variants", "name")):
        assert [each[key] for each in manifest("new")[part]] == [each[key] for each in manifest("old")[part]]
    ntrai("compare", "old", "new", "--out", "both")
    assert len(rows("both")) == 2 * len(rows("old"))
    ntrai("run", "old/study.ini", "--out", "old")
    assert holds(rows("old/earlier/1"), rows(VERSION_2 / kind))


def test_the_files_of_an_ablation_and_a_tuning_still_run():
    assert (
        as_json("run", VERSION_2 / "ablation/study.ini", "--dry-run")["ablation"]["slots"]
        == manifest(VERSION_2 / "ablation")["ablation"]["slots"]
    )
    ntrai("tune", VERSION_2 / "tuned/study.ini", "--dry-run")
    tuned = next(each for each in manifest(VERSION_2 / "tuned")["variants"] if each["name"] == "tuned")
    settings = as_json("solve", "hs006", "--config", VERSION_2 / "tuned/best.ini")["settings"]
    assert settings["radius.initial"] == tuned["settings"]["radius.initial"]
