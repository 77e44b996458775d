#include <cmath>

#include "ntrai/strategy/radius_rule.hpp"

namespace ntrai {
namespace {

/// The radius at which the model's error would use up the room that the reference leaves. The last step fell short of
/// its prediction by e = Pred - Ared, and the next may by E = C_k - phi_k + (1 - theta_2) Pred. If the error grows as
/// |d|^3, that allows q = (E / e)^(1/3) times the last length:
///
///     q >= 1    max(Delta, min(q, alpha_2) tau |d|)
///     q < 1     max(q, alpha_1) |d|
class Headroom final : public RadiusRule {
 public:
  explicit Headroom(const Parameters& parameters)
      : RadiusRule(parameters), good_(parameters[kGood]), expand_(parameters[kExpand]) {}

 private:
  double afterAccepted(const State& state, const Trial& trial) override {
    const double expected = std::max(0.0, trial.predicted) + state.noise();
    const double error = (1 - trial.agreement) * expected;
    const double room = std::max(0.0, state.reference - state.merit(state.parts)) + (1 - good_) * expected;
    const double factor = error > 0 ? std::cbrt(room / error) : expand_;
    if (factor >= 1) return std::max(trial.radius, std::min(factor, expand_) * trial.damping * trial.length);
    return std::max(factor * trial.length, afterRejected(state, trial));
  }

  double good_;
  double expand_;
};

const Registration<Radius, Headroom> kRegistration{
    "headroom",         "the larger, the further the reference C_k lies above the merit",
    "our own rule",     Headroom::kGood,
    Headroom::kShrink,  Headroom::kExpand,
    Headroom::kMinimum, Headroom::kMaximum,
    Headroom::kInitial, Headroom::kFirst};

}  // namespace
}  // namespace ntrai
