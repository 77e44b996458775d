#include "ntrai/strategy/radius_rule.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {
namespace {

/// Delta = omega |d| if Ared / (Pred + theta/2 |g| |s|) > beta, where g is the gradient at the new point, and else
/// |d| / omega. So a step counts as good only if its decrease is also large beside the gradient that it leaves.
class HamadHinder final : public RadiusRule {
 public:
  static constexpr Parameter<double> kTheta{"theta", 0.1, {0, 1, false, true}, "the weight of the new gradient"};
  static constexpr Parameter<double> kBeta{"beta", 0.1, inside(0, 1), "the ratio above which the radius grows"};
  // Their help differs from that of the other rules' factors, so that those are not carried over to this rule.
  static constexpr Parameter<double> kCut{"shrink", 0.125, inside(0, 1),
                                          "1 / omega: the radius after any other step, over its length"};
  static constexpr Parameter<double> kGrowth{"expand", 8, above(1),
                                             "omega: the radius after a good step, over its length"};

  explicit HamadHinder(const Parameters& parameters)
      : RadiusRule(parameters), theta_(parameters[kTheta]), beta_(parameters[kBeta]), growth_(parameters[kGrowth]) {}

 private:
  double afterAccepted(const State& state, const Trial& trial) override {
    if (trial.length == 0) return trial.radius;
    const Formulation& problem = state.problem;
    const In x = state.point.x;
    gradient_.resize(x.size());
    state.lagrangianGradient(state.multipliers, gradient_);
    for (std::size_t j = 0; j < x.size(); ++j)
      gradient_[j] = project(gradient_[j], x[j] - problem.upper[j], x[j] - problem.lower[j]);
    const double expected = trial.predicted + state.noise();
    const double ratio = trial.ratio * expected / (expected + 0.5 * theta_ * norm(gradient_) * norm(trial.step));
    return ratio > beta_ ? growth_ * trial.length : afterRejected(state, trial);
  }

  double theta_;
  double beta_;
  double growth_;
  Vector gradient_;
};

const Registration<Radius, HamadHinder> kRegistration{
    "hamad-hinder",
    "a multiple of the step's length, by a ratio that also counts the new gradient",
    "Hamad and Hinder (2022); the formula and constants checked against their code, CAT. Departs: the gradient is the "
    "Lagrangian's, projected on the bounds; Ared is the acceptance strategy's ratio times Pred; and the limits are "
    "those of the other rules. They take any decrease: the published form is reference = monotone, "
    "acceptance.threshold near 0 and minimum = 0",
    HamadHinder::kTheta,
    HamadHinder::kBeta,
    HamadHinder::kCut,
    HamadHinder::kGrowth,
    HamadHinder::kMinimum,
    HamadHinder::kMaximum,
    HamadHinder::kInitial,
    HamadHinder::kFirst};

}  // namespace
}  // namespace ntrai
