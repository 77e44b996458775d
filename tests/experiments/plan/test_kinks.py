"""lift_kinks as a key of a variant."""

import json
from pathlib import Path

import pytest
from program import as_json, ntrai, refusal, run_study, write

HEAD = "[experiment]\nproblems = kink.mod, hs006\nstarts = 2\n"


@pytest.fixture(autouse=True)
def model(in_empty_folder):
    write("kink.mod", "var x := 3; var y := 2; minimize f: abs(x - 1) + (y - x)^2;")


def work(found, lifted=None):
    kept = [row for row in found if lifted is None or row["lift_kinks"] == lifted]
    return [(row["status"], row["objective"], row["evaluations"]) for row in kept]


@pytest.mark.parametrize(
    "keys",
    [
        "[variant on]\n[variant off]\nlift_kinks = no",
        "lift_kinks = false\n[variant on]\nlift_kinks = yes\n[variant off]",
        "[sweep]\nlift_kinks = true, false",
    ],
)
def test_each_variant_runs_as_a_whole_study_with_its_value_would(keys):
    lifted, kept = work(run_study(HEAD)), work(run_study(HEAD + "lift_kinks = false"))
    found = run_study(HEAD + keys, "--jobs", 1)
    assert work(found, "true") == lifted != kept == work(found, "false")
    manifest = json.loads(Path("out/manifest.json").read_text())
    arguments = {each["name"]: each["arguments"] for each in manifest["problems"] + manifest["variants"]}
    for row in found[:2]:
        words = arguments[row["problem"]] + arguments[row["variant"]]
        assert as_json("solve", *words, code=int(row["status"] != "optimal"))["evaluations"] == int(row["evaluations"])


def test_a_variant_that_keeps_its_kinks_leaves_the_others_records_valid():
    run_study(HEAD + "[variant on]")
    study = write("study.ini", HEAD + "[variant on]\n[variant off]\nlift_kinks = false")
    assert "4 already done; 4 to run" in ntrai("run", study, "--out", "out").stderr
    assert "lifting its kinks" in ntrai("solve", "kink.mod", "--config", study, "--variant", "on").stdout
    words = ("solve", "kink.mod", "--config", study, "--variant", "off", "--set", "max_iterations=1")
    assert as_json(*words, code=1)["lifted_kinks"] == 0


def test_bad_uses_are_refused():
    assert "must be true or false" in refusal("run", write("s.ini", HEAD + "[variant a]\nlift_kinks = maybe"))
    ablation = "[variant a]\nlift_kinks = false\n[ablation]\nfrom = a\nto = paper"
    assert "s.ini:5: an ablation lifts the kinks for all" in refusal("run", write("s.ini", HEAD + ablation))
