"""What a strategy returns, where a number, a flag or an array is not enough."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

from numpy.typing import ArrayLike

from ._arrays import Array
from ._record import REQUIRED, Record, about, explained


@explained
@dataclass(frozen=True, eq=False)
class Verdict(Record):
    """What Acceptance.judge returns to say more than True or False."""

    accepted: bool = about("Whether the trial becomes the next iterate.", REQUIRED)
    ratio: float | None = about("The ratio that decided, for the radius rule and the trace. None keeps the trial's.")
    agreement: float | None = about("Likewise, without the reference's allowance.")
    marks: bool = about("With an accepted trial: keep the iterate that it leaves, to return to.", False)
    returns: bool = about(
        "With a rejected trial: go back to the marked iterate, where the trial that left it now counts as rejected.",
        False,
    )


@explained
@dataclass(frozen=True, eq=False)
class PenaltyTerm(Record):
    """The term psi that stands for the constraints in a step's model: psi(c) = lambda'v + stiffness/2 |v|^2.

    v is c less the projection of c + lambda/stiffness on the constraints' bounds.
    """

    stiffness: float = about("Positive and finite.", REQUIRED)
    cap: float = about(
        "psi goes on as a straight line where its slope would pass this. A large stiffness with cap = rho gives "
        "rho |v|_1.",
        math.inf,
    )


@explained
@dataclass(frozen=True, eq=False)
class Subproblem(Record):
    """The model m(s) = g's + s'(H + D)s / 2 + psi(c + Js), where D is region.curvature and psi a PenaltyTerm."""

    constraints: Array = about("c: the state's, but for a correction.", REQUIRED)
    penalty: float = about("The stiffness of psi.", REQUIRED)
    cap: float = about("The largest slope of psi.", math.inf)
    ceiling: float = about("The step is not wanted if its multipliers pass this, so a search may stop there.", math.inf)


@explained
@dataclass(frozen=True, eq=False)
class Proposal(Record):
    """A step, with what is known of it. The solver works out what is None; a correction takes it from its trial."""

    step: Array = about("s; from QuadraticStep.minimize, the scaled d.", REQUIRED)
    multipliers: Array | None = about("Those of the model. By default the slopes of psi at c + Js.")
    length: float | None = about("In the norm of the trust region. By default the 2-norm of s / region.scale.")
    fraction: float | None = about("Below 1 if the step is the model's minimizer, cut back to the radius.")
    interior: bool | None = about("The radius did not shorten it. By default, its length is under 0.95 of the radius.")
    negative_curvature: bool | None = about("The model was found not to be convex.")
    may_be_saddle: bool | None = about("A further step could find negative curvature even where the gradient is 0.")
    frozen: bool | None = about("Its model leaves out the inequalities that are inactive at x.")
    regularized: bool | None = about("state.weight shaped it, so the radius does not bound its length.")


@explained
@dataclass(frozen=True, eq=False)
class Estimate(Record):
    """What a Multipliers strategy returns to move lambda as well as y. None leaves either as it is."""

    multipliers: ArrayLike | None = about("y, for the Lagrangian f + y'c: positive on an upper bound.")
    shift: ArrayLike | None = about("lambda, in the merit function and in each step's model.")


@explained
@dataclass(frozen=True, eq=False)
class Ending(Record):
    """How a run ends."""

    status: Literal["optimal", "infeasible", "unbounded", "stalled"] = about(
        "'optimal', 'infeasible', 'unbounded' or 'stalled'. The verifier has the last word on 'optimal'.", REQUIRED
    )
    reason: str = about("Which test ended the run, and what to try.", REQUIRED)
