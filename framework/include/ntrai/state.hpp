#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "ntrai/problem.hpp"

namespace ntrai {

/// x and what has been computed there.
struct Point {
  Vector x;
  double objective = 0;
  Vector constraints;
  Vector gradient;
  Vector jacobian;     ///< in the order of Formulation::jacobian
  double barrier = 0;  ///< the part of `objective` that is the barrier's
  double goal = 0;     ///< f itself: without the barrier, and also during a restoration phase
};

/// The problem as strategies see it: a minimization, scaled, with each linear constraint on one variable turned into
/// a bound. Its multipliers have the sign of the Lagrangian f + y'c: positive on an upper bound.
///
/// Under a barrier (see FormulationRule), each inequality becomes c(x) - t = 0 with a bounded slack t, and the
/// objective and its gradient include the barrier's term. Its curvature is the Region's, not H's. During a
/// restoration phase, f counts as 0.
class Formulation {
 public:
  virtual ~Formulation() = default;

  Vector lower;
  Vector upper;
  Vector constraintLower;
  Vector constraintUpper;
  std::vector<Entry> jacobian;
  bool linearConstraints = false;  ///< whether all are known to be affine
  double objectiveScale = 1;       ///< what |f| has been multiplied by
  Vector constraintScale;
  int slacks = 0;              ///< how many of the variables, the last ones, are slacks
  std::vector<int> slackRows;  ///< the constraint of each
  double barrier = 0;          ///< mu
  bool restoring = false;      ///< this is a restoration phase
  bool alternative = false;    ///< after a restart, the problem would be posed in another way
  Noise noise = {};            ///< of the scaled f

  [[nodiscard]] int variables() const { return static_cast<int>(lower.size()); }
  [[nodiscard]] int constraints() const { return static_cast<int>(constraintLower.size()); }

  /// Computes f and c at point.x, which counts as an evaluation. False if one of them is not finite.
  virtual bool evaluate(Point& point) = 0;

  /// Computes the gradient and Jacobian at a point that has been evaluated. False if one of them is not finite.
  virtual bool differentiate(Point& /*point*/) { return false; }

  /// As Problem::hessianPattern.
  virtual const std::vector<Entry>* hessianPattern() = 0;

  /// The Hessian of f + y'c, with 0 for each entry that is not finite.
  virtual void hessian(In x, In y, Out values) = 0;

  /// As Problem::hasHessianProducts.
  virtual bool hasHessianProducts() { return false; }

  /// Writes the Hessian of f + y'c times v, with 0 for each entry that is not finite.
  virtual void hessianProduct(In /*x*/, In /*y*/, In /*v*/, Out /*product*/) {}

  /// The amount by which a value of constraint i lies above (positive) or below (negative) its bounds.
  [[nodiscard]] double excess(int i, double constraint) const {
    return constraint > constraintUpper[i] ? constraint - constraintUpper[i]
                                           : std::min(0.0, constraint - constraintLower[i]);
  }

  [[nodiscard]] bool isEquality(int i) const { return constraintLower[i] == constraintUpper[i]; }

  /// The barrier's term for mu = 1: -log of each gap to a bound, plus kDamping times a gap that has no opposite.
  [[nodiscard]] double barrierTerm(In x) const;

  /// out += weight times that term's gradient
  void addBarrierGradient(In x, double weight, Out out) const;

  /// Takes the barrier's part, if there is one, off a gradient at x.
  void removeBarrierGradient(In x, Out gradient) const {
    if (barrier > 0) addBarrierGradient(x, -barrier, gradient);
  }

  /// Keeps the barrier from pushing a variable with one bound to infinity (Wächter and Biegler, 2006, section 3.7).
  static constexpr double kDamping = 1e-5;

  /// out += J v
  void addProduct(const Point& point, In v, Out out) const;

  /// out += J'y
  void addTransposedProduct(const Point& point, In y, Out out) const;
};

/// H: a sparse symmetric matrix, plus the sum of signs[k] terms[k] terms[k]'. Or else only its products.
struct Curvature {
  std::vector<Entry> pattern;  ///< the lower triangle; fixed for the run
  Vector values;
  std::vector<Vector> terms;  ///< if there are any, H must be positive definite
  Vector signs;
  std::function<void(In v, Out out)> product = {};  ///< out += H v. If it is set, H cannot be factored

  /// out += H v
  void addProduct(In v, Out out) const;
};

/// A value of the merit function, in two parts so that it can be priced again when the penalty changes.
struct MeritParts {
  double objective = 0;  ///< f, or f + lambda'v in an augmented Lagrangian
  double violation = 0;  ///< what rho multiplies, such as |v|^2 / 2

  friend MeritParts operator+(const MeritParts& a, const MeritParts& b) {
    return {a.objective + b.objective, a.violation + b.violation};
  }
  friend MeritParts operator*(double weight, const MeritParts& a) {
    return {weight * a.objective, weight * a.violation};
  }
};

/// The parameters of the merit function phi = parts.objective + rho parts.violation. A MeritFunction gives the parts.
struct Merit {
  double penalty = 1;  ///< rho
  Vector shift;        ///< lambda

  double operator()(const MeritParts& parts) const { return parts.objective + penalty * parts.violation; }
};

/// How the bounds on x shape a step s: it minimizes the model plus s'diag(curvature)s / 2, over |s / scale| <= Delta
/// and lower <= s <= upper.
struct Region {
  Vector scale;  ///< Y; 0 holds a variable still
  Vector curvature;
  Vector lower;
  Vector upper;
  bool damped = false;  ///< the subproblem does not see the bounds, so a step may be cut back to stay inside them
};

/// What the step slot computes.
struct Proposal {
  Vector step;                     ///< s = Y d
  Vector multipliers;              ///< the model's
  double length = 0;               ///< |d|, in the norm of the trust region
  double fraction = 1;             ///< below 1 if it is the model's minimizer, cut back to the radius
  bool interior = false;           ///< the radius did not shorten it
  bool negativeCurvature = false;  ///< the model was found not to be convex
  bool mayBeSaddle = false;        ///< a further step could find negative curvature even where the gradient vanishes
  bool frozen = false;             ///< its model leaves out the inequalities that are inactive at x
  bool regularized = false;        ///< State::weight() shaped it, so the radius does not bound its length
};

/// A proposal, and what became of it. Once it is placed, `step` is the move that is really made.
struct Trial : Proposal {
  double radius = 0;     ///< Delta when it was computed
  double penalty = 0;    ///< rho of its model
  double damping = 1;    ///< tau
  double predicted = 0;  ///< Pred, eq. 2.21
  Point point;           ///< where it leads
  bool defined = true;   ///< false once a function or derivative has failed there
  double ratio = 0;      ///< against the reference, eq. 2.22; -infinity if it cannot be judged
  double agreement = 0;  ///< Ared / Pred
  bool accepted = false;
  bool lookedAhead = false;  ///< its model was stiffer than the merit's own
  double missed = 0;         ///< the largest |v(c + Js)| at its model's minimizer
  double intact = 1;         ///< the damping of the variable that the bounds held back most: see Bounds::intact
  bool stationary = false;   ///< it looked ahead, and lambda has been set so that it also minimizes the merit's model
};

class KktSystem;
class MeritFunction;

/// The KKT residual of the problem that strategies see: the violation, plus the larger of the Lagrangian's projected
/// gradient and the largest |y_i| min(1, gap_i) of an inequality. A barrier's term is left out.
struct KktResidual {
  static constexpr double kProgress = 0.9;

  double now = kInfinity;
  double least = kInfinity;  ///< the last value that was progress
  long leastAt = 0;          ///< its iteration

  [[nodiscard]] bool isProgress(double residual) const { return residual <= kProgress * least; }
};

/// All that the slots share during a run.
struct State {
  Formulation& problem;
  double tolerance = 0;
  long iteration = 0;  ///< accepted steps
  int rejected = 0;    ///< trials rejected since the last of them
  Point point;
  Point previous;      ///< the iterate before; the start itself at first
  Vector multipliers;  ///< the best estimate y at the point: H and the optimality measure use it
  Curvature curvature;
  Merit merit;
  MeritParts parts;  ///< of the merit at the point
  double radius = 0;
  Region region;
  double violation = 0;                                  ///< the verifier's measure, on the user's problem
  double optimality = 0;                                 ///< likewise
  KktSystem* system = nullptr;                           ///< see ntrai/strategy/kkt_system.hpp
  std::function<bool()> overdue = [] { return false; };  ///< past the time limit: an inner loop should give up
  long revision = 0;                                     ///< changes whenever the point, the objective or H does
  double stationarity = 0;                               ///< projectedNorm of the Lagrangian's gradient
  double firstRadius = 0;                                ///< Delta_0, as Radius::first gave it
  bool wasFeasible = false;  ///< whether an iterate has met the constraints, before a restart too
  int restarts = 0;          ///< times that the run has begun again
  double reference = 0;      ///< C_k
  KktResidual kkt = {};
  const MeritFunction* meritFunction = nullptr;  ///< null stands for the augmented Lagrangian

  /// sigma = 1 / Delta: the weight with which a step may regularize its model, instead of keeping within the radius.
  [[nodiscard]] double weight() const { return 1 / radius; }

  [[nodiscard]] bool solved() const { return violation <= tolerance && optimality <= tolerance; }

  /// The size below which a change of the merit may be rounding error.
  [[nodiscard]] double noise() const;

  /// v_i of the augmented Lagrangian: c less the projection of c + lambda/rho on its bounds.
  [[nodiscard]] double residual(int i, double constraint, double penalty) const;

  /// The merit's parts for these values of f and c.
  [[nodiscard]] MeritParts price(double objective, In constraints) const;

  /// Writes y = lambda + rho v for these values of c.
  void estimateMultipliers(In constraints, double penalty, Out y) const;

  /// Writes grad f + J'y at the point.
  void lagrangianGradient(In y, Out out) const;

  /// The KKT residual at the point for these multipliers. It overwrites `gradient` with the Lagrangian's.
  double kktResidual(In y, Out gradient) const;

  /// The largest amount by which a value of c passes its bounds.
  [[nodiscard]] double infeasibility(In constraints) const;

  /// The sum of those amounts: theta, in the literature on filters.
  [[nodiscard]] double totalInfeasibility(In constraints) const;

  /// The largest component of x - gradient projected on the bounds, less x.
  [[nodiscard]] double projectedNorm(In gradient) const;
};

}  // namespace ntrai
