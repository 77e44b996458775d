#pragma once

#include <exception>
#include <optional>
#include <unordered_set>
#include <vector>

#include "experiments/peers/peer.hpp"
#include "experiments/system/stopwatch.hpp"
#include "ntrai/problem.hpp"
#include "ntrai/solve.hpp"

namespace ntrai {

/// A sparsity pattern as C interfaces take it.
struct Coordinates {
  explicit Coordinates(const std::vector<Entry>* pattern);

  [[nodiscard]] int size() const { return static_cast<int>(rows.size()); }

  std::vector<int> rows;
  std::vector<int> columns;
};

/// A Problem as a solver's C interface sees one: minimized, a function at a time, with the Lagrangian f + lambda'c. It
/// counts the calls as our loop counts its own. Each returns false where a value is not finite, and none throws.
class Callbacks {
 public:
  Callbacks(Problem& problem, bool withHessian, PeerLimits limits);

  bool objective(const double* x, double* value);
  bool constraints(const double* x, double* values);
  bool gradient(const double* x, double* values);
  bool jacobian(const double* x, double* values);
  bool hessian(const double* x, double weight, const double* lambda, double* values);

  /// The model's starting multipliers, or zeros, as lambda.
  [[nodiscard]] Vector startMultipliers() const;

  /// The run's seconds are those between the two, or else up to finish().
  void startClock() { stopwatch_ = {}; }
  void stopClock() { seconds_ = stopwatch_.seconds(); }

  /// Whether the solver should stop: a limit is reached, or the problem or the listener has thrown.
  bool mustStop();

  /// Fills in the counts and the seconds, and turns result.y from lambda into AMPL's sign. A run that was told to stop
  /// gets the limit as its status and, if it gave no point, the last at which it asked for derivatives. Throws what the
  /// problem or the listener threw.
  void finish(const std::string& peer, Result& result) const;

  Coordinates jacobianPattern;
  Coordinates hessianPattern;

 private:
  [[nodiscard]] bool failed() const { return failure_ != nullptr; }
  template <class Work>
  bool guarded(const Work& work);
  bool evaluate(const double* x);
  bool differentiate(const double* x);

  Problem& problem_;
  PeerLimits limits_;
  Stopwatch stopwatch_;
  std::optional<double> seconds_;
  bool late_ = false;   ///< mustStop() has found the time limit passed
  bool spent_ = false;  ///< the solver has asked for more evaluations than it may
  double sign_;
  double objective_ = 0;
  Vector constraints_;
  Vector gradient_;
  Vector jacobian_;
  Vector evaluatedAt_;
  Vector differentiatedAt_;
  // Hashes of points: one to which the solver returns is counted once.
  std::unordered_set<std::size_t> valuePoints_;
  std::unordered_set<std::size_t> gradientPoints_;
  long hessians_ = 0;
  std::exception_ptr failure_;
};

}  // namespace ntrai
