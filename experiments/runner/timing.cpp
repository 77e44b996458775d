#include "experiments/runner/timing.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <iostream>
#include <utility>

#include "experiments/system/descriptor.hpp"

namespace ntrai {
namespace {

constexpr double kTinySeconds = 0.002;  ///< below this, a run still gains from its second and third time
constexpr int kTimesIfTiny = 4;
constexpr double kShortSeconds = 0.25;  ///< beyond this, filling the caches is a negligible part of a run

/// For a worker, whose standard output is its standard error and stays so.
class Silence {
 public:
  Silence() {
    static const Descriptor kNowhere(open("/dev/null", O_WRONLY | O_CLOEXEC));
    if (log().isOpen()) sendOutputTo(kNowhere);
  }
  Silence(const Silence&) = delete;
  Silence& operator=(const Silence&) = delete;
  ~Silence() { sendOutputTo(log()); }

 private:
  static const Descriptor& log() {
    static const Descriptor kLog(fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1));
    return kLog;
  }

  static void sendOutputTo(const Descriptor& target) {
    std::cout.flush();
    std::fflush(stdout);
    for (const int stream : {STDOUT_FILENO, STDERR_FILENO}) dup2(target.number(), stream);
  }
};

}  // namespace

int timesToRun(int repeats, const VariantInfo& variant, const Record& first, double wallSeconds) {
  if (wasCutShort(first) || first.status == Status::kInvalidModel) return 1;
  if (repeats != Manifest::kAutomaticRepeats) return repeats;
  // Either may count its calls or write files. Python's time supports no finding, and a program starts cold each time.
  if (variant.timing == kTimingOfPython || variant.settings.contains("peer.command")) return 1;
  if (wallSeconds < kTinySeconds) return kTimesIfTiny;
  return wallSeconds < kShortSeconds ? 2 : 1;
}

bool RecentRuns::haveWarmed(int problem, const VariantInfo& variant) {
  constexpr int kRunsToWarm = 32;
  const bool foreign = variant.settings.contains("peer") || variant.timing == kTimingOfPython;
  if (std::exchange(problem_, problem) != problem || foreign) runs_.clear();
  return !foreign && ++runs_[variant.group] > kRunsToWarm;
}

double leastSeconds(const Record& first, int more, const std::function<Record()>& runAgain) {
  const Silence silence;
  double least = first.seconds;
  for (int k = 0; k < more; ++k) {
    Record again;
    try {
      again = runAgain();
    } catch (const std::exception&) {
      break;
    }
    if (!didTheSameWork(first, again)) break;
    least = std::min(least, again.seconds);
  }
  return least;
}

}  // namespace ntrai
