#include "ntrai/slots.hpp"

namespace ntrai {
namespace {

/// A trial is accepted if (C_k - phi(trial) + r epsilon) / (Pred + r epsilon) >= theta_1, where epsilon bounds the
/// error of a value of f. Two such errors move this ratio by less than 2 / r. So with r = 2 / (1 - theta_2), noise
/// alone neither rejects a step nor keeps the radius from growing.
class SunNocedal final : public Acceptance {
 public:
  static constexpr Parameter<double> kNoise{
      "noise", 0, atLeast(0), "epsilon, in the units of the model's own f; 0 for the level that the problem declares"};
  static constexpr Parameter<double> kMultiple{"multiple", 8, atLeast(0),
                                               "r: in the source 2 / (1 - radius.good), which is 8 for 0.75"};

  explicit SunNocedal(const Parameters& parameters)
      : Acceptance(parameters), noise_(parameters[kNoise]), multiple_(parameters[kMultiple]) {}

  Verdict judge(const State& state, const Trial& trial) override {
    const Formulation& problem = state.problem;
    const double level = noise_ > 0 ? problem.objectiveScale * noise_ : problem.noise.at(state.point.goal);
    const double margin = problem.restoring ? 0 : multiple_ * level;
    // Adding the margin above and below the line takes a ratio this part of the way to 1.
    const double part = margin / (trial.predicted + state.noise() + margin);
    const auto relaxed = [&](double ratio) { return part > 0 ? (1 - part) * ratio + part : ratio; };
    return {sufficient(relaxed(trial.ratio)), relaxed(trial.ratio), relaxed(trial.agreement)};
  }

 private:
  double noise_;
  double multiple_;
};

const Registration<Acceptance, SunNocedal> kRegistration{
    "sun-nocedal",
    "by a ratio that allows for noise in f; without noise it is `ratio`",
    "Sun and Nocedal (2023); the ratio and r checked against a third party's implementation. Departs: noise in the "
    "constraints is not allowed for, and under reference = toint the decrease is taken to be that rule's ratio times "
    "Pred. The published form has reference = monotone and radius = standard",
    SunNocedal::kThreshold,
    SunNocedal::kNoise,
    SunNocedal::kMultiple};

}  // namespace
}  // namespace ntrai
