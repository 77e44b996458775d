#include "ntrai/slots.hpp"
#include "ntrai/strategy/penalty_model.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {
namespace {

/// The next trial is alpha s, where alpha = max(least, 0.5 / (1 + (phi(x) - phi(x + s)) / grad(phi)'s)) minimizes the
/// parabola through the two merit values and the slope. It keeps within the radius, which has been cut. A step that
/// does not point downhill is not searched along.
class Backtrack final : public Rejection {
 public:
  static constexpr Parameter<double> kLeast{"least", 0.1, inside(0, 1), "the least part of a step that is tried next"};

  explicit Backtrack(const Parameters& parameters) : least_(parameters[kLeast]) {}

  std::optional<double> shorten(const State& state, const Trial& rejected) override {
    gradient_.resize(rejected.step.size());
    model_.gradient(state, ownModel(state), gradient_);
    const double slope = dot(gradient_, rejected.step);
    if (!(slope < -state.noise() && rejected.predicted > 0)) return std::nullopt;
    double part = least_;
    if (std::isfinite(rejected.agreement)) {
      const double after = state.merit(state.price(rejected.point.objective, rejected.point.constraints));
      const double excess = 1 + (state.merit(state.parts) - after) / slope;
      part = excess > 0 ? std::max(least_, 0.5 / excess) : 1;
    }
    part = std::min(part, state.radius / (rejected.length * rejected.damping));
    return part > 0 && part < 1 ? std::optional(part) : std::nullopt;
  }

 private:
  double least_;
  PenaltyModel model_;
  Vector gradient_;
};

const Registration<Rejection, Backtrack> kRegistration{
    "backtrack", "a search along the rejected step, with no new subproblem",
    "Nocedal and Yuan (1998); the search checked against NLP.py, and its parabola against SciPy's Armijo search (their "
    "0.1 is unconfirmed). Departs: a shorter step keeps within the cut radius, and must pass the acceptance test on "
    "its own prediction. They take any decrease: for that, set radius = standard, radius.shrink near 1 and "
    "acceptance.threshold near 0",
    Backtrack::kLeast};

}  // namespace
}  // namespace ntrai
