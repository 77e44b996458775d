#pragma once

#include "framework/linalg/factor_layout.hpp"
#include "framework/linalg/front_kernels.hpp"
#include "framework/linalg/instruction_set.hpp"
#include "framework/linalg/team.hpp"

// The product of matrices by which a panel of pivots updates the rest of its front, for the kernels to inline.

namespace ntrai::tiles {

constexpr int kLanes = FactorLayout::kLanes;
constexpr int kTile = DenseFront::kTile;
constexpr int kPanel = DenseFront::kPanel;

/// On smaller fronts, neither a copy of the panel nor the widest instructions, which slow the clock, pay.
constexpr int kLeastLargeFront = 128;

using Index = std::ptrdiff_t;
using Lanes [[gnu::vector_size(kLanes * sizeof(double)), gnu::aligned(8), gnu::may_alias]] = double;

// Pointers, since clang takes a reference to be aligned as the vector would be without the attribute.
NTRAI_INLINED inline Lanes* lanes(double* first) { return reinterpret_cast<Lanes*>(first); }
NTRAI_INLINED inline const Lanes* lanes(const double* first) { return reinterpret_cast<const Lanes*>(first); }

/// Pivot columns, which hold L D. Entry (i, k) is at first + (i / kTile) tileStep + k columnStep + i % kTile.
struct Panel {
  const double* first;
  Index tileStep;
  Index columnStep;
  int depth;

  [[nodiscard]] const double* at(int row) const { return first + row / kTile * tileStep + row % kTile; }
};

/// The rows of L for kLanes columns of the front: kLanes numbers for each pivot of a panel.
using Multipliers = std::array<double, std::size_t{kPanel} * kLanes>;

/// For kLanes columns, subtracts the panel times the multipliers from two vectors' rows, which lie `gap` apart in it.
template <class Rows>
NTRAI_INLINED inline void updateTile(const Panel& panel, int row, Index gap, const double* multipliers, double* target,
                                     Index stride) {
  constexpr Index kRows = Rows::kRows;
  using Part = typename Rows::Part;
  const double* source = panel.at(row);
  Part sums[kLanes][2] = {};  // NOLINT(modernize-avoid-c-arrays): std::array drops the attributes
  for (int k = 0; k < panel.depth; ++k, source += panel.columnStep, multipliers += kLanes) {
    const Part upper = *reinterpret_cast<const Part*>(source);
    const Part lower = *reinterpret_cast<const Part*>(source + gap);
#pragma GCC unroll 4
    for (int t = 0; t < kLanes; ++t) {
      sums[t][0] += upper * multipliers[t];
      sums[t][1] += lower * multipliers[t];
    }
  }
#pragma GCC unroll 4
  for (int t = 0; t < kLanes; ++t) {
    *reinterpret_cast<Part*>(target + t * stride + row) -= sums[t][0];
    *reinterpret_cast<Part*>(target + t * stride + row + kRows) -= sums[t][1];
  }
}

struct HalfTile {
  using Part = Lanes;
  static constexpr int kRows = kLanes;
};

#ifdef __x86_64__
struct WholeTile {
  using Part [[gnu::vector_size(kTile * sizeof(double)), gnu::aligned(8), gnu::may_alias]] = double;
  static constexpr int kRows = kTile;
};

/// Two tiles at a time, from `row` on while there are two. Returns the row at which it stopped.
[[gnu::target("avx512f"), gnu::noinline]] inline int updateWide(const Panel& panel, int row, int size,
                                                                const double* multipliers, double* target,
                                                                Index stride) {
  for (; row + kTile < size; row += 2 * kTile)
    updateTile<WholeTile>(panel, row, panel.tileStep, multipliers, target, stride);
  return row;
}
#endif

/// Subtracts the panel times the multipliers from the kLanes columns from j on.
NTRAI_INLINED inline void subtractProduct(const DenseFront& front, const Panel& panel, int j,
                                          const Multipliers& multipliers) {
  const Index stride = DenseFront::strideFor(front.size);
  double* const target = front.column(j);
  int row = j & -kTile;
#ifdef __x86_64__
  if (front.size >= kLeastLargeFront && instructionSet == InstructionSet::kAvx512) {
    row = updateWide(panel, row, front.size, multipliers.data(), target, stride);
  }
#endif
  for (; row < front.size; row += kTile) updateTile<HalfTile>(panel, row, kLanes, multipliers.data(), target, stride);
}

/// The columns of a front that fall to one thread. They are the same at each stage, so they may still be in its cache.
struct Share {
  int member = 0;
  int members = 1;

  [[nodiscard]] bool has(int column) const { return members == 1 || column / kTile % members == member; }
};

NTRAI_INLINED inline bool worthSharing(const DenseFront& front, int columns) {
  return front.threads > 1 && columns >= kLeastLargeFront;
}

/// Dispatches kernel(share) on each of the front's threads, or on the caller's alone if there are few columns to do.
template <class Kernel>
void shareColumns(const DenseFront& front, int columns, const Kernel& kernel) {
  if (!worthSharing(front, columns)) return dispatch([&]() NTRAI_INLINED { kernel(Share()); });
  workInTeam(front.threads, [&](int member, int members) {
    dispatch([&]() NTRAI_INLINED { kernel(Share{member, members}); });
  });
}

/// Calls update(j) for each group of kLanes columns from `first` on.
template <class Update>
NTRAI_INLINED inline void forEachGroup(const DenseFront& front, int first, const Update& update) {
  const auto kernel = [&](const Share& share) NTRAI_INLINED {
    for (int j = first; j < front.size; j += kLanes) {
      if (share.has(j)) update(j);
    }
  };
  worthSharing(front, front.size - first) ? shareColumns(front, front.size - first, kernel) : kernel(Share());
}

/// Copies the panel's rows from this one on into DenseFront::panel, tile by tile.
NTRAI_INLINED inline Panel pack(const DenseFront& front, const Panel& panel, int from) {
  const Panel packed{front.panel, Index{panel.depth} * kTile, kTile, panel.depth};
  for (Index k = 0; k < panel.depth; ++k) {
    for (int row = from & -kTile; row < front.size; row += kTile) {
      const double* const source = panel.at(row) + k * panel.columnStep;
      double* const target = front.panel + row / kTile * packed.tileStep + k * kTile;
      *lanes(target) = *lanes(source);
      *lanes(target + kLanes) = *lanes(source + kLanes);
    }
  }
  return packed;
}

}  // namespace ntrai::tiles
