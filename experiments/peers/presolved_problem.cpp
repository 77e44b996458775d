#include "experiments/peers/presolved_problem.hpp"

#include <algorithm>

#include "ntrai/strategy/vectors.hpp"

namespace ntrai {
namespace {

void gather(In all, const std::vector<int>& kept, Out out) {
  std::transform(kept.begin(), kept.end(), out.begin(), [&](int k) { return all[k]; });
}

Vector gathered(const Vector& all, const std::vector<int>& kept) {
  Vector out(all.empty() ? 0 : kept.size());
  if (!all.empty()) gather(all, kept, out);
  return out;
}

}  // namespace

PresolvedProblem::PresolvedProblem(Problem& whole)
    : whole_(whole),
      presolve_(whole),
      rows_(whole.structure().constraintLower.size()),
      entries_(whole.structure().jacobian.size()) {
  const Structure& given = whole.structure();
  whole.values(given.start, rows_);
  presolve_.learnConstants(given.start, rows_);
  dropConstantRows();
  const std::vector<int>& kept = presolve_.kept;
  structure_ = {.name = given.name,
                .maximize = given.maximize,
                .start = given.start,
                .lower = presolve_.lower,
                .upper = presolve_.upper,
                .constraintLower = gathered(given.constraintLower, kept),
                .constraintUpper = gathered(given.constraintUpper, kept),
                .startMultipliers = gathered(given.startMultipliers, kept)};
  presolve_.keptJacobian(structure_.jacobian, keptEntries_);
}

/// Uno's BQPD hangs or crashes on a row without entries.
void PresolvedProblem::dropConstantRows() {
  const Structure& given = whole_.structure();
  if (given.linear.empty()) return;
  Vector x = given.start;
  for (std::size_t j = 0; j < x.size(); ++j) x[j] = project(x[j], presolve_.lower[j], presolve_.upper[j]);
  Vector gradient(x.size());
  whole_.values(x, rows_);
  whole_.gradients(x, gradient, entries_);
  std::vector<bool> constant = given.linear;
  for (std::size_t k = 0; k < entries_.size(); ++k) {
    const auto [row, column] = given.jacobian[k];
    if (entries_[k] != 0 && presolve_.lower[column] < presolve_.upper[column]) constant[row] = false;
  }
  std::erase_if(presolve_.kept, [&](int i) {
    return constant[i] && rows_[i] >= given.constraintLower[i] && rows_[i] <= given.constraintUpper[i];
  });
}

void PresolvedProblem::spread(In kept) {
  std::fill(rows_.begin(), rows_.end(), 0.0);
  for (std::size_t i = 0; i < kept.size(); ++i) rows_[presolve_.kept[i]] = kept[i];
}

void PresolvedProblem::restore(Result& result) {
  if (result.x.empty()) return;
  spread(result.y);
  result.y = rows_;
  presolve_.restoreMultipliers(whole_, result.x, result.y);
}

double PresolvedProblem::values(In x, Out constraints) {
  const double objective = whole_.values(x, rows_);
  gather(rows_, presolve_.kept, constraints);
  return objective;
}

void PresolvedProblem::gradients(In x, Out gradient, Out jacobian) {
  whole_.gradients(x, gradient, entries_);
  gather(entries_, keptEntries_, jacobian);
}

void PresolvedProblem::hessian(In x, double objectiveWeight, In weights, Out values) {
  spread(weights);
  whole_.hessian(x, objectiveWeight, rows_, values);
}

}  // namespace ntrai
