#include "framework/linalg/fronts.hpp"

#include <algorithm>
#include <cmath>

namespace ntrai {
namespace {

/// The entries of a front's Schur complement.
std::size_t complementOf(int size, int pivots) {
  const std::size_t rest = size - pivots;
  return rest * (rest + 1) / 2;
}

}  // namespace

Fronts::Fronts(const FactorLayout& layout, const Checkpoint& checkpoint)
    : layout_(layout),
      checkpoint_(checkpoint),
      liveRows_(layout.rows.size() - layout.shortSlots),
      positions_(layout.order.size() - layout.shortColumns),
      inverses_(positions_.size()) {
  if (layout.fronts.empty()) return;
  int widest = 0;
  std::vector<std::size_t> heights{0};
  std::size_t highest = 0;
  for (const FactorLayout::Front& front : layout.fronts) {
    live_.push_back({.rows = &liveRows_[front.firstRow - layout.shortSlots]});
    widest = std::max(widest, front.size);
    heights.resize(heights.size() - front.children);
    heights.push_back(heights.back() + complementOf(front.size, front.pivots));
    highest = std::max(highest, heights.back());
  }
  const std::size_t stride = DenseFront::strideFor(widest);
  front_ = AlignedNumbers(stride * stride);
  panel_ = AlignedNumbers(stride * DenseFront::kPanel);
  stack_ = AlignedNumbers(highest);
  relative_.resize(widest);
}

bool Fronts::factor(const SymmetricMatrix& matrix, double* slots, PivotRule& rule) {
  struck_.clear();
  for (int k = layout_.shortColumns; k < matrix.size(); ++k) {
    positionOf(k) = std::isinf(matrix.diagonal[layout_.order[k]]) ? -1 : 0;
    if (positionOf(k) < 0) struck_.push_back(k);
  }
  top_ = stack_.data();
  waiting_.clear();
  for (std::size_t k = 0; k < live_.size(); ++k) {
    const FactorLayout::Front& front = layout_.fronts[k];
    const DenseFront dense = assemble(front, live_[k], slots + front.firstSlot);
    for (int child = 0; child < front.children; ++child) addChild(dense);
    for (int first = 0; first < dense.pivots; first += DenseFront::kPanel) {
      if (!eliminatePanel(dense, first, rule, slots + front.firstSlot)) return false;
      const double rows = dense.size - first;
      checkpoint_.pass(rows * rows * std::min(DenseFront::kPanel, dense.pivots - first));
    }
    if (front.size > front.pivots) push(dense, live_[k]);
  }
  return true;
}

DenseFront Fronts::assemble(const FactorLayout::Front& front, Live& live, const double* slots) {
  const int* const rows = &layout_.rows[front.firstRow];
  int size = 0;
  int pivots = 0;
  for (int i = 0; i < front.size; ++i) {
    if (positionOf(rows[i]) < 0) continue;
    positionOf(rows[i]) = size;
    relative_[size] = i;
    live.rows[size++] = rows[i];
    pivots += i < front.pivots ? 1 : 0;
  }
  live.size = size;
  live.pivots = pivots;
  const DenseFront dense{size, pivots, live.rows, front_.data(), inversesOf(front), panel_.data()};
  clearFront(dense);
  for (int j = 0; j < pivots; ++j) {
    const double* const source = slots + FactorLayout::columnOffset(front.size, relative_[j]);
    double* const target = dense.column(j);
    if (size == front.size) {
      std::copy(source + j, source + size, target + j);
    } else {
      for (int i = j; i < size; ++i) target[i] = source[relative_[i]];
    }
  }
  return dense;
}

/// Adds the Schur complement on top of the stack to the front, and pops it.
void Fronts::addChild(const DenseFront& dense) {
  const Live& child = *waiting_.back();
  waiting_.pop_back();
  const int size = child.size - child.pivots;
  int* const relative = relative_.data();
  for (int i = 0; i < size; ++i) relative[i] = positionOf(child.rows[child.pivots + i]);
  top_ -= complementOf(child.size, child.pivots);
  const double* source = top_;
  // Two columns at a time, which share the look-ups and halve the loops' ends.
  int j = 0;
  for (; j + 1 < size; j += 2) {
    double* const first = dense.column(relative[j]);
    double* const second = dense.column(relative[j + 1]);
    const int length = size - j - 1;
    first[relative[j]] += *source++;
    for (int i = j + 1; i < size; ++i, ++source) {
      first[relative[i]] += source[0];
      second[relative[i]] += source[length];
    }
    source += length;
  }
  if (j < size) dense.column(relative[j])[relative[j]] += *source;
}

void Fronts::push(const DenseFront& dense, const Live& live) {
  waiting_.push_back(&live);
  for (int j = dense.pivots; j < dense.size; ++j)
    top_ = std::copy(dense.column(j) + j, dense.column(j) + dense.size, top_);
}

void Fronts::solve(const double* slots, double* work) {
  for (const int place : struck_) work[place] = 0;
  double* const x = panel_.data();
  const auto gather = [&](const Live& live) {
    for (int i = 0; i < live.size; ++i) x[i] = work[live.rows[i]];
    std::fill_n(x + live.size, FactorLayout::kLanes, 0.0);
  };
  for (std::size_t k = 0; k < live_.size(); ++k) {
    const Live& live = live_[k];
    if (live.pivots == 0) continue;
    gather(live);
    forwardFront(live.size, live.pivots, slots + layout_.fronts[k].firstSlot, inversesOf(layout_.fronts[k]), x);
    for (int i = 0; i < live.size; ++i) work[live.rows[i]] = x[i];
  }
  for (std::size_t k = live_.size(); k-- > 0;) {
    const Live& live = live_[k];
    if (live.pivots == 0) continue;
    gather(live);
    backwardFront(live.size, live.pivots, slots + layout_.fronts[k].firstSlot, x);
    for (int i = 0; i < live.pivots; ++i) work[live.rows[i]] = x[i];
  }
}

}  // namespace ntrai
