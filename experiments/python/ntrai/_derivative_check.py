"""Holds the derivatives that a user gave against differences, and names the entry that is furthest off."""

from collections.abc import Callable

import numpy as np

from ._arrays import Array, Indices, Matrix, dense
from ._differences import Differences, Domain
from ._function import Function
from ._layout import Layout
from ._steps import choose_steps

_MOST_COLUMNS = 200
# An entry is wrong if it is off by this many times the differences' own error, and by this share of its size.
_MARGIN, _SHARE = 20, 1e-3


def _columns_to_check(given: Matrix, domain: Domain) -> Indices:
    """Of a wide matrix, the heaviest columns and an even spread of all."""
    free = np.flatnonzero(domain.free)
    if free.size <= _MOST_COLUMNS:
        return free
    heaviest = np.argsort(np.asarray(abs(given).sum(axis=0)).ravel()[free])[-_MOST_COLUMNS // 2 :]
    return free[np.union1d(heaviest, np.linspace(0, free.size - 1, _MOST_COLUMNS // 2).astype(int))]


def _worst_entry(name: str, given: Matrix, function: Callable[[Array], Array], x: Array, domain: Domain) -> str | None:
    columns = _columns_to_check(given, domain)
    if not columns.size:
        return None
    stated = dense(given[:, columns] if isinstance(given, np.ndarray) else given.tocsc()[:, columns]).ravel()

    def restricted(part: Array) -> Array:
        point = x.copy()
        point[columns] = part
        return function(point)

    layout = Layout((given.shape[0], columns.size))
    layout.fill()
    narrowed = Domain(domain.start[columns], domain.lower[columns], domain.upper[columns], domain.deadline)
    differences, at, here = Differences(narrowed, layout), x[columns], function(x.copy())
    steps, noise = choose_steps(differences, restricted, at, here)
    (found, fitted), (other, _) = (differences.parabolas(restricted, at, here, k * steps) for k in (1, 2))
    with np.errstate(all="ignore"):
        # At a kink, any slope between those of its two sides is right.
        sides = np.abs(fitted.far_change / fitted.far - fitted.near_change / fitted.near)
        error = _MARGIN * (np.abs(found - other) + noise[layout.rows] / steps[layout.columns]) + sides
        excess = np.nan_to_num(np.abs(stated - found) / (error + _SHARE * np.abs(found) + np.finfo(float).tiny))
    worst, count = int(np.argmax(excess)), np.count_nonzero(excess > 1)
    if not count:
        return None
    row, column = layout.rows[worst], columns[layout.columns[worst]]
    entry = f"{name}[{column}]" if given.shape[0] == 1 else f"{name}[{row}, {column}]"
    others = f" ({count} entries disagree)" if count > 1 else ""
    return (
        f"{entry} is {stated[worst]:.6g} at x, but differences give {found[worst]:.6g}{others}: correct that derivative"
    )


def wrong_derivative(function: Function, x: Array, weights: Array) -> str | None:
    """A Hessian is checked with these weights, and only if the first derivatives are right."""
    given = function.given
    if not callable(given.jac):
        return None
    wrong = _worst_entry(f"{given.name}jac", function.given_jacobian(x).copy(), function.probe, x, function.domain)
    if wrong or not callable(given.hess):
        return wrong

    def gradient(point: Array) -> Array:
        return np.asarray(function.given_jacobian(point).T @ weights)

    return _worst_entry(f"{given.name}hess", function.hessian(x, weights).copy(), gradient, x, function.domain)
