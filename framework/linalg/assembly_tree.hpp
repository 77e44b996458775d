#pragma once

#include <span>
#include <vector>

#include "framework/linalg/elimination.hpp"

namespace ntrai {

/// The fronts of a factorization that pivots, before any pivot is delayed. It depends on the pattern alone.
///
/// Columns are joined more freely than in a FactorLayout, since a front that holds more of them offers more pivots.
struct AssemblyTree {
  explicit AssemblyTree(const Elimination& elimination);

  struct Node {
    int begin = 0;  ///< the places of its own columns
    int end = 0;
    int parent = -1;
    std::vector<int> children;
    std::vector<int> border;  ///< the places of its other rows, ascending
  };

  /// An entry of the matrix below the diagonal.
  struct Below {
    int row;     ///< a place
    int source;  ///< into SymmetricMatrix::values
  };

  [[nodiscard]] std::span<const Below> column(int place) const {
    return {below.data() + starts[place], below.data() + starts[place + 1]};
  }

  std::vector<int> order;   ///< the matrix's row at each place
  std::vector<Node> nodes;  ///< in a postorder
  std::vector<int> starts;  ///< of each place's column in `below`
  std::vector<Below> below;
};

}  // namespace ntrai
