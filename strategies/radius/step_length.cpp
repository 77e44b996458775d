#include <utility>

#include "ntrai/strategy/radius_rule.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {
namespace {

/// The radius follows the length tau |d| of the move and the model's agreement a = Ared / Pred, which the reference
/// does not flatter:
///
///     a >= theta_2    at least alpha_2 tau |d|, and 0.3 tau |d| / sqrt |1 - a| where the model was nearly exact
///     a >= 0.05       as it was; with uphill = keep, also if only the ratio against the reference is that large
///     accepted        alpha_1 |d|
///     rejected        tau |d| (0.5 / (1 - a))^(1/3), between a tenth and alpha_1 of tau |d|
///
/// A step that leaves a curved valley or constraint looks poor until the next has come back. With `recover`, the radius
/// returns to what it was if the two together gain half of what the first predicted.
class StepLength final : public RadiusRule {
 public:
  static constexpr Parameter<std::string_view> kUphill{"uphill", "automatic", oneOf("shrink|keep|automatic"),
                                                       "the radius after a step that only the reference let pass. "
                                                       "`automatic` is `keep` where the bounds damp the steps, "
                                                       "as under a barrier, and `shrink` otherwise"};
  static constexpr Parameter<std::string_view> kEnlarge{
      "enlarge", "yes", yesOrNo(), "whether the first radius gives way to a step that was merely cut back to it"};

  static constexpr Parameter<std::string_view> kRecover{
      "recover", "yes", yesOrNo(), "whether the radius comes back if the next step makes up for a poor one"};

  explicit StepLength(const Parameters& parameters)
      : RadiusRule(parameters),
        good_(parameters[kGood]),
        expand_(parameters[kExpand]),
        keeps_(parameters[kUphill] == "keep"),
        keepsIfDamped_(parameters[kUphill] != "shrink"),
        enlarges_(parameters[kEnlarge] == "yes"),
        recovers_(parameters[kRecover] == "yes") {}

  double steer(const State& state, const Trial& trial) override {
    constexpr double kRoom = 1.01;  // so that rounding does not cut the step again
    if (state.iteration > 0 || state.rejected > 0 || trial.negativeCurvature || !std::exchange(enlarges_, false) ||
        trial.fraction == 1) {
      return state.radius;
    }
    return limited(kRoom * state.radius / trial.fraction);
  }

 private:
  static constexpr double kPoor = 0.05;

  struct PoorStep {
    double owed = 0;  ///< what the next step must gain
    double radius = 0;
  };

  /// The radius before the last step, if that was poor and this one has made up for it.
  std::optional<double> recovered(const State& state, const Trial& trial) {
    constexpr double kPartOfPrediction = 0.5;
    const std::optional<PoorStep> last = std::exchange(poor_, std::nullopt);
    if (trial.agreement < kPoor) {
      poor_ = {(kPartOfPrediction - trial.agreement) * trial.predicted,
               std::max(trial.radius, trial.damping * trial.length)};
      return std::nullopt;
    }
    if (!last || state.rejected > 0 || trial.agreement * trial.predicted < last->owed) return std::nullopt;
    return std::max(trial.radius, last->radius);
  }

  double afterAccepted(const State& state, const Trial& trial) override {
    constexpr double kAimedError = 0.3;  // squared, the error of the model at the next radius if that grows as |d|^2
    constexpr double kMostGrowth = 100;
    // Unless the function is quadratic, a long step along negative curvature tends to end on a plateau.
    constexpr double kMostGrowthIfCurved = 10;
    constexpr double kQuadratic = 1e-10;
    if (const auto radius = recovers_ ? recovered(state, trial) : std::nullopt) return *radius;
    // Where the bounds damp the steps they are short anyway, and a small radius only turns them away from Newton's
    // direction.
    const bool keeps = state.region.damped ? keepsIfDamped_ : keeps_;
    if ((keeps ? trial.ratio : trial.agreement) < kPoor) return RadiusRule::afterRejected(state, trial);
    if (trial.agreement < good_) return trial.radius;
    const double error = std::abs(1 - trial.agreement);
    double growth = std::min(kAimedError / std::sqrt(error), kMostGrowth);
    if (trial.negativeCurvature && error > kQuadratic) growth = std::min(growth, kMostGrowthIfCurved);
    if (state.rejected > 0) growth = 1;
    return std::max(trial.radius, std::max(expand_, growth) * trial.damping * trial.length);
  }

  double afterRejected(const State& state, const Trial& trial) override {
    constexpr double kLeastPart = 0.1;
    constexpr double kAimedError = 0.5;  // of a model whose error grows as |d|^3
    if (state.iteration == 0 && trial.radius > state.firstRadius) return state.firstRadius;
    const double usual = trial.damping * RadiusRule::afterRejected(state, trial);
    if (!std::isfinite(trial.agreement)) return 0.5 * usual;
    return std::min(usual, trial.damping * trial.length *
                               std::max(kLeastPart, std::cbrt(kAimedError / std::abs(1 - trial.agreement))));
  }

  double good_;
  double expand_;
  bool keeps_;
  bool keepsIfDamped_;
  bool enlarges_;
  bool recovers_;
  std::optional<PoorStep> poor_;
};

const Registration<Radius, StepLength> kRegistration{
    "step-length",
    "follows the length of the last step, by how well the model agreed",
    "our own rule, after Conn, Gould and Toint (2000), section 17.1 (unconfirmed)",
    StepLength::kGood,
    StepLength::kShrink,
    StepLength::kExpand,
    StepLength::kMinimum,
    StepLength::kMaximum,
    StepLength::kInitial,
    StepLength::kFirst,
    StepLength::kUphill,
    StepLength::kEnlarge,
    StepLength::kRecover};

}  // namespace
}  // namespace ntrai
