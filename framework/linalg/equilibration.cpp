#include "framework/linalg/equilibration.hpp"

#include <algorithm>
#include <cmath>

namespace ntrai {

void equilibrate(const SymmetricMatrix& matrix, Out scales, Out largest) {
  for (int k = 0; k < matrix.size(); ++k) scales[k] = std::isinf(matrix.diagonal[k]) ? 0 : 1;
  for (int round = 0; round < 2; ++round) {
    for (int k = 0; k < matrix.size(); ++k)
      largest[k] = scales[k] == 0 ? 0 : std::abs(matrix.diagonal[k]) * scales[k] * scales[k];
    for (std::size_t k = 0; k < matrix.pattern.size(); ++k) {
      const auto [row, column] = matrix.pattern[k];
      const double size = std::abs(matrix.values[k]) * scales[row] * scales[column];
      largest[row] = std::max(largest[row], size);
      largest[column] = std::max(largest[column], size);
    }
    for (int k = 0; k < matrix.size(); ++k) scales[k] /= largest[k] > 0 ? std::sqrt(largest[k]) : 1;
  }
}

}  // namespace ntrai
