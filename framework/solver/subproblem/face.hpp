#pragma once

#include <vector>

#include "framework/linalg/workspace.hpp"
#include "ntrai/strategy/penalty_model.hpp"

namespace ntrai {

/// One quadratic piece of the PenaltyModel, on one face of the region's box, in the scaled free variables.
class Face final : public QuadraticModel {
 public:
  explicit Face(const State& state);

  /// Sets the sides as at s = 0: Z of eq. 2.1, and each variable that steepest descent presses on a bound it touches.
  void freeze(const Subproblem& subproblem);

  /// Makes the model that of the present sides. The subproblem's constraints must outlive its use.
  void pose(const Subproblem& subproblem);

  /// Writes the whole step for these scaled free variables.
  void expand(In scaled, Out step) const;

  /// Writes the multipliers that go with the last call of newton().
  void multipliers(Out y) const;

  In gradient() override;
  void multiply(In v, Out out) override;
  [[nodiscard]] double magnitude() const override;
  bool factor(double shift) override;
  /// Gives NaN if the solve fails, so that no caller takes a wrong step for Newton's.
  void newton(Out out) override;
  void solve(In v, Out out) override;

  std::vector<Side> sides;  ///< of the variables, then of the constraints
  PenaltyModel model;
  bool failed = false;  ///< some call of newton() has, since pose()
  Out capped;           ///< for each constraint: 1 or -1 if its multiplier rests at that times the cap, and else 0

 private:
  [[nodiscard]] bool binds(int i) const { return sides[n_ + i] != Side::kFree && capped[i] == 0; }
  [[nodiscard]] double constantMultiplier(int i) const { return capped[i] == 0 ? 0 : capped[i] * cap_; }

  const State& state_;
  int n_;
  int m_;
  double cap_ = kInfinity;
  double penalty_ = 0;
  Out scale_;     ///< Y, with 0 for each variable that is held
  Out held_;      ///< the moves of those
  Out right_;     ///< of the Newton equations, for the step and for y - lambda
  Out solution_;  ///< of the same
  Out gradient_;
  Out work_;
  Workspace workspace_;
};

}  // namespace ntrai
