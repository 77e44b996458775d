#include "experiments/analysis/comparison.hpp"

#include <algorithm>
#include <cmath>

#include "experiments/analysis/scores.hpp"
#include "experiments/analysis/significance.hpp"

namespace ntrai::analysis {
namespace {

void count(const Duel& one, Comparison& comparison) {
  ++comparison.problems;
  comparison.runs += one.runs;
  comparison.solved += one.solved;
  comparison.solvedAgainst += one.solvedAgainst;
  if (one.lead() != 0) ++(one.lead() > 0 ? comparison.solvesMore : comparison.solvesFewer);
  if (one.optima != 0) ++(one.optima < 0 ? comparison.betterOptima : comparison.worseOptima);
  comparison.retraces = comparison.retraces && one.retraces;
  for (const Cost cost : kCosts) {
    CostComparison& tally = comparison.costs[cost];
    const double advantage = one.lead() != 0 ? one.lead() : -one.logRatios[cost];
    if (advantage == 0) {
      ++tally.ties;
    } else {
      ++(advantage > 0 ? tally.wins : tally.losses);
    }
  }
}

/// Logarithms of ratios.
struct Sample {
  std::vector<PerCost<double>> byFamily;
  std::vector<double> sameOptimum;  // by family
  PerCost<double> problemSums{};
};

void addFamily(const Grid& grid, const std::vector<int>& problems, Comparison& comparison, Sample& sample) {
  const int earlierProblems = comparison.problems;
  int lead = 0;
  int bothSolve = 0;
  int sameOptimum = 0;
  double sameOptimumSum = 0;
  PerCost<double> sums{};
  for (const int problem : problems) {
    const Duel one(grid, comparison, problem);
    if (one.runs == 0) continue;
    count(one, comparison);
    lead += one.lead();
    bothSolve += one.bothSolve > 0 ? 1 : 0;
    for (const Cost cost : kCosts) sums[cost] += one.logRatios[cost];
    if (one.sameOptimum == 0) continue;
    ++sameOptimum;
    sameOptimumSum += one.sameOptimumLogRatio / one.sameOptimum;
  }
  if (comparison.problems > earlierProblems) ++comparison.families;
  if (lead != 0) ++(lead > 0 ? comparison.familiesMore : comparison.familiesFewer);
  if (sameOptimum > 0) sample.sameOptimum.push_back(sameOptimumSum / sameOptimum);
  if (bothSolve == 0) return;
  comparison.bothSolve += bothSolve;
  for (const Cost cost : kCosts) {
    sample.problemSums[cost] += sums[cost];
    sums[cost] /= bothSolve;
  }
  sample.byFamily.push_back(sums);
}

Comparison comparePair(const Grid& grid, Pair pair, const std::vector<std::vector<int>>& families,
                       const Bootstrap& bootstrap, Intervals intervals) {
  Comparison comparison{pair};
  Sample sample;
  for (const std::vector<int>& problems : families) addFamily(grid, problems, comparison, sample);
  comparison.bothSolveFamilies = static_cast<int>(sample.byFamily.size());
  comparison.sameOptimumRatio = std::exp(average(sample.sameOptimum));
  if (comparison.problems > 0) comparison.mcnemar.raw = mcnemar(comparison.familiesMore, comparison.familiesFewer);

  PerCost<Estimate> means;
  if (intervals == Intervals::kAllCosts) means = bootstrap.means(sample.byFamily);
  std::vector<double> logRatios;
  for (const Cost cost : kCosts) {
    CostComparison& tally = comparison.costs[cost];
    tally.reported = grid.reports(pair.variant, cost) && grid.reports(pair.against, cost);
    if (!tally.reported || sample.byFamily.empty()) continue;
    logRatios.clear();
    for (const PerCost<double>& values : sample.byFamily) logRatios.push_back(values[cost]);
    if (intervals == Intervals::kMainOnly) {
      means[cost] = cost == kMainCost ? bootstrap.mean(logRatios) : Estimate{average(logRatios)};
    }
    tally.ratio = means[cost].exponential();
    tally.problemRatio = std::exp(sample.problemSums[cost] / comparison.bothSolve);
    // Between runs that do the same work, a test of time could only detect noise.
    if (cost != kSeconds || (!comparison.retraces && grid.timedAlike(pair.variant, pair.against)))
      tally.test(logRatios);
  }
  return comparison;
}

}  // namespace

Verdict Comparison::solvedVerdict() const {
  if (!mcnemar.significant()) return Verdict::kNone;
  if (familiesMore > familiesFewer) return solved > solvedAgainst ? Verdict::kHigher : Verdict::kMixed;
  return solved < solvedAgainst ? Verdict::kLower : Verdict::kMixed;
}

void correct(const std::vector<Comparison*>& comparisons) {
  for (const Cost cost : kCosts) {
    std::vector<PValue*> tests;
    std::vector<PValue*> powerless;
    for (Comparison* comparison : comparisons) {
      tests.push_back(&comparison->costs[cost].wilcoxon);
      if (cost != kMainCost) continue;
      // A test that no outcome could make significant cannot err, so it does not count against the others.
      const bool testable = comparison->familiesMore + comparison->familiesFewer >= kFewestTestable;
      (testable ? tests : powerless).push_back(&comparison->mcnemar);
    }
    correct(tests);
    for (PValue* test : powerless) test->adjusted = std::min(test->raw * static_cast<double>(tests.size() + 1), 1.0);
  }
}

std::vector<Comparison> compare(const Grid& grid, const std::vector<Pair>& pairs, const std::vector<int>& problems,
                                const Bootstrap& bootstrap, Intervals intervals) {
  std::vector<std::vector<int>> families = placesByFamily(grid.families(), problems);
  for (std::vector<int>& family : families) {
    for (int& place : family) place = problems[place];
  }
  std::vector<Comparison> comparisons;
  std::vector<Comparison*> together;
  comparisons.reserve(pairs.size());
  together.reserve(pairs.size());
  for (const Pair pair : pairs) {
    together.push_back(&comparisons.emplace_back(comparePair(grid, pair, families, bootstrap, intervals)));
  }
  correct(together);
  return comparisons;
}

}  // namespace ntrai::analysis
