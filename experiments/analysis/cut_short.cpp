#include "experiments/analysis/cut_short.hpp"

#include <algorithm>

#include "experiments/analysis/significance.hpp"

namespace ntrai::analysis {
namespace {

/// With this share of its runs missing, a variant's costs are those of a sample that the cause has picked.
constexpr double kLargeShareCut = 0.1;

/// What one variant would solve against another, had its runs that alone were cut short succeeded.
struct Supposition {
  int cut = 0;  ///< runs, whatever became of the other's
  int lead = 0;
  int familiesMore = 0;
  int familiesFewer = 0;
};

Supposition suppose(const Grid& grid, int side, int other) {
  Supposition supposed;
  for (const std::vector<int>& family : grid.families().members) {
    int lead = 0;
    for (const int problem : family) {
      for (int start = 0; start < grid.starts(); ++start) {
        const Record* own = grid.run(problem, start, side);
        const Record* theirs = grid.run(problem, start, other);
        if (own == nullptr || theirs == nullptr) continue;
        supposed.cut += wasCutShort(*own) ? 1 : 0;
        lead += (solved(*own) || (wasCutShort(*own) && !wasCutShort(*theirs)) ? 1 : 0) - (solved(*theirs) ? 1 : 0);
      }
    }
    supposed.lead += lead;
    if (lead != 0) ++(lead > 0 ? supposed.familiesMore : supposed.familiesFewer);
  }
  return supposed;
}

/// The variants of which a finding gives a plain count of failures, or a mean with failures charged.
std::vector<bool> answerableForEachRun(const Analysis& analysis, const std::vector<Pair>& questioned) {
  const std::vector<VariantInfo>& variants = analysis.results.variants;
  const bool countsMisses = std::any_of(variants.begin(), variants.end(), isPeer);
  const bool sharesOut = analysis.results.ablation && analysis.results.ablation->design == "factorial";
  std::vector<bool> answerable(variants.size(), true);
  if (countsMisses || sharesOut) return answerable;
  for (const Pair pair : questioned) answerable[pair.variant] = answerable[pair.against] = false;
  for (std::size_t k = 0; k < variants.size(); ++k) answerable[k] = answerable[k] || !variants[k].swept.empty();
  return answerable;
}

}  // namespace

bool hingesOnCutRuns(const Grid& grid, const Comparison& comparison, int side) {
  const bool first = side == comparison.variant;
  const Supposition supposed = suppose(grid, side, first ? comparison.against : comparison.variant);
  if (supposed.cut == 0) return false;
  const int lead = (first ? 1 : -1) * (comparison.solved - comparison.solvedAgainst);
  if (supposed.cut >= kLargeShareCut * comparison.runs || (supposed.lead <=> 0) != (lead <=> 0)) return true;
  const PValue& actual = comparison.mcnemar;
  const double p = mcnemar(supposed.familiesMore, supposed.familiesFewer);
  // The other tests are taken to correct it by the same factor as now.
  if (actual.significant()) return p * actual.adjusted > kSignificance * actual.raw;
  return p < std::min(actual.raw, kSignificance);
}

std::vector<const Record*> decisiveCutRuns(const Analysis& analysis) {
  const Grid& grid = analysis.grid;
  std::vector<const Record*> runs;
  std::vector<int> cut(grid.variants());
  for (const Record& run : analysis.results.records) {
    if (!wasCutShort(run) || grid.run(run.problem, run.start - 1, run.variant) == nullptr) continue;
    runs.push_back(&run);
    ++cut[run.variant];
  }
  if (runs.empty()) return runs;
  const std::vector<Pair> questioned = analysis.questionedPairs();
  const std::vector<bool> answerable = answerableForEachRun(analysis, questioned);
  std::vector<bool> decisive(grid.variants(), grid.variants() == 1);
  for (const Record* run : runs) {
    const int variant = run->variant;
    const bool solvable = analysis.optima[run->problem].best != nullptr;
    if ((answerable[variant] && solvable) || cut[variant] >= kLargeShareCut * analysis.all().tallies[variant].runs)
      decisive[variant] = true;
  }
  for (const Pair pair : questioned) {
    const Comparison* comparison = analysis.all().find(pair);
    for (const int side : {pair.variant, pair.against}) {
      if (comparison == nullptr || cut[side] == 0 || decisive[side]) continue;
      decisive[side] = hingesOnCutRuns(grid, *comparison, side);
    }
  }
  std::erase_if(runs, [&](const Record* run) { return !decisive[run->variant]; });
  return runs;
}

}  // namespace ntrai::analysis
