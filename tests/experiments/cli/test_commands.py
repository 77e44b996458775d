"""solve, check, convert and list, as a user types them."""

import csv
import json
import re
import resource
import subprocess
from pathlib import Path

import pytest
from program import NTRAI, PROJECTION, ROOT, as_json, ntrai, refusal, write


def test_solve_gives_the_point_and_multiplier_worked_by_hand():
    result = as_json("solve", write("a b/é.mod", PROJECTION))
    assert (result["problem"], result["status"], result["n"], result["m"]) == ("é", "optimal", 2, 1)
    assert result["objective"] == pytest.approx(2, abs=1e-5)
    assert result["x"] == pytest.approx([2, -1], abs=1e-5)
    assert result["y"] == pytest.approx([-2], abs=1e-5)


def test_the_table_and_the_trace_have_a_row_for_each_iterate():
    table = ntrai("solve", "hs006", "--trace", "trace.csv").stdout
    result = as_json("solve", "hs006")
    with Path("trace.csv").open() as file:
        trace = list(csv.DictReader(file))
    assert {"merit", "reference", "ratio", "radius", "penalty", "damping", "active"} <= trace[0].keys()
    assert [int(step["iteration"]) for step in trace] == list(range(result["iterations"] + 1))
    assert len(re.findall(r"^ *\d+ +-?\d\.\d{7}e", table, re.MULTILINE)) == len(trace)


def test_an_unsolved_run_exits_with_1():
    assert as_json("solve", "hs006", "--set", "max_iterations=1", code=1)["status"] == "iteration_limit"


def test_a_broken_model_exits_with_2_and_still_has_a_record():
    result = as_json("solve", write("bad.mod", "var x;\nminimize f: x +;"), code=2)
    assert result["status"] == "invalid_model"
    assert "bad.mod:2" in result["reason"]


def test_the_order_of_set_does_not_matter_and_set_beats_config():
    write("c.ini", "[solver]\npreset = paper\nreference = grippo\nreference.memory = 3\ntolerance = 1e-4")
    words = ["solve", "hs006", "--config", "c.ini", "--preset", "default"]
    settings = as_json(*words, "--set", "reference.memory=7")["settings"]
    assert (settings["reference.memory"], settings["tolerance"], settings["stopping"]) == ("7", "1e-04", "kkt")
    late_slot = as_json("solve", "hs006", "--set", "reference.memory=7", "--set", "reference=grippo")
    assert late_slot["settings"]["reference.memory"] == "7"
    assert "reference.memory" not in as_json(*words, "--set", "reference=monotone")["settings"]


@pytest.mark.parametrize("key", ["model.target", "MODEL.Target"])
def test_a_model_parameter_can_be_set(key):
    result = as_json("solve", write("p.mod", PROJECTION), "--set", f"{key}=5")
    assert result["objective"] == pytest.approx(8, abs=1e-4)


def test_parameters_that_differ_in_case_alone_stay_apart():
    model = write("p.mod", "param n := 1; param N := 1; var x; minimize f: x^2 + n + 10 * N;")
    assert as_json("check", model, "--set", "model.n=2", "--set", "model.N=3")["objective"] == 32


def test_integers_are_relaxed_only_on_request():
    model = write("i.mod", "var k integer; minimize f: (k - 0.5)^2;")
    assert "integer" in refusal("solve", model)
    assert as_json("solve", model, "--relax-integers")["x"] == pytest.approx([0.5])


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ("slove hs006", "did you mean 'solve'"),
        ("solve", "an argument is missing"),
        ("solve hs006 hs007", "one argument too many"),
        ("solve hs06x", "did you mean 'hs06"),
        ("solve hs006 --jsn", "did you mean '--json'"),
        ("solve hs006 --preset papr", "did you mean 'paper'"),
        ("solve hs006 --set step", "KEY=VALUE"),
        ("solve hs006 --set stpe=exact", "did you mean 'step'"),
        ("solve hs006 --set step=doglg", "did you mean 'dogleg'"),
        ("solve hs006 --set reference=monotone --set reference.memory=3", "grippo"),
        ("solve hs006 --set tolerance=0,5", "comma"),
        ("solve hs006 --set tolerance=-1", "out of range"),
        ("solve hs006 --set model.N=3", "no scalar param 'N'"),
        ("solve hs006 --start 0", "out of range"),
        ("solve hs006 --trace no/such/folder.csv", "no/such/folder.csv"),
        ("check hs006 --at 1,2,3", "3 values for 2 variables"),
        ("check hs006 --at 1,nan", "not a finite number"),
        ("convert hs006 out.txt", ".nl"),
        ("list preset", "did you mean 'presets'"),
        ("run none.ini", "none.ini"),
        ("report nowhere", "nowhere"),
    ],
)
def test_bad_input_names_its_cause(words, expected):
    assert expected in refusal(*words.split())


def test_no_command_overwrites_its_input():
    model = write("p.mod", PROJECTION)
    ntrai("convert", model, "p.nl")
    before = Path("p.nl").read_bytes()
    assert "overwritten" in refusal("solve", model, "--trace", "./p.mod")
    assert "overwritten" in refusal("convert", "p.nl", "p.nl")
    assert (model.read_text(), Path("p.nl").read_bytes()) == (PROJECTION.lstrip(), before)


def test_check_audits_a_point():
    model = write("p.mod", PROJECTION + "var z >= -4; subject to link: z = y;")
    audit = as_json("check", model, "--at", "-1,5,-6")
    assert (audit["n"], audit["m"], audit["objective"], audit["feasible"]) == (3, 2, 41, False)
    found = [(each["name"], each["absolute"], each["violation"]) for each in audit["violations"]]
    assert found == [("link", 11, 11), ("budget", 3, 3), ("z", 2, 0.5)]
    assert audit["derivatives"]["passed"]
    assert "constraint budget = 4 is above 1 by 3" in ntrai("check", model, "--at", "-1, 5, -6").stdout


def test_a_converted_model_has_the_same_solution():
    ntrai("convert", write("p.mod", PROJECTION), "q.nl", "--set", "model.target=5")
    assert as_json("solve", "q.nl")["objective"] == pytest.approx(8, abs=1e-4)


def test_lists_agree_in_text_and_json():
    listed = as_json("list")
    text = ntrai("list").stdout
    assert all(each["name"] in text for kind in listed.values() for each in kind)
    assert as_json("list", "presets") == listed["presets"]
    assert sum("paper" in each["sets"] for each in listed["problems"]) == 42


def test_the_page_of_strategies_is_not_stale():
    page = (ROOT / "docs" / "strategies.md").read_text()
    fix = "run: ./dev list strategies --markdown > docs/strategies.md"
    assert page == ntrai("list", "strategies", "--markdown").stdout, fix


@pytest.mark.parametrize("command", ["solve", "run", "report", "slurm", "list", "check", "convert"])
def test_each_option_is_in_the_manual(command):
    manual = (ROOT / "docs" / "command-line.md").read_text()
    assert f"ntrai {command} " in ntrai("--help").stdout
    options = re.findall(r"^  (--[a-z-]+)", ntrai(command, "--help").stdout, re.MULTILINE)
    assert options
    assert [option for option in options if option not in manual] == []


def test_output_that_cannot_be_written_is_a_failure():
    with Path("/dev/full").open("w") as full:
        assert subprocess.run([NTRAI, "solve", "hs006", "--json"], stdout=full, check=False).returncode == 1


@pytest.mark.skipif(b"__asan_init" in NTRAI.read_bytes(), reason="ASan ends the process when an allocation fails")
@pytest.mark.parametrize(("size", "status", "code"), [(13000, "invalid_model", 2), (5000, "memory_limit", 1)])
def test_a_lack_of_memory_gives_json_and_its_exit_code(size, status, code):
    """The larger Hessian does not fit even as a pattern; the smaller does, but its factorization does not."""

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (2**29, 2**29))

    model = Path(__file__).parent / "large_cases" / "dense_hessian.mod"
    words = ["solve", model, "--set", f"model.N={size}", "--json"]
    result = json.loads(ntrai(*words, code=code, preexec_fn=cap).stdout)
    assert result["status"] == status
    assert "hessian = lbfgs" in result["reason"]
