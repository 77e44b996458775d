#include "experiments/analysis/optima.hpp"

#include <algorithm>
#include <cmath>

namespace ntrai::analysis {
namespace {

constexpr double kLeastResidual = 1e-6;
constexpr double kGapPerResidual = 100;  // an objective is off by about its multipliers times the residual
constexpr double kPublishedAccuracy = 1e-3;

double minimized(const Record& run) { return run.maximize ? -run.objective : run.objective; }

int orderWithin(double first, double second, double relativeTolerance) {
  const double tolerance = relativeTolerance * std::max({1.0, std::abs(first), std::abs(second)});
  if (first - second > tolerance) return 1;
  return first - second < -tolerance ? -1 : 0;
}

}  // namespace

int compareOptima(const Record& first, const Record& second) {
  if (first.byObjective) return 0;  // both are near the one best objective
  const double residual =
      std::max({kLeastResidual, first.violation, first.optimality, second.violation, second.optimality});
  return orderWithin(minimized(first), minimized(second), kGapPerResidual * residual);
}

int Optima::compareWithKnown(const Record& run) const {
  if (!known) return 0;
  // The residuals are those of the run's last point, which need not be its best.
  if (run.byObjective) return orderWithin(minimized(run), run.maximize ? -*known : *known, kPublishedAccuracy);
  return orderWithin(minimized(run), run.maximize ? -*known : *known,
                     std::max({kPublishedAccuracy, kGapPerResidual * run.violation, kGapPerResidual * run.optimality}));
}

std::optional<double> Optima::target() const {
  if (best == nullptr) return known ? known : fileValue;
  return compareWithKnown(*best) > 0 ? known : best->objective;
}

Optima findOptima(const Grid& grid, int problem) {
  std::vector<const Record*> runs;
  for (int variant = 0; variant < grid.variants(); ++variant) {
    for (int start = 0; start < grid.starts(); ++start) {
      const Record* run = grid.run(problem, start, variant);
      if (run != nullptr && solved(*run)) runs.push_back(run);
    }
  }
  const ProblemInfo& info = grid.results().problems[problem];
  const bool ofSif = !info.givenOptimum && info.kind && !info.kind->classification.empty();
  Optima optima;
  (ofSif ? optima.fileValue : optima.known) = info.optimum();
  if (runs.empty()) return optima;
  std::vector<const Record*> sorted = runs;
  std::stable_sort(sorted.begin(), sorted.end(),
                   [](const Record* a, const Record* b) { return minimized(*a) < minimized(*b); });
  optima.best = sorted.front();
  optima.worst = sorted.back();
  optima.distinct = 1;
  optima.solvedRuns = static_cast<int>(runs.size());
  const Record* level = optima.best;
  for (const Record* run : sorted) {
    if (compareOptima(*run, *level) <= 0) continue;
    level = run;
    ++optima.distinct;
  }
  for (const Record* run : runs) {
    if (!optima.flags(*run)) continue;
    ++optima.flaggedRuns;
    std::vector<int>& variants = optima.flaggedVariants;
    if (variants.empty() || variants.back() != run->variant) variants.push_back(run->variant);
  }
  return optima;
}

}  // namespace ntrai::analysis
