#include "ntrai/strategy/radius_rule.hpp"
#include "ntrai/strategy/vectors.hpp"
#include "weight_parameters.hpp"

namespace ntrai {
namespace {

/// A cubic model would have been exact at the trial with the weight sigma* = sigma + 3 (Pred - Ared) / |d|^3. The next
/// weight is that, but between `increase` sigma and `most_increase` sigma after a rejection, and between
/// `most_decrease` sigma and sigma after a ratio of at least `good`. After any other step it stays.
class FittedWeight final : public Radius {
 public:
  static constexpr Parameter<double> kMostIncrease{"most_increase", 100, above(1),
                                                   "its largest growth after a rejection"};
  static constexpr Parameter<double> kMostDecrease{"most_decrease", 0.1, inside(0, 1),
                                                   "its least factor after a good step"};

  explicit FittedWeight(const Parameters& parameters)
      : initial_(parameters[WeightParameters::kInitial]),
        least_(parameters[WeightParameters::kLeast]),
        increase_(parameters[WeightParameters::kIncrease]),
        mostIncrease_(std::max(increase_, parameters[kMostIncrease])),
        mostDecrease_(parameters[kMostDecrease]),
        good_(parameters[RadiusRule::kGood]) {}

  [[nodiscard]] bool givesWeight() const override { return true; }
  double first(const State& /*state*/) override { return initial_; }

  double next(const State& /*state*/, const Trial& trial) override {
    const double weight = 1 / trial.radius;
    const double error = trial.predicted * (1 - trial.agreement);
    const double fitted =
        std::isnan(error) || trial.length == 0 ? weight : weight + 3 * error / std::pow(trial.length, 3);
    if (!trial.accepted) return project(fitted, increase_ * weight, mostIncrease_ * weight);
    return trial.ratio >= good_ ? std::max(least_, project(fitted, mostDecrease_ * weight, weight)) : weight;
  }

 private:
  double initial_;
  double least_;
  double increase_;
  double mostIncrease_;
  double mostDecrease_;
  double good_;
};

const Registration<Radius, FittedWeight> kRegistration{
    "fitted-weight",
    "a regularization weight that is fitted to the last trial's value, for step = cubic",
    "after Gould, Porcelli and Toint (2012) (unconfirmed), with the limits of GALAHAD's ARC. Departs: it matches the "
    "trial's value, where they interpolate along the step",
    WeightParameters::kInitial,
    WeightParameters::kLeast,
    WeightParameters::kIncrease,
    FittedWeight::kMostIncrease,
    FittedWeight::kMostDecrease,
    RadiusRule::kGood};

}  // namespace
}  // namespace ntrai
