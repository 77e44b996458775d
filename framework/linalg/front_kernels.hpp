#pragma once

#include <array>
#include <cstddef>
#include <memory>

#include "framework/linalg/pivot_rule.hpp"

// Dense arithmetic on one front. It is built for several instruction sets, of which the best is picked at run time.
// None fuses or reorders operations, so all round alike; that, and the cost of a call on small fronts, is why it is not
// BLAS.

namespace ntrai {

/// Numbers that begin on a cache line, and are not initialized.
class AlignedNumbers {
 public:
  AlignedNumbers() = default;
  explicit AlignedNumbers(std::size_t count)
      : lines_(std::make_unique_for_overwrite<Line[]>((count + kLine - 1) / kLine)), count_(count) {}

  /// Makes room for so many. The numbers are lost if it has to grow.
  void reserve(std::size_t count) {
    if (count <= count_) return;
    *this = AlignedNumbers();
    *this = AlignedNumbers(count);
  }

  [[nodiscard]] double* data() const { return reinterpret_cast<double*>(lines_.get()); }

 private:
  static constexpr std::size_t kLine = 8;
  struct alignas(kLine * sizeof(double)) Line {
    std::array<double, kLine> numbers;
  };
  std::unique_ptr<Line[]> lines_;  // NOLINT(modernize-avoid-c-arrays)
  std::size_t count_ = 0;
};

/// The lower triangle of a front, by columns. The kernels work on whole tiles: so the columns run to a whole tile, and
/// each has numbers from the top of the tile that holds its diagonal to the end of the last.
struct DenseFront {
  static constexpr int kTile = 8;
  static constexpr int kPanel = 32;  ///< pivots whose updates are applied together

  /// Not a multiple of two tiles, or a row's entries would compete for the same sets of the cache.
  static constexpr int strideFor(int size) { return wholeTiles(size) | kTile; }
  static constexpr int wholeTiles(int size) { return (size + kTile - 1) & -kTile; }

  [[nodiscard]] double* column(int j) const { return entries + std::ptrdiff_t{j} * strideFor(size); }

  int size = 0;
  int pivots = 0;
  const int* rows = nullptr;
  double* entries = nullptr;
  double* inverses = nullptr;  ///< of D, one a pivot
  double* panel = nullptr;     ///< room for kPanel columns
  int threads = 1;             ///< that may share its updates
};

/// Makes the whole front 0.
void clearFront(const DenseFront& front);

/// Eliminates up to kPanel pivots, from `first` on. Leaves the Schur complement in the rest of the front, and L in
/// `lower`, as FactorLayout::columnOffset() says, with zeros on and above the diagonal. False if the rule refuses a
/// pivot.
bool eliminatePanel(const DenseFront& front, int first, PivotRule& rule, double* lower);

/// Solve with that L, and with L'. `x` has the front's rows, and zeros up to FactorLayout::roundUp().
void forwardFront(int size, int pivots, const double* lower, double* x);
void backwardFront(int size, int pivots, const double* lower, double* x);

}  // namespace ntrai
