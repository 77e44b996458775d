#include "framework/linalg/threshold_ladder.hpp"

#include <algorithm>

namespace ntrai {

bool ThresholdLadder::factor(PivotingLdl& factors, const SymmetricMatrix& matrix, int negatives, bool expected) {
  constexpr double kMostSwelling = 1.5;
  constexpr double kSlightWork = 1e7;
  bool right = factorAt(rung_, factors, matrix, negatives);
  while (factors.outgrown() && rung_ < kLast) {
    ++repeats_;
    right = factorAt(++rung_, factors, matrix, negatives);
  }
  if (factors.outgrown()) return false;
  if (rung_ < loosest_ && factors.work() > kMostSwelling * factors.plainWork() + kSlightWork) ++rung_;
  if (right || !canTighten(factors) || !(expected || trust_.takesDoubt())) return right;
  const int stricter = used_ - 1;
  ++repeats_;
  right = factorAt(0, factors, matrix, negatives);
  trust_.hear(right);
  if (right) rung_ = loosest_ = stricter;
  return right;
}

bool ThresholdLadder::tighten(PivotingLdl& factors, const SymmetricMatrix& matrix, int negatives) {
  rung_ = loosest_ = used_ - 1;
  ++repeats_;
  return factorAt(rung_, factors, matrix, negatives);
}

void ThresholdLadder::retreat(PivotingLdl& factors, const SymmetricMatrix& matrix, int negatives) {
  if (factors.outgrown()) rung_ = loosest_ = used_ + 1;
  ++repeats_;
  factorAt(used_ + 1, factors, matrix, negatives);
}

bool ThresholdLadder::factorAt(int rung, PivotingLdl& factors, const SymmetricMatrix& matrix, int negatives) {
  used_ = rung;
  factors.threshold = kThresholds[rung];
  return factors.factor(matrix, negatives);
}

}  // namespace ntrai
