#include <algorithm>

#include "ntrai/strategy/two_goals.hpp"

namespace ntrai {
namespace {

/// A trial of f-type is admitted if theta <= tau, and one of h-type if theta <= beta tau. The latter narrows the funnel
/// to tau = (1 - kappa) theta + kappa tau.
class Funnel final : public TwoGoals {
 public:
  static constexpr Parameter<double> kBeta{"beta", 0.99, inside(0, 1),
                                           "the part of the width that an h-type step must beat"};
  static constexpr Parameter<double> kKappa{"kappa", 0.5, inside(0, 1), "the old width's weight in the new"};
  static constexpr Parameter<double> kWidth{"width", 100, above(0), "tau_0, unless the start's violation is near it"};

  explicit Funnel(const Parameters& parameters)
      : TwoGoals(parameters), beta_(parameters[kBeta]), kappa_(parameters[kKappa]), width_(parameters[kWidth]) {}

  void addColumns(std::vector<TraceColumn>& row) const override {
    TwoGoals::addColumns(row);
    row.push_back({"width", width_});
  }

 private:
  void reset(const Pair& current) override {
    constexpr double kRoomAboveStart = 1.25;
    width_ = std::max(width_, kRoomAboveStart * current.violation);
  }

  [[nodiscard]] bool admits(const Pair& trial, const Pair& /*reference*/, bool ofObjective) const override {
    return trial.violation <= (ofObjective ? 1 : beta_) * width_;
  }

  void tighten(const Pair& reached, const Pair& /*left*/) override {
    width_ = std::min(width_, (1 - kappa_) * reached.violation + kappa_ * width_);
  }

  double beta_;
  double kappa_;
  double width_;  ///< tau
};

const Registration<Acceptance, Funnel> kRegistration{
    "funnel",
    "if the violation stays within a bound that narrows",
    "Kiessling, Leyffer and Vanaret (2025), eqs. 8 to 13 and Table 1; checked against Uno's funnelsqp and a "
    "restatement. Departs: unless fallback = none, the merit's ratio stands in for the restoration phase as in "
    "`filter`, and the funnel "
    "narrows on entering that phase, not on leaving it",
    Funnel::kThreshold,
    Funnel::kSwitching,
    Funnel::kFallback,
    Funnel::kBeta,
    Funnel::kKappa,
    Funnel::kWidth};

}  // namespace
}  // namespace ntrai
