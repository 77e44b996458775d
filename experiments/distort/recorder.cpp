#include "experiments/distort/recorder.hpp"

#include <algorithm>
#include <cmath>

#include "experiments/distort/draws.hpp"
#include "framework/solver/verifier.hpp"

namespace ntrai {

Vector startWithinBounds(const Structure& structure) {
  Vector x = structure.start;
  for (std::size_t j = 0; j < x.size(); ++j) x[j] = std::min(std::max(x[j], structure.lower[j]), structure.upper[j]);
  return x;
}

double largestRelativeViolation(const Structure& s, In x, In constraints) {
  double largest = 0;
  for (int i = 0; i < s.constraints(); ++i) {
    largest = std::max(largest, relativeViolation(constraints[i], s.constraintLower[i], s.constraintUpper[i]));
  }
  for (int j = 0; j < s.variables(); ++j) largest = std::max(largest, relativeViolation(x[j], s.lower[j], s.upper[j]));
  return largest;
}

Recorder::Recorder(Problem& clean, double tolerance, bool ofPeer)
    : structure_(clean.structure()), tolerance_(tolerance), ofPeer_(ofPeer) {
  const Vector x = startWithinBounds(structure_);
  Vector constraints(structure_.constraintLower.size());
  const double objective = clean.values(x, constraints);
  consider(x, objective, constraints);
}

void Recorder::restart() {
  now_ = {};
  std::erase_if(history_, [](const Milestone& each) { return each.evaluations > 0; });
  valuePoints_.clear();
  gradientPoints_.clear();
}

void Recorder::noteValues(In x, double objective, In constraints, bool defined) {
  if (!ofPeer_ || valuePoints_.insert(Draws(0).at(x).next()).second) ++now_.evaluations;
  if (defined) consider(x, objective, constraints);
}

void Recorder::noteGradients(In x) {
  // Our presolve reads the linear constraints before the run begins, and no record counts that.
  if (ofPeer_ ? gradientPoints_.insert(Draws(0).at(x).next()).second : now_.evaluations > 0) ++now_.gradients;
}

void Recorder::consider(In x, double objective, In constraints) {
  const double sense = structure_.maximize ? -1 : 1;
  if (!std::isfinite(objective) || (!history_.empty() && sense * objective >= sense * history_.back().objective))
    return;
  if (largestRelativeViolation(structure_, x, constraints) > tolerance_) return;
  now_.objective = objective;
  history_.push_back(now_);
}

History Recorder::history() const {
  constexpr std::size_t kMostKeptWhole = 500;
  constexpr double kRounding = 1.01;
  if (history_.size() <= kMostKeptWhole) return history_;
  History kept;
  double limit = -1;  // up to which a later milestone may stand for the last one kept
  for (const Milestone& each : history_) {
    if (static_cast<double>(each.evaluations) <= limit) {
      kept.back() = each;
    } else {
      kept.push_back(each);
      limit = kRounding * static_cast<double>(each.evaluations);
    }
  }
  return kept;
}

}  // namespace ntrai
