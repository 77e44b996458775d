#include <cmath>

#include "framework/linalg/dense_triangle.hpp"
#include "framework/linalg/factorization.hpp"
#include "framework/linalg/pair.hpp"
#include "framework/linalg/workspace.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {
namespace {

/// P A P' = L D L' with pivots of order 1 and 2: Bunch and Kaufman (1977), algorithm A. Eigen has no such
/// factorization, and a call to LAPACK costs more than the whole of it at the sizes that matter here.
///
/// At those sizes the ends of loops cost more than the arithmetic. So the matrix is padded with zeros to whole blocks
/// of four rows, and an update begins at a block's first row. What that writes above the diagonal is never used.
class DenseLdl final : public Factorization {
 public:
  DenseLdl(int size, int capacity)
      : places_(size + 2 * padded(capacity)),
        rows_(places_.data() + size),
        pairs_(rows_ + padded(capacity)),
        workspace_{{lower_, padded(capacity) * padded(capacity)},
                   {pivots_, padded(capacity)},
                   {pairPivots_, 2 * capacity},
                   {work_, padded(capacity)}} {}

  bool factor(const SymmetricMatrix& matrix, int negatives) override {
    gather(matrix);
    pairCount_ = 0;
    int found = 0;
    for (int k = 0; k < size_;) {
      // A matrix that should be positive definite needs no pivoting.
      if (negatives > 0 && pivot(k)) {
        if (++found > negatives) return false;
        eliminatePair(k);
        k += 2;
      } else {
        found += column(k)[k] < 0 ? 1 : 0;
        if (found > negatives || !(std::abs(column(k)[k]) > 0)) return false;
        eliminate(k++);
      }
    }
    return found == negatives;
  }

  void solve(Out x) override {
    if (size_ == 0) return;
    double* const w = work_.data();
    pairAt(w + stride_ - kBlock) = pairAt(w + stride_ - 2) = Pair{};
    for (int k = 0; k < size_; ++k) w[k] = x[rows_[k]];
    for (int k = 0; k < stride_; k += kBlock) forward(k, w);
    for (int p = 0; p < pairCount_; ++p) {
      const double* const entries = &pairPivots_[std::size_t{3} * p];
      dividePair(entries[0], entries[1], entries[2], w[pairs_[p]], w[pairs_[p] + 1]);
    }
    for (int k = stride_ - kBlock; k >= 0; k -= kBlock) backward(k, w);
    for (int k = 0; k < size_; ++k) x[rows_[k]] = w[k];
  }

 private:
  static constexpr int kBlock = 4;

  static int blockOf(int row) { return row & -kBlock; }
  static int padded(int size) { return blockOf(size + kBlock - 1); }
  double* column(int k) { return lower_.data() + std::ptrdiff_t{k} * stride_; }

  void gather(const SymmetricMatrix& matrix) {
    int size = 0;
    for (int k = 0; k < matrix.size(); ++k) {
      places_[k] = std::isinf(matrix.diagonal[k]) ? -1 : size;
      if (places_[k] >= 0) rows_[size++] = k;
    }
    size_ = size;
    stride_ = padded(size);
    if (size == 0) return;
    std::fill_n(lower_.begin(), stride_ * stride_, 0.0);
    pairAt(&pivots_[stride_ - kBlock]) = pairAt(&pivots_[stride_ - 2]) = Pair{1, 1};
    for (int k = 0; k < size; ++k) column(k)[k] = matrix.diagonal[rows_[k]];
    const double* value = matrix.values.data();
    for (const Entry& entry : matrix.pattern) {
      const int i = places_[entry.row];
      const int j = places_[entry.column];
      // A struck entry goes above the diagonal, which spares a branch.
      lower_[(i | j) < 0 ? stride_ : j * stride_ + i] = *value++;
    }
  }

  /// Brings the next pivot to row k, and tells whether it has order 2.
  bool pivot(int k) {
    constexpr double kGrowth = 0.6403882032022076;  // (1 + sqrt 17) / 8
    const double* const own = column(k);
    double inColumn = 0;
    for (int i = k + 1; i < size_; ++i) inColumn = std::max(inColumn, std::abs(own[i]));
    const double diagonal = std::abs(own[k]);
    if (!(diagonal < kGrowth * inColumn)) return false;
    int r = k + 1;
    while (std::abs(own[r]) != inColumn) ++r;
    double inRow = 0;
    for (int j = k; j < r; ++j) inRow = std::max(inRow, std::abs(column(j)[r]));
    for (int i = r + 1; i < size_; ++i) inRow = std::max(inRow, std::abs(column(r)[i]));
    if (diagonal * inRow >= kGrowth * inColumn * inColumn) return false;
    const bool pair = std::abs(column(r)[r]) < kGrowth * inRow;
    DenseTriangle{stride_, lower_.data(), rows_}.exchange(pair ? k + 1 : k, r);
    return pair;
  }

  void eliminate(int k) {
    const int size = size_;
    const int stride = stride_;
    double* const own = column(k);
    pivots_[k] = own[k];
    const double inverse = 1 / own[k];
    double* target = own;
    for (int j = k + 1; j < size; ++j) {
      target += stride;
      if (own[j] == 0) continue;
      const double multiplier = own[j] * inverse;
      for (int i = blockOf(j); i < stride; i += kBlock) {
        pairAt(target + i) -= pairAt(own + i) * multiplier;
        pairAt(target + i + 2) -= pairAt(own + i + 2) * multiplier;
      }
    }
    for (int i = blockOf(k + 1); i < stride; i += kBlock) {
      pairAt(own + i) *= inverse;
      pairAt(own + i + 2) *= inverse;
    }
  }

  void eliminatePair(int k) {
    const int size = size_;
    const int stride = stride_;
    double* const first = column(k);
    double* const second = first + stride;
    const double a = first[k];
    const double b = first[k + 1];
    const double c = second[k + 1];
    double* target = second;
    for (int j = k + 2; j < size; ++j) {
      target += stride;
      double u = first[j];
      double v = second[j];
      if (u == 0 && v == 0) continue;
      dividePair(a, b, c, u, v);
      for (int i = blockOf(j); i < stride; i += kBlock) {
        pairAt(target + i) -= pairAt(first + i) * u + pairAt(second + i) * v;
        pairAt(target + i + 2) -= pairAt(first + i + 2) * u + pairAt(second + i + 2) * v;
      }
      first[j] = u;
      second[j] = v;
    }
    first[k + 1] = 0;
    pivots_[k] = pivots_[k + 1] = 1;
    double* const entries = &pairPivots_[std::size_t{3} * pairCount_];
    entries[0] = a;
    entries[1] = b;
    entries[2] = c;
    pairs_[pairCount_++] = k;
  }

  /// Solves with the block of L's columns from k on, and with its pivots of order 1.
  void forward(int k, double* w) {
    const int stride = stride_;
    const double* const a = column(k);
    const double* const b = a + stride;
    const double* const c = b + stride;
    const double* const d = c + stride;
    const double wa = w[k];
    const double wb = w[k + 1] - a[k + 1] * wa;
    const double wc = w[k + 2] - a[k + 2] * wa - b[k + 2] * wb;
    const double wd = w[k + 3] - a[k + 3] * wa - b[k + 3] * wb - c[k + 3] * wc;
    for (int i = k + kBlock; i < stride; i += 2) {
      pairAt(w + i) = pairAt(w + i) - pairAt(a + i) * wa - pairAt(b + i) * wb - pairAt(c + i) * wc - pairAt(d + i) * wd;
    }
    pairAt(w + k) = Pair{wa, wb} / pairAt(&pivots_[k]);
    pairAt(w + k + 2) = Pair{wc, wd} / pairAt(&pivots_[k + 2]);
  }

  /// Solves with the same block of L'. The nearest rows come last, since their values may not be ready yet.
  void backward(int k, double* w) {
    const int stride = stride_;
    const double* const a = column(k);
    const double* const b = a + stride;
    const double* const c = b + stride;
    const double* const d = c + stride;
    Pair sa{};
    Pair sb{};
    Pair sc{};
    Pair sd{};
    for (int i = stride - 2; i >= k + kBlock; i -= 2) {
      const Pair known = pairAt(w + i);
      sa += pairAt(a + i) * known;
      sb += pairAt(b + i) * known;
      sc += pairAt(c + i) * known;
      sd += pairAt(d + i) * known;
    }
    const double wd = w[k + 3] - (sd[0] + sd[1]);
    const double wc = w[k + 2] - (sc[0] + sc[1]) - c[k + 3] * wd;
    const double wb = w[k + 1] - (sb[0] + sb[1]) - b[k + 3] * wd - b[k + 2] * wc;
    const double wa = w[k] - (sa[0] + sa[1]) - a[k + 3] * wd - a[k + 2] * wc - a[k + 1] * wb;
    pairAt(w + k) = Pair{wa, wb};
    pairAt(w + k + 2) = Pair{wc, wd};
  }

  int size_ = 0;
  int stride_ = 0;  ///< the size, padded
  int pairCount_ = 0;
  std::vector<int> places_;  ///< where each row of the matrix was gathered to, or -1; then the next two
  int* rows_;                ///< the matrix's row at each pivot
  int* pairs_;               ///< where each pivot of order 2 starts
  Out lower_;
  Out pivots_;      ///< of order 1; else 1
  Out pairPivots_;  ///< three entries each
  Out work_;
  Workspace workspace_;
};

}  // namespace

std::unique_ptr<Factorization> makeDenseLdl(int size, int capacity) {
  return std::make_unique<DenseLdl>(size, capacity);
}

}  // namespace ntrai
