#include "experiments/report/cut_runs.hpp"

#include <spdlog/fmt/fmt.h>

#include <array>
#include <map>

#include "experiments/analysis/cut_short.hpp"
#include "experiments/report/escape.hpp"
#include "experiments/report/wording.hpp"

namespace ntrai::report {
namespace {

struct CutCause {
  Status status;
  std::string_view ofOne;
  std::string_view ofSeveral;

  [[nodiscard]] std::string_view verb(std::size_t runs) const { return runs == 1 ? ofOne : ofSeveral; }
};

constexpr std::array kCutCauses{CutCause{Status::kCrashed, "crashed", "crashed"},
                                CutCause{Status::kRefused, "was refused", "were refused"},
                                CutCause{Status::kTimeLimit, "met the time limit", "met the time limit"},
                                CutCause{Status::kMemoryLimit, "ran out of memory", "ran out of memory"}};

/// A traceback names its error last, so a long reason loses its middle.
std::string abridgedReason(const std::string& reason) {
  constexpr std::size_t kKeptAtEachEnd = 120;
  if (reason.size() <= 3 * kKeptAtEachEnd) return reason;
  const std::size_t from = reason.rfind(' ', kKeptAtEachEnd);
  const std::size_t to = reason.find(' ', reason.size() - kKeptAtEachEnd);
  if (from == std::string::npos || to == std::string::npos) return reason;
  return reason.substr(0, from) + " ..." + reason.substr(to);
}

}  // namespace

std::vector<std::string> cutRunWarnings(const Analysis& analysis) {
  const std::vector<const Record*> runs = decisiveCutRuns(analysis);
  std::vector<std::string> list;
  for (const CutCause& cause : kCutCauses) {
    const Record* first = nullptr;
    std::map<int, std::size_t> counts;
    std::size_t total = 0;
    for (const Record* run : runs) {
      if (run->status != cause.status) continue;
      if (total++ == 0) first = run;
      ++counts[run->variant];
    }
    if (first == nullptr) continue;
    std::vector<std::string> shares;
    shares.reserve(counts.size());
    for (const auto& [variant, count] : counts)
      shares.push_back(fmt::format("{} of '{}'", count, analysis.name(variant)));
    list.push_back(fmt::format(
        "{} {} ({}). Such a run counts as unsolved, and that could decide a finding. The first is '{}' on '{}': {}",
        counted(total, "run"), cause.verb(total), listed(shares), analysis.name(first->variant),
        analysis.results.problems[first->problem].name, abridgedReason(first->reason)));
  }
  return list;
}

std::vector<std::string> cutRunPhrases(const Analysis& analysis, const analysis::Comparison& comparison) {
  const analysis::Grid& grid = analysis.grid;
  std::vector<std::string> phrases;
  for (const int side : {comparison.variant, comparison.against}) {
    if (!hingesOnCutRuns(grid, comparison, side)) continue;
    std::map<Status, std::size_t> counts;
    for (int problem = 0; problem < grid.problems(); ++problem) {
      for (int start = 0; start < grid.starts(); ++start) {
        if (const Record* run = grid.run(problem, start, side)) ++counts[run->status];
      }
    }
    for (const CutCause& cause : kCutCauses) {
      const std::size_t count = counts[cause.status];
      if (count == 0) continue;
      phrases.push_back(
          fmt::format("{} of {} {}", counted(count, "run"), named(analysis.name(side)), cause.verb(count)));
    }
  }
  return phrases;
}

}  // namespace ntrai::report
