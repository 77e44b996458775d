#include "framework/linalg/factor_layout.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <new>
#include <numeric>

namespace ntrai {
namespace {

using Front = FactorLayout::Front;
constexpr int kLongestShort = FactorLayout::kLongestShort;

/// The products of two of so many entries.
constexpr int pairsOf(int length) { return length * (length + 1) / 2; }

int fitting(std::ptrdiff_t slots) {
  if (slots > std::numeric_limits<int>::max()) throw std::bad_alloc();
  return static_cast<int>(slots);
}

/// "Column" is a place in the elimination's order here, and "place" one in the layout's.
class LayoutBuilder {
 public:
  LayoutBuilder(const Elimination& elimination, FactorLayout& layout)
      : elimination_(elimination),
        layout_(layout),
        size_(static_cast<int>(elimination.order.size())),
        place_(size_),
        column_(size_) {
    placeShortColumns();
    placeLongColumns();
    layout_.order.resize(size_);
    for (int k = 0; k < size_; ++k) layout_.order[k] = elimination_.order[column_[k]];
    findRuns();
    findFronts();
    findRows();
    findTargets();
  }

 private:
  /// A short column or a front, while its rows are collected.
  struct Node {
    int parent = -1;
    int seen = -1;  ///< the last column whose row was added
    int end = 0;    ///< into FactorLayout::rows
  };

  [[nodiscard]] int length(int place) const { return elimination_.counts[column_[place]]; }

  [[nodiscard]] int parentPlace(int place) const {
    const int parent = elimination_.parent[column_[place]];
    return parent < 0 ? -1 : place_[parent];
  }

  /// A column is short if none in its subtree is long. Leaves place_ at -1 for the others.
  ///
  /// Columns of equal height in the tree do not depend on each other, so they can be sorted by length. That is done a
  /// batch at a time, so that what a batch updates stays in the cache.
  void placeShortColumns() {
    constexpr int kBatch = 1024;
    std::vector<int>& height = place_;  // within the batch, until a column is placed
    std::vector<int> batch;
    std::vector<int> byLength(std::min(size_, kBatch));
    std::vector<int> next;
    for (int begin = 0; begin < size_; begin += kBatch) {
      const int end = std::min(size_, begin + kBatch);
      std::array<int, kLongestShort + 2> firstOfLength{};
      next.assign(end - begin + 1, 0);
      batch.clear();
      for (int j = begin; j < end; ++j) {
        const int parent = elimination_.parent[j];
        if (height[j] < 0 || elimination_.counts[j] > kLongestShort) {
          height[j] = -1;
          if (parent >= 0) height[parent] = -1;
          continue;
        }
        if (parent >= 0 && parent < end && height[parent] >= 0)
          height[parent] = std::max(height[parent], height[j] + 1);
        batch.push_back(j);
        ++firstOfLength[elimination_.counts[j] + 1];
        ++next[height[j] + 1];
      }
      next[0] = layout_.shortColumns;
      std::partial_sum(next.begin(), next.end(), next.begin());
      std::partial_sum(firstOfLength.begin(), firstOfLength.end(), firstOfLength.begin());
      for (const int j : batch) byLength[firstOfLength[elimination_.counts[j]]++] = j;
      for (const int j : std::span(byLength).first(batch.size())) {
        place_[j] = next[height[j]]++;
        column_[place_[j]] = j;
      }
      layout_.shortColumns += static_cast<int>(batch.size());
    }
  }

  void placeLongColumns() {
    if (layout_.shortColumns == size_) return;
    placeInPostorder(elimination_.parent, place_);
    for (int j = 0; j < size_; ++j) column_[place_[j]] = j;
  }

  void findRuns() {
    nodes_.resize(layout_.shortColumns);
    std::ptrdiff_t slots = 0;
    for (int k = 0; k < layout_.shortColumns; ++k) {
      if (layout_.runs.empty() || layout_.runs.back().length != length(k)) layout_.runs.push_back({length(k)});
      ++layout_.runs.back().columns;
      nodes_[k].end = fitting(slots);
      slots += 1 + length(k);
    }
    layout_.shortSlots = fitting(slots);
  }

  /// Joins a column to the front before it, if that is its child, while the zeros that this stores stay few.
  void findFronts() {
    constexpr int kNarrow = 8;  // up to this many pivots, a front's overhead outweighs its arithmetic
    constexpr double kLeastFullNarrow = 0.5;
    constexpr double kLeastFullWide = 0.9;
    std::vector<Front>& fronts = layout_.fronts;
    frontOf_.resize(size_ - layout_.shortColumns);
    double needed = 0;
    for (int k = layout_.shortColumns; k < size_; ++k) {
      const double count = length(k) + 1;
      const bool chained = !fronts.empty() && parentPlace(k - 1) == k;
      const double width = chained ? fronts.back().pivots + 1 : 0;
      const double stored = width * count + width * (width - 1) / 2;
      if (!chained || needed + count < (width <= kNarrow ? kLeastFullNarrow : kLeastFullWide) * stored) {
        fronts.push_back({.begin = k});
        needed = 0;
      }
      needed += count;
      fronts.back().size = ++fronts.back().pivots + length(k);
      frontOf_[k - layout_.shortColumns] = static_cast<int>(fronts.size()) - 1;
    }
    std::ptrdiff_t rows = layout_.shortSlots;
    std::ptrdiff_t slots = FactorLayout::roundUp(layout_.shortSlots);
    for (Front& front : fronts) {
      front.firstRow = fitting(rows);
      front.firstSlot = fitting(slots);
      rows += front.size;
      slots += FactorLayout::columnOffset(front.size, front.pivots - 1) + FactorLayout::roundUp(front.size);
      const int parent = parentPlace(front.begin + front.pivots - 1);
      nodes_.push_back({.parent = parent < 0 ? -1 : nodeOf(parent), .end = front.firstRow});
      if (parent < 0) continue;
      front.parent = nodeOf(parent) - layout_.shortColumns;
      ++frontAt(parent).children;
    }
    layout_.slots = fitting(slots);
    layout_.rows.resize(rows);
  }

  [[nodiscard]] int nodeOf(int place) const {
    return place < layout_.shortColumns ? place : layout_.shortColumns + frontOf_[place - layout_.shortColumns];
  }

  Front& frontAt(int place) { return layout_.fronts[frontOf_[place - layout_.shortColumns]]; }

  /// The slot in the column at this place, for an index into FactorLayout::rows.
  int slotOf(int place, int row) {
    if (place < layout_.shortColumns) return row;
    const Front& front = frontAt(place);
    return static_cast<int>(front.firstSlot + FactorLayout::columnOffset(front.size, place - front.begin)) + row -
           front.firstRow;
  }

  /// Walks up the tree from each row's entries, as Elimination does. A column's rows are all its ancestors, so they
  /// arrive in ascending order, and an entry's slot is that of the row that was added last.
  void findRows() {
    for (int k = 0; k < layout_.shortColumns; ++k) {
      if (const int parent = parentPlace(k); parent >= 0) nodes_[k].parent = nodeOf(parent);
    }
    layout_.diagonalSlots.resize(size_);
    layout_.valueSlots.resize(elimination_.left.size());
    int* const rows = layout_.rows.data();
    for (int i = 0; i < size_; ++i) {
      const int row = place_[i];
      Node& own = nodes_[nodeOf(row)];
      own.seen = i;
      layout_.diagonalSlots[elimination_.order[i]] = slotOf(row, own.end);
      rows[own.end++] = row;
      for (int p = elimination_.starts[i]; p < elimination_.starts[i + 1]; ++p) {
        const int place = place_[elimination_.left[p].column];
        Node* const first = &nodes_[nodeOf(place)];
        for (Node* node = first; node->seen != i; node = &nodes_[node->parent]) {
          node->seen = i;
          rows[node->end++] = row;
        }
        layout_.valueSlots[elimination_.left[p].source] = slotOf(place, first->end - 1);
      }
    }
  }

  /// Parents first, since a column's targets are among its parent's slots and targets.
  void findTargets() {
    std::ptrdiff_t count = 0;
    for (const FactorLayout::Run& run : layout_.runs) count += std::ptrdiff_t{run.columns} * pairsOf(run.length);
    layout_.targets.resize(fitting(count));
    int next = static_cast<int>(count);
    for (int k = layout_.shortColumns - 1; k >= 0; --k) {
      const int first = k == 0 ? 0 : nodes_[k - 1].end;
      const std::span<const int> below(layout_.rows.data() + first + 1, nodes_[k].end - first - 1);
      next -= pairsOf(static_cast<int>(below.size()));
      nodes_[k].seen = next;  // its first target, from here on
      if (below.empty()) continue;
      int* const targets = layout_.targets.data() + next;
      below[0] < layout_.shortColumns ? inheritTargets(below, targets) : searchTargets(below, targets);
    }
  }

  void inheritTargets(std::span<const int> below, int* targets) {
    const int length = static_cast<int>(below.size());
    const int parent = below[0];
    const int first = nodes_[parent - 1].end;
    const int parentLength = nodes_[parent].end - first - 1;
    std::array<int, kLongestShort + 1> among{};  // each row's position in the parent's column
    for (int i = 0, a = 0; a < length; ++i) {
      among[a] = i;
      a += layout_.rows[first + i] == below[a] ? 1 : 0;
    }
    for (int b = 0; b < length; ++b) *targets++ = first + among[b];
    for (int a = 1; a < length; ++a) {
      const int later = parentLength - among[a] + 1;  // the targets in that column of the parent's
      const int column = nodes_[parent].seen + pairsOf(parentLength) - pairsOf(later) - among[a];
      for (int b = a; b < length; ++b) *targets++ = layout_.targets[column + among[b]];
    }
  }

  void searchTargets(std::span<const int> below, int* targets) {
    std::array<int, kLongestShort> found{};
    const Front* searched = nullptr;
    for (std::size_t a = 0; a < below.size(); ++a) {
      const Front& front = frontAt(below[a]);
      const int* const rows = layout_.rows.data() + front.firstRow;
      for (std::size_t b = a; &front != searched && b < below.size(); ++b) {
        const int pivot = below[b] - front.begin;
        found[b] = pivot < front.pivots
                       ? pivot
                       : static_cast<int>(std::lower_bound(rows + front.pivots, rows + front.size, below[b]) - rows);
      }
      searched = &front;
      const int column = slotOf(below[a], front.firstRow);
      for (std::size_t b = a; b < below.size(); ++b) *targets++ = column + found[b];
    }
  }

  const Elimination& elimination_;
  FactorLayout& layout_;
  int size_;
  std::vector<int> place_;    ///< of each column
  std::vector<int> column_;   ///< at each place
  std::vector<int> frontOf_;  ///< by place, from the first that is not short
  std::vector<Node> nodes_;   ///< the short columns, and then the fronts
};

}  // namespace

FactorLayout::FactorLayout(const Elimination& elimination) { LayoutBuilder(elimination, *this); }

}  // namespace ntrai
