#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "framework/linalg/factorization.hpp"

namespace ntrai {

/// Judges pivots taken in a fixed order. A quasi-definite matrix can be factored in any order (Vanderbei, 1995), but
/// not stably where a pivot is tiny beside its column; so such a pivot is enlarged, and refinement undoes the change.
class PivotRule {
 public:
  /// For one factorization, whose rows are the matrix's in this order.
  PivotRule(const SymmetricMatrix& matrix, const std::vector<int>& order, int negatives)
      : matrix_(matrix), order_(order), relative_(negatives > 0 ? kRelative : 0), negatives_(negatives) {}

  /// Takes a column of this length from its pivot down, the places of its rows, and the largest size below the pivot.
  /// Changes the pivot if need be. False once the inertia cannot come out right.
  bool admit(double* column, const int* rows, int length, double largest) {
    reached_ = rows[0];
    lastPivot_ = column[0];
    if (!(std::abs(column[0]) > relative_ * largest) && !repair(column, rows, length)) return false;
    negatives_ -= column[0] < 0 ? 1 : 0;
    return negatives_ >= 0;
  }

  /// Takes over the verdicts of a copy, which judged the pivots at these places ahead of their turn. `pivots` has them
  /// as the copy left them. False where admit() would have been.
  bool follow(const PivotRule& copy, std::span<const int> places, const double* pivots) {
    for (std::size_t j = 0; j < places.size(); ++j) {
      reached_ = places[j];
      lastPivot_ = pivots[j];
      if (reached_ == copy.firstStrained_ && !strained()) firstStrained_ = reached_;
      negatives_ -= pivots[j] < 0 ? 1 : 0;
      if (!(std::abs(pivots[j]) > 0) || negatives_ < 0) return false;
    }
    return true;
  }

  [[nodiscard]] bool satisfied() const { return negatives_ == 0; }

  /// The place of the last pivot that it judged, and its value.
  [[nodiscard]] int reached() const { return reached_; }
  [[nodiscard]] double lastPivot() const { return lastPivot_; }

  /// Whether a pivot was too small for this order.
  [[nodiscard]] bool strained() const { return firstStrained_ >= 0; }

 private:
  /// The least pivot, over the largest entry that joins it to the other block.
  static constexpr double kRelative = 1e-13;

  /// Entries within the pivot's own block do not count: a pivot that is tiny beside those is a sign of indefiniteness.
  [[gnu::noinline]] bool repair(double* column, const int* rows, int length) {
    const bool primal = order_[rows[0]] < matrix_.primal;
    double least = 0;
    for (int i = 1; i < length; ++i) {
      const int row = order_[rows[i]];
      if ((row < matrix_.primal) == primal || std::isinf(matrix_.diagonal[row])) continue;
      least = std::max(least, relative_ * std::abs(column[i]));
    }
    if (std::abs(column[0]) < least && !strained()) firstStrained_ = rows[0];
    if (std::abs(column[0]) < least) column[0] = primal ? least : -least;
    return std::abs(column[0]) > 0;
  }

  const SymmetricMatrix& matrix_;
  const std::vector<int>& order_;
  double relative_;  ///< 0 for Cholesky's method, which is stable as it is
  int negatives_;    ///< still to come
  int reached_ = -1;
  double lastPivot_ = 0;
  int firstStrained_ = -1;  ///< a place
};

}  // namespace ntrai
