#pragma once

#include <vector>

#include "framework/linalg/factorization.hpp"

// Orders of elimination that keep the fill low. Each gives the matrix's row at each place, depends on the pattern
// alone, and puts dense rows last.

namespace ntrai {

/// Approximate minimum degree: quick to find, and the best for networks and bands.
std::vector<int> minimumDegree(const SymmetricMatrix& matrix);

/// Nested dissection by METIS: ten times as slow to find, and better for large meshes.
std::vector<int> nestedDissection(const SymmetricMatrix& matrix, Checkpoint checkpoint = {});

}  // namespace ntrai
