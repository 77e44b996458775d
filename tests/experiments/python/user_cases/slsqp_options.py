"""A script written for SLSQP, with its ftol option left in."""

import ntrai
from scipy.optimize import minimize, rosen

try:
    found = minimize(rosen, [1.3, 0.7, 0.8, 1.9, 1.2], method=ntrai.minimize, options={"ftol": 1e-9, "disp": False})
except ValueError as error:
    raise AssertionError(error) from error
assert found.success and found.fun < 1e-8, found.message
