"""ntrai.least_squares, beside SciPy's and beside closed forms."""

import ntrai
import numpy as np
import pytest
from scipy import optimize, sparse
from scipy.integrate import solve_ivp

TIMES = np.linspace(0, 4, 30)
TRUTH = np.array([2.5, 1.3, 0.5])
TIGHT = {"ftol": 1e-14, "xtol": 1e-14, "gtol": 1e-14}


def decay(t, a, b, c):
    return a * np.exp(-b * t) + c


def sample(seed, outliers=0):
    random = np.random.default_rng(seed)
    seen = decay(TIMES, *TRUTH) + 0.05 * random.normal(size=TIMES.size)
    seen[random.choice(TIMES.size, outliers, replace=False)] += 3
    return seen


def gaps(p, seen):
    return decay(TIMES, *p) - seen


def slopes(p, seen):
    return np.c_[np.exp(-p[1] * TIMES), -p[0] * TIMES * np.exp(-p[1] * TIMES), np.ones(TIMES.size)]


def own_loss(z):
    return np.array([3 * ((1 + z) ** (1 / 3) - 1), (1 + z) ** (-2 / 3), -2 / 3 * (1 + z) ** (-5 / 3)])


@pytest.mark.parametrize("loss", ["linear", "soft_l1", "huber", "cauchy", "arctan", own_loss])
@pytest.mark.parametrize("jac", ["2-point", "3-point", "cs", slopes])
@pytest.mark.parametrize("bounds", [(-np.inf, np.inf), ([0, 0, 0], [2.2, 5, 5])], ids=["free", "bounded"])
def test_the_result_is_scipys(loss, jac, bounds):
    given = {"x0": [2, 1, 0.4], "jac": jac, "bounds": bounds, "loss": loss, "f_scale": 0.2, "args": (sample(0, 3),)}
    ours, theirs = ntrai.least_squares(gaps, **given), optimize.least_squares(gaps, **given, **TIGHT)
    assert ours.success, ours.message
    assert ours.status in (1, 2, 3)
    assert ours.cost == pytest.approx(theirs.cost, rel=1e-7)
    assert ours.active_mask.tolist() == theirs.active_mask.tolist()
    for field in ("x", "fun", "jac", "grad"):
        assert ours[field] == pytest.approx(theirs[field], abs=5e-3), field


@pytest.mark.parametrize("seed", range(10))
def test_fit_and_covariance_are_curve_fits_in_any_units(seed):
    seen, units = sample(seed), 10.0 ** np.random.default_rng(seed).integers(-12, 9, 3)
    best, covariance = optimize.curve_fit(decay, TIMES, seen, TRUTH, **TIGHT)
    result = ntrai.least_squares(lambda p: gaps(p / units, seen), units)
    assert result.success
    assert result.x / units == pytest.approx(best, rel=1e-4)
    assert result.covariance / np.outer(units, units) == pytest.approx(covariance, rel=1e-3)


def test_a_constrained_fit_is_that_of_the_eliminated_model():
    seen = sample(1)
    best, covariance = optimize.curve_fit(lambda t, a, b: decay(t, a, b, 1 / a), TIMES, seen, TRUTH[:2], **TIGHT)
    chain = np.array([[1, 0], [0, 1], [-1 / best[0] ** 2, 0]])
    for limits in ((1, 1), (-np.inf, 1)):
        constraints = [
            optimize.NonlinearConstraint(lambda p: p[0] * p[2], *limits),
            optimize.LinearConstraint([1, 1, 1], ub=50),
        ]
        result = ntrai.least_squares(gaps, [1, 1, 1], kwargs={"seen": seen}, constraints=constraints)
        assert result.success, result.message
        assert result.x == pytest.approx([*best, 1 / best[0]], rel=1e-5)
        assert result.covariance == pytest.approx(chain @ covariance @ chain.T, rel=1e-3)
        assert result.grad == pytest.approx(-result.v[0] * np.array([result.x[2], 0, result.x[0]]), abs=1e-5)


def test_a_robust_covariance_is_the_scatter_of_repeated_fits():
    random, design = np.random.default_rng(0), np.c_[np.ones(100), np.linspace(-1, 1, 100)]
    fits = [
        ntrai.least_squares(lambda p, y: design @ p - y, [0, 0], lambda p, y: design, loss="huber", args=(errors,))
        for errors in random.standard_t(2, (200, 100))
    ]
    predicted = np.mean([np.diag(fit.covariance) for fit in fits], axis=0)
    assert predicted == pytest.approx(np.var([fit.x for fit in fits], axis=0), rel=0.25)


def test_a_parameter_that_the_data_cannot_tell_has_no_finite_variance():
    result = ntrai.least_squares(lambda p: gaps([p[0] * p[3], p[1], p[2]], sample(2)), [1, 1, 1, 2])
    assert result.success
    assert np.isinf(result.covariance).all()


def test_a_held_parameter_has_no_variance():
    seen = sample(3)
    result = ntrai.least_squares(gaps, [1, 1, 0.5], bounds=([0, 0, 0.5], [2, 9, 0.5]), args=(seen,))
    best, covariance = optimize.curve_fit(lambda t, b: decay(t, 2, b, 0.5), TIMES, seen, [1], **TIGHT)
    assert result.x == pytest.approx([2, best[0], 0.5], rel=1e-4)
    assert result.covariance == pytest.approx(np.diag([0, covariance.item(), 0]), rel=1e-3)


def test_exact_data_are_fitted_to_rounding():
    result = ntrai.least_squares(gaps, [1, 1, 1], args=(decay(TIMES, *TRUTH),))
    assert result.success
    assert result.cost < 1e-17


@pytest.mark.parametrize("start", [[1, 1, 1], [1, 1, 1e-13]])
@pytest.mark.parametrize("kind", [np.float32, np.float64])
def test_rounding_does_not_hide_a_parameter(kind, start):
    seen = sample(4)
    result = ntrai.least_squares(lambda p: gaps(p.astype(kind), seen).astype(kind), start)
    assert result.success, result.message
    assert result.cost == pytest.approx(optimize.least_squares(gaps, TRUTH, args=(seen,)).cost, rel=1e-4)


def test_a_fit_through_an_integrator():
    seen = sample(5)

    def simulated(p):
        return solve_ivp(lambda t, u: -p[1] * (u - p[2]), (0, 4), [p[0] + p[2]], t_eval=TIMES).y[0] - seen

    result = ntrai.least_squares(simulated, [1, 1, 1])
    assert result.success, result.message
    assert result.x == pytest.approx(optimize.least_squares(gaps, TRUTH, args=(seen,)).x, rel=1e-2)


@pytest.mark.parametrize("by_differences", [False, True])
def test_a_large_sparse_system(by_differences):
    n = 3000

    def broyden(x):
        return (3 - 2 * x) * x + 1 - np.append(0, x[:-1]) - 2 * np.append(x[1:], 0)

    def jac(x):
        return sparse.diags_array([np.full(n - 1, -1.0), 3 - 4 * x, np.full(n - 1, -2.0)], offsets=[-1, 0, 1])

    result = ntrai.least_squares(
        broyden, -np.ones(n), **({"jac_sparsity": jac(np.ones(n))} if by_differences else {"jac": jac})
    )
    assert (result.success, result.covariance) == (True, None)
    assert result.cost < 1e-15
    assert result.calls < 150
    assert sparse.issparse(result.jac)


def test_counts_limits_and_callbacks():
    seen, calls, costs = sample(6), [], []

    def note(intermediate_result):
        assert intermediate_result.fun == pytest.approx(gaps(intermediate_result.x, seen))
        costs.append(intermediate_result.cost)

    result = ntrai.least_squares(lambda p: calls.append(1) or gaps(p, seen), [1, 1, 1], callback=note)
    assert result.nfev < result.calls == len(calls)
    assert costs == sorted(costs, reverse=True)
    assert (len(costs), costs[-1]) == (result.nit, result.cost)
    limited = ntrai.least_squares(gaps, [9, 9, 9], args=(seen,), max_nfev=2)
    assert (limited.status, limited.success) == (0, False)
    stopped = ntrai.least_squares(gaps, [9, 9, 9], args=(seen,), callback=lambda x: next(iter(())))
    assert (stopped.status, stopped.success, stopped.nit) == (-2, False, 1)
    late = ntrai.least_squares(gaps, [9, 9, 9], args=(seen,), options={"time_limit": 1e-9})
    assert (late.status, late.details.status, late.jac.shape) == (0, "time_limit", (30, 3))
    with pytest.warns(optimize.OptimizeWarning, match="x_scale, tr_solver"):
        ntrai.least_squares(gaps, [1, 1, 1], args=(seen,), x_scale=[1, 2, 3], tr_solver="lsmr")


def test_a_wrong_entry_of_the_jacobian_is_named():
    result = ntrai.least_squares(gaps, [1, 1, 1], lambda *a: slopes(*a) * [1, -1, 1], args=(sample(7),))
    assert (result.success, result.status) == (False, -1)
    assert ", 1] is " in result.message


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"loss": "hubert"}, "loss must be a function or one of"),
        ({"loss": lambda z: z}, r"the result of loss has the shape \(30,\)"),
        ({"f_scale": 0}, "f_scale must be above 0"),
        ({"method": "newton"}, "method must be one of"),
        ({"bounds": [(0, 1)] * 3}, "bounds must be Bounds, or"),
        ({"ftol": -1}, "ftol must be a number"),
        ({"x0": [1, -1e9, 1]}, "not finite"),
        ({"jac": lambda p, seen: np.ones((3, 30))}, r"the result of jac has the shape \(3, 30\)"),
        ({"options": {"referense": "grippo"}}, "did you mean 'reference'"),
    ],
)
@pytest.mark.filterwarnings("ignore:overflow")
def test_bad_input_is_named(keys, message):
    with pytest.raises(ntrai.InputError, match=message):
        ntrai.least_squares(**{"fun": gaps, "x0": [1, 1, 1], "args": (sample(0),), **keys})
