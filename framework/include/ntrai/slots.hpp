#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "ntrai/registry.hpp"
#include "ntrai/solve.hpp"
#include "ntrai/state.hpp"

/// One interface a slot. docs/contributing.md shows when the loop calls each method.
namespace ntrai {

/// The term psi that stands for the constraints in a step's model: psi(c) = lambda'v + stiffness/2 |v|^2, with v as in
/// the augmented Lagrangian, and continued as a straight line wherever its slope would pass `cap`. So a large stiffness
/// with cap = rho is rho |v|_1.
struct PenaltyTerm {
  double stiffness = 0;
  double cap = kInfinity;
};

/// The function phi that measures progress, and its model.
class MeritFunction : public Strategy {
 public:
  static constexpr std::string_view kSlot = "merit";

  /// The parts of phi for these values of f and c. It must be f plus a function of c.
  [[nodiscard]] virtual MeritParts price(const State& state, double objective, In constraints) const = 0;

  /// The term that a step is to minimize in the place of that function of c: the function itself, or else one that
  /// touches it at the state's point and lies above it.
  [[nodiscard]] virtual PenaltyTerm term(const State& state) const = 0;

  /// By how much phi changes if c changes by `moves`, which it may overwrite. By default a difference of two prices.
  [[nodiscard]] virtual double change(const State& state, In constraints, Out moves) const;
};

/// The value C_k against which a trial's merit is judged. The loop never lets it lie below the current merit.
class Reference : public Strategy {
 public:
  static constexpr std::string_view kSlot = "reference";

  /// Hears of the start (predicted = 0) and of each accepted iterate.
  virtual void accept(const MeritParts& parts, double predicted, const Merit& merit) = 0;

  /// The merit function has changed by this much at the current iterate: add it to each stored value.
  virtual void shift(const MeritParts& change) = 0;

  [[nodiscard]] virtual double value(const Merit& merit) const = 0;

  /// The value that a trial with this merit must beat, for a rule in which that depends on the trial.
  [[nodiscard]] virtual double against(const Merit& merit, double /*trial*/) const { return value(merit); }

  /// The decrease that the models have promised since C_k was set, if the rule divides by that as well as by Pred.
  [[nodiscard]] virtual double promised() const { return 0; }

  /// The loop calls this before accept().
  void watch(const State& state) { watched_ = &state; }

 protected:
  /// The run's state. During accept() it is at the new iterate, with its gradient and multipliers.
  [[nodiscard]] const State& state() const { return *watched_; }

 private:
  const State* watched_ = nullptr;
};

/// What a step's model takes for c and for the PenaltyTerm: those of the state and its merit function, but for a
/// correction or a look ahead.
struct Subproblem {
  In constraints;
  double penalty = 0;          ///< PenaltyTerm::stiffness
  double ceiling = kInfinity;  ///< the step is not wanted if its multipliers pass this, so the search may stop there
  bool atPoint = false;        ///< `constraints` are the state's, so that work for the same State::revision can be kept
  double cap = kInfinity;      ///< PenaltyTerm::cap
};

/// The merit function's own model at the state's point.
Subproblem ownModel(const State& state);

/// The model that SubproblemRule::Attempt means by this penalty: the merit's own for rho, and else a quadratic term.
Subproblem modelAt(const State& state, double penalty);

/// Chooses which model a step minimizes: the merit's own, or a stiffer one.
class SubproblemRule : public Strategy {
 public:
  static constexpr std::string_view kSlot = "subproblem";

  /// Computes the trial for a Subproblem with this penalty and ceiling.
  using Attempt = std::function<const Trial&(double penalty, double ceiling)>;

  /// Has the trial computed, at least once. The last attempt stands.
  virtual void pose(const State& state, const Attempt& attempt) = 0;

  /// Whether a trial that looked ahead stands, now that the merit is settled. If not, pose() is called again.
  virtual bool keeps(const State& /*state*/, const Trial& /*trial*/) { return true; }

  /// Hears of the iterate that this trial has just led to.
  virtual void moved(const State& /*state*/, const Trial& /*trial*/) {}
};

/// Minimizes a model of the merit function within the trust region.
class Step : public Strategy {
 public:
  static constexpr std::string_view kSlot = "step";

  /// The proposal holds an earlier one on entry, so set each of its members that this strategy ever sets.
  virtual void compute(const State& state, const Subproblem& subproblem, Proposal& proposal) = 0;

  /// q(0) - q(step) in this strategy's model of the state's merit.
  virtual double predict(const State& state, In step) = 0;

  /// Whether it factors State::system with H in it, which `hessian = products` does not allow.
  [[nodiscard]] virtual bool factorsHessian() const { return true; }

  /// Why it cannot take this problem, if it cannot.
  virtual std::optional<std::string> refuses(const Formulation& /*problem*/) { return std::nullopt; }
};

/// The model of eq. 2.16, g'd + d'Bd / 2, in the scaled variables d. B is never formed.
class QuadraticModel {
 public:
  virtual ~QuadraticModel() = default;

  virtual In gradient() = 0;

  /// out = B v
  virtual void multiply(In v, Out out) = 0;

  /// The size of the largest entry of B, the penalty's part aside.
  [[nodiscard]] virtual double magnitude() const = 0;

  /// Factors B + shift I, and tells whether it is positive definite. Only then may the two below be called.
  virtual bool factor(double shift) = 0;

  /// out = -(B + shift I)^-1 g, or NaN if the solve fails
  virtual void newton(Out out) = 0;

  /// out = (B + shift I)^-1 v
  virtual void solve(In v, Out out) = 0;
};

class Face;

/// The base of steps on the paper's subproblem, in which Z is frozen at x and the trust region is a ball.
class QuadraticStep : public Step {
 public:
  QuadraticStep();
  ~QuadraticStep() override;

  void compute(const State& state, const Subproblem& subproblem, Proposal& proposal) override;
  double predict(const State& state, In step) override;

 protected:
  /// Writes d, with |d| <= radius. It may also set the proposal's two flags on curvature.
  virtual void minimize(QuadraticModel& model, double radius, Out d, Proposal& proposal) = 0;

 private:
  std::unique_ptr<Face> face_;
  Vector scaled_;
};

/// Chooses rho.
class Penalty : public Strategy {
 public:
  static constexpr std::string_view kSlot = "penalty";

  virtual double first(const State& state) = 0;

  /// The penalty with which to judge a trial that has not been evaluated yet. If it exceeds the one that the trial was
  /// computed with, the step is computed again.
  virtual double steer(const State& state, const Trial& /*trial*/) { return state.merit.penalty; }

  /// The penalty for the iterate that this trial has just led to.
  virtual double next(const State& state, const Trial& trial) = 0;
};

/// Chooses the merit's shift lambda and the estimate y.
class Multipliers : public Strategy {
 public:
  static constexpr std::string_view kSlot = "multipliers";

  /// With the merit's penalty and no ceiling, computes the trial that the subproblem slot chooses. With others, it goes
  /// round that slot: leave those to a SubproblemRule.
  using Attempt = SubproblemRule::Attempt;

  /// On entry the shift is 0, and state.multipliers holds the model's own starting values or else zeros.
  virtual void start(State& state) = 0;

  /// Has the trial computed, at least once, and may set the shift that it will be judged with.
  virtual void propose(State& state, const Attempt& attempt) { attempt(state.merit.penalty, kInfinity); }

  /// Whether propose() sets lambda to the multipliers of each trial that looked ahead: see Trial::stationary.
  [[nodiscard]] virtual bool followsSteps() const { return false; }

  /// Whether a trial's multipliers may stand as the estimate at the point from which it starts.
  [[nodiscard]] virtual bool adopts() const { return false; }

  /// Sets the estimate, and perhaps the shift, for the iterate that this trial has just led to.
  virtual void update(State& state, const Trial& trial) = 0;
};

struct Ending {
  Status status = Status::kStalled;  ///< the verifier has the last word on kOptimal
  std::string reason;
};

/// Keeps x within its bounds.
class Bounds : public Strategy {
 public:
  static constexpr std::string_view kSlot = "bounds";

  /// How far inside its bounds the start is put, relative to their size and their distance.
  [[nodiscard]] virtual double margin() const = 0;

  /// Describes the region of the next step. `last` is the trial before it.
  virtual void shape(const State& state, const Trial& last, Region& region) = 0;

  /// Writes the point that the step leads to, and returns the damping tau.
  virtual double place(const State& state, In step, Out x) = 0;

  /// Asked after place(), with what that returned. If it stopped some variables short of the others, the part of the
  /// step that all could have made together.
  [[nodiscard]] virtual double intact(double damping) const { return damping; }

  // These four serve strategies that were written before FormulationRule and Recovery took their decisions.
  virtual bool usesBarrier(const State& /*state*/) { return false; }
  virtual double barrier(const State& state, const Trial& /*last*/) { return state.problem.barrier; }
  virtual void moveSlacks(const State& /*state*/, const Point& /*point*/, Out /*slacks*/) {}
  virtual bool restarts(const State& /*state*/, const std::optional<Ending>& /*ending*/) { return false; }
};

/// Poses the inequalities: as they are, or with slacks and a barrier. A barrier makes the bounds terms of the
/// objective, so this strategy then also keeps each step within that objective's domain.
class FormulationRule : public Strategy {
 public:
  static constexpr std::string_view kSlot = "formulation";

  struct Choice {
    bool barrier = false;
    bool alternative = false;                 ///< after a restart it would choose otherwise
    std::optional<std::string> refusal = {};  ///< why the method is not made for this problem
  };

  /// The parts of a step that were made: by most variables, and by the one that was held back most.
  struct Damping {
    double most = 1;
    double intact = 1;
  };

  /// Asked first, of a state that holds only the problem, unscaled. The other methods are called only under a barrier.
  virtual Choice choose(const State& state) = 0;

  /// mu for the iterate that `last` has just led to, or for the start.
  virtual double barrier(const State& state, const Trial& /*last*/) { return state.problem.barrier; }

  /// Adds the barrier's curvature, and the slacks' scale, to the region that the bounds strategy has shaped.
  virtual void shape(const State& /*state*/, Region& /*region*/) {}

  /// Writes the point that the step leads to, strictly inside the bounds.
  virtual Damping place(const State& /*state*/, In /*step*/, Out /*x*/) { return {}; }

  /// May change the slacks of a point that has just been evaluated. The loop brings the rest up to date.
  virtual void moveSlacks(const State& /*state*/, const Point& /*point*/, Out /*slacks*/) {}
};

/// Chooses what follows when progress stops.
class Recovery : public Strategy {
 public:
  static constexpr std::string_view kSlot = "recovery";

  enum class Action {
    kGoOn,
    kRestart,  ///< begin again from the start, with new instances of all strategies
    kRestore,  ///< begin a restoration phase, in which f counts as 0
    kResume,   ///< end that phase
  };

  /// At each iterate, before the stopping strategy has ended the run there. During a restoration phase, `admitted` says
  /// whether the acceptance strategy that it interrupted would take this iterate.
  virtual Action atPoint(const State& /*state*/, const Trial& /*last*/, bool /*admitted*/) { return Action::kGoOn; }

  /// Whether to begin a restoration phase, instead of evaluating this trial.
  virtual bool restoresAt(const State& /*state*/, const Trial& /*trial*/) { return false; }

  /// When the stopping strategy has ended the run. kGoOn lets it end.
  virtual Action atEnd(const State& /*state*/, const Ending& /*ending*/) { return Action::kGoOn; }

  /// Changes the settings for a restoration phase. It gets its own reference, subproblem, penalty, multipliers and
  /// acceptance strategies from them, and shares all others with the run.
  virtual void configure(Settings& /*restoration*/) const {}
};

/// Supplies H.
class Hessian : public Strategy {
 public:
  static constexpr std::string_view kSlot = "hessian";

  /// If so, a study has the problem prepare them before it starts the clock.
  [[nodiscard]] virtual bool usesSecondDerivatives() const { return false; }

  /// Sets the pattern and sizes the values, or says why it cannot take this problem.
  virtual std::optional<std::string> prepare(Formulation& problem, Curvature& curvature) = 0;

  /// Called once at each iterate from which a step is computed.
  virtual void update(const State& state, Curvature& curvature) = 0;

  /// Hears of a rejected trial whose functions have been evaluated, and tells whether it has changed H.
  virtual bool learnFromRejected(const State& /*state*/, const Trial& /*trial*/, Curvature& /*curvature*/) {
    return false;
  }
};

/// Chooses Delta.
class Radius : public Strategy {
 public:
  static constexpr std::string_view kSlot = "radius";

  /// If so, each method returns a regularization weight sigma, which must grow after a rejection. The loop keeps
  /// Delta = 1 / sigma, so that any step works with any rule.
  [[nodiscard]] virtual bool givesWeight() const { return false; }

  /// Called when the first region and H are known.
  virtual double first(const State& state) = 0;

  /// The radius for a trial that has not been evaluated yet. If it is not the state's, the step is computed again.
  virtual double steer(const State& state, const Trial& /*trial*/) {
    return givesWeight() ? state.weight() : state.radius;
  }

  /// Whether a ratio shows a sufficient decrease. A rule that overrides this takes the place of acceptance.threshold.
  [[nodiscard]] virtual bool accepts(double ratio) const { return ratio >= acceptanceThreshold_; }

  /// The radius after this trial; if it was accepted, the state is at the new iterate, with its H and region.
  virtual double next(const State& state, const Trial& trial) = 0;

 private:
  friend class Acceptance;
  double acceptanceThreshold_ = 0;
};

/// Accepts or rejects a trial.
class Acceptance : public Strategy {
 public:
  static constexpr std::string_view kSlot = "acceptance";
  static constexpr Parameter<double> kThreshold{"threshold", 0.25, inside(0, 1),
                                                "theta_1: the least ratio that shows a sufficient decrease"};

  /// Makes a new instance of the chosen reference rule, with which to relax a test on another quantity than the merit.
  using MakeReference = std::function<std::unique_ptr<Reference>()>;

  /// The ratios are those of the quantity that decided, for the radius rule and the trace.
  struct Verdict {
    bool accepted = false;
    double ratio = 0;
    double agreement = 0;
    bool marks = false;    ///< with an accepted trial: keep the iterate that it leaves, to return to
    bool returns = false;  ///< with a rejected one: go back there, where the trial that left now counts as rejected
  };

  /// A strategy that uses this constructor lists kThreshold in its Registration.
  explicit Acceptance(const Parameters& parameters) : threshold_(parameters[kThreshold]) {}
  Acceptance() = default;

  /// At the start, and again whenever a new barrier parameter has made past values of the objective meaningless.
  virtual void start(const State& /*state*/, const MakeReference& /*makeReference*/) {}

  /// The trial's functions are defined, and its ratio and agreement are the merit's.
  virtual Verdict judge(const State& state, const Trial& trial) = 0;

  /// Hears of the iterate that the trial last judged has led to.
  virtual void moved(const State& /*state*/, const Trial& /*trial*/) {}

  /// A restoration phase begins at the state's point.
  virtual void interrupted(const State& /*state*/) {}

  /// During that phase: whether the run could go on from the state's point, whose f is Point::goal.
  [[nodiscard]] virtual bool readmits(const State& /*state*/) const { return true; }

  /// That phase has ended at the state's point, or else the loop has returned there as Verdict::returns asked.
  virtual void resumed(const State& /*state*/) {}

  /// The loop calls this first.
  void consult(Radius& radius) {
    radius.acceptanceThreshold_ = threshold_;
    radius_ = &radius;
  }

 protected:
  /// Whether a ratio of actual to predicted decrease reaches the threshold.
  [[nodiscard]] bool sufficient(double ratio) const { return radius_ ? radius_->accepts(ratio) : ratio >= threshold_; }

 private:
  double threshold_ = kThreshold.fallback;
  const Radius* radius_ = nullptr;
};

/// Chooses what follows a rejected trial.
class Rejection : public Strategy {
 public:
  static constexpr std::string_view kSlot = "rejection";

  /// The part of the rejected step, in (0, 1), to try next against its own predicted decrease; or none, for a new
  /// subproblem. The state's radius has been cut already.
  virtual std::optional<double> shorten(const State& state, const Trial& rejected) = 0;
};

/// Offers other steps in a trial's place. Each is judged against the trial's own predicted decrease.
class Correction : public Strategy {
 public:
  static constexpr std::string_view kSlot = "correction";

  /// Writes a step to try before the trial's own, if it has one.
  virtual bool before(const State& /*state*/, const Trial& /*trial*/, Step& /*step*/, Proposal& /*other*/) {
    return false;
  }

  /// Writes a step to try after the trial's own has been evaluated and rejected, if it has one.
  virtual bool after(const State& /*state*/, const Trial& /*trial*/, Step& /*step*/, Proposal& /*other*/) {
    return false;
  }
};

/// Scales the variables and the functions, once.
class Scaling : public Strategy {
 public:
  static constexpr std::string_view kSlot = "scaling";

  /// Returns the objective's factor and writes the constraints', which are 1 on entry.
  virtual double factors(const Formulation& problem, const Point& start, Out constraints) = 0;

  /// Called first. Writes the unit in which each variable is to be measured; they are 1 on entry, and are rounded to
  /// powers of two. `given` is the model's start, before it was moved inside the bounds.
  virtual void units(Formulation& /*problem*/, const Point& /*start*/, In /*given*/, Out /*units*/) {}
};

/// Ends the run. The loop itself keeps the limits on iterations and time.
class Stopping : public Strategy {
 public:
  static constexpr std::string_view kSlot = "stopping";

  /// Whether it goes on from a solution only to look for a better one. If so, a run that finds none returns that one.
  [[nodiscard]] virtual bool explores() const { return false; }

  /// At the start and at each new iterate; `last` is the trial that led there.
  virtual std::optional<Ending> atPoint(const State& state, const Trial& last) = 0;

  /// At each trial, before it is evaluated.
  virtual std::optional<Ending> atStep(const State& state, const Trial& trial) = 0;

  /// What to tell a user whose run has reached max_iterations.
  [[nodiscard]] virtual std::string atLimit(const State& /*state*/) const { return "raise max_iterations"; }
};

}  // namespace ntrai
