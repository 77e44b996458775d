#include "ntrai/strategy/bounded_penalty.hpp"
#include "ntrai/strategy/penalty_model.hpp"

namespace ntrai {
namespace {

/// rho rises just so far that Pred >= share rho vpred, where vpred is the predicted decrease of the merit's measure of
/// the violation.
class Descent final : public BoundedPenalty {
 public:
  static constexpr Parameter<double> kShare{
      "share", 0.3, inside(0, 1), "the part of the violation's decrease that the objective may not take back"};

  explicit Descent(const Parameters& parameters) : BoundedPenalty(parameters), share_(parameters[kShare]) {}

  double steer(const State& state, const Trial& trial) override {
    constexpr double kRoom = 1.001;       // so that rounding does not raise it again
    constexpr double kNegligible = 1e-6;  // of the tolerance: such a violation may be rounding error
    const double gain =
        state.merit.penalty * (state.parts.violation - state.price(0, model_.linearizeAsSeen(state, trial)).violation);
    if (!(gain > 0) || trial.predicted >= share_ * gain ||
        state.infeasibility(state.point.constraints) <= kNegligible * state.tolerance)
      return state.merit.penalty;
    return raised(state, kRoom * (gain - trial.predicted) / ((1 - share_) * gain));
  }

  double next(const State& state, const Trial& /*trial*/) override { return state.merit.penalty; }

 private:
  double share_;
  PenaltyModel model_;
};

const Registration<Penalty, Descent> kRegistration{
    "descent",
    "rises until each step is predicted to lower the merit; for steps that aim at feasibility by themselves",
    "Byrd, Hribar and Nocedal (1999), eq. 3.51; checked against SciPy's trust-constr. Departs: a rise stands even if "
    "its step is rejected",
    Descent::kInitial,
    Descent::kMaximum,
    Descent::kShare};

}  // namespace
}  // namespace ntrai
