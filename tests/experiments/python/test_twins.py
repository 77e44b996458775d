"""For each slot, a bundled strategy restated in Python must retrace the C++ one."""

import dataclasses
import math

import ntrai
import numpy as np
import pandas as pd
import pytest

PROBLEMS = [each["name"] for each in ntrai.problems() if {"engineering", "valleys"} & set(each["sets"])]
PROBLEMS += ["hs027"]  # which needs a restoration phase


def total(values):
    """From the left, as the C++ does, so that the twins agree to the last bit."""
    return np.cumsum(values)[-1] if len(values) else 0.0


def dot(a, b):
    return total(a * b)


def norm(a):
    return math.sqrt(dot(a, a))


def largest(a):
    return np.max(abs(a), initial=0.0)


def to_sphere(d, direction, radius):
    a, b, c = dot(direction, direction), dot(d, direction), min(0.0, dot(d, d) - radius * radius)
    root = math.sqrt(b * b - a * c)
    return -c / (b + root) if b > 0 else (root - b) / a


class TwinDogleg(ntrai.QuadraticStep):
    def minimize(self, state, model):
        g, radius = model.gradient, state.radius
        size, curvature = norm(g), dot(g, model @ g)
        if size == 0:
            return g
        if not (curvature > 0 and size * size * size <= radius * curvature):
            return -radius / size * g
        cauchy = -size * size / curvature * g
        shift = 0.0
        while not model.factor(shift):
            shift = max(4 * shift, 1e-6 * max(model.magnitude, 1e-2))
        path = model.newton()
        if norm(path) > radius:
            path = to_sphere(cauchy, path - cauchy, radius) * (path - cauchy) + cauchy
        ours, least = (-dot(g, d) - 0.5 * dot(d, model @ d) for d in (path, cauchy))
        return path if ours >= least else cauchy


class TwinL1(ntrai.MeritFunction):
    def price(self, state, objective, constraints):
        return ntrai.MeritParts(objective, total(abs(state.problem.excess(constraints))))

    def term(self, state):
        return ntrai.PenaltyTerm(state.penalty / 1e-10, cap=state.penalty)


class TwinL1WithChange(TwinL1):
    def change(self, state, constraints, moves):
        return super().change(state, constraints, moves)


class TwinMeritModel(ntrai.SubproblemRule):
    def pose(self, state, attempt):
        attempt()


class TwinStepMultipliers(ntrai.Multipliers):
    adopts = True

    def propose(self, state, attempt):
        attempt(shift=state.shift)

    def update(self, state, trial):
        return ntrai.Estimate(trial.multipliers, shift=trial.multipliers)


class TwinNoMultipliers(ntrai.Multipliers):
    def start(self, state):
        return state.penalty * state.problem.excess(state.constraints)

    def update(self, state, trial):
        return trial.multipliers if trial.looked_ahead else self.start(state)


class TwinBacktrack(ntrai.Rejection):
    def shorten(self, state, trial):
        slope = dot(state.slope(), trial.step)
        if not (slope < -state.rounding and trial.predicted > 0):
            return None
        part = 0.1
        if math.isfinite(trial.agreement):
            excess = 1 + (state.merit - state.merit_of(state.price(trial.objective, trial.constraints))) / slope
            part = max(0.1, 0.5 / excess) if excess > 0 else 1
        part = min(part, state.radius / (trial.length * trial.damping))
        return part if 0 < part < 1 else None


class TwinSecondOrder(ntrai.Correction):
    def after(self, state, trial, compute):
        if state.problem.linear_constraints:
            return None
        linear = state.constraints + state.jacobian @ trial.step
        bend = trial.constraints - linear
        corrected = state.merit_of(state.price(trial.objective + dot(trial.multipliers, bend), linear))
        if state.merit - corrected < 0.1 * trial.predicted:
            return None
        constraints = 1 / trial.fraction * bend + state.constraints
        other = compute(dataclasses.replace(state.subproblem(trial.penalty), constraints=constraints))
        near = 0 < largest(other.step - trial.step) <= 0.7 * largest(trial.step)
        return dataclasses.replace(other, multipliers=None) if near else None


class TwinLagrangian(ntrai.Hessian):
    uses_second_derivatives = True

    def update(self, state):
        return state.problem.hessian(state.x, state.multipliers)


class TwinProducts(ntrai.Hessian):
    uses_second_derivatives = True
    gives_products = True

    def update(self, state):
        return lambda v: state.problem.hessian_product(state.x, state.multipliers, v)


class TwinLbfgs(ntrai.Hessian):
    rank = 16
    pairs = []
    scale = 1.0

    def update(self, state):
        before = state.previous
        s = state.x - before.x
        w = state.gradient - before.gradient + (state.jacobian - before.jacobian).T @ state.multipliers
        product = state.hessian_product(s)
        if s @ product > 0:
            if s @ w < 0.2 * s @ product:
                theta = 0.8 * (s @ product) / (s @ product - s @ w)
                w = theta * w + (1 - theta) * product
            self.pairs, self.scale = [*self.pairs, (s, w)][-8:], s @ w / (s @ s)
        terms, signs = np.zeros((16, len(s))), np.tile([1, -1], 8)
        for k, (s, w) in enumerate(self.pairs):
            product = self.scale * s + terms.T @ (signs * (terms @ s))
            terms[2 * k : 2 * k + 2] = w / math.sqrt(s @ w), product / math.sqrt(s @ product)
        return self.scale * np.eye(len(s)), terms, signs


class TwinAffineScaling(ntrai.Bounds):
    def shape(self, state, last):
        problem, slope = state.problem, state.slope()
        gap = np.where(slope >= 0, state.x - problem.lower, problem.upper - state.x)
        curvature = np.divide(abs(slope), gap, out=np.zeros(problem.n), where=gap > 0)
        far = np.full(problem.n, np.inf)
        scale = np.where(np.isinf(gap), 1, np.sqrt(gap))
        return ntrai.Region(scale=scale, curvature=curvature, lower=-far, upper=far, damped=True)

    def place(self, state, step):
        lower, upper, moving = state.problem.lower, state.problem.upper, step != 0
        reach = np.min((np.where(step < 0, lower, upper) - state.x)[moving] / step[moving], initial=np.inf)
        damping = 1 if reach > 1 else reach * max(0.995, 1 - norm(step))
        x = state.x + damping * step
        return np.where((x <= lower) | (x >= upper), state.x, x), damping


class TwinGradientScaling(ntrai.Scaling):
    def factors(self, problem, start):
        def factor(size, low, high):
            return 1 if size == 0 else min(max(min(max(size, 0.01), 1) / size, low), high)

        size = max(largest(start.gradient), 0.1 * min(1, abs(start.objective)))
        return factor(size, 1e-12, 1e12), [factor(largest(row), 1e-8, 100) for row in start.jacobian.toarray()]


class TwinPaperStopping(ntrai.Stopping):
    stuck_at = 0

    def end(self, state, rule):
        return ntrai.Ending("optimal" if state.solved else "stalled", rule)

    def at_point(self, state, last):
        pull = state.jacobian.T @ state.problem.excess(state.constraints)
        small = norm(state.region.scale * state.gradient) + norm(state.region.scale * pull) <= 1e-10
        return self.end(state, "small gradients") if small else None

    def at_step(self, state, trial):
        penalty = 0 if trial.step.any() else state.penalty
        if trial.length <= 1e-8 or (penalty > 0 and (penalty == self.stuck_at or state.solved)):
            return self.end(state, "a small step")
        self.stuck_at = penalty


class TwinRestart(ntrai.Recovery):
    patience = ntrai.Parameter(500)
    halved = record = math.inf
    progress_at = 0

    def at_point(self, state, last, admitted):
        if not state.problem.alternative:
            return None
        if state.violation <= state.tolerance and state.objective < self.record:
            self.record, self.progress_at = state.objective, state.factorizations
        if state.kkt_residual <= 0.5 * self.halved:
            self.halved, self.progress_at = state.kkt_residual, state.factorizations
        return "restart" if state.factorizations - self.progress_at > self.patience else None

    def at_end(self, state, ending):
        failed = ending.status == "stalled" or (ending.status == "infeasible" and not state.problem.linear_constraints)
        return "restart" if failed and state.problem.alternative else None


class TwinRestoration(ntrai.Recovery):
    stalled_at = math.inf
    met = restoring = False

    def begin(self, state):
        self.began, self.met = state.infeasibility, False

    def restores_at(self, state, trial):
        if state.violation <= state.tolerance:
            return False
        self.met = trial.missed <= 1e-3 * largest(state.problem.excess(state.constraints))
        begins = not state.problem.restoring and trial.looked_ahead and not self.met
        if begins:
            self.begin(state)
        return begins

    def at_point(self, state, last, admitted):
        self.restoring = state.problem.restoring
        done = self.restoring and self.met and admitted and state.infeasibility <= 0.999 * self.began
        return "resume" if done or (self.restoring and state.violation <= state.tolerance) else None

    def at_end(self, state, ending):
        stuck = ending.status == "stalled" and not state.problem.restoring and state.violation > state.tolerance
        if stuck and state.infeasibility <= 0.5 * self.stalled_at:
            self.stalled_at = state.infeasibility
            self.begin(state)
            return "restore"

    def configure(self):
        slots = {"subproblem": "merit", "acceptance": "ratio", "multipliers": "step", "penalty": "fixed"}
        return {**slots, "multipliers.centre": "no", "penalty.initial": 1}

    def columns(self):
        return {"restoring": self.restoring}


class TwinWeight(ntrai.Regularization):
    """`standard`, in the inverse of its radius."""

    def after_accepted(self, state, trial):
        return max(1e-5, min(1e3, trial.weight / 2 if trial.ratio >= 0.75 else trial.weight))

    def after_rejected(self, state, trial):
        return 2 / trial.length


class TwinRatio(ntrai.Acceptance):
    """`ratio`, through a reference of its own."""

    def start(self, state):
        self.own = self.make_reference()
        self.own.accept(state.objective)

    def judge(self, state, trial):
        expected = trial.predicted + state.rounding + self.own.promised()
        ratio = max(trial.agreement, (self.own.value() - trial.objective + state.rounding) / expected)
        return ntrai.Verdict(ratio >= self.threshold, ratio=ratio)

    def moved(self, state, trial):
        self.own.accept(state.objective, trial.predicted)


PAPER = {"preset": "paper"}
DIRECT = {"formulation": "direct"}


def solve(name, keys, slot, rule):
    first = {key: value for key, value in keys.items() if "." not in key}
    return ntrai.solve(name, {"max_iterations": 60, **first, slot: rule, **keys}, trace=True)


@pytest.mark.parametrize(
    ("slot", "ours", "theirs", "keys", "other"),
    [
        ("step", TwinDogleg, "dogleg", PAPER, "cauchy"),
        ("step", TwinDogleg, "dogleg", {}, "cauchy"),
        ("step", TwinDogleg, "dogleg", {"formulation": "barrier"}, "cauchy"),
        ("merit", TwinL1, "l1", {}, "l2"),
        ("merit", TwinL1WithChange, "l1", {"subproblem": "merit", "multipliers": "none"}, "l2"),
        ("subproblem", TwinMeritModel, "merit", {}, "look-ahead"),
        ("multipliers", TwinStepMultipliers, "step", {}, "none"),
        ("multipliers", TwinNoMultipliers, "none", PAPER, "step"),
        ("rejection", TwinBacktrack, "backtrack", {}, "shrink"),
        ("bounds", TwinAffineScaling, "affine-scaling", PAPER, "projection"),
        ("scaling", TwinGradientScaling, "gradient", PAPER, "none"),
        ("stopping", TwinPaperStopping, "paper", PAPER, "kkt"),
        ("recovery", TwinRestart, "restart", {"recovery.patience": 2}, None),
        ("recovery", TwinRestoration, "restoration", {**DIRECT, "acceptance": "filter"}, "none"),
    ],
)
def test_it_retraces_its_twin_exactly(slot, ours, theirs, keys, other):
    matters = False
    for name in PROBLEMS:
        a, b = (solve(name, keys, slot, rule) for rule in (ours, theirs))
        pd.testing.assert_frame_equal(a.trace, b.trace, check_exact=True, obj=name)
        assert (a.status, a.x.tolist(), a.y.tolist()) == (b.status, b.x.tolist(), b.y.tolist())
        assert (a.evaluations, a.factorizations) == (b.evaluations, b.factorizations)
        matters = matters or not a.trace.objective.equals(
            solve(name, keys if other else {}, slot, other or theirs).trace.objective
        )
    assert matters


@pytest.mark.parametrize(
    ("slot", "ours", "theirs", "keys", "their_keys", "names"),
    [
        ("correction", TwinSecondOrder, "second-order", {}, {"correction.extrapolation": 0}, PROBLEMS),
        ("hessian", TwinLagrangian, "lagrangian", {}, {}, PROBLEMS),
        ("hessian", TwinLagrangian, "lagrangian", {"formulation": "barrier"}, {}, ["hs071"]),
        ("hessian", TwinProducts, "lagrangian", {"step": "steihaug", "bounds.linear": 1}, {}, ["rosenbrock", "hs006"]),
        ("hessian", TwinLbfgs, "lbfgs", DIRECT, {}, ["rosenbrock", "hs071", "hs006"]),
        ("radius", TwinWeight, "standard", PAPER, {}, ["rosenbrock", "hs006"]),
        ("acceptance", TwinRatio, "ratio", {"reference": "toint"}, {}, ["rosenbrock"]),
    ],
)
def test_it_retraces_its_twin_but_for_rounding(slot, ours, theirs, keys, their_keys, names):
    """NumPy and SciPy add in another order, so only the first steps are compared."""
    for name in names:
        a, b = solve(name, keys, slot, ours), solve(name, {**keys, **their_keys}, slot, theirs)
        columns = ["evaluations", "rejected", "objective", "merit"]
        pd.testing.assert_frame_equal(a.trace[columns][:12], b.trace[columns][:12], rtol=1e-6, atol=1e-9, obj=name)
        assert a.status == b.status


def test_the_correction_is_put_to_use():
    with_it, without = (
        [solve(name, {}, "correction", rule).evaluations for name in PROBLEMS] for rule in (TwinSecondOrder, "none")
    )
    assert with_it != without


def test_a_twin_in_a_study_on_several_jobs():
    variants = {"variant cpp": {"step": "dogleg", "merit": "l1"}, "variant py": {"step": TwinDogleg, "merit": TwinL1}}
    study = ntrai.run({"experiment": {"problems": "hs071, hs006"}, **variants}, jobs=2, progress=False)
    runs = study.runs.set_index(["variant", "problem"])[["status", "objective", "evaluations"]]
    pd.testing.assert_frame_equal(runs.loc["py"], runs.loc["cpp"], check_exact=True)
