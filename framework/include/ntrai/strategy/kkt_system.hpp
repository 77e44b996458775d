#pragma once

#include "ntrai/state.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {

/// The matrix [H + D, J'; J, -E] at the state's point, with D and E diagonal: `*state.system`. It stands for
/// H + D + J' E^-1 J, which is never formed: one dense row of J would fill it, and a large penalty would drown H in it.
///
/// All strategies share it, so factor it in the call that solves with it. Each factorization counts in the result.
/// A long one that passes the time limit ends the run by an exception, which a strategy must let through.
class KktSystem {
 public:
  virtual ~KktSystem() = default;

  /// `diagonal` holds D and then -E; infinity holds a variable still, and minus infinity leaves a constraint out: their
  /// part of every solution is then 0. Returns whether H + D + J' E^-1 J is positive definite; only then may one solve.
  /// A call that repeats the last costs nothing.
  virtual bool factor(In diagonal) = 0;

  /// The same for H = 0.
  virtual bool factorWithoutHessian(In diagonal) = 0;

  /// Overwrites the right-hand side, the variables' part first. It does not tell of a failure, so prefer trySolve().
  virtual void solve(Out x) = 0;

  /// The same without iterative refinement.
  virtual void solveRoughly(Out x) = 0;

  /// So far.
  [[nodiscard]] virtual long factorizations() const = 0;

  /// As solve(), and returns whether that worked: the solution is finite, and its backward error is at most 1e-4. If
  /// not, the matrix is too near to singular, so do as after a factor() that failed: raise D, or take another step.
  [[nodiscard]] virtual bool trySolve(Out x) {
    solve(x);
    return allFinite(x);
  }
};

}  // namespace ntrai
