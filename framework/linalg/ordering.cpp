#include "framework/linalg/ordering.hpp"

#include <metis.h>

#include <Eigen/OrderingMethods>
#include <array>
#include <numeric>

#include "framework/linalg/metis_call.hpp"

namespace ntrai {

std::vector<int> minimumDegree(const SymmetricMatrix& matrix) {
  const int size = matrix.size();
  Eigen::SparseMatrix<char> lower(size, size);
  lower.resizeNonZeros(static_cast<Eigen::Index>(size + matrix.pattern.size()));
  int* const starts = lower.outerIndexPtr();
  int* const rows = lower.innerIndexPtr();
  std::fill_n(starts, size, 1);
  std::fill_n(lower.valuePtr(), size + matrix.pattern.size(), 1);
  for (const Entry& entry : matrix.pattern) ++starts[entry.column];
  std::partial_sum(starts, starts + size + 1, starts);
  for (auto entry = matrix.pattern.rbegin(); entry != matrix.pattern.rend(); ++entry)
    rows[--starts[entry->column]] = entry->row;
  for (int k = 0; k < size; ++k) rows[--starts[k]] = k;
  Eigen::AMDOrdering<int>::PermutationType permutation;
  Eigen::AMDOrdering<int>()(lower.selfadjointView<Eigen::Lower>(), permutation);
  return {permutation.indices().data(), permutation.indices().data() + size};
}

std::vector<int> nestedDissection(const SymmetricMatrix& matrix, Checkpoint checkpoint) {
  idx_t size = matrix.size();
  std::vector<idx_t> starts(size + 1);
  std::vector<idx_t> neighbours(2 * matrix.pattern.size() + 1);
  for (const Entry& entry : matrix.pattern) {
    ++starts[entry.row];
    ++starts[entry.column];
  }
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  for (const Entry& entry : matrix.pattern) {
    neighbours[--starts[entry.row]] = entry.column;
    neighbours[--starts[entry.column]] = entry.row;
  }
  std::array<idx_t, METIS_NOPTIONS> options{};
  METIS_SetDefaultOptions(options.data());
  options[METIS_OPTION_SEED] = 1;
  options[METIS_OPTION_PFACTOR] = 200;  // a row is dense if it has 20 times the mean of entries
  std::vector<idx_t> order(size);
  std::vector<idx_t> places(size);
  const auto dissect = [&] {
    return METIS_NodeND(&size, starts.data(), neighbours.data(), nullptr, options.data(), order.data(), places.data());
  };
  callMetis(dissect, checkpoint);
  return {order.begin(), order.end()};
}

}  // namespace ntrai
