#pragma once

#include "framework/solver/subproblem/face.hpp"
#include "ntrai/strategy/shift_search.hpp"

namespace ntrai {

/// Minimizes the PenaltyModel by semismooth Newton steps, in the form of a primal-dual active-set method
/// (Hintermüller, Ito and Kunisch, 2002): solve on one face, then move each variable and constraint that the solution
/// shows to be on the wrong side. From the last iteration's face one pass is usually enough, but it can cycle.
class ActiveSet {
 public:
  ActiveSet(const State& state, const Subproblem& subproblem, bool yields);

  /// Finds the model's own minimizer if that lies within `reach` radii, and else a step within the radius. False if it
  /// gave up; the proposal then holds the last pass's step, which may leave the bounds.
  bool solve(const Subproblem& subproblem, double reach, Proposal& proposal);

  /// The best of the last solve's steps along negative curvature, projected on the bounds; empty if none gave a
  /// decrease.
  [[nodiscard]] In bestCurvedStep() const { return bestDecrease_ > 0 ? In(best_) : In(); }

  /// The face from which the next solve starts.
  std::vector<Side>& sides() { return face_.sides; }

 private:
  void prepare(double reach);
  void solveFace(const Subproblem& subproblem, double reach, Proposal& proposal);
  void keepIfBest(const Subproblem& subproblem, const Proposal& proposal);
  bool reviseCap(const Subproblem& subproblem, int i, double value, double multiplier);
  int revise(const Subproblem& subproblem, Proposal& proposal);

  const State& state_;
  Face face_;
  ShiftSearch search_;
  double shift_ = 0;
  double force_ = 0;  ///< toleratedForce
  Out scaled_;
  Out best_;
  Out work_;
  Workspace workspace_;
  bool yields_;  ///< whether ShiftSearch::Goal::yields may be set
  double bestDecrease_ = 0;
  bool yielded_ = false;
  bool inequalities_ = false;
};

}  // namespace ntrai
