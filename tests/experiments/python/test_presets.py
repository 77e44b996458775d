"""The classical presets against SciPy, and against NumPy programs of their textbook statements."""

import ntrai
import numpy as np
import pytest
from program import write
from scipy.optimize import NonlinearConstraint, minimize

CONVEX = """
var x{j in 1..5} := 3*j - 7;
minimize f: sum{j in 1..5} (sqrt(1 + (x[j] - j)^2) + 0.01*x[j]^2) + log(sum{j in 1..5} exp(x[j]));
"""
AS_SCIPY = {
    "radius.cut": "radius",
    "radius.growth": "edge",
    "radius.good": 0.75,
    "radius.poor": 0.25,
    "radius.expand": 2,
    "radius.maximum": 1000,
    "acceptance.threshold": 0.15,
}


def iterates(problem, count, options):
    """The first accepted iterates."""
    return np.array([ntrai.solve(problem, options, max_iterations=k).x for k in range(1, count + 1)])


def scipy_iterates(problem, method, **arguments):
    seen = [problem.x0]

    def note(x, *_):
        if not np.array_equal(x, seen[-1]):
            seen.append(x.copy())

    def hessian(x):
        return problem.hessian(x).toarray()

    minimize(
        problem.objective, problem.x0, method=method, jac=problem.gradient, hess=hessian, callback=note, **arguments
    )
    return np.array(seen[1:])


@pytest.mark.parametrize(
    ("model", "method", "step"),
    [
        ("convex", "dogleg", {"step": "dogleg"}),
        ("rosenbrock", "dogleg", {"step": "dogleg"}),
        ("convex", "trust-ncg", {"step": "steihaug", "step.forcing": 0.5}),
        ("rosenbrock", "trust-ncg", {"step": "steihaug", "step.forcing": 0.5}),
        ("rosenbrock", "trust-ncg", {"step": "steihaug", "step.forcing": 0.5, "hessian": "products"}),
    ],
)
def test_trust_region_retraces_scipy(model, method, step):
    problem = ntrai.load(write("convex.mod", CONVEX) if model == "convex" else model)
    theirs = scipy_iterates(problem, method)
    assert len(theirs) >= 5
    ours = iterates(problem, len(theirs), {"preset": "trust-region", **AS_SCIPY, **step})
    np.testing.assert_allclose(ours, theirs, rtol=0, atol=1e-8)


def test_byrd_omojokun_retraces_trust_constr():
    problem = ntrai.load("hs007")  # the constraint leaves one direction, so one round of conjugate gradients is exact
    constraint = NonlinearConstraint(
        problem.constraints,
        problem.constraint_lower,
        problem.constraint_upper,
        jac=lambda x: problem.jacobian(x).toarray(),
        hess=lambda x, y: problem.hessian(x, y, 0).toarray(),
    )
    theirs = scipy_iterates(problem, "trust-constr", constraints=constraint)[:4]
    np.testing.assert_allclose(
        iterates(problem, 4, {"preset": "byrd-omojokun", "correction": "none"}), theirs, atol=1e-8
    )


@pytest.mark.parametrize("memory", [1, 5])
def test_line_search_is_newton_with_the_rule_of_armijo_or_of_grippo(memory):
    problem = ntrai.load(write("convex.mod", CONVEX))
    x, values, expected = problem.x0, [], []
    for _ in range(6):
        values.append(problem.objective(x))
        gradient = problem.gradient(x)
        step = -np.linalg.solve(problem.hessian(x).toarray(), gradient)
        while problem.objective(x + step) > max(values[-memory:]) + 1e-4 * gradient @ step:
            step /= 2
        x = x + step
        expected.append(x)
    options = {"preset": "line-search", "reference": "grippo", "reference.memory": memory}
    np.testing.assert_allclose(iterates(problem, 6, options), expected, atol=1e-8)


def test_spg_is_the_spectral_projected_gradient_method():
    problem = ntrai.load(write("box.mod", CONVEX.replace(":=", ">= -4.5, <= 2 + 1.5*j, :=").replace("- j)", "- 3*j)")))

    def projected(x):
        return np.clip(x, problem.lower, problem.upper)

    x, values, expected = problem.x0, [], []
    alpha = 1 / np.abs(projected(x - problem.gradient(x)) - x).max()
    for _ in range(8):
        values.append(problem.objective(x))
        gradient = problem.gradient(x)
        step = projected(x - alpha * gradient) - x
        while (reached := problem.objective(x + step)) > max(values[-10:]) + 1e-4 * gradient @ step:
            step *= np.clip(-0.5 * (gradient @ step) / (reached - values[-1] - gradient @ step), 0.1, 0.9)
        x = x + step
        alpha = step @ step / (step @ (problem.gradient(x) - gradient))
        expected.append(x)
    np.testing.assert_allclose(iterates(problem, 8, {"preset": "spg"}), expected, atol=1e-8)


def test_arc_takes_the_least_value_of_the_cubic_model():
    problem = ntrai.load("rosenbrock")
    x = np.array([0.0, 0.05])  # the Hessian is indefinite here
    gradient, hessian = problem.gradient(x), problem.hessian(x).toarray()
    step = ntrai.solve(problem, {"radius.initial": 500}, x0=x, preset="arc", max_iterations=1).x - x
    shifted = hessian + 500 * np.linalg.norm(step) * np.eye(2)
    assert np.linalg.eigvalsh(hessian)[0] < 0 <= np.linalg.eigvalsh(shifted)[0]
    np.testing.assert_allclose(shifted @ step, -gradient, atol=1e-9)


def test_hessian_products_follow_a_change_of_variables():
    options = {"preset": "trust-region", "step": "gltr", "max_iterations": 5}
    options |= {"distort.rescale": 5, "distort.rotate": True, "distort.permute": True}
    model = write("convex.mod", CONVEX)
    stored, products = (ntrai.solve(model, options, hessian=kind) for kind in ("lagrangian", "products"))
    assert products.hessians > stored.hessians
    np.testing.assert_allclose(products.x, stored.x, atol=1e-9)


def test_hessp_serves_a_large_problem_without_a_matrix():
    n, calls = 20_000, []
    weights = np.linspace(1, 2, n)

    def hessp(x, v):
        calls.append(1)
        return weights * np.cosh(x) * v + v.sum() / n

    found = ntrai.minimize(
        lambda x: weights @ (np.cosh(x) - 1) + x.sum() ** 2 / (2 * n),
        np.ones(n),
        jac=lambda x: weights * np.sinh(x) + x.sum() / n,
        hessp=hessp,
        hessian="products",
        step="gltr",
    )
    assert found.success
    assert np.abs(found.x).max() < 1e-6
    assert 0 < found.nhev == len(calls) < 1000
