#pragma once

#include "ntrai/strategy/kkt_system.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {

/// The y that minimizes |grad f + J'y| over the variables that are off their bounds.
class LeastSquaresMultipliers {
 public:
  void resize(const Formulation& problem) { work_.resize(problem.variables() + problem.constraints()); }

  /// Replaces the state's estimate, unless the fit exceeds `limit`. Of the inequalities it takes those for which
  /// `sign(i)` is not 0, and keeps only multipliers of that sign.
  template <class Sign>
  void fit(State& state, const Sign& sign, double regularization, double limit) {
    const Formulation& problem = state.problem;
    const int n = problem.variables();
    for (int j = 0; j < n; ++j) {
      work_[j] = state.point.x[j] == problem.lower[j] || state.point.x[j] == problem.upper[j] ? kInfinity : 1;
    }
    // In a damped region no variable is on a bound, and the curvature tells how nearly one is held.
    if (state.region.damped) addScaled(1, state.region.curvature, work_);
    const Out y = Out(work_).subspan(n);
    for (int i = 0; i < problem.constraints(); ++i)
      y[i] = problem.isEquality(i) || sign(i) != 0 ? -regularization : -kInfinity;
    const bool any = std::any_of(y.begin(), y.end(), [](double value) { return std::isfinite(value); });
    if (any && maxNorm(state.point.gradient) > 0) {
      if (!state.system->factorWithoutHessian(work_)) return;
      fill(y, 0);
      assignScaled(-1, state.point.gradient, work_);
      state.system->solveRoughly(work_);
      if (!allFinite(y) || maxNorm(y) > limit) return;
    } else {
      fill(y, 0);
    }
    for (int i = 0; i < problem.constraints(); ++i) {
      state.multipliers[i] = problem.isEquality(i) || y[i] * sign(i) > 0 ? y[i] : 0;
    }
  }

 private:
  Vector work_;
};

}  // namespace ntrai
