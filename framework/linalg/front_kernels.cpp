#include "framework/linalg/front_kernels.hpp"

#include "framework/linalg/factor_layout.hpp"

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define NTRAI_KERNEL __attribute__((target_clones("avx2", "default")))
#define NTRAI_WIDE_TILES
#else
#define NTRAI_KERNEL
#endif

namespace ntrai {
namespace {

constexpr int kLanes = FactorLayout::kLanes;
constexpr int kTile = DenseFront::kTile;
constexpr int kPanel = DenseFront::kPanel;

using Index = std::ptrdiff_t;
using Lanes = double __attribute__((vector_size(kLanes * sizeof(double)), aligned(8), may_alias));

[[gnu::always_inline]] inline Lanes& lanes(double* first) { return *reinterpret_cast<Lanes*>(first); }
[[gnu::always_inline]] inline const Lanes& lanes(const double* first) { return *reinterpret_cast<const Lanes*>(first); }

/// Pivot columns, which hold L D. Entry (i, k) is at first + (i / kTile) tileStep + k columnStep + i % kTile.
struct Panel {
  const double* first;
  Index tileStep;
  Index columnStep;
  int depth;
  const double* inverses;

  [[nodiscard]] const double* at(int row) const { return first + row / kTile * tileStep + row % kTile; }
};

/// For kLanes columns, subtracts the panel times the multipliers from two vectors' rows, which lie `gap` apart in it.
template <class Rows>
[[gnu::always_inline]] inline void updateTile(const Panel& panel, int row, Index gap, const double* multipliers,
                                              double* target, Index stride) {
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

#ifdef NTRAI_WIDE_TILES
struct WholeTile {
  using Part = double __attribute__((vector_size(kTile * sizeof(double)), aligned(8), may_alias));
  static constexpr int kRows = kTile;
};

/// Two tiles at a time, from `row` on while there are two. Returns the row at which it stopped.
[[gnu::target("avx512f"), gnu::noinline]] int updateWide(const Panel& panel, int row, int size,
                                                         const double* multipliers, double* target, Index stride) {
  for (; row + kTile < size; row += 2 * kTile)
    updateTile<WholeTile>(panel, row, panel.tileStep, multipliers, target, stride);
  return row;
}
#endif

/// On smaller fronts, neither a copy of the panel nor the widest instructions, which slow the clock, pay.
constexpr int kLeastLargeFront = 128;

/// Applies the panel to the kLanes columns from j on, but for those before `first`.
[[gnu::always_inline]] inline void updateColumns(const DenseFront& front, const Panel& panel, int j, int first) {
  std::array<double, std::size_t{kPanel} * kLanes> multipliers;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  const double* source = panel.at(j);
  const Lanes place = {0, 1, 2, 3};
  const auto wanted = place >= static_cast<double>(first - j);
  for (Index k = 0; k < panel.depth; ++k, source += panel.columnStep) {
    lanes(&multipliers[k * kLanes]) = wanted ? lanes(source) * panel.inverses[k] : Lanes{};
  }
  const Index stride = DenseFront::strideFor(front.size);
  double* const target = front.column(j);
  int row = j & -kTile;
#ifdef NTRAI_WIDE_TILES
  if (front.size >= kLeastLargeFront && __builtin_cpu_supports("avx512f")) {
    row = updateWide(panel, row, front.size, multipliers.data(), target, stride);
  }
#endif
  for (; row < front.size; row += kTile) updateTile<HalfTile>(panel, row, kLanes, multipliers.data(), target, stride);
}

/// Applies the earlier pivots of its group of kLanes to column j, and judges its own.
[[gnu::always_inline]] inline bool takePivot(const DenseFront& front, int j, PivotRule& rule, double* lower) {
  const int top = FactorLayout::roundDown(j);
  const int end = FactorLayout::roundUp(front.size);
  double* const column = front.column(j);
  for (int k = top; k < j; ++k) {
    const double* const source = front.column(k);
    const double multiplier = source[j] * front.inverses[k];
    for (int i = top; i < end; i += kLanes) lanes(column + i) -= lanes(source + i) * multiplier;
  }
  const Lanes place = {0, 1, 2, 3};
  const Lanes below = place > static_cast<double>(j - top) ? lanes(column + top) : Lanes{};
  Lanes sizes = below < 0 ? -below : below;
  for (int i = top + kLanes; i < end; i += kLanes) {
    const Lanes size = lanes(column + i) < 0 ? -lanes(column + i) : lanes(column + i);
    sizes = sizes < size ? size : sizes;
  }
  const double largest = std::max(std::max(sizes[0], sizes[1]), std::max(sizes[2], sizes[3]));
  if (!rule.admit(column + j, front.rows + j, front.size - j, largest)) return false;
  const double inverse = front.inverses[j] = 1 / column[j];
  double* const stored = lower + FactorLayout::columnOffset(front.size, j);
  lanes(stored + top) = below * inverse;
  for (int i = top + kLanes; i < end; i += kLanes) lanes(stored + i) = lanes(column + i) * inverse;
  return true;
}

/// Copies the panel's rows from this one on, tile by tile.
[[gnu::always_inline]] inline Panel pack(const DenseFront& front, const Panel& panel, int from) {
  const Panel packed{front.panel, Index{panel.depth} * kTile, kTile, panel.depth, panel.inverses};
  for (Index k = 0; k < panel.depth; ++k) {
    for (int row = from & -kTile; row < front.size; row += kTile) {
      const double* const source = panel.at(row) + k * panel.columnStep;
      double* const target = front.panel + row / kTile * packed.tileStep + k * kTile;
      lanes(target) = lanes(source);
      lanes(target + kLanes) = lanes(source + kLanes);
    }
  }
  return packed;
}

}  // namespace

NTRAI_KERNEL void clearFront(const DenseFront& front) {
  const int end = DenseFront::wholeTiles(front.size);
  for (int j = 0; j < FactorLayout::roundUp(front.size); j += kLanes) {
    for (int i = j & -kTile; i < end; i += kTile) {
#pragma GCC unroll 4
      for (int t = 0; t < kLanes; ++t)
        lanes(front.column(j + t) + i) = lanes(front.column(j + t) + i + kLanes) = Lanes{};
    }
  }
}

NTRAI_KERNEL bool eliminatePanel(const DenseFront& front, int first, PivotRule& rule, double* lower) {
  const int last = std::min(first + kPanel, front.pivots);
  Panel panel{front.column(first), kTile, DenseFront::strideFor(front.size), 0, front.inverses + first};
  for (int j = first; j < last; ++j) {
    if (j > first && j % kLanes == 0) {
      panel.depth = j - first;
      updateColumns(front, panel, j, j);
    }
    if (!takePivot(front, j, rule, lower)) return false;
  }
  // The columns that share a group with the last pivots have had all the others' updates.
  const int shared = FactorLayout::roundDown(last);
  if (shared < last && last < front.size) {
    updateColumns(front, {front.column(shared), kTile, panel.columnStep, last - shared, front.inverses + shared},
                  shared, last);
  }
  panel.depth = last - first;
  if (front.size >= kLeastLargeFront) panel = pack(front, panel, last);
  for (int j = FactorLayout::roundUp(last); j < front.size; j += kLanes) updateColumns(front, panel, j, j);
  return true;
}

NTRAI_KERNEL void forwardFront(int size, int pivots, const double* lower, const double* inverses, double* x) {
  const int end = FactorLayout::roundUp(size);
  for (int j = 0; j < pivots; ++j) {
    const double value = x[j];
    for (int i = FactorLayout::roundDown(j); i < end; i += kLanes, lower += kLanes)
      lanes(x + i) -= lanes(lower) * value;
  }
  for (int j = 0; j < pivots; ++j) x[j] *= inverses[j];
}

NTRAI_KERNEL void backwardFront(int size, int pivots, const double* lower, double* x) {
  const int end = FactorLayout::roundUp(size);
  for (int top = FactorLayout::roundDown(pivots - 1); top >= 0; top -= kLanes) {
    // A group's columns are summed together. Those beyond the last pivot repeat it, and are not used.
    const int count = std::min(kLanes, pivots - top);
    std::array<const double*, kLanes> columns{};
    for (int t = 0; t < kLanes; ++t)
      columns[t] = lower + FactorLayout::columnOffset(size, top + std::min(t, count - 1));
    Lanes sums[kLanes] = {};  // NOLINT(modernize-avoid-c-arrays)
    for (int i = top + kLanes; i < end; i += kLanes) {
#pragma GCC unroll 4
      for (int t = 0; t < kLanes; ++t) sums[t] += lanes(columns[t] + i) * lanes(x + i);
    }
#pragma GCC unroll 4
    for (int t = kLanes - 1; t >= 0; --t) {
      if (t >= count) continue;
      double value = x[top + t] - ((sums[t][0] + sums[t][1]) + (sums[t][2] + sums[t][3]));
      for (int i = top + kLanes - 1; i > top + t; --i) value -= columns[t][i] * x[i];
      x[top + t] = value;
    }
  }
}

}  // namespace ntrai
