#include "experiments/runner/survey.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "experiments/records/outcome.hpp"
#include "experiments/records/quoting.hpp"
#include "experiments/system/log.hpp"

namespace ntrai {

void logModelWarnings(std::string_view warnings) {
  while (!warnings.empty()) {
    const std::size_t end = std::min(warnings.find('\n'), warnings.size());
    logWarning(std::string(warnings.substr(0, end)));
    warnings.remove_prefix(std::min(end + 1, warnings.size()));
  }
}

std::map<int, std::string> surveyProblems(Plan& plan, const std::vector<int>& problems, int jobs, const Host& host) {
  Errand errand{.purpose = Errand::Purpose::kRead};
  std::map<std::uint64_t, int> firsts;  // a model is read once for all of its distortions
  std::map<int, int> copies;
  for (const int problem : problems) {
    if (plan.manifest.study.problems[problem].kind) continue;
    const auto [first, isNew] = firsts.emplace(plan.manifest.problemHashes[problem], problem);
    if (isNew) {
      errand.runs.push_back({.problem = problem});
    } else {
      copies.emplace(problem, first->second);
    }
  }
  std::map<int, std::string> failures;
  Listener listener;
  listener.kind = [&](int problem, const ProblemKind& kind, std::string_view warnings) {
    plan.manifest.study.problems[problem].kind = kind;
    logModelWarnings(warnings);
  };
  listener.outcome = [&](const Run& run, std::string_view outcome, std::string_view /*trace*/) {
    if (plan.manifest.study.problems[run.problem].kind) return;
    failures[run.problem] = parseOutcome(takeCsvRow(outcome)).value().reason;
  };
  performErrand(plan, errand, jobs, host, listener);
  for (const auto& [copy, first] : copies) {
    plan.manifest.study.problems[copy].kind = plan.manifest.study.problems[first].kind;
    if (failures.contains(first)) failures.emplace(copy, failures.at(first));
  }
  return failures;
}

void keepReadableProblems(Plan& plan, const std::string& subject, int jobs, const Host& host) {
  constexpr std::size_t kMostNamed = 10;
  Results& study = plan.manifest.study;
  std::vector<int> all(study.problems.size());
  for (std::size_t k = 0; k < all.size(); ++k) all[k] = static_cast<int>(k);
  const std::map<int, std::string> failures = surveyProblems(plan, all, jobs, host);
  if (failures.empty()) return;
  const std::string& firstReason = failures.begin()->second;
  if (failures.size() == all.size()) throw InputError("none of the study's models can be read: " + firstReason);
  std::vector<bool> kept(all.size(), true);
  std::string names;
  std::size_t named = 0;
  for (const auto& failure : failures) {
    kept[failure.first] = false;
    if (++named <= kMostNamed) names += (named == 1 ? "" : ", ") + study.problems[failure.first].name;
  }
  study.warnings.push_back(fmt::format("{} leaves out {} model(s) that cannot be read: {}{}. The first: {}", subject,
                                       failures.size(), names, named > kMostNamed ? " and more" : "", firstReason));
  keepProblems(plan, kept);
}

void applySelection(Plan& plan, int jobs, const Host& host) {
  if (!plan.selection) return;
  keepReadableProblems(plan, "'select'", jobs, host);
  const Selection selection = *std::exchange(plan.selection, std::nullopt);
  Results& study = plan.manifest.study;
  std::vector<bool> kept;
  long unclassified = 0;
  for (const ProblemInfo& problem : study.problems) {
    kept.push_back(selection.holds(problem));
    if (selection.usesClassification() && problem.kind.value().classification.empty()) ++unclassified;
  }
  const std::string lack = fmt::format("{} of the {} problems have no classification", unclassified, kept.size());
  if (std::count(kept.begin(), kept.end(), true) == 0) {
    selection.key().fail("no problem meets this condition" + (unclassified > 0 ? "; " + lack : ""));
  }
  if (unclassified > 0) study.warnings.push_back("'select' asks for CUTEst's classification, and " + lack + ".");
  keepProblems(plan, kept);
}

}  // namespace ntrai
