#include "framework/linalg/sparse_solver.hpp"

namespace ntrai {

SparseSolver::SparseSolver(const SymmetricMatrix& matrix, const Checkpoint& checkpoint, LinearOptions options)
    : matrix_(matrix), checkpoint_(checkpoint), options_(options) {}

bool SparseSolver::factor(const SymmetricMatrix& /*matrix*/, int negatives) {
  negatives_ = negatives;
  exhausted_ = false;
  if (options_.solver == LinearSolver::kMumps) return byMumps();
  renewOrder();
  if (options_.solver == LinearSolver::kPivoting) return byPivoting(false);
  if (pivotsFirst_ && negatives > 0) {
    fixed_.reset();
    const bool right = byPivoting(false);
    pivotsFirst_ = pivotingIsCheap();
    if (right || !pivoting_->outgrown()) return right;
    ++repeats_;
  }
  return byFixedOrder() || (automatic() && fixed_->inDoubt() && settleDoubt());
}

bool SparseSolver::stabilize() {
  exhausted_ = exhausted_ || !escalate();
  return !exhausted_;
}

bool SparseSolver::escalate() {
  const bool fromFixed = used_ == LinearSolver::kFixedOrder;
  if (fromFixed && automatic()) {
    ++repeats_;
    const bool right = byPivoting(true);
    pivotsFirst_ = right && pivotingIsCheap();
    if (right) return true;
  } else if (used_ == LinearSolver::kPivoting && ladder_.canTighten(*pivoting_)) {
    if (ladder_.tighten(*pivoting_, matrix_, negatives_)) return true;
  } else {
    return false;
  }
  // MUMPS's threshold is no stricter than our middle one, so it is no help where only the strictest has outgrown.
  if (automatic() && pivoting_->outgrown() && pivoting_->threshold < PivotingLdl::kSound) {
    ++repeats_;
    if (byMumps()) return true;
  }
  if (!fromFixed) ladder_.retreat(*pivoting_, matrix_, negatives_);
  current_ = fromFixed ? fixed_.get() : pivoting_.get();
  used_ = fromFixed ? LinearSolver::kFixedOrder : LinearSolver::kPivoting;
  return false;
}

void SparseSolver::renewOrder() {
  if (!order_) order_.emplace(matrix_, checkpoint_);
  if (!order_->renew()) return;
  fixed_.reset();
  pivoting_.reset();
}

bool SparseSolver::byFixedOrder() {
  if (!fixed_) fixed_ = makeSparseLdl(order_->elimination(), checkpoint_, options_.threads);
  current_ = fixed_.get();
  used_ = LinearSolver::kFixedOrder;
  return fixed_->factor(matrix_, negatives_);
}

/// Looks again at an inertia that is in doubt; but never by MUMPS, which costs more than a needless shift of the
/// matrix.
bool SparseSolver::settleDoubt() {
  if (!trust_.takesDoubt()) return false;
  ++repeats_;
  const bool right = byPivoting(false);
  trust_.hear(right);
  pivotsFirst_ = right && pivotingIsCheap();
  return right;
}

bool SparseSolver::byPivoting(bool expected) {
  if (!pivoting_) pivoting_ = std::make_unique<PivotingLdl>(order_->elimination(), checkpoint_, options_.threads);
  current_ = pivoting_.get();
  used_ = LinearSolver::kPivoting;
  return ladder_.factor(*pivoting_, matrix_, negatives_, expected);
}

bool SparseSolver::byMumps() {
  if (!mumps_) mumps_ = makeMumps(matrix_, checkpoint_);
  current_ = mumps_.get();
  used_ = LinearSolver::kMumps;
  return mumps_->factor(matrix_, negatives_);
}

/// Pivoting is several times as slow as the fixed order on short columns, and about as fast on large fronts.
bool SparseSolver::pivotingIsCheap() const {
  constexpr double kLeastOperationsPerRow = 2000;
  constexpr double kMostSwelling = 6;
  return order_->operations() > kLeastOperationsPerRow * matrix_.size() && !pivoting_->outgrown() &&
         pivoting_->work() <= kMostSwelling * pivoting_->plainWork();
}

}  // namespace ntrai
