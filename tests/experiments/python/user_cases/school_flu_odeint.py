"""Two rates of an epidemic model fitted through odeint at its default tolerances."""

import ntrai
import numpy as np
from scipy.integrate import odeint
from scipy.optimize import least_squares, minimize

ill = np.array([3, 8, 26, 76, 225, 298, 258, 233, 189, 128, 68, 29, 14, 4.0])
days = np.arange(1.0, 15)


def gaps(p, **accuracy):
    def flow(u, t):
        caught = p[0] * u[0] * u[1] / 763
        return [-caught, caught - p[1] * u[1]]

    return odeint(flow, [760, 3], days, **accuracy)[:, 1] - ill


best = least_squares(lambda p: gaps(p, rtol=1e-12, atol=1e-12), [1.7, 0.45], diff_step=1e-6)
found = minimize(lambda p: np.sum(gaps(p) ** 2), [1, 1], method=ntrai.minimize)
assert np.allclose(found.x, best.x, rtol=1e-3), (found.x, best.x)
assert found.success, found.message
