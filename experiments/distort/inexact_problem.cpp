#include "experiments/distort/inexact_problem.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "ntrai/strategy/vectors.hpp"

namespace ntrai {
namespace {

/// Moré and Wild (2009): T_3(0.9 sin(100 |x|_1) cos(100 |x|_inf) + 0.1 cos(|x|_2)), with T_3(a) = a (4 a^2 - 3).
double oscillation(In x) {
  double sum = 0;
  for (const double component : x) sum += std::abs(component);
  const double a = 0.9 * std::sin(100 * sum) * std::cos(100 * maxNorm(x)) + 0.1 * std::cos(norm(x));
  return a * (4 * a * a - 3);
}

/// A table, since std::pow would take longer than a small problem's evaluation.
double powerOfTen(int exponent) {
  static const auto kPowers = [] {
    std::array<double, std::numeric_limits<double>::max_exponent10 + 1> powers{};
    for (std::size_t k = 0; k < powers.size(); ++k) powers[k] = std::pow(10.0, static_cast<double>(k));
    return powers;
  }();
  return exponent >= 0 ? kPowers[exponent] : 1 / kPowers[-exponent];
}

Noise boundOf(double level, Distortion::Scale scale, double unit) {
  return scale == Distortion::Scale::kRelative ? Noise{0, level} : Noise{level * unit, 0};
}

}  // namespace

double roundTo(double value, int digits) {
  constexpr double kLeast = 1e-280;
  constexpr double kLargest = 1e300;
  constexpr double kDigitsABit = 0.30102999566398120;
  const double size = std::abs(value);
  if (digits == Distortion::kSinglePrecision) {
    return size > std::numeric_limits<float>::max() ? value * kInfinity : static_cast<float>(value);
  }
  if (digits == 0 || !(size > kLeast && size < kLargest)) return value;
  auto exponent = static_cast<int>(std::floor(kDigitsABit * std::ilogb(size)));
  if (size >= powerOfTen(exponent + 1)) ++exponent;
  const int places = digits - 1 - exponent;
  const double power = powerOfTen(std::abs(places));
  return places >= 0 ? std::rint(value * power) / power : std::rint(value / power) * power;
}

/// Adds to each number that it is given an error within the bound, and rounds the sum.
class InexactProblem::Errors {
 public:
  Errors(Draws draws, std::optional<double> shared, Noise bound, int digits)
      : draws_(draws), shared_(shared), bound_(bound), digits_(digits) {}

  void addTo(double& value) {
    if (bound_.absolute != 0 || bound_.relative != 0) {
      const double share = shared_ ? *shared_ : draws_.symmetric();
      if (std::isfinite(value)) value += share * bound_.at(value);
    }
    if (digits_ != 0) value = roundTo(value, digits_);
  }

  void dropNoise() { bound_ = {}; }

 private:
  Draws draws_;
  std::optional<double> shared_;  ///< the share of its bound that every error is, if they are not drawn
  Noise bound_;
  int digits_;
};

InexactProblem::InexactProblem(Problem& clean, const Distortion& distortion, Draws draws, double decrease,
                               Recorder* recorder)
    : clean_(clean),
      distortion_(distortion),
      draws_(draws),
      recorder_(recorder),
      structure_(clean.structure()),
      ofValues_(boundOf(distortion.noise, distortion.noiseScale,
                        distortion.noiseScale == Distortion::Scale::kDecrease ? decrease : 1)) {
  double rounding = distortion.digits > 0 ? 5 * powerOfTen(-distortion.digits) : 0;
  if (distortion.digits == Distortion::kSinglePrecision) rounding = std::numeric_limits<float>::epsilon() / 2;
  Noise& declared = structure_.noise;
  declared.absolute = (declared.absolute + ofValues_.absolute) * (1 + rounding);
  declared.relative = (declared.relative + ofValues_.relative) * (1 + rounding) + rounding;
}

void InexactProblem::restart() {
  calls_ = {};
  firstDraw_.reset();
}

InexactProblem::Errors InexactProblem::errorsAt(In x, Stream stream, Noise bound) {
  const int digits = distortion_.digits;
  if (bound.absolute == 0 && bound.relative == 0) return {draws_, 0.0, bound, digits};
  if (distortion_.noiseKind == Distortion::Kind::kOscillating) return {draws_, oscillation(x), bound, digits};
  const Draws own = draws_.branch(stream);
  const bool fixed = distortion_.noiseKind == Distortion::Kind::kFixed;
  return {fixed ? own.at(x) : own.branch(calls_[stream]++), std::nullopt, bound, digits};
}

/// No solver can begin where its first point is undefined, so that one is spared.
bool InexactProblem::fails(In x) {
  if (distortion_.failures == 0) return false;
  const double draw = draws_.branch(kFailures).at(x).uniform();
  if (!firstDraw_) firstDraw_ = draw;
  return draw < distortion_.failures && draw != *firstDraw_;
}

bool InexactProblem::isInexact(int row) const {
  return !distortion_.exactConstraints && (structure_.linear.empty() || !structure_.linear[row]);
}

double InexactProblem::values(In x, Out constraints) {
  constexpr double kUndefined = std::numeric_limits<double>::quiet_NaN();
  double objective = clean_.values(x, constraints);
  const bool failed = fails(x);
  if (recorder_ != nullptr) recorder_->noteValues(x, objective, constraints, !failed);
  Errors errors = errorsAt(x, kValues, ofValues_);
  errors.addTo(objective);
  if (distortion_.noiseScale == Distortion::Scale::kDecrease) errors.dropNoise();  // which is a unit of f alone
  for (int i = 0; i < structure_.constraints(); ++i) {
    if (!isInexact(i)) continue;
    errors.addTo(constraints[i]);
    if (failed) constraints[i] = kUndefined;
  }
  return failed ? kUndefined : objective;
}

void InexactProblem::gradients(In x, Out gradient, Out jacobian) {
  clean_.gradients(x, gradient, jacobian);
  if (recorder_ != nullptr) recorder_->noteGradients(x);
  if (distortion_.gradientNoise == 0 && distortion_.digits == 0) return;
  Errors errors = errorsAt(x, kGradients, boundOf(distortion_.gradientNoise, distortion_.derivativeNoiseScale, 1));
  for (double& component : gradient) errors.addTo(component);
  for (std::size_t k = 0; k < jacobian.size(); ++k) {
    if (isInexact(structure_.jacobian[k].row)) errors.addTo(jacobian[k]);
  }
}

void InexactProblem::hessian(In x, double objectiveWeight, In weights, Out values) {
  clean_.hessian(x, objectiveWeight, weights, values);
  if (recorder_ != nullptr) recorder_->noteHessian();
  if (distortion_.hessianNoise == 0 && distortion_.digits == 0) return;
  // An absolute error is one of f's own Hessian, so a solver's scaling of f does not change its effect.
  Errors errors =
      errorsAt(x, kHessians, boundOf(distortion_.hessianNoise, distortion_.derivativeNoiseScale, objectiveWeight));
  for (double& value : values) errors.addTo(value);
}

/// The errors are those of a matrix's entries, which products do not have.
bool InexactProblem::hasHessianProducts() {
  return distortion_.hessianNoise == 0 && distortion_.digits == 0 && clean_.hasHessianProducts();
}

void InexactProblem::hessianProduct(In x, double objectiveWeight, In weights, In v, Out product) {
  clean_.hessianProduct(x, objectiveWeight, weights, v, product);
  if (recorder_ != nullptr) recorder_->noteHessian();
}

}  // namespace ntrai
