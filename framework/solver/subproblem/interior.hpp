#pragma once

#include <vector>

#include "framework/linalg/workspace.hpp"
#include "ntrai/strategy/penalty_model.hpp"

namespace ntrai {

/// Minimizes the PenaltyModel over the region's bounds and a box |s / Y| <= radius by the predictor-corrector method
/// of Mehrotra (1992). Its cost hardly depends on how many constraints change sides.
///
/// With a slack t within the constraints' bounds less c, the conditions are
///     g + (H + D) s + J'y = z_s,    -y = z_t,    J s - t = (y - lambda) / rho,
/// with each bound's z complementary to its gap. Where the inertia shows that the model is not convex, Newton's
/// equations gain a shift delta / Y^2 (Wächter and Biegler, 2006, section 3.1).
///
/// Under a cap, the third condition becomes J s - t = (y - lambda) / rho + p - q. The elastic variables p and q are
/// complementary to cap - y and cap + y.
class Interior {
 public:
  explicit Interior(const State& state);

  /// The proposal's step on entry is a guess at the size of the solution. Also writes the solution's sides.
  void solve(const Subproblem& subproblem, double radius, Proposal& proposal, std::vector<Side>& sides);

 private:
  struct Bound {
    int index = 0;     ///< into (s, t)
    double sign = 0;   ///< 1 for a lower bound, -1 for an upper
    bool real = true;  ///< false for a wall of the trust region
    double gap = 0;
    double dual = 0;
    double gapStep = 0;
    double dualStep = 0;
    double aim = 0;        ///< for gap * dual
    bool elastic = false;  ///< the gap is p, for sign 1, or q
  };
  struct Lengths {
    double primal = 1;
    double dual = 1;
  };

  /// The largest residuals, over what the verifier would tolerate.
  struct Errors {
    double primal = 0;
    double dual = 0;
  };

  void start(const Subproblem& subproblem, double radius, double guess);
  void addElastics(const Subproblem& subproblem, double product);
  bool factor();
  Errors computeResiduals();
  Lengths predictAndCorrect(double leastAim);
  Lengths findDirection(bool refined);
  [[nodiscard]] double meanProduct(Lengths lengths) const;
  [[nodiscard]] double largestProduct() const;
  void advance(Lengths lengths);
  void finish(Proposal& proposal, std::vector<Side>& sides) const;

  const State& state_;
  int n_;
  int m_;
  double penalty_ = 0;
  bool solved_ = true;    ///< the last refined solve worked
  double shift_ = 0;      ///< delta
  double lastShift_ = 0;  ///< the last one that was needed
  int failures_ = 0;      ///< of the last factorization
  std::vector<Bound> bounds_;
  Out primal_;  ///< (s, t)
  Out y_;
  Out weights_;    ///< the sum of dual / gap; infinite for what cannot move
  Out residuals_;  ///< of the first and third conditions, z aside
  Out pulls_;      ///< the sum of sign * aim / gap; after a solve, the direction of (s, t)
  Out direction_;  ///< of (s, y)
  Workspace workspace_;
};

}  // namespace ntrai
