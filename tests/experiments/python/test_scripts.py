"""What scripts written for SciPy's own methods, or for processes, rely on."""

import inspect
import pickle
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import ntrai
import numpy as np
import pyomo.environ as pyo
import pytest
from program import PROJECTION, write
from scipy.optimize import LinearConstraint, OptimizeWarning, _minimize, minimize, rosen, rosen_der, rosen_hess

START = [-1.2, 1.0]
ARGUMENTS = {*inspect.signature(minimize).parameters, "func", "grad", "subproblem"}
SCIPYS_OPTIONS = {
    name
    for method, function in vars(_minimize).items()
    if method.startswith("_minimize_") and "scalar" not in method
    for name, parameter in inspect.signature(function).parameters.items()
    if name not in ARGUMENTS and parameter.kind != parameter.VAR_KEYWORD
}


@pytest.mark.filterwarnings("ignore:ntrai ignores")
@pytest.mark.parametrize("name", sorted(SCIPYS_OPTIONS))
def test_every_option_of_scipys_methods_is_taken(name):
    value = 1000 if name.startswith("max") else 1e-7
    assert minimize(rosen, START, method=ntrai.minimize, options={name: value}).success


def test_options_are_followed_or_warned_of(capsys):
    with pytest.warns(OptimizeWarning, match="ignores these options of SciPy's methods: maxcor, xtol$"):
        ntrai.minimize(rosen, START, options={"maxcor": 3, "xtol": 1e-3, "gtol": 1e-5})
    for name in ("ftol", "gtol"):
        loose, tight = (ntrai.minimize(lambda x: x[0] ** 4, [0.7], tol=1e-5, options={name: t}) for t in (1e-2, 1e-9))
        assert tight.optimality <= 1e-9 < 1e-5 < loose.optimality
    limited = ntrai.minimize(rosen, START, options={"maxfun": 30, "return_all": True, "verbose": 1})
    assert (limited.status, limited.success) == (1, False)
    assert 30 <= limited.nfev < 50
    assert [limited.allvecs[0].tolist(), limited.allvecs[-1].tolist()] == [START, limited.x.tolist()]
    assert "iteration_limit" in capsys.readouterr().out
    ntrai.minimize(rosen, START, options={"iprint": -1, "maxiter": 1e3})
    assert capsys.readouterr().out == ""
    with pytest.raises(ntrai.InputError, match="ftol must be a number of at least 0"):
        ntrai.minimize(rosen, START, ftol=-1)


@pytest.mark.parametrize("jac", [None, rosen_der])
def test_a_tolerance_of_zero_goes_on_to_rounding(jac):
    result = minimize(lambda x: rosen(x) + 1, START, jac=jac, method=ntrai.minimize, tol=0)
    assert result.success, result.message
    assert result.x == pytest.approx([1, 1], abs=1e-6)


@pytest.mark.parametrize("given", [{}, {"jac": rosen_der}, {"jac": rosen_der, "hess": rosen_hess}])
def test_hess_inv_is_the_inverse_hessian(given):
    result = pickle.loads(pickle.dumps(ntrai.minimize(lambda x: rosen(x) + 50, [1e-2, 0.5, 2], **given)))
    exact = np.linalg.inv(rosen_hess(result.x))
    assert result.hess_inv == pytest.approx(exact, rel=2e-3)
    assert type(result.hess_inv.todense()) is type(2 * result.hess_inv) is np.ndarray
    assert result.hess_inv.matvec([1, 0, 0]) == pytest.approx(exact[0], rel=2e-3)


def test_hess_inv_beside_bounds_and_in_tiny_units():
    units = np.array([1e-9, 1, 1])

    def fun(x):
        assert x[1] >= 3
        return 7 + np.cosh(x / units - 2).sum()

    result = ntrai.minimize(fun, units, bounds=[(None, None), (3, 9), (5, 5)])
    assert np.diag(result.hess_inv) / units**2 == pytest.approx([1, 1 / np.cosh(1), 0], rel=1e-2)


def test_hess_inv_of_a_large_problem_is_an_operator():
    result = ntrai.minimize(lambda x: 2 * x @ x, np.ones(30), jac=lambda x: 4 * x)
    assert result.hess_inv.matvec(np.ones(30)) == pytest.approx(np.full(30, 0.25), rel=1e-2)
    assert np.diag(result.hess_inv).tolist() == np.diag(result.hess_inv.todense()).tolist()


@pytest.mark.filterwarnings("ignore:delta_grad")
def test_the_bounds_multipliers_are_trust_constrs():
    given = {"bounds": [(0, 1), (0, 9), (0, 9)], "constraints": LinearConstraint([0, 0, 1], ub=1), "x0": [0.5] * 3}
    given["fun"] = lambda x: ((x - [3, -1, 4]) ** 2).sum()
    ours, theirs = ntrai.minimize(**given), minimize(**given, method="trust-constr", tol=1e-10)
    assert len(ours.v) == len(theirs.v) == 2
    assert np.concatenate(ours.v) == pytest.approx(np.concatenate(theirs.v), abs=1e-3)


def balance():
    model = pyo.ConcreteModel()
    model.x = pyo.Var([1, 2], initialize=1)
    model.cost = pyo.Objective(expr=model.x[1] ** 2 + model.x[2] ** 2)
    model.total = pyo.Constraint(expr=model.x[1] + model.x[2] == 4)
    model.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    return model


@pytest.mark.parametrize(("second", "status"), [(3, "optimal"), (2, "infeasible")])
def test_a_pyomo_model_whose_variables_are_all_fixed(second, status):
    model = balance()
    model.x[1].fix(1)
    model.x[2].fix(second)
    result = ntrai.solve(model)
    assert (result.status, result.objective) == (status, 1 + second**2)
    assert [(v.fixed, v.value, v.bounds) for v in model.x.values()] == [(True, k, (None, None)) for k in (1, second)]
    assert (model.total in model.dual) == (status == "optimal")


def test_a_pyomo_model_without_variables_is_refused():
    model = pyo.ConcreteModel()
    model.cost = pyo.Objective(expr=3)
    with pytest.raises(ntrai.InputError, match="no variable appears"):
        ntrai.solve(model)


def test_problems_go_to_other_processes():
    problems = [ntrai.load("chained_rosenbrock", {"N": 7}), ntrai.load(balance())]
    problems.append(ntrai.load(write("p.mod", PROJECTION), {"target": 5}))
    problems[1] = pickle.loads(pickle.dumps(problems[1]))
    with ProcessPoolExecutor(1) as pool:
        for problem, result in zip(problems, pool.map(ntrai.solve, problems), strict=True):
            here = ntrai.solve(problem)
            assert (result.x.tolist(), result.variable_names) == (here.x.tolist(), here.variable_names)


def test_a_pickled_problem_notices_that_its_file_has_changed(monkeypatch):
    path = write("p.mod", PROJECTION).absolute()
    kept = pickle.dumps(ntrai.load("p.mod"))
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    assert pickle.loads(kept).n == 2
    path.write_text(PROJECTION.replace("y^2", "y^4"))
    with pytest.raises(ntrai.InputError, match="has changed since"):
        pickle.loads(kept)
