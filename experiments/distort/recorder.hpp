#pragma once

#include <cstdint>
#include <unordered_set>

#include "experiments/records/results.hpp"

namespace ntrai {

/// Hears of each evaluation of the clean problem, and notes those that find a better feasible point than any before.
class Recorder {
 public:
  /// Notes the start, moved within its bounds, as evaluation 0. It counts as the run's record does: each call for our
  /// loop, and each distinct point for a peer.
  Recorder(Problem& clean, double tolerance, bool ofPeer);

  /// Forgets all but the start.
  void restart();

  /// A point at which the solver was given no value is counted, but is no progress.
  void noteValues(In x, double objective, In constraints, bool defined);
  void noteGradients(In x);
  void noteHessian() { ++now_.hessians; }

  /// A very long one is thinned, so that a count is rounded up by at most 1%.
  [[nodiscard]] History history() const;

 private:
  void consider(In x, double objective, In constraints);

  const Structure& structure_;
  double tolerance_;
  bool ofPeer_;
  Milestone now_;
  History history_;
  std::unordered_set<std::uint64_t> valuePoints_;
  std::unordered_set<std::uint64_t> gradientPoints_;
};

/// The point nearest to the start within the bounds.
Vector startWithinBounds(const Structure& structure);

/// The largest amount by which a constraint or variable passes a bound, over max(1, |that bound|).
double largestRelativeViolation(const Structure& structure, In x, In constraints);

}  // namespace ntrai
