"""The bases of strategies in Python: one or two for each slot, with the methods of its C++ interface."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Mapping
from typing import Literal

import numpy as np

from . import _core
from ._arrays import Array, Matrix
from ._core import InputError, Merit, MeritParts
from ._models import OwnReference, QuadraticModel
from ._results import Ending, Estimate, PenaltyTerm, Proposal, Subproblem, Verdict
from ._state import Attempt, Formulation, Point, Region, State, Trial
from ._strategy import Strategy

Action = Literal["restart", "restore", "resume"] | None
Compute = Callable[[Subproblem], Proposal]
Curvature = Matrix | tuple[Matrix, Array, Array] | Callable[[Array], Array]

_MOST_DENSE = 2000  # variables; beyond this, each factorization takes seconds


class MeritFunction(Strategy):
    """The function phi that measures progress, and its model. It sees a state's fields, but cannot ask the solver."""

    _slot = "merit"

    @abstractmethod
    def price(self, state: State, objective: float, constraints: Array) -> MeritParts:
        """The parts of phi for these values of f and c. It must be f plus a function of c."""

    @abstractmethod
    def term(self, state: State) -> PenaltyTerm:
        """What a step minimizes in that function's place: itself, or a term that touches it at x and lies above it."""

    def change(self, state: State, constraints: Array, moves: Array) -> float:
        """By how much phi changes if c changes by `moves`. Define it if a difference of prices would lose digits."""
        return state.merit_of(self.price(state, 0.0, constraints + moves) - self.price(state, 0.0, constraints))


class Reference(Strategy):
    """The value that a trial's merit must beat. The loop never lets it lie below the current merit."""

    _slot = "reference"
    _ntrai_window: _core.CallWindow | None = None

    @abstractmethod
    def accept(self, parts: MeritParts, predicted: float, merit: Merit) -> None:
        """Hears of the start, where predicted is 0, and of each accepted iterate."""

    @abstractmethod
    def shift(self, change: MeritParts) -> None:
        """The merit function has changed by this much at the current iterate: add it to each stored value."""

    @abstractmethod
    def value(self, merit: Merit) -> float:
        """The reference, with stored parts priced by merit(parts)."""

    def against(self, merit: Merit, trial: float) -> float:
        """The value that a trial with this merit must beat, for a rule in which that depends on the trial."""
        return self.value(merit)

    def promised(self) -> float:
        """What the models have promised since the reference was set, if the ratio is to divide by that too."""
        return 0.0

    @property
    def state(self) -> State:
        """The run's state, during a call of the methods above."""
        state = self._ntrai_window and self._ntrai_window.look()
        if not isinstance(state, State):
            raise RuntimeError("a rule has a state only while the solver calls its accept, shift, value or the like")
        return state


class Penalty(Strategy):
    """Chooses the weight of the violation, from penalty.initial on. It is cut to penalty.maximum."""

    _slot = "penalty"
    initial: float
    maximum: float

    @abstractmethod
    def next(self, state: State, trial: Trial) -> float:
        """The penalty for the iterate that this trial has just led to."""

    def steer(self, state: State, trial: Trial) -> float:
        """The penalty for a trial that has not been evaluated yet. A larger one has the step computed again."""
        return state.penalty

    def at_start(self, state: State) -> float:
        """The first penalty."""
        return self.initial


class Radius(Strategy):
    """Chooses the trust region's radius, from radius.initial on."""

    _slot = "radius"
    initial: float
    shrink: float
    minimum: float
    maximum: float

    @abstractmethod
    def after_accepted(self, state: State, trial: Trial) -> float:
        """The radius at the new iterate. It is cut to radius.minimum and radius.maximum."""

    def after_rejected(self, state: State, trial: Trial) -> float:
        """The radius for another trial. One that is not between 0 and trial.radius gives way to shrink times that."""
        return self.shrink * trial.length

    def steer(self, state: State, trial: Trial) -> float:
        """The radius for a trial that has not been evaluated yet. Another than the state's has it computed again."""
        return state.radius

    def at_start(self, state: State) -> float:
        """The first radius, once the region and H are known. To define this sets radius.first aside."""
        return self.initial


class Regularization(Strategy):
    """A radius rule that chooses a weight sigma, from radius.initial on. The loop keeps radius = 1 / sigma."""

    _slot = "radius"
    _ntrai_base = "regularization"
    initial: float

    @abstractmethod
    def after_accepted(self, state: State, trial: Trial) -> float:
        """The weight at the new iterate."""

    def after_rejected(self, state: State, trial: Trial) -> float:
        """The weight for another trial. It must exceed trial.weight."""
        return 2 * trial.weight

    def steer(self, state: State, trial: Trial) -> float:
        """The weight for a trial that has not been evaluated yet. Another than the state's has it computed again."""
        return state.weight

    def at_start(self, state: State) -> float:
        """The first weight, once the region and H are known."""
        return self.initial


class Acceptance(Strategy):
    """Decides which trials are accepted."""

    _slot = "acceptance"
    _ntrai_window: _core.CallWindow | None = None
    threshold: float

    @abstractmethod
    def judge(self, state: State, trial: Trial) -> bool | Verdict:
        """Whether to accept a trial at which the functions are defined."""

    def start(self, state: State) -> None:
        """At the start, and again whenever past values of the objective have lost their meaning."""

    def moved(self, state: State, trial: Trial) -> None:
        """Hears of the iterate that the last trial has led to."""

    def interrupted(self, state: State) -> None:
        """A restoration phase begins at the state's point."""

    def readmits(self, state: State) -> bool:
        """During that phase: whether the run could go on from the state's point, whose f is state.goal."""
        return True

    def resumed(self, state: State) -> None:
        """That phase has ended at the state's point, or else the loop has returned there as a Verdict asked."""

    def make_reference(self) -> OwnReference:
        """A new instance of the run's reference rule, to relax a test on another quantity than the merit.

        It has accept(value, predicted), value() and promised(), which work during any call of the methods above.
        """
        if self._ntrai_window is None:
            raise RuntimeError("a reference can be made only while the solver calls this strategy, as in start")
        return OwnReference(self._ntrai_window)


class QuadraticStep(Strategy):
    """Minimizes a quadratic model over a ball. The solver sees to the bounds, the scale and the multipliers.

    factors_hessian: Set it to False if model.factor is never called, so that H may be given by its products.
    """

    _slot = "step"
    _ntrai_base = "quadratic-step"
    factors_hessian = True

    @abstractmethod
    def minimize(self, state: State, model: QuadraticModel) -> Array | Proposal:
        """d, with |d| <= state.radius; or Proposal(d, regularized=True) if state.weight has shaped it instead.

        A Proposal may also set negative_curvature and may_be_saddle. If d leaves a bound that x lies on, that variable
        is held, and the method is called again.
        """

    def predict(self, state: State, step: Array) -> float:
        """The merit's predicted decrease for the move s that the bounds have allowed."""
        return state.predict(step, frozen=True)

    def refuses(self, problem: Formulation) -> str | None:
        """Why it cannot take this problem, if it cannot."""
        return None


class Step(Strategy):
    """Minimizes a subproblem's model in any way, as with state.system. QuadraticStep is the simpler base.

    factors_hessian: Set it to False if H is neither factored nor asked for as a matrix, so that it may be given by its
    products.
    """

    _slot = "step"
    factors_hessian = True

    @abstractmethod
    def compute(self, state: State, subproblem: Subproblem) -> Array | Proposal:
        """s, within state.region and state.radius."""

    def predict(self, state: State, step: Array) -> float:
        """The merit's predicted decrease for the move that the bounds have allowed.

        Unless this is defined, it is state.predict(step), with frozen as the last Proposal had it.
        """
        return state.predict(step)

    def refuses(self, problem: Formulation) -> str | None:
        """Why it cannot take this problem, if it cannot."""
        return None


class SubproblemRule(Strategy):
    """Chooses which model a step minimizes: the merit's own, or a stiffer one."""

    _slot = "subproblem"

    @abstractmethod
    def pose(self, state: State, attempt: Attempt) -> None:
        """Calls attempt(penalty, ceiling), which returns a Trial, at least once. The last stands.

        attempt() alone is for the merit's own model.
        """

    def keeps(self, state: State, trial: Trial) -> bool:
        """Whether a trial that looked ahead stands, now that the merit is settled. If not, pose is called again."""
        return True

    def moved(self, state: State, trial: Trial) -> None:
        """Hears of the iterate that this trial has just led to."""


class Multipliers(Strategy):
    """Chooses the estimate y and the merit's shift lambda. An array that a method returns is y.

    adopts: Whether a trial's multipliers may stand as the estimate at the point from which it starts.

    follows_steps: Whether propose sets lambda to the multipliers of each trial that looked ahead.
    """

    _slot = "multipliers"
    adopts = False
    follows_steps = False

    @abstractmethod
    def update(self, state: State, trial: Trial) -> Array | Estimate:
        """For the iterate that this trial has just led to."""

    def start(self, state: State) -> Array | Estimate | None:
        """For the start, or a restoration phase's. None leaves lambda at 0, and y at its starting values or else 0.

        It is also called at a return to a marked iterate, which then gets back its own y and lambda.
        """
        return None

    def propose(self, state: State, attempt: Attempt) -> Estimate | None:
        """Calls attempt(), which returns a Trial, at least once. It may return the shift to judge that trial with.

        attempt(shift=...) sets lambda before the step is computed.
        """
        attempt()
        return None


class Correction(Strategy):
    """Offers other steps in a trial's place. Each is judged against the trial's own predicted decrease.

    compute(subproblem) has the step strategy solve another subproblem, and returns its Proposal.
    """

    _slot = "correction"

    def before(self, state: State, trial: Trial, compute: Compute) -> Array | Proposal | None:
        """A step to try before the trial's own, if it has one."""
        return None

    def after(self, state: State, trial: Trial, compute: Compute) -> Array | Proposal | None:
        """A step to try after the trial's own has been evaluated and rejected, if it has one."""
        return None


class Rejection(Strategy):
    """Chooses what follows a rejected trial."""

    _slot = "rejection"

    @abstractmethod
    def shorten(self, state: State, trial: Trial) -> float | None:
        """The part of the step, in (0, 1), to try next; or None, for a new subproblem. The radius has been cut."""


class Hessian(Strategy):
    """Supplies H, the curvature of the Lagrangian in each model.

    uses_second_derivatives: Set it if the problem's own are used. A study then has them prepared before it starts the
    clock.

    gives_products: Set it to return functions from v to H v, instead of matrices. The step must not factor H.

    rank: If positive, return (matrix, terms, signs) for H = matrix + terms' diag(signs) terms, which must be positive
    definite. terms has this many rows, and each sign is 1 or -1.
    """

    _slot = "hessian"
    uses_second_derivatives = False
    gives_products = False
    rank = 0

    @abstractmethod
    def update(self, state: State) -> Curvature:
        """H at a new iterate: a symmetric matrix of shape (n, n), dense or sparse, within the pattern.

        With gives_products, a function from v to H v, which may call state.problem.hessian_product. With a positive
        `rank`, (matrix, terms, signs) for H = matrix + terms' diag(signs) terms.
        """

    def learn_from_rejected(self, state: State, trial: Trial) -> Curvature | None:
        """Hears of a rejected trial that has been evaluated, and returns a new H if it has one."""
        return None

    def pattern(self, problem: Formulation) -> Matrix:
        """A matrix with an entry wherever H may have one during this run.

        By default the problem's own with uses_second_derivatives, else the diagonal if there is a rank, and else dense.
        """
        if self.uses_second_derivatives:
            return problem.hessian_pattern()
        if self.rank > 0:
            from scipy.sparse import identity

            return identity(problem.n)
        if problem.n > _MOST_DENSE:
            raise InputError(f"a dense Hessian takes at most {_MOST_DENSE} variables: define pattern, or set a rank")
        return np.ones((problem.n, problem.n))

    def refuses(self, problem: Formulation) -> str | None:
        """Why it cannot take this problem, if it cannot."""
        if self.uses_second_derivatives and not self.gives_products and problem.hessian_pattern() is None:
            return "the problem has no second derivatives: supply them, or set hessian = bfgs or lbfgs"
        return None


class Bounds(Strategy):
    """Keeps x within its bounds. Under a barrier, the formulation places x and keeps only the region's scale."""

    _slot = "bounds"
    margin: float

    @abstractmethod
    def shape(self, state: State, last: Trial | None) -> Region:
        """The region of the next step. `last` is the trial before it, and None at the start."""

    @abstractmethod
    def place(self, state: State, step: Array) -> Array | tuple[Array, float] | tuple[Array, float, float]:
        """The x that the step leads to; or (x, damping) if only that part of the step is made.

        If some variables were stopped short of the others, (x, damping, intact), with the part that all could make.
        """


class Scaling(Strategy):
    """Scales the variables and the functions, once."""

    _slot = "scaling"

    @abstractmethod
    def factors(self, problem: Formulation, start: Point) -> tuple[float, Array]:
        """The positive factors of the objective and of the constraints."""

    def units(self, problem: Formulation, start: Point, given: Array) -> Array | None:
        """Called first: the unit of each variable, which is rounded to a power of two; None for 1.

        `given` is the model's start, before it was moved inside the bounds.
        """
        return None


class Stopping(Strategy):
    """Ends the run, by returning an Ending. The loop itself keeps the limits on iterations and time.

    explores: Whether it goes on from a solution only to look for a better one. A run that finds none returns that one.
    """

    _slot = "stopping"
    explores = False

    @abstractmethod
    def at_point(self, state: State, last: Trial | None) -> Ending | None:
        """At each new iterate, with the trial that led there, and at the start, with None."""

    def at_step(self, state: State, trial: Trial) -> Ending | None:
        """At each trial, before it is evaluated."""
        return None

    def at_limit(self, state: State) -> str:
        """What to tell a user whose run has reached max_iterations."""
        return "raise max_iterations"


class Recovery(Strategy):
    """Chooses what follows when progress stops.

    "restart" begins again from the start, with new instances of all strategies. "restore" begins a restoration phase,
    in which f counts as 0, and "resume" ends it. None goes on.
    """

    _slot = "recovery"

    def at_point(self, state: State, last: Trial | None, admitted: bool) -> Action:
        """At each iterate. During a phase, `admitted` says whether the interrupted acceptance would take it."""
        return None

    def restores_at(self, state: State, trial: Trial) -> bool:
        """Whether to begin a restoration phase, instead of evaluating this trial."""
        return False

    def at_end(self, state: State, ending: Ending) -> Action:
        """When the stopping strategy has ended the run. None lets it end."""
        return None

    def configure(self) -> Mapping[str, object]:
        """The keys that differ in a restoration phase, each slot before its parameters.

        The phase has its own reference, subproblem, penalty, multipliers and acceptance, and shares all others.
        """
        return {}
