#include "ntrai/strategy/radius_rule.hpp"

namespace ntrai {
namespace {

/// No trust region, for a line search: each iteration begins with the largest radius. After a rejection the radius is
/// `shrink` times the step's length, which limits the search's next trial.
class Unlimited final : public Radius {
 public:
  explicit Unlimited(const Parameters& parameters)
      : shrink_(parameters[RadiusRule::kShrink]), maximum_(parameters[RadiusRule::kMaximum]) {}

  double first(const State& /*state*/) override { return maximum_; }

  double next(const State& /*state*/, const Trial& trial) override {
    if (trial.accepted) return maximum_;
    return shrink_ * (trial.length > 0 ? std::min(trial.length, trial.radius) : trial.radius);
  }

 private:
  double shrink_;
  double maximum_;
};

const Registration<Radius, Unlimited> kRegistration{
    "unlimited", "no trust region: each iteration begins with the largest radius, as in a line search",
    "our own way to state a line search in this loop", RadiusRule::kShrink, RadiusRule::kMaximum};

}  // namespace
}  // namespace ntrai
