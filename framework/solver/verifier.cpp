#include "framework/solver/verifier.hpp"

#include <array>
#include <utility>

#include "ntrai/strategy/vectors.hpp"

namespace ntrai {
namespace {

/// No residual may exceed this multiple of the tolerance, however large its relative scale. At the default tolerance
/// that is 1e-4, as Ipopt's caps on the violation and on complementarity are.
constexpr double kCap = 100;

/// The relative error that rounding alone may leave in x.
constexpr double kLastPlaces = 8 * kEpsilon;

/// The relative move over which G is measured. It is far longer than rounding, so that the jump of a derivative at a
/// kink cannot pass for a rounding error.
constexpr double kProbe = 1e-6;

double sizeOf(double x) { return std::max(1.0, std::abs(x)); }

/// Each variable moves in proportion to itself, as its rounding error is. Along a ray of descent from the origin r does
/// not change, so however far out x lies, a probe in this direction never takes its slope for rounding.
double outward(int /*j*/, double x) { return x / sizeOf(x); }

/// A direction that shares no symmetry with any model, such as that of (x - y)^2.
double scattered(int j, double /*x*/) { return std::sin(j + 1); }

double lessRounding(double amount, double size) { return std::max(0.0, amount - kLastPlaces * size); }

}  // namespace

std::string_view name(Status status) {
  static constexpr std::array<std::string_view, 13> kNames{
      "optimal",      "infeasible",       "unbounded",       "iteration_limit", "time_limit",
      "stalled",      "evaluation_error", "invalid_model",   "refused",         "crashed",
      "memory_limit", "stopped",          "evaluation_limit"};
  return kNames.at(static_cast<std::size_t>(status));
}

Terms Terms::ofVariable(double x) { return {std::abs(x), sizeOf(x)}; }

void measureTerms(const Structure& structure, In x, In jacobian, std::vector<Terms>& terms) {
  terms.assign(structure.constraintLower.size(), {});
  for (std::size_t k = 0; k < jacobian.size(); ++k) {
    const auto [row, column] = structure.jacobian[k];
    if (!std::isfinite(jacobian[k])) continue;
    terms[row].atPoint += std::abs(jacobian[k] * x[column]);
    terms[row].atSize += std::abs(jacobian[k]) * sizeOf(x[column]);
  }
}

double relativeViolation(double value, double lower, double upper) {
  if (!std::isfinite(value)) return kInfinity;
  if (value < lower) return (lower - value) / sizeOf(lower);
  if (value > upper) return (value - upper) / sizeOf(upper);
  return 0;
}

double violationOf(double value, double lower, double upper, Terms terms) {
  const double relative = relativeViolation(value, lower, upper);
  if (relative == 0 || relative == kInfinity) return relative;
  const double bound = value < lower ? lower : upper;
  // Beside a bound of 0 the terms may vanish along with the violation, as in x y = 0, so they show no scale.
  const double scale = bound == 0 ? terms.atSize : std::abs(bound) + terms.atPoint;
  const double excess = lessRounding(std::abs(value - bound), terms.atSize);
  return excess == 0 ? relative : std::max(relative, excess / (kCap * std::min(1.0, scale)));
}

void subtractMultiplied(const Structure& structure, In jacobian, In y, Out residual) {
  for (std::size_t k = 0; k < jacobian.size(); ++k) {
    const auto [row, column] = structure.jacobian[k];
    if (y[row] != 0) residual[column] -= jacobian[k] * y[row];
  }
}

Verifier::Verifier(Problem& problem, double tolerance)
    : problem_(problem), structure_(problem.structure()), tolerance_(tolerance), terms_(structure_.constraints()) {
  const int n = structure_.variables();
  workspace_ = {{y_, structure_.constraints()}, {residual_, n}, {balanced_, n}, {slopes_, n}, {rounding_, n}};
}

double Verifier::violation(const Evidence& point) {
  const Structure& s = structure_;
  measureTerms(s, point.x, point.jacobian, terms_);
  double largest = 0;
  for (int i = 0; i < s.constraints(); ++i) {
    largest =
        std::max(largest, violationOf(point.constraints[i], s.constraintLower[i], s.constraintUpper[i], terms_[i]));
  }
  for (int j = 0; j < s.variables(); ++j) {
    largest = std::max(largest, violationOf(point.x[j], s.lower[j], s.upper[j], Terms::ofVariable(point.x[j])));
  }
  return largest;
}

Judgement Verifier::judge(const Evidence& point) {
  const Structure& s = structure_;
  const double violated = violation(point);
  if (!std::isfinite(point.objective) || !allFinite(point.y)) return {{violated, kInfinity}};

  // Where f is level, y = 0 is the exact multiplier, and any other is noise that no scale could judge.
  assignScaled(maxNorm(point.gradient) > 0 ? 1 : 0, point.y, y_);
  assign(point.gradient, residual_);
  subtractMultiplied(s, point.jacobian, y_, residual_);
  for (int j = 0; j < s.variables(); ++j) balanced_[j] = slopes_[j] = std::abs(point.gradient[j]);
  for (std::size_t k = 0; k < point.jacobian.size(); ++k) {
    const auto [row, column] = s.jacobian[k];
    if (y_[row] != 0) balanced_[column] += std::abs(point.jacobian[k] * y_[row]);
  }

  double relative = largestOf(point.constraints.size(), [&](std::size_t i) {
    return relativeViolation(point.constraints[i], s.constraintLower[i], s.constraintUpper[i]);
  });
  for (int j = 0; j < s.variables(); ++j)
    relative = std::max(relative, relativeViolation(point.x[j], s.lower[j], s.upper[j]));
  assign(slopes_, rounding_);
  Optimality found = optimality(point);
  // A probe can only lower the measure, so it is made only where it may change the verdict.
  bool scaled = false;
  bool rounded = false;
  while (relative <= tolerance_ && std::max(found.relative, found.strict) > tolerance_ && found.relative < kInfinity) {
    if (found.relative <= tolerance_ && !std::exchange(scaled, true)) {
      addCurvature(point, scattered, slopes_);
    } else if (!std::exchange(rounded, true)) {
      addCurvature(point, outward, rounding_);
    } else {
      break;
    }
    found = optimality(point);
  }
  const Residuals residuals{violated, std::max(found.relative, found.strict)};
  return {residuals, Residuals{relative, found.relative}.within(tolerance_) && !residuals.within(tolerance_)};
}

/// slopes_j += |r_j(x') - r_j(x)| / t, where x' is x + t u X projected on the bounds.
void Verifier::addCurvature(const Evidence& point, double (*direction)(int, double), Out slopes) {
  const Structure& s = structure_;
  Out x;
  Out moved;
  Out jacobian;
  const Workspace workspace{{x, point.x.size()}, {moved, point.x.size()}, {jacobian, s.jacobian.size()}};
  for (int j = 0; j < s.variables(); ++j) {
    const double move = kProbe * direction(j, point.x[j]) * sizeOf(point.x[j]);
    x[j] = project(point.x[j] + move, s.lower[j], s.upper[j]);
  }
  problem_.gradients(x, moved, jacobian);
  ++gradients_;
  subtractMultiplied(s, jacobian, y_, moved);
  for (int j = 0; j < s.variables(); ++j) {
    const double change = std::abs(moved[j] - residual_[j]) / kProbe;
    if (std::isfinite(change)) slopes[j] += change;
  }
}

Verifier::Optimality Verifier::optimality(const Evidence& point) const {
  const Structure& s = structure_;
  const double sense = s.maximize ? -1 : 1;
  double steepest = 1;  // s
  double largest = 0;   // of the residuals, before they are divided by that
  double capped = 0;
  double error = 0;      // E
  double variation = 0;  // of f, over a move of X
  for (int j = 0; j < s.variables(); ++j) {
    if (std::isfinite(point.gradient[j])) steepest = std::max(steepest, std::abs(point.gradient[j]));
    // A fixed variable is a constant: a derivative with respect to it need not exist.
    if (s.lower[j] == s.upper[j]) continue;
    if (!std::isfinite(residual_[j])) return {kInfinity, kInfinity};
    const double size = sizeOf(point.x[j]);
    // Multipliers so large that the gradient is lost in the rounding of r prove nothing.
    const double residual = lessRounding(std::abs(residual_[j]) + kEpsilon * balanced_[j], rounding_[j]);
    const double gap = lessRounding(gapOf(point.x[j], s.lower[j], s.upper[j], sense * residual_[j]), size);
    largest = std::max(largest, residual * std::min(1.0, gap));
    capped = std::max(capped, residual * std::min(1.0, gap) / sizeOf(balanced_[j]));
    error += residual * std::min(size, gap);
    variation += slopes_[j] * size;
  }
  for (int i = 0; i < s.constraints(); ++i) {
    if (y_[i] == 0) continue;
    const double lower = s.constraintLower[i];
    const double upper = s.constraintUpper[i];
    const double gap = lessRounding(gapOf(point.constraints[i], lower, upper, sense * y_[i]), terms_[i].atSize);
    if (lower != upper) largest = std::max(largest, std::abs(y_[i]) * std::min(1.0, gap));
    error += std::abs(y_[i]) * std::min(terms_[i].atSize, gap);
  }
  // F. Its last term ends the descent of a function that only tends to 0, such as exp(-x).
  const double scale = std::max({std::abs(point.objective), std::min(1.0, variation), tolerance_ * tolerance_});
  return {largest / steepest, std::max(capped, error / scale) / kCap};
}

void enter(const Judgement& judgement, double tolerance, Result& result) {
  const Residuals& residuals = judgement.residuals;
  if (!result.x.empty() || residuals.violation < kInfinity) {
    result.violation = residuals.violation;
    result.optimality = residuals.optimality;
  }
  result.coarse = judgement.coarse && !residuals.within(tolerance);
  if (result.status == Status::kCrashed) return;  // which must not go unnoticed, even at a solution
  if (residuals.within(tolerance)) {
    if (result.status != Status::kOptimal) result.reason = "the point meets the tolerance, although " + result.reason;
    result.status = Status::kOptimal;
  } else if (result.status == Status::kOptimal) {
    result.status = Status::kStalled;
    result.reason += ", but the verifier finds that the point misses the tolerance";
    if (result.coarse) result.reason += " in an absolute cap or in the estimated error of the objective";
  }
}

void verify(Problem& problem, double tolerance, Result& result) {
  const Structure& structure = problem.structure();
  Judgement judgement;
  if (result.x.size() == structure.start.size()) {
    result.y.resize(structure.constraints());
    Out constraints;
    Out gradient;
    Out jacobian;
    const Workspace workspace{{constraints, structure.constraints()},
                              {gradient, structure.variables()},
                              {jacobian, structure.jacobian.size()}};
    result.objective = problem.values(result.x, constraints);
    problem.gradients(result.x, gradient, jacobian);
    result.z.assign(gradient.begin(), gradient.end());
    subtractMultiplied(structure, jacobian, result.y, result.z);
    judgement =
        Verifier(problem, tolerance).judge({result.x, result.y, result.objective, constraints, gradient, jacobian});
  }
  enter(judgement, tolerance, result);
}

}  // namespace ntrai
