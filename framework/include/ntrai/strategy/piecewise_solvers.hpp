#pragma once

#include <memory>

#include "ntrai/slots.hpp"

namespace ntrai {

/// Two ways to minimize the PenaltyModel over the region's bounds and a box. Each starts from the sides on which either
/// last ended.
class PiecewiseSolvers {
 public:
  virtual ~PiecewiseSolvers() = default;

  /// A primal-dual active-set method. Finds the model's own minimizer if that lies within `reach` radii, and else a
  /// step within the radius. False if it gave up; the proposal's step may then leave the bounds.
  virtual bool byActiveSets(const Subproblem& subproblem, double reach, Proposal& proposal) = 0;

  /// If it gave up: the best of its steps along negative curvature, projected on the bounds; or else empty.
  [[nodiscard]] virtual In bestCurvedStep() const = 0;

  /// A predictor-corrector method, within |s / Y| <= box. The proposal's step on entry is a guess at the solution's
  /// size.
  virtual void byInteriorPoints(const Subproblem& subproblem, double box, Proposal& proposal) = 0;
};

/// The state must outlive them. `yields` allows ShiftSearch::Goal::yields, for a stiff model in a damped region.
std::unique_ptr<PiecewiseSolvers> makePiecewiseSolvers(const State& state, const Subproblem& first, bool yields = true);

}  // namespace ntrai
