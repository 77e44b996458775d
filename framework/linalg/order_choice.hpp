#pragma once

#include <optional>
#include <vector>

#include "framework/linalg/elimination.hpp"

namespace ntrai {

/// The order that a run's sparse factorizations share. It starts with minimum degree, and tries nested dissection once
/// they have cost enough to pay for that. How many are still to come is not known; this way a short run never pays, and
/// a long one loses a bounded amount. It goes by counts of operations, not by the clock, so that runs repeat.
class OrderChoice {
 public:
  /// The matrix must outlive it.
  OrderChoice(const SymmetricMatrix& matrix, const Checkpoint& checkpoint);

  /// Counts a factorization that is about to begin. True if the order has changed for it.
  bool renew();

  /// Of the current order.
  Elimination elimination();
  [[nodiscard]] double operations() const { return operations_; }

 private:
  bool dissect();
  void take(Elimination elimination);

  const SymmetricMatrix& matrix_;
  Checkpoint checkpoint_;
  std::vector<int> order_;
  std::optional<Elimination> fresh_;  ///< until it is first asked for
  double operations_ = 0;             ///< of a factorization
  double budget_ = 0;                 ///< operations until dissection is tried
};

}  // namespace ntrai
