#include "ntrai/strategy/bounded_penalty.hpp"
#include "ntrai/strategy/penalty_model.hpp"
#include "ntrai/strategy/piecewise_solvers.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {
namespace {

/// With m(s) the merit's measure of the linearized violation and m* its least value within the radius, rho rises
/// tenfold until
///
///     m(s) = 0 if m* = 0, and else m(0) - m(s) >= feasibility (m(0) - m*);   and   Pred >= share rho (m(0) - m(s)).
class ByrdNocedalWaltz final : public BoundedPenalty {
 public:
  static constexpr Parameter<double> kFeasibility{
      "feasibility", 0.1, inside(0, 1),
      "epsilon_1: the part of the best possible fall in the violation that a step must give"};
  static constexpr Parameter<double> kShare{"share", 0.1, inside(0, 1),
                                            "epsilon_2: the part of that fall which the objective may not take back"};

  explicit ByrdNocedalWaltz(const Parameters& parameters)
      : BoundedPenalty(parameters), feasibility_(parameters[kFeasibility]), share_(parameters[kShare]) {}

  double steer(const State& state, const Trial& trial) override {
    constexpr double kRise = 10;
    constexpr int kMostRises = 6;  // for one iterate and radius
    if (state.problem.constraints() == 0) return state.merit.penalty;
    if (const std::pair key{state.iteration, state.radius}; key != key_) {
      key_ = key;
      rises_ = 0;
      best_.reset();
    }
    const Left left = leftBy(state, trial.step);
    const double now = state.parts.violation;
    bool rises = left.measure < now && state.violation > kMet * state.tolerance &&
                 trial.predicted < share_ * state.merit.penalty * (now - left.measure);
    if (!rises && !meets(state, trial, left, ownModel(state).cap)) {
      if (!best_) best_ = leastPossible(state, trial);
      rises = *best_ == 0 || now - left.measure < feasibility_ * (now - *best_);
    }
    return raised(state, rises && rises_++ < kMostRises ? kRise : 1);
  }

  double next(const State& state, const Trial& /*trial*/) override { return state.merit.penalty; }

 private:
  static constexpr double kMet = 1e-2;  ///< of the tolerance

  /// What a step leaves of the linearized violation.
  struct Left {
    double measure = 0;  ///< m
    double largest = 0;
  };

  Left leftBy(const State& state, In step) {
    const In linear = model_.linearize(state, state.point.constraints, step);
    return {state.price(0, linear).violation, state.infeasibility(linear)};
  }

  /// Under a cap, a step whose multipliers stay below it has given up no constraint, and misses them only by the
  /// solver's error.
  static bool meets(const State& state, const Proposal& step, const Left& left, double cap) {
    constexpr double kBelowCap = 0.99;
    return left.largest <= kMet * state.tolerance || (cap < kInfinity && maxNorm(step.multipliers) < kBelowCap * cap);
  }

  /// m*. The step for a far larger penalty stands for the solution of the linear program.
  double leastPossible(const State& state, const Trial& trial) {
    constexpr double kFarLarger = 1e6;
    constexpr double kStiffest = 1e16;
    Subproblem subproblem = ownModel(state);
    subproblem.penalty = std::max(subproblem.penalty, std::min(kFarLarger * subproblem.penalty, kStiffest));
    subproblem.cap *= kFarLarger;
    if (!solvers_) solvers_ = makePiecewiseSolvers(state, subproblem);
    other_ = trial;
    solvers_->byInteriorPoints(subproblem, state.radius, other_);
    const Left left = leftBy(state, other_.step);
    return meets(state, other_, left, subproblem.cap) ? 0 : left.measure;
  }

  double feasibility_;
  double share_;
  PenaltyModel model_;
  std::unique_ptr<PiecewiseSolvers> solvers_;
  Proposal other_;
  std::pair<long, double> key_{-1, 0};  ///< the iteration and the radius to which the next two belong
  std::optional<double> best_;
  int rises_ = 0;
};

const Registration<Penalty, ByrdNocedalWaltz> kRegistration{
    "byrd-nocedal-waltz",
    "rises until a step gives a part of the best possible fall in the linearized violation",
    "Byrd, Nocedal and Waltz (2008) (unconfirmed); the constants as in Uno's byrd preset. Departs: the subproblem at a "
    "million times the penalty stands for the linear program, and rho rises at most six times for a trial",
    ByrdNocedalWaltz::kInitial,
    ByrdNocedalWaltz::kMaximum,
    ByrdNocedalWaltz::kFeasibility,
    ByrdNocedalWaltz::kShare};

}  // namespace
}  // namespace ntrai
