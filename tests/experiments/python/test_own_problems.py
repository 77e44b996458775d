"""Studies of problems that exist only in Python."""

import math
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import ntrai
import numpy as np
import pyomo.environ as pyo
import pytest
from program import PROJECTION, as_json, timeless, write
from program import ntrai as command
from scipy.optimize import LinearConstraint, NonlinearConstraint, rosen, rosen_der, rosen_hess


def study(problems, sections=None, jobs=2, out=None, **keys):
    text = {"experiment": {"problems": problems, **keys}, **(sections or {})}
    return ntrai.run(text, jobs=jobs, out=out, progress=False).runs


def projection(target=3):
    model = pyo.ConcreteModel("projection")
    model.x, model.y = pyo.Var(initialize=0.5), pyo.Var(initialize=0.25)
    model.distance = pyo.Objective(expr=(model.x - target) ** 2 + model.y**2)
    model.budget = pyo.Constraint(expr=model.x + model.y <= 1)
    return model


def test_each_kind_of_problem_goes_into_one_study():
    disk = NonlinearConstraint(lambda x: x @ x, 0, 1)
    problems = ["hs006", ntrai.FunctionProblem(rosen, [0, 0], constraints=disk), ntrai.load("hs071"), projection()]
    runs = study(problems, {"variant exact": {}, "variant bfgs": {"hessian": "bfgs"}})
    assert list(runs.problem[::2]) == ["hs006", "rosen", "hs071_2", "projection"]
    assert set(runs.status) == {"optimal"}
    assert list(runs.objective) == pytest.approx(np.repeat([0, 0.0456748, 17.0140173, 2], 2), abs=1e-5)


def test_functions_with_derivatives_take_the_steps_of_minimize():
    given = {"jac": rosen_der, "hess": rosen_hess, "constraints": LinearConstraint([[1, 1]], ub=1)}
    alone = ntrai.minimize(rosen, [-1.2, 1], **given).details
    (row,) = study({"valley": ntrai.FunctionProblem(rosen, [-1.2, 1], **given)}).itertuples()
    assert (row.objective, row.iterations, row.evaluations) == (alone.objective, alone.iterations, alone.evaluations)


def test_a_loaded_model_takes_the_steps_of_its_file_even_after_that_is_gone():
    file = write("kink.mod", "param a := 1; var x := 3; var y := 2; minimize f: abs(x - a) + (y - x)^2;")
    sweep = {"sweep": {"lift_kinks": [True, False]}}
    expected = study([file], {"model": {"a": 7}, **sweep})
    loaded = ntrai.load(file, {"a": 7})
    file.unlink()
    assert list(study(loaded, sweep).evaluations) == list(expected.evaluations)
    assert expected.evaluations.nunique() == 2
    with pytest.raises(ntrai.InputError, match="give it to ntrai.load"):
        ntrai.solve(loaded, lift_kinks=False)


@pytest.mark.parametrize("with_gradients", [False, True])
def test_a_missing_hessian_comes_from_differences_within_the_bounds(with_gradients):
    model = ntrai.load("hs071")

    def objective(x):
        assert (x >= 1).all() and (x <= 5).all()
        return model.objective(x)

    jacobian = (lambda x: model.jacobian(x).toarray()) if with_gradients else "3-point"
    rows = NonlinearConstraint(model.constraints, model.constraint_lower, model.constraint_upper, jacobian)
    gradient = model.gradient if with_gradients else None
    ntrai.register_problem(
        "bare", ntrai.FunctionProblem(objective, model.x0, jac=gradient, bounds=[(1, 5)] * 4, constraints=rows)
    )
    with pytest.warns(UserWarning, match="differences of the gradients"):
        bare = ntrai.load("bare")
    random = np.random.default_rng(1)
    for x in (model.x0, *random.uniform(1, 5, (5, 4))):
        weights = random.normal(size=2)
        exact = model.hessian(x, weights, 0.5).toarray()
        assert bare.hessian(x, weights, 0.5).toarray() == pytest.approx(exact, abs=1e-3)
    assert set(study("bare", starts=3).status) == {"optimal"}


def test_a_large_problem_without_a_hessian_needs_a_secant_one(caplog):
    problem = ntrai.FunctionProblem(lambda x: x @ x, np.ones(301), jac=lambda x: 2 * x)
    assert list(study(problem, {"sweep": {"hessian": ["lagrangian", "lbfgs"]}}).status) == ["refused", "optimal"]
    assert "too large for differences" in caplog.text


def test_a_function_that_makes_the_problem_has_its_parameters_swept():
    ntrai.register_problem("near", projection, optimum=2)
    runs = study("near", {"sweep": {"model.target": [3, 5]}})
    assert list(runs.objective) == pytest.approx([2, 8], abs=1e-5)
    (row,) = study("near", {"model": {"target": 2.5}}).itertuples()
    assert row.status == "invalid_model" and "must be a whole number" in row.reason
    assert {each["name"]: each["optimum"] for each in ntrai.problems()}["near"] == 2


def test_a_pattern_that_grows_leaves_no_mark_on_later_runs():
    n = 60

    def hessian(x):
        matrix = 2 * np.eye(n)
        matrix[:2, :2] += 2 * np.array([[x[1] ** 2, 2 * x[0] * x[1]], [2 * x[0] * x[1], x[0] ** 2]])
        return matrix

    def gradient(x):
        return 2 * (x - 1) + np.r_[2 * x[0] * x[1] ** 2, 2 * x[1] * x[0] ** 2, np.zeros(n - 2)]

    def objective(x):
        return (x - 1) @ (x - 1) + (x[0] * x[1]) ** 2

    problem = ntrai.FunctionProblem(objective, np.zeros(n), jac=gradient, hess=hessian)
    runs = study(problem, jobs=1, out="one", starts=3, trace="all")
    study(problem, jobs=3, out="three", starts=3)
    assert set(runs.status) == {"optimal"} and timeless("one") == timeless("three")
    (trace,) = Path("one/traces").glob("*.csv")
    assert len(trace.read_text().splitlines()) == runs.iterations[0] + 2


def test_only_a_changed_problem_is_run_again():
    def both(target, loaded):
        near = ntrai.FunctionProblem(lambda x: (x[0] - target) ** 2 + target, [0])
        wrapped = ntrai.FunctionProblem(lambda x: loaded.objective(x), [0, 0], bounds=[(0, 1)] * 2)
        return study({"plain": near, "model": loaded, "wrapped": wrapped})

    file = write("p.mod", PROJECTION)
    first, second = both(1, ntrai.load(file)), both(2, ntrai.load(file))
    assert list(second.objective) == pytest.approx([2, 2, 4], abs=1e-5)
    assert list(first.seconds[1:]) == list(second.seconds[1:])
    third = both(2, ntrai.load(file, {"target": 5}))
    assert list(third.objective) == pytest.approx([2, 8, 16], abs=1e-5) and third.seconds[0] == second.seconds[0]


def test_an_exception_is_that_runs_reason_and_a_far_point_is_never_tried():
    def fragile(x):
        if x[0] > 2:
            raise ValueError("too far")
        return (x[0] - 9) ** 2

    narrow = ntrai.FunctionProblem(lambda x: (x[0] - 6) ** 2 - math.log(x[0] - 5), [6])
    runs = study([ntrai.FunctionProblem(fragile, [0]), narrow])
    assert list(runs.status) == ["crashed", "optimal"] and "ValueError: too far" in runs.reason[0]


def test_threads_take_turns_on_a_registered_model():
    model = ntrai.load("chained_rosenbrock", {"N": 200})
    ntrai.register_problem("shared", model)
    starts = [model.x0 + k / 10 for k in range(8)]
    alone = [ntrai.solve(model, x0=start).x.tolist() for start in starts]
    with ThreadPoolExecutor(4) as threads:
        together = threads.map(lambda problem, start: ntrai.solve(problem, x0=start), ["shared", model] * 4, starts)
    assert [each.x.tolist() for each in together] == alone


def test_functions_can_be_distorted_traced_and_archived():
    write(
        "own.py",
        """
        import math, ntrai
        ntrai.register_problem("edge", ntrai.FunctionProblem(lambda x: x @ x - math.log(x[0] + x[1]), [0.1, 0.1]))
        """,
    )
    sweep = {"sweep": {"distort.noise": [0, 1e-3]}}
    runs = study("edge, hs006", sweep, out="out", plugins="own.py", trace="all", trace_points=True, solved="objective")
    assert len(runs) == 4 and runs.objective[0] == pytest.approx(0.5, abs=1e-6) and runs.status[0] == "optimal"
    command("archive", "out", "--out", "kept")
    assert as_json("reproduce", "kept")["runs"] == 4


def test_hessian_products_reach_a_study():
    functions = ntrai.FunctionProblem(rosen, [-1.2, 1], jac=rosen_der, hessp=lambda x, v: rosen_hess(x) @ v)
    runs = study(
        [functions, ntrai.load("rosenbrock")],
        {"solver": {"hessian": "products", "step": "steihaug", "preset": "trust-region"}},
    )
    assert list(runs.status) == ["optimal", "optimal"]


def test_ipopt_solves_python_functions():
    try:
        runs = study(ntrai.FunctionProblem(rosen, [-1.2, 1], jac=rosen_der), {"solver": {"peer": "ipopt"}})
    except ntrai.InputError as error:
        pytest.skip(str(error))
    assert (runs.status[0], runs.objective[0]) == ("optimal", pytest.approx(0, abs=1e-9))


@pytest.mark.parametrize(
    ("name", "problem", "expected"),
    [
        ("hs006", projection, "its own use for that name"),
        ("a, b", projection, "use only letters"),
        ("mine", rosen, r"write ntrai.FunctionProblem\(fun, x0\)"),
        ("mine", "hs006", "a problem is a FunctionProblem"),
        ("mine", ntrai.FunctionProblem(lambda x: x, [1, 2]), "must be one number"),
    ],
)
def test_a_wrong_problem_is_refused_as_it_is_registered(name, problem, expected):
    with pytest.raises(ntrai.InputError, match=expected):
        ntrai.register_problem(name, problem)
    assert "mine" not in {each["name"] for each in ntrai.problems()}
