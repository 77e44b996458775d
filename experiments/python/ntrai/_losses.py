"""The robust losses of scipy.optimize.least_squares."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ._arrays import Array, matrix
from ._core import InputError

Terms = tuple[Array, Array, Array]  # rho(z) and its first two derivatives, where z is a squared residual


def _soft_l1(z: Array) -> Terms:
    root = np.sqrt(1 + z)
    return 2 * z / (root + 1), 1 / root, -0.5 / root**3


def _huber(z: Array) -> Terms:
    root, outside = np.sqrt(np.maximum(z, 1)), z > 1
    return np.where(outside, 2 * root - 1, z), 1 / root, outside * -0.5 / root**3


def _cauchy(z: Array) -> Terms:
    return np.log1p(z), 1 / (1 + z), -1 / (1 + z) ** 2


def _arctan(z: Array) -> Terms:
    return np.arctan(z), 1 / (1 + z * z), -2 * z / (1 + z * z) ** 2


_NAMED = {"linear": None, "soft_l1": _soft_l1, "huber": _huber, "cauchy": _cauchy, "arctan": _arctan}


class Loss:
    """The cost is scale^2 / 2 times the sum of rho((r / scale)^2) over the residuals r."""

    def __init__(self, loss: Any, scale: float) -> None:
        if not (callable(loss) or (isinstance(loss, str) and loss in _NAMED)):
            raise InputError(f"loss must be a function or one of {', '.join(map(repr, _NAMED))}, not {loss!r:.80}")
        if not 0 < scale < np.inf:
            raise InputError(f"f_scale must be above 0 and finite, not {scale}")
        self._scale = scale
        self._terms: Callable[[Array], Any] | None = (
            (lambda z: matrix(loss(z), "the result of loss", (3, z.size))) if callable(loss) else _NAMED[loss]
        )

    def cost(self, residuals: Array) -> float:
        with np.errstate(all="ignore"):
            if self._terms is None:
                return float(residuals @ residuals) / 2
            return float(self._terms((residuals / self._scale) ** 2)[0].sum()) * self._scale**2 / 2

    def derivatives(self, residuals: Array) -> tuple[Array, Array]:
        """The cost's first and second, with respect to each residual."""
        if self._terms is None:
            return residuals, np.ones(residuals.size)
        with np.errstate(all="ignore"):
            z = (residuals / self._scale) ** 2
            _, first, second = self._terms(z)
            return first * residuals, first + 2 * second * z
