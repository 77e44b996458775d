#pragma once

#include "ntrai/slots.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {

/// Finds that the violation is stationary above the tolerance.
class InfeasibilityTest {
 public:
  explicit InfeasibilityTest(const State& state)
      : slopes_(state.problem.variables()), terms_(slopes_), rows_(state.problem.constraints()) {}

  /// At several iterates in a row, none of them on its way down from a saddle.
  bool holds(const State& state, const Trial& last) {
    constexpr int kLeastSteps = 3;
    constexpr double kUnchanged = 0.999;
    constexpr double kGoodAgreement = 0.75;
    const double now = state.violation > state.tolerance ? state.infeasibility(state.point.constraints) : 0;
    const bool leavesSaddle = last.negativeCurvature && !last.interior && last.agreement > kGoodAgreement;
    const bool flat = now > 0 && !leavesSaddle && now >= kUnchanged * state.infeasibility(state.previous.constraints) &&
                      isStationary(state, now) && !curvesDown(state);
    flatSteps_ = flat ? flatSteps_ + 1 : 0;
    return flatSteps_ >= kLeastSteps;
  }

 private:
  /// The violation is stationary in the norm in which the merit measures it: J'w = 0, with w = v for a quadratic
  /// penalty, and w in proportion to the multipliers for one with a cap, such as l1.
  bool isStationary(const State& state, double violation) {
    constexpr double kLeastWeighted = 0.1;  // of violation^2: w must rest on constraints that are violated
    const Formulation& problem = state.problem;
    const In constraints = state.point.constraints;
    if (isRounding(state)) return false;
    for (int i = 0; i < problem.constraints(); ++i) rows_[i] = problem.excess(i, constraints[i]);
    if (balances(state, violation)) return true;
    const In y = state.multipliers;
    if (ownModel(state).cap == kInfinity || maxNorm(y) == 0) return false;
    assignScaled(violation / maxNorm(y), y, rows_);
    double weighted = 0;
    for (int i = 0; i < problem.constraints(); ++i) {
      const double bound = (y[i] > 0 ? problem.constraintUpper : problem.constraintLower)[i];
      if (std::isfinite(bound)) weighted += rows_[i] * (constraints[i] - bound);
    }
    return weighted >= kLeastWeighted * violation * violation && balances(state, violation);
  }

  /// Whether J'w = 0 for w = rows_. Each component is held against its own terms and against |v|^2, so that the factors
  /// which a far start gave the constraints do not decide.
  bool balances(const State& state, double violation) {
    constexpr double kPart = 1e-3;
    const Formulation& problem = state.problem;
    const Point& point = state.point;
    fill(slopes_, 0);
    problem.addTransposedProduct(point, rows_, slopes_);
    fill(terms_, 0);
    for (std::size_t k = 0; k < problem.jacobian.size(); ++k)
      terms_[problem.jacobian[k].column] += std::abs(point.jacobian[k] * rows_[problem.jacobian[k].row]);
    for (int j = 0; j < problem.variables(); ++j) {
      const double slope = std::abs(slopes_[j]);
      const double size = std::max(1.0, std::abs(point.x[j]));
      const double gap = std::abs(point.x[j] - (slopes_[j] > 0 ? problem.lower : problem.upper)[j]);
      const double scale = terms_[j] * size + violation * std::min(1.0, violation);
      // A bound holds the variable only if the way there would take next to nothing off |v|^2.
      const bool held = slope * gap <= std::min(state.tolerance * scale, kPart * violation * violation);
      if (!held && slope * size > state.tolerance * scale) return false;
    }
    return true;
  }

  /// Whether x is so large that rounding explains each violation.
  bool isRounding(const State& state) {
    constexpr double kLastPlaces = 8 * kEpsilon;
    const Formulation& problem = state.problem;
    for (int i = 0; i < problem.constraints(); ++i) rows_[i] = std::abs(state.point.constraints[i]);
    for (std::size_t k = 0; k < problem.jacobian.size(); ++k) {
      const auto [row, column] = problem.jacobian[k];
      rows_[row] += std::abs(state.point.jacobian[k] * state.point.x[column]);
    }
    for (int i = 0; i < problem.constraints(); ++i) {
      const double excess = std::abs(problem.excess(i, state.point.constraints[i]));
      if (excess > kLastPlaces * rows_[i] && excess > state.tolerance * state.tolerance) return false;
    }
    return true;
  }

  /// Whether the merit curves down along a variable that no bound holds. That does not depend on the variable's unit,
  /// which may be too large for a step to have found the way down yet.
  bool curvesDown(const State& state) {
    const Formulation& problem = state.problem;
    const Point& point = state.point;
    const Curvature& curvature = state.curvature;
    if (!curvature.terms.empty()) return false;
    assign(state.region.curvature, terms_);
    for (std::size_t k = 0; k < problem.jacobian.size(); ++k) {
      terms_[problem.jacobian[k].column] += state.merit.penalty * point.jacobian[k] * point.jacobian[k];
    }
    for (std::size_t k = 0; k < curvature.pattern.size(); ++k) {
      const auto [j, column] = curvature.pattern[k];
      const bool free = point.x[j] > problem.lower[j] && point.x[j] < problem.upper[j];
      if (j == column && free && terms_[j] + curvature.values[k] < 0) return true;
    }
    return false;
  }

  Vector slopes_;
  Vector terms_;
  Vector rows_;
  int flatSteps_ = 0;
};

}  // namespace ntrai
