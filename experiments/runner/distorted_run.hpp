#pragma once

#include <map>

#include "experiments/distort/distortion.hpp"
#include "experiments/plan/method.hpp"
#include "experiments/records/results.hpp"
#include "framework/solver/watchers.hpp"

namespace ntrai {

/// What stands between a problem and the solver of one run.
struct Conditions {
  Distortion distortion = {};
  History* history = nullptr;                  ///< gets the run's, unless it is null
  std::map<int, double>* decreases = nullptr;  ///< keeps this problem's Scale::kDecrease by start, for other runs
  int start = 1;                               ///< its number, which seeds the distortion

  [[nodiscard]] bool plain() const { return history == nullptr && !distortion.any(); }
};

/// Solves a distortion of `started`, which is `model` but for its start, and has the verifier judge the result on
/// `started` itself. The watchers see x, the objective and the violation of that too.
Result solveDistorted(Problem& started, CompiledProblem& model, const Method& method, const Conditions& conditions,
                      const Watchers& watchers);

}  // namespace ntrai
