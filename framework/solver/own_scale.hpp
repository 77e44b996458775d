#pragma once

#include "framework/linalg/workspace.hpp"
#include "ntrai/problem.hpp"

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

/// The second half of the definition of "solved" (docs/method.md): each constraint and variable at its own scale, so
/// that neither a steep neighbour nor small units can hide a residual.
class OwnScale {
 public:
  OwnScale(Problem& problem, double tolerance);

  /// Finds the sizes of the variables and constraints, which the next two use.
  void measure(const Evidence& point);

  [[nodiscard]] double violation(const Evidence& point) const;

  /// Tries the grounds that cost no derivative first, and returns as soon as the tolerance is met.
  double optimality(const Evidence& point);

  /// The error that the rounding of x alone causes in each component of grad f. Valid until the next call.
  In roundingError(const Evidence& point);

  /// Spares an evaluation, if x is the model's start projected on its bounds.
  void offerStartGradient(In x, In gradient);

  /// Points at which it has had derivatives computed.
  [[nodiscard]] long gradients() const { return gradients_; }

 private:
  [[nodiscard]] double start(int j) const;
  [[nodiscard]] double nearestBound(const Evidence& point, int i) const;
  [[nodiscard]] double excessOf(const Evidence& point, int i) const;
  [[nodiscard]] double gapOf(const Evidence& point, int j) const;
  [[nodiscard]] bool held(const Evidence& point, int j) const;
  void measureVariables(const Evidence& point);
  void compareCoefficients(const Evidence& point);
  void weigh(const Evidence& point);
  [[nodiscard]] double worst(const Evidence& point) const;
  void computeStartGradient();
  void probe(const Evidence& point, bool rounding, Out change);

  Problem& problem_;
  const Structure& structure_;
  double tolerance_;
  long gradients_ = 0;
  bool knowsStart_ = false;  ///< its gradient, which is computed only if it is needed
  Out startGradient_;
  Out sizes_;
  Out rowSizes_;
  Out force_;     ///< r = grad f - J'y
  Out terms_;     ///< |grad f| + |J|'|y|
  Out change_;    ///< of r, over a small move of x
  Out rounding_;  ///< of grad f
  Workspace workspace_;
};

}  // namespace ntrai
