#include "framework/linalg/fronts.hpp"

#include <algorithm>
#include <cmath>

#include "framework/linalg/complement.hpp"

namespace ntrai {

Fronts::Fronts(const FactorLayout& layout, const Checkpoint& checkpoint, int threads)
    : layout_(layout),
      liveRows_(layout.rows.size() - layout.shortSlots),
      isStruck_(layout.order.size() - layout.shortColumns),
      inverses_(isStruck_.size()) {
  if (layout.fronts.empty()) return;
  live_.resize(layout.fronts.size());
  std::vector<std::size_t> heights{0};
  std::vector<Subtrees::Node> nodes;
  for (std::size_t k = 0; k < live_.size(); ++k) {
    const FactorLayout::Front& front = layout.fronts[k];
    live_[k].rows = &liveRows_[front.firstRow - layout.shortSlots];
    if (front.parent >= 0) live_[front.parent].descendants += live_[k].descendants + 1;
    widest_ = std::max(widest_, front.size);
    heights.resize(heights.size() - front.children);
    heights.push_back(heights.back() + complementEntries(front.size - front.pivots));
    highest_ = std::max(highest_, heights.back());
    if (threads > 1) nodes.push_back({front.parent, frontWork(front.size, front.pivots)});
  }
  desks_.resize(threads);
  desks_[0].checkpoint = checkpoint;
  furnish(desks_[0]);
  if (threads == 1) return;
  subtrees_ = Subtrees(nodes, threads);
  ahead_.resize(live_.size());
  pivots_.resize(inverses_.size());
}

void Fronts::furnish(Desk& desk) const {
  const std::size_t stride = DenseFront::strideFor(widest_);
  desk.front.reserve(stride * stride);
  desk.panel.reserve(stride * DenseFront::kPanel);
  desk.stack.reserve(highest_);
  desk.relative.resize(widest_);
  desk.positions.resize(isStruck_.size());
}

bool Fronts::factor(const SymmetricMatrix& matrix, double* slots, PivotRule& rule) {
  if (live_.empty()) return true;
  struck_.clear();
  for (int k = layout_.shortColumns; k < matrix.size(); ++k) {
    const bool struck = std::isinf(matrix.diagonal[layout_.order[k]]);
    isStruck_[k - layout_.shortColumns] = struck ? 1 : 0;
    if (struck) struck_.push_back(k);
  }
  if (!ahead_.empty()) subtrees_.run([&](int k, int member) { return factorAhead(k, slots, rule, desks_[member]); });
  // The rule hears of the pivots in their order, as if one thread had found them all.
  desks_[0].top = 0;
  for (std::size_t k = 0; k < live_.size(); ++k) {
    const bool right = subtrees_.contain(k)
                           ? rule.follow(ahead_[k].rule.value(), std::span(live_[k].rows, live_[k].pivots),
                                         &pivots_[layout_.fronts[k].begin - layout_.shortColumns])
                           : factorFront(k, slots, rule, desks_[0]);
    if (!right) return false;
  }
  return true;
}

bool Fronts::factorAhead(std::size_t k, double* slots, const PivotRule& rule, Desk& desk) {
  if (desk.positions.empty()) furnish(desk);
  if (k == 0 || !subtrees_.contain(k - 1) || subtrees_.isRoot(k - 1)) desk.top = 0;
  const bool right = factorFront(k, slots, ahead_[k].rule.emplace(rule), desk);
  const DenseFront dense{.size = live_[k].size, .entries = desk.front.data()};
  double* const pivots = &pivots_[layout_.fronts[k].begin - layout_.shortColumns];
  for (int j = 0; j < live_[k].pivots; ++j) pivots[j] = dense.column(j)[j];
  return right;
}

bool Fronts::factorFront(std::size_t k, double* slots, PivotRule& rule, Desk& desk) {
  const FactorLayout::Front& front = layout_.fronts[k];
  const DenseFront dense = assemble(k, slots + front.firstSlot, desk);
  std::size_t child = k - 1;
  for (int count = 0; count < front.children; ++count, child -= live_[child].descendants + 1)
    addChild(dense, child, desk);
  for (int first = 0; first < dense.pivots; first += DenseFront::kPanel) {
    if (!eliminatePanel(dense, first, rule, slots + front.firstSlot)) return false;
    const double rows = dense.size - first;
    desk.checkpoint.pass(rows * rows * std::min(DenseFront::kPanel, dense.pivots - first));
  }
  const std::size_t entries = complementEntries(dense.size - dense.pivots);
  if (subtrees_.isRoot(k)) {
    ahead_[k].complement.reserve(entries);
    copyComplement(dense, dense.pivots, ahead_[k].complement.data());
  } else {
    copyComplement(dense, dense.pivots, desk.stack.data() + desk.top);
    desk.top += entries;
  }
  return true;
}

DenseFront Fronts::assemble(std::size_t k, const double* slots, Desk& desk) {
  const FactorLayout::Front& front = layout_.fronts[k];
  Live& live = live_[k];
  const int* const rows = &layout_.rows[front.firstRow];
  int* const relative = desk.relative.data();
  int size = 0;
  int pivots = 0;
  for (int i = 0; i < front.size; ++i) {
    const int place = rows[i] - layout_.shortColumns;
    if (isStruck_[place] != 0) continue;
    desk.positions[place] = size;
    relative[size] = i;
    live.rows[size++] = rows[i];
    pivots += i < front.pivots ? 1 : 0;
  }
  live.size = size;
  live.pivots = pivots;
  const int threads = subtrees_.contain(k) ? 1 : static_cast<int>(desks_.size());
  const DenseFront dense{size, pivots, live.rows, desk.front.data(), inversesOf(front), desk.panel.data(), threads};
  clearFront(dense);
  for (int j = 0; j < pivots; ++j) {
    const double* const source = slots + FactorLayout::columnOffset(front.size, relative[j]);
    double* const target = dense.column(j);
    if (size == front.size) {
      std::copy(source + j, source + size, target + j);
    } else {
      for (int i = j; i < size; ++i) target[i] = source[relative[i]];
    }
  }
  return dense;
}

/// Adds the Schur complement of front k. It is on top of the stack, and is popped, unless that is a subtree's root.
void Fronts::addChild(const DenseFront& dense, std::size_t k, Desk& desk) {
  const Live& child = live_[k];
  const int size = child.size - child.pivots;
  int* const relative = desk.relative.data();
  for (int i = 0; i < size; ++i) relative[i] = desk.positions[child.rows[child.pivots + i] - layout_.shortColumns];
  const bool stacked = !subtrees_.isRoot(k);
  if (stacked) desk.top -= complementEntries(size);
  addComplement(dense, stacked ? desk.stack.data() + desk.top : ahead_[k].complement.data(), std::span(relative, size));
}

void Fronts::solve(const double* slots, double* work) {
  if (live_.empty()) return;
  for (const int place : struck_) work[place] = 0;
  double* const x = desks_[0].panel.data();
  const auto gather = [&](const Live& live) {
    for (int i = 0; i < live.size; ++i) x[i] = work[live.rows[i]];
    std::fill_n(x + live.size, FactorLayout::kLanes, 0.0);
  };
  for (std::size_t k = 0; k < live_.size(); ++k) {
    const Live& live = live_[k];
    if (live.pivots == 0) continue;
    gather(live);
    forwardFront(live.size, live.pivots, slots + layout_.fronts[k].firstSlot, x);
    const double* const inverses = inversesOf(layout_.fronts[k]);
    for (int i = 0; i < live.pivots; ++i) work[live.rows[i]] = x[i] * inverses[i];
    for (int i = live.pivots; i < live.size; ++i) work[live.rows[i]] = x[i];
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
