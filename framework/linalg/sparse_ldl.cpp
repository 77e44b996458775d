#include <array>
#include <utility>

#include "framework/linalg/factor_layout.hpp"
#include "framework/linalg/fronts.hpp"
#include "framework/linalg/pivot_rule.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {
namespace {

/// A position among the short columns. A factored column holds the inverse of its pivot, and then its part of L.
struct Cursor {
  double* column;
  const int* rows;
  const int* targets;
};

/// The loops over a run of columns, unrolled for their length.
template <int kLength>
struct ShortColumns {
  static constexpr int kSlots = kLength + 1;
  static constexpr int kTargets = kLength * kSlots / 2;

  /// Eliminates each column, and at once updates the slots of all later ones.
  static bool factor(Cursor& at, int columns, double* slots, PivotRule& rule) {
    auto [column, rows, targets] = at;
    for (int j = 0; j < columns; ++j, column += kSlots, rows += kSlots, targets += kTargets) {
      if (column[0] == kInfinity) {
        std::fill_n(column, kSlots, 0.0);
        continue;
      }
      std::array<double, kSlots> entries{};
      double largest = 0;
#pragma GCC unroll 16
      for (int a = 1; a < kSlots; ++a) largest = std::max(largest, std::abs(entries[a] = column[a]));
      if (!rule.admit(column, rows, kSlots, largest)) return false;
      const double inverse = column[0] = 1 / column[0];
      const int* target = targets;
#pragma GCC unroll 16
      for (int a = 1; a < kSlots; ++a) {
        const double multiplier = column[a] = entries[a] * inverse;
#pragma GCC unroll 16
        for (int b = a; b < kSlots; ++b) slots[*target++] -= multiplier * entries[b];
      }
    }
    at = {column, rows, targets};
    return true;
  }

  /// Solves with L and D, for the run that begins here.
  static void forward(const double* column, const int* rows, int columns, double* work) {
    for (int j = 0; j < columns; ++j, column += kSlots, rows += kSlots) {
      const double value = work[rows[0]];
      work[rows[0]] = value * column[0];
#pragma GCC unroll 16
      for (int a = 1; a < kSlots; ++a) work[rows[a]] -= column[a] * value;
    }
  }

  /// Solves with L', for the run that ends here. The nearest row comes last, since its value may not be ready yet.
  static void backward(const double* column, const int* rows, int columns, double* work) {
    for (int j = 0; j < columns; ++j) {
      column -= kSlots;
      rows -= kSlots;
      double value = work[rows[0]];
#pragma GCC unroll 16
      for (int a = kLength; a > 0; --a) value -= column[a] * work[rows[a]];
      work[rows[0]] = value;
    }
  }
};

struct RunLoops {
  decltype(ShortColumns<0>::factor)* factor;
  decltype(ShortColumns<0>::forward)* forward;
  decltype(ShortColumns<0>::backward)* backward;
};

constexpr auto kRunLoops = []<int... kLength>(std::integer_sequence<int, kLength...>) {
  return std::array{
      RunLoops{ShortColumns<kLength>::factor, ShortColumns<kLength>::forward, ShortColumns<kLength>::backward}...};
}
(std::make_integer_sequence<int, FactorLayout::kLongestShort + 1>());

/// The short columns one by one, and then the fronts. Eigen's SimplicialLDLT can neither enlarge a pivot nor stop at a
/// wrong one, and has no dense blocks.
class SparseLdl final : public Factorization {
 public:
  SparseLdl(const Elimination& elimination, const Checkpoint& checkpoint, int threads)
      : checkpoint_(checkpoint),
        layout_(elimination),
        slots_(layout_.slots),
        fronts_(layout_, checkpoint, threads),
        work_(layout_.order.size()) {}

  bool factor(const SymmetricMatrix& matrix, int negatives) override {
    double* const slots = slots_.data();
    clearSlots();
    for (std::size_t k = 0; k < matrix.diagonal.size(); ++k) {
      // Struck rows are marked by +infinity alone, so that a pivot that overflows downwards still counts as negative.
      slots[layout_.diagonalSlots[k]] = std::isinf(matrix.diagonal[k]) ? kInfinity : matrix.diagonal[k];
    }
    for (std::size_t k = 0; k < matrix.values.size(); ++k) slots[layout_.valueSlots[k]] = matrix.values[k];
    PivotRule rule(matrix, layout_.order, negatives);
    Cursor at{slots, layout_.rows.data(), layout_.targets.data()};
    const auto factorRun = [&](FactorLayout::Run run) {
      return kRunLoops[run.length].factor(at, run.columns, slots, rule);
    };
    const bool right =
        std::ranges::all_of(layout_.runs, factorRun) && fronts_.factor(matrix, slots, rule) && rule.satisfied();
    definite_ = negatives == 0;
    strained_ = rule.strained();
    reached_ = rule.reached();
    lastPivot_ = rule.lastPivot();
    return right;
  }

  /// A pivot's sign is in doubt if it is what rounding left of far larger terms: those of the diagonal of |L| |D| |L'|.
  bool inDoubt() override {
    if (definite_ || strained_) return strained_;
    std::ranges::fill(work_, 0);
    constexpr double kNoise = 100 * kEpsilon;  // the errors of several terms, and of the pivots before them
    const auto isLost = [&](int place, double pivot) { return place >= 0 && std::abs(pivot) < kNoise * work_[place]; };
    bool lost = false;
    const auto weigh = [&](double inverse, const double* column, const int* rows, int length) {
      if (inverse == 0) return;  // struck out
      const double pivot = 1 / std::abs(inverse);
      lost = lost || isLost(rows[0], pivot);
      for (int i = 1; i < length; ++i) work_[rows[i]] += column[i] * column[i] * pivot;
    };
    int slot = 0;
    for (const auto [length, columns] : layout_.runs) {
      for (int j = 0; j < columns; ++j, slot += length + 1) {
        if (layout_.rows[slot] >= reached_ || lost) return lost || isLost(reached_, lastPivot_);
        const double* const column = slots_.data() + slot;
        weigh(column[0], column, &layout_.rows[slot], length + 1);
      }
    }
    fronts_.visit(slots_.data(), reached_, weigh);
    return lost || isLost(reached_, lastPivot_);
  }

  void solve(Out x) override {
    const std::vector<int>& order = layout_.order;
    double* const work = work_.data();
    for (std::size_t k = 0; k < order.size(); ++k) work[k] = x[order[k]];
    int slot = 0;
    for (const auto [length, columns] : layout_.runs) {
      kRunLoops[length].forward(slots_.data() + slot, layout_.rows.data() + slot, columns, work);
      slot += (length + 1) * columns;
    }
    fronts_.solve(slots_.data(), work);
    for (auto run = layout_.runs.rbegin(); run != layout_.runs.rend(); ++run) {
      kRunLoops[run->length].backward(slots_.data() + slot, layout_.rows.data() + slot, run->columns, work);
      slot -= (run->length + 1) * run->columns;
    }
    for (std::size_t k = 0; k < order.size(); ++k) x[order[k]] = work[k];
  }

 private:
  /// In parts, since the first time the system must find the memory, which for a large factor takes seconds.
  void clearSlots() {
    constexpr std::ptrdiff_t kPart = 1 << 20;
    for (std::ptrdiff_t first = 0; first < layout_.slots; first += kPart) {
      const std::ptrdiff_t count = std::min(kPart, layout_.slots - first);
      std::fill_n(slots_.data() + first, count, 0.0);
      checkpoint_.pass(static_cast<double>(count));
    }
  }

  Checkpoint checkpoint_;
  FactorLayout layout_;
  AlignedNumbers slots_;
  Fronts fronts_;
  Vector work_;

  // How the last factorization went.
  bool definite_ = false;  ///< it was Cholesky's
  bool strained_ = false;
  int reached_ = -1;
  double lastPivot_ = 0;
};

}  // namespace

std::unique_ptr<Factorization> makeSparseLdl(const Elimination& elimination, const Checkpoint& checkpoint,
                                             int threads) {
  return std::make_unique<SparseLdl>(elimination, checkpoint, threads);
}

}  // namespace ntrai
