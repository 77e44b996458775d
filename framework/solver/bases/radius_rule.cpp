#include "ntrai/strategy/radius_rule.hpp"

#include "ntrai/strategy/penalty_model.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {
namespace {

/// Compares the merit with its model along steepest descent, at the cost of an evaluation a probe.
class DescentProbe {
 public:
  /// Decreases of the merit. `actual` is NaN where a function is undefined.
  struct Reading {
    double linear = 0;
    double predicted = 0;
    double actual = 0;

    [[nodiscard]] double error() const { return std::abs(actual / predicted - 1); }
  };

  // The constants of PETSc's TAO, with its names.
  static constexpr double kGreatError = 0.35;     ///< mu_1
  static constexpr double kGoodError = 0.5;       ///< mu_2: the model can be trusted this far
  static constexpr double kAimedError = 0.25;     ///< theta
  static constexpr double kLeastFactor = 0.0625;  ///< gamma_1 to gamma_4 bound the change from one probe to the next
  static constexpr double kMildCut = 0.5;
  static constexpr double kMildGrowth = 2;
  static constexpr double kMostFactor = 5;

  explicit DescentProbe(const State& state)
      : state_(state),
        subproblem_(ownModel(state)),
        point_(state.point),
        gradient_(state.point.x.size()),
        direction_(gradient_),
        step_(gradient_) {
    model_.gradient(state, subproblem_, gradient_);
    for (std::size_t j = 0; j < direction_.size(); ++j) direction_[j] = -state.region.scale[j] * gradient_[j];
    size_ = norm(direction_);
  }

  [[nodiscard]] bool descends() const { return size_ > 0; }

  Reading at(double radius) {
    constexpr double kReach = 0.99;  // of the way to a bound, on which a function may be undefined
    Formulation& problem = state_.problem;
    for (int j = 0; j < problem.variables(); ++j) {
      const double x = state_.point.x[j];
      step_[j] = project(radius / size_ * state_.region.scale[j] * direction_[j], kReach * (problem.lower[j] - x),
                         kReach * (problem.upper[j] - x));
      point_.x[j] = x + step_[j];
    }
    Reading reading{-dot(gradient_, step_), model_.frozenPredicted(state_, step_), std::nan("")};
    if (problem.evaluate(point_)) {
      reading.actual = state_.merit(state_.parts) - state_.merit(state_.price(point_.objective, point_.constraints));
    }
    return reading;
  }

 private:
  const State& state_;
  Subproblem subproblem_;
  PenaltyModel model_;
  Point point_;
  Vector gradient_;
  Vector direction_;
  Vector step_;
  double size_ = 0;
};

/// The largest radius probed at which the model is good. Each next one is where the error would be theta if it grew
/// linearly.
double automaticRadius(const State& state, double radius) {
  constexpr int kProbes = 4;  // each costs an evaluation
  DescentProbe probe(state);
  double best = 0;
  for (int probes = 0; probes < kProbes && probe.descends(); ++probes) {
    const double error = probe.at(radius).error();
    if (error <= DescentProbe::kGoodError) best = std::max(best, radius);
    radius *= error < kInfinity
                  ? project(DescentProbe::kAimedError / error, DescentProbe::kLeastFactor, DescentProbe::kMostFactor)
                  : DescentProbe::kLeastFactor;
  }
  return best > 0 ? best : radius;
}

/// By what to multiply the radius so that Ared / Pred = 1 - theta or 1 + theta, if both are parabolas along the probe.
double interpolatedFactor(const DescentProbe::Reading& reading) {
  using Probe = DescentProbe;
  const double aim = Probe::kAimedError * reading.linear;
  const double below = aim / (aim + (1 - Probe::kAimedError) * reading.predicted - reading.actual);
  const double above = aim / (aim - (1 + Probe::kAimedError) * reading.predicted + reading.actual);
  if (std::isnan(below) || std::isnan(above)) return Probe::kLeastFactor;
  const double larger = std::max(below, above);
  const double smaller = std::min(below, above);
  if (reading.error() <= Probe::kGreatError)
    return larger < 1 ? Probe::kMildGrowth : std::min(larger, Probe::kMostFactor);
  if (reading.error() <= Probe::kGoodError) return project(larger, Probe::kMildCut, Probe::kMildGrowth);
  if (smaller >= 1) return Probe::kMildCut;
  return std::max(larger < 1 ? larger : smaller, Probe::kLeastFactor);
}

/// The larger of the last radius to which the probes lead, and the largest at which the model was good.
double interpolatedRadius(const State& state, double radius) {
  constexpr int kProbes = 5;  // as in TAO
  DescentProbe probe(state);
  double best = 0;
  for (int probes = 0; probes < kProbes && probe.descends(); ++probes) {
    const DescentProbe::Reading reading = probe.at(radius);
    if (reading.error() <= DescentProbe::kGoodError) best = std::max(best, radius);
    radius *= interpolatedFactor(reading);
  }
  return std::max(best, radius);
}

}  // namespace

RadiusRule::RadiusRule(const Parameters& parameters)
    : shrink_(parameters[kShrink]),
      minimum_(parameters[kMinimum]),
      maximum_(parameters[kMaximum]),
      initial_(parameters[kInitial]),
      first_(parameters[kFirst]) {}

std::optional<std::string> RadiusRule::conflict(const Settings& settings) {
  const Parameters& p = settings.parameters(kSlot);
  if (p[kMinimum] > p[kInitial] || p[kInitial] > p[kMaximum]) {
    return "radius.initial must lie between radius.minimum and radius.maximum: change one of the three";
  }
  if (settings.has("radius.good") && settings.has("acceptance.threshold") &&
      settings.parameters(Acceptance::kSlot)[Acceptance::kThreshold] > p[kGood]) {
    return "acceptance.threshold (radius.accept) exceeds radius.good: lower the one or raise the other";
  }
  return std::nullopt;
}

double RadiusRule::first(const State& state) {
  if (first_ == "automatic") return limited(automaticRadius(state, initial_));
  if (first_ == "interpolated") return limited(interpolatedRadius(state, initial_));
  return first_ == "relative" ? limited(initial_ * std::max(1.0, maxNorm(state.point.x))) : initial_;
}

double RadiusRule::next(const State& state, const Trial& trial) {
  if (trial.accepted) return limited(afterAccepted(state, trial));
  const double radius = afterRejected(state, trial);
  return radius > 0 && radius < trial.radius ? radius : shrink_ * trial.radius;
}

}  // namespace ntrai
