#include "experiments/analysis/levels.hpp"

#include <algorithm>
#include <map>

#include "framework/text/number.hpp"

namespace ntrai::analysis {
namespace {

LevelStanding standingOn(const Outline& outline, const std::vector<int>& problems, int variant) {
  const Grid& grid = outline.grid;
  const std::vector<int>& scored = outline.scores.problems();
  LevelStanding standing{variant};
  std::vector<double> shares;
  std::vector<double> terms;
  for (const std::vector<int>& places : placesByFamily(grid.families(), problems)) {
    std::vector<double> ownShares;
    std::vector<double> ownTerms;
    for (const int place : places) {
      std::vector<double> outcomes;
      for (int start = 0; start < grid.starts(); ++start) {
        if (const Record* run = grid.run(problems[place], start, variant)) outcomes.push_back(solved(*run) ? 1 : 0);
      }
      standing.runs += static_cast<int>(outcomes.size());
      standing.solved += static_cast<int>(std::count(outcomes.begin(), outcomes.end(), 1));
      if (!outcomes.empty()) ownShares.push_back(average(outcomes));
      const auto found = std::lower_bound(scored.begin(), scored.end(), problems[place]);
      if (found == scored.end() || *found != problems[place]) continue;
      ownTerms.push_back(outline.scores.terms(variant)[found - scored.begin()]);
    }
    if (!ownShares.empty()) shares.push_back(average(ownShares));
    if (!ownTerms.empty()) terms.push_back(average(ownTerms));
  }
  if (!shares.empty()) standing.share = outline.bootstrap.mean(shares);
  if (terms.empty() || !grid.reports(variant, kMainCost)) return standing;
  const auto cost = [&](double term) { return outline.scores.mean(std::vector{term}); };
  const Estimate mean = outline.bootstrap.mean(terms);
  standing.cost = {cost(mean.value), cost(mean.low), cost(mean.high)};
  return standing;
}

}  // namespace

std::vector<std::vector<int>> DialLevel::ranking() const {
  std::map<std::pair<double, double>, std::vector<int>> places;
  const auto orLast = [](double number) { return std::isnan(number) ? kInfinity : withoutRoundingError(number); };
  for (const LevelStanding& each : standings) {
    places[{orLast(-each.share.value), orLast(each.cost.value)}].push_back(each.variant);
  }
  std::vector<std::vector<int>> order;
  for (auto& place : places) order.push_back(std::move(place.second));
  return order;
}

std::vector<Dial> findDials(const Outline& outline) {
  std::map<std::string, std::vector<DialLevel>> byKey;
  for (int problem = 0; problem < outline.grid.problems(); ++problem) {
    for (const auto& [key, value] : outline.results.problems[problem].levels) {
      if (key == "seed") continue;
      std::vector<DialLevel>& levels = byKey[key];
      const auto found = std::ranges::find(levels, value, &DialLevel::value);
      (found != levels.end() ? *found : levels.emplace_back(DialLevel{value})).problems.push_back(problem);
    }
  }
  std::vector<Dial> dials;
  for (auto& [key, levels] : byKey) {
    if (levels.size() < 2) continue;
    const auto number = [](const DialLevel& level) { return parseNumber(level.value); };
    if (std::ranges::all_of(levels, [&](const DialLevel& level) { return number(level).has_value(); })) {
      std::ranges::sort(levels, {}, number);
    }
    for (DialLevel& level : levels) {
      for (const int variant : outline.leaders(kMostShownVariants)) {
        level.standings.push_back(standingOn(outline, level.problems, variant));
      }
    }
    dials.push_back({key, std::move(levels)});
  }
  return dials;
}

void compareAtLevels(const Grid& grid, const std::vector<Pair>& pairs, const Bootstrap& bootstrap,
                     std::vector<Dial>& dials) {
  std::vector<Comparison*> together;
  for (Dial& dial : dials) {
    for (DialLevel& level : dial.levels) {
      level.comparisons = compare(grid, pairs, level.problems, bootstrap, Intervals::kMainOnly);
      for (Comparison& comparison : level.comparisons) together.push_back(&comparison);
    }
  }
  correct(together);
}

}  // namespace ntrai::analysis
