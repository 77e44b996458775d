#pragma once

#include "ntrai/slots.hpp"

namespace ntrai {

/// Which of its bounds holds a variable or a constraint.
enum class Side : signed char { kLower, kFree, kUpper };

/// Evaluates m(s) = g's + s'(H + D)s / 2 + psi(c + Js), where psi is a Subproblem's PenaltyTerm and D the region's
/// curvature. It is quadratic on each piece where the same constraints are active.
class PenaltyModel {
 public:
  /// c + Js; valid until the next call of any method.
  In linearize(const State& state, In constraints, In step);

  /// Writes lambda + rho v(c + Js).
  void multipliers(const State& state, const Subproblem& subproblem, In step, Out y);

  /// m(0) - m(s)
  double decrease(const State& state, const Subproblem& subproblem, In step);

  /// The same with the merit function itself for psi: the predicted decrease of phi.
  double predicted(const State& state, In step);

  /// The decrease that the slope of phi at x promises for this step, as in Armijo's rule.
  double linearlyPredicted(const State& state, In step);

  /// The second derivative of m(t s) at t = 0.
  double curvatureAlong(const State& state, const Subproblem& subproblem, In step);

  /// psi(c + moves) - psi(c)
  static double termChange(const State& state, const Subproblem& subproblem, In moves);

  /// m(0) - m(s) on the piece of s = 0, carried on beyond its edges: the paper's Pred, eq. 2.21.
  double frozenDecrease(const State& state, const Subproblem& subproblem, In step);

  /// The predicted decrease of phi for a step that froze Z: what is inactive at x keeps its value.
  double frozenPredicted(const State& state, In step);

  /// -(g's + s'(H + D)s / 2): the part of the decrease that is not the penalty term's.
  double objectiveDecrease(const State& state, In step) { return -smoothChange(state, step); }

  /// c + Js as a proposal's own model sees it: if it is frozen, what is inactive at x keeps its value.
  In linearizeAsSeen(const State& state, const Proposal& proposal);

  /// Writes the gradient of m at 0, which is the merit's.
  void gradient(const State& state, const Subproblem& subproblem, Out out);

  /// Writes a point on the projected path of steepest descent, no further than the radius in any scaled component,
  /// that gives a sufficient decrease (after Lin and Moré, 1999). Returns that decrease.
  double cauchyPoint(const State& state, const Subproblem& subproblem, Out step);

 private:
  Out rows(const State& state);
  Out multiplyRows(const State& state, In step);
  In curve(const State& state, In step);
  double smoothChange(const State& state, In step);

  Vector work_;  ///< a number for each constraint, and two for each variable
};

/// The model that a QuadraticStep minimizes, at the merit's own penalty, for the other slots to look at.
class FrozenModel {
 public:
  FrozenModel();
  ~FrozenModel();

  /// Valid until the state changes.
  QuadraticModel& at(const State& state);

 private:
  std::unique_ptr<Face> face_;
};

/// The side on which constraint i is active at this value; kFree is z_i = 0 in eq. 2.1.
inline Side activeSide(const State& state, int i, double constraint, double penalty) {
  const double slack = -state.merit.shift[i] / penalty;
  if (constraint - state.problem.constraintUpper[i] >= slack) return Side::kUpper;
  return constraint - state.problem.constraintLower[i] <= slack ? Side::kLower : Side::kFree;
}

/// A force that the optimality measure would only just tolerate, in the scaled problem.
double toleratedForce(const State& state);

/// |s / Y| in the maximum norm.
double scaledLength(const Region& region, In step);

/// Projects a step on the region's bounds.
void confine(const Region& region, Out step);

}  // namespace ntrai
