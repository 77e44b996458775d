"""Runs are made again for the clock, and nothing but their seconds shows it."""

import json
from itertools import pairwise
from pathlib import Path

import pytest
from program import FAULTY, as_json, ntrai, refusal, rows, run_study, timeless, write

ONE_RUN = "[experiment]\nproblems = hs006\nrepeats = {}\n[solver]\nreference = faulty\nreference.fault = {}\n"
ALIKE = """
[experiment]
problems = table1, valleys
[variant a]
radius.initial = 1
[variant b]
radius.initial = 1.01
[variant c]
radius.initial = 0.99
[variant d]
hessian = bfgs
"""


@pytest.mark.parametrize(("repeats", "times"), [(1, {1}), (3, {3}), ("auto", {2, 4})])
def test_a_run_is_made_as_often_as_asked_and_is_one_row(repeats, times):
    assert len(run_study(ONE_RUN.format(repeats, "tally"), program=FAULTY)) == 1
    assert len(Path("tally.txt").read_text()) in times
    assert json.loads(Path("out/manifest.json").read_text())["repeats"] == repeats


def test_what_a_strategy_prints_appears_once():
    study = write("study.ini", ONE_RUN.format(3, "print").replace("hs006", "hs006, hs007"))
    assert ntrai("run", study, "--jobs", "1", program=FAULTY).stderr.count("chatter") == 2


def test_a_crash_in_a_further_time_leaves_the_record_of_the_first():
    text = ONE_RUN.format(2, "relapse").replace("hs006", "hs006, hs007\ntrace = all")
    assert [row["status"] for row in run_study(text, "--jobs", "1", program=FAULTY)] == ["optimal"] * 2
    assert [len(path.read_text().splitlines()) > 2 for path in Path("out/traces").glob("*.csv")] == [True] * 2


def test_repeats_change_no_count_and_no_trace():
    def traces(folder):
        return [path.read_text() for path in sorted(Path(folder, "traces").glob("*.csv"))]

    run_study(ALIKE, "--set", "experiment.trace=wood", "--set", "experiment.starts=2")
    words = ["--set", "experiment.trace=wood", "--set", "experiment.starts=2", "--set", "experiment.repeats=1"]
    ntrai("run", "study.ini", "--out", "once", *words)
    assert timeless("once") == timeless("out")
    assert traces("once") == traces("out") != []


def test_no_variant_always_follows_the_same_one():
    run_study(ALIKE, "--jobs", "1")
    order = [line.split(",")[2] for line in Path("out/journal.txt").read_text().splitlines()]
    before_a = [earlier for earlier, later in pairwise(order) if later == "a"]
    assert all(8 <= before_a.count(name) <= 24 for name in "bcd"), before_a


def test_other_repeats_time_the_runs_anew_and_are_not_compared_in_time():
    before = run_study("[experiment]\nproblems = hs006\n")
    assert "number of repeats" in ntrai("run", "study.ini", "--out", "out", "--set", "experiment.repeats=3").stderr
    assert rows("out/earlier/1") == before
    warnings = as_json("compare", "out/earlier/1", "out", "--out", "both")["warnings"]
    assert any("repeats is auto in earlier/1, 3 in out" in each for each in warnings)


@pytest.mark.parametrize("value", ["0", "-1", "2.5", "often", "1001"])
def test_bad_repeats_are_refused(value):
    assert "study.ini:3: " in refusal("run", write("study.ini", f"[experiment]\nproblems = hs006\nrepeats = {value}"))
