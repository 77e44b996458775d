"""ntrai as a solver for Pyomo and CasADi, and for any other caller of the AMPL protocol."""

import os
from pathlib import Path

import casadi
import pyomo.environ as pyo
import pytest
from program import NTRAI, PROJECTION, ntrai, refusal, write
from pyomo.opt import TerminationCondition


@pytest.fixture
def solver(monkeypatch):
    monkeypatch.setenv("PATH", f"{NTRAI.parent}{os.pathsep}{os.environ['PATH']}")
    found = pyo.SolverFactory("asl:ntrai")
    assert found.available()
    return found


def projection(sense=pyo.minimize):
    model = pyo.ConcreteModel()
    model.x = pyo.Var()
    model.y = pyo.Var()
    model.objective = pyo.Objective(expr=int(sense) * ((model.x - 3) ** 2 + model.y**2), sense=sense)
    model.budget = pyo.Constraint(expr=model.x + model.y <= 1)
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return model


@pytest.mark.parametrize(("sense", "dual"), [(pyo.minimize, -2), (pyo.maximize, 2)])
def test_pyomo_reads_values_duals_and_status(solver, sense, dual):
    model = projection(sense)
    assert pyo.check_optimal_termination(solver.solve(model))
    assert (model.x.value, model.y.value) == pytest.approx((2, -1), abs=1e-5)
    assert model.dual[model.budget] == pytest.approx(dual, abs=1e-5)


def test_pyomo_hears_of_an_infeasible_model(solver):
    model = projection()
    model.far = pyo.Constraint(expr=(model.x - 5) ** 2 + (model.y - 5) ** 2 <= 1)
    assert solver.solve(model, load_solutions=False).solver.termination_condition == TerminationCondition.infeasible


def test_pyomo_passes_options_and_finds_the_version(solver):
    results = solver.solve(projection(), options={"preset": "paper", "max_iterations": 1}, load_solutions=False)
    assert results.solver.termination_condition == TerminationCondition.maxIterations
    assert ".".join(map(str, solver.version()[:3])) == ntrai("-v").stdout.split()[1]


def boxed(x):
    """An objective that presses x[0] on its lower bound and x[1] on its upper, and two constraints."""
    return (x[0] + 2) ** 2 + (x[1] - 3) ** 2 + x[2] ** 2 + x[3] ** 2, [x[0] * x[1] + x[2], x[3]]


def with_casadi(plugin, options):
    x = casadi.SX.sym("x", 4)
    objective, constraints = boxed(x)
    problem = {"x": x, "f": objective, "g": casadi.vertcat(*constraints)}
    answer = casadi.nlpsol("s", plugin, problem, options)(x0=0, lbx=-1, ubx=1, lbg=[-0.5, 0.25], ubg=9)
    return {key: value.full().ravel() for key, value in answer.items()}


@pytest.fixture(scope="module")
def ipopt():
    return with_casadi("ipopt", {"ipopt.print_level": 0, "ipopt.tol": 1e-10, "print_time": False})


def test_casadi_solves_through_ntrai(ipopt):
    ours = with_casadi("ampl", {"solver": str(NTRAI)})
    for key in ("x", "lam_g"):
        assert ours[key] == pytest.approx(ipopt[key], abs=1e-5)


@pytest.mark.parametrize("sense", [pyo.minimize, pyo.maximize])
def test_pyomo_reads_the_bound_multipliers_of_ipopt(solver, ipopt, sense):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(4), bounds=(-1, 1), initialize=0)
    objective, constraints = boxed(model.x)
    model.objective = pyo.Objective(expr=int(sense) * objective, sense=sense)
    model.c = pyo.Constraint(range(2), rule=lambda _, i: constraints[i] >= (-0.5, 0.25)[i])
    for name in ("dual", "rc", "ipopt_zL_out", "ipopt_zU_out"):
        model.add_component(name, pyo.Suffix(direction=pyo.Suffix.IMPORT))
    solver.solve(model, options={"tol": 1e-8, "max_iter": 99, "max_cpu_time": 60, "print_level": 0})

    # CasADi gives z_U - z_L. Ipopt's AMPL driver writes z_L and -z_U, and negates both for a maximum.
    lower, upper = (-ipopt["lam_x"]).clip(min=0), ipopt["lam_x"].clip(min=0)
    assert min(lower[0], upper[1]) > 0.5
    for suffix, values in ((model.ipopt_zL_out, lower), (model.ipopt_zU_out, -upper), (model.rc, lower - upper)):
        assert [suffix[model.x[j]] for j in range(4)] == pytest.approx(int(sense) * values, abs=1e-5)
    assert [model.dual[model.c[i]] for i in range(2)] == pytest.approx(-int(sense) * ipopt["lam_g"], abs=1e-5)


def objno_line(path="stub.sol"):
    return next(line for line in Path(path).read_text().splitlines() if line.startswith("objno")).split()


def result_code(*words, variable=""):
    ntrai(*words, env={**os.environ, "ntrai_options": variable})
    return int(objno_line()[-1])


def test_arguments_win_over_the_variable():
    ntrai("convert", write("p.mod", PROJECTION), "stub.nl")
    assert result_code("stub", "-AMPL", "wantsol=1") == 0
    for spelling in ("max_iterations=0", "max_iterations 0", "preset='paper'  MAX_ITERATIONS = 0"):
        assert result_code("stub.nl", "-AMPL", variable=spelling) == 400
    assert result_code("stub", "-AMPL", "max_iterations=100", variable="max_iterations=0") == 0


def test_a_bad_option_writes_no_solution():
    ntrai("convert", "hs006", "stub.nl")
    assert "did you mean 'tolerance'" in refusal("stub", "-AMPL", "tolerence=1e-3")
    assert not Path("stub.sol").exists()


def test_the_last_of_two_names_for_a_key_wins():
    ntrai("convert", "hs006", "stub.nl")
    assert result_code("stub", "-AMPL", "max_iter=0", variable="max_iterations=99") == 400
    assert result_code("stub", "-AMPL", "max_iterations=99", variable="max_iter=0") == 0
    assert result_code("stub", "-AMPL", "max_cpu_time=1e-9") == 401
    assert "radius" in ntrai("stub", "-AMPL", "print_level=5").stdout
    assert "radius" not in ntrai("stub", "-AMPL", "print_level=4").stdout


def test_flags_choose_the_solution_file_and_what_is_shown():
    ntrai("convert", write("p.mod", PROJECTION), "stub.nl")
    for words in (["-oa.sol", "stub"], ["-o", "b.sol", "stub.nl", "-AMPL"]):
        ntrai(*words)
    assert objno_line("a.sol") == objno_line("b.sol") == ["objno", "0", "0"]
    shown = ntrai("stub", "wantsol=14").stdout.split()
    assert (shown[0], float(shown[shown.index("x") + 1]), float(shown[-1])) == pytest.approx(
        ("variable", 2, -2), abs=1e-5
    )
    assert not Path("stub.sol").exists()
    version = " ".join(ntrai("-v").stdout.split()[:2])
    assert ntrai("-s", "stub", "version", "tol", "1e-7").stdout.splitlines()[0] == version
    assert Path("stub.sol").exists()
    assert "would be overwritten" in refusal("-ostub.nl", "stub")
    assert "lacks its value" in refusal("-o")


def test_objno_chooses_the_objective():
    model = projection()
    model.other = pyo.Objective(expr=(model.x + 4) ** 2 + model.y**2 + 7)
    model.write("stub.nl")
    assert "only the first of 2 objectives" in ntrai("stub", "-AMPL").stderr
    done = ntrai("stub", "-AMPL", "objno=2")
    assert (done.stderr, objno_line()) == ("", ["objno", "1", "0"])
    assert "objective 7;" in done.stdout
    assert "no objective 3" in refusal("stub", "-AMPL", "objno=3")


def test_ipopts_options_are_followed_or_warned_of():
    ntrai("convert", "hs071", "stub.nl")
    for theirs, ours in [
        ("hessian_approximation=limited-memory", "hessian=lbfgs"),
        ("nlp_scaling_method=none", "scaling=none"),
        ("warm_start_init_point=yes", "bounds.margin=1e-9"),
    ]:
        done = ntrai("stub", "-AMPL", "outlev=1", theirs)
        assert (done.stdout, done.stderr) == (ntrai("stub", "-AMPL", "outlev=1", ours).stdout, "")
        assert done.stdout != ntrai("stub", "-AMPL", "outlev=1").stdout
    done = ntrai("stub", "-AMPL", "mu_init=1e-6", "linear_solver=ma57", "ma57_pivtol=0.1", "sb=yes", "mu_init=1")
    assert done.stderr == "warning: ntrai ignores these options of Ipopt: linear_solver, ma57_pivtol, mu_init\n"
    assert "did you mean 'multipliers'" in refusal("stub", "-AMPL", "multiplers=none")
