#include "kkt/infeasibility_test.hpp"
#include "kkt/progress_test.hpp"
#include "kkt/stall_test.hpp"
#include "kkt/unboundedness_test.hpp"
#include "ntrai/slots.hpp"

namespace ntrai {
namespace {

/// Ends at a point that passes the verifier's test. Where that may be a saddle, or f may still be off by more than the
/// tolerance, it first looks at one more step, and goes on if that promises a real change.
class KktStopping final : public Stopping {
 public:
  static constexpr Parameter<int> kExplore{"explore", 10, atLeast(0),
                                           "most steps from points that are solved already; 0 for no saddle search"};
  static constexpr Parameter<std::string_view> kKeep{
      "keep", "yes", yesOrNo(), "whether such a point is returned if the search ends at none better"};

  static constexpr Parameter<std::string_view> kPolish{
      "polish", "yes", yesOrNo(),
      "whether it goes on from a solved point whose residuals are large beside the run's own ranges, as in tiny units"};

  explicit KktStopping(const Parameters& parameters)
      : furtherSteps_(parameters[kExplore]),
        keeps_(parameters[kKeep] == "yes"),
        polishes_(parameters[kPolish] == "yes") {}

  [[nodiscard]] bool explores() const override { return keeps_ && !doubts_; }

  std::optional<Ending> atPoint(const State& state, const Trial& last) override {
    if (!tests_) tests_.emplace(state);
    tests_->progress.note(state);
    solvedOnArrival_ = state.solved();
    if (const char* evidence = tests_->unbounded.check(state)) {
      if (!solvedOnArrival_ || tests_->progress.feasible(state)) return unbounded(evidence);
    }
    if (solvedOnArrival_) {
      const bool doubts = inDoubt(state);
      unfinished_ = (state.iteration == 0 && last.mayBeSaddle) || remainingChange(state, last) > worthwhile(state);
      const bool searches = (last.mayBeSaddle || !last.interior || unfinished_) && furtherSteps_-- > 0;
      if (!doubts) return searches ? std::nullopt : std::optional(optimal());
      if (tests_->stall.check(state) != nullptr) return optimal();
      return std::nullopt;
    }
    unfinished_ = false;
    doubts_ = polishes_;  // until a step's multipliers have been looked at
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
      return stalled(state, "the trust region shrank to the size of rounding errors");
    }
    return std::nullopt;
  }

  [[nodiscard]] std::string atLimit(const State& state) const override {
    constexpr long kLongAgo = 500;
    if (tests_->stall.atKink()) return kKinkAdvice;
    const long steps = state.iteration - state.kkt.leastAt;
    if (steps < kLongAgo) return "raise max_iterations";
    return "the KKT residual has not fallen in the last " + std::to_string(steps) +
           ", so rescale the model or try another start before raising max_iterations";
  }

 private:
  static constexpr const char* kKinkAdvice = "a derivative jumps here, so this is a kink: state the model smoothly";

  struct Tests {
    explicit Tests(const State& state) : progress(state), infeasible(state), unbounded(state), stall(state) {}

    ProgressTest progress;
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
    if (const char* evidence = tests_->unbounded.afterStall(state)) return unbounded(evidence);
    if (tests_->stall.atKink()) return {Status::kStalled, rule + ": " + kKinkAdvice};
    return {Status::kStalled, rule +
                                  ": the model may be degenerate or badly scaled here, or a derivative wrong or "
                                  "discontinuous, so rescale it, try another start or loosen the tolerance"};
  }

  /// Whether a solved point's residuals are large beside the run's own ranges.
  bool inDoubt(const State& state) {
    violated_ = polishes_ && !tests_->progress.feasible(state);
    doubts_ = violated_ || (polishes_ && !tests_->progress.stationary(state));
    return doubts_;
  }

  /// Whether to take this step from a point that is solved.
  bool goesOn(const State& state, const Trial& trial) {
    constexpr int kMostRejections = 4;
    constexpr int kMostIdleSteps = 10;
    constexpr double kNegligible = 1e-3;  // of the tolerance, relative to f
    const double change = std::max(trial.predicted, std::abs(dot(state.point.gradient, trial.step)));
    const bool gains = change > kNegligible * state.tolerance * std::abs(state.point.objective);
    // Only the model's own minimizer can show that nothing is to be gained, and only if that model sees the bounds.
    const bool conclusive = trial.interior && !state.region.damped;
    if (inDoubt(state) && maxNorm(trial.step) > 0) {
      if (violated_ || gains) return true;
      if (!conclusive && idleSteps_++ < kMostIdleSteps) return true;
    }
    if (state.rejected >= kMostRejections || furtherSteps_ <= (solvedOnArrival_ ? -1 : 0)) return false;
    // Near a solution the steps shrink. One that grows has found a way down, however gentle.
    const bool grows = gains && state.iteration > 0 && maxNorm(trial.step) > distance(state.point.x, state.previous.x);
    if (grows || ((trial.negativeCurvature || unfinished_) && change > worthwhile(state))) {
      searching_ = true;
      return true;
    }
    // Only with this step's multipliers is the point known to be stationary, so only the next step can search it.
    return searching_ && !solvedOnArrival_ && trial.mayBeSaddle && state.rejected == 0;
  }

  /// A change of f that the tolerance can tell from none, in the units that the scaling found natural.
  [[nodiscard]] double worthwhile(const State& state) const {
    constexpr double kNaturalSize = 0.01;
    double unit = std::min(1.0, kNaturalSize * state.problem.objectiveScale);
    if (const double changed = tests_->progress.changed(); changed > 0) unit = std::min(unit, kNaturalSize * changed);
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
  int idleSteps_ = 0;  ///< taken in doubt, without a gain in sight
  bool keeps_;
  bool polishes_;
  bool doubts_ = false;    ///< the last solved point fails the ProgressTest
  bool violated_ = false;  ///< in its constraints
  std::optional<Tests> tests_;
  bool solvedOnArrival_ = false;
  bool unfinished_ = false;
  bool searching_ = false;  ///< it has gone on from a solved point
};

const Registration<Stopping, KktStopping> kRegistration{
    "kkt",
    "the verifier's own test; also detects saddles, stalls, and infeasible and unbounded problems",
    "the first-order conditions, Nocedal and Wright (2006), theorem 12.1; checked against restatements. The other "
    "tests are our own",
    KktStopping::kExplore,
    KktStopping::kKeep,
    KktStopping::kPolish};

}  // namespace
}  // namespace ntrai
