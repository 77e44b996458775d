#include "framework/solver/presolve.hpp"

#include <utility>

#include "framework/solver/verifier.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {

Presolve::Presolve(Problem& problem, bool enabled) : structure_(problem.structure()), enabled_(enabled) {
  constexpr int kNone = -1;
  constexpr int kSeveral = -2;
  std::vector<int> only(enabled ? structure_.linear.size() : 0, kNone);
  for (std::size_t k = 0; k < structure_.jacobian.size() && !only.empty(); ++k) {
    const int row = structure_.jacobian[k].row;
    if (structure_.linear[row]) only[row] = only[row] == kNone ? static_cast<int>(k) : kSeveral;
  }
  if (std::any_of(only.begin(), only.end(), [](int k) { return k >= 0; })) {
    Vector x = structure_.start;
    for (std::size_t j = 0; j < x.size(); ++j) x[j] = project(x[j], structure_.lower[j], structure_.upper[j]);
    Vector gradient(x.size());
    Vector jacobian(structure_.jacobian.size());
    problem.gradients(x, gradient, jacobian);
    for (const int k : only) {
      if (k < 0 || jacobian[k] == 0 || !std::isfinite(jacobian[k])) continue;
      rows_.push_back({structure_.jacobian[k].row, structure_.jacobian[k].column, jacobian[k]});
    }
  }
  tighten();
}

void Presolve::tighten() {
  lower = structure_.lower;
  upper = structure_.upper;
  kept.clear();
  kept.reserve(structure_.constraints());
  auto row = rows_.begin();
  for (int i = 0; i < structure_.constraints(); ++i) {
    const double low = structure_.constraintLower[i];
    const double high = structure_.constraintUpper[i];
    bool removed = enabled_ && std::isinf(low) && std::isinf(high);
    if (row != rows_.end() && row->constraint == i) {
      const int j = row->variable;
      row->lower = (low - row->constant) / row->coefficient;
      row->upper = (high - row->constant) / row->coefficient;
      if (row->coefficient < 0) std::swap(row->lower, row->upper);
      removed = row->removed = std::max(lower[j], row->lower) <= std::min(upper[j], row->upper);
      if (removed) {
        lower[j] = std::max(lower[j], row->lower);
        upper[j] = std::min(upper[j], row->upper);
      }
      ++row;
    }
    if (!removed) kept.push_back(i);
  }
}

bool Presolve::learnConstants(In x, In constraints) {
  bool moved = false;
  for (Row& row : rows_) {
    const double term = row.coefficient * x[row.variable];
    const double constant = constraints[row.constraint] - term;
    if (std::abs(constant - row.constant) > 16 * kEpsilon * std::abs(term) && std::isfinite(constant)) {
      row.constant = constant;
      moved = true;
    }
  }
  if (moved) tighten();
  return moved;
}

void Presolve::restoreMultipliers(Problem& problem, In x, Out y) const {
  if (rows_.empty()) return;
  Vector force(x.size());
  Vector jacobian(structure_.jacobian.size());
  problem.gradients(x, force, jacobian);
  subtractMultiplied(structure_, jacobian, y, force);
  restoreMultipliers(x, force, y);
}

void Presolve::keptJacobian(std::vector<Entry>& pattern, std::vector<int>& sources) const {
  std::vector<int> place(structure_.constraints(), -1);
  for (std::size_t i = 0; i < kept.size(); ++i) place[kept[i]] = static_cast<int>(i);
  pattern.clear();
  sources.clear();
  pattern.reserve(structure_.jacobian.size());
  sources.reserve(structure_.jacobian.size());
  for (std::size_t k = 0; k < structure_.jacobian.size(); ++k) {
    const auto [row, column] = structure_.jacobian[k];
    if (place[row] < 0) continue;
    pattern.push_back({place[row], column});
    sources.push_back(static_cast<int>(k));
  }
}

void Presolve::restoreMultipliers(In x, Out force, Out y) const {
  for (const Row& row : rows_) {
    const int j = row.variable;
    const bool down = (force[j] > 0) != structure_.maximize;
    const double bound = down ? row.lower : row.upper;
    // From a distance of 1 on, the force is an error of the same size whoever is charged with it.
    const bool holds = bound == (down ? lower[j] : upper[j]) && std::abs(x[j] - bound) < 1;
    if (row.removed && holds && std::isfinite(force[j]))
      y[row.constraint] = std::exchange(force[j], 0) / row.coefficient;
  }
}

}  // namespace ntrai
