#include "experiments/report/excerpt.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <tuple>

#include "experiments/records/terms.hpp"

namespace ntrai::report {
namespace {

/// Copies the chosen items, and returns each item's new index, or -1.
template <class Info>
std::vector<int> copyChosen(const std::vector<Info>& items, const std::vector<int>& chosen, std::vector<Info>& copies) {
  std::vector<int> places(items.size(), -1);
  for (const int index : chosen) {
    places[index] = static_cast<int>(copies.size());
    copies.push_back(items[index]);
  }
  return places;
}

}  // namespace

Results excerptOf(const Results& study, const Presentation& chosen, Labels& labels) {
  Results part{.name = study.name,
               .command = study.command,
               .starts = study.starts,
               .seed = study.seed,
               .warnings = study.warnings,
               .environment = study.environment,
               .solved = chosen.solved,
               .accuracy = chosen.accuracy};
  const std::vector<int> problems = copyChosen(study.problems, chosen.problems, part.problems);
  const std::vector<int> variants = copyChosen(study.variants, chosen.variants, part.variants);
  part.baseline = variants[chosen.baseline];
  for (const auto& [variant, label] : chosen.labels) {
    if (variants[variant] >= 0) part.variants[variants[variant]].label = labels.add(label);
  }
  if (part.variants.size() == study.variants.size()) part.ablation = study.ablation;

  std::vector<std::tuple<int, int, int, int>> order;
  for (int k = 0; k < std::ssize(study.records); ++k) {
    const Record& run = study.records[k];
    if (problems[run.problem] < 0 || variants[run.variant] < 0) continue;
    order.emplace_back(problems[run.problem], run.start, variants[run.variant], k);
  }
  std::sort(order.begin(), order.end());
  std::vector<int> records(study.records.size(), -1);
  for (const auto& [problem, start, variant, index] : order) {
    records[index] = static_cast<int>(part.records.size());
    Record& run = part.records.emplace_back(study.records[index]);
    run.problem = problem;
    run.variant = variant;
  }
  for (const Trace& trace : study.traces) {
    if (records[trace.record] >= 0) part.traces.emplace_back(trace).record = records[trace.record];
  }
  std::ranges::sort(part.traces, {}, &Trace::record);

  for (const std::string& warning : unequalTerms(study)) std::erase(part.warnings, warning);
  for (std::string& warning : unequalTerms(part)) part.warnings.push_back(std::move(warning));
  if (part.variants.size() < study.variants.size() || part.problems.size() < study.problems.size()) {
    part.warnings.push_back(
        fmt::format("This shows {} of the study's {} variants, on {} of its {} problems. Its tests allow only for what "
                    "it shows, so "
                    "they flatter a choice that was made after seeing the results.",
                    part.variants.size(), study.variants.size(), part.problems.size(), study.problems.size()));
  }
  return part;
}

}  // namespace ntrai::report
