#include "ntrai/strategy/radius_rule.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {
namespace {

/// Delta is at least 7 |d| if the ratio r is at least 0.9, and 2 |d| if it is at least 0.3. After a rejection it is
/// |d| / (1 - r), but between 0.1 Delta and `shrink` Delta.
class ByrdHribarNocedal final : public RadiusRule {
 public:
  explicit ByrdHribarNocedal(const Parameters& parameters) : RadiusRule(parameters), shrink_(parameters[kShrink]) {}

 private:
  double afterAccepted(const State& /*state*/, const Trial& trial) override {
    constexpr double kGoodRatio = 0.9;
    constexpr double kFairRatio = 0.3;
    constexpr double kGoodGrowth = 7;
    const double growth = trial.ratio >= kGoodRatio ? kGoodGrowth : trial.ratio >= kFairRatio ? 2 : 0;
    return std::max(trial.radius, growth * trial.length);
  }

  double afterRejected(const State& /*state*/, const Trial& trial) override {
    constexpr double kLeastPart = 0.1;
    return project(trial.length / (1 - std::min(0.0, trial.ratio)), kLeastPart * trial.radius, shrink_ * trial.radius);
  }

  double shrink_;
};

const Registration<Radius, ByrdHribarNocedal> kRegistration{
    "byrd-hribar-nocedal",
    "grows to 7 or 2 times the step's length, and interpolates after a rejection",
    "Byrd, Hribar and Nocedal (1999); checked against SciPy's trust-constr",
    ByrdHribarNocedal::kShrink,
    ByrdHribarNocedal::kMinimum,
    ByrdHribarNocedal::kMaximum,
    ByrdHribarNocedal::kInitial,
    ByrdHribarNocedal::kFirst};

}  // namespace
}  // namespace ntrai
