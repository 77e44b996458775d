"""Compiled plugins, through each command."""

import json
import re
import subprocess
from pathlib import Path

import pytest
from program import FAULTY, NTRAI, as_json, compiled_plugin, ntrai, refusal, rows, run_study, timeless, write

STUDY = """
[experiment]
plugins = lib/libmine.so
problems = valleys
[variant mine]
reference = window
[variant grippo]
reference = grippo
reference.memory = 9
"""
OTHER = {"window": "wander", "quartic": "quintic", "Kinked": "Bended"}


@pytest.fixture(autouse=True)
def plugin(in_empty_folder):
    return compiled_plugin("lib/libmine.so")


def work(found, variant):
    return [(row["status"], row["objective"], row["evaluations"]) for row in found if row["variant"] == variant]


def test_a_plugins_rule_retraces_its_bundled_twin_from_any_folder():
    write("study.ini", STUDY)
    Path("elsewhere").mkdir()
    ntrai("run", "../study.ini", "--out", "../out", cwd="elsewhere")
    assert work(rows("out"), "mine") == work(rows("out"), "grippo")


@pytest.mark.parametrize("program", [NTRAI, FAULTY])
def test_a_change_to_a_plugin_reruns_only_its_own_variants(program):
    compiled_plugin("libother.so", **OTHER)
    text = STUDY + "[variant other]\nreference = wander\n"
    before = run_study(text, "--plugin", "libother.so", program=program)
    compiled_plugin("lib/libmine.so", **{"memory=9": "memory=1"})
    log = ntrai("run", "study.ini", "--out", "out", "--plugin", "libother.so", program=program).stderr
    assert "24 already done; 12 to run" in log
    assert work(rows("out"), "mine") != work(before, "mine")


def test_list_solve_check_and_convert_know_what_a_plugin_has(plugin):
    listed = as_json("list", "--plugin", plugin)
    assert ("reference", "window") in {(each["slot"], each["name"]) for each in listed["strategies"]}
    assert {each["name"]: each["optimum"] for each in listed["problems"]}["Kinked"] == 1
    assert re.search(r"Kinked +1  lib/libmine.so +a kink at", ntrai("list", "problems", "--plugin", plugin).stdout)
    found = as_json("solve", "kinked", "--plugin", plugin, "--set", "reference=window", "--set", "model.target=5")
    assert (found["objective"], found["lifted_kinks"]) == (pytest.approx(5, abs=1e-5), 1)
    assert as_json("check", "quartic", "--plugin", plugin)["derivatives"]["hessian"]["error"] < 1e-6
    ntrai("convert", "kinked", "out.nl", "--plugin", plugin)
    assert as_json("solve", "out.nl")["objective"] == pytest.approx(1, abs=1e-5)
    assert "made of callbacks" in refusal("convert", "quartic", "out.nl", "--plugin", plugin)
    assert "must not be negative" in refusal("solve", "kinked", "--plugin", plugin, "--set", "model.target=-1")
    assert "did you mean 'target'" in refusal("solve", "kinked", "--plugin", plugin, "--set", "model.targt=2")


def test_a_study_sweeps_a_plugins_problems_and_each_run_can_be_repeated(plugin):
    text = STUDY.replace("valleys", "lib/libmine.so\nstarts = 12") + "[sweep]\nmodel.target = 1, 2\n"
    found = run_study(text, "--jobs", "1")
    optima = {"quartic": 1, "Kinked[target=1]": 1, "Kinked[target=2]": 2}
    assert {row["problem"] for row in found} == set(optima)
    assert all(float(row["objective"]) == pytest.approx(optima[row["problem"]], abs=1e-5) for row in found)
    manifest = json.loads(Path("out/manifest.json").read_text())
    assert [each["kind"]["optimum"] for each in manifest["problems"]] == [1, None, None]
    arguments = {each["name"]: each["arguments"] for each in manifest["problems"] + manifest["variants"]}
    for row in (row for row in found if row["start"] == "3"):
        again = as_json("solve", *arguments[row["problem"]], *arguments[row["variant"]], "--start", 3)
        assert (again["objective"], again["evaluations"]) == (float(row["objective"]), int(row["evaluations"]))


def test_a_peer_that_needs_a_file_is_refused_a_problem_of_callbacks(plugin):
    found = run_study(
        f"[experiment]\nproblems = quartic, kinked\n[solver]\npeer = ampl\npeer.command = {NTRAI}", "--plugin", plugin
    )
    assert [row["status"] for row in found] == ["refused", "optimal"]
    assert "cannot be written as a .nl file" in found[0]["reason"]


def test_a_tuned_rule_can_be_used_from_its_best_ini():
    text = STUDY.split("[variant grippo]")[0] + "[tune]\nbudget = 150\nradius.initial = loguniform(0.1, 10)\n"
    tuned = as_json("tune", write("study.ini", text), "--out", "a, folder")
    assert as_json("solve", "hs006", "--config", "a, folder/best.ini")["settings"] == tuned["settings"]
    assert tuned["settings"]["reference"] == "window"


def test_slurms_scripts_load_the_plugins(plugin):
    run_study(STUDY.replace("plugins = lib/libmine.so", ""), "--plugin", plugin)
    ntrai("slurm", "study.ini", "--plugin", plugin, "--shards", 2, "--out", "shards", "--dry-run")
    for task in "12":
        subprocess.run(["env", f"SLURM_ARRAY_TASK_ID={task}", "shards/slurm/array.sh"], check=True, capture_output=True)
    subprocess.run(["shards/slurm/merge.sh"], check=True, capture_output=True)
    assert timeless("shards") == timeless("out")


def test_opening_results_runs_no_plugin():
    compiled_plugin("lib/libmine.so", **{"loading=quiet": "loading=touch"})
    run_study(STUDY)
    Path("loaded").unlink()
    ntrai("report", "out", "--out", "again")
    ntrai("compare", "out", "again", "--out", "both")
    ntrai("archive", "out", "--out", "kept")
    ntrai("report", "kept")
    assert "runs the plugin kept/files/lib/libmine.so" in ntrai("reproduce", "kept", "--dry-run").stdout
    assert not Path("loaded").exists()
    ntrai("reproduce", "kept")
    assert Path("loaded").exists()


def test_a_plugin_of_another_version_is_refused_before_its_code_runs():
    ours = re.search(r"\d+\.\d+", ntrai("--version").stdout)[0]
    changes = {f"libntrai.so.{ours}": f"libntrai.so.0{ours[1:]}", "loading=quiet": "loading=touch"}
    message = refusal("list", "--plugin", compiled_plugin("old.so", **changes))
    assert f"old.so was built for ntrai 0{ours[1:]}, and this is {ours}: compile it again" in message
    assert not Path("loaded").exists()


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"libntrai.so": "libother.so"}, "is not linked with libntrai"),
        ({"8minimize": "8minimise"}, "undefined symbol"),
        ({"loading=quiet": "loading=throw"}, "it threw an exception: no licence"),
        ({"window": "grippo"}, "the reference strategy 'grippo': that name is taken"),
        ({"Kinked": "Table1"}, "ntrai has its own use for that name"),
        ({"Kinked": "a/b.cd"}, "use only letters"),
    ],
)
def test_a_faulty_plugin_is_refused_with_its_place(changes, expected):
    compiled_plugin("lib/libmine.so", **changes)
    message = refusal("run", write("study.ini", STUDY), "--out", "out")
    assert "study.ini:2: the plugin lib/libmine.so" in message and expected in message
    assert not Path("out").exists()


def test_files_that_are_no_plugins_are_refused(plugin):
    whole = plugin.read_bytes()
    for size in (0, 3, 64, 5000, len(whole) - 1):
        Path("cut.so").write_bytes(whole[:size])
        assert "is not a shared library for this machine, or is cut off" in refusal("list", "--plugin", "cut.so")
    assert "is not a shared library" in refusal("list", "--plugin", write("text.so", "hello\n" * 99))
    assert "add_library(NAME MODULE" in refusal("list", "--plugin", write("mine.cpp", "int x;"))
    assert "--plugin gone.py: there is no plugin file" in refusal("solve", "hs006", "--plugin", "gone.py")
    assert "deep/study.ini:2: there is no plugin file deep/lib/libmine.so" in refusal(
        "run", write("deep/study.ini", STUDY)
    )
    assert "is it named in [experiment] plugins?" in refusal(
        "run", write("s.ini", f"[experiment]\nproblems = {plugin}")
    )


def test_two_plugins_cannot_share_a_name_but_one_may_be_named_twice(plugin):
    ntrai("list", "--plugin", plugin, "--plugin", plugin.absolute())
    other = compiled_plugin("other.so", **{"memory=9": "memory=2"})
    assert "is in both lib/libmine.so and other.so" in refusal("list", "--plugin", plugin, "--plugin", other)
