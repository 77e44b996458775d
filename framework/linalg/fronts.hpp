#pragma once

#include <vector>

#include "framework/linalg/factor_layout.hpp"
#include "framework/linalg/front_kernels.hpp"

namespace ntrai {

/// The multifrontal method of Duff and Reid (1983) without pivoting, on what the short columns leave. Struck rows are
/// left out of the fronts, so a working set with few free variables costs little although the order is the whole
/// matrix's.
class Fronts {
 public:
  /// The layout must outlive it.
  Fronts(const FactorLayout& layout, const Checkpoint& checkpoint);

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
  };

  int& positionOf(int place) { return positions_[place - layout_.shortColumns]; }
  double* inversesOf(const FactorLayout::Front& front) { return &inverses_[front.begin - layout_.shortColumns]; }
  DenseFront assemble(const FactorLayout::Front& front, Live& live, const double* slots);
  void addChild(const DenseFront& dense);
  void push(const DenseFront& dense, const Live& live);

  const FactorLayout& layout_;
  Checkpoint checkpoint_;
  std::vector<Live> live_;
  std::vector<int> liveRows_;
  std::vector<int> struck_;     ///< places
  std::vector<int> positions_;  ///< of each place in the current front; -1 if it is struck out
  Vector inverses_;
  AlignedNumbers front_;
  AlignedNumbers panel_;
  AlignedNumbers stack_;  ///< the Schur complements of the fronts in waiting_
  double* top_ = nullptr;
  std::vector<const Live*> waiting_;
  std::vector<int> relative_;
};

}  // namespace ntrai
