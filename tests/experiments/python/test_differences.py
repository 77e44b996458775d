"""Differences in any units, functions with noise, and derivatives that are wrong."""

import math
import re
import zlib

import ntrai
import numpy as np
import pytest
from ntrai._noise import measure_noise
from scipy import sparse
from scipy.optimize import NonlinearConstraint, rosen, rosen_der, rosen_hess

START = np.array([-1.2, 1.0])


def jitter(x):
    """Uniform in [-1, 1], and the same at the same x."""
    return zlib.crc32(np.asarray(x).tobytes()) / 2**31 - 1


@pytest.mark.parametrize("level", [1e-12, 1e-8, 1e-4])
def test_the_measured_noise_is_the_planted_one(level):
    free, ratios = np.full(3, np.inf), []
    for x in np.random.default_rng(0).normal(size=(40, 3)):
        noisy = lambda x: np.array([np.exp(x).sum() + level * jitter(x)])  # noqa: E731
        ratios.append(measure_noise(noisy, x, noisy(x), np.full(3, 1e-5), -free, free)[0] / (level / np.sqrt(3)))
    assert np.median(ratios) == pytest.approx(1, abs=0.3)
    assert 0.1 < np.quantile(ratios, 0.1) <= max(ratios) < 4


@pytest.mark.parametrize("shape", [np.exp, np.tanh, lambda u: np.exp(-u * u)])
@pytest.mark.parametrize("unit", [1, 1e-5, 1e-9])
def test_a_functions_own_shape_is_no_noise(shape, unit):
    x, free = np.array([0.3 * unit]), np.full(1, np.inf)
    with np.errstate(all="ignore"):
        assert measure_noise(lambda x: shape(x / unit), x, shape(x / unit), np.full(1, 6e-6), -free, free) < 1e-9


@pytest.mark.parametrize("seed", range(20))
def test_the_answer_does_not_depend_on_units(seed):
    random = np.random.default_rng(seed)
    units, target, mixing = 10.0 ** random.integers(-10, 7, 3), random.uniform(0.5, 2, 3), random.normal(size=(5, 3))
    start = target * random.uniform(0.5, 2, 3) * random.permutation([0, 1, 1])
    with np.errstate(all="ignore"):
        result = ntrai.minimize(lambda x: np.cosh(mixing @ (x / units - target)).sum(), start * units)
    assert result.success, result.message
    assert result.x / units == pytest.approx(target, abs=1e-3)


def test_a_tiny_start_may_only_stand_for_zero():
    result = ntrai.minimize(lambda x: 100 + ((x - [1, 2]) ** 2).sum(), [1e-14, 1e-14])
    assert result.success
    assert result.x == pytest.approx([1, 2], abs=1e-5)


def test_a_step_that_is_too_long_does_not_pass_for_a_solution():
    """With the step 0.1, the central difference of exp(10 x) - 10 x vanishes at -0.016, and not at 0."""
    result = ntrai.minimize(lambda x: np.exp(10 * x[0]) - 10 * x[0], [1.0], finite_diff_rel_step=0.1)
    assert result.success
    assert result.x == pytest.approx([0], abs=1e-6)


@pytest.mark.parametrize("offset", [1e3, 1e5])
def test_a_change_that_rounding_hides_is_found(offset):
    result = ntrai.minimize(lambda x: float(np.float32(((x - [1, 2]) ** 2).sum() + offset)), [0, 0])
    assert result.success
    assert ((result.x - [1, 2]) ** 2).sum() <= 4 * np.spacing(np.float32(offset))


@pytest.mark.parametrize("level", [1e-9, 1e-7, 1e-5])
@pytest.mark.parametrize("given", [{}, {"jac": lambda x: rosen_der(x) + 1e-4 * jitter(x)}], ids=["values", "gradient"])
def test_a_run_ends_at_the_noise_and_names_its_level(level, given):
    result = ntrai.minimize(lambda x: 1 + rosen(x) + level * jitter(x), START, **given)
    assert result.success, result.message
    assert rosen(result.x) < 200 * level
    assert result.nfev < 1500
    if result.details.status != "optimal":
        assert (result.status, result.details.status) == (5, "stalled")
        assert f"noise, which is about {result.noise:.1e}" in result.message
        assert level / 10 < result.noise < 3 * level


def test_noise_in_a_constraint():
    disk = NonlinearConstraint(lambda x: x @ x + 1e-5 * jitter(x), -np.inf, 1)
    result = ntrai.minimize(
        lambda x: -x.sum() + 1e-5 * jitter(-x), [0.1, 0.2, 0], constraints=disk, bounds=[(0, 0.4), (0, 2), (0, 2)]
    )
    assert result.success, result.message
    assert result.x.sum() == pytest.approx(0.4 + 2 * np.sqrt(0.42), abs=1e-3)


def test_noise_makes_no_success_of_a_failure():
    outside = NonlinearConstraint(lambda x: x @ x + 1e-6 * jitter(x), -np.inf, -1)
    assert not ntrai.minimize(rosen, START, constraints=outside).success
    assert not ntrai.minimize(lambda x: rosen(x) + 1e-6 * jitter(x), START, maxiter=12).success


@pytest.mark.parametrize("seed", range(12))
def test_a_kink_is_no_noise(seed):
    """Along the kink there is always more to gain, so a success must be at the minimum."""
    start = np.random.default_rng(seed).normal(size=2)
    result = ntrai.minimize(lambda x: 10 * abs(x[1] - x[0] ** 2) + (1 - x[0]) ** 2, start)
    assert not result.success or result.fun < 1e-2, result.message


def test_a_jump_is_crossed_only_if_it_leads_lower():
    lower = ntrai.minimize(lambda x: (x[0] - 100) ** 2 + 5e3 * (x[0] > 1), [0.99])
    assert lower.x == pytest.approx([100], abs=1e-3)
    higher = ntrai.minimize(lambda x: (x[0] - 1) ** 2 + 5 * (x[0] > 0), [-1.0])
    assert higher.fun == pytest.approx(1, abs=1e-2)


def test_several_runs_look_like_one():
    steps, calls = [], []

    def fun(x):
        calls.append(1)
        return np.float32(rosen(x) + 1)

    result = ntrai.minimize(
        fun, START, callback=lambda intermediate_result: steps.append(intermediate_result.nit), trace=True
    )
    assert result.noise is not None
    assert steps == list(range(1, result.nit + 1))
    assert result.details.trace.iteration.tolist() == [0, *steps]
    assert result.nfev == len(calls)


def test_a_probe_outside_the_domain_raises_nothing():
    result = ntrai.minimize(lambda x: (x[0] - 1) ** 2 + 0 * math.sqrt(x[1]) + 0 * math.sqrt(0.02 - x[1]), [0, 0.01])
    assert result.success


def named_entry(result):
    assert not result.success
    name, stated, found = re.search(
        r"stalled: (\S+(?: \d+\])?) is (\S+) at x, but differences give ([^ :]+)", result.message
    ).groups()
    return name, float(stated), float(found)


@pytest.mark.parametrize(("n", "wrong"), [(4, 0), (4, 3), (400, 137)])
def test_a_wrong_entry_of_a_gradient_is_named(n, wrong):
    def jac(x):
        return np.sinh(x - 1) + 2 * (np.arange(n) == wrong) * (1 + x**2) * np.sign(1.5 - x)

    result = ntrai.minimize(lambda x: np.cosh(x - 1).sum(), np.zeros(n), jac=jac)
    name, stated, found = named_entry(result)
    assert name == f"jac[{wrong}]"
    assert (stated, found) == pytest.approx((jac(result.x)[wrong], np.sinh(result.x[wrong] - 1)), rel=1e-4, abs=1e-6)


@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
def test_a_wrong_entry_of_a_jacobian_is_named(form):
    pair = NonlinearConstraint(
        lambda x: [x[0], x @ x], [-9, 1], [9, 1], jac=lambda x: form([[1, 0], [-2 * x[0], 2 * x[1]]])
    )
    assert named_entry(ntrai.minimize(rosen, START, jac=rosen_der, constraints=[pair]))[0] == "constraints[0].jac[1, 0]"


def test_a_wrong_entry_of_a_hessian_is_named():
    result = ntrai.minimize(rosen, START, jac=rosen_der, hess=lambda x: rosen_hess(x) + np.diag([1e18, 0]))
    assert named_entry(result)[0] == "hess[0, 0]"


def test_a_right_slope_at_a_kink_is_not_blamed():
    result = ntrai.minimize(lambda x: abs(x - 0.3).sum(), [1.0, 2.0], jac=lambda x: np.where(x < 0.3, -1.0, 1.0))
    assert result.fun < 1e-3
    assert "differences give" not in result.message
