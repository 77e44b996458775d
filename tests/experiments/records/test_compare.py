"""Result folders of different studies and builds, side by side."""

import json
import shutil
from pathlib import Path

import pytest
from program import FAULTY, PROJECTION, as_json, ntrai, refusal, rows, write


def study(folder, problems, rest="", **options):
    ntrai("run", write(f"{folder}.ini", f"[experiment]\nproblems = {problems}\n{rest}"), "--out", folder, **options)


def outcomes(folder, prefix=""):
    return {
        (row["problem"], prefix + row["variant"], row["start"]): (row["status"], row["evaluations"], row["seconds"])
        for row in rows(folder)
    }


def test_two_builds_meet_on_the_problems_that_they_share():
    study("old", "hs006, hs007, truss", "starts = 3\ntrace = hs007\n[variant a]\n[variant b]\nhessian = bfgs")
    study("new", "truss, hs007, hs008", "starts = 2\n[variant a]\nreference = grippo", program=FAULTY)
    before = {path: path.read_bytes() for path in [*Path("old").rglob("*.*"), *Path("new").rglob("*.*")]}
    summary = as_json("compare", "old", "new/", "--out", "both")
    every = outcomes("old", "old/") | outcomes("new", "new/")
    assert outcomes("both") == {
        run: each for run, each in every.items() if run[0] in ("hs007", "truss") and run[2] < "3"
    }
    assert summary["baseline"] == "old/a"
    assert "Of the 3 problems of old, only the 2" in summary["warnings"][0]
    assert "first 2 start(s)" in summary["warnings"][2]
    assert len(list(Path("both/traces").glob("hs007-old_*.csv"))) == 2
    assert as_json("report", "both") == summary
    assert before == {path: path.read_bytes() for path in before}
    assert as_json("compare", "old", "new", "--baseline", "new/a")["baseline"] == "new/a"
    assert Path("results/local/old_vs_new/report.html").exists()


def test_what_is_not_alike_is_left_out_or_warned_of():
    write("p.mod", PROJECTION)
    study("old", "p.mod, hs006", "starts = 2")
    write("p.mod", PROJECTION.replace("3", "4"))
    study("new", "p.mod, hs006", "starts = 2\nseed = 2\n[solver]\ntolerance = 1e-3")
    warnings = " ".join(as_json("compare", "old", "new", "--out", "both")["warnings"])
    assert [(row["problem"], row["start"]) for row in rows("both")] == [("hs006", "1")] * 2
    for cause in ("another model text or other parameters: p", "different seeds", "their tolerance is"):
        assert cause in warnings


def test_a_folder_meets_its_own_earlier_results():
    study("out", "hs006, hs007")
    study("out", "hs006, hs007", "[solver]\nhessian = bfgs")
    ntrai("compare", "out/earlier/1", "out", "--out", "both")
    assert {(row["variant"], row["hessian"]) for row in rows("both")} == {
        ("earlier/1/default", "lagrangian"),
        ("out/default", "bfgs"),
    }


def test_a_folder_in_format_1_meets_a_new_one():
    shutil.copytree(Path(__file__).parent / "version1" / "traced", "old")
    ntrai("run", "old/study.ini", "--out", "new")
    ntrai("compare", "old", "new", "--out", "both")
    assert outcomes("both") == outcomes("old", "old/") | outcomes("new", "new/")
    assert "old: " in json.loads(Path("both/manifest.json").read_text())["environment"]["builds"]


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("a b", "share no problem"),
        ("a ./a", "named twice"),
        ("a nowhere", "no manifest.json"),
        ("a c --out c", "would be overwritten"),
        ("a c --baseline default", "a/default, c/default"),
        ("a", "an argument is missing"),
    ],
)
def test_bad_comparisons_are_refused(words, expected):
    for folder, problem in (("a", "hs006"), ("b", "hs007"), ("c", "hs006")):
        study(folder, problem)
    assert expected in refusal("compare", *words.split())
    assert not Path("results").exists()


@pytest.mark.parametrize("folders", [("on", "off"), ("off", "on")])
def test_folders_with_and_without_lifting_meet_and_the_difference_is_named(folders):
    write("kink.mod", "var x := 3; var y := 2; minimize f: abs(x - 1) + (y - x)^2;")
    study("on", "kink.mod, hs006")
    study("off", "kink.mod, hs006", "lift_kinks = false")
    summary = as_json("compare", *folders, "--out", "both")
    assert outcomes("both") == outcomes("on", "on/") | outcomes("off", "off/")
    assert "lift_kinks, which is true in on and false in off" in summary["warnings"][0]
    assert {(row["variant"], row["lift_kinks"]) for row in rows("both")} == {
        ("on/default", "true"),
        ("off/default", "false"),
    }
    manifest = json.loads(Path("both/manifest.json").read_text())
    arguments = {each["name"]: each["arguments"] for each in manifest["problems"] + manifest["variants"]}
    for row in rows("both"):
        words = arguments[row["problem"]] + arguments[row["variant"]]
        assert ("--keep-kinks" in words) == (row["variant"] == "off/default")
        again = as_json("solve", *words, code=int(row["status"] != "optimal"))
        assert again["evaluations"] == int(row["evaluations"])
