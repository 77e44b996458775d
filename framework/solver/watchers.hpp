#pragma once

#include <functional>

#include "ntrai/solve.hpp"

namespace ntrai {

/// Who hears of a run. Any may be empty.
struct Watchers {
  Observer onStep;
  Observer onRejection;

  /// Gets the run's seconds whenever the time limit is looked at, within a step too. It may throw to end the run, and
  /// costs far less than an Observer, for which each step is described.
  std::function<void(double)> onClock;
};

/// As solve(), from `start` if that is not empty.
Result solveWatched(Problem& problem, const Settings& settings, const Watchers& watchers, In start = {});

}  // namespace ntrai
