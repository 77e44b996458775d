"""What ntrai.solve tells of a run while it lasts."""

import ntrai
import numpy as np
import pytest


def test_a_callback_hears_of_each_iterate_as_the_trace_has_it():
    seen = []
    result = ntrai.solve("hs071", callback=seen.append, trace_points=True)
    assert [step.iteration for step in seen] == list(range(result.iterations + 1))
    for field in ("evaluations", "objective", "violation", "optimality", "radius", "penalty"):
        assert [getattr(step, field) for step in seen] == list(result.trace[field])
    assert np.array_equal([step.x for step in seen], result.trace.filter(regex=r"^x\."))
    assert result.trace.gradient_norm.iloc[-1] == pytest.approx(np.linalg.norm(ntrai.load("hs071").gradient(result.x)))
    assert result.evaluations == ntrai.solve("hs071").evaluations


def test_a_callback_can_stop_the_run_or_fail():
    def stop(step):
        if step.iteration == 3:
            raise StopIteration

    result = ntrai.solve("rosenbrock", callback=stop)
    assert (result.status, result.iterations) == ("stopped", 3)
    with pytest.raises(ZeroDivisionError):
        ntrai.solve("rosenbrock", callback=lambda step: 1 / step.iteration)
    with pytest.raises(ntrai.InputError, match="callback must be a function"):
        ntrai.solve("rosenbrock", callback=3)


def test_under_a_distortion_it_sees_the_clean_problem():
    problem = ntrai.load("rosenbrock")
    keys = {"distort.noise": 0.1, "distort.rotate": True, "distort.rescale_functions": 10, "max_evaluations": 40}
    seen = []
    result = ntrai.solve(
        problem, keys, callback=lambda step: seen.append((step, problem.objective(step.x))), trace_rejected=True
    )
    assert seen[0][0].x == pytest.approx(problem.x0)
    assert all(step.objective == clean for step, clean in seen)
    assert not result.trace.accepted.all()
    assert np.array_equal(result.x, ntrai.solve(problem, keys).x)
