#include "experiments/report/findings.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>

#include "experiments/report/claims.hpp"
#include "experiments/report/escape.hpp"
#include "experiments/report/wording.hpp"

namespace ntrai::report {
namespace {

using namespace analysis;

constexpr std::size_t kMostMissesNamed = 8;

std::vector<Finding> comparisonFindings(const Analysis& analysis) {
  std::vector<Finding> list;
  const std::vector<Pair> direct = analysis.directPairs();
  const std::vector<Pair> stated = analysis.statedPairs();
  if (stated.size() < direct.size()) {
    std::vector<const Comparison*> comparisons;
    comparisons.reserve(direct.size());
    for (const Pair pair : direct) comparisons.push_back(analysis.all().find(pair));
    list.push_back({fmt::format("Of {} compared with {}, {}.", counted(direct.size(), "variant"),
                                analysis.lineups.empty() ? named(analysis.name(analysis.results.baseline))
                                                         : "their counterparts of the baseline",
                                outcomeCounts(comparisons)),
                    "That is after Holm's correction. Those with the lowest mean cost follow; having been picked for "
                    "it, they look somewhat better than they are."});
  }
  for (const Pair pair : stated) list.push_back(describe(analysis, *analysis.all().find(pair)));
  return list;
}

void addMisses(const Analysis& analysis, std::vector<Finding>& list) {
  const std::vector<VariantInfo>& variants = analysis.results.variants;
  if (variants.size() > kMostShownVariants || std::none_of(variants.begin(), variants.end(), isPeer)) return;
  std::vector<std::string> counts;
  std::string names;
  for (int variant = 0; variant < std::ssize(variants); ++variant) {
    const std::string name = named(analysis.name(variant));
    counts.push_back(
        fmt::format("{} {}{}", name, variant == 0 ? "misses " : "", analysis.all().tallies[variant].misses));
    std::vector<std::string> missed;
    for (const Loss& loss : analysis.losses) {
      if (loss.variant != variant || loss.kind != Loss::Kind::kMiss) continue;
      missed.push_back(named(analysis.results.problems[loss.problem].name));
    }
    if (!missed.empty()) names += fmt::format("{} misses {}. ", name, listed(missed, kMostMissesNamed));
  }
  if (names.empty()) return;
  const auto solvable = std::count_if(analysis.optima.begin(), analysis.optima.end(),
                                      [](const Optima& optima) { return optima.best != nullptr; });
  list.push_back({fmt::format("Of the {} that some variant solves, {}.", counted(solvable, "problem"),
                              listed(counts, counts.size())),
                  names + "tables/losses.csv has each with its reason."});
}

void addCaveats(const Analysis& analysis, std::vector<Finding>& list) {
  std::vector<std::string> several;
  std::vector<std::string> shortOfKnown;
  std::vector<std::string> unsolved;
  for (int problem = 0; problem < analysis.grid.problems(); ++problem) {
    const Optima& optima = analysis.optima[problem];
    const std::string name = named(analysis.results.problems[problem].name);
    if (optima.distinct > 1) several.push_back(name);
    if (optima.best != nullptr && optima.compareWithKnown(*optima.best) > 0) {
      shortOfKnown.push_back(fmt::format("{} ({:.7g}, not {:.7g})", name, optima.best->objective, *optima.known));
    }
    const bool complete = std::ssize(analysis.grid.completeStarts(problem)) == analysis.grid.starts();
    if (optima.best == nullptr && complete) unsolved.push_back(name);
  }
  if (!several.empty()) {
    list.push_back({fmt::format("Runs end at different local optima on {}.", counted(several.size(), "problem")),
                    fmt::format("See {}.", listed(several))});
  }
  if (!shortOfKnown.empty()) {
    list.push_back({fmt::format("On {}, every solved run ends short of the known optimum.",
                                counted(shortOfKnown.size(), "problem")),
                    fmt::format("See {}.", listed(shortOfKnown))});
  }
  if (!unsolved.empty()) list.push_back({fmt::format("No variant solves {}.", listed(unsolved))});
  const std::string limit = powerlessness(analysis, analysis.questionedPairs().size());
  if (!limit.empty()) {
    list.push_back({limit, "More starts, sizes or copies of these problems would not help."});
  }
}

Finding describeOnlyVariant(const Analysis& analysis) {
  const Tally& tally = analysis.all().tallies.front();
  Finding finding{fmt::format("{} solves {} of {}.", named(analysis.name(0)), tally.solved,
                              runsOrProblems(analysis, tally.runs + tally.setApart))};
  if (tally.knownRuns > 0) {
    finding.evidence = fmt::format("It reaches the known optimum on {} of the {} that have one.", tally.atKnown,
                                   runsOrProblems(analysis, tally.knownRuns));
  }
  if (tally.setApart > 0) {
    finding.evidence += fmt::format("{}Only the per-scale part of the verifier rejects {} of the rest.",
                                    finding.evidence.empty() ? "" : " ", tally.setApart);
  }
  return finding;
}

}  // namespace

std::vector<Finding> findings(const Analysis& analysis) {
  if (analysis.results.records.empty()) return {{"The study has no records."}};
  std::vector<Finding> list = ablationFindings(analysis);
  if (analysis.ranking.size() == 1) list.push_back(describeOnlyVariant(analysis));
  for (Finding& finding : comparisonFindings(analysis)) list.push_back(std::move(finding));
  // Tuning is the question of a search. A sweep that names a few strategies asks how each of them does.
  const std::vector<Finding> tuning = sweepFindings(analysis);
  list.insert(analysis.tunes() ? list.begin() : list.end(), tuning.begin(), tuning.end());
  const std::vector<Finding> byLevel = levelFindings(analysis);
  list.insert(list.begin(), byLevel.begin(), byLevel.end());
  for (Finding& finding : otherTestFindings(analysis)) list.push_back(std::move(finding));
  addMisses(analysis, list);
  addCaveats(analysis, list);
  return list;
}

}  // namespace ntrai::report
