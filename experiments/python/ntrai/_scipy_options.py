"""The options of SciPy's methods: those that mean something here are translated, and the others get a warning."""

import math
import warnings
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from numbers import Real

from ._core import InputError

# Of several, the last in this order counts.
_TOLERANCES = ("tol", "ftol", "gtol")
_CALL_LIMITS = ("maxfun", "maxfev")
_VERBOSITIES = ("disp", "verbose", "iprint")
_OF_OTHER_METHODS = frozenset(
    """accuracy adaptive barrier_tol c1 c2 catol direc eps eta f_target factorization_method fatol feasibility_tol
    final_tr_radius hess_inv0 inexact initial_barrier_parameter initial_barrier_tolerance initial_constr_penalty
    initial_simplex initial_tr_radius initial_trust_radius max_trust_radius maxcgit maxcor maxls mesg_num minfev norm
    offset rescale rhobeg scale sparse_jacobian stepmx subproblem_maxiter workers xatol xrtol xtol""".split()  # noqa: SIM905
)
# A tolerance of 0 asks for all that rounding allows.
_LEAST_TOLERANCE, _MOST_TOLERANCE = 1e-15, 0.1


@dataclass
class Options:
    keys: dict[str, object]
    """Those of a study file."""
    shown: bool
    trace: bool
    return_all: bool
    relative_step: object
    most_calls: float


def warn_ignored(names: Collection[str]) -> None:
    if names:
        from scipy.optimize import OptimizeWarning

        warnings.warn(f"ntrai ignores these options of SciPy's methods: {', '.join(names)}", OptimizeWarning, 4)


def number(name: str, value: object) -> float:
    if not isinstance(value, Real) or not float(value) >= 0:
        raise InputError(f"{name} must be a number of at least 0, not {value!r:.80}")
    return float(value)


def read_options(given: Mapping[str, object]) -> Options:
    """A name that is not SciPy's is left among the keys, where a misspelling is an error."""
    keys = {key.lower(): value for key, value in given.items() if value is not None}
    ignored = [key for key in keys if key in _OF_OTHER_METHODS]
    warn_ignored(ignored)
    for key in ignored:
        del keys[key]
    if tolerances := [number(key, keys.pop(key)) for key in _TOLERANCES if key in keys]:
        keys.setdefault("tolerance", min(max(tolerances[-1], _LEAST_TOLERANCE), _MOST_TOLERANCE))
    if "maxiter" in keys:
        keys.setdefault("max_iterations", int(min(number("maxiter", keys.pop("maxiter")), 2**31 - 1)))
    disp, verbose, iprint = (keys.pop(key, 0) for key in _VERBOSITIES)
    shown = any(float(level) > 0 if isinstance(level, Real) else level for level in (disp, verbose, iprint))
    most_calls = min([number(key, keys.pop(key)) for key in _CALL_LIMITS if key in keys], default=math.inf)
    trace, return_all = bool(keys.pop("trace", False)), bool(keys.pop("return_all", False))
    return Options(keys, shown, trace, return_all, keys.pop("finite_diff_rel_step", None), most_calls)
