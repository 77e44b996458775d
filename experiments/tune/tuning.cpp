#include "experiments/tune/tuning.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "experiments/analysis/scores.hpp"
#include "experiments/analysis/significance.hpp"
#include "experiments/plan/variants.hpp"
#include "experiments/records/stored_study.hpp"
#include "experiments/runner/study.hpp"
#include "experiments/system/log.hpp"
#include "experiments/tune/trials.hpp"

namespace ntrai::tune {
namespace {

Course courseOf(const Request& request, const Space& space, Trials& trials) {
  const Results& study = request.searched.manifest.study;
  Course course{
      space.choices(), {}, static_cast<long>(request.budget.number()), study.seed, analysis::shiftOf(request.cost),
      space.start()};
  for (const int family : request.familyOf) course.familyOf.insert(course.familyOf.end(), study.starts, family);
  course.enter = [&](const Point& point) { return trials.enter(point); };
  course.measure = [&](const std::vector<Course::Run>& runs) { return trials.measure(runs); };
  return course;
}

/// Returns the winner's values.
Assignments findWinner(const Request& request, Space& space, const std::string& folder, int jobs, const Host& host,
                       Tuning& tuning) {
  Trials trials(request, space, folder, jobs, host);
  Outcome outcome;
  try {
    outcome = search(courseOf(request, space, trials));
  } catch (const InputError&) {
    throw;
  } catch (const std::runtime_error& error) {
    throw std::runtime_error(
        fmt::format("{}. The finished runs are kept, and the same command resumes the search", error.what()));
  }
  tuning.searchRuns = trials.runTable();
  tuning.candidateTable = trials.candidateTable(outcome);
  tuning.runs = outcome.runs;
  tuning.races = outcome.races;
  for (const Standing& standing : outcome.standings) tuning.candidates += standing.race > 0 ? 1 : 0;
  logNote(fmt::format("the search took {} runs{}", outcome.runs,
                      trials.reused() > 0 ? fmt::format(", of which {} were already done", trials.reused()) : ""));
  return trials.values(outcome.winner);
}

/// Returns its index.
int addVariant(VariantInfo variant, Manifest& manifest) {
  std::vector<VariantInfo>& variants = manifest.study.variants;
  while (std::any_of(variants.begin(), variants.end(), [&](const auto& each) { return each.name == variant.name; })) {
    variant.name += '\'';
  }
  variant.group = variant.name;
  variant.swept.clear();
  MethodHasher hasher;
  addVariantTo(manifest, std::move(variant), hasher);
  return static_cast<int>(variants.size() - 1);
}

/// The log of the ratio of the two variants' costs, for each family. It is scored as a study of the two alone would be,
/// so that a third variant changes no charge for a failure.
std::vector<double> logRatios(const Results& test, int variant, int against, analysis::Cost cost) {
  Results pair{
      .starts = test.starts, .problems = test.problems, .variants = {test.variants[variant], test.variants[against]}};
  for (Record record : test.records) {
    if (record.variant != variant && record.variant != against) continue;
    record.variant = record.variant == variant ? 0 : 1;
    pair.records.push_back(std::move(record));
  }
  const analysis::Grid grid(pair);
  const analysis::Scores scores(grid, cost, analysis::Failures::kCharged);
  std::map<std::string, std::vector<double>> families;
  for (std::size_t k = 0; k < scores.problems().size(); ++k) {
    families[test.problems[scores.problems()[k]].family].push_back(scores.terms(0)[k] - scores.terms(1)[k]);
  }
  std::vector<double> ratios;
  for (const auto& family : families) ratios.push_back(analysis::average(family.second));
  return ratios;
}

/// Adds to the manifest the winner with each key put back in turn, and returns those variants' indices, or -1.
std::vector<int> addReversals(Space& space, const Assignments& winner, Manifest& manifest, Tuning& tuning) {
  const VariantInfo tuned = space.variant("tuned", winner).value();
  tuning.tuned = addVariant(tuned, manifest);
  std::vector<int> reversals;
  for (const Assignment& key : winner) {
    Assignments others = winner;
    std::erase_if(others, [&](const Assignment& each) { return each.key == key.key; });
    const Resolution back = space.resolve(others);
    Importance importance{.key = key.key, .role = Importance::Role::kUnused};
    int reversal = -1;
    if (tuned.swept.contains(key.key)) {
      importance.tuned = tuned.swept.at(key.key);
      importance.written = valueIn(back, key.key).value_or("");
      importance.role = back.conflict ? Importance::Role::kNeeded : Importance::Role::kChanged;
      if (back.entries == tuned.settings) importance.role = Importance::Role::kUnchanged;
    }
    if (importance.role == Importance::Role::kChanged) {
      reversal = addVariant(space.variant("tuned-" + key.key, others).value(), manifest);
    }
    tuning.importance.push_back(std::move(importance));
    reversals.push_back(reversal);
  }
  return reversals;
}

}  // namespace

void requireSearchable(const Request& request) { const Space space(request.file, request.variant, request.keys); }

Tuning performTuning(const Request& request, const FolderLock& folder, int jobs, const Host& host) {
  Space space(request.file, request.variant, request.keys);
  Tuning tuning;
  const Assignments winner = findWinner(request, space, pathIn(folder.folder(), "search"), jobs, host, tuning);
  Plan plan = request.unseen;
  Results& study = plan.manifest.study;
  if (study.variants.size() > 1) {
    study.warnings.push_back("Only '" + study.variants[study.baseline].name +
                             "' was tuned. The other variants ran as " +
                             "written, so beating them may show only that they need tuning too.");
  }
  const std::vector<int> reversals = addReversals(space, winner, plan.manifest, tuning);
  tuning.test = performStudy(std::move(plan), folder, jobs, host);
  const analysis::Bootstrap bootstrap{tuning.test.seed};
  const std::vector<double> gains = logRatios(tuning.test, tuning.tuned, tuning.test.baseline, request.cost);
  tuning.gain = bootstrap.mean(gains).exponential();
  tuning.p = analysis::wilcoxon(gains).p;
  tuning.families = static_cast<int>(gains.size());
  for (std::size_t k = 0; k < reversals.size(); ++k) {
    if (reversals[k] < 0) continue;
    tuning.importance[k].ratio =
        bootstrap.mean(logRatios(tuning.test, reversals[k], tuning.tuned, request.cost)).exponential();
  }
  const auto weight = [](const Importance& each) { return std::isnan(each.ratio.value) ? 0 : each.ratio.value; };
  std::stable_sort(tuning.importance.begin(), tuning.importance.end(),
                   [&](const Importance& a, const Importance& b) { return weight(a) > weight(b); });
  return tuning;
}

}  // namespace ntrai::tune
