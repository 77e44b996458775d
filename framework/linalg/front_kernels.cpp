#include "framework/linalg/front_kernels.hpp"

#include "framework/linalg/front_tiles.hpp"

namespace ntrai {
namespace tiles {
namespace {

/// Applies the panel, whose pivots have these inverses, to the kLanes columns from j on, but for those before `first`.
NTRAI_INLINED inline void updateColumns(const DenseFront& front, const Panel& panel, const double* inverses, int j,
                                        int first) {
  Multipliers multipliers;  // NOLINT(cppcoreguidelines-pro-type-member-init)
  const double* source = panel.at(j);
  const Lanes place = {0, 1, 2, 3};
  const auto wanted = place >= static_cast<double>(first - j);
  for (Index k = 0; k < panel.depth; ++k, source += panel.columnStep) {
    *lanes(&multipliers[k * kLanes]) = wanted ? *lanes(source) * inverses[k] : Lanes{};
  }
  subtractProduct(front, panel, j, multipliers);
}

/// Applies the earlier pivots of its group of kLanes to column j, and judges its own.
NTRAI_INLINED inline bool takePivot(const DenseFront& front, int j, PivotRule& rule, double* lower) {
  const int top = FactorLayout::roundDown(j);
  const int end = FactorLayout::roundUp(front.size);
  double* const column = front.column(j);
  for (int k = top; k < j; ++k) {
    const double* const source = front.column(k);
    const double multiplier = source[j] * front.inverses[k];
    for (int i = top; i < end; i += kLanes) *lanes(column + i) -= *lanes(source + i) * multiplier;
  }
  const Lanes place = {0, 1, 2, 3};
  const Lanes below = place > static_cast<double>(j - top) ? *lanes(column + top) : Lanes{};
  Lanes sizes = below < 0 ? -below : below;
  for (int i = top + kLanes; i < end; i += kLanes) {
    const Lanes size = *lanes(column + i) < 0 ? -*lanes(column + i) : *lanes(column + i);
    sizes = sizes < size ? size : sizes;
  }
  const double largest = std::max(std::max(sizes[0], sizes[1]), std::max(sizes[2], sizes[3]));
  if (!rule.admit(column + j, front.rows + j, front.size - j, largest)) return false;
  const double inverse = front.inverses[j] = 1 / column[j];
  double* const stored = lower + FactorLayout::columnOffset(front.size, j);
  *lanes(stored + top) = below * inverse;
  for (int i = top + kLanes; i < end; i += kLanes) *lanes(stored + i) = *lanes(column + i) * inverse;
  return true;
}

NTRAI_INLINED inline void clear(const DenseFront& front, const Share& share) {
  const int end = DenseFront::wholeTiles(front.size);
  for (int j = 0; j < FactorLayout::roundUp(front.size); j += kLanes) {
    if (!share.has(j)) continue;
    for (int i = j & -kTile; i < end; i += kTile) {
#pragma GCC unroll 4
      for (int t = 0; t < kLanes; ++t)
        *lanes(front.column(j + t) + i) = *lanes(front.column(j + t) + i + kLanes) = Lanes{};
    }
  }
}

NTRAI_INLINED inline bool eliminate(const DenseFront& front, int first, PivotRule& rule, double* lower) {
  const int last = std::min(first + kPanel, front.pivots);
  Panel panel{front.column(first), kTile, DenseFront::strideFor(front.size), 0};
  const double* const inverses = front.inverses + first;
  for (int j = first; j < last; ++j) {
    if (j > first && j % kLanes == 0) {
      panel.depth = j - first;
      updateColumns(front, panel, inverses, j, j);
    }
    if (!takePivot(front, j, rule, lower)) return false;
  }
  // The columns that share a group with the last pivots have had all the others' updates.
  const int shared = FactorLayout::roundDown(last);
  if (shared < last && last < front.size) {
    updateColumns(front, {front.column(shared), kTile, panel.columnStep, last - shared}, front.inverses + shared,
                  shared, last);
  }
  panel.depth = last - first;
  if (front.size >= kLeastLargeFront) panel = pack(front, panel, last);
  forEachGroup(front, FactorLayout::roundUp(last),
               [&](int j) NTRAI_INLINED { updateColumns(front, panel, inverses, j, j); });
  return true;
}

NTRAI_INLINED inline void forward(int size, int pivots, const double* lower, double* x) {
  const int end = FactorLayout::roundUp(size);
  for (int j = 0; j < pivots; ++j) {
    const double value = x[j];
    for (int i = FactorLayout::roundDown(j); i < end; i += kLanes, lower += kLanes)
      *lanes(x + i) -= *lanes(lower) * value;
  }
}

NTRAI_INLINED inline void backward(int size, int pivots, const double* lower, double* x) {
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
      for (int t = 0; t < kLanes; ++t) sums[t] += *lanes(columns[t] + i) * *lanes(x + i);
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

}  // namespace
}  // namespace tiles

void clearFront(const DenseFront& front) {
  tiles::shareColumns(front, front.size, [&](const tiles::Share& share) NTRAI_INLINED { tiles::clear(front, share); });
}

bool eliminatePanel(const DenseFront& front, int first, PivotRule& rule, double* lower) {
  return dispatch([&]() NTRAI_INLINED { return tiles::eliminate(front, first, rule, lower); });
}

void forwardFront(int size, int pivots, const double* lower, double* x) {
  dispatch([=]() NTRAI_INLINED { tiles::forward(size, pivots, lower, x); });
}

void backwardFront(int size, int pivots, const double* lower, double* x) {
  dispatch([=]() NTRAI_INLINED { tiles::backward(size, pivots, lower, x); });
}

}  // namespace ntrai
