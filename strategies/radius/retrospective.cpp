#include "ntrai/strategy/penalty_model.hpp"
#include "ntrai/strategy/radius_rule.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {
namespace {

/// The radius will bound the new model m, so it follows how well that one explains the step just taken:
/// r = (phi(x_k-1) - phi(x_k)) / (m(x_k-1) - m(x_k)).
///
///     r >= theta_2    max(Delta, alpha_2 tau |d|)
///     r >= poor       as it was
///     otherwise       alpha_1 |d|, as after a rejection
class Retrospective final : public RadiusRule {
 public:
  static constexpr Parameter<double> kPoor{"poor", 0.05, inside(0, 1),
                                           "the retrospective ratio below which the radius shrinks"};

  explicit Retrospective(const Parameters& parameters)
      : RadiusRule(parameters), poor_(parameters[kPoor]), good_(parameters[kGood]), expand_(parameters[kExpand]) {}

  static std::optional<std::string> conflict(const Settings& settings) {
    const Parameters& p = settings.parameters(kSlot);
    if (p[kPoor] > p[kGood]) return "radius.poor exceeds radius.good: lower the one or raise the other";
    return RadiusRule::conflict(settings);
  }

 private:
  double afterAccepted(const State& state, const Trial& trial) override {
    const Point& before = state.previous;
    back_ = before.x;
    addScaled(-1, state.point.x, back_);
    const double noise = state.noise();
    const double actual = state.merit(state.price(before.objective, before.constraints)) - state.merit(state.parts);
    const double ratio = (actual + noise) / (noise - model_.predicted(state, back_));
    if (ratio >= good_) return std::max(trial.radius, expand_ * trial.damping * trial.length);
    return ratio >= poor_ ? trial.radius : afterRejected(state, trial);
  }

  double poor_;
  double good_;
  double expand_;
  PenaltyModel model_;
  Vector back_;
};

const Registration<Radius, Retrospective> kRegistration{
    "retrospective",
    "by how well the new model explains the last step",
    "Bastin, Malmedy, Mouffe, Toint and Tomanos (2010); the growth checked against NonlinearSolve.jl, and the ratio "
    "against its manual's words (the ratio's formula and the cut are unconfirmed). Departs: no cut is interpolated, "
    "and the constants and limits are those of the other rules",
    Retrospective::kPoor,
    Retrospective::kGood,
    Retrospective::kShrink,
    Retrospective::kExpand,
    Retrospective::kMinimum,
    Retrospective::kMaximum,
    Retrospective::kInitial,
    Retrospective::kFirst};

}  // namespace
}  // namespace ntrai
