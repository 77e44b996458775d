#pragma once

#include <span>

#include "ntrai/problem.hpp"

namespace ntrai {

/// Calls add(sum, row, column) for each entry in turn, where `sum` stands for sums[row]. The call may change the sums
/// of other rows.
///
/// Along a long row, each addition would wait for the last to pass through memory, so its sum is kept in a register.
/// Short rows overlap in the processor, and the test for their ends would cost more.
template <class Sum, class Add>
void sweepRows(std::span<const Entry> pattern, std::size_t rows, Sum* sums, const Add& add) {
  constexpr std::size_t kLongRow = 6;
  if (pattern.size() <= kLongRow * rows) {
    for (const auto [row, column] : pattern) add(sums[row], row, column);
    return;
  }
  for (auto entry = pattern.begin(); entry != pattern.end();) {
    const int row = entry->row;
    Sum sum = sums[row];
    for (; entry != pattern.end() && entry->row == row; ++entry) add(sum, row, entry->column);
    sums[row] = sum;
  }
}

}  // namespace ntrai
