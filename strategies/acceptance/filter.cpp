#include <algorithm>

#include "ntrai/strategy/two_goals.hpp"

namespace ntrai {
namespace {

/// A trial (f, theta) is admitted if theta < beta theta_j or f <= f_j - gamma theta, for each pair j of the filter and
/// for the reference pair. A step of h-type adds the pair that it leaves to the filter; the reference pair in its place
/// would let the iterates cycle.
class Filter final : public TwoGoals {
 public:
  static constexpr Parameter<double> kBeta{"beta", 0.999, inside(0, 1), "the part of a pair's violation that beats it"};
  static constexpr Parameter<double> kGamma{"gamma", 0.001, inside(0, 1), "the slope of the filter's envelope"};
  static constexpr Parameter<double> kCeiling{
      "ceiling", 100, above(0), "the violation of the filter's first pair, unless the start's is near it"};

  explicit Filter(const Parameters& parameters)
      : TwoGoals(parameters), beta_(parameters[kBeta]), gamma_(parameters[kGamma]), ceiling_(parameters[kCeiling]) {}

  void addColumns(std::vector<TraceColumn>& row) const override {
    TwoGoals::addColumns(row);
    row.push_back({"pairs", static_cast<double>(pairs_.size())});
  }

 private:
  void reset(const Pair& current) override {
    constexpr double kRoomAboveStart = 1.25;
    pairs_.assign(1, {-kInfinity, std::max(ceiling_, kRoomAboveStart * current.violation)});
  }

  [[nodiscard]] bool admits(const Pair& trial, const Pair& reference, bool /*ofObjective*/) const override {
    const auto beats = [&](const Pair& held) {
      return trial.violation < beta_ * held.violation || trial.objective <= held.objective - gamma_ * trial.violation;
    };
    return beats(reference) && std::all_of(pairs_.begin(), pairs_.end(), beats);
  }

  /// A feasible pair would block every other feasible point with a larger f for good, so none enters.
  void tighten(const Pair& /*reached*/, const Pair& left) override {
    if (left.violation == 0) return;
    std::erase_if(
        pairs_, [&](const Pair& held) { return held.violation >= left.violation && held.objective >= left.objective; });
    pairs_.push_back(left);
  }

  double beta_;
  double gamma_;
  double ceiling_;
  std::vector<Pair> pairs_;
};

const Registration<Acceptance, Filter> kRegistration{
    "filter",
    "if no earlier pair of objective and violation dominates the trial's",
    "Fletcher, Leyffer and Toint (2002); tests and constants checked against Uno's filtersqp. Departs: unless "
    "fallback = none, the merit's ratio stands in for the restoration phase (after Gould, Loh and Robinson, 2014; "
    "unconfirmed), and also judges a refused trial that lowers the violation or did not look ahead",
    Filter::kThreshold,
    Filter::kSwitching,
    Filter::kFallback,
    Filter::kBeta,
    Filter::kGamma,
    Filter::kCeiling};

}  // namespace
}  // namespace ntrai
