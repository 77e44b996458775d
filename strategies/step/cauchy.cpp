#include "ntrai/strategy/cauchy_step.hpp"

namespace ntrai {
namespace {

/// The least value of the model along -g within the radius: Algorithm 2.1, steps 1 and 2.
class Cauchy final : public QuadraticStep {
  [[nodiscard]] bool factorsHessian() const override { return false; }

  void minimize(QuadraticModel& model, double radius, Out d, Proposal& /*proposal*/) override {
    cauchyStep(model, radius, d, product_);
  }

  Vector product_;
};

const Registration<Step, Cauchy> kRegistration{
    "cauchy", "steepest descent on the model",
    "Conn, Gould and Toint (2000), section 6.3; checked against the paper's eq. 2.17"};

}  // namespace
}  // namespace ntrai
