#include "framework/linalg/order_choice.hpp"

#include <utility>

#include "framework/linalg/ordering.hpp"

namespace ntrai {

OrderChoice::OrderChoice(const SymmetricMatrix& matrix, const Checkpoint& checkpoint)
    : matrix_(matrix), checkpoint_(checkpoint) {
  // Dissection has won only where columns are long (their mean length, weighted by length) and most of L is fill.
  constexpr double kLeastLength = 50;
  constexpr double kLeastFill = 3;
  // The operations of factorization that take twice as long as METIS does, for each entry of the matrix. Where it wins,
  // it saves about half.
  constexpr double kOperationsPerEntry = 15000;
  Elimination first(matrix, minimumDegree(matrix), checkpoint_);
  const auto entries = static_cast<double>(matrix.diagonal.size() + matrix.pattern.size());
  const bool filled = first.operations > kLeastLength * first.nonzeros && first.nonzeros > kLeastFill * entries;
  budget_ = filled ? kOperationsPerEntry * entries : kInfinity;
  take(std::move(first));
  // Where even the first would pay, minimum degree's factor is not laid out: it may not fit in memory.
  if (operations_ >= budget_) dissect();
}

bool OrderChoice::renew() {
  const bool changed = budget_ <= 0 && dissect();
  budget_ -= operations_;
  return changed;
}

Elimination OrderChoice::elimination() {
  if (!fresh_) return {matrix_, order_, checkpoint_};
  Elimination first = std::move(*fresh_);
  fresh_.reset();
  return first;
}

/// False if that is no better.
bool OrderChoice::dissect() {
  budget_ = kInfinity;
  Elimination dissected(matrix_, nestedDissection(matrix_, checkpoint_), checkpoint_);
  if (dissected.operations >= operations_) return false;
  take(std::move(dissected));
  return true;
}

void OrderChoice::take(Elimination elimination) {
  order_ = elimination.order;
  operations_ = elimination.operations;
  fresh_ = std::move(elimination);
}

}  // namespace ntrai
