#pragma once

#include "ntrai/state.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {

/// The verifier sees one point, and must take 1 for the unit of whatever is smaller. A run knows more: how far each
/// variable has ranged, and how steep f has been. This holds the residuals against those, which depend on neither
/// units nor origins.
class ProgressTest {
 public:
  explicit ProgressTest(const State& state)
      : n_(state.problem.variables()), m_(state.problem.constraints()), work_(6 * n_ + m_) {
    assign(state.point.x, start());
    note(state);
    assign(steepest(), firstSlopes());
  }

  /// Hears of each iterate.
  void note(const State& state) {
    const Point& point = state.point;
    const Out gradient = residuals();
    assign(point.gradient, gradient);
    state.problem.removeBarrierGradient(point.x, gradient);
    for (int j = 0; j < n_; ++j) {
      ranges()[j] = std::max(ranges()[j], std::abs(point.x[j] - start()[j]));
      steepest()[j] = std::max(steepest()[j], std::abs(gradient[j]));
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

  /// Whether each component r_j of the Lagrangian's gradient is small beside its terms and the steepest slope so far,
  /// or points at a bound that is near beside the variable's range. What those gaps cost in f must be small beside f,
  /// or beside what the other variables have changed it by.
  bool stationary(const State& state) {
    const Formulation& problem = state.problem;
    const Point& point = state.point;
    if (maxNorm(steepest()) == 0) return true;
    const In residual = balance(state);
    const In terms = scales();
    double cost = 0;
    changed_ = 0;
    for (int j = 0; j < n_; ++j) {
      const double gap = std::abs(point.x[j] - (residual[j] > 0 ? problem.lower : problem.upper)[j]);
      if (std::abs(residual[j]) <= part(state) * terms[j]) {
        changed_ += std::abs(firstSlopes()[j] * (point.x[j] - start()[j]));
      } else if (gap <= part(state) * ranges()[j] || costsNothing(state, residual[j], gap)) {
        cost += std::abs(residual[j]) * gap;
      } else {
        return false;
      }
    }
    return changed_ == 0 || cost <= part(state) * std::max(std::abs(point.objective), part(state) * changed_);
  }

  /// How much the variables that no bound holds have changed f by, as stationary() last estimated it.
  [[nodiscard]] double changed() const { return changed_; }

 private:
  static constexpr double kRounding = 8 * kEpsilon;

  /// As the verifier's cap.
  static double part(const State& state) {
    constexpr double kCap = 100;
    return kCap * state.tolerance;
  }

  /// An interior method leaves each inactive bound a multiplier of mu / gap. Closing that gap could gain only mu.
  static bool costsNothing(const State& state, double multiplier, double gap) {
    return std::abs(multiplier) * gap <= state.tolerance * std::abs(state.point.objective - state.point.barrier);
  }

  /// For each constraint, a change that is small beside its terms' change over the variables' ranges, or is a rounding
  /// error.
  Out negligible(const State& state) {
    const Point& point = state.point;
    const Out allowed = rows();
    for (int i = 0; i < m_; ++i) allowed[i] = kRounding * std::abs(point.constraints[i]);
    for (std::size_t k = 0; k < point.jacobian.size(); ++k) {
      const auto [row, column] = state.problem.jacobian[k];
      const double move = part(state) * ranges()[column] + kRounding * std::abs(point.x[column]);
      allowed[row] += std::abs(point.jacobian[k]) * move;
    }
    return allowed;
  }

  /// The Lagrangian's gradient, without the multipliers of inequalities that are not active. Also sets scales() to
  /// the largest of each component's terms, its steepest slope so far, and its change along its variable's range.
  In balance(const State& state) {
    const Formulation& problem = state.problem;
    const Point& point = state.point;
    const Out y = negligible(state);
    for (int i = 0; i < m_; ++i) {
      const double bound = (state.multipliers[i] > 0 ? problem.constraintUpper : problem.constraintLower)[i];
      const double gap = std::abs(point.constraints[i] - bound);
      const bool counts = problem.isEquality(i) || gap <= y[i] || costsNothing(state, state.multipliers[i], gap);
      y[i] = counts ? state.multipliers[i] : 0;
    }
    const Out terms = scales();
    assign(steepest(), terms);
    for (std::size_t k = 0; k < point.jacobian.size(); ++k) {
      const auto [row, column] = problem.jacobian[k];
      terms[column] = std::max(terms[column], std::abs(point.jacobian[k] * y[row]));
    }
    for (std::size_t k = 0; k < state.curvature.pattern.size(); ++k) {
      const auto [j, column] = state.curvature.pattern[k];
      if (j == column) terms[j] = std::max(terms[j], std::abs(state.curvature.values[k]) * ranges()[j]);
    }
    const Out residual = residuals();
    state.lagrangianGradient(y, residual);
    problem.removeBarrierGradient(point.x, residual);
    return residual;
  }

  Out block(int which) { return Out(work_).subspan(static_cast<std::size_t>(which) * n_, n_); }
  Out start() { return block(0); }
  Out firstSlopes() { return block(1); }
  Out ranges() { return block(2); }
  Out steepest() { return block(3); }  ///< the largest |df/dx_j| so far
  Out scales() { return block(5); }
  Out residuals() { return block(4); }
  Out rows() { return Out(work_).last(m_); }

  int n_;
  int m_;
  Vector work_;
  double changed_ = 0;
};

}  // namespace ntrai
