#pragma once

#include <memory>

#include "framework/linalg/factorization.hpp"

namespace ntrai {

/// The factorizations that pivot, for when the fixed order fails. Each is set up when it is first needed.
class Fallback final : public Factorization {
 public:
  explicit Fallback(const SymmetricMatrix& matrix, const Checkpoint& checkpoint = {})
      : checkpoint_(checkpoint), own_(makePivotingLdl(matrix, checkpoint)) {}

  /// By our own, which is up to ten times as fast on small fronts, and else by MUMPS.
  bool factor(const SymmetricMatrix& matrix, int negatives) override;
  void solve(Out x) override { current_->solve(x); }

  /// Whether to look again at an inertia that is in doubt. Each time that the fixed order proves right, twice as many
  /// doubts are then passed over, so that a search along a nearly singular matrix does not pay for all.
  bool takesDoubt();

  /// As factor(), for a doubt that it took; but never by MUMPS, which costs more than a needless shift of the matrix.
  bool overrules(const SymmetricMatrix& matrix, int negatives);

 private:
  Checkpoint checkpoint_;
  std::unique_ptr<Factorization> own_;
  std::unique_ptr<Factorization> mumps_;
  Factorization* current_ = nullptr;
  long trust_ = 0;   ///< doubts to pass over between two looks
  long passed_ = 0;  ///< since the last look
};

}  // namespace ntrai
