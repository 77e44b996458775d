"""The classical presets beside other implementations of their methods, on the small problems of a folder of SIF files.

    OMP_CANCELLATION=TRUE OMP_PROC_BIND=TRUE benchmark_presets.py FOLDER

It needs PyPI's galahad-optrove, whose linear solver asks for those two variables.
 A peer runs with a tolerance far below ours, and is charged for the evaluations that it
had made when it first reached a point that our verifier accepts. docs/presets.md has the figures.
"""

import contextlib
import math
import statistics
import sys
import time
import warnings
from pathlib import Path

import ntrai
import numpy as np
from galahad import arc
from scipy.optimize import Bounds, NonlinearConstraint, minimize

LARGEST = 100  # n + m
SLOW_TO_READ = ("DMN", "DIAMON", "TAX")
STEPS = 3000
SECONDS = 2


class EndError(Exception):
    """Ends a peer's run."""


class Watched:
    """A problem as a minimization. It counts the points at which f is asked for, and ends a run that solves it."""

    def __init__(self, problem, preset):
        self.problem, self.preset = problem, preset
        self.sense = -1 if problem.maximize else 1
        self.points = set()
        self.cost = None
        self.deadline = time.process_time() + SECONDS

    def objective(self, x):
        self.points.add(x.tobytes())
        return self.sense * self.problem.objective(x)

    def gradient(self, x):
        return self.sense * self.problem.gradient(x)

    def hessian(self, x):
        return self.sense * self.problem.hessian(x).toarray()

    def over(self, x):
        if self.cost is None and np.isfinite(x).all():
            judged = ntrai.solve(self.problem, x0=x, preset=self.preset, max_iterations=0)
            self.cost = len(self.points) if judged.status == "optimal" else None
        return self.cost is not None or time.process_time() > self.deadline

    def callback(self, x, *_):
        if self.over(x):
            raise EndError


def galahad_arc(watched):
    """In the Euclidean norm, with direct solves, and otherwise its defaults. Fixed variables are left out."""
    problem = watched.problem
    free = np.flatnonzero(problem.lower < problem.upper)
    whole = np.clip(problem.x0, problem.lower, problem.upper)

    def full(x):
        whole[free] = x
        return whole.copy()

    def gradient(x):  # no exception may pass through Fortran, so a gradient of 0 ends the run
        return np.zeros(free.size) if watched.over(full(x)) else watched.gradient(full(x))[free]

    def hessian(x):
        return np.nan_to_num(watched.hessian(full(x))[np.ix_(free, free)][np.tril_indices(free.size)])

    options = arc.initialize()
    options.update(maxit=STEPS, stop_g_absolute=1e-14, stop_g_relative=0.0, norm=-1, subproblem_direct=True, error=0)
    entries = free.size * (free.size + 1) // 2
    arc.load(free.size, "dense", entries, None, None, None, options=options)
    objective = lambda x: np.nan_to_num(watched.objective(full(x)), nan=1e300, posinf=1e300)  # noqa: E731
    arc.solve(free.size, entries, whole[free], objective, gradient, hessian)
    arc.terminate()


def trust_constr(watched):
    problem = watched.problem
    fixed = np.flatnonzero(problem.lower == problem.upper)
    constraints = [
        NonlinearConstraint(
            lambda x: np.append(problem.constraints(x), x[fixed]),
            *[np.append(problem.constraint_lower, problem.lower[fixed])] * 2,
            jac=lambda x: np.vstack([problem.jacobian(x).toarray(), np.eye(problem.n)[fixed]]),
            hess=lambda x, y: problem.hessian(x, y[: problem.m], 0).toarray(),
        )
    ]
    minimize(
        watched.objective,
        np.clip(problem.x0, problem.lower, problem.upper),
        method="trust-constr",
        jac=watched.gradient,
        hess=watched.hessian,
        constraints=constraints,
        callback=watched.callback,
        options={"gtol": 1e-14, "xtol": 1e-20, "maxiter": STEPS},
    )


def lbfgsb(watched):
    problem = watched.problem
    minimize(
        watched.objective,
        problem.x0,
        method="L-BFGS-B",
        jac=watched.gradient,
        bounds=Bounds(problem.lower, problem.upper),
        callback=watched.callback,
        options={"gtol": 0, "ftol": 0, "maxiter": STEPS, "maxfun": 100 * STEPS},
    )


def peer_cost(peer, problem, preset):
    if peer == "uno":
        result = ntrai.solve(problem, peer="uno", time_limit=SECONDS)
        return result.evaluations if result.status == "optimal" else None
    watched = Watched(problem, preset)
    with contextlib.suppress(EndError, ValueError, np.linalg.LinAlgError):
        peer(watched)
    return watched.cost


def small_problems(folder):
    for path in sorted(Path(folder).glob("*.SIF")):
        with contextlib.suppress(ntrai.InputError):
            if not path.name.startswith(SLOW_TO_READ) and (problem := ntrai.load(path)).n + problem.m <= LARGEST:
                yield problem


def main(folder):
    warnings.simplefilter("ignore")
    problems = list(small_problems(folder))
    pairs = [
        ("arc", "GALAHAD's ARC", galahad_arc, lambda p: p.m == 0),
        ("byrd-omojokun", "SciPy's trust-constr", trust_constr, lambda p: p.m > 0),
        ("filter-sqp", "Uno's filtersqp", "uno", lambda p: True),
        ("spg", "SciPy's L-BFGS-B", lbfgsb, lambda p: p.m == 0),
    ]
    print("| preset | peer | problems | solved, ours / peer's | evaluations, ours over the peer's |")
    print("|---|---|---|---|---|")
    for preset, label, peer, fits in pairs:
        costs = []
        for problem in filter(fits, problems):
            ours = ntrai.solve(problem, preset=preset, time_limit=SECONDS)
            if ours.status != "refused":
                costs.append((ours.evaluations if ours.status == "optimal" else None, peer_cost(peer, problem, preset)))
        ratio = math.exp(statistics.mean(math.log(a / b) for a, b in costs if a and b))
        solved = " / ".join(str(sum(cost[side] is not None for cost in costs)) for side in (0, 1))
        print(f"| `{preset}` | {label} | {len(costs)} | {solved} | {ratio:.2f} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1])
