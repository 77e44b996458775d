#pragma once

#include <functional>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

#include "ntrai/problem.hpp"
#include "ntrai/settings.hpp"

namespace ntrai {

enum class Status {
  kOptimal,
  kInfeasible,
  kUnbounded,
  kIterationLimit,
  kTimeLimit,
  kStalled,
  kEvaluationError,
  kInvalidModel,
  kRefused,
  kCrashed,
  kMemoryLimit,
  kStopped,  ///< by an observer
  kEvaluationLimit,
};

/// The word for a status in records: "optimal", "iteration_limit" and so on.
std::string_view name(Status status);

/// The end of a run. The objective, violation and optimality are the verifier's, on the problem as it was given.
struct Result {
  Status status = Status::kStalled;
  std::string reason;  ///< which rule ended the run, and what to try
  Vector x;
  Vector y;  ///< one multiplier a constraint, in AMPL's sign
  double objective = std::numeric_limits<double>::quiet_NaN();
  double violation = std::numeric_limits<double>::quiet_NaN();
  double optimality = std::numeric_limits<double>::quiet_NaN();
  long iterations = 0;   ///< accepted steps
  long evaluations = 0;  ///< points at which f or c was computed
  long factorizations = 0;
  double seconds = 0;
  Vector z;             ///< one multiplier a variable, grad f - J'y: AMPL's reduced cost
  long gradients = 0;   ///< points at which first derivatives were computed
  long hessians = 0;    ///< times that second derivatives were
  bool coarse = false;  ///< not optimal, although it passes the relative tests: see docs/method.md
};

/// A value that a strategy adds to the trace. Its name begins with the strategy's slot, as in "acceptance.entries".
struct TraceColumn {
  std::string name;
  double value = 0;
};

/// The state of a run at its start (iteration 0) and after each accepted step. The merit, its reference, the radius
/// and the penalty are those with which the next step begins; the rest describe the step just taken.
struct Progress {
  long iteration = 0;
  long evaluations = 0;
  double objective = 0;
  double violation = 0;
  double optimality = 0;
  double merit = 0;                       ///< phi_k
  double reference = 0;                   ///< C_k
  double radius = 0;                      ///< Delta_k
  double penalty = 0;                     ///< rho_k
  double ratio = 0;                       ///< eq. 2.22; NaN at the start
  double damping = 0;                     ///< tau; NaN at the start
  double step = 0;                        ///< the length of the step, in the trust region's norm; NaN at the start
  int rejected = 0;                       ///< trials rejected before it
  int active = 0;                         ///< constraints with z_i = 1 (eq. 2.1)
  In x;                                   ///< valid during the call
  bool accepted = true;                   ///< false for a rejected trial: see solve()
  std::vector<TraceColumn> columns = {};  ///< the same names at each call of a run
};

/// Watches a run, and returns false to stop it.
using Observer = std::function<bool(const Progress&)>;

/// Throws InputError if the settings conflict. Every other failure is a status.
Result solve(Problem& problem, const Settings& settings = Settings::preset(), const Observer& observer = {});

/// The same, and `onRejection` hears of each rejected trial. Its iteration is the last accepted step's, and its radius
/// and penalty are those with which it was judged. The objective, violation, merit and x are the trial point's; they
/// are NaN where it was not evaluated, and the optimality always is.
Result solve(Problem& problem, const Settings& settings, const Observer& observer, const Observer& onRejection);

}  // namespace ntrai
