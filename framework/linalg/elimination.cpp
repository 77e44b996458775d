#include "framework/linalg/elimination.hpp"

#include <algorithm>
#include <numeric>

namespace ntrai {

Elimination::Elimination(const SymmetricMatrix& matrix, std::vector<int> rows, Checkpoint checkpoint)
    : order(std::move(rows)),
      starts(order.size() + 1),
      left(matrix.pattern.size()),
      parent(order.size(), -1),
      counts(order.size()) {
  const int size = matrix.size();
  std::vector<int> place(size);
  for (int k = 0; k < size; ++k) place[order[k]] = k;
  for (const Entry& entry : matrix.pattern) ++starts[std::max(place[entry.row], place[entry.column])];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  for (int k = static_cast<int>(matrix.pattern.size()) - 1; k >= 0; --k) {
    const int a = place[matrix.pattern[k].row];
    const int b = place[matrix.pattern[k].column];
    left[--starts[std::max(a, b)]] = {std::min(a, b), k};
  }
  // Row k of L is the part of the tree that its entries reach (Liu, 1990).
  std::vector<int>& seen = place;
  for (int k = 0; k < size; ++k) {
    seen[k] = k;
    int length = 0;
    for (int p = starts[k]; p < starts[k + 1]; ++p) {
      for (int j = left[p].column; seen[j] != k; j = parent[j]) {
        parent[j] = parent[j] < 0 ? k : parent[j];
        ++counts[j];
        seen[j] = k;
        ++length;
      }
    }
    checkpoint.pass(length);
  }
  for (const double count : counts) {
    nonzeros += count;
    operations += count * count;
  }
}

void placeInPostorder(const std::vector<int>& parent, std::vector<int>& place) {
  const int size = static_cast<int>(parent.size());
  std::vector<int> weight(size);
  for (int j = 0; j < size; ++j) {
    if (place[j] >= 0) continue;
    ++weight[j];
    if (parent[j] >= 0) weight[parent[j]] += weight[j];
  }
  // Parents come after their children, so a backward pass can hand each subtree its range of places.
  std::vector<int>& free = weight;
  int freeAtTop = size;
  for (int j = size - 1; j >= 0; --j) {
    if (place[j] >= 0) continue;
    int& end = parent[j] < 0 ? freeAtTop : free[parent[j]];
    place[j] = end - 1;
    end -= weight[j];
    free[j] = place[j];
  }
}

}  // namespace ntrai
