#pragma once

#include <vector>

#include "framework/linalg/factorization.hpp"

namespace ntrai {

/// What eliminating a sparse matrix in an order would cost, and the tree of its columns. Indices are places in the
/// order.
struct Elimination {
  Elimination(const SymmetricMatrix& matrix, std::vector<int> rows, Checkpoint checkpoint = {});

  /// An entry left of the diagonal.
  struct Left {
    int column;
    int source;  ///< into SymmetricMatrix::values
  };

  std::vector<int> order;   ///< the matrix's row at each place
  std::vector<int> starts;  ///< of each row in `left`
  std::vector<Left> left;
  std::vector<int> parent;  ///< in the elimination tree; -1 at a root
  std::vector<int> counts;  ///< the entries of each column of L below the diagonal
  double nonzeros = 0;      ///< their sum
  double operations = 0;    ///< the sum of their squares
};

/// Gives each column whose place is -1 one of the last places, in a postorder of the tree. Its ancestors must be -1
/// too.
void placeInPostorder(const std::vector<int>& parent, std::vector<int>& place);

/// Sparse, with the pivots in the order given, or in one that has the same tree.
std::unique_ptr<Factorization> makeSparseLdl(const Elimination& elimination, const Checkpoint& checkpoint = {},
                                             int threads = 1);

}  // namespace ntrai
