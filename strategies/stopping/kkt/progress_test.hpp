#pragma once

#include "ntrai/state.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {

/// The verifier sees one point, and must take 1 for the unit of whatever is smaller. A run sees more: how far each
/// variable, constraint and derivative has ranged. This holds the residuals against those ranges, which depend on
/// neither units nor origins.
class ProgressTest {
 public:
  explicit ProgressTest(const State& state)
      : n_(state.problem.variables()), m_(state.problem.constraints()), work_(4 * (n_ + m_)) {
    assign(state.point.x, first().first(n_));
  }

  /// Hears of each iterate.
  void note(const State& state) {
    const Point& point = state.point;
    const Out start = first();
    const Out range = ranges();
    const Out steepest = slopes();
    for (int j = 0; j < n_; ++j) {
      range[j] = std::max(range[j], std::abs(point.x[j] - start[j]));
      steepest[j] = std::max(steepest[j], std::abs(point.gradient[j]));
    }
  }

  /// Whether each violation is negligible.
  bool feasible(const State& state) {
    const In allowed = negligible(state);
    for (int i = 0; i < m_; ++i) {
      if (std::abs(state.problem.excess(i, state.point.constraints[i])) > allowed[i]) return false;
    }
    return true;
  }

  /// Whether each component r_j of the Lagrangian's gradient is small beside the largest term that it has had, or
  /// points at a bound that is near beside the variable's range. What those gaps cost in f must be small beside f, or
  /// beside what the other variables have changed it by.
  bool stationary(const State& state) {
    const Formulation& problem = state.problem;
    const Point& point = state.point;
    const In range = ranges();
    const In residual = balance(state);
    const In steepest = slopes();
    double cost = 0;
    double changed = 0;
    for (int j = 0; j < n_; ++j) {
      const double gap = std::abs(point.x[j] - (residual[j] > 0 ? problem.lower : problem.upper)[j]);
      if (std::abs(residual[j]) <= part(state) * steepest[j]) {
        changed += steepest[j] * range[j];
      } else if (gap <= part(state) * range[j]) {
        cost += std::abs(residual[j]) * gap;
      } else {
        return false;
      }
    }
    return changed == 0 || cost <= part(state) * std::max(std::abs(point.objective), part(state) * changed);
  }

 private:
  static constexpr double kRounding = 8 * kEpsilon;

  /// As the verifier's cap.
  static double part(const State& state) {
    constexpr double kCap = 100;
    return kCap * state.tolerance;
  }

  /// For each constraint, a change that is small beside the range of its terms, or is a rounding error.
  Out negligible(const State& state) {
    const Point& point = state.point;
    const Out allowed = scratch().last(m_);
    const In range = ranges();
    for (int i = 0; i < m_; ++i) allowed[i] = kRounding * std::abs(point.constraints[i]);
    for (std::size_t k = 0; k < point.jacobian.size(); ++k) {
      const auto [row, column] = state.problem.jacobian[k];
      const double move = part(state) * range[column] + kRounding * std::abs(point.x[column]);
      allowed[row] += std::abs(point.jacobian[k]) * move;
    }
    return allowed;
  }

  /// The Lagrangian's gradient, without the multipliers of inequalities that are not active. Also brings slopes() up
  /// to date with its terms, and with its change over each variable's range.
  In balance(const State& state) {
    const Formulation& problem = state.problem;
    const Point& point = state.point;
    const Out y = negligible(state);
    for (int i = 0; i < m_; ++i) {
      const double bound = (state.multipliers[i] > 0 ? problem.constraintUpper : problem.constraintLower)[i];
      y[i] = problem.isEquality(i) || std::abs(point.constraints[i] - bound) <= y[i] ? state.multipliers[i] : 0;
    }
    const Out steepest = slopes();
    for (std::size_t k = 0; k < point.jacobian.size(); ++k) {
      const auto [row, column] = problem.jacobian[k];
      steepest[column] = std::max(steepest[column], std::abs(point.jacobian[k] * y[row]));
    }
    for (std::size_t k = 0; k < state.curvature.pattern.size(); ++k) {
      const auto [j, column] = state.curvature.pattern[k];
      if (j == column) steepest[j] = std::max(steepest[j], std::abs(state.curvature.values[k]) * ranges()[j]);
    }
    const Out residual = scratch().first(n_);
    state.lagrangianGradient(y, residual);
    if (problem.barrier > 0) problem.addBarrierGradient(point.x, -problem.barrier, residual);
    return residual;
  }

  // Each holds the variables, and then the constraints.
  Out quarter(std::size_t which) { return Out(work_).subspan(which * (n_ + m_), n_ + m_); }
  Out first() { return quarter(0); }
  Out ranges() { return quarter(1); }
  Out slopes() { return quarter(2); }
  Out scratch() { return quarter(3); }

  int n_;
  int m_;
  Vector work_;
};

}  // namespace ntrai
