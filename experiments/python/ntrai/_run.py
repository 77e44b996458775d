"""Runs the solver on Python functions until its answer can be trusted, or cannot be bettered.

The solver believes the derivatives that it gets, and knows of no noise. So each of its runs is examined, and another
begins at its last point if the steps of the differences were wrong there.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from . import _core, _options
from ._arrays import Array
from ._derivative_check import wrong_derivative
from ._differences import RELATIVE_STEP, OutOfTime
from ._functions import Functions
from ._layout import PatternGrew
from ._noise import EPSILON, beyond_jump, has_kink
from ._noise_floor import noise_reached
from ._solve import Result, conclude

Reporter = Callable[[int, Array, float, float, float], bool]
"""Hears of a step's number, x, objective, violation and optimality, and returns whether to go on."""

_MOST_RUNS, _MOST_CROSSINGS = 10, 4
_FIRST_PATIENCE = 5  # steps without progress, before the noise is measured
_DEVIATIONS = 10  # a change of up to this many standard deviations may be noise
_DEVIATIONS_IF_STUCK = 100  # after a fresh run has gained nothing: the error of the gradient adds to the noise
# An adaptive integrator is smooth between its jumps, so a run that got nowhere has the noise measured further out.
_WIDER, _WIDEST = 10, 100
_OWN_ENDS = ("optimal", "stalled", "infeasible", "evaluation_error")  # and not a limit or a callback
_COUNTS = ("iterations", "evaluations", "gradients", "hessians", "factorizations", "seconds")


@dataclass
class Outcome:
    result: Result
    success: bool
    noise: float | None
    """The objective's, if it was measured."""


@dataclass
class _Progress:
    """Counts the steps of one run since it last got anywhere."""

    objective: float = math.inf
    residual: float = math.inf
    violation: float = math.inf
    idle: int = 0
    swing: float = math.inf
    """The least change of the objective in those steps."""
    last: float = math.inf

    def note(self, objective: float, violation: float, optimality: float, noise: float) -> None:
        """Without min and max, which on a small problem would cost a tenth of the step."""
        residual, gain = violation if violation > optimality else optimality, self.objective - objective
        self.idle += 1
        if gain > noise and gain > 1e-7 * abs(objective):
            self.objective, self.idle = objective, 0
        if residual < self.residual / 2:
            self.residual, self.idle = residual, 0
        if violation < 0.9 * self.violation:
            self.violation, self.idle = violation, 0
        self.swing = min(self.swing, abs(objective - self.last)) if self.idle else math.inf
        self.last = objective


class Run:
    """`keys` choose the method. `converged` is a further test of a point, which gives a reason to end there or None."""

    def __init__(
        self,
        functions: Functions,
        keys: dict[str, object],
        *,
        trace: bool = False,
        reporter: Reporter | None = None,
        most_calls: float = math.inf,
        converged: Callable[[Array], str | None] | None = None,
    ) -> None:
        self._functions, self._keys, self._trace = functions, keys, trace
        self._reporter, self._most_calls, self._converged = reporter, most_calls, converged
        self.method = _options.method(_options.assignments(keys))
        self._settings = _options.settings(self.method)
        self._total: Result | None = None
        self._steps_before = self._reported = 0
        self._patience, self._reach = _FIRST_PATIENCE, 1.0
        self._progress = _Progress()
        self._ending: tuple[str, str] | None = None
        """The status and reason, if we stopped the solver."""
        self._met = self._stopped = False
        self._crossings = 0
        self._foot: Result | None = None
        """Of the jump that the present run has crossed."""
        self._calibrated_at, self._steps_changed, self._noise = b"", False, 0.0

    def finish(self) -> Outcome:
        limit, deadline = self._settings["time_limit"], self._functions.deadline
        deadline.at = time.monotonic() + float(limit)
        try:
            success = self._repeat()
        except OutOfTime:
            success = False
        result = self._total
        assert result is not None
        # The library has taken a derivative that was cut short for one that is undefined.
        if deadline.missed and not success and result.status != "stopped":
            result.status, result.reason = "time_limit", f"it ran for {limit} seconds: raise time_limit"
        return Outcome(result, success, self._noise if self._calibrated_at else None)

    def _repeat(self) -> bool:
        tolerance, before = float(self._settings["tolerance"]), 0.0
        for number in range(_MOST_RUNS):
            result = self._solve()
            if self._met or (result.status == "optimal" and self._is_confirmed(result, tolerance)):
                return True
            if result.status == "optimal":
                result.status = "stopped" if self._stopped else "stalled"
                result.reason = "differences with other steps do not confirm the gradient"
            if result.status not in ("stalled", "infeasible"):
                return False
            self._calibrate(result.x)
            if number == 0 and self._blames_derivative(result):
                return False
            self._functions.start = result.x
            stuck, before = (
                result.objective > before - max(_DEVIATIONS * self._noise, 1e-3 * abs(before)),
                result.objective,
            )
            stuck = stuck and number > 0
            top = self._top_of_jump(result)
            if top is not None and self._crossings < _MOST_CROSSINGS and result.violation <= tolerance:
                self._crossings += 1
                self._foot, self._functions.start = replace(result), top
                self._calibrate(top)
                continue
            if number == 0 and self._steps_changed:
                continue
            if top is None and self._is_at_noise(result, tolerance, stuck):
                return True
            again = self._steps_changed or self._ending is not None
            if not again and (result.status == "infeasible" or not self._is_rough(result)):
                return False
            if not stuck:
                continue
            if self._settings.get("scaling.variables") == "yes":  # a value that is all noise suggests tiny units
                self._keys = {"scaling.variables": "no", **self._keys}
            if self._reach < _WIDEST:
                self._reach, self._calibrated_at = self._reach * _WIDER, b""
                self._calibrate(result.x)
                if self._top_of_jump(result) is None and self._is_at_noise(result, tolerance, stuck):
                    return True
            elif not again:
                break
        result.reason += f"; the noise in the objective is about {self._noise:.1e}"
        return False

    def _blames_derivative(self, result: Result) -> bool:
        for function, _, weights in self._functions.parts():
            if wrong := wrong_derivative(function.source, result.x, weights):
                result.reason = wrong
                return True
        return False

    def _is_at_noise(self, result: Result, tolerance: float, stuck: bool) -> bool:
        deviations = _DEVIATIONS_IF_STUCK if stuck else _DEVIATIONS
        try:
            if not noise_reached(self._functions, result.x, result.violation <= tolerance, deviations):
                return False
        except PatternGrew:  # at a point beside x
            self._functions.lay_out_jacobian()
            return self._is_at_noise(result, tolerance, stuck)
        domain = self._functions.domain
        spacing = RELATIVE_STEP * domain.sizes(result.x)
        # Across a kink the curvature looks endless, and hides what can be gained along it.
        if any(
            has_kink(each.probe, result.x, spacing, domain.lower, domain.upper) for each in self._functions.nonlinear
        ):
            result.reason = "a derivative jumps here, so this is a kink: state the functions smoothly"
            return False
        result.status = "stalled"
        result.reason = f"what is left to gain is lost in the objective's noise, which is about {self._noise:.1e}"
        return True

    def _is_rough(self, result: Result) -> bool:
        """Whether anything but the problem itself can have stalled the solver."""
        functions = self._functions
        functions.visit(result.x)
        rounding = EPSILON * np.abs(np.append(result.objective, functions.constraints))
        return any(each.differenced for each in functions.nonlinear) or bool((functions.noise() > 1e3 * rounding).any())

    def _top_of_jump(self, result: Result) -> Array | None:
        """A descent method can end at the foot of a jump in f, although lower values lie beyond it."""
        objective, domain = self._functions.objective, self._functions.domain
        usual = RELATIVE_STEP * domain.sizes(result.x)
        moves = [
            np.minimum(usual, _WIDER * objective.steps(result.x)),
            _WIDER * usual,
        ]  # the steps keep clear of a jump
        return beyond_jump(objective.probe, result.x, result.objective, self._noise, moves, domain.lower, domain.upper)

    def _calibrate(self, x: Array) -> None:
        if self._calibrated_at != x.tobytes():
            self._steps_changed = self._functions.calibrate(x, self._reach)
            self._calibrated_at, self._noise = x.tobytes(), float(self._functions.objective.noise[0])

    def _solve(self) -> Result:
        """One run, within what is left of the limits. Its result holds the counts and the trace of all."""
        functions, earlier, method = self._functions, self._total, self.method
        keys = dict(self._keys)
        if earlier is not None:
            self._steps_before = earlier.iterations or 0
            keys["max_iterations"] = int(float(self._settings["max_iterations"])) - self._steps_before
            keys["bounds.margin"] = 1e-14
        grown = False
        while True:
            if grown or earlier is not None:
                keys["time_limit"] = max(functions.deadline.at - time.monotonic(), np.finfo(float).tiny)
                method = _core.Method(_options.assignments(keys))
            self._progress, self._ending = _Progress(), None
            try:
                result = conclude(_core.solve_functions(functions, method, self._trace, self._watch))
                break
            except PatternGrew:
                grown = True
        if result.status == "stopped" and self._ending is not None:
            result.status, result.reason = self._ending
        elif result.status == "optimal" and self._ending is not None:
            result.reason = "the violation and the optimality measure are within the tolerance"
        self._total = result if earlier is None else _joined(earlier, result)
        foot, self._foot = self._foot, None
        feasible = result.violation <= float(self._settings["tolerance"])
        if foot is not None and not (feasible and result.objective < foot.objective):
            status, reason = (
                (foot.status, foot.reason) if result.status in _OWN_ENDS else (result.status, result.reason)
            )
            counts = {count: getattr(result, count) for count in _COUNTS}
            self._total = replace(foot, status=status, reason=reason, trace=result.trace, **counts)
            self._crossings, self._met = _MOST_CROSSINGS, False
        return self._total

    def _watch(self, iteration: int, x: Array, objective: float, violation: float, optimality: float) -> bool:
        number = self._steps_before + iteration
        if number > self._reported:  # neither a start, nor a step that is taken again with a wider pattern
            self._reported = number
            if self._reporter is not None and not self._reporter(number, x, objective, violation, optimality):
                self._stopped = True
                return False
        try:
            self._ending = self._reason_to_stop(x, objective, violation, optimality)
        except OutOfTime:
            return True  # the library will see that for itself
        return self._ending is None

    def _reason_to_stop(
        self, x: Array, objective: float, violation: float, optimality: float
    ) -> tuple[str, str] | None:
        if self._converged is not None and (reason := self._converged(x)):
            self._met = True
            return "stalled", reason
        if self._functions.objective.calls >= self._most_calls:
            return "iteration_limit", f"it called fun {self._functions.objective.calls} times: allow more calls"
        progress = self._progress
        progress.note(objective, violation, optimality, self._noise)
        if progress.idle < self._patience:
            return None
        self._calibrate(x)
        self._patience *= 2
        if progress.swing <= _DEVIATIONS * self._noise or (
            self._steps_changed and progress.swing <= 1e-4 * abs(objective)
        ):
            return "stalled", "several steps in a row brought no progress"
        return None

    def _is_confirmed(self, result: Result, tolerance: float) -> bool:
        """Whether differences with other steps change the Lagrangian's gradient by less than the tolerance.

        That is asked both in the verifier's units, and beside each variable's own scale, as its cap is.
        """
        functions, x = self._functions, result.x
        if not any(function.differenced for function in functions.nonlinear):
            return True
        functions.visit(x)
        steepest = np.nanmax(np.abs(functions.gradient), initial=1)
        doubt, scale, rounding = np.zeros((3, x.size))
        for function, values, weights in functions.parts(result.y):
            if function.differenced and weights.any():
                own_doubt, own_scale = function.doubt(x, values, weights)
                doubt, scale = doubt + own_doubt, scale + own_scale
                noise = np.abs(weights) @ (function.noise + EPSILON * np.abs(values))
                rounding += _DEVIATIONS * noise / np.maximum(function.steps(x), np.sqrt(np.finfo(float).tiny))
        allowed = np.minimum(tolerance * steepest + 8 * EPSILON * scale, 100 * tolerance * scale + rounding)
        return bool(((doubt <= allowed + np.abs(result.z) / 2) | (functions.lower == functions.upper)).all())


def _joined(earlier: Result, later: Result) -> Result:
    if later.trace is not None and earlier.trace is not None:
        import pandas as pd

        rows = later.trace.iloc[1:].copy()
        rows["iteration"] += earlier.iterations
        rows["evaluations"] += earlier.evaluations
        later.trace = pd.concat([earlier.trace, rows], ignore_index=True)
    for count in _COUNTS:
        setattr(later, count, getattr(earlier, count) + getattr(later, count))
    return later
