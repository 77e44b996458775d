#include "ntrai/slots.hpp"
#include "ntrai/strategy/penalty_model.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {
namespace {

/// Each step is first computed with a far stiffer penalty than the merit's. If the linearized constraints can be met,
/// that gives the SQP step and its multipliers; if not, the step is that of the merit's own model.
///
/// Such steps let lambda move, so no merit function guards them. The safeguard is `patience`: after that many of them
/// without a new least KKT residual, only the merit's own model is used until there is one (docs/method.md).
class LookAhead final : public SubproblemRule {
 public:
  static constexpr Parameter<double> kStiffness{"stiffness", 1e8, above(0),
                                                "the first penalty with which a step looks ahead"};
  static constexpr Parameter<int> kPatience{"patience", 100, atLeast(0),
                                            "such steps that may follow a new least KKT residual"};

  static constexpr Parameter<double> kStiffening{"stiffening", 100, atLeast(1),
                                                 "the factor by which that penalty grows when a step leaves over 1% of "
                                                 "the violation (0.01% if the bounds damp it)"};
  static constexpr Parameter<std::string_view> kRetry{
      "retry", "yes", yesOrNo(), "whether a look that failed is tried again once the radius has grown a hundredfold"};

  explicit LookAhead(const Parameters& parameters)
      : stiffness_(parameters[kStiffness]),
        stiffening_(parameters[kStiffening]),
        patience_(parameters[kPatience]),
        retries_(parameters[kRetry] == "yes") {}

  void pose(const State& state, const Attempt& attempt) override {
    constexpr double kFarWider = 100;  // a radius that has grown so much may now reach the linearized constraints
    if (consistent_ || (retries_ && state.radius > kFarWider * lookedAt_)) {
      lookedAt_ = state.radius;
      consistent_ = state.problem.constraints() > 0 && idle_ <= patience_ && lookAhead(state, attempt);
    }
    if (!consistent_) attempt(state.merit.penalty, kInfinity);
  }

  /// A step that is not stationary for the merit's own model must give a part of that model's Cauchy decrease.
  bool keeps(const State& state, const Trial& trial) override {
    constexpr double kPartOfCauchy = 0.1;
    if (trial.stationary) return true;
    cauchy_.resize(trial.step.size());
    consistent_ = trial.predicted >= kPartOfCauchy * model_.cauchyPoint(state, ownModel(state), cauchy_);
    return consistent_;
  }

  /// A failed look costs a subproblem, so the next waits for a sign that it may succeed.
  void moved(const State& state, const Trial& trial) override {
    constexpr double kMostlyMet = 0.3;
    constexpr double kNearlyFeasible = 1e-3;
    const double violation = state.infeasibility(state.point.constraints);
    idle_ = state.kkt.leastAt == state.iteration ? 0 : idle_ + (trial.lookedAhead ? 1 : 0);
    used_ = trial.lookedAhead ? trial.penalty : 0;
    consistent_ = trial.lookedAhead || trial.interior || violation < kNearlyFeasible ||
                  trial.missed <= kMostlyMet * state.infeasibility(state.previous.constraints);
  }

  void addColumns(std::vector<TraceColumn>& row) const override { row.push_back({"stiffness", used_}); }

 private:
  /// The linearized constraints are missed by the change of the multipliers over the penalty. They count as met if that
  /// change is moderate, or if what is missed is a small part of the violation.
  bool lookAhead(const State& state, const Attempt& attempt) {
    constexpr double kTrusted = 1e3;  // how far the multipliers may move at once, relative to their size
    constexpr double kSmallPart = 0.01;
    constexpr double kSmallPartIfDamped = 1e-4;
    constexpr double kLeastOverMerit = 100;
    constexpr double kPartOfMu = 1e-3;
    constexpr double kStiffest = 1e20;
    constexpr double kSearchMargin = 3;  // an inner method's multipliers may overshoot on their way
    const double stiff = std::max(stiffness_, kLeastOverMerit * state.merit.penalty);
    const double violation = state.infeasibility(state.point.constraints);
    const double size = std::max({1.0, maxNorm(state.point.gradient), maxNorm(state.merit.shift)});
    const double trusted = kTrusted * std::max(size, violation);
    const double hardlyMissed = kSmallPart * violation * stiff;
    const Trial& trial = attempt(stiff, size + kSearchMargin * std::max(trusted, hardlyMissed));
    const double change = trial.missed * stiff;
    if (!(change <= trusted || (trial.interior && change <= hardlyMissed))) return false;
    // Damped steps soon lie close to the bounds, and a violation that is left for later then jams the run.
    const double tolerated = state.region.damped ? kSmallPartIfDamped : kSmallPart;
    // But a violation far below mu is what leaves room between the bounds where the feasible set has no interior.
    const double room = kPartOfMu * state.problem.barrier;
    if (trial.interior && trial.missed > std::max(room, tolerated * violation) &&
        trial.missed > kSmallPart * state.tolerance / std::max(1.0, change)) {
      stiffness_ = std::min(stiffening_ * stiffness_, kStiffest);
    }
    return true;
  }

  double stiffness_;
  double stiffening_;
  int patience_;
  bool retries_;
  PenaltyModel model_;
  Vector cauchy_;
  double used_ = 0;      ///< the last step's penalty, if it looked ahead
  double lookedAt_ = 0;  ///< the radius at the last look
  int idle_ = 0;
  bool consistent_ = true;  ///< whether the linearized constraints are expected to have a solution
};

const Registration<SubproblemRule, LookAhead> kRegistration{
    "look-ahead",
    "a far stiffer model, which gives the SQP step, where its linearized constraints can be met",
    "our own rule, after stabilized SQP: Wright (1998), Gill and Robinson (2012) (formulas unconfirmed)",
    LookAhead::kStiffness,
    LookAhead::kPatience,
    LookAhead::kStiffening,
    LookAhead::kRetry};

}  // namespace
}  // namespace ntrai
