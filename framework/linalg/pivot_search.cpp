#include "framework/linalg/pivot_search.hpp"

#include <utility>

#include "framework/linalg/front_tiles.hpp"

namespace ntrai {
namespace tiles {
namespace {

/// One panel of a PivotSearch. Column k of `columns` holds L D for the panel's pivot k, and the next two the
/// candidates.
class PanelSearch {
 public:
  explicit PanelSearch(PivotSearch& search)
      : search_(search),
        front_(search.front),
        stride_(DenseFront::strideFor(front_.size)),
        end_(DenseFront::wholeTiles(front_.size)),
        first_(search.done),
        done_(search.done) {}

  NTRAI_INLINED void run() {
    int& p = search_.candidate;
    while (depth() + 2 <= kPanel && !search_.ended()) {
      search_.failures = tryPivot(p) ? 0 : search_.failures + 1;
      search_.done = done_;
      if (search_.failures == 0) search_.weakest = search_.demand;
      if (search_.ended() && search_.demand > search_.threshold) search_.relent();
      p = p + 1 < front_.pivots ? std::max(p + 1, done_) : done_;
    }
    if (depth() > 0 && done_ < front_.size) updateRest();
  }

 private:
  [[nodiscard]] int depth() const { return done_ - first_; }
  [[nodiscard]] int top() const { return done_ & -kTile; }
  [[nodiscard]] double* weighted(int k) const { return search_.columns + k * stride_; }

  NTRAI_INLINED bool tryPivot(int p) {
    double* const first = weighted(depth());
    const double a = fetch(p, first);
    if (std::abs(a) > search_.demand * largest(first)) {
      exchange(done_, p, depth() + 1);
      takeSingle(a, first);
      return true;
    }
    int r = p;
    double most = 0;
    for (int i = done_; i < front_.pivots; ++i) {
      r = std::abs(first[i]) > most ? i : r;
      most = std::max(most, std::abs(first[i]));
    }
    if (r == p) return false;
    double* const second = first + stride_;
    const double c = fetch(r, second);
    const double b = std::exchange(first[r], 0);
    second[p] = 0;
    const double inFirst = largest(first);
    const double inSecond = largest(second);
    const double determinant = std::abs(a * c - b * b);
    const double growth = std::max(std::abs(c) * inFirst + most * inSecond, most * inFirst + std::abs(a) * inSecond);
    if (determinant < b * b / 2 || !(determinant > search_.demand * growth)) return false;
    exchange(done_, p, depth() + 2);
    exchange(done_ + 1, r == done_ ? p : r, depth() + 2);
    takePair(a, b, c, first, second);
    return true;
  }

  /// Puts column p of the Schur complement in `column`, with zeros on its diagonal and in the rows that are done.
  /// Returns the diagonal entry.
  NTRAI_INLINED double fetch(int p, double* column) const {
    double* const own = front_.column(p);
    for (int i = p & -kTile; i < end_; i += kTile) {
      *lanes(column + i) = *lanes(own + i);
      *lanes(column + i + kLanes) = *lanes(own + i + kLanes);
    }
    const double* const row = front_.entries + p;
    for (int i = done_; i < p; ++i) column[i] = row[i * stride_];
    const double* const multipliers = row + first_ * stride_;
    const int count = depth();
    for (int i = top(); i < end_; i += kTile) {
      Lanes upper = *lanes(column + i);
      Lanes lower = *lanes(column + i + kLanes);
      const double* const source = search_.columns + i;
      for (Index k = 0; k < count * stride_; k += stride_) {
        upper -= *lanes(source + k) * multipliers[k];
        lower -= *lanes(source + k + kLanes) * multipliers[k];
      }
      *lanes(column + i) = upper;
      *lanes(column + i + kLanes) = lower;
    }
    const Lanes place = {0, 1, 2, 3};
    for (const int i : {top(), top() + kLanes})
      *lanes(column + i) = place >= static_cast<double>(done_ - i) ? *lanes(column + i) : Lanes{};
    const double diagonal = column[p];
    double* const group = column + FactorLayout::roundDown(p);
    *lanes(group) = place != static_cast<double>(p % kLanes) ? *lanes(group) : Lanes{};
    return diagonal;
  }

  [[nodiscard]] NTRAI_INLINED double largest(const double* column) const {
    Lanes upper{};
    Lanes lower{};
    for (int i = top(); i < end_; i += kTile) {
      widen(upper, column + i);
      widen(lower, column + i + kLanes);
    }
    upper = upper < lower ? lower : upper;
    return std::max(std::max(upper[0], upper[1]), std::max(upper[2], upper[3]));
  }

  NTRAI_INLINED static void widen(Lanes& sizes, const double* entries) {
    const Lanes size = *lanes(entries) < -*lanes(entries) ? -*lanes(entries) : *lanes(entries);
    sizes = sizes < size ? size : sizes;
  }

  /// Swaps rows and columns p <= q, in so many of `columns` too. Column p is left unfinished, as L is about to replace
  /// it.
  NTRAI_INLINED void exchange(int p, int q, int columns) const {
    if (p == q) return;
    std::swap(search_.rows[p], search_.rows[q]);
    for (int k = 0; k < columns; ++k) std::swap(weighted(k)[p], weighted(k)[q]);
    double* const entries = front_.entries;
    for (Index j = 0; j < done_ * stride_; j += stride_) std::swap(entries[j + p], entries[j + q]);
    const double* const source = entries + p * stride_;
    double* const target = entries + q * stride_;
    target[q] = source[p];
    for (int j = p + 1; j < q; ++j) entries[j * stride_ + q] = source[j];
    for (int i = q + 1; i < front_.size; ++i) target[i] = source[i];
  }

  NTRAI_INLINED void takeSingle(double pivot, const double* column) {
    const double inverse = front_.inverses[done_] = 1 / pivot;
    search_.couplings[done_] = 0;
    search_.negatives += pivot < 0 ? 1 : 0;
    double* const lower = front_.column(done_);
    for (int i = top(); i < end_; i += kLanes) *lanes(lower + i) = *lanes(column + i) * inverse;
    ++done_;
  }

  /// The pivot is [a, b; b, c]. Its inverse is formed from a / b and c / b, against overflow.
  NTRAI_INLINED void takePair(double a, double b, double c, const double* first, const double* second) {
    const double determinant = (a / b) * (c / b) - 1;
    const double scale = 1 / b / determinant;
    const double ofFirst = front_.inverses[done_] = scale * (c / b);
    const double ofSecond = front_.inverses[done_ + 1] = scale * (a / b);
    search_.couplings[done_] = -scale;
    search_.couplings[done_ + 1] = 0;
    search_.negatives += determinant < 0 ? 1 : (a < 0 ? 2 : 0);
    double* const lower = front_.column(done_);
    for (int i = top(); i < end_; i += kLanes) {
      *lanes(lower + i) = *lanes(first + i) * ofFirst - *lanes(second + i) * scale;
      *lanes(lower + stride_ + i) = *lanes(second + i) * ofSecond - *lanes(first + i) * scale;
    }
    done_ += 2;
  }

  NTRAI_INLINED void updateRest() const {
    Panel panel{search_.columns, kTile, stride_, depth()};
    if (front_.size >= kLeastLargeFront) panel = pack(front_, panel, done_);
    forEachGroup(front_, FactorLayout::roundDown(done_), [&](int j) NTRAI_INLINED { updateGroup(panel, j); });
  }

  /// Applies the panel to those of the kLanes columns from j on that are not done.
  NTRAI_INLINED void updateGroup(const Panel& panel, int j) const {
    Multipliers multipliers;  // NOLINT(cppcoreguidelines-pro-type-member-init)
    const Lanes place = {0, 1, 2, 3};
    const auto wanted = place >= static_cast<double>(done_ - j);
    const double* const lower = front_.column(first_) + j;
    for (Index k = 0; k < panel.depth; ++k)
      *lanes(&multipliers[k * kLanes]) = wanted ? *lanes(lower + k * stride_) : Lanes{};
    subtractProduct(front_, panel, j, multipliers);
  }

  PivotSearch& search_;
  DenseFront front_;
  Index stride_;
  int end_;
  int first_;
  int done_;
};

NTRAI_INLINED inline void storeLower(const DenseFront& front, int pivots, double* lower) {
  const int end = FactorLayout::roundUp(front.size);
  for (int j = 0; j < pivots; ++j) {
    const double* const column = front.column(j);
    for (int i = FactorLayout::roundDown(j); i < end; i += kLanes, lower += kLanes) *lanes(lower) = *lanes(column + i);
  }
}

}  // namespace
}  // namespace tiles

void PivotSearch::eliminatePanel() {
  dispatch([this]() NTRAI_INLINED { tiles::PanelSearch(*this).run(); });
}

void PivotSearch::store(double* lower) const {
  dispatch([&]() NTRAI_INLINED { tiles::storeLower(front, done, lower); });
}

}  // namespace ntrai
