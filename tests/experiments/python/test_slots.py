"""What a strategy in Python sees, what it can ask of the solver, and what follows from a wrong answer."""

import copy
import dataclasses
import math
import pickle
import pydoc
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise

import ntrai
import numpy as np
import pytest
from scipy.optimize import rosen, rosen_der, rosen_hess
from scipy.sparse import sparray

UNSCALED = {"scaling": "none", "formulation": "direct"}


def watch(look, model="hs071", keys=UNSCALED):
    """Calls look(state, trial) for each trial, and returns the result and what it gave."""
    seen = []

    class Looking(ntrai.Correction):
        def before(self, state, trial, compute):
            seen.append(look(state, trial))

    result = ntrai.solve(model, keys, correction=Looking, trace=True)
    assert seen
    return result, seen


def test_a_kept_state_holds_the_problem_at_its_own_iterate():
    problem = ntrai.load("hs071")
    result, seen = watch(lambda state, trial: (state, trial))  # nothing is read until the run is over
    for state, trial in seen:
        assert isinstance(state.jacobian, sparray)
        for point in (state, state.previous):
            assert point.jacobian.toarray().tolist() == problem.jacobian(point.x).toarray().tolist()
            assert point.gradient.tolist() == problem.gradient(point.x).tolist()
            assert point.objective == point.goal == problem.objective(point.x)
        assert state.previous.objective == result.trace.objective[max(0, state.iteration - 1)]
        assert state.problem.constraint_lower.tolist() == problem.constraint_lower.tolist()
        assert state.region.upper.tolist() == (problem.upper - state.x).tolist()
        assert state.least_residual * 0.9 <= state.kkt_residual
        assert state.reference >= state.merit == state.merit_of(state.parts)
        assert (state.weight, state.first_radius) == (1 / state.radius, result.trace.radius[0])
        assert trial.x == pytest.approx(state.x + trial.step)
        assert np.isnan([*trial.constraints, trial.objective, trial.ratio]).all()
    assert seen[-1][0].kkt_residual < 1e-3 * seen[0][0].kkt_residual


def test_the_reference_value_is_the_traces():
    result, seen = watch(lambda state, trial: state, "rosenbrock")
    assert [state.reference for state in seen] == [result.trace.reference[state.iteration] for state in seen]
    assert any(state.reference > state.merit for state in seen)


def test_records_are_dataclasses_that_can_be_stored_and_made_by_hand():
    state, trial = watch(lambda *both: both)[1][1]
    for restored in (pickle.loads(pickle.dumps(state)), copy.deepcopy(state), dataclasses.replace(state)):
        assert repr(restored) == repr(state)
    assert dataclasses.asdict(trial)["length"] == trial.length
    with pytest.raises(dataclasses.FrozenInstanceError):
        state.radius = 1
    assert ntrai.State(radius=2.0).radius == 2
    with pytest.raises(RuntimeError, match="only its fields"):
        ntrai.State(radius=2.0).overdue()


@pytest.mark.parametrize(
    "kind",
    [
        each
        for name in ntrai.__all__
        if dataclasses.is_dataclass(each := getattr(ntrai, name))
        and each.__module__ in ("ntrai._state", "ntrai._results")
    ],
)
def test_help_explains_each_field(kind):
    page = pydoc.plaintext.document(kind)
    for field in dataclasses.fields(kind):
        assert f"{field.name}\n |      {field.metadata['text']}" in page


def test_products_and_solves_agree_with_dense_algebra():
    problem = ntrai.load("hs071")
    random = np.random.default_rng(1)

    def check(state, trial):
        v, w, J = random.normal(size=4), random.normal(size=2), state.jacobian.toarray()
        H = state.hessian().toarray()
        assert state.hessian_product(v) == pytest.approx(H @ v)
        exact = problem.hessian(state.x, w).toarray()
        assert state.problem.hessian(state.x, w).toarray() == pytest.approx(exact)
        assert state.problem.hessian_product(state.x, w, v) == pytest.approx(exact @ v)
        assert state.predict(trial.step) == pytest.approx(trial.predicted)
        assert state.decrease(trial.step, state.subproblem()) == pytest.approx(trial.predicted)
        assert state.decrease(state.cauchy_point(), state.subproblem()) >= 0

        model, system = state.model, state.system
        B = np.array([model @ each for each in np.eye(4)]) + 500 * np.eye(4)
        free = model.gradient != 0
        assert not model.factor(-1e9)
        assert model.factor(500)
        assert system.factor(300, 0.5)  # they share one matrix, yet neither may spoil the other's solves
        assert B @ model.newton() == pytest.approx(-model.gradient)
        assert B @ model.solve(v) == pytest.approx(v * free)
        whole = np.block([[H + 300 * np.eye(4), J.T], [J, -0.5 * np.eye(2)]])
        assert whole @ np.concatenate(system.solve(v, w)) == pytest.approx([*v, *w])
        assert model.gradient[free] == pytest.approx((state.region.scale * state.slope())[free])

        objective, constraints = state.problem.evaluate(trial.x)
        gradient, jacobian = state.problem.differentiate(trial.x)
        assert (objective, constraints.tolist()) == (problem.objective(trial.x), problem.constraints(trial.x).tolist())
        assert gradient.tolist() == problem.gradient(trial.x).tolist()
        assert (jacobian != problem.jacobian(trial.x)).nnz == 0

    result, seen = watch(check)
    plain = ntrai.solve("hs071", UNSCALED, correction="none")
    assert (result.x.tolist(), result.evaluations) == (plain.x.tolist(), plain.evaluations + len(seen))


def test_a_step_with_its_own_solve_is_newtons():
    class Sqp(ntrai.Step):
        def compute(self, state, subproblem):
            system, shift = state.system, 0.0
            while not system.factor(shift, 1 / subproblem.penalty):
                shift = max(1e-3, 10 * shift)
            gradient = state.gradient + state.jacobian.T @ state.shift
            step, change = system.solve(-gradient, state.problem.constraint_lower - subproblem.constraints)
            part = min(1, state.radius / max(1e-300, np.linalg.norm(step)))
            return ntrai.Proposal(part * step, multipliers=state.shift + change, fraction=part)

        def refuses(self, problem):
            return "it takes only equalities" if any(problem.constraint_lower < problem.constraint_upper) else None

    result = ntrai.solve("hs006", UNSCALED, step=Sqp)
    assert (result.status, result.x) == ("optimal", pytest.approx([1, 1], abs=1e-5))
    refused = ntrai.solve("hs071", UNSCALED, step=Sqp)
    assert (refused.status, refused.reason) == ("refused", "it takes only equalities")


def test_a_cubic_step_meets_its_optimality_condition():
    found = []

    class Cubed(ntrai.QuadraticStep):
        def minimize(self, state, model):
            def short(shift):
                return model.factor(shift) and state.weight * np.linalg.norm(model.newton()) <= shift

            low, high = 0.0, 1.0
            while not short(high):
                high *= 2
            for _ in range(70):
                middle = (low + high) / 2
                low, high = (low, middle) if short(middle) else (middle, high)
            model.factor(high)
            d = model.newton()
            assert model @ d + state.weight * np.linalg.norm(d) * d == pytest.approx(-model.gradient, abs=1e-9)
            return ntrai.Proposal(d, regularized=True)

    class Halving(ntrai.Regularization):
        def after_accepted(self, state, trial):
            found.append((trial.length / trial.radius, trial.regularized, np.linalg.norm(trial.step) / trial.length))
            return trial.weight / 2 if trial.agreement > 0.9 else trial.weight

    keys = {"step": Cubed, "radius": Halving, "radius.initial": 1e3, "correction": "none", "bounds.linear": 1}
    result = ntrai.solve("rosenbrock", {**UNSCALED, **keys}, trace=True)
    assert (result.status, result.trace.radius[0]) == ("optimal", 1e-3)
    assert max(found)[0] > 2  # beyond what the loop allows a step that is not regularized
    assert all(regularized and part == pytest.approx(1) for _, regularized, part in found)


def test_a_watchdog_returns_to_the_iterate_that_it_marked():
    marked, landed = [], []

    class Dog(ntrai.Acceptance):
        mark = None
        strict = False

        def judge(self, state, trial):
            if self.strict and len(landed) < len(marked):
                landed.append(state.x.tolist())
            if self.mark is not None:
                self.strict, mark, self.mark = True, self.mark, None
                marked.append(mark.x.tolist())
                return ntrai.Verdict(False, returns=True)
            if trial.agreement >= self.threshold:
                self.strict = False
                return True
            self.mark = None if self.strict else state
            return ntrai.Verdict(not self.strict, marks=not self.strict)

    result = ntrai.solve("rosenbrock", UNSCALED, acceptance=Dog, reference="monotone", trace=True)
    assert result.status == "optimal"
    assert landed == marked != []
    assert sum(b > a for a, b in pairwise(result.trace.objective)) >= len(marked)


def test_the_optional_methods_are_heard():
    heard = set()

    class Picky(ntrai.Reference):
        def accept(self, parts, predicted, merit):
            assert merit.shift.tolist() == self.state.shift.tolist()

        def shift(self, change): ...

        def value(self, merit):
            return -math.pi

        def against(self, merit, trial):
            return trial + 1e30

    assert ntrai.solve("rosenbrock", reference=Picky, max_iterations=8, trace=True).trace.ratio.min() > 1e20

    class Narrow(ntrai.Radius):
        def at_start(self, state):
            return 0.75

        def steer(self, state, trial):
            return min(state.radius, 0.125)

        def after_accepted(self, state, trial):
            return 1.0

    class Dear(ntrai.Penalty):
        def at_start(self, state):
            return 77.0

        def next(self, state, trial):
            return state.penalty

    trace = ntrai.solve("hs006", radius=Narrow, penalty=Dear, correction="none", trace=True).trace
    assert (trace.radius[0], trace.penalty[0], trace.step.max()) == (0.75, 77, pytest.approx(0.125, rel=0.2))

    class Once(ntrai.Recovery):
        def at_point(self, state, last, admitted):
            assert (last is None) == (state.iteration == 0)
            return "resume" if admitted else "restore" if state.iteration == 1 else None

        def configure(self):
            return {"acceptance": "ratio"}

    class Told(ntrai.Acceptance):
        def judge(self, state, trial):
            return trial.ratio >= self.threshold

        def interrupted(self, state):
            heard.add(("interrupted", state.iteration))

        def readmits(self, state):
            assert state.objective == 0 < state.goal
            return state.iteration == 3

        def resumed(self, state):
            heard.add(("resumed", state.iteration))

    assert ntrai.solve("hs006", UNSCALED, recovery=Once, acceptance=Told).status == "optimal"
    assert heard == {("interrupted", 1), ("resumed", 3)}


def test_a_hessian_learns_from_a_rejection_and_a_scaling_sets_units():
    sizes = []

    class Stiffening(ntrai.Hessian):
        def update(self, state):
            return np.eye(2)

        def learn_from_rejected(self, state, trial):
            return 2 * state.hessian()

    class InQuarters(ntrai.Scaling):
        def factors(self, problem, start):
            return 1, []

        def units(self, problem, start, given):
            return [0.25, 0.25]

    keys = {"hessian": Stiffening, "scaling": InQuarters, "max_iterations": 5, "radius.initial": 100}
    _, seen = watch(
        lambda state, trial: sizes.append((state.rejected, state.hessian()[0, 0])) or state, "rosenbrock", keys
    )
    assert all(size == 2**rejected for rejected, size in sizes) and max(sizes)[0] > 0
    assert seen[0].x.tolist() == (4 * ntrai.load("rosenbrock").x0).tolist()


def test_a_stiff_attempt_comes_back_as_a_copy():
    pairs = []

    class Both(ntrai.SubproblemRule):
        def pose(self, state, attempt):
            pairs.append((attempt(1e8), attempt()))

    assert ntrai.solve("hs006", subproblem=Both).x.tolist() == ntrai.solve("hs006", subproblem="merit").x.tolist()
    stiff, own = pairs[0]
    assert (stiff.penalty, stiff.looked_ahead, own.looked_ahead) == (1e8, True, False)
    assert stiff.missed < own.missed and math.isnan(stiff.predicted)


def test_what_asks_the_solver_ends_with_its_call():
    kept = []

    class Hoarder(ntrai.QuadraticStep):
        def minimize(self, state, model):
            system = state.system
            assert model.factor(1e4) and system.factor(1e4, 1)
            asks = [model.newton, lambda: model.gradient, lambda: system.solve(0, 0), state.slope, state.hessian]
            for ask in kept[:5]:  # of an earlier call
                with pytest.raises(RuntimeError, match="only during the call"):
                    ask()
            with ThreadPoolExecutor(1) as pool, pytest.raises(RuntimeError, match="that call's thread"):
                pool.submit(model.newton).result()
            kept.extend([*asks, lambda: state.problem.evaluate(state.x)])
            return 0.1 * model.newton()

    class Keeper(ntrai.SubproblemRule):
        def pose(self, state, attempt):
            kept.append(attempt() and attempt)

    assert ntrai.solve("hs071", step=Hoarder, subproblem=Keeper, max_iterations=2).status == "iteration_limit"
    for ask in kept:
        with pytest.raises(RuntimeError, match="only during the call"):
            ask()


def test_what_would_spoil_a_run_is_not_offered():
    class Prying(ntrai.Acceptance):
        def judge(self, state, trial):
            return state.problem.evaluate(state.x)

    class Circular(ntrai.MeritFunction):
        def price(self, state, objective, constraints):
            return state.price(objective, constraints)

        def term(self, state):
            return ntrai.PenaltyTerm(1)

    for keys in ({"acceptance": Prying}, {"merit": Circular}):
        with pytest.raises(RuntimeError, match="does not offer"):
            ntrai.solve("hs071", keys)

    class Unfactorable(ntrai.Hessian):
        gives_products = True

        def update(self, state):
            return lambda v: v

    assert ntrai.solve("rosenbrock", hessian=Unfactorable, step="dogleg").status == "refused"
    with pytest.raises(ntrai.InputError, match="only by its products"):
        watch(lambda state, trial: state.model.factor(), keys={"hessian": Unfactorable, "step": "cauchy"})


def test_a_failure_beneath_a_rule_cannot_be_swallowed():
    class Deaf(ntrai.SubproblemRule):
        def pose(self, state, attempt):
            try:
                attempt()
            except BaseException:
                return

    class Astray(ntrai.QuadraticStep):
        def minimize(self, state, model):
            return np.full(len(state.x), 1e9)

    class Failing(Astray):
        def minimize(self, state, model):
            raise KeyError("mine")

    result = ntrai.solve("rosenbrock", subproblem=Deaf, step=Astray)
    assert (result.status, "'astray' broke its contract" in result.reason) == ("crashed", True)
    with pytest.raises(KeyError, match="mine"):
        ntrai.solve("rosenbrock", subproblem=Deaf, step=Failing)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda state: state.model @ [1, 2], r"v has the shape \(2,\), but must have \(4,\)"),
        (lambda state: state.model.newton(), "only after factor"),
        (lambda state: state.model.factor(math.nan), "finite shift"),
        (lambda state: state.system.solve(0, 0), "only after factor"),
        (lambda state: state.system.factor(1, -1), "at least 0 in e"),
        (lambda state: state.subproblem(0), "must be positive"),
        (lambda state: state.slope(ntrai.Subproblem([1.0], 1)), "constraints has the shape"),
        (lambda state: state.problem.evaluate(state.x - 100), r"x\[0\] is not within its bounds"),
    ],
)
def test_a_wrong_request_is_explained(ask, message):
    with pytest.raises(ntrai.InputError, match=message):
        watch(lambda state, trial: ask(state))


SOUND = {
    "price": lambda self, state, f, c: ntrai.MeritParts(f, c @ c),
    "term": lambda self, state: ntrai.PenaltyTerm(1),
    "shape": lambda self, state, last: ntrai.Region(),
    "place": lambda self, state, step: state.x,
    "update": lambda self, state: np.ones((4, 4)),
}


@pytest.mark.parametrize(
    ("base", "method", "answer", "message"),
    [
        (ntrai.QuadraticStep, "minimize", None, "returned None, but must return an array of 4 numbers, or a Proposal"),
        (ntrai.QuadraticStep, "minimize", [1, 2], r"has the shape \(2,\), but must have \(4,\)"),
        (ntrai.QuadraticStep, "minimize", ntrai.Proposal([0] * 4, length=1), "set `length`"),
        (ntrai.Step, "compute", ntrai.Proposal([0] * 4, interior="yes"), "must be True or False"),
        (ntrai.Step, "compute", ntrai.Proposal([0] * 4, multipliers=[1]), "has the shape"),
        (ntrai.Step, "compute", "far", "must be real numbers"),
        (ntrai.MeritFunction, "price", 1.0, "must return MeritParts"),
        (ntrai.MeritFunction, "term", 1.0, "must return PenaltyTerm"),
        (ntrai.Acceptance, "judge", ntrai.Verdict(True, returns=True), "only one that rejects can return"),
        (ntrai.Multipliers, "update", None, "an array of 2 numbers, or an Estimate"),
        (ntrai.Correction, "before", True, "has the shape"),
        (ntrai.Hessian, "update", np.tril(np.ones((4, 4))), "not symmetric"),
        (ntrai.Hessian, "update", np.eye(3), "has the shape"),
        (ntrai.Hessian, "update", np.negative, "unless gives_products is set"),
        (ntrai.Bounds, "shape", None, "must return a Region"),
        (ntrai.Bounds, "place", (1, 2, 3), "must return the array x"),
        (ntrai.Scaling, "factors", 1.0, "must return a pair"),
        (ntrai.Stopping, "at_point", True, "must return Ending"),
        (ntrai.Stopping, "at_point", ntrai.Ending("done", ""), "whose status is 'optimal'"),
        (ntrai.Recovery, "at_point", "again", "must return 'restart'"),
        (ntrai.Recovery, "restores_at", None, "must return True or False"),
    ],
)
def test_a_wrong_answer_names_its_method(base, method, answer, message):
    methods = {name: SOUND[name] for name in base.__abstractmethods__ - {method}}
    wrong = type("Wrong", (base,), {**methods, method: lambda *_: answer})
    with pytest.raises(ntrai.InputError, match=rf"Wrong\.{method}.*{message}"):
        ntrai.solve("hs071", {**UNSCALED, base._slot: wrong})


def test_an_entry_outside_the_pattern_is_refused_and_a_false_claim_is_not_believed():
    class Spilling(ntrai.Hessian):
        update = SOUND["update"]

        def pattern(self, problem):
            return np.eye(problem.n)

    class Boastful(ntrai.Stopping):
        def at_point(self, state, last):
            return ntrai.Ending("optimal", "so it says")

    with pytest.raises(ntrai.InputError, match=r"an entry at \(1, 0\), which its pattern\(\) lacks"):
        ntrai.solve("hs071", UNSCALED, hessian=Spilling)
    assert ntrai.solve("hs071", stopping=Boastful).status != "optimal"


def test_a_rules_own_attributes_are_not_taken_for_the_bases():
    class Homely(ntrai.Acceptance):
        _base = 2.0
        interrupted = readmits = resumed = False

        def __init__(self):
            self._window = []

        def judge(self, state, trial):
            self._window.append(trial)
            return trial.ratio >= self.threshold

    for name in ("hs006", "hs071"):
        ours, theirs = (ntrai.solve(name, acceptance=rule, recovery="restoration") for rule in (Homely, "ratio"))
        assert ours.x.tolist() == theirs.x.tolist()


def test_terms_of_rank_one_are_part_of_the_hessians_matrix():
    def check(state, trial):
        assert state.hessian() @ trial.step == pytest.approx(state.hessian_product(trial.step))
        return state.hessian().nnz

    assert max(watch(check, keys={**UNSCALED, "hessian": "lbfgs"})[1]) == 16


def test_a_strategy_reaches_functions_that_are_in_python_too():
    class Own(ntrai.Hessian):
        uses_second_derivatives = True

        def update(self, state):
            return state.problem.hessian(state.x, state.multipliers)

    def failing(x):
        raise KeyError("mine")

    arguments = {"fun": rosen, "x0": [-1.2, 1], "jac": rosen_der, "options": {"hessian": Own}}
    assert ntrai.minimize(hess=rosen_hess, **arguments).x == pytest.approx([1, 1], abs=1e-5)
    with pytest.raises(KeyError, match="mine"):
        ntrai.minimize(hess=failing, **arguments)


def test_an_inner_loop_hears_of_the_time_limit():
    class Endless(ntrai.QuadraticStep):
        def minimize(self, state, model):
            while not state.overdue():
                pass
            return 0 * state.x

    assert ntrai.solve("rosenbrock", step=Endless, time_limit=0.05).status == "time_limit"
