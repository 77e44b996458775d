"""The cost of a fit, as an objective whose Hessian is Gauss and Newton's J'J."""

from typing import NamedTuple, TypeVar

import numpy as np

from ._arrays import Array, Matrix
from ._differences import Domain
from ._function import Function, Given
from ._losses import Loss
from ._noise import EPSILON

_POINTS_KEPT = 4
# A forward difference is confirmed by a backward one of another length.
_OTHER_STEP = -3.0

Kept = TypeVar("Kept")


class Linearization(NamedTuple):
    residuals: Array
    jacobian: Matrix
    slopes: Array
    """Of the cost, with respect to each residual."""
    weights: Array
    """The roots of its second derivatives, which a robust loss makes small or, but for a floor, negative."""

    def gradient(self) -> Array:
        return np.asarray(self.jacobian.T @ self.slopes)

    def weighted(self) -> Matrix:
        """The matrix whose product with itself is the Hessian."""
        if isinstance(self.jacobian, np.ndarray):
            return self.jacobian * self.weights[:, np.newaxis]
        return self.jacobian.multiply(self.weights[:, np.newaxis]).tocsr()


def _keep(kept: dict[bytes, Kept], at: bytes, value: Kept) -> Kept:
    if len(kept) == _POINTS_KEPT:
        del kept[next(iter(kept))]
    kept[at] = value
    return value


class SumOfSquares(Function):
    """With `forward`, differences are of first order until the steps have to be calibrated."""

    def __init__(self, residuals: Function, loss: Loss, domain: Domain, forward: bool) -> None:
        self.residuals, self.loss, self._forward = residuals, loss, forward and residuals.differenced
        self._values = {domain.start.tobytes(): residuals.at_start}
        self._linearizations: dict[bytes, Linearization] = {}
        self._other: tuple[bytes, Matrix] = (b"", None)
        self.jacobian_calls = 0
        super().__init__(Given("", self._cost, lambda x: self.at(x).gradient(), self._gauss_newton), domain, m=1)
        self.differenced = residuals.differenced

    @property
    def jacobian_source(self) -> str:
        return self.residuals.jacobian_source

    @property
    def hessian_source(self) -> str:
        return "Gauss-Newton"

    @property
    def source(self) -> Function:
        return self.residuals

    def at(self, x: Array) -> Linearization:
        at = x.tobytes()
        if at in self._linearizations:
            return self._linearizations[at]
        values = self._values_at(x)
        self.jacobian_calls += 1
        slopes, curvatures = self.loss.derivatives(values)
        jacobian = self._jacobian(x, values)
        return _keep(
            self._linearizations, at, Linearization(values, jacobian, slopes, np.sqrt(np.maximum(curvatures, EPSILON)))
        )

    def other_jacobian(self, x: Array) -> Matrix:
        """By differences with other steps."""
        if self._other[0] != x.tobytes():
            differences, values = self.residuals.differences, self._values_at(x)
            if self._forward:
                entries = differences.forward(self.residuals.probe, x, values, _OTHER_STEP)
            else:
                entries = differences.parabolas(self.residuals.probe, x, values, 2 * differences.steps(x))[0]
            self._other = x.tobytes(), self._as_matrix(entries)
        return self._other[1]

    def calibrate(self, x: Array, values: Array, reach: float = 1) -> bool:
        self.measure_noise(x, values, reach)
        if not self.differenced:
            return False
        changed = self.residuals.calibrate(x, self._values_at(x), reach) or self._forward
        self._linearizations, self._other, self._forward, self.calibrated = {}, (b"", None), False, True
        return changed

    def steps(self, x: Array) -> Array:
        return self.residuals.steps(x)

    def doubt(self, x: Array, values: Array, weights: Array) -> tuple[Array, Array]:
        here = self.at(x)
        doubt, sizes = np.abs((self.other_jacobian(x) - here.jacobian).T @ here.slopes), abs(here.jacobian)
        scale = sizes.T @ (np.abs(here.slopes) + sizes @ self.domain.sizes(x))
        if not self.calibrated:
            doubt[scale == 0] = np.inf  # the function may round a small step away
        return doubt, scale

    def _values_at(self, x: Array) -> Array:
        at = x.tobytes()
        if at in self._values:
            return self._values[at]
        if at in self._linearizations:
            return self._linearizations[at].residuals
        values = np.empty(self.residuals.m)
        self.residuals.write_values(x, values)
        return _keep(self._values, at, values)

    def _cost(self, x: Array) -> float:
        return self.loss.cost(self._values_at(x))

    def _jacobian(self, x: Array, values: Array) -> Matrix:
        residuals = self.residuals
        if callable(residuals.given.jac):
            return residuals.given_jacobian(x).copy()
        if self._forward:
            entries = residuals.differences.forward(residuals.call, x, values)
            if np.isfinite(entries[self.domain.free[residuals.layout.columns]]).all():
                return self._as_matrix(entries)
        entries = np.empty(residuals.layout.rows.size)
        residuals.write_jacobian(x, values, entries)
        return self._as_matrix(entries)

    def _as_matrix(self, entries: Array) -> Matrix:
        layout = self.residuals.layout
        if self.domain.bounded:
            entries = np.where(self.domain.free[layout.columns], entries, 0)
        if layout.dense:
            return entries.reshape(layout.shape)
        from scipy.sparse import csr_array

        return csr_array((entries, (layout.rows, layout.columns)), shape=layout.shape)

    def _gauss_newton(self, x: Array, weights: Array) -> Matrix:
        weighted = self.at(x).weighted()
        return (weighted.T @ weighted) * weights[0]
