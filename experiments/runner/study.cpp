#include "experiments/runner/study.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <unordered_set>

#include "experiments/analysis/families.hpp"
#include "experiments/analysis/resampling.hpp"
#include "experiments/records/result_folder.hpp"
#include "experiments/records/terms.hpp"
#include "experiments/runner/retrace.hpp"
#include "experiments/runner/survey.hpp"
#include "experiments/system/log.hpp"

namespace ntrai {
namespace {

std::string withCount(std::size_t count, const char* noun) {
  return fmt::format("{} {}{}", count, noun, count == 1 ? "" : "s");
}

/// A run that is made only once still pays for being the first on its problem, or for what ran before it. So that this
/// does not always fall on the same variant, each problem and start begins with another, and the rest follow at random.
std::vector<Run> takeTurns(const Manifest& manifest, std::vector<Run> runs) {
  for (auto first = runs.begin(); first != runs.end();) {
    const Run run = *first;
    const auto last = std::find_if(
        first, runs.end(), [&](const Run& other) { return other.problem != run.problem || other.start != run.start; });
    // Multiples of the golden ratio spread evenly over any number of variants.
    const double turn = std::fmod(0.6180339887498949 * (run.problem * manifest.study.starts + run.start - 1), 1.0);
    std::rotate(first, first + static_cast<std::ptrdiff_t>(turn * static_cast<double>(last - first)), last);
    const auto draw = [&](const Run& each) {
      return Hash().add(each.problem).add(each.start).add(each.variant).value();
    };
    std::sort(first + 1, last, [&](const Run& a, const Run& b) { return draw(a) < draw(b); });
    first = last;
  }
  return runs;
}

void performPending(Plan& plan, int jobs, const Host& host, ResultFolder& folder) {
  Manifest& manifest = plan.manifest;
  std::vector<Run> runs = distinctRuns(manifest);
  const std::size_t done = std::erase_if(runs, [&](const Run& run) { return folder.has(run); });
  std::string line = planHeadline(manifest);
  if (manifest.shard.count > 1) line += fmt::format("; shard {}/{}", manifest.shard.index, manifest.shard.count);
  if (done > 0) line += fmt::format("; resuming: {} already done", done);
  logNote(line + fmt::format("; {} to run, {} at a time", runs.size(), jobs));
  Listener listener;
  listener.outcome = [&](const Run& run, std::string_view outcome, std::string_view trace) {
    folder.add(run, outcome, trace);
  };
  listener.kind = [&](int problem, const ProblemKind& kind, std::string_view warnings) {
    if (folder.noteKind(problem, kind)) logModelWarnings(warnings);
  };
  listener.flush = [&] { folder.flush(); };
  performErrand(plan, {.runs = takeTurns(manifest, std::move(runs))}, jobs, host, listener);
}

/// Kinds reach the disk only at the end, so a study that was interrupted lacks those of its finished problems.
void completeKinds(Plan& plan, int jobs, const Host& host, ResultFolder& folder) {
  const StoredStudy& stored = folder.stored();
  std::set<int> lacking;
  for (std::size_t number = 0; number < stored.manifest.runs(); ++number) {
    const Run run = stored.manifest.run(number);
    if (stored.manifest.study.problems[run.problem].kind) continue;
    const auto record = stored.records.find(stored.manifest.key(run));
    if (record != stored.records.end() && record->second.n > 0) lacking.insert(run.problem);
  }
  surveyProblems(plan, {lacking.begin(), lacking.end()}, jobs, host);
  for (const int problem : lacking) {
    if (const auto& kind = plan.manifest.study.problems[problem].kind) folder.noteKind(problem, *kind);
  }
}

}  // namespace

std::string planHeadline(const Manifest& manifest) {
  const Results& study = manifest.study;
  return fmt::format("{}: {} ({} x {} x {})", study.name, withCount(manifest.runs(), "run"),
                     withCount(study.problems.size(), "problem"), withCount(study.variants.size(), "variant"),
                     withCount(static_cast<std::size_t>(study.starts), "start"));
}

std::vector<std::string> planWarnings(const Results& study) {
  std::vector<std::string> warnings = study.warnings;
  for (std::string& warning : unequalTerms(study)) warnings.push_back(std::move(warning));
  const std::size_t families = analysis::findFamilies(study.problems).size();
  if (study.variants.size() > 1 && families < analysis::kFewestResampled && families < study.problems.size()) {
    warnings.push_back(fmt::format(
        "The {} problems are only {} {}, and the family is the unit of evidence: that is too few for any test or "
        "interval. Add other problems; or, if these are unrelated, name them in 'independent'.",
        study.problems.size(), families, families == 1 ? "family" : "families"));
  }
  return warnings;
}

std::vector<Run> distinctRuns(const Manifest& manifest) {
  std::vector<Run> runs;
  std::unordered_set<RunKey> keys;
  for (std::size_t number = 0; number < manifest.runs(); ++number) {
    const Run run = manifest.run(number);
    if (manifest.shardOf(number) == manifest.shard.index && keys.insert(manifest.key(run)).second) runs.push_back(run);
  }
  return runs;
}

Results performStudy(Plan plan, const FolderLock& folder, int jobs, const Host& host) {
  ResultFolder records(folder, plan.manifest);
  for (const std::string& warning : planWarnings(plan.manifest.study)) logWarning(warning);
  try {
    performPending(plan, jobs, host, records);
    completeKinds(plan, jobs, host, records);
    Results results = records.finish();
    traceWinsAndLosses(plan, jobs, host, records, results);
    warnOfBrokenRuns(results);
    return results;
  } catch (const std::runtime_error& error) {
    throw std::runtime_error(
        fmt::format("{}. The finished runs are kept, and the same command resumes the study", error.what()));
  }
}

void warnOfBrokenRuns(const Results& results) {
  for (const Status status : {Status::kInvalidModel, Status::kCrashed, Status::kMemoryLimit}) {
    const auto hasStatus = [&](const Record& record) { return record.status == status; };
    const auto first = std::find_if(results.records.begin(), results.records.end(), hasStatus);
    if (first == results.records.end()) continue;
    logWarning(fmt::format(
        "{} run(s) ended as {}. The first is '{}' on '{}': {}", std::count_if(first, results.records.end(), hasStatus),
        name(status), results.variants[first->variant].name, results.problems[first->problem].name, first->reason));
  }
}

}  // namespace ntrai
