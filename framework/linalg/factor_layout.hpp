#pragma once

#include <cstddef>
#include <vector>

#include "framework/linalg/elimination.hpp"

namespace ntrai {

/// Where each entry of L D L' is kept, in one array of slots. It depends on the pattern alone.
///
/// Most columns of a KKT matrix's factor are short, and a loop over a few entries costs more in wrong guesses of its
/// end than in arithmetic. So those at the foot of the tree come first, in runs of one length, each with a list of the
/// slots that it updates. The rest are joined into fronts: dense blocks of columns that share their rows.
struct FactorLayout {
  explicit FactorLayout(const Elimination& elimination);

  static constexpr int kLongestShort = 12;  ///< entries below the diagonal; a longer column does better in a front
  static constexpr int kLanes = 4;          ///< a front's columns begin and end at multiples of this

  /// Consecutive short columns. Each has a slot for its pivot, and then `length` more.
  struct Run {
    int length = 0;
    int columns = 0;
  };

  struct Front {
    int begin = 0;  ///< the place of its first pivot
    int pivots = 0;
    int size = 0;       ///< its rows, the pivots' first
    int firstRow = 0;   ///< into `rows`
    int firstSlot = 0;  ///< its columns follow each other, with columnOffset()
    int parent = -1;    ///< a front
    int children = 0;   ///< fronts that leave it a Schur complement; it comes just after their subtrees
  };

  static constexpr int roundDown(int row) { return row & -kLanes; }
  static constexpr int roundUp(int row) { return roundDown(row + kLanes - 1); }

  /// Row i of column j of a front with this many rows is at columnOffset(size, j) + i, for roundDown(j) <= i.
  static constexpr std::ptrdiff_t columnOffset(int size, int j) {
    const std::ptrdiff_t skipped = roundDown(j);
    return std::ptrdiff_t{j} * roundUp(size) - skipped * (skipped - kLanes) / 2 - (j - skipped + 1) * skipped;
  }

  std::vector<int> order;  ///< the matrix's row at each place
  int shortColumns = 0;
  int shortSlots = 0;
  int slots = 0;
  std::vector<Run> runs;
  std::vector<int> targets;  ///< for each short column, the slot of each product of two of its entries, by columns
  std::vector<Front> fronts;
  std::vector<int> rows;           ///< places: that of each short column's slot, and then those of each front
  std::vector<int> diagonalSlots;  ///< of SymmetricMatrix::diagonal
  std::vector<int> valueSlots;     ///< of SymmetricMatrix::values
};

}  // namespace ntrai
