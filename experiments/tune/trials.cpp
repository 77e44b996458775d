#include "experiments/tune/trials.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "experiments/records/history.hpp"
#include "experiments/records/outcome.hpp"
#include "experiments/records/quoting.hpp"
#include "experiments/records/runs_csv.hpp"
#include "experiments/records/stored_study.hpp"
#include "experiments/runner/pool.hpp"
#include "framework/text/number.hpp"

namespace ntrai::tune {

Trials::Trials(const Request& request, Space& space, std::string folder, int jobs, Host host)
    : request_(request),
      space_(space),
      folder_(std::move(folder)),
      jobs_(jobs),
      host_(std::move(host)),
      lock_(folder_),
      plan_(request.searched) {
  // Only a search for the least time needs to pay for exact times.
  if (request.cost != analysis::kSeconds) plan_.manifest.repeats = 1;
  if (holds(folder_, kJournalFile)) readJournal(pathIn(folder_, kJournalFile), records_);
  journal_.emplace(pathIn(folder_, kJournalFile));
  if (host_.progress) return;
  display_.emplace(static_cast<std::size_t>(request.budget.number()), "runs", false);
  host_.progress = [this](std::size_t done, std::size_t /*total*/) { display_->update(done); };
}

std::optional<int> Trials::enter(const Point& point) {
  Assignments values = space_.at(point);
  const auto next = static_cast<int>(values_.size());
  std::optional<VariantInfo> variant = space_.variant(fmt::format("candidate {}", next + 1), values);
  if (!variant) return std::nullopt;
  const std::uint64_t hash = hasher_.hash(variant->settings);
  const auto [known, isNew] = numbers_.emplace(hash, next);
  if (!isNew) return known->second;
  addVariantTo(plan_.manifest, std::move(*variant), hasher_);
  values_.push_back(std::move(values));
  return next;
}

void Trials::perform(std::vector<Run> runs) {
  const Manifest& manifest = plan_.manifest;
  reused_ +=
      static_cast<long>(std::erase_if(runs, [&](const Run& run) { return records_.contains(manifest.key(run)); }));
  std::stable_sort(runs.begin(), runs.end(), [](Run a, Run b) { return a.problem < b.problem; });
  Listener listener;
  listener.outcome = [&](const Run& run, std::string_view outcome, std::string_view /*trace*/) {
    journal_->append(journalLine(manifest, run, outcome));
    records_.emplace(manifest.key(run), parseOutcome(takeCsvRow(outcome)).value());
  };
  listener.flush = [&] { journal_->flush(); };
  const std::size_t before = asked_.size() - runs.size();
  const auto budget = static_cast<std::size_t>(request_.budget.number());
  Host whole = host_;
  whole.progress = [&](std::size_t done, std::size_t /*total*/) { host_.progress(before + done, budget); };
  performErrand(plan_, {.runs = std::move(runs)}, jobs_, whole, listener);
}

std::vector<double> Trials::measure(const std::vector<Course::Run>& wanted) {
  const Manifest& manifest = plan_.manifest;
  const int starts = manifest.study.starts;
  std::vector<Run> runs;
  for (const auto& [candidate, instance] : wanted)
    runs.push_back({instance / starts, candidate, instance % starts + 1});
  asked_.insert(asked_.end(), runs.begin(), runs.end());
  perform(runs);
  std::vector<double> costs;
  for (const Run& run : runs) {
    const Record& record = records_.at(manifest.key(run));
    costs.push_back(analysis::solved(record) ? analysis::positiveCostOf(record, request_.cost) : analysis::kMissing);
    if (analysis::solved(record) && std::isnan(costs.back())) {
      throw InputError(fmt::format("{}: this method does not report its {}: choose another 'cost' in [tune]",
                                   request_.file.path, analysis::nameOf(request_.cost)));
    }
  }
  return costs;
}

std::string Trials::runTable() const {
  Results all = plan_.manifest.study;
  for (const Run& run : asked_) {
    Record& record = all.records.emplace_back(records_.at(plan_.manifest.key(run)));
    record.problem = run.problem;
    record.variant = run.variant;
    record.start = run.start;
  }
  setGoals(all);
  return runsCsv(all);
}

std::string Trials::candidateTable(const Outcome& outcome) const {
  std::vector<std::string> header{"variant", "race", "runs", "ratio"};
  for (const Assignment& key : space_.keys()) header.push_back(key.key);
  std::string table = csvRow(header);
  for (std::size_t k = 0; k < outcome.standings.size(); ++k) {
    const Standing& standing = outcome.standings[k];
    if (standing.race == 0) continue;
    const VariantInfo& variant = plan_.manifest.study.variants[k];
    std::vector<std::string> row{variant.name, std::to_string(standing.race), std::to_string(standing.instances),
                                 formatNumber(standing.ratio)};
    for (const Assignment& key : space_.keys())
      row.push_back(variant.swept.contains(key.key) ? variant.swept.at(key.key) : "");
    table += csvRow(row);
  }
  return table;
}

}  // namespace ntrai::tune
