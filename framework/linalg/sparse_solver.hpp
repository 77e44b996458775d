#pragma once

#include <memory>
#include <optional>

#include "framework/linalg/linear_options.hpp"
#include "framework/linalg/order_choice.hpp"
#include "framework/linalg/threshold_ladder.hpp"

namespace ntrai {

/// Chooses among the sparse factorizations: the fixed order while it serves, then our own pivoting, and MUMPS where
/// delayed pivots outgrow that. Each is set up when it is first needed.
class SparseSolver final : public Factorization {
 public:
  /// The matrix must outlive it, and be the one that is given to factor().
  explicit SparseSolver(const SymmetricMatrix& matrix, const Checkpoint& checkpoint = {}, LinearOptions options = {});

  bool factor(const SymmetricMatrix& matrix, int negatives) override;
  void solve(Out x) override { current_->solve(x); }

  /// After a poor solve, factors the same matrix in a more stable way. False if there is none, or if that finds the
  /// inertia wrong; solves then give what they did before.
  bool stabilize();

  /// The factorization that was last used; never kAutomatic after factor().
  [[nodiscard]] LinearSolver used() const { return used_; }

  /// The factorizations beyond one for each call of factor().
  [[nodiscard]] long repeats() const { return repeats_ + ladder_.repeats(); }

 private:
  [[nodiscard]] bool automatic() const { return options_.solver == LinearSolver::kAutomatic; }
  bool escalate();
  void renewOrder();
  bool byFixedOrder();
  bool settleDoubt();
  bool byPivoting(bool expected);
  bool byMumps();
  [[nodiscard]] bool pivotingIsCheap() const;

  const SymmetricMatrix& matrix_;
  Checkpoint checkpoint_;
  LinearOptions options_;
  std::optional<OrderChoice> order_;
  std::unique_ptr<Factorization> fixed_;
  std::unique_ptr<PivotingLdl> pivoting_;
  std::unique_ptr<Factorization> mumps_;
  Factorization* current_ = nullptr;
  LinearSolver used_ = LinearSolver::kAutomatic;
  int negatives_ = 0;
  bool exhausted_ = false;  ///< nothing more stable is left for this matrix
  long repeats_ = 0;

  bool pivotsFirst_ = false;  ///< the fixed order has failed, and pivoting costs little more
  Trust trust_;               ///< in the fixed order
  ThresholdLadder ladder_;
};

}  // namespace ntrai
