#include <utility>

#include "ntrai/strategy/bounded_penalty.hpp"
#include "ntrai/strategy/penalty_model.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {
namespace {

/// Sets the penalty by what a step is predicted to do for feasibility, before it costs an evaluation, and lowers it
/// again where it only holds the steps back along curved constraints. It never falls below a floor, which rises each
/// time that a fall has to be undone.
class Steering final : public BoundedPenalty {
 public:
  static constexpr Parameter<double> kRelief{
      "relief", 0.3, {0, 1, true, false}, "the factor by which the penalty may fall; 1 for never"};
  static constexpr Parameter<int> kPatience{
      "patience", 25, atLeast(1), "steps on the merit's own model in which the violation must fall by a tenth"};

  static constexpr Parameter<std::string_view> kPrice{
      "price", "yes", yesOrNo(),
      "whether rho also rises until the violation's decrease outweighs what a step pays for it in f"};

  explicit Steering(const Parameters& parameters)
      : BoundedPenalty(parameters),
        relief_(parameters[kRelief]),
        patience_(parameters[kPatience]),
        prices_(parameters[kPrice] == "yes") {}

  double first(const State& state) override {
    constexpr double kFirstFloor = 0.01;
    ceiling_ = std::max(1.0, state.infeasibility(state.point.constraints));
    floor_ = kFirstFloor * BoundedPenalty::first(state);
    return BoundedPenalty::first(state);
  }

  double steer(const State& state, const Trial& trial) override {
    constexpr int kMostRaises = 3;  // in one iteration
    constexpr double kFloorRise = 3;
    if (state.problem.constraints() == 0 || raises_ >= kMostRaises) return state.merit.penalty;
    const In linear = model_.linearizeAsSeen(state, trial);
    const double gain = state.merit.penalty * (state.parts.violation - state.price(0, linear).violation);
    const double factor =
        trial.lookedAhead ? toJudge(state, trial, gain) : toRecompute(state, trial, gain, state.infeasibility(linear));
    if (factor > 1) ++raises_;
    if (factor > 1 && std::exchange(lowered_, false)) floor_ *= kFloorRise;
    return raised(state, factor);
  }

  double next(const State& state, const Trial& trial) override {
    raises_ = 0;
    const double penalty = state.merit.penalty;
    const double now = state.infeasibility(state.point.constraints);
    // The merit may be unbounded below away from the constraints, or along a ray that does nothing for them.
    if (now > std::max(kJump * ceiling_, state.infeasibility(state.previous.constraints))) return raised(state, kJump);
    stagnant_ = trial.lookedAhead || now < kProgress * mark_ || state.violation <= state.tolerance
                    ? 0
                    : (stagnant_ + 1) % (patience_ + 1);
    if (stagnant_ == 0) mark_ = now;
    if (stagnant_ == patience_) return raised(state, kJump);

    const bool holdsBack = now < kSmallPart && penalty * state.parts.violation > kSmallPart * trial.predicted;
    if (!(holdsBack && trial.penalty > penalty && penalty > floor_)) return penalty;
    lowered_ = true;
    return relief_ * penalty;
  }

 private:
  static constexpr double kJump = 10;
  static constexpr double kProgress = 0.9;
  static constexpr double kSmallPart = 0.1;

  /// For a step that was computed with a stiffer penalty and meets the linearized constraints. `gain` is the penalty
  /// term's share of Pred. The rest may take back at most half of it (El-Alem, 1991); and where the step pays in f for
  /// feasibility, the gain must outweigh what the change of multipliers does to the merit (as in SNOPT).
  [[nodiscard]] double toJudge(const State& state, const Trial& trial, double gain) const {
    constexpr double kNegligible = 1e-3;  // of the tolerance: such a violation may be rounding error
    double factor = trial.predicted < 0 ? kJump : 1;
    if (!(gain > 0)) return factor;
    const double rest = trial.predicted - gain;
    if (rest < -0.5 * gain && state.infeasibility(state.point.constraints) > kNegligible * state.tolerance) {
      factor = 2 * (-2 * rest / gain);  // twice what is needed, so that the next step need not raise it again
    }
    if (prices_ && state.violation > state.tolerance && !state.problem.linearConstraints) {
      double change = 0;
      for (int i = 0; i < state.problem.constraints(); ++i) {
        change += (trial.multipliers[i] - state.multipliers[i]) * state.problem.excess(i, state.point.constraints[i]);
      }
      const double price = std::min(dot(state.point.gradient, trial.step), trial.fraction * std::abs(change));
      factor = std::max(factor, price / gain);
    }
    return std::min({factor, kJump * kJump, trial.penalty / state.merit.penalty});
  }

  /// For a step on the merit's own model: it must not run away from the constraints, nor settle short of them. A step
  /// that a bound has cut short shows neither.
  [[nodiscard]] double toRecompute(const State& state, const Trial& trial, double gain, double then) const {
    constexpr double kFirstAllowance = 0.01;  // of the ceiling, for a step that the penalty term does not favour
    constexpr double kLeastDamping = 0.5;
    const double now = state.infeasibility(state.point.constraints);
    const double allowed = raises_ == 0 && gain < 0 ? kFirstAllowance * ceiling_ : ceiling_;
    if (then > std::max(allowed, now)) return kJump;

    const bool settled = trial.damping > kLeastDamping &&
                         trial.predicted < kSmallPart * state.merit.penalty * state.parts.violation &&
                         (trial.interior || trial.predicted < kSmallPart * gain);
    return raises_ == 0 && state.violation > state.tolerance && settled && then > kProgress * now ? kJump : 1;
  }

  double relief_;
  int patience_;
  bool prices_;
  PenaltyModel model_;
  double ceiling_ = 0;       ///< on the violation
  double floor_ = 0;         ///< on the penalty
  double mark_ = kInfinity;  ///< the violation when it last fell
  int stagnant_ = 0;         ///< steps since then
  int raises_ = 0;
  bool lowered_ = false;  ///< since it was last raised
};

const Registration<Penalty, Steering> kRegistration{
    "steering",
    "follows what each step is predicted to do for feasibility",
    "our own rule, after El-Alem (1991), Gill, Murray and Saunders (2005), and Curtis, Jiang and Robinson (2015) (all "
    "unconfirmed): it is none of their updates",
    Steering::kInitial,
    Steering::kMaximum,
    Steering::kRelief,
    Steering::kPatience,
    Steering::kPrice};

}  // namespace
}  // namespace ntrai
