#include "framework/linalg/refined_solver.hpp"

#include <bit>
#include <cstdint>
#include <utility>

#include "framework/linalg/pair.hpp"
#include "framework/linalg/row_sweep.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {
namespace {

constexpr int kMostDenseRows = 40;
constexpr int kMostRefinements = 10;
constexpr double kPoorError = 1e-4;

/// Takes a term from a residual, and adds its size to the sum beside it, in one vector operation.
void account(Pair& sums, double term) {
  using Bits = std::uint64_t __attribute__((vector_size(sizeof(Pair))));
  constexpr Bits kSigns = {0, std::uint64_t{1} << 63U};
  sums -= std::bit_cast<Pair>(std::bit_cast<Bits>(Pair{term, term}) | kSigns);
}

}  // namespace

RefinedSolver::RefinedSolver(const SymmetricMatrix& matrix, const Checkpoint& checkpoint, LinearOptions options)
    : matrix_(matrix),
      mostDenseRows_(options.solver == LinearSolver::kAutomatic ? kMostDenseRows : 0),
      sparse_(matrix, checkpoint, options),
      workspace_{{given_, matrix.size()}, {residual_, matrix.size()}, {sums_, 2 * matrix.diagonal.size()}} {
  // At once, so that a small run allocates nothing even if its first factorization comes late.
  if (matrix.size() <= mostDenseRows_) dense_ = makeDenseLdl(matrix.size(), matrix.size());
}

bool RefinedSolver::factor() {
  if (watcher != nullptr) (*watcher)(matrix_);
  const auto live = [](In diagonal) {
    return static_cast<int>(std::ranges::count_if(diagonal, [](double value) { return !std::isinf(value); }));
  };
  negatives_ = live(In(matrix_.diagonal).subspan(matrix_.primal));
  const int rows = negatives_ + live(In(matrix_.diagonal).first(matrix_.primal));
  struck_ = rows < matrix_.size();
  ++factorizations_;
  current_ = &choose(rows);
  return current_->factor(matrix_, negatives_);
}

Factorization& RefinedSolver::choose(int rows) {
  if (rows > mostDenseRows_) return sparse_;
  if (!dense_) dense_ = makeDenseLdl(matrix_.size(), std::min(matrix_.size(), kMostDenseRows));
  return *dense_;
}

void RefinedSolver::solveRoughly(Out x) {
  for (int k = 0; struck_ && k < matrix_.size(); ++k) x[k] = std::isinf(matrix_.diagonal[k]) ? 0 : x[k];
  current_->solve(x);
}

bool RefinedSolver::solve(Out x, double goodError) {
  if (negatives_ == 0) {  // Cholesky's method is stable as it is
    solveRoughly(x);
    return allFinite(x);
  }
  assign(x, given_);
  const double mostError = std::max(kPoorError, goodError);
  while (!(refine(x, goodError) <= mostError)) {
    if (current_ != &sparse_ || !sparse_.stabilize()) return false;
  }
  return true;
}

/// Solves for given_, and returns the backward error.
double RefinedSolver::refine(Out x, double goodError) {
  assign(given_, x);
  solveRoughly(x);
  double error = computeResidual(x);
  for (int round = 0; round < kMostRefinements && error > goodError; ++round) {
    current_->solve(residual_);
    addScaled(1, residual_, x);
    const double before = error;
    error = computeResidual(x);
    if (!(error < 0.5 * before)) break;
  }
  return error;
}

/// The error is taken block by block, since the constraints' rows may be many orders smaller than the gradient's.
double RefinedSolver::computeResidual(In x) {
  const int size = matrix_.size();
  if (size == 0) return 0;
  const double* const diagonal = matrix_.diagonal.data();
  Pair* const sums = &pairAt(sums_.data());
  for (int k = 0; k < size; ++k) {
    const double term = std::isinf(diagonal[k]) ? 0 : diagonal[k] * x[k];
    sums[k] = Pair{given_[k] - term, std::abs(given_[k]) + std::abs(term)};
  }
  const double* value = matrix_.values.data();
  sweepRows(matrix_.pattern, size, sums, [&](Pair& own, int row, int column) {
    account(own, *value * x[column]);
    account(sums[column], *value++ * x[row]);
  });
  bool finite = true;
  const auto largest = [&](int begin, int end) {
    std::pair<double, double> found;
    for (int k = begin; k < end; ++k) {
      const Pair both = std::isinf(diagonal[k]) ? Pair{} : sums[k];
      const double residual = both[0];
      const double magnitude = both[1];
      residual_[k] = residual;
      finite &= magnitude < kInfinity;
      found = {std::max(found.first, std::abs(residual)), std::max(found.second, magnitude)};
    }
    return found;
  };
  const auto [primalResidual, primalMagnitude] = largest(0, matrix_.primal);
  const auto [dualResidual, dualMagnitude] = largest(matrix_.primal, size);
  if (!finite) return kInfinity;
  const double floor = 1e-8 * std::max(primalMagnitude, dualMagnitude) + std::numeric_limits<double>::min();
  return std::max(primalResidual / (primalMagnitude + floor), dualResidual / (dualMagnitude + floor));
}

}  // namespace ntrai
