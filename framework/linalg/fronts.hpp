#pragma once

#include <optional>
#include <vector>

#include "framework/linalg/factor_layout.hpp"
#include "framework/linalg/front_kernels.hpp"
#include "framework/linalg/subtrees.hpp"

namespace ntrai {

/// The multifrontal method of Duff and Reid (1983) without pivoting, on what the short columns leave. Struck rows are
/// left out of the fronts, so a working set with few free variables costs little although the order is the whole
/// matrix's.
class Fronts {
 public:
  /// The layout must outlive it.
  Fronts(const FactorLayout& layout, const Checkpoint& checkpoint, int threads);

  /// The fronts' slots hold the matrix less the short columns' updates, and are overwritten by L.
  bool factor(const SymmetricMatrix& matrix, double* slots, PivotRule& rule);

  /// Solves for the fronts' places of `work`.
  void solve(const double* slots, double* work);

  /// Calls see(inverse pivot, column, rows, length) for the columns of L before this place, each from its diagonal
  /// down.
  template <class See>
  void visit(const double* slots, int end, const See& see) {
    for (std::size_t k = 0; k < live_.size() && layout_.fronts[k].begin < end; ++k) {
      const Live& live = live_[k];
      const double* const lower = slots + layout_.fronts[k].firstSlot;
      for (int j = 0; j < live.pivots && live.rows[j] < end; ++j) {
        see(inversesOf(layout_.fronts[k])[j], lower + FactorLayout::columnOffset(live.size, j) + j, live.rows + j,
            live.size - j);
      }
    }
  }

 private:
  /// A front without its struck rows.
  struct Live {
    int size = 0;
    int pivots = 0;
    int* rows = nullptr;
    int descendants = 0;
  };

  /// What a thread needs for one front at a time.
  struct Desk {
    Checkpoint checkpoint;
    std::vector<int> positions;  ///< of each place in the current front
    std::vector<int> relative;
    AlignedNumbers front;
    AlignedNumbers panel;
    AlignedNumbers stack;  ///< the Schur complements that wait for their parents
    std::size_t top = 0;
  };

  /// What is kept of a front that was factored ahead of its turn, within a subtree.
  struct Ahead {
    std::optional<PivotRule> rule;
    AlignedNumbers complement;  ///< at the subtree's root
  };

  double* inversesOf(const FactorLayout::Front& front) { return &inverses_[front.begin - layout_.shortColumns]; }
  void furnish(Desk& desk) const;
  bool factorAhead(std::size_t k, double* slots, const PivotRule& rule, Desk& desk);
  bool factorFront(std::size_t k, double* slots, PivotRule& rule, Desk& desk);
  DenseFront assemble(std::size_t k, const double* slots, Desk& desk);
  void addChild(const DenseFront& dense, std::size_t k, Desk& desk);

  const FactorLayout& layout_;
  std::vector<Live> live_;
  std::vector<int> liveRows_;
  std::vector<int> struck_;     ///< places
  std::vector<char> isStruck_;  ///< by place, from the first that is not short
  Vector inverses_;
  int widest_ = 0;
  std::size_t highest_ = 0;  ///< that a stack gets
  std::vector<Desk> desks_;

  // Empty for one thread.
  Subtrees subtrees_;
  std::vector<Ahead> ahead_;
  Vector pivots_;  ///< beside inverses_
};

}  // namespace ntrai
