#include "framework/linalg/fallback.hpp"

namespace ntrai {

bool Fallback::factor(const SymmetricMatrix& matrix, int negatives) {
  if (own_) {
    current_ = own_.get();
    if (own_->factor(matrix, negatives)) return true;
    if (!own_->inDoubt()) return false;
  }
  if (!mumps_) mumps_ = makeMumps(matrix, checkpoint_);
  current_ = mumps_.get();
  return mumps_->factor(matrix, negatives);
}

bool Fallback::takesDoubt() { return own_ && passed_++ >= trust_; }

bool Fallback::overrules(const SymmetricMatrix& matrix, int negatives) {
  current_ = own_.get();
  const bool right = own_->factor(matrix, negatives);
  trust_ = right ? 0 : 2 * trust_ + 1;
  passed_ = 0;
  return right;
}

}  // namespace ntrai
