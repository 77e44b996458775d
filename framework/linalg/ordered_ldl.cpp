#include "framework/linalg/elimination.hpp"
#include "framework/linalg/ordering.hpp"

namespace ntrai {
namespace {

/// Starts with minimum degree, and tries nested dissection once the factorizations have cost enough to pay for that.
/// How many are still to come is not known; this way a short run never pays, and a long one loses a bounded amount. It
/// goes by counts of operations, not by the clock, so that runs repeat.
class OrderedLdl final : public Factorization {
 public:
  OrderedLdl(const SymmetricMatrix& matrix, const Checkpoint& checkpoint) : checkpoint_(checkpoint) {
    const Elimination elimination(matrix, minimumDegree(matrix), checkpoint_);
    operations_ = elimination.operations;
    const auto entries = static_cast<double>(matrix.diagonal.size() + matrix.pattern.size());
    const bool filled =
        operations_ > kLeastLength * elimination.nonzeros && elimination.nonzeros > kLeastFill * entries;
    budget_ = filled ? kOperationsPerEntry * entries : kInfinity;
    // Where even the first would pay, minimum degree's factor is not laid out: it may not fit in memory.
    if (operations_ < budget_ || !dissect(matrix)) factors_ = makeSparseLdl(elimination, checkpoint_);
  }

  bool factor(const SymmetricMatrix& matrix, int negatives) override {
    if (budget_ <= 0) dissect(matrix);
    budget_ -= operations_;
    return factors_->factor(matrix, negatives);
  }

  void solve(Out x) override { factors_->solve(x); }
  bool inDoubt() override { return factors_->inDoubt(); }

 private:
  // Dissection has won only where columns are long (their mean length, weighted by length) and most of L is fill.
  static constexpr double kLeastLength = 50;
  static constexpr double kLeastFill = 3;

  /// The operations of factorization that take twice as long as METIS does, for each entry of the matrix. Where it
  /// wins, it saves about half.
  static constexpr double kOperationsPerEntry = 15000;

  /// False if that is no better.
  bool dissect(const SymmetricMatrix& matrix) {
    budget_ = kInfinity;
    const Elimination elimination(matrix, nestedDissection(matrix, checkpoint_), checkpoint_);
    if (elimination.operations >= operations_) return false;
    factors_.reset();
    factors_ = makeSparseLdl(elimination, checkpoint_);
    return true;
  }

  Checkpoint checkpoint_;
  std::unique_ptr<Factorization> factors_;
  double operations_ = 0;  ///< of a factorization in the order of minimum degree
  double budget_ = 0;      ///< operations until dissection is tried
};

}  // namespace

std::unique_ptr<Factorization> makeOrderedLdl(const SymmetricMatrix& matrix, const Checkpoint& checkpoint) {
  return std::make_unique<OrderedLdl>(matrix, checkpoint);
}

}  // namespace ntrai
