"""Small models that users write, with their known answers; and what `ntrai solve` tells of them."""

import csv
from pathlib import Path

import numpy as np
import pytest
from program import as_json, ntrai, refusal, run_study, write
from scipy.optimize import linprog

CASES = Path(__file__).parent / "reader_cases"
EXPECTED = list(csv.DictReader((CASES / "expected.csv").read_text().splitlines()))
PEER = pytest.param(
    ("--set", "peer=ipopt"), marks=pytest.mark.skipif("no Ipopt" in ntrai("--version").stdout, reason="no Ipopt")
)


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["name"])
def test_a_model_has_its_answer(case):
    result = as_json("solve", CASES / f"{case['name']}.mod")
    assert result["status"] == case["status"]
    assert result["objective"] == pytest.approx(float(case["objective"]), rel=1e-4, abs=1e-6)
    assert result["warnings"] == []
    if case["variable"]:
        assert result["x"][result["variables"].index(case["variable"])] == pytest.approx(float(case["value"]), rel=1e-3)


@pytest.mark.parametrize(("name", "objective"), [("round_tie", 2), ("logistic", 0.5), ("signpow", -8)])
def test_an_operator_has_its_value_and_survives_conversion(name, objective):
    ntrai("convert", CASES / f"{name}.nl", "again.nl")
    for path in (CASES / f"{name}.nl", "again.nl"):
        assert as_json("check", path)["objective"] == objective


def test_a_bound_has_its_multiplier_in_z_and_a_one_variable_constraint_in_y():
    result = as_json("solve", CASES / "bound_dual.nl")
    assert result["z"] + result["y"] == pytest.approx([2, 0, 4], abs=1e-5)
    assert result["gradients"] > 0
    assert result["hessians"] > 0


def test_warnings_reach_the_user():
    model = write("m.mod", "var x; minimize f: x^2;\nmaximize g: x;")
    for command in ("solve", "check"):
        assert "warning: m.mod:2: only the first objective, f, counts" in ntrai(command, model, "--quiet").stderr


def regression(seed):
    """Fits 4 bounded coefficients to 25 points, in the 1-norm plus the largest residual, within a 1-norm ball."""
    random = np.random.default_rng(seed)
    a, b = random.normal(size=(25, 4)).round(3), random.normal(size=25).round(3) * 3
    residuals = [" + ".join(f"({a[i, j]}) * x[{j}]" for j in range(4)) + f" - ({b[i]})" for i in range(25)]
    sizes = [f"abs({residual})" for residual in residuals]
    text = f"""var x{{0..3}} >= -0.2 := 1; minimize f: {" + ".join(sizes)} + max({", ".join(sizes)});
        ball: sum{{j in 0..3}} abs(x[j]) <= 0.7;"""
    # The variables of the linear program: x, |x|, the residuals' sizes, and the largest.
    zero, one = np.zeros, np.ones
    rows = [np.hstack([sign * a, zero((25, 4)), -np.eye(25), zero((25, 1))]) for sign in (1, -1)]
    rows += [np.hstack([sign * np.eye(4), -np.eye(4), zero((4, 26))]) for sign in (1, -1)]
    rows += [np.hstack([zero((25, 8)), np.eye(25), -one((25, 1))]), np.hstack([zero(4), one(4), zero(26)])]
    bounds = [(-0.2, None)] * 4 + [(None, None)] * 30
    return text, linprog(np.r_[zero(8), one(26)], np.vstack(rows), np.r_[b, -b, zero(33), 0.7], bounds=bounds)


@pytest.mark.parametrize("method", [(), PEER])
@pytest.mark.parametrize("seed", range(3))
def test_kinks_give_the_answer_and_multipliers_of_a_linear_program(seed, method):
    text, reference = regression(seed)
    result = as_json("solve", write("fit.mod", text), *method)
    assert (result["n"], result["m"]) == (4, 1)
    assert result["lifted_kinks"] > 20
    assert result["objective"] == pytest.approx(reference.fun, rel=1e-5)
    assert result["x"] == pytest.approx(reference.x[:4], abs=1e-4)
    assert result["y"] == pytest.approx(reference.ineqlin.marginals[-1:], abs=1e-3)
    assert result["z"] == pytest.approx(reference.lower.marginals[:4], abs=1e-3)


def test_a_nonlinear_minimax_problem_reaches_its_published_optimum():
    # CB2, of Charalambous and Bandler.
    text = "var x := 2; var y := 2; minimize f: max(x^2 + y^4, (2 - x)^2 + (2 - y)^2, 2 * exp(y - x));"
    assert as_json("solve", write("cb2.mod", text))["objective"] == pytest.approx(1.9522245, abs=1e-5)


def test_check_and_convert_keep_the_kinks():
    ntrai("convert", CASES / "piecewise_lp.mod", "lp.nl")
    for path in (CASES / "piecewise_lp.mod", "lp.nl"):
        audit = as_json("check", path, "--at", "3,5")
        assert (audit["n"], audit["m"], audit["objective"]) == (2, 1, 25)


@pytest.mark.parametrize("words", [("--keep-kinks",), ("--set", "lift_kinks=false")])
def test_lifting_can_be_turned_off(words):
    done = as_json("solve", CASES / "abs_objective.mod", *words, "--set", "max_iterations=0", code=1)
    assert done["lifted_kinks"] == 0
    assert done["optimality"] == pytest.approx(1)  # the slope from the right


def test_a_study_lifts_from_each_start_and_records_the_sizes_as_written():
    study = f"[experiment]\nproblems = {CASES / 'piecewise_lp.mod'}\nstarts = 3\n"
    for row in run_study(study):
        assert (row["status"], row["n"], row["m"]) == ("optimal", "2", "1")
        assert float(row["objective"]) == pytest.approx(11, abs=1e-5)


def test_a_trace_can_hold_rejected_trials():
    ntrai("solve", "rosenbrock", "--set", "reference=monotone", "--trace", "t.csv", "--trace-rejected")
    trace = list(csv.DictReader(Path("t.csv").read_text().splitlines()))
    accepted = [row for row in trace if row["accepted"] in ("1", "true")]
    assert len(trace) - len(accepted) == sum(int(row["rejected"]) for row in accepted) > 0
    assert "--trace FILE" in refusal("solve", "rosenbrock", "--trace-rejected")
