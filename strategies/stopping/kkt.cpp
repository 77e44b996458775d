#include "ntrai/slots.hpp"
#include "ntrai/strategy/violation_gradient.hpp"

namespace ntrai {
namespace {

/// Finds that the violation is stationary above the tolerance.
class InfeasibilityTest {
 public:
  explicit InfeasibilityTest(const State& state) : terms_(state.problem.variables()) {
    if (state.problem.constraints() > 0) pull_.at(state.problem, state.point);  // sizes its work
  }

  /// At several iterates in a row, none of them on its way down from a saddle.
  bool holds(const State& state, const Trial& last) {
    constexpr int kLeastSteps = 3;
    constexpr double kUnchanged = 0.999;
    constexpr double kGoodAgreement = 0.75;
    const double now = state.violation > state.tolerance ? state.infeasibility(state.point.constraints) : 0;
    const bool leavesSaddle = last.negativeCurvature && !last.interior && last.agreement > kGoodAgreement;
    const bool flat = now > 0 && !leavesSaddle && now >= kUnchanged * state.infeasibility(state.previous.constraints) &&
                      isStationary(state, now) && !curvesDown(state);
    flatSteps_ = flat ? flatSteps_ + 1 : 0;
    return flatSteps_ >= kLeastSteps;
  }

 private:
  /// Each component of J'v is held against its own terms and against |v|^2, so that the factors which a far start gave
  /// the constraints do not decide.
  bool isStationary(const State& state, double violation) {
    const Formulation& problem = state.problem;
    const Point& point = state.point;
    const In pull = pull_.at(problem, point);
    fill(terms_, 0);
    for (std::size_t k = 0; k < problem.jacobian.size(); ++k) {
      const auto [row, column] = problem.jacobian[k];
      terms_[column] += std::abs(point.jacobian[k] * problem.excess(row, point.constraints[row]));
    }
    for (int j = 0; j < problem.variables(); ++j) {
      const double size = std::max(1.0, std::abs(point.x[j]));
      const double gap = std::abs(point.x[j] - (pull[j] > 0 ? problem.lower : problem.upper)[j]);
      const double scale = terms_[j] * size + violation * std::min(1.0, violation);
      if (std::abs(pull[j]) * std::min(gap, size) > state.tolerance * scale) return false;
    }
    return true;
  }

  /// Whether the merit curves down along a variable that no bound holds. That does not depend on the variable's unit,
  /// which may be too large for a step to have found the way down yet.
  bool curvesDown(const State& state) {
    const Formulation& problem = state.problem;
    const Point& point = state.point;
    const Curvature& curvature = state.curvature;
    if (!curvature.terms.empty()) return false;
    assign(state.region.curvature, terms_);
    for (std::size_t k = 0; k < problem.jacobian.size(); ++k) {
      terms_[problem.jacobian[k].column] += state.merit.penalty * point.jacobian[k] * point.jacobian[k];
    }
    for (std::size_t k = 0; k < curvature.pattern.size(); ++k) {
      const auto [j, column] = curvature.pattern[k];
      const bool free = point.x[j] > problem.lower[j] && point.x[j] < problem.upper[j];
      if (j == column && free && terms_[j] + curvature.values[k] < 0) return true;
    }
    return false;
  }

  ViolationGradient pull_;
  Vector terms_;
  int flatSteps_ = 0;
};

/// Finds that the objective improves without limit.
class UnboundednessTest {
 public:
  explicit UnboundednessTest(const State& state)
      : terms_(state.problem.constraints()), startSize_(std::max(1.0, maxNorm(state.point.x))) {
    setMark(state.point);
  }

  bool passedInfinity(const State& state) {
    constexpr double kHuge = 1e20;
    const double objective = state.point.objective / state.problem.objectiveScale;
    return state.point.objective < state.previous.objective &&
           (objective <= -kHuge || (objective <= 0 && maxNorm(state.point.x) >= kHuge)) && feasible(state, kRounding);
  }

  /// A descent without end can stall once x is too large to hold a step.
  bool stalledFarOut(const State& state) {
    constexpr double kFarObjective = -1e15;
    constexpr double kFarPoint = 1e12;
    return state.point.objective / state.problem.objectiveScale <= kFarObjective &&
           maxNorm(state.point.x) > kFarPoint && feasible(state, kRounding);
  }

  /// Along a curved constraint x may grow only like a power of the step count. So each time that the count has doubled,
  /// this looks whether x and the gain in f have at least doubled too, with nothing ahead to stop them.
  bool diverges(const State& state) {
    constexpr int kLeastDoublings = 3;
    constexpr double kLeastGrowth = 1e5;
    constexpr double kNearlyFeasible = 1e-2;
    if (state.iteration < nextLook_) return false;
    nextLook_ *= 2;
    const double gain = mark_.objective - state.point.objective;
    const double size = maxNorm(state.point.x);
    const bool doubled = gain > 2 * gain_ && size >= 2 * maxNorm(mark_.x) && feasible(state, kNearlyFeasible) &&
                         nothingAhead(state, gain);
    doublings_ = doubled ? doublings_ + 1 : 0;
    gain_ = std::max(gain, 0.0);
    setMark(state.point);
    return doublings_ >= kLeastDoublings && size >= kLeastGrowth * startSize_;
  }

 private:
  static constexpr double kRounding = 1e-10;

  void setMark(const Point& point) {
    mark_.x = point.x;
    mark_.objective = point.objective;
    mark_.constraints = point.constraints;
  }

  /// So far out, a constraint can hold only up to a part of its own terms.
  bool feasible(const State& state, double part) {
    const Formulation& problem = state.problem;
    const Point& point = state.point;
    fill(terms_, 0);
    for (std::size_t k = 0; k < problem.jacobian.size(); ++k) {
      terms_[problem.jacobian[k].row] += std::abs(point.jacobian[k] * point.x[problem.jacobian[k].column]);
    }
    for (int i = 0; i < problem.constraints(); ++i) {
      const double allowed = state.tolerance * problem.constraintScale[i] + part * terms_[i];
      if (std::abs(problem.excess(i, point.constraints[i])) > allowed) return false;
    }
    return true;
  }

  /// No growing variable or constraint heads for a bound, and f shows no sign of levelling off.
  [[nodiscard]] bool nothingAhead(const State& state, double gain) const {
    const Formulation& problem = state.problem;
    const auto blocked = [](double now, double before, double lower, double upper) {
      return std::abs(now) > 2 * std::abs(before) &&
             (now > before ? now < upper && upper < kInfinity : now > lower && lower > -kInfinity);
    };
    double slope = 0;
    for (int j = 0; j < problem.variables(); ++j) {
      if (blocked(state.point.x[j], mark_.x[j], problem.lower[j], problem.upper[j])) return false;
      slope += state.point.gradient[j] * (state.point.x[j] - mark_.x[j]);
    }
    for (int i = 0; i < problem.constraints(); ++i) {
      if (blocked(state.point.constraints[i], mark_.constraints[i], problem.constraintLower[i],
                  problem.constraintUpper[i]))
        return false;
    }
    return -slope >= (1 - kRounding) * gain;
  }

  Vector terms_;
  Point mark_;  ///< at the last look, without derivatives
  double startSize_;
  double gain_ = 0;
  long nextLook_ = 32;
  int doublings_ = 0;
};

/// Finds that a run no longer gets anywhere, and why.
class StallTest {
 public:
  explicit StallTest(const State& state) : origin_(state.point.x) {}

  /// What is wrong, if anything.
  const char* check(const State& state) {
    constexpr double kProgress = 0.9;
    constexpr double kObjectiveChange = 0.01;  // of the tolerance: a run of 3,000 steps could not add up to it
    constexpr double kViolationChange = 1e-3;
    constexpr int kMostIdleSteps = 50;
    constexpr int kWindow = 200;
    constexpr double kCycling = 0.02;  // the way from a window's first iterate to its last, over the path between them

    const Mark now{state.point.objective - state.point.barrier, state.violation,
                   std::max(state.violation, state.optimality)};
    if (now.residual < kProgress * mark_.residual ||
        std::abs(now.objective - mark_.objective) > kObjectiveChange * state.tolerance * std::abs(now.objective) ||
        std::abs(now.violation - mark_.violation) > kViolationChange * std::max(state.tolerance, now.violation)) {
      mark_ = now;
      idleSteps_ = 0;
    }
    if (now.residual < kProgress * least_) {
      least_ = now.residual;
      leastAt_ = state.iteration;
    }
    const double move = distance(state.point.x, state.previous.x);
    if (move > 0) noteKink(state, move);
    path_ += move;
    if (++idleSteps_ > kMostIdleSteps) return "many steps in a row brought no progress";
    if (state.iteration % kWindow != 0) return nullptr;
    const bool cycles = state.iteration - leastAt_ >= kWindow && distance(state.point.x, origin_) < kCycling * path_;
    // As it does where the multipliers have no limit.
    const bool creeps = std::max(now.violation, opening_.violation) <= state.tolerance &&
                        now.objective >= opening_.objective && least_ > 0.5 * opening_.residual;
    opening_ = {now.objective, now.violation, least_};
    origin_ = state.point.x;
    path_ = 0;
    if (cycles) return "the iterates cycle";
    return creeps ? "along feasible points, the objective no longer improves and the KKT residual hardly falls"
                  : nullptr;
  }

  [[nodiscard]] bool atKink() const { return kink_; }
  [[nodiscard]] long stepsSinceLeastResidual(const State& state) const { return state.iteration - leastAt_; }

 private:
  struct Mark {
    double objective = 0;
    double violation = 0;
    double residual = kInfinity;
  };

  /// A derivative that jumps over a tiny move. The finding holds until a long move is made.
  void noteKink(const State& state, double move) {
    constexpr double kTinyMove = 1e-6;
    constexpr double kJump = 0.01;
    if (move > kTinyMove * std::max(1.0, maxNorm(state.point.x))) {
      kink_ = false;
    } else if (state.problem.barrier == 0) {  // whose own gradient jumps near a bound
      kink_ = kink_ ||
              distance(state.point.gradient, state.previous.gradient) >
                  kJump * std::max(1.0, maxNorm(state.point.gradient)) ||
              distance(state.point.jacobian, state.previous.jacobian) >
                  kJump * std::max(1.0, maxNorm(state.point.jacobian));
    }
  }

  Mark mark_;                   ///< at the last progress
  Mark opening_{0, kInfinity};  ///< at the start of the window, with the least residual until then
  Vector origin_;               ///< of the window
  double path_ = 0;
  double least_ = kInfinity;
  long leastAt_ = 0;
  int idleSteps_ = 0;
  bool kink_ = false;
};

/// Ends at a point that passes the verifier's test. Where that may be a saddle, or f may still be off by more than the
/// tolerance, it first looks at one more step, and goes on if that promises a real change.
class KktStopping final : public Stopping {
 public:
  static constexpr Parameter<int> kExplore{"explore", 10, atLeast(0),
                                           "most steps from points that are solved already; 0 for no saddle search"};
  static constexpr Parameter<std::string_view> kKeep{
      "keep", "yes", yesOrNo(), "whether such a point is returned if the search ends at none better"};

  explicit KktStopping(const Parameters& parameters)
      : furtherSteps_(parameters[kExplore]), keeps_(parameters[kKeep] == "yes") {}

  [[nodiscard]] bool explores() const override { return keeps_; }

  std::optional<Ending> atPoint(const State& state, const Trial& last) override {
    if (!tests_) tests_.emplace(state);
    solvedOnArrival_ = state.solved();
    unfinished_ = solvedOnArrival_ &&
                  ((state.iteration == 0 && last.mayBeSaddle) || remainingChange(state, last) > worthwhile(state));
    if (solvedOnArrival_) {
      if ((last.mayBeSaddle || unfinished_) && furtherSteps_-- > 0) return std::nullopt;
      return optimal();
    }
    if (tests_->unbounded.passedInfinity(state))
      return unbounded("the objective improved without limit along feasible points");
    if (tests_->unbounded.diverges(state)) {
      return unbounded("x and the objective's gain kept doubling along the constraints, with no bound ahead");
    }
    if (tests_->infeasible.holds(state, last)) {
      if (state.wasFeasible) return stalled(state, "it left the feasible set, and found no way back");
      return Ending{Status::kInfeasible,
                    "the violation is stationary above the tolerance: check the constraints, or try another start"};
    }
    if (const char* trouble = tests_->stall.check(state)) return stalled(state, trouble);
    return std::nullopt;
  }

  std::optional<Ending> atStep(const State& state, const Trial& trial) override {
    if (state.solved() && !goesOn(state, trial)) return optimal();
    // The least radius still moves a component that is a thousandth of the largest.
    constexpr double kSmallComponent = 1e-3;
    if (state.rejected > 0 && state.radius <= kEpsilon * kSmallComponent * std::max(0.1, maxNorm(state.point.x))) {
      return stalled(
          state,
          "the trust region shrank to the size of rounding errors, as it does at a kink or with wrong derivatives");
    }
    return std::nullopt;
  }

  [[nodiscard]] std::string atLimit(const State& state) const override {
    constexpr long kLongAgo = 500;
    if (tests_->stall.atKink()) return kKinkAdvice;
    const long steps = tests_->stall.stepsSinceLeastResidual(state);
    if (steps < kLongAgo) return "raise max_iterations";
    return "the KKT residual has not fallen in the last " + std::to_string(steps) +
           ", so rescale the model or try another start before raising max_iterations";
  }

 private:
  static constexpr const char* kKinkAdvice = "a derivative jumps here, so this is a kink: state the model smoothly";

  struct Tests {
    explicit Tests(const State& state) : infeasible(state), unbounded(state), stall(state) {}

    InfeasibilityTest infeasible;
    UnboundednessTest unbounded;
    StallTest stall;
  };

  static Ending optimal() {
    return {Status::kOptimal, "the violation and the optimality measure are within the tolerance"};
  }

  static Ending unbounded(const std::string& evidence) {
    return {Status::kUnbounded, evidence + ": look for a missing bound or constraint"};
  }

  Ending stalled(const State& state, const std::string& rule) {
    if (tests_->unbounded.stalledFarOut(state))
      return unbounded("the objective improved until x was too large to move");
    if (tests_->stall.atKink()) return {Status::kStalled, rule + ": " + kKinkAdvice};
    return {Status::kStalled, rule +
                                  ": the model may be nonsmooth, degenerate or badly scaled here, so rescale it, try "
                                  "another start or loosen the tolerance"};
  }

  /// Whether to take this step from a point that is solved.
  bool goesOn(const State& state, const Trial& trial) {
    constexpr int kMostRejections = 4;
    if (state.rejected >= kMostRejections || (!solvedOnArrival_ && furtherSteps_ <= 0)) return false;
    const double change = std::max(trial.predicted, std::abs(dot(state.point.gradient, trial.step)));
    if ((trial.negativeCurvature || unfinished_) && change > worthwhile(state)) {
      searching_ = true;
      return true;
    }
    // Only with this step's multipliers is the point known to be stationary, so only the next step can search it.
    return searching_ && !solvedOnArrival_ && trial.mayBeSaddle && state.rejected == 0;
  }

  /// A change of f that the tolerance can tell from none, in the units that the scaling found natural.
  static double worthwhile(const State& state) {
    constexpr double kNaturalSize = 0.01;
    const double unit = std::min(1.0, kNaturalSize * state.problem.objectiveScale);
    return 0.5 * state.tolerance * std::max(unit, std::abs(state.point.objective));
  }

  /// A first-order estimate of how far f is from its limit.
  static double remainingChange(const State& state, const Trial& last) {
    double price = 0;  // of the remaining violation
    for (int i = 0; i < state.problem.constraints(); ++i) {
      price += state.multipliers[i] * state.problem.excess(i, state.point.constraints[i]);
    }
    return std::abs(price) + state.stationarity * maxNorm(last.step);
  }

  int furtherSteps_;
  bool keeps_;
  std::optional<Tests> tests_;
  bool solvedOnArrival_ = false;
  bool unfinished_ = false;
  bool searching_ = false;  ///< it has gone on from a solved point
};

const Registration<Stopping, KktStopping> kRegistration{
    "kkt", "the verifier's own test; also detects saddles, stalls, and infeasible and unbounded problems",
    "the first-order conditions, Nocedal and Wright (2006), theorem 12.1; checked against restatements. The other "
    "tests are our own",
    KktStopping::kExplore, KktStopping::kKeep};

}  // namespace
}  // namespace ntrai
