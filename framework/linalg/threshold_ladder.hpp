#pragma once

#include <array>
#include <memory>

#include "framework/linalg/pivoting_ldl.hpp"

namespace ntrai {

/// Says which doubts to look into. After each look that changes nothing, twice as many are passed over, so that a
/// search along a nearly singular matrix does not pay for all.
class Trust {
 public:
  bool takesDoubt() { return passed_++ >= toPass_; }

  void hear(bool overruled) {
    toPass_ = overruled ? 0 : 2 * toPass_ + 1;
    passed_ = 0;
  }

 private:
  long toPass_ = 0;
  long passed_ = 0;  ///< since the last look
};

/// Finds the threshold that a run's matrices need. A strict one delays pivots, which swells the fronts; a loose one may
/// give a poor solve, or a wrong inertia.
class ThresholdLadder {
 public:
  static constexpr std::array kThresholds{PivotingLdl::kSound, 1e-5, 1e-8};

  /// As Factorization::factor(). A wrong inertia is checked from time to time, and always if it was `expected` right.
  bool factor(PivotingLdl& factors, const SymmetricMatrix& matrix, int negatives, bool expected);

  /// Whether the last factorization took pivots that a stricter threshold might refuse.
  [[nodiscard]] bool canTighten(const PivotingLdl& factors) const { return used_ > 0 && factors.tookWeakPivots(); }

  /// Factors again with the next stricter threshold, and loosens no further than that from now on.
  bool tighten(PivotingLdl& factors, const SymmetricMatrix& matrix, int negatives);

  /// Undoes a tighten() that has failed, and brings the earlier factors back.
  void retreat(PivotingLdl& factors, const SymmetricMatrix& matrix, int negatives);

  /// The factorizations beyond one for each call of factor().
  [[nodiscard]] long repeats() const { return repeats_; }

 private:
  static constexpr int kLast = kThresholds.size() - 1;

  bool factorAt(int rung, PivotingLdl& factors, const SymmetricMatrix& matrix, int negatives);

  int rung_ = 1;  ///< for the next matrix
  int loosest_ = kLast;
  int used_ = 0;
  long repeats_ = 0;
  Trust trust_;
};

}  // namespace ntrai
