"""Complementarity in .mod and .nl files, and starts at which a norm or a root has no slope."""

import csv
import itertools
import os
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pytest
from program import NTRAI, as_json, ntrai, refusal, write
from pyomo.mpec import Complementarity, complements

CASES = Path(__file__).parent / "pair_cases"
EXPECTED = list(csv.DictReader((CASES / "expected.csv").read_text().splitlines()))
NO_IPOPT = pytest.mark.skipif("no Ipopt" in ntrai("--version").stdout, reason="no Ipopt")
SOLVERS = pytest.mark.parametrize(
    "solver", [(), pytest.param(("--set", "peer=ipopt"), marks=NO_IPOPT)], ids=["own", "ipopt"]
)


def solved(text, *words):
    result = as_json("solve", write("m.mod", text), *words)
    assert result["status"] == "optimal"
    return result


@SOLVERS
@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["name"])
def test_a_model_has_its_answer(case, solver):
    result = as_json("solve", CASES / f"{case['name']}.mod", *solver)
    assert result["status"] == case["status"]
    assert result["objective"] == pytest.approx(float(case["objective"]), abs=1e-6)
    if case["variable"]:
        assert result["x"][result["variables"].index(case["variable"])] == pytest.approx(float(case["value"]), rel=1e-4)


@SOLVERS
@pytest.mark.parametrize(
    ("pair", "lower", "upper"),
    [
        ("x - p >= 0 complements x >= 1", 1, np.inf),
        ("1 <= x complements p <= x", 1, np.inf),
        ("x <= 2 complements x <= p", -np.inf, 2),
        ("1 <= x <= 2 complements x - p", 1, 2),
        ("x - p complements 2 >= x >= 1", 1, 2),
        ("1 <= x^3 + x - 1 <= 9 complements x - p", 1, 2),
        ("-Infinity <= x <= 2 complements x - p", -np.inf, 2),
        ("-Infinity <= x <= Infinity complements x - p", -np.inf, np.inf),
        ("x >= -Infinity complements x >= p", -np.inf, np.inf),
        ("x = 1 complements x - p", 1, 1),
    ],
)
def test_each_form_states_a_projection_and_survives_conversion(pair, lower, upper, solver):
    for p in (-1, 1.5, 3):
        direct = solved(f"param p := {p}; var x; c: {pair};", *solver)
        assert (direct["n"], direct["m"]) == (1, 1)
        assert direct["x"] == pytest.approx([np.clip(p, lower, upper)], abs=1e-5)
    ntrai("convert", "m.mod", "m.nl")
    again = as_json("solve", "m.nl", *solver)
    assert (again["x"], again["lifted_kinks"]) == (pytest.approx(direct["x"], abs=1e-5), direct["lifted_kinks"])


def test_a_pair_is_judged_by_its_smaller_side():
    model = write("m.mod", "var a; var b; c: a >= 0 complements b >= 0;")
    for point, violation in (("1e-4,2e-4", 1e-4), ("1e-9,1e9", 1e-9), ("-0.5,0", 0.5), ("0,3", 0)):
        assert as_json("check", model, f"--at={point}")["violation"] == pytest.approx(violation)


@SOLVERS
def test_a_small_product_is_no_solution(solver):
    """Both sides vanish at the solution, and a = b = 1e-3 would meet a b <= 1e-6."""
    result = solved("var a := 1; var b := 1; minimize f: (a - b)^2 + a^2 + b^2; c: a >= 0 complements b >= 0;", *solver)
    assert abs(min(result["x"])) <= 1e-6


@pytest.mark.parametrize("sense", ["minimize", "maximize"])
@pytest.mark.parametrize(
    "pair", ["x + y >= s complements z >= 0", "z <= 0 complements s >= x + y", "0 <= z <= 9 complements x + y - s"]
)
def test_the_multiplier_is_the_objectives_rate_of_change(sense, pair):
    sign = 1 if sense == "minimize" else -1
    flip = -1 if pair.startswith("z <=") else 1
    text = f"param s default 1; var x; var y; var z; {sense} f: {sign} * (x^2 + y^2 + (z - {flip} * 5)^2); c: {pair};"
    result = solved(text)
    assert result["objective"] == pytest.approx(sign * 0.5)
    assert result["y"] == pytest.approx([sign * flip], abs=1e-5)  # f = s^2 / 2, and the side is flip (x + y - s)
    assert result["z"] == pytest.approx([0, 0, 0], abs=1e-5)


def test_sides_that_are_variables_have_their_multipliers_in_z():
    result = solved("var a; var b; minimize f: (a - 5)^2 + (b - 1)^2; c: a >= 0 complements b >= 0;")
    assert result["x"] + result["y"] + result["z"] == pytest.approx([5, 0, 0, 0, -2], abs=1e-5)


@pytest.mark.parametrize("seed", range(5))
def test_a_linear_complementarity_problem_has_the_enumerated_solution(seed):
    random = np.random.default_rng(seed)
    root, q = random.normal(size=(5, 5)), random.normal(size=5).round(3)
    m = (root @ root.T + np.eye(5)).round(3)
    rows = [" + ".join(f"({m[i, j]}) * x[{j}]" for j in range(5)) for i in range(5)]
    pairs = "".join(f"c{i}: {rows[i]} + ({q[i]}) >= 0 complements x[{i}] >= 0;" for i in range(5))
    points = [np.linalg.solve(np.where(free, m, -np.eye(5)), -q) * free for free in itertools.product([0, 1], repeat=5)]
    exact = next(x for x in points if min(*x, *(m @ x + q)) > -1e-12)
    assert solved("var x{0..4};" + pairs)["x"] == pytest.approx(exact, abs=1e-5)


def test_pairs_and_kinks_are_lifted_together():
    text = "var x{1..2}; var y{1..2}; minimize f: sum{i in 1..2} (3 * abs(x[i] - i) + abs(y[i] - 1));"
    result = solved(text + "c{i in 1..2}: x[i] >= 0 complements exp(y[i]) >= 1;")
    assert result["x"] == pytest.approx([1, 2, 0, 0], abs=1e-5)


def test_failures_keep_their_names():
    apart = write("m.mod", "var a >= 1; var b >= 1; c: a >= 0 complements b >= 0;")
    assert as_json("solve", apart, code=1)["status"] == "infeasible"
    endless = write("m.mod", "var a; var b; maximize f: a; c: a >= 0 complements b >= 0;")
    assert as_json("solve", endless, code=1)["status"] == "unbounded"
    limited = as_json("solve", CASES / "complements_keyword.mod", "--set", "max_iterations=1", code=1)
    assert (limited["status"], limited["iterations"]) == ("iteration_limit", 1)
    assert "no value fits" in refusal("check", write("m.mod", "var a; c: 2 <= a <= 1 complements a;"))


@pytest.mark.parametrize("target", [-1, 1.5, 3])
def test_pyomos_pairs_arrive_in_a_nl_file(target, monkeypatch):
    monkeypatch.setenv("PATH", f"{NTRAI.parent}{os.pathsep}{os.environ['PATH']}")
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(2))
    x = model.x
    model.low = Complementarity(expr=complements(x[0] - target >= 0, x[0] >= 1))
    model.high = Complementarity(expr=complements(x[1] <= target, x[1] <= 2))
    model.cost = pyo.Objective(expr=sum(x.values()))
    pyo.TransformationFactory("mpec.nl").apply_to(model)
    model.write("m.nl")
    text = Path("m.nl").read_text()
    assert text.count("\n5 ") == 2
    assert pyo.check_optimal_termination(pyo.SolverFactory("asl:ntrai").solve(model))
    assert [v.value for v in x.values()] == pytest.approx(np.clip(target, [1, -9], [9, 2]), abs=1e-5)
    line = next(line for line in text.splitlines() if line.startswith("5 "))
    for variable, cause in ((0, "count from 1"), (99, "out of range")):
        assert cause in refusal("solve", write("bad.nl", text.replace(f"\n{line}\n", f"\n5 1 {variable}\n")))


@pytest.mark.parametrize("target", [-1, 1.5, 3])
def test_a_nl_constraint_complements_both_bounds_of_a_variable(target):
    header = "g3 1 1 0\n1 1 0 0 0\n0 0 1 0 1 0\n0 0\n0 0 0\n0 0 0 1\n0 0 0 0 0\n1 0\n0 0\n0 0 0 0 0\n"
    path = write("m.nl", f"{header}C0\nn{-target}\nr\n5 3 1\nb\n0 1 2\nk0\nJ0 1\n0 1\n")
    assert as_json("solve", path)["x"] == pytest.approx([np.clip(target, 1, 2)], abs=1e-6)


@SOLVERS
@pytest.mark.parametrize(
    ("model", "objective"),
    [
        ("minimize f: sqrt(x^2 + y^2) + (x - 2)^2 + y^2", 1.75),
        ("minimize f: sqrt((x - y)^2 + (y - z)^2) + (x - 5)^2 + y^2 + z^2; c: y = 0; d: z = 0", 4.75),
        ("maximize f: sqrt(x) - x", 0.25),
        ("maximize f: sqrt(-x) + x", 0.25),
        ("maximize f: sqrt(x) + sqrt(-y) - x + y", 0.5),
    ],
)
def test_a_start_at_a_cusp_works(model, objective, solver):
    assert solved(f"var x; var y; var z; {model};", *solver)["objective"] == pytest.approx(objective, abs=1e-5)


def test_a_start_outside_the_domain_is_still_an_error():
    model = write("m.mod", "var x := -1e-3; maximize f: sqrt(x) - x;")
    assert as_json("solve", model, code=1)["status"] == "evaluation_error"
