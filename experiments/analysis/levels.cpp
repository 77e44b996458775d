#include "experiments/analysis/levels.hpp"

#include <algorithm>
#include <map>

#include "experiments/records/history.hpp"
#include "framework/text/number.hpp"

namespace ntrai::analysis {
namespace {

/// By problem and start, what a failed run costs; 0 if no run solves that model. It is one charge for all of a model's
/// distortions. Otherwise a hard model would drop out of the mean where no variant solves it, and noise would seem to
/// help.
std::vector<std::vector<double>> chargesAcrossLevels(const Grid& grid) {
  const std::vector<int> models = modelsOf(grid.results().problems);
  std::vector<std::vector<double>> charges(models.size(), std::vector<double>(grid.starts()));
  for (const Record& run : grid.results().records) {
    if (!solved(run) || !grid.reports(run.variant, kMainCost)) continue;
    double& charge = charges[models[run.problem]][run.start - 1];
    charge = std::max(charge, kFailureCharge * positiveCostOf(run, kMainCost));
  }
  for (std::size_t problem = 0; problem < models.size(); ++problem) charges[problem] = charges[models[problem]];
  return charges;
}

/// For each family that has a value, the mean over its problems of the mean over their starts. NaN is no value.
template <class Value>
std::vector<double> familyMeans(const Grid& grid, const std::vector<int>& problems, int variant, const Value& value) {
  std::vector<double> families;
  for (const std::vector<int>& places : placesByFamily(grid.families(), problems)) {
    std::vector<double> members;
    for (const int place : places) {
      std::vector<double> starts;
      for (int start = 0; start < grid.starts(); ++start) {
        const Record* run = grid.run(problems[place], start, variant);
        if (run != nullptr && !std::isnan(value(*run))) starts.push_back(value(*run));
      }
      if (!starts.empty()) members.push_back(average(starts));
    }
    if (!members.empty()) families.push_back(average(members));
  }
  return families;
}

LevelStanding standingOn(const Outline& outline, const std::vector<int>& problems, int variant,
                         const std::vector<std::vector<double>>& charges) {
  const Grid& grid = outline.grid;
  LevelStanding standing{variant};
  for (const int problem : problems) {
    for (int start = 0; start < grid.starts(); ++start) {
      const Record* run = grid.run(problem, start, variant);
      standing.runs += run != nullptr ? 1 : 0;
      standing.solved += run != nullptr && solved(*run) ? 1 : 0;
    }
  }
  const std::vector<double> shares =
      familyMeans(grid, problems, variant, [](const Record& run) { return solved(run) ? 1.0 : 0.0; });
  const std::vector<double> terms = familyMeans(grid, problems, variant, [&](const Record& run) {
    const double charge = charges[run.problem][run.start - 1];
    return charge == 0 ? kMissing : std::log((solved(run) ? costOf(run, kMainCost) : charge) + shiftOf(kMainCost));
  });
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
  if (byKey.empty()) return {};
  const std::vector<std::vector<double>> charges = chargesAcrossLevels(outline.grid);
  std::vector<Dial> dials;
  for (auto& [key, levels] : byKey) {
    if (levels.size() < 2) continue;
    const auto number = [](const DialLevel& level) { return parseNumber(level.value); };
    if (std::ranges::all_of(levels, [&](const DialLevel& level) { return number(level).has_value(); })) {
      std::ranges::sort(levels, {}, number);
    }
    for (DialLevel& level : levels) {
      for (const int variant : outline.leaders(kMostShownVariants)) {
        level.standings.push_back(standingOn(outline, level.problems, variant, charges));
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
