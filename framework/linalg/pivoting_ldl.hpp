#pragma once

#include <memory>
#include <vector>

#include "framework/linalg/assembly_tree.hpp"
#include "framework/linalg/factor_layout.hpp"
#include "framework/linalg/front_kernels.hpp"
#include "framework/linalg/subtrees.hpp"

namespace ntrai {

/// The multifrontal method with pivots of order 1 and 2. A row that gives no stable pivot in its front is delayed: it
/// passes to the parent's. So the fronts' rows are found anew at each factorization.
class PivotingLdl final : public Factorization {
 public:
  /// Each front takes the pivots that pass this threshold first.
  static constexpr double kSound = 1e-2;

  explicit PivotingLdl(const Elimination& elimination, const Checkpoint& checkpoint = {}, int threads = 1);

  bool factor(const SymmetricMatrix& matrix, int negatives) override;
  void solve(Out x) override;

  /// Whether the last factorization gave up, because delayed pivots swelled the fronts too much.
  [[nodiscard]] bool outgrown() const { return work_ > mostWork_; }

  /// Whether it took a pivot that fails kSound.
  [[nodiscard]] bool tookWeakPivots() const { return weak_; }

  /// The operations of the last factorization, and what they would have been had no pivot been delayed.
  [[nodiscard]] double work() const { return work_; }
  [[nodiscard]] double plainWork() const { return plainWork_; }

  double threshold = kSound;  ///< the least pivot over the largest entry of its column, once the matrix is scaled

 private:
  /// What the factorization made of a node.
  struct Factor {
    [[nodiscard]] int size() const { return static_cast<int>(rows.size()); }
    [[nodiscard]] double* inverses() const { return numbers.data(); }
    [[nodiscard]] double* couplings() const { return inverses() + FactorLayout::roundUp(pivots); }
    [[nodiscard]] double* lower() const { return couplings() + FactorLayout::roundUp(pivots); }

    std::vector<int> rows;  ///< places: the pivots, those that it delays, and its border
    int pivots = 0;
    int summed = 0;  ///< the pivots and the delayed
    int negatives = 0;
    bool weak = false;
    double work = 0;
    double plainWork = 0;
    double subtreeWork = 0;
    AlignedNumbers numbers;                ///< as PivotSearch leaves them
    std::unique_ptr<double[]> complement;  // NOLINT(modernize-avoid-c-arrays): until the parent takes it
  };

  /// What a thread needs for one front at a time.
  struct Desk {
    Checkpoint checkpoint;
    std::vector<int> positions;  ///< of each place in the front
    std::vector<int> relative;
    AlignedNumbers front;
    AlignedNumbers panels;
  };

  bool factorNode(const SymmetricMatrix& matrix, std::size_t k, Desk& desk, int threads, double spent);
  void collectRows(const AssemblyTree::Node& node, Factor& factor);
  DenseFront assemble(const SymmetricMatrix& matrix, const AssemblyTree::Node& node, const Factor& factor, Desk& desk,
                      int threads);
  void eliminate(const DenseFront& front, Factor& factor, Desk& desk) const;
  double* gather(const Factor& factor);
  void forward(const Factor& factor);
  void backward(const Factor& factor);

  AssemblyTree tree_;
  Subtrees subtrees_;
  std::vector<Desk> desks_;
  std::vector<Factor> factors_;
  Vector scales_;  ///< by place; 0 if it is struck out
  Vector solution_;
  Vector gathered_;
  double work_ = 0;
  double plainWork_ = 0;
  double mostWork_ = 0;
  bool weak_ = false;
};

}  // namespace ntrai
