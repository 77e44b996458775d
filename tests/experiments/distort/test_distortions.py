"""[distort], max_evaluations and solved = objective, from the command line."""

import csv
import functools
import json
import math
import re
import subprocess
from pathlib import Path
from statistics import fmean

import pytest
from program import NTRAI, ROOT, as_json, ntrai, refusal, rows, run_study, timeless, write

RULES = "[variant monotone]\nreference = monotone\n[variant grippo]\nreference = grippo\n"
OUTCOME = ("status", "reason", "objective", "violation", "optimality", "iterations", "evaluations", "gradients")
NOISE = ROOT / "configs" / "noise.ini"


@functools.cache
def installed(peer):
    return (
        subprocess.run([NTRAI, "solve", "hs006", "--set", f"peer={peer}"], capture_output=True, check=False).returncode
        == 0
    )


def need(peer):
    if peer != "none" and not installed(peer):
        pytest.skip(f"{peer} is not installed: run ./dev peers")


def solved(model, *keys, words=()):
    sets = [word for key in keys for word in ("--set", key)]
    done = subprocess.run([NTRAI, "solve", model, "--json", *sets, *words], capture_output=True, text=True, check=False)
    assert done.returncode in (0, 1), done.stderr
    return json.loads(done.stdout)


def outcomes(records):
    return [[row[key] for key in OUTCOME] for row in records]


def table(path):
    with Path(path).open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def history(row):
    return [(int(item.split("/")[0]), float(item.split("/")[3])) for item in row["history"].split()]


@pytest.mark.parametrize(
    "axis",
    [
        "noise = 0, 1e-2",
        "gradient_noise = 0, 1e-2",
        "hessian_noise = 0, 1e-1",
        "precision = 0, 4",
        "failures = 0, 0.3",
        "rescale = 0, 100",
        "rescale_functions = 1, 100",
        "shift = 0, 10",
        "permute = no, yes",
        "rotate = no, yes",
    ],
)
def test_a_level_of_zero_gives_the_undistorted_records_and_another_does_not(axis):
    study = "[experiment]\nproblems = wood, hs078, hs071\nstarts = 2\nrepeats = 1\n"
    plain = outcomes(run_study(study))
    swept = run_study(f"{study}[sweep]\ndistort.{axis}")
    column = "distort." + axis.split()[0]
    assert outcomes(row for row in swept if row[column] == swept[0][column]) == plain
    assert outcomes(row for row in swept if row[column] != swept[0][column]) != plain
    assert not Path("out/earlier").exists()  # the first study's records were reused
    assert as_json("report", "out")["families"] == 3


@pytest.mark.parametrize("peer", ["none", "ipopt", "uno"])
def test_the_verifier_judges_the_clean_problem(peer):
    need(peer)
    changes = ("distort.rescale=3", "distort.shift=5", "distort.permute=yes", "distort.rescale_functions=3")
    result = solved("hs071", f"peer={peer}", *changes)
    assert result["x"] == pytest.approx([1, 4.743, 3.82115, 1.37941], abs=1e-4)
    assert result["y"] == pytest.approx(solved("hs071")["y"], abs=1e-4)
    result = solved(
        "rosenbrock", f"peer={peer}", "distort.noise=0.1", "distort.gradient_noise=0.1", "max_iterations=50"
    )
    x, y = result["x"]
    assert result["objective"] == pytest.approx(100 * (y - x * x) ** 2 + (1 - x) ** 2, rel=1e-9)
    assert result["status"] != "optimal"


def test_a_point_that_solves_only_the_distorted_problem_is_not_solved():
    result = solved("hs007", "distort.precision=3", "tolerance=1e-3")
    assert result["status"] == ("optimal" if max(result["violation"], result["optimality"]) <= 1e-3 else "stalled")
    flat = write("flat.mod", "var x := 1; minimize f: (x - 3)^4;")
    results = [solved(flat, "distort.rescale=1e8", f"distort.seed={seed}", "stopping.polish=no") for seed in range(8)]
    assert all((each["status"] == "optimal") == (each["optimality"] <= 1e-6) for each in results)
    assert any(each["status"] == "stalled" and "distorted" in each["reason"] for each in results)


def test_the_command_in_the_manifest_repeats_a_distorted_run():
    study = "[experiment]\nproblems = wood\nstarts = 2\n"
    study += "[distort]\nnoise = 1e-3\nnoise_scale = decrease\nrotate = on\nseed = 4"
    record = run_study(study)[1]
    arguments = json.loads(Path("out/manifest.json").read_text())["problems"][0]["arguments"]
    again = solved(arguments[0], words=[*arguments[1:], "--start", "2"])
    assert (again["objective"], again["evaluations"]) == (float(record["objective"]), int(record["evaluations"]))
    assert solved("wood", words=["--config", "study.ini", "--start", "2"])["objective"] == again["objective"]


def test_the_noise_study_repeats_for_any_jobs_and_over_shards():
    need("ipopt")
    small = ("--set", "experiment.problems=rosenbrock,wood,helical_valley", "--set", "max_evaluations=150")
    ntrai("run", NOISE, *small, "--out", "one", "--jobs", 1)
    ntrai("run", NOISE, *small, "--out", "three", "--jobs", 3)
    for shard in (1, 2):
        ntrai("run", NOISE, *small, "--out", f"parts/shard-{shard}-of-2", "--shard", f"{shard}/2")
    ntrai("report", "parts")
    assert timeless("one") == timeless("three") == timeless("parts")
    assert len(rows("one")) == 3 * 8 * 4
    summary = as_json("report", "one")
    Path("one/journal.txt").unlink()
    assert as_json("report", "one") == summary
    assert as_json("compare", "one", "three", "--out", "both")["solved"] == "objective"


@pytest.mark.parametrize("peer", ["none", "ipopt", "uno"])
@pytest.mark.parametrize("model", ["rosenbrock", "hs027"])
def test_max_evaluations_is_never_passed_and_changes_no_run_within_it(peer, model):
    need(peer)
    whole = solved(model, f"peer={peer}")
    for limit in (1, 2, 7):
        cut = solved(model, f"peer={peer}", f"max_evaluations={limit}")
        assert (cut["status"], cut["evaluations"]) == ("evaluation_limit", limit)
        assert cut["objective"] is not None
    enough = solved(model, f"peer={peer}", f"max_evaluations={whole['evaluations']}")
    assert (enough["status"], enough["x"]) == ("optimal", whole["x"])


@pytest.mark.parametrize("peer", ["none", "ipopt"])
def test_a_history_changes_no_record_and_counts_as_the_record_does(peer):
    need(peer)
    study = f"[solver]\npeer = {peer}\n[experiment]\nproblems = rosenbrock, wood, hs071, hs024, truss\n"
    plain = outcomes(run_study(study))
    records = run_study(study + "solved = kkt")
    assert outcomes(records) == plain
    for row in records:
        assert history(row)[-1][0] <= int(row["evaluations"])
        if row["m"] == "0":
            assert history(row)[-1] == (int(row["evaluations"]), float(row["objective"]))


def test_the_cost_of_first_getting_there_is_that_of_the_trace():
    study = "[experiment]\nproblems = rosenbrock\nsolved = objective\naccuracy = 1e-2\ntrace = all\n"
    (record,) = run_study(study + "[solver]\nreference = monotone\ncorrection = none")
    steps = table(next(Path("out/traces").glob("*.csv")))
    first = next(step for step in steps if float(step["objective"]) <= 0.01 * 24.2)
    assert record["reached"] == first["evaluations"] != record["evaluations"]
    assert as_json("report", "out")["variants"][0]["evaluations"] == pytest.approx(int(first["evaluations"]))


def test_the_objective_test_and_the_table_of_levels_agree_with_a_recount():
    write("peak.mod", "var x := -1.2; var y := 1; maximize f: 5 - 100 * (y - x^2)^2 - (1 - x)^2;")
    records = run_study(
        "[experiment]\nproblems = valleys, peak.mod, hs039\nsolved = objective\naccuracy = 1e-4\nrepeats = 1\n"
        "[solver]\nmax_evaluations = 300\n[distort]\nnoise_scale = decrease\n"
        "[sweep]\ndistort.noise = 1e-2, 0\ndistort.seed = 1, 2\n" + RULES
    )
    for row in records:
        sign = -1 if row["maximize"] == "1" else 1
        points = [point for other in records if other["model"] == row["model"] for point in history(other)]
        best = min(sign * f for _, f in points)
        decrease = next((sign * f - best for count, f in points if count == 0), max(1, abs(best)))
        expected = next((str(count) for count, f in history(row) if sign * f <= best + 1e-4 * decrease), "")
        assert row["reached"] == expected
    summary = as_json("report", "out")
    assert [level["level"] for level in summary["levels"]] == ["0", "0", "0.01", "0.01"]
    family = {row["problem"]: row["family"] for row in table("out/tables/problems.csv")}
    for level in summary["levels"]:
        own = [row for row in records if (row["variant"], row["distort.noise"]) == (level["variant"], level["level"])]
        assert (level["solved"], level["runs"]) == (sum(row["reached"] != "" for row in own), len(own))
        assert level["share_low"] <= level["share"] <= level["share_high"]
        terms = {}
        for row in own:
            costs = [int(other["reached"]) for other in records if other["model"] == row["model"] and other["reached"]]
            terms.setdefault(family[row["problem"]], []).append(math.log(int(row["reached"] or 10 * max(costs)) + 10))
        assert level["evaluations"] == pytest.approx(math.exp(fmean(map(fmean, terms.values()))) - 10)
    assert summary["levels"][2]["solved"] < summary["levels"][0]["solved"]
    for name in (
        "levels-noise",
        "performance-profile-evaluations-accuracy-1e-7",
        "data-profile-evaluations-accuracy-1e-1",
    ):
        assert Path(f"out/figures/{name}.svg").exists()


def test_a_start_that_no_run_leaves_is_solved_only_if_it_is_a_solution():
    write("done.mod", "var x := 3; minimize f: (x - 3)^2;")
    records = run_study(
        "[experiment]\nproblems = rosenbrock, done.mod\nsolved = objective\n[solver]\nmax_iterations = 0"
    )
    assert {row["problem"]: row["reached"] for row in records} == {"rosenbrock": "", "done": "0"}


def test_findings_say_where_the_ranking_changes_and_where_the_tests_disagree():
    study = "[experiment]\nproblems = valleys\nrepeats = 1\nsolved = objective\naccuracy = 0.9\n"
    run_study(study + "[variant whole]\n[variant hasty]\nmax_iterations = 4\n")
    findings = as_json("report", "out")["findings"]
    assert any("'hasty' against 'whole' differs under the verifier's test" in each for each in findings)
    study = "[experiment]\nproblems = table1\nrepeats = 1\n[solver]\nmax_evaluations = 100\n"
    run_study(study + "[variant exact]\n[variant secant]\nhessian = bfgs\n[sweep]\ndistort.hessian_noise = 0, 1e3\n")
    findings = as_json("report", "out")["findings"]
    assert findings[0].startswith("The ranking changes as 'hessian_noise' goes from 0 to 1000.")
    assert "At 0: 'exact', 'secant'. At 1000: 'secant', 'exact'." in findings[0]
    assert "needs more evaluations where both succeed at 'hessian_noise' = 0; it solves more problems" in findings[1]


def test_tuning_meets_the_distortion():
    study = "[experiment]\nproblems = valleys\n[solver]\nmax_evaluations = 200\n"
    study += "[tune]\nbudget = 150\nreference.eta = 0..1\n"
    ntrai("tune", write("tune.ini", study), "--out", "clean")
    ntrai("tune", write("tune.ini", study + "[sweep]\ndistort.noise = 1e-9, 1e-3"), "--out", "noisy")
    assert {row["distort.noise"] for row in rows("noisy")} == {"1e-09", "0.001"}
    assert not any(row["reason"].startswith("on the distorted") for row in rows("clean"))
    assert any(row["reason"].startswith("on the distorted") for row in rows("noisy"))
    assert "cannot use solved = objective" in refusal("tune", "tune.ini", "--set", "experiment.solved=objective")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[distort]\nnoise = -1", "study.ini:4: noise = -1 is out of range"),
        ("[distort]\nnoise = nan", "study.ini:4"),
        ("[distort]\nnoize = 1", "did you mean 'noise'"),
        ("[distort]\nnoise = 0, 1", "put distort.noise in [sweep]"),
        ("[distort]\nfailures = 1", "a share in [0, 1)"),
        ("[distort]\nrescale = 0.5", "at least 1"),
        ("[distort]\nprecision = 16", "from 1 to 15"),
        ("[distort]\nnoise_kind = fixed", "would have no effect"),
        ("[distort]\nseed = 2", "would have no effect"),
        ("[sweep]\ndistort.noise = 0, -1", "study.ini:4: noise = -1"),
        (
            "[sweep]\ndistort.shift = 0, 1\ntolerance = 1e-3, 1e-4\ntogether = distort.shift, tolerance",
            "only with another",
        ),
        ("[variant a]\ndistort.noise = 1", "changes the problem"),
        ("[variant a]\n[sweep a]\ndistort.noise = 0, 1", "every variant meets every problem"),
        ("[solver]\nmax_evaluations = 0", "out of range"),
        ("solved = objectiv", "did you mean 'objective'"),
        ("accuracy = 1e-3", "would have no effect"),
        ("solved = kkt\naccuracy = 1", "out of range"),
        ("[solver]\npeer = ampl\npeer.command = true\n[distort]\nshift = 1", "cannot be given a distortion"),
        ("[solver]\npeer = ampl\npeer.command = true\nmax_evaluations = 9", "cannot be held to max_evaluations"),
        ("solved = objective\n[solver]\npeer = ampl\npeer.command = true", "nothing shows when"),
    ],
)
def test_bad_levels_and_combinations_are_refused_before_any_run(text, message):
    assert message in refusal("run", write("study.ini", f"[experiment]\nproblems = wood\n{text}\n"), "--out", "out")
    assert not Path("out").exists()


@pytest.mark.parametrize("page", ["distortions", "figures"])
def test_the_study_of_the_manual_runs(page):
    (text,) = re.findall(r"```ini\n(.*?)```", (ROOT / "docs" / f"{page}.md").read_text(), re.DOTALL)
    assert any(row["status"] == "optimal" for row in run_study(text, "--set", "experiment.repeats=1"))
