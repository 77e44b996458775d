#pragma once

#include "framework/linalg/workspace.hpp"
#include "ntrai/problem.hpp"
#include "ntrai/solve.hpp"

// The definition of "solved". docs/method.md states it in the same symbols.

namespace ntrai {

/// A point of the user's problem with its multipliers, in AMPL's sign, and what has been computed there.
struct Evidence {
  In x;
  In y;
  double objective = 0;
  In constraints;
  In gradient;
  In jacobian;
};

/// The two measures. Each is infinite where a function is undefined.
struct Residuals {
  double violation = kInfinity;
  double optimality = kInfinity;

  [[nodiscard]] bool within(double tolerance) const { return violation <= tolerance && optimality <= tolerance; }
};

struct Judgement {
  Residuals residuals;
  bool coarse = false;  ///< as Result::coarse
};

/// How large a constraint's terms are. A variable's bounds count as the constraint c = x_j.
struct Terms {
  double atPoint = 0;  ///< the sum of |J_ij x_j|
  double atSize = 0;   ///< C_i, the sum of |J_ij| max(1, |x_j|)

  static Terms ofVariable(double x);
};

/// The terms of each constraint.
void measureTerms(const Structure& structure, In x, In jacobian, std::vector<Terms>& terms);

/// The amount by which a value passes a bound, over max(1, |that bound|).
double relativeViolation(double value, double lower, double upper);

/// One constraint's part in Residuals::violation: the larger of its relative and its capped violation.
double violationOf(double value, double lower, double upper, Terms terms);

/// The distance to the bound that a multiplier of a minimization points at: the lower one if it is positive.
inline double gapOf(double value, double lower, double upper, double multiplier) {
  const double gap = value - (multiplier > 0 ? lower : upper);
  return gap < 0 ? -gap : gap;
}

/// residual -= J'y
void subtractMultiplied(const Structure& structure, In jacobian, In y, Out residual);

/// Measures points of one problem. It keeps nothing from one point to the next.
class Verifier {
 public:
  Verifier(Problem& problem, double tolerance);

  double violation(const Evidence& point);

  /// Costs up to two evaluations of the derivatives, if the point is feasible and does not pass without them.
  Judgement judge(const Evidence& point);

  /// Points at which it has had derivatives computed.
  [[nodiscard]] long gradients() const { return gradients_; }

 private:
  struct Optimality {
    double relative = 0;
    double strict = 0;  ///< the larger of the capped residual and the error in f
  };

  void addCurvature(const Evidence& point, double (*direction)(int, double), Out slopes);
  [[nodiscard]] Optimality optimality(const Evidence& point) const;

  Problem& problem_;
  const Structure& structure_;
  double tolerance_;
  long gradients_ = 0;
  std::vector<Terms> terms_;
  Out y_;
  Out residual_;  ///< r
  Out balanced_;  ///< T
  Out slopes_;    ///< G in a scattered direction, for the scale of f
  Out rounding_;  ///< G outward, for the rounding error of r
  Workspace workspace_;
};

/// Enters a judgement in a result. Unless the run crashed, the status becomes kOptimal exactly when both measures are
/// within the tolerance; a claim of kOptimal that fails becomes kStalled, and the reason says so.
void enter(const Judgement& judgement, double tolerance, Result& result);

/// Judges any solver's result: evaluates the problem afresh at result.x, and records the judgement. An empty result.x
/// is left as it is, and an empty y means 0.
void verify(Problem& problem, double tolerance, Result& result);

}  // namespace ntrai
