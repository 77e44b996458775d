#include "experiments/runner/retrace.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <tuple>
#include <unordered_map>
#include <unordered_set>

#include "experiments/analysis/traced_runs.hpp"
#include "experiments/records/history.hpp"
#include "experiments/records/outcome.hpp"
#include "experiments/records/quoting.hpp"
#include "experiments/runner/pool.hpp"
#include "experiments/system/log.hpp"

namespace ntrai {
namespace {

constexpr std::size_t kMostRetraced = 400;
constexpr double kShareOfTime = 0.1;  ///< of the study's own solving time
constexpr double kLeastSeconds = 10;  ///< in which a small study's traces all end, even on a busy machine

/// A run that died would only die again, without a trace.
bool canBeTraced(const Results& results, const Record& record) {
  return record.iterations >= 0 && !results.variants[record.variant].settings.contains("peer");
}

/// The longest that each may take if all together are to stay within the budget: only the slowest are cut short.
double secondsEach(std::vector<double> seconds, double budget) {
  std::sort(seconds.begin(), seconds.end());
  for (std::size_t k = 0; k < seconds.size(); ++k) {
    const double share = budget / static_cast<double>(seconds.size() - k);
    if (seconds[k] > share) return share;
    budget -= seconds[k];
  }
  return seconds.empty() ? budget : budget + seconds.back();
}

/// A run that the clock ended, either time, can only be compared as far as both got.
bool repeats(const Record& first, const Record& again) {
  const auto cutShort = [](const Record& run) {
    return run.status == Status::kTimeLimit || run.status == Status::kStopped;
  };
  if (cutShort(first) || cutShort(again)) return true;
  return didTheSameWork(first, again);
}

}  // namespace

void traceWinsAndLosses(const Plan& plan, int jobs, const Host& host, ResultFolder& folder, Results& results) {
  const Manifest& manifest = plan.manifest;
  std::unordered_map<RunKey, const Record*> wanted;
  Errand errand{.purpose = Errand::Purpose::kRetrace};
  std::vector<double> seconds;
  const std::vector<int> shown = results.solvesByObjective()
                                     ? analysis::runsToTrace(judgedByObjective(results, results.accuracy))
                                     : analysis::runsToTrace(results);
  for (const int index : shown) {
    const Record& record = results.records[index];
    const Run run{record.problem, record.variant, record.start};
    if (wanted.size() == kMostRetraced || manifest.isTraced(run) || !canBeTraced(results, record)) continue;
    if (!wanted.emplace(manifest.key(run), &record).second) continue;
    if (folder.stored().automaticTraceFiles.contains(manifest.key(run))) continue;
    errand.runs.push_back(run);
    seconds.push_back(record.seconds);
  }
  std::stable_sort(errand.runs.begin(), errand.runs.end(), [](Run a, Run b) { return a.problem < b.problem; });
  double total = 0;
  for (const Record& record : results.records) total += record.seconds > 0 ? record.seconds : 0;
  errand.secondsEach = secondsEach(seconds, std::max(kLeastSeconds, kShareOfTime * total));

  Listener listener;
  listener.outcome = [&](const Run& run, std::string_view outcome, std::string_view trace) {
    if (repeats(*wanted.at(manifest.key(run)), parseOutcome(takeCsvRow(outcome)).value())) {
      folder.addAutomaticTrace(run, trace);
    } else {
      logWarning(
          fmt::format("'{}' ran differently when it was repeated on '{}', so that run gets no trace. Does a "
                      "strategy use the clock, or random numbers without a seed?",
                      results.variants[run.variant].name, results.problems[run.problem].name));
    }
  };
  performErrand(plan, errand, jobs, host, listener);
  folder.dropAutomaticTraces([&](RunKey key) { return !wanted.contains(key); });
  results.traces = folder.stored().traces(results.records);
}

}  // namespace ntrai
