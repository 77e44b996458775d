#include "framework/solver/verifier.hpp"

#include <array>
#include <utility>

#include "framework/text/number.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {
namespace {

std::optional<std::string> crossed(const std::string& what, double lower, double upper) {
  if (lower <= upper && lower != kInfinity && upper != -kInfinity) return std::nullopt;
  return what + " has the lower bound " + formatNumber(lower) + " and the upper bound " + formatNumber(upper) +
         ", so no value fits: correct the bounds";
}

}  // namespace

std::string_view name(Status status) {
  static constexpr std::array<std::string_view, 12> kNames{
      "optimal",          "infeasible",    "unbounded", "iteration_limit", "time_limit",   "stalled",
      "evaluation_error", "invalid_model", "refused",   "crashed",         "memory_limit", "stopped"};
  return kNames.at(static_cast<std::size_t>(status));
}

double relativeViolation(double value, double lower, double upper) {
  if (!std::isfinite(value)) return kInfinity;
  if (value < lower) return (lower - value) / std::max(1.0, std::abs(lower));
  if (value > upper) return (value - upper) / std::max(1.0, std::abs(upper));
  return 0;
}

void subtractForces(const Structure& structure, In jacobian, In y, Out force) {
  for (std::size_t k = 0; k < jacobian.size(); ++k) {
    const auto [row, column] = structure.jacobian[k];
    if (y[row] != 0) force[column] -= jacobian[k] * y[row];
  }
}

namespace {

/// Against the bounds and the whole gradient. Each variable's force is first reduced by its `rounding`, if given.
Residuals measureCoarsely(const Structure& structure, const Evidence& point, In force, In rounding) {
  const double sense = structure.maximize ? -1 : 1;
  double size = 1;
  for (const double component : point.gradient) {
    if (std::isfinite(component)) size = std::max(size, std::abs(component));
  }
  Residuals residuals{0, 0};
  const auto account = [&](double value, double lower, double upper, double pressure) {
    residuals.violation = std::max(residuals.violation, relativeViolation(value, lower, upper));
    // A fixed variable is a constant: a derivative with respect to it need not exist.
    if (lower == upper) return;
    const double error = std::isfinite(pressure) ? complementarity(value, lower, upper, sense * pressure) : kInfinity;
    residuals.optimality = std::max(residuals.optimality, error / size);
  };
  for (int j = 0; j < structure.variables(); ++j) {
    const double noise = rounding.empty() ? 0 : project(force[j], -rounding[j], rounding[j]);
    account(point.x[j], structure.lower[j], structure.upper[j], force[j] - noise);
  }
  for (int i = 0; i < structure.constraints(); ++i) {
    account(point.constraints[i], structure.constraintLower[i], structure.constraintUpper[i], point.y[i]);
  }
  if (!std::isfinite(point.objective) || !allFinite(point.y)) residuals.optimality = kInfinity;
  return residuals;
}

}  // namespace

Judgement judge(const Structure& structure, const Evidence& point, In force, double tolerance, OwnScale& ownScale) {
  Residuals residuals = measureCoarsely(structure, point, force, {});
  if (residuals.violation <= tolerance && residuals.optimality > tolerance && residuals.optimality < kInfinity) {
    residuals = measureCoarsely(structure, point, force, ownScale.roundingError(point));
  }
  if (!residuals.within(tolerance)) return {residuals};
  ownScale.measure(point);
  residuals.violation = std::max(residuals.violation, ownScale.violation(point));
  residuals.optimality = std::max(residuals.optimality, ownScale.optimality(point));
  return {residuals, !residuals.within(tolerance)};
}

void verify(Problem& problem, double tolerance, Result& result) {
  const Structure& structure = problem.structure();
  Judgement judgement;
  const Residuals& residuals = judgement.residuals;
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
    subtractForces(structure, jacobian, result.y, result.z);
    OwnScale ownScale(problem, tolerance);
    judgement = judge(structure, {result.x, result.y, result.objective, constraints, gradient, jacobian}, result.z,
                      tolerance, ownScale);
    result.violation = residuals.violation;
    result.optimality = residuals.optimality;
  }
  result.coarse = judgement.coarse;
  if (residuals.within(tolerance)) {
    if (result.status != Status::kOptimal) result.reason = "the point meets the tolerance, although " + result.reason;
    result.status = Status::kOptimal;
  } else if (result.status == Status::kOptimal) {
    result.status = Status::kStalled;
    result.reason += ", but the verifier finds that the point misses the tolerance";
    if (result.coarse) result.reason += " at the scale of one of its variables or constraints";
  }
}

std::optional<std::string> defect(const Problem& problem) {
  const Structure& s = problem.structure();
  const std::size_t n = s.start.size();
  const std::size_t m = s.constraintLower.size();
  const auto fits = [&](std::size_t size) { return size == 0 || size == m; };
  if (s.lower.size() != n || s.upper.size() != n || s.constraintUpper.size() != m || !fits(s.linear.size()) ||
      !fits(s.startMultipliers.size())) {
    return "the sizes in the problem's Structure disagree: give a start and two bounds for each variable, and two "
           "bounds for each constraint";
  }
  if (!withinMatrix(s.jacobian, s.constraints(), s.variables())) {
    return "an entry of the Jacobian lies outside the matrix or is listed twice: count rows and columns from 0";
  }
  for (int j = 0; j < s.variables(); ++j) {
    if (!std::isfinite(s.start[j])) return "variable " + problem.variableName(j) + " needs a finite start";
    if (crossed("", s.lower[j], s.upper[j]))
      return crossed("variable " + problem.variableName(j), s.lower[j], s.upper[j]);
  }
  for (int i = 0; i < s.constraints(); ++i) {
    if (crossed("", s.constraintLower[i], s.constraintUpper[i])) {
      return crossed("constraint " + problem.constraintName(i), s.constraintLower[i], s.constraintUpper[i]);
    }
  }
  return std::nullopt;
}

bool withinMatrix(const std::vector<Entry>& pattern, int rows, int columns) {
  const auto before = [](const Entry& a, const Entry& b) {
    return std::pair(a.row, a.column) < std::pair(b.row, b.column);
  };
  bool ascending = true;
  for (std::size_t k = 0; k < pattern.size(); ++k) {
    const auto [row, column] = pattern[k];
    if (row < 0 || row >= rows || column < 0 || column >= columns) return false;
    ascending = ascending && (k == 0 || before(pattern[k - 1], pattern[k]));
  }
  if (ascending) return true;
  // Chains each row's entries, so that a repeat shows in linear time.
  std::vector<int> last(rows, -1);
  std::vector<int> earlier(pattern.size());
  for (std::size_t k = 0; k < pattern.size(); ++k)
    earlier[k] = std::exchange(last[pattern[k].row], static_cast<int>(k));
  std::vector<int> seenIn(columns, -1);
  for (int row = 0; row < rows; ++row) {
    for (int k = last[row]; k >= 0; k = earlier[k]) {
      if (std::exchange(seenIn[pattern[k].column], row) == row) return false;
    }
  }
  return true;
}

}  // namespace ntrai
