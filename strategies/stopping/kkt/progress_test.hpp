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

  /// Whether each violation is small beside the range of its constraint's terms, or is a rounding error.
  bool feasible(const State& state) {
    const Formulation& problem = state.problem;
    const Point& point = state.point;
    const Out allowed = scratch().last(m_);
    const In range = ranges();
    for (int i = 0; i < m_; ++i) allowed[i] = kRounding * std::abs(point.constraints[i]);
    for (std::size_t k = 0; k < problem.jacobian.size(); ++k) {
      const auto [row, column] = problem.jacobian[k];
      allowed[row] += std::abs(point.jacobian[k]) * (part(state) * range[column] + kRounding * std::abs(point.x[column]));
    }
    for (int i = 0; i < m_; ++i) {
      if (std::abs(problem.excess(i, point.constraints[i])) > allowed[i]) return false;
    }
    return true;
  }

  /// Whether each component of the Lagrangian's gradient is small beside its own terms and the steepest slope that f
  /// has had, or points at a bound that is near beside the variable's range.
  bool stationary(const State& state) {
    const Formulation& problem = state.problem;
    const Point& point = state.point;
    const Out residual = scratch().first(n_);
    const Out steepest = slopes();
    for (std::size_t k = 0; k < problem.jacobian.size(); ++k) {
      const auto [row, column] = problem.jacobian[k];
      steepest[column] = std::max(steepest[column], std::abs(point.jacobian[k] * state.multipliers[row]));
    }
    state.lagrangianGradient(state.multipliers, residual);
    if (problem.barrier > 0) problem.addBarrierGradient(point.x, -problem.barrier, residual);
    const In range = ranges();
    for (int j = 0; j < n_; ++j) {
      const double gap = std::abs(point.x[j] - (residual[j] > 0 ? problem.lower : problem.upper)[j]);
      if (std::abs(residual[j]) > part(state) * steepest[j] && gap > part(state) * range[j]) return false;
    }
    return true;
  }

 private:
  static constexpr double kRounding = 8 * kEpsilon;

  /// As the verifier's cap.
  static double part(const State& state) {
    constexpr double kCap = 100;
    return kCap * state.tolerance;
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
