#include "ntrai/strategy/penalty_model.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {
namespace {

/// s = P(x - alpha Y^2 g) - x, where P projects on the bounds and 1 / alpha is the model's curvature along g. For
/// H = sigma I that is alpha = 1 / sigma. The step is then cut back to the radius, in the maximum norm. It predicts the
/// decrease of the linear model, so that the ratio test is Armijo's.
class ProjectedGradient final : public Step {
 public:
  void compute(const State& state, const Subproblem& subproblem, Proposal& proposal) override {
    const Region& region = state.region;
    const Out step = proposal.step;
    gradient_.resize(step.size());
    model_.gradient(state, subproblem, gradient_);
    for (std::size_t j = 0; j < step.size(); ++j) {
      const bool held = (gradient_[j] > 0 ? region.lower : region.upper)[j] == 0;
      step[j] = held ? 0 : -region.scale[j] * region.scale[j] * gradient_[j];
    }
    const double slope = -dot(gradient_, step);
    const double curvature = model_.curvatureAlong(state, subproblem, step);
    const double length = scaledLength(region, step);
    const double alpha = curvature > 0 ? slope / curvature : state.radius / length;
    assignScaled(std::isfinite(alpha * length) ? alpha : 0, step, step);
    if (!allFinite(step)) fill(step, 0);
    confine(region, step);
    proposal.length = scaledLength(region, step);
    proposal.interior = curvature > 0 && proposal.length <= state.radius;
    if (proposal.length > state.radius) {
      assignScaled(state.radius / proposal.length, step, step);
      proposal.length = state.radius;
    }
    model_.multipliers(state, subproblem, step, proposal.multipliers);
  }

  double predict(const State& state, In step) override { return model_.linearlyPredicted(state, step); }
  [[nodiscard]] bool factorsHessian() const override { return false; }

 private:
  PenaltyModel model_;
  Vector gradient_;
};

const Registration<Step, ProjectedGradient> kRegistration{
    "projected-gradient", "a gradient step, projected on the bounds; it predicts a linear decrease, for Armijo's rule",
    "Birgin, Martínez and Raydan (2000), algorithm SPG2 (unconfirmed), with hessian = spectral"};

}  // namespace
}  // namespace ntrai
