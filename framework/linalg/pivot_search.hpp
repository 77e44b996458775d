#pragma once

#include "framework/linalg/front_kernels.hpp"

namespace ntrai {

/// Eliminates as many of a front's first DenseFront::pivots rows as give stable pivots of order 1 or 2, by the tests of
/// Duff and Reid (1983).
///
/// It works a panel at a time. A candidate's column is brought up to date in a copy, so a candidate that fails leaves
/// no trace, and the rest of the front is updated once a panel, by the same product of matrices as in a fixed order.
struct PivotSearch {
  /// Takes up to DenseFront::kPanel more pivots and moves them to the head of the front. Their columns then hold L,
  /// with zeros on and above the diagonal, and the rest is the Schur complement.
  void eliminatePanel();

  /// Whether no row is left that would do.
  [[nodiscard]] bool ended() const { return failures >= front.pivots - done; }

  /// Asks less of the rows that are left.
  void relent() {
    constexpr double kStep = 1e-3;
    demand = std::max(threshold, demand * kStep);
    failures = 0;
  }

  /// Copies L as FactorLayout::columnOffset() says.
  void store(double* lower) const;

  DenseFront front;             ///< its `inverses` get the diagonal of the inverse of D
  int* rows = nullptr;          ///< what each row stands for; they are exchanged with the front's
  double* couplings = nullptr;  ///< gets the entries below that diagonal, which are 0 but within a pivot of order 2
  double* columns = nullptr;    ///< room for DenseFront::kPanel columns of L D
  double threshold = 0;         ///< the least pivot, over the largest entry of its column

  double demand = 0;  ///< the same for now; it falls to the threshold only as the better pivots run out

  int done = 0;        ///< the pivots so far
  int negatives = 0;   ///< their negative eigenvalues
  double weakest = 1;  ///< the least demand that a pivot has met
  int candidate = 0;   ///< the next row to try; they take turns
  int failures = 0;    ///< since the last pivot
};

}  // namespace ntrai
