#pragma once

#include <functional>
#include <map>
#include <string>

#include "experiments/records/manifest.hpp"

namespace ntrai {

/// How many times in all a run is made for the clock, given the study's `repeats`, the record of the first time, and
/// the wall time that this took.
///
/// The first time finds the processor's caches and branch predictors as the run before it left them, which can triple
/// the time of a small problem. Each further time finds them as the run itself left them.
int timesToRun(int repeats, const VariantInfo& variant, const Record& first, double wallSeconds);

/// The runs that a worker has just made. In a large sweep, or from many starts, they warm the caches for each other.
class RecentRuns {
 public:
  /// Notes a run. Returns whether so many of its [variant] section came before it on this problem, with no peer and no
  /// Python in between, that its first time is as good as any.
  bool haveWarmed(int problem, const VariantInfo& variant);

 private:
  int problem_ = -1;
  std::map<std::string, int> runs_;  ///< by group
};

/// The least seconds of the first record and of up to `more` further ones. It ends at one that throws or that differs
/// from the first in status or counts. Whatever they print is dropped: the first has printed it.
double leastSeconds(const Record& first, int more, const std::function<Record()>& runAgain);

}  // namespace ntrai
