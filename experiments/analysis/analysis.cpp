#include "experiments/analysis/analysis.hpp"

#include <algorithm>
#include <future>
#include <set>

#include "experiments/records/history.hpp"

namespace ntrai::analysis {
namespace {

Tally tally(const Analysis& analysis, int variant, const std::vector<int>& problems) {
  const Grid& grid = analysis.grid;
  Tally result;
  for (const Cost cost : kCosts) result.total[cost] = grid.reports(variant, cost) ? 0 : kMissing;
  for (const int problem : problems) {
    const Optima& optima = analysis.optima[problem];
    result.misses += optima.best != nullptr && failsOn(grid, problem, variant) ? 1 : 0;
    for (int start = 0; start < grid.starts(); ++start) {
      const Record* run = grid.run(problem, start, variant);
      if (run == nullptr) continue;
      ++result.runs;
      result.knownRuns += optima.known ? 1 : 0;
      if (!solved(*run)) continue;
      ++result.solved;
      result.atKnown += optima.known && optima.compareWithKnown(*run) <= 0 ? 1 : 0;
      for (const Cost cost : kCosts) result.total[cost] += costOf(*run, cost);
    }
  }
  return result;
}

void addTallies(const Analysis& analysis, Scope& scope) {
  for (int variant = 0; variant < analysis.grid.variants(); ++variant) {
    scope.tallies.push_back(tally(analysis, variant, scope.problems));
  }
  for (const Record* run : analysis.grid.setApart()) {
    const bool inScope = std::binary_search(scope.problems.begin(), scope.problems.end(), run->problem);
    scope.tallies[run->variant].setApart += inScope ? 1 : 0;
  }
}

void addMeans(const Grid& grid, Cost cost, std::vector<Scope>& scopes) {
  const Scores charged(grid, cost, Failures::kCharged);
  const Scores common(grid, cost, Failures::kLeftOut);
  for (Scope& scope : scopes) {
    scope.commonProblems = std::max(scope.commonProblems, common.count(scope.problems));
    for (int variant = 0; variant < grid.variants(); ++variant) {
      scope.tallies[variant].charged[cost] = charged.mean(variant, scope.problems);
      scope.tallies[variant].common[cost] = common.mean(variant, scope.problems);
    }
  }
}

std::vector<Pair> pairsToCompare(const Outline& outline, const std::vector<Pair>& questioned) {
  std::set<Pair> pairs(questioned.begin(), questioned.end());
  for (int variant = 0; variant < outline.grid.variants(); ++variant) pairs.insert({variant, outline.results.baseline});
  for (const Lineup& lineup : outline.lineups) {
    for (const int member : lineup.members) pairs.insert({member, lineup.head});
  }
  std::erase_if(pairs, [](Pair pair) { return pair.variant == pair.against; });
  return {pairs.begin(), pairs.end()};
}

/// The study's own questions are fixed by its design, so they do not pay for the rows that only fill a table, such as
/// the thousands of combinations in a factorial design.
void correctApart(const std::vector<Pair>& questioned, Scope& scope) {
  std::vector<Comparison*> together;
  for (Comparison& comparison : scope.comparisons) {
    if (std::binary_search(questioned.begin(), questioned.end(), Pair(comparison))) together.push_back(&comparison);
  }
  correct(together);
}

std::vector<Scope> compareByKind(const Outline& outline) {
  std::vector<Pair> pairs = outline.featuredPairs();
  std::sort(pairs.begin(), pairs.end());
  std::vector<Scope> kinds;
  std::vector<Comparison*> together;
  for (Subset& subset : subsetsByKind(outline.grid)) kinds.push_back({std::move(subset)});
  for (Scope& kind : kinds) {
    kind.comparisons = compare(outline.grid, pairs, kind.problems, outline.bootstrap, Intervals::kMainOnly);
    for (Comparison& comparison : kind.comparisons) together.push_back(&comparison);
  }
  correct(together);
  return kinds;
}

Scope compareAllPairs(const Outline& outline, const Subset& all) {
  const std::vector<int> leaders = outline.leaders(kMostShownVariants);
  std::vector<Pair> pairs;
  for (std::size_t k = 0; k < leaders.size() && leaders.size() > 2; ++k) {
    for (std::size_t earlier = 0; earlier < k; ++earlier) pairs.push_back({leaders[k], leaders[earlier]});
  }
  Scope scope{all};
  scope.comparisons = compare(outline.grid, pairs, all.problems, outline.bootstrap, Intervals::kMainOnly);
  return scope;
}

OtherTest applyOtherTest(const Analysis& analysis) {
  const Results& recorded = analysis.recorded;
  std::optional<Results> judged;
  if (!recorded.solvesByObjective()) judged = judgedByObjective(recorded, recorded.accuracy);
  const Grid grid(judged ? *judged : recorded);
  OtherTest other{
      compare(grid, analysis.questionedPairs(), analysis.all().problems, analysis.bootstrap, Intervals::kMainOnly),
      analysis.dials};
  compareAtLevels(grid, analysis.headlinePairs(), analysis.bootstrap, other.dials);
  return other;
}

}  // namespace

const Comparison* Scope::find(Pair pair) const {
  const auto found =
      std::partition_point(comparisons.begin(), comparisons.end(), [&](const Pair& other) { return other < pair; });
  return found != comparisons.end() && static_cast<const Pair&>(*found) == pair ? &*found : nullptr;
}

Analysis::Analysis(const Results& judged, const Results& study) : Outline(judged), recorded(study) {
  for (int problem = 0; problem < grid.problems(); ++problem) optima.push_back(findOptima(grid, problem));
  scopes.push_back({{"all", "", firstIndices(grid.problems())}});
  for (Subset& size : subsetsBySize(grid)) scopes.push_back({std::move(size)});
  const std::vector<Pair> questioned = questionedPairs();
  const std::vector<Pair> pairs = pairsToCompare(*this, questioned);
  for (Scope& scope : scopes) addTallies(*this, scope);
  // This writes only the tallies, and the loop below only the comparisons.
  std::future<void> means = std::async([&] {
    for (const Cost cost : kCosts) addMeans(grid, cost, scopes);
  });
  for (Scope& scope : scopes) {
    scope.comparisons = compare(grid, pairs, scope.problems, bootstrap);
    correctApart(questioned, scope);
  }
  means.get();
  kinds = compareByKind(*this);
  allPairs = compareAllPairs(*this, all());
  losses = findLosses(grid, leaders(kMostShownVariants));
  dials = findDials(*this);
  compareAtLevels(grid, headlinePairs(), bootstrap, dials);
  if (hasHistories()) otherTest = applyOtherTest(*this);
}

std::vector<Pair> Analysis::headlinePairs() const {
  const std::vector<Pair> questioned = questionedPairs();
  std::vector<Pair> pairs = featuredPairs();
  std::erase_if(pairs, [&](Pair pair) { return !std::binary_search(questioned.begin(), questioned.end(), pair); });
  pairs.resize(std::min(pairs.size(), kMostShownVariants));
  return pairs;
}

bool Analysis::hasHistories() const {
  return !results.solved.empty() &&
         std::ranges::none_of(results.variants, [](const VariantInfo& variant) { return runsApart(variant.settings); });
}

bool Analysis::has(Cost cost) const {
  return std::any_of(ranking.begin(), ranking.end(), [&](int variant) { return grid.reports(variant, cost); });
}

}  // namespace ntrai::analysis
