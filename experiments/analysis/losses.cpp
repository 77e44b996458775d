#include "experiments/analysis/losses.hpp"

#include <algorithm>
#include <cmath>

#include "experiments/analysis/duel.hpp"

namespace ntrai::analysis {
namespace {

/// For each problem, its quickest solved run; null if there is none.
std::vector<const Record*> quickestRuns(const Grid& grid) {
  std::vector<const Record*> quickest(grid.problems());
  for (const Record& run : grid.results().records) {
    const Record*& best = quickest[run.problem];
    if (solved(run) && (best == nullptr || run.seconds < best->seconds)) best = &run;
  }
  return quickest;
}

void addRatios(const Grid& grid, const std::vector<int>& variants, const Loss& place, std::vector<Loss>& losses) {
  Loss slow = place;
  Loss dear = place;
  slow.kind = Loss::Kind::kTime;
  dear.kind = Loss::Kind::kEvaluations;
  for (const int other : variants) {
    const Duel duel(grid, {place.variant, other}, place.problem);
    for (const auto& [loss, cost] : {std::pair(&slow, kSeconds), std::pair(&dear, kEvaluations)}) {
      if (cost == kSeconds && !grid.timedAlike(place.variant, other)) continue;
      const double ratio = std::exp(duel.logRatios[cost]);
      if (!(ratio > kLossFactor * (1 - 1e-9)) || ratio <= loss->ratio) continue;
      loss->ratio = ratio;
      loss->against = other;
    }
  }
  if (!std::isnan(slow.ratio) && place.run->seconds >= kLeastLossSeconds) losses.push_back(slow);
  if (!std::isnan(dear.ratio)) losses.push_back(dear);
}

}  // namespace

bool failsOn(const Grid& grid, int problem, int variant) {
  for (int start = 0; start < grid.starts(); ++start) {
    const Record* run = grid.run(problem, start, variant);
    if (run == nullptr || solved(*run)) return false;
  }
  return true;
}

std::vector<Loss> findLosses(const Grid& grid, const std::vector<int>& variants) {
  const std::vector<const Record*> quickest = quickestRuns(grid);
  std::vector<Loss> losses;
  for (const int variant : variants) {
    const auto first = static_cast<std::ptrdiff_t>(losses.size());
    for (int problem = 0; problem < grid.problems(); ++problem) {
      const Record* run = nullptr;
      for (int start = 0; start < grid.starts() && run == nullptr; ++start) run = grid.run(problem, start, variant);
      if (run == nullptr || quickest[problem] == nullptr) continue;
      const Loss place{variant, problem, Loss::Kind::kMiss, quickest[problem]->variant, kMissing, run};
      if (failsOn(grid, problem, variant)) {
        losses.push_back(place);
      } else {
        addRatios(grid, variants, place, losses);
      }
    }
    std::stable_sort(losses.begin() + first, losses.end(), [](const Loss& a, const Loss& b) {
      return a.kind != b.kind ? a.kind < b.kind : a.ratio > b.ratio;
    });
  }
  return losses;
}

}  // namespace ntrai::analysis
