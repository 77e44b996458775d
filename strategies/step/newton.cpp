#include "ntrai/strategy/cauchy_step.hpp"
#include "ntrai/strategy/definite_shift.hpp"
#include "ntrai/strategy/penalty_model.hpp"

namespace ntrai {
namespace {

/// The direction of a line search: d = -(B + delta I)^-1 g, for the least delta tried that makes the matrix positive
/// definite, cut back to the radius. It predicts the decrease of the linear model, so that the ratio test is Armijo's.
class Newton final : public QuadraticStep {
 public:
  double predict(const State& state, In step) override { return model_.linearlyPredicted(state, step); }

 private:
  void minimize(QuadraticModel& model, double radius, Out d, Proposal& proposal) override {
    const std::optional<double> shift = factorWithLeastShift(model);
    if (shift) model.newton(d);
    if (!shift || !allFinite(d)) cauchyStep(model, radius, d, product_);
    if (const double length = norm(d); length > radius) assignScaled(radius / length, d, d);
    proposal.negativeCurvature = shift != 0.0;
  }

  PenaltyModel model_;
  Vector product_;
};

const Registration<Step, Newton> kRegistration{"newton",
                                               "Newton's direction, with H shifted until it is positive definite; it "
                                               "predicts a linear decrease, for Armijo's rule",
                                               "Nocedal and Wright (2006), algorithms 3.2 and 3.3 (unconfirmed)"};

}  // namespace
}  // namespace ntrai
