"""Chooses the steps of finite differences, and tests them against others.

A step h is judged by the ratio h |D(h) - D(2h)| / noise, where D is the derivative that it gives. Near 1 that is all
noise, so h may grow; far above 1 it is truncation, so h must shrink. The idea is that of Shi, Xie, Xuan and Nocedal,
"Adaptive finite-difference interval estimation for noisy derivative-free optimization" (2022); the constants are ours.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from ._arrays import Array
from ._differences import RELATIVE_STEP, Differences
from ._noise import EPSILON, measure_noise

# A start below this may only stand for 0, and say nothing of its variable's scale.
SMALL_SCALE = 1e-3

_LEAST_RATIO, _MOST_RATIO = 4, 100
# A step need not grow once a first or a second difference is this many times the noise.
_CLEAR_SLOPE, _CLEAR_BEND = 1e10, 1e6
_MOST_TRIALS = 16
_MOST_MEASUREMENTS = 3
# Times the usual step. Else wide steps would find more noise, and that would widen them again.
_WIDEST_SPACING = 100
_SAME_NOISE = 30  # a noise that was measured with some steps holds for steps within this factor


def looks_unfit(differences: Differences, function: Callable[[Array], Any], x: Array, here: Array) -> bool:
    """Whether the points of one derivative show a step to be far too long or too short, at no further call."""
    bent_beside_slope, bent_beside_value, faint_beside_value = 1e-3, 1e-9, 1e-9
    slopes, fitted = differences.central(function, x, here)
    with np.errstate(all="ignore"):
        step, size = np.abs(fitted.far), np.abs(here)[differences.rows]
        first, second = np.abs(slopes) * step, np.abs(fitted.bends()) * step * step
        straight = second <= bent_beside_slope * first + bent_beside_value * size
        small = (differences.domain.typical < SMALL_SCALE) & (differences.domain.typical > 0)
        faint = small.any() and (small & (differences.sums(first + second - faint_beside_value * size) <= 0)).any()
    return bool(np.isfinite(here).all() and (faint or not (straight | (step == 0)).all()))


def _search(
    differences: Differences, function: Callable[[Array], Any], x: Array, here: Array, steps: Array, noise: Array
) -> Array:
    """For all variables at once, each with a bracket of its own."""
    widest = differences.domain.widest_steps(x)
    shortest = np.minimum(widest, np.maximum(16 * EPSILON * np.abs(x), np.sqrt(np.finfo(float).tiny)))
    steps = np.clip(steps, shortest, widest)
    too_short, too_long = np.zeros(x.size), np.full(x.size, np.inf)
    open_ = widest > 0
    for _ in range(_MOST_TRIALS):
        (slopes, fitted), (wide_slopes, wide) = (
            differences.parabolas(function, x, here, factor * steps, open_) for factor in (1, 2)
        )
        step = steps[differences.columns]
        level = differences.norms(noise[differences.rows] + EPSILON * np.abs(wide.far_change)) + np.finfo(float).tiny
        ratio, slope, bend, bend_change = (
            differences.norms(each) / level
            for each in (
                (slopes - wide_slopes) * step,
                slopes * step,
                fitted.bends() * step**2,
                (fitted.bends() - wide.bends()) * step**2,
            )
        )
        ratio = np.where(np.isnan(ratio), np.inf, ratio)
        # Steps that reach past both sides of a narrow peak agree on a slope of 0.
        straddles = bend_change > np.maximum(bend / 2, _MOST_RATIO)
        long = open_ & ((ratio > _MOST_RATIO) | straddles)
        short = open_ & ~long & (ratio < _LEAST_RATIO) & (slope < _CLEAR_SLOPE) & (bend < _CLEAR_BEND)
        too_long[long], too_short[short] = steps[long], steps[short]
        balanced = np.clip(np.cbrt(_LEAST_RATIO / ratio), 1e-3, np.where(straddles, 0.03, 1))
        proposed = np.clip(steps * np.where(short, np.where(slope + bend < 10, 10, 4), balanced), shortest, widest)
        proposed = np.where((too_short < proposed) & (proposed < too_long), proposed, np.sqrt(too_short * too_long))
        narrow = too_long <= 2 * too_short
        proposed = np.where(narrow, too_short, proposed)
        moves = open_ & np.isfinite(proposed) & (proposed > 0)
        open_ = moves & (long | short) & ~narrow
        steps = np.where(moves, proposed, steps)
        if not open_.any():
            break
    return steps


def choose_steps(
    differences: Differences, function: Callable[[Array], Any], x: Array, here: Array, reach: float = 1
) -> tuple[Array, Array]:
    """Each variable's step, and each value's noise, measured over the present steps or `reach` usual ones."""
    domain, steps = differences.domain, differences.steps(x)
    usual = RELATIVE_STEP * domain.sizes(x)
    with np.errstate(all="ignore"):
        for _ in range(_MOST_MEASUREMENTS):
            spacing = np.minimum(steps, _WIDEST_SPACING * usual) if reach == 1 else reach * usual
            noise = measure_noise(function, x, here, spacing, domain.lower, domain.upper)
            before, steps = steps, _search(differences, function, x, here, steps, noise)
            if reach > 1 or (before <= _SAME_NOISE * steps).all():
                break
    return steps, noise


def disagreement(
    differences: Differences, function: Callable[[Array], Any], x: Array, here: Array, weights: Array
) -> tuple[Array, Array]:
    """For each variable, how far steps of twice the length disagree on the weighted values' slope, and a scale.

    The scale is the slope's terms and their change over the variable's size. A variable that seems to have no effect,
    but has one over a far longer step, is in infinite doubt: the function may round its change away.
    """
    steps, domain = differences.steps(x), differences.domain
    slopes, fitted = differences.central(function, x, here)
    wide_slopes, wide = differences.parabolas(function, x, here, 2 * steps)
    columns, weight = differences.columns, np.abs(weights)[differences.rows]
    with np.errstate(all="ignore"):
        bends = fitted.bends()
        change = np.abs(slopes - wide_slopes) + np.abs(bends - wide.bends()) * steps[columns] / 4
        doubt = differences.sums(weight * change)
        scale = differences.sums(weight * (np.abs(slopes) + np.abs(bends) * domain.sizes(x)[columns]))
    widest = domain.widest_steps(x)
    flat = (differences.sums(np.abs(wide.near_change) + np.abs(wide.far_change)) == 0) & (2 * steps < widest)
    if flat.any():
        far = domain.moved(x, flat * widest * (2 + np.sin(np.arange(x.size))) / 3)
        if (np.abs(function(far) - here) > 0).any():
            doubt[flat] = np.inf
    return doubt, scale
