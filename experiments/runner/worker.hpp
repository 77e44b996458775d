#pragma once

#include <cstdint>
#include <vector>

#include "experiments/plan/plan.hpp"
#include "experiments/runner/host.hpp"
#include "experiments/system/descriptor.hpp"

namespace ntrai {

/// What a pool of workers is to do.
struct Errand {
  enum class Purpose {
    kSolve,
    kRetrace,  ///< solve again, for a trace of bounded length with the rejected trials
    kRead,     ///< only read each run's problem
  };
  Purpose purpose = Purpose::kSolve;
  std::vector<Run> runs = {};      ///< those of one problem side by side, so that a worker reads it once
  double secondsEach = kInfinity;  ///< after which a retraced run is cut short
};

/// From the pool to a worker: the positions first..last-1 of the list of runs.
struct Batch {
  std::size_t first = 0;
  std::size_t last = 0;
};

/// From a worker to the pool; a text and a trace follow it.
struct Message {
  enum class Kind : std::uint64_t {
    kLoading,  ///< the time from here on is not the run's
    kLoaded,   ///< the text is an outcome that gives the problem's sizes
    kKind,     ///< the text is the kindText() of the problem, and its file's warnings take the place of a trace
    kTiming,   ///< the run is being made again for the clock; should that fail, this outcome and trace stand
    kOutcome,  ///< of the batch's next run
    kAbort,    ///< the text says why the study cannot go on
  };
  Kind kind = Kind::kOutcome;
  std::size_t textSize = 0;
  std::size_t traceSize = 0;
};

/// The life of a worker process: it does the batches that arrive on the channel, until that is closed.
[[noreturn]] void serve(const Plan& plan, const Errand& errand, const Host& host, const Descriptor& channel);

}  // namespace ntrai
