"""Plugins in Python, from the compiled program and from the package."""

import json
import logging
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import ntrai
import pytest
from program import FAULTY, NTRAI, ROOT, as_json, compiled_plugin, refusal, rows, run_study, script, timeless, write
from program import ntrai as command

RULE = """
import ntrai
from sizes import MEMORY

class Longest(ntrai.Reference):
    recent = []

    def accept(self, parts, predicted, merit):
        self.recent = [*self.recent, parts][-MEMORY:]

    def shift(self, change):
        self.recent = [parts + change for parts in self.recent]

    def value(self, merit):
        return max(merit(parts) for parts in self.recent)
"""
STUDY = """
[experiment]
plugins = code/mine.py
problems = valleys
[variant mine]
reference = longest
[variant grippo]
reference = grippo
reference.memory = 9
"""
TUNING = STUDY.split("[variant grippo]")[0] + "[tune]\nbudget = 150\nradius.initial = loguniform(0.1, 10)\n"


@pytest.fixture(autouse=True)
def plugin(in_empty_folder, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)  # the program finds the package by itself
    write("code/sizes.py", "MEMORY = 9")
    return write("code/mine.py", RULE)


def work(found, variant):
    return [(row["status"], row["objective"], row["evaluations"]) for row in found if row["variant"] == variant]


def test_the_program_runs_a_python_rule_and_the_package_takes_up_its_records(caplog):
    found = run_study(STUDY)
    assert work(found, "mine") == work(found, "grippo")
    with caplog.at_level(logging.INFO, "ntrai"):
        ntrai.run("study.ini", out="out", progress=False)
    assert "24 already done; 0 to run" in caplog.text


def test_an_edit_to_a_helper_reruns_only_the_plugins_variants():
    before = run_study(STUDY)
    write("code/sizes.py", "MEMORY = 1")
    assert "12 already done; 12 to run" in command("run", "study.ini", "--out", "out").stderr
    assert work(rows("out"), "mine") != work(before, "mine")
    ntrai.run("study.ini", out="session", progress=False)
    assert timeless("session") == timeless("out")
    write("code/sizes.py", "MEMORY = 9")
    ntrai.run("study.ini", out="session", progress=False)
    assert work(rows("session"), "mine") == work(before, "mine")


def test_a_plugin_may_have_the_name_of_one_of_pythons_modules():
    write("code/random.py", RULE)
    run_study(STUDY.replace("mine.py", "random.py"))
    write("code/random.py", RULE.replace("-MEMORY:", "-2:"))
    assert "12 already done; 12 to run" in command("run", "study.ini", "--out", "out").stderr


def test_solve_and_list_take_both_kinds_at_once_and_prints_stay_out_of_the_results(plugin):
    plugin.write_text(RULE + "print('chatter')\n")
    both = ("--plugin", compiled_plugin("libmine.so"), "--plugin", plugin)
    assert {"longest", "window"} <= {each["name"] for each in as_json("list", "strategies", *both)}
    done = command("solve", "kinked", "--set", "reference=longest", "--json", *both)
    assert json.loads(done.stdout)["status"] == "optimal" and done.stderr == "chatter\n"


def test_an_exception_in_a_rule_comes_with_its_line(plugin):
    plugin.write_text(RULE.replace("return max(", "return 1 / 0 + max("))
    done = command("solve", "hs006", "--set", "reference=longest", "--plugin", plugin, code=1)
    assert 'mine.py", line 15' in done.stderr and "ZeroDivisionError" in done.stderr
    found = run_study(STUDY)
    assert {row["status"] for row in found if row["variant"] == "mine"} == {"crashed"}
    command("archive", "out", "--out", "kept")
    assert os.getcwd() not in Path("kept/runs.csv").read_text() and "ZeroDivisionError" in rows("kept")[0]["reason"]
    command("reproduce", "kept")


def test_the_function_tunes_as_the_command_does():
    expected = as_json("tune", write("study.ini", TUNING), "--out", "command")
    tuning = ntrai.tune("study.ini", progress=False)
    assert tuning.summary == expected and tuning.folder.name == "study-tuning"
    assert "families that the search never saw" in repr(tuning) and "tuned" in set(tuning.runs.variant)
    from_file = as_json("solve", "wood", "--config", tuning.folder / "best.ini")
    assert ntrai.solve("wood", tuning.best).objective == from_file["objective"]


def test_a_rule_of_the_session_can_be_tuned_and_run_says_that_it_does_not_tune(caplog):
    class Paced(ntrai.Radius):
        size = ntrai.Parameter(0.01, above=0)

        def after_accepted(self, state, trial):
            return self.size

    study = {
        "experiment": {"problems": "hs006, hs007, hs009, hs012, hs026, hs028"},
        "solver": {"radius": Paced},
        "tune": {"budget": 100, "radius.size": [0.01, 0.5, 1]},
    }
    assert ntrai.tune(study, progress=False).best["radius.size"] in ("0.5", "1")
    ntrai.run(study, out="out", progress=False)
    assert "ntrai.run ignores: ntrai.tune follows it" in caplog.text
    assert "the radius strategy 'paced' was defined in a Python session" in refusal("archive", "out", "--out", "kept")
    with pytest.raises(ntrai.InputError, match=r"study\['tune'\]\['budget'\]: this budget is too small"):
        ntrai.tune({**study, "tune": {"budget": 2, "radius.size": [2, 3]}})


def test_the_function_compares_as_the_command_does():
    before = ntrai.run({"experiment": {"problems": "valleys"}}, out="before", progress=False)
    ntrai.run({"experiment": {"problems": "valleys"}, "solver": {"hessian": "bfgs"}}, out="after", progress=False)
    both = ntrai.compare(before, "after", baseline="after/default")
    assert both.summary == as_json("compare", "before", "after", "--baseline", "after/default", "--out", "command")
    assert len(both.runs) == 24 and both.folder.name == "before_vs_after"
    for wrong in ([before], [before, "gone"], [before, before]):
        with pytest.raises(ntrai.InputError):
            ntrai.compare(*wrong)


def test_slurms_scripts_call_the_program_and_its_python():
    run_study(STUDY)
    command("slurm", "study.ini", "--shards", 1, "--out", "shards", "--dry-run")
    env = {**os.environ, "SLURM_ARRAY_TASK_ID": "1", "NTRAI_PYTHON": "no-such-python"}
    for name in ("array.sh", "merge.sh"):
        subprocess.run([f"shards/slurm/{name}"], env=env, check=True, capture_output=True)
    assert timeless("shards") == timeless("out")


def test_ctrl_c_keeps_the_finished_runs(plugin):
    plugin.write_text(RULE.replace("return max(", "open('began', 'w'); __import__('time').sleep(99); return max("))
    words = [NTRAI, "run", write("study.ini", STUDY), "--out", "out"]
    with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as process:
        while not Path("began").exists() and process.poll() is None:
            time.sleep(0.02)
        process.send_signal(signal.SIGINT)
        assert "the same command resumes the study" in process.communicate()[1]
    assert process.returncode == 1


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("def broken(:\n", "SyntaxError"),
        ("import ntrai\nimport no_such_module\n", 'mine.py", line 2, in <module>'),
        ("raise SystemExit(0)\n", "SystemExit"),
        ("x = 1\n", "registers no strategy and no problem"),
        (RULE.replace("Longest", "Grippo"), "that name is taken"),
    ],
)
def test_a_plugin_that_fails_is_refused_with_its_place(plugin, text, expected):
    plugin.write_text(text)
    message = refusal("run", write("study.ini", STUDY), "--out", "out")
    assert "study.ini:2: the plugin code/mine.py" in message and expected in message and "_plugins.py" not in message
    folder = os.getcwd()
    with pytest.raises(ntrai.InputError, match=expected):
        ntrai.run("study.ini", out="out")
    assert os.getcwd() == folder and not Path("out").exists()


def test_a_python_that_cannot_serve_is_named_with_the_remedy(plugin, monkeypatch):
    assert "linked into this program" in command("list", "--plugin", plugin, program=FAULTY, code=2).stderr
    text = STUDY.replace("code/", f"{os.getcwd()}/code/")
    assert "cannot come from a pipe" in command("run", "/dev/stdin", input=text, code=2).stderr
    monkeypatch.setenv("NTRAI_PYTHON", "no-such-python")
    assert "needs Python" in refusal("list", "--plugin", plugin)
    monkeypatch.setenv("NTRAI_PYTHON", str(script("bare", f'exec "{sys.executable}" -S "$@"').absolute()))
    message = refusal("list", "--plugin", plugin)
    assert "cannot import the package ntrai" in message and "NTRAI_PYTHON" in message
    older = "import sys, types; sys.modules['ntrai'] = types.SimpleNamespace(__version__='0.9')"
    script("bare", f'code=$2; shift 2; exec "{sys.executable}" -c "{older}\n$code" "$@"')
    assert f"has ntrai 0.9, and this program is {ntrai.__version__}" in refusal("list", "--plugin", plugin)


def test_nothing_is_imported_from_the_working_folder(plugin):
    write("numpy.py", "open('imported', 'w')")
    command("list", "--plugin", plugin)
    assert not Path("imported").exists()


def test_a_session_loads_a_library_once():
    study = {"experiment": {"plugins": "libmine.so", "problems": "quartic"}, "solver": {"reference": "window"}}
    ntrai.load_plugins(compiled_plugin("libmine.so"))
    with pytest.warns(UserWarning, match="no second derivatives"):
        assert ntrai.solve("quartic", reference="window").objective == pytest.approx(1, abs=1e-5)
    assert list(ntrai.run(study, progress=False).runs.status) == ["optimal"]
    compiled_plugin("libmine.so", **{"memory=9": "memory=1"})
    with pytest.raises(ntrai.InputError, match="start Python again"):
        ntrai.run(study)
    with pytest.raises(ntrai.InputError, match="that name is taken"):
        ntrai.load_plugins(compiled_plugin("libtaken.so", window="grippo"))


def test_a_problem_that_a_plugin_has_lost_is_no_longer_among_its_problems():
    line = "ntrai.register_problem('{}', ntrai.FunctionProblem(lambda x: x @ x, [1]))\n"
    study = {"experiment": {"plugins": "own.py", "problems": "own.py"}}
    for names in (["early", "lasting"], ["lasting"]):
        write("own.py", "import ntrai\n" + "".join(map(line.format, names)))
        assert list(ntrai.run(study, progress=False).runs.problem) == names


def test_an_archive_has_a_plugins_modules_data_and_models_and_nothing_else_of_its_folder(plugin):
    write("code/data/target.txt", "3 4")
    write("code/private.txt", "not read")
    write("code/.settings", "hidden")
    shutil.copy(ROOT / "tests/framework/model/sif/samples/NEAREST.SIF", "code")
    plugin.write_text(
        RULE + "import numpy as np\n"
        "open('../loaded', 'w'), open('.settings') if __import__('os').path.exists('.settings') else None\n"
        "target = np.loadtxt('data/target.txt')\n"
        "ntrai.register_problem('fit', ntrai.FunctionProblem(lambda x: np.sum((x - target) ** 4), [0, 0]))\n"
        "ntrai.register_problem('nine', ntrai.load('NEAREST.SIF', {'N': 9}))\n"
    )
    run_study(STUDY.replace("valleys", "wood, code/mine.py"))
    Path("loaded").unlink()
    copied = command("archive", "out", "--out", "kept").stdout.split()
    assert copied == [f"files/code/{name}" for name in ("NEAREST.SIF", "data/target.txt", "mine.py", "sizes.py")]
    command("report", "kept")
    command("reproduce", "kept", "--dry-run")
    assert not list(Path().rglob("loaded"))
    shutil.rmtree("code")
    done = command("reproduce", "kept", "--quiet")
    assert done.stderr.count("this archive runs the plugin kept/files/code/mine.py") == 1
    assert "All 6 records are the archive's" in done.stdout
