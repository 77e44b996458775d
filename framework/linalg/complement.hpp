#pragma once

#include <cstddef>
#include <span>

#include "framework/linalg/front_kernels.hpp"

// A front's Schur complement on its way to the parent: a lower triangle, by columns and without gaps.

namespace ntrai {

constexpr std::size_t complementEntries(std::size_t rows) { return rows * (rows + 1) / 2; }

/// Copies out the front's rows and columns from `first` on.
void copyComplement(const DenseFront& front, int first, double* target);

/// Adds a child's, whose rows have these ascending positions in the front.
void addComplement(const DenseFront& front, const double* source, std::span<const int> positions);

}  // namespace ntrai
