"""ntrai.minimize, on SciPy's own test problems and on each form of SciPy's arguments."""

import itertools
import traceback

import ntrai
import numpy as np
import pytest
from callbacks import TABLE1, Callbacks
from scipy import sparse
from scipy.optimize import (
    BFGS,
    SR1,
    Bounds,
    LinearConstraint,
    NonlinearConstraint,
    OptimizeWarning,
    basinhopping,
    minimize,
    rosen,
    rosen_der,
    rosen_hess,
    rosen_hess_prod,
)
from scipy.optimize.tests import test_minimize_constrained as theirs
from scipy.sparse.linalg import aslinearoperator

START = [-1.2, 1.0]


def through_scipy(*arguments, **keys):
    return minimize(*arguments, **{**keys, "method": ntrai.minimize})


@pytest.mark.parametrize("problem", theirs.TestTrustRegionConstr.list_of_problems, ids=lambda p: type(p).__name__)
def test_scipys_problems_with_each_kind_of_derivative(problem):
    gradients = [problem.grad] if problem.grad is True else [problem.grad, "3-point", False]
    for jac, hess in itertools.product(gradients, [problem.hess, "3-point", SR1(), BFGS()]):
        call = ntrai.minimize if isinstance(hess, BFGS) else through_scipy
        result = call(problem.fun, problem.x0, jac=jac, hess=hess, bounds=problem.bounds, constraints=problem.constr)
        assert result.success, (jac, hess, result.message)
        if problem.x_opt is None:  # two electrons lie a diameter apart; and Rosenbrock's function is 1 at the origin
            assert result.fun == pytest.approx(0.5 if isinstance(problem, theirs.Elec) else 1, abs=1e-5)
        else:
            np.testing.assert_array_almost_equal(result.x, problem.x_opt, decimal=5)


@pytest.mark.parametrize(
    "test",
    [
        theirs.TestTrustRegionConstr().test_default_jac_and_hess,
        theirs.TestTrustRegionConstr().test_default_hess,
        theirs.TestTrustRegionConstr().test_no_constraints,
        theirs.TestTrustRegionConstr().test_issue_15093,
        theirs.TestEmptyConstraint().test_empty_constraint,
        theirs.test_bug_11886,
        theirs.test_gh11649,
    ],
    ids=lambda test: test.__name__,
)
def test_scipys_tests_that_ask_nothing_of_one_method(test, monkeypatch):
    results = []
    monkeypatch.setattr(theirs, "minimize", lambda *a, **k: results.append(through_scipy(*a, **k)) or results[-1])
    test()
    assert results
    assert all(result.success for result in results)


def test_scipys_problem_with_args():
    problem = theirs.MaratosTestArgs("a", 234)
    given = {"jac": problem.grad, "hess": problem.hess, "constraints": problem.constr}
    assert through_scipy(problem.fun, problem.x0, ("a", 234), **given).x == pytest.approx(problem.x_opt, abs=1e-5)


def test_scipys_electrons_with_a_sparse_jacobian():
    problem = theirs.Elec(n_electrons=32)
    result = through_scipy(problem.fun, problem.x0, jac=problem.grad, hess=problem.hess, constraints=problem.constr)
    assert result.success
    assert result.fun == pytest.approx(412.2613, rel=1e-3)  # the least energy in Thomson's problem


@pytest.mark.parametrize("order", [0, 1, 2])
def test_table_1(order):
    callbacks = [Callbacks(name) for name in TABLE1]
    results = [ntrai.minimize(**each.arguments(order)) for each in callbacks]
    missed = [c.problem.name for c, r in zip(callbacks, results, strict=True) if not (r.success and c.solved(r.x))]
    assert missed == []


def test_the_result_says_where_derivatives_came_from():
    plain = ntrai.minimize(rosen, START)
    assert plain.derivatives == {"gradient": "finite differences", "jacobian": "given", "hessian": "bfgs"}
    assert "gradient by finite differences; hessian by bfgs" in plain.message
    for keys, hessian in [
        ({"hess": rosen_hess}, "given"),
        ({"hess": lambda x: sparse.csc_matrix(rosen_hess(x))}, "given"),
        ({"hess": lambda x: aslinearoperator(rosen_hess(x))}, "given"),
        ({"hessp": rosen_hess_prod}, "given"),
        ({"hess": "2-point"}, "finite differences"),
        ({"hess": SR1()}, "sr1"),
        ({"hess": rosen_hess, "options": {"hessian": "lbfgs"}}, "lbfgs"),
        ({"hess": rosen_hess, "constraints": {"type": "ineq", "fun": lambda x: 9 - x @ x}}, "bfgs"),
    ]:
        result = ntrai.minimize(rosen, START, jac=rosen_der, **keys)
        assert (result.derivatives["gradient"], result.derivatives["hessian"]) == ("given", hessian)
        assert (result.nhev > 1) == (hessian in ("given", "finite differences"))  # one may be for hess_inv
        assert result.x == pytest.approx([1, 1], abs=1e-4)
    assert ntrai.minimize(rosen, START, jac="cs").derivatives["gradient"] == "complex steps"


def test_the_counts_are_the_calls():
    calls = {"fun": 0, "jac": 0, "hess": 0}

    def counted(name, function):
        return lambda x: calls.update({name: calls[name] + 1}) or function(x)

    result = through_scipy(
        counted("fun", rosen), START, jac=counted("jac", rosen_der), hess=counted("hess", rosen_hess)
    )
    assert (result.nfev, result.njev, result.nhev) == tuple(calls.values())
    assert result.nfev <= result.details.evaluations + 1
    calls["fun"] = 0
    assert ntrai.minimize(counted("fun", rosen), START).nfev == calls["fun"]


@pytest.mark.filterwarnings("ignore:delta_grad")
def test_multipliers_and_violation_are_trust_constrs():
    constraints = [
        LinearConstraint([[1, 1, 0]], -np.inf, 1),
        NonlinearConstraint(lambda x: [x[2] ** 2, x[0]], [4, -9], [4, 9]),
    ]
    given = {"fun": lambda x: (x[0] - 3) ** 2 + x[1] ** 2 + x[2], "x0": [0, 0, -1], "constraints": constraints}
    ours = ntrai.minimize(**given)
    other = minimize(**given, method="trust-constr", tol=1e-10)
    assert np.concatenate(ours.v) == pytest.approx(np.concatenate(other.v), abs=1e-3)
    assert np.concatenate(ours.v) == pytest.approx([2, 0.25, 0], abs=1e-5)
    assert ours.jac == pytest.approx([-2, -2, 1], abs=1e-5)
    assert ntrai.minimize(**given, options={"maxiter": 0}).maxcv == 3


@pytest.mark.parametrize(
    "constraints",
    [
        {"type": "eq", "fun": lambda x, total: x.sum() - total, "args": (1,)},
        [{"type": "ineq", "fun": lambda x: 1 - x.sum(), "jac": lambda x: [-1, -1]}],
        ({"type": "INEQ", "fun": lambda x: np.array([[1 - x.sum()], [50 - x @ x]])},),
        LinearConstraint(sparse.csr_array([[1, 1]]), ub=1),
        [LinearConstraint(np.empty((0, 2)), [], []), LinearConstraint([1, 1], 1, 1)],
        NonlinearConstraint(np.sum, -np.inf, 1, jac="cs"),
        NonlinearConstraint(np.sum, 1, 1, jac=lambda x: sparse.coo_matrix(([0.5, 0.5, 1], ([0, 0, 0], [0, 0, 1])))),
        NonlinearConstraint(np.sum, 1, 1, finite_diff_jac_sparsity=[[1, 1]], finite_diff_rel_step=1e-3),
    ],
)
def test_each_form_of_constraint(constraints):
    result = through_scipy(lambda x, a: (x[0] - a) ** 2 + x[1] ** 2, [0, 0], args=3, constraints=constraints)
    assert (result.success, result.status) == (True, 0)
    assert result.x == pytest.approx([2, -1], abs=1e-5)


@pytest.mark.parametrize("seed", range(10))
def test_differences_keep_to_the_bounds_and_are_accurate(seed):
    random = np.random.default_rng(seed)
    lower = random.normal(size=6)
    upper = lower + random.permutation([0, 1e-3, 0.1, 1, 10, np.inf])
    target = random.normal(size=6)

    def fun(x):
        assert ((lower <= x) & (x <= upper)).all()
        return np.cosh(x - target).sum()

    result = ntrai.minimize(fun, 3 * random.normal(size=6), bounds=list(zip(lower, upper, strict=True)))
    assert result.success
    assert result.x == pytest.approx(np.clip(target, lower, upper), abs=1e-4)
    assert result.jac == pytest.approx(
        np.where(lower == upper, np.nan, np.sinh(result.x - target)), abs=1e-5, nan_ok=True
    )


def test_differences_at_the_edge_of_a_functions_domain():
    result = ntrai.minimize(lambda x: np.nan if x[0] < 0 or x[1] > 0 else (x[0] - 2) ** 2 + (x[1] + 1) ** 2, [0, 0])
    assert result.x == pytest.approx([2, -1], abs=1e-5)


def chain(n, **keys):
    """x[i + 1] = x[i]^2 / 2 + 0.3, nearest to 0.5. From 0, most entries of the Jacobian begin as zeros."""
    return {
        "fun": lambda x: ((x - 0.5) ** 2).sum(),
        "x0": np.zeros(n),
        "jac": lambda x: 2 * (x - 0.5),
        "constraints": NonlinearConstraint(lambda x: x[1:] - x[:-1] ** 2 / 2, 0.3, 0.3, **keys),
    }


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_a_pattern_that_grows_gives_the_same_steps_once(form):
    n = 60
    steps = {"growing": [], "fixed": []}

    def dense(x):
        return np.eye(n - 1, n, 1) - np.eye(n - 1, n) * x

    def with_zeros(x):
        rows = np.arange(n - 1)
        return sparse.coo_array((np.append(np.ones(n - 1), -x[:-1]), (np.tile(rows, 2), np.append(rows + 1, rows))))

    for name, jac in {"growing": lambda x: form(dense(x)), "fixed": with_zeros}.items():
        given = chain(n, jac=jac, hess=lambda x, v: form(np.diag(np.append(-v, 0))))
        result = ntrai.minimize(**given, hess=lambda x: 2 * sparse.eye(n), callback=steps[name].append)
        assert result.success
        assert len(steps[name]) == result.nit
        assert abs(result.jac + dense(result.x).T @ result.v[0]).max() < 1e-5
    assert np.array(steps["growing"]) == pytest.approx(np.array(steps["fixed"]), abs=1e-9)


def test_a_hessian_whose_pattern_grows():
    def hess(x):
        return np.diag(3 * x**2)

    result = ntrai.minimize(lambda x: (x**4 / 4 - 8 * x).sum(), np.zeros(60), jac=lambda x: x**3 - 8, hess=hess)
    assert result.x == pytest.approx(np.full(60, 2))
    assert result.nit < 15


def test_a_sparsity_pattern_makes_differences_cheap():
    n, calls = 30, []
    given = chain(n, finite_diff_jac_sparsity=sparse.eye(n - 1, n) + sparse.eye(n - 1, n, 1))
    function = given["constraints"].fun
    given["constraints"].fun = lambda x: calls.append(1) or function(x)
    result = ntrai.minimize(**given)
    assert result.success
    assert result.fun == pytest.approx(ntrai.minimize(**chain(n)).fun)
    assert len(calls) <= result.nfev + 5 * result.njev + 25  # to choose and confirm the steps


def test_a_large_problem_gets_no_dense_matrix():
    result = ntrai.minimize(lambda x: np.cosh(x - 1).sum(), np.zeros(20_000), jac=lambda x: np.sinh(x - 1))
    assert (result.success, result.derivatives["hessian"]) == (True, "lbfgs")


def test_functions_may_change_their_argument_and_reuse_their_result():
    kept = np.empty(1)

    def fun(x):
        x -= [3, 0]
        kept[0] = x @ x
        return kept

    def constraint(x):
        x *= 2
        kept[0] = 2 - x.sum()
        return kept

    start = np.zeros(2)
    assert ntrai.minimize(fun, start, constraints={"type": "eq", "fun": constraint}).x == pytest.approx([2, -1])
    assert start.tolist() == [0, 0]


def test_hessians_may_share_one_array():
    kept = np.empty((2, 2))

    def into_kept(values):
        kept[:] = values
        return kept

    def solve(wrap):
        disk = NonlinearConstraint(lambda x: x @ x, 0, 1, lambda x: 2 * x, lambda x, v: wrap(2 * v[0] * np.eye(2)))
        return ntrai.minimize(rosen, START, jac=rosen_der, hess=lambda x: wrap(rosen_hess(x)), constraints=[disk, disk])

    assert solve(into_kept).x.tolist() == solve(np.array).x.tolist()


def test_each_form_of_callback():
    points = []
    result = through_scipy(rosen, START, callback=points.append)
    assert (len(points), points[-1].tolist()) == (result.nit, result.x.tolist())

    def stop(intermediate_result):
        assert intermediate_result.fun == rosen(intermediate_result.x)
        if intermediate_result.nit == 3:
            raise StopIteration

    for callback in (stop, lambda x, state: state.nit == 3):
        stopped = through_scipy(rosen, START, callback=callback)
        assert (stopped.success, stopped.status, stopped.x.tolist()) == (False, 99, points[2].tolist())


def test_options(capsys):
    loose, tight = (through_scipy(lambda x: x[0] ** 4, [0.7], tol=tol) for tol in (1e-2, 1e-9))
    assert tight.optimality <= 1e-9 < loose.optimality <= 1e-2
    limited = through_scipy(rosen, START, options={"maxiter": 2, "disp": True, "trace": True, "reference": "grippo"})
    assert (limited.status, limited.nit, len(limited.details.trace)) == (1, 2, 3)
    assert "iteration_limit" in capsys.readouterr().out
    with pytest.warns(OptimizeWarning, match="keep_feasible is ignored"):
        ntrai.minimize(rosen, START, constraints=LinearConstraint([1, 1], ub=9, keep_feasible=True))


def test_it_serves_scipys_global_search_and_can_be_nested():
    def inner(x):
        return ntrai.minimize(lambda y: (y[0] - x[0]) ** 2 + (x[0] - 2) ** 2, [0], tol=1e-9).fun

    assert ntrai.minimize(inner, [0]).x == pytest.approx([2], abs=1e-4)
    found = basinhopping(rosen, START, niter=2, minimizer_kwargs={"method": ntrai.minimize}, seed=1)
    assert found.x == pytest.approx([1, 1], abs=1e-4)


@pytest.mark.parametrize("place", ["fun", "jac", "hess", "callback"])
@pytest.mark.parametrize("kind", [ZeroDivisionError, KeyboardInterrupt])
def test_an_exception_comes_back_with_its_traceback(place, kind):
    given = {"fun": rosen, "jac": rosen_der, "hess": rosen_hess, "callback": lambda x: None}
    sound, calls, error = given[place], itertools.count(), kind("mine")

    def faulty(x):
        if next(calls) == 3:
            raise error
        return sound(x)

    with pytest.raises(kind) as raised:
        through_scipy(x0=START, **{**given, place: faulty})
    assert raised.value is error
    assert traceback.extract_tb(error.__traceback__)[-1].name == "faulty"


def nonlinear(**keys):
    return {
        "constraints": [LinearConstraint([1, 1]), NonlinearConstraint(**{"fun": np.sin, "lb": -2, "ub": 2, **keys})]
    }


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"fun": lambda x: x}, r"the result of fun has the shape \(2,\), but must be one number"),
        ({"fun": lambda x: None}, "the result of fun must be real numbers"),
        ({"fun": lambda x: 1j}, "the result of fun must be real numbers"),
        ({"fun": 3}, "fun must be a function"),
        ({"jac": True}, r"must return \(value, gradient\)"),
        ({"jac": "4-point"}, "jac must be a function or one of"),
        ({"jac": lambda x: [1, 2, 3]}, r"the result of jac has the shape \(3,\), but must have \(2,\)"),
        ({"hess": lambda x: x}, r"the result of hess has the shape \(2,\), but must have \(2, 2\)"),
        ({"hessp": lambda x, p: 1}, r"the result of hessp has the shape \(\)"),
        ({"x0": [[1, 2]]}, r"x0 has the shape \(1, 2\)"),
        ({"x0": [1, np.inf]}, r"x0\[1\] is not finite"),
        ({"bounds": [(0, 1)] * 3}, r"bounds.lb has the shape \(3,\)"),
        ({"bounds": (0, 1)}, "bounds must be Bounds"),
        ({"bounds": Bounds([0, 2], [1, 1])}, r"x\[1\] has the lower bound 2"),
        (
            {"constraints": LinearConstraint([[1, 2, 3]])},
            r"constraints.A has the shape \(1, 3\), but must have \(1, 2\)",
        ),
        ({"constraints": [{"type": "less", "fun": sum}]}, r"constraints\[0\]\['type'\] must be"),
        ({"constraints": sum}, "constraints must be a LinearConstraint"),
        (
            nonlinear(jac=lambda x: np.ones((2, 3))),
            r"constraints\[1\].jac has the shape \(2, 3\), but must have \(2, 2",
        ),
        (nonlinear(lb=[0, 0, 0]), r"constraints\[1\].lb has the shape \(3,\)"),
        (nonlinear(lb=[0, 3]), r"constraints\[1\], row 1, has the lower bound 3"),
        (nonlinear(fun=lambda x: x[x > -1.2]), r"constraints\[1\].fun has the shape \(2,\)"),
        (nonlinear(fun=lambda x: np.abs(x), jac="cs"), "jac='cs' cannot work"),
        ({"options": {"referense": "grippo"}}, "did you mean 'reference'"),
        ({"options": {"hessian": "lagrangian"}}, "no second derivatives"),
        ({"options": {"peer": "ipopt"}}, "a peer cannot call Python functions"),
        ({"method": "SLSQP"}, "remove method='SLSQP'"),
    ],
)
def test_bad_input_is_named(keys, message):
    with pytest.raises(ntrai.InputError, match=message):
        ntrai.minimize(**{"fun": rosen, "x0": START, **keys})


def test_failures_are_statuses():
    apart = [LinearConstraint([1, 1], lb=2), NonlinearConstraint(lambda x: x @ x, 0, 1)]
    assert ntrai.minimize(rosen, START, constraints=apart).details.status == "infeasible"
    undefined = ntrai.minimize(lambda x: np.nan, START)
    assert (undefined.success, undefined.details.status) == (False, "evaluation_error")
