#include "framework/solver/own_scale.hpp"

#include "framework/solver/verifier.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {
namespace {

/// An own scale is only an estimate, so it is held to this multiple of the tolerance. A model whose quantities lie
/// within this factor of 1 is then judged by the first half of the definition alone.
constexpr double kLeeway = 100;

/// A bound that is not 0 gives its constraint a scale, however small, down to this part of the variables' sizes.
constexpr double kSmallestBound = 1e-8;

/// A start or range below this is a zero with a rounding error, or a guard against dividing by zero.
constexpr double kSmallestUnit = 1e-9;

/// The least unit that a variable takes from a constraint.
constexpr double kSmallestBorrowed = 1e-6;

/// A slope that has neither fallen since the start nor met a constraint may be small only because its variable's unit
/// is large: up to this.
constexpr double kLargestUnit = 1e6;

double beyond(double value, double lower, double upper) { return std::max({0.0, lower - value, value - upper}); }

/// a / b, where nothing over nothing is nothing.
double quotient(double a, double b) { return a == 0 ? 0 : a / b; }

}  // namespace

OwnScale::OwnScale(Problem& problem, double tolerance)
    : problem_(problem), structure_(problem.structure()), tolerance_(tolerance) {
  const int n = structure_.variables();
  workspace_ = {{startGradient_, n}, {sizes_, n},   {rowSizes_, structure_.constraints()}, {force_, n}, {terms_, n},
                {change_, n},        {rounding_, n}};
}

double OwnScale::start(int j) const { return project(structure_.start[j], structure_.lower[j], structure_.upper[j]); }

double OwnScale::nearestBound(const Evidence& point, int i) const {
  const double lower = structure_.constraintLower[i];
  const double upper = structure_.constraintUpper[i];
  return std::abs(point.constraints[i] - lower < upper - point.constraints[i] ? lower : upper);
}

/// A variable's size is max(1, |x|), with the 1 lowered where its start or range shows that its unit is smaller. One
/// that starts at 0 takes its unit from the constraints: a move by it changes none by more than its bound and other
/// terms.
void OwnScale::measureVariables(const Evidence& point) {
  const auto started = [&](int j) { return std::abs(start(j)) >= kSmallestUnit; };
  fill(sizes_, 1);
  for (int j = 0; j < structure_.variables(); ++j) {
    for (const double hint : {std::abs(start(j)), structure_.upper[j] - structure_.lower[j]}) {
      if (hint >= kSmallestUnit) sizes_[j] = std::min(sizes_[j], hint);
    }
  }
  for (int i = 0; i < structure_.constraints(); ++i) rowSizes_[i] = nearestBound(point, i);
  for (std::size_t k = 0; k < point.jacobian.size(); ++k) {
    const auto [row, column] = structure_.jacobian[k];
    if (started(column))
      rowSizes_[row] += std::abs(point.jacobian[k]) * std::max(sizes_[column], std::abs(point.x[column]));
  }
  for (std::size_t k = 0; k < point.jacobian.size(); ++k) {
    const auto [row, column] = structure_.jacobian[k];
    // Terms that vanish along with the violation, as in x y = 0, show no scale.
    if (started(column) || !(rowSizes_[row] > 2 * excessOf(point, row))) continue;
    sizes_[column] =
        std::min(sizes_[column], std::max(kSmallestBorrowed, rowSizes_[row] / std::abs(point.jacobian[k])));
  }
  for (std::size_t j = 0; j < sizes_.size(); ++j) sizes_[j] = std::max(sizes_[j], std::abs(point.x[j]));
  compareCoefficients(point);
}

/// A linear constraint with no constant, on variables that all start at 0, still shows how their units compare. On
/// entry, such a constraint has size 0.
void OwnScale::compareCoefficients(const Evidence& point) {
  bool any = false;
  for (std::size_t i = 0; i < structure_.linear.size(); ++i) {
    const bool silent = structure_.linear[i] && rowSizes_[i] == 0;
    rowSizes_[i] = silent ? 0 : kInfinity;
    any = any || silent;
  }
  if (!any) return;
  const Out before = terms_;
  assign(sizes_, before);
  for (std::size_t k = 0; k < point.jacobian.size(); ++k) {
    const auto [row, column] = structure_.jacobian[k];
    rowSizes_[row] += std::abs(point.jacobian[k]) * before[column];
  }
  for (std::size_t k = 0; k < point.jacobian.size(); ++k) {
    const auto [row, column] = structure_.jacobian[k];
    const double slope = std::abs(point.jacobian[k]);
    const double others = rowSizes_[row] - slope * before[column];
    if (others > 0)
      sizes_[column] =
          std::min(sizes_[column], std::max({kSmallestBorrowed, others / slope, std::abs(point.x[column])}));
  }
}

/// A constraint's size is that of its linearization's terms.
void OwnScale::measure(const Evidence& point) {
  measureVariables(point);
  fill(rowSizes_, 0);
  for (std::size_t k = 0; k < point.jacobian.size(); ++k) {
    const auto [row, column] = structure_.jacobian[k];
    if (!std::isfinite(point.jacobian[k])) continue;
    const double least = (nearestBound(point, row) == 0 ? 1 : kSmallestBound) * sizes_[column];
    rowSizes_[row] += std::abs(point.jacobian[k]) * std::max(std::abs(point.x[column]), least);
  }
  for (int i = 0; i < structure_.constraints(); ++i) rowSizes_[i] = std::max(rowSizes_[i], nearestBound(point, i));
}

double OwnScale::excessOf(const Evidence& point, int i) const {
  return beyond(point.constraints[i], structure_.constraintLower[i], structure_.constraintUpper[i]);
}

double OwnScale::violation(const Evidence& point) const {
  double largest = 0;
  for (int i = 0; i < structure_.constraints(); ++i) {
    if (rowSizes_[i] > 0) largest = std::max(largest, excessOf(point, i) / rowSizes_[i]);
  }
  for (int j = 0; j < structure_.variables(); ++j) {
    largest = std::max(largest, beyond(point.x[j], structure_.lower[j], structure_.upper[j]) / sizes_[j]);
  }
  return largest / kLeeway;
}

/// To the bound that the variable's force presses on.
double OwnScale::gapOf(const Evidence& point, int j) const {
  return std::abs(point.x[j] - ((force_[j] > 0) != structure_.maximize ? structure_.lower : structure_.upper)[j]);
}

bool OwnScale::held(const Evidence& point, int j) const {
  return structure_.lower[j] == structure_.upper[j] || gapOf(point, j) <= kLeeway * tolerance_ * sizes_[j];
}

void OwnScale::weigh(const Evidence& point) {
  assign(point.gradient, force_);
  subtractForces(structure_, point.jacobian, point.y, force_);
  for (std::size_t j = 0; j < terms_.size(); ++j) terms_[j] = std::abs(point.gradient[j]);
  for (std::size_t k = 0; k < point.jacobian.size(); ++k) {
    const auto [row, column] = structure_.jacobian[k];
    if (point.y[row] != 0) terms_[column] += std::abs(point.jacobian[k] * point.y[row]);
  }
}

double OwnScale::worst(const Evidence& point) const {
  double scale = 0;  // of the objective, by the variables that no bound holds
  for (int j = 0; j < structure_.variables(); ++j) {
    if (held(point, j)) continue;
    scale = std::max(scale, terms_[j] * std::abs(point.x[j]));
    if (knowsStart_) scale = std::max(scale, std::min(1.0, std::abs(startGradient_[j]) * sizes_[j]));
  }
  // A force is excused if its bound holds it, or if giving way to it would gain next to nothing.
  const auto excused = [&](double force, double gap, double own, double farthest) {
    const double atBound = std::max(quotient(gap, own), force * gap / std::max(1.0, std::abs(point.objective)));
    return std::min(atBound / kLeeway, quotient(force * std::min(gap, farthest), scale));
  };
  double largest = 0;
  for (int j = 0; j < structure_.variables(); ++j) {
    const double force = std::abs(force_[j]);
    if (force == 0 || structure_.lower[j] == structure_.upper[j]) continue;
    const double balanced = force / (kLeeway * terms_[j] + change_[j] / tolerance_);
    const double slope = std::abs(point.gradient[j]);
    const bool unrelieved =
        slope > 0 && force >= 0.5 * slope && (!knowsStart_ || kLeeway * slope >= std::abs(startGradient_[j]));
    const double farthest = (unrelieved ? kLargestUnit : 1) * std::max(1.0, std::abs(point.x[j]));
    largest = std::max(largest, std::min(balanced, excused(force, gapOf(point, j), sizes_[j], farthest)));
  }
  for (int i = 0; i < structure_.constraints(); ++i) {
    const double lower = structure_.constraintLower[i];
    const double upper = structure_.constraintUpper[i];
    if (point.y[i] == 0 || lower == upper) continue;
    const double bound = (point.y[i] > 0) != structure_.maximize ? lower : upper;
    const double gap = std::abs(point.constraints[i] - bound);
    largest = std::max(largest, excused(std::abs(point.y[i]), gap, rowSizes_[i], std::isinf(gap) ? rowSizes_[i] : gap));
  }
  return largest;
}

double OwnScale::optimality(const Evidence& point) {
  fill(change_, 0);
  // Where no constraint holds the objective back, multipliers that should be 0 are noise without a scale.
  const auto withOrWithoutMultipliers = [&] {
    weigh(point);
    const double with = worst(point);
    if (with <= tolerance_ || maxNorm(point.y) == 0) return with;
    const Vector zeros(point.y.size());
    Evidence bare = point;
    bare.y = zeros;
    weigh(bare);
    return std::min(with, worst(bare));
  };
  double measure = withOrWithoutMultipliers();
  if (measure > tolerance_ && !knowsStart_) {
    computeStartGradient();
    measure = withOrWithoutMultipliers();
  }
  if (measure <= tolerance_) return measure;
  weigh(point);
  probe(point, false, change_);
  return worst(point);
}

In OwnScale::roundingError(const Evidence& point) {
  fill(rounding_, 0);
  probe(point, true, rounding_);
  return rounding_;
}

void OwnScale::offerStartGradient(In x, In gradient) {
  for (int j = 0; j < structure_.variables(); ++j) {
    if (x[j] != start(j)) return;
  }
  knowsStart_ = true;
  for (std::size_t j = 0; j < gradient.size(); ++j) startGradient_[j] = std::isfinite(gradient[j]) ? gradient[j] : 1;
}

void OwnScale::computeStartGradient() {
  Vector x(structure_.variables());
  for (int j = 0; j < structure_.variables(); ++j) x[j] = start(j);
  Vector gradient(x.size());
  Vector jacobian(structure_.jacobian.size());
  problem_.gradients(x, gradient, jacobian);
  ++gradients_;
  offerStartGradient(x, gradient);
}

/// Raises `change` to how much r varies when x moves by the leeway; or, for `rounding`, how much grad f does when x
/// moves by a few units in its last place. The latter is taken over a far longer move and scaled down, so that the jump
/// at a kink cannot pass for rounding.
void OwnScale::probe(const Evidence& point, bool rounding, Out change) {
  constexpr double kRoundingMove = 1e-6;
  constexpr double kLastPlaces = 8;
  constexpr double kLongestMove = 0.01;
  const double move = rounding ? kRoundingMove : std::min(kLeeway * tolerance_, kLongestMove);
  const double weight = rounding ? kLastPlaces * kEpsilon / kRoundingMove : 1;
  Out x;
  Out found;
  Out jacobian;
  const Workspace workspace{{x, point.x.size()}, {found, point.x.size()}, {jacobian, structure_.jacobian.size()}};
  // Two directions that share no symmetry with any model, lest the terms of a component cancel.
  for (const double irrational : {0.6180339887498949, 0.41421356237309503}) {
    for (int j = 0; j < structure_.variables(); ++j) {
      const double fraction = std::fmod(irrational * (j + 1), 1.0);
      const double part = fraction < 0.5 ? fraction - 1 : fraction;
      const double own = rounding ? std::abs(point.x[j]) : sizes_[j];
      x[j] = project(point.x[j] + part * move * own, structure_.lower[j], structure_.upper[j]);
    }
    problem_.gradients(x, found, jacobian);
    ++gradients_;
    if (!rounding) subtractForces(structure_, jacobian, point.y, found);
    for (std::size_t j = 0; j < x.size(); ++j) {
      const double difference = std::abs(found[j] - (rounding ? point.gradient[j] : force_[j]));
      if (std::isfinite(difference)) change[j] = std::max(change[j], weight * difference);
    }
  }
}

}  // namespace ntrai
