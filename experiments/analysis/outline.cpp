#include "experiments/analysis/outline.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <map>
#include <set>

#include "framework/text/number.hpp"

namespace ntrai::analysis {
namespace {

constexpr std::size_t kLeadersOfMany = 3;

/// Fewer in a very large study, so that its report takes about a second. Sorting the resampled means costs about as
/// much as 40 more families.
int resamplesFor(const Grid& grid) {
  const double work = grid.variants() * (static_cast<double>(grid.families().size()) + 40);
  if (work <= 20000) return 10000;
  return work <= 100000 ? 2000 : 1000;
}

std::vector<int> rank(const Grid& grid, const Scores& scores) {
  std::vector<std::pair<double, int>> keys;
  keys.reserve(grid.variants());
  for (int variant = 0; variant < grid.variants(); ++variant) {
    const double score = scores.score(variant);
    keys.emplace_back(std::isnan(score) ? kInfinity : score, 0);
  }
  for (const Record& run : grid.results().records) keys[run.variant].second -= solved(run) ? 1 : 0;
  std::vector<int> ranking = firstIndices(keys.size());
  std::stable_sort(ranking.begin(), ranking.end(), [&](int a, int b) { return keys[a] < keys[b]; });
  return ranking;
}

std::string withFewDigits(const VariantInfo& variant) {
  std::string label = variant.name;
  for (const auto& [key, text] : variant.swept) {
    const std::optional<double> value = parseNumber(text);
    const std::size_t place = label.find(key + '=' + text);
    if (!value || place == std::string::npos || *value == std::floor(*value)) continue;
    const std::string digits = fmt::format("{:.4g}", *value);
    if (digits.size() < text.size()) label.replace(place + key.size() + 1, text.size(), digits);
  }
  return label;
}

/// The name "cat-radius" means cat less its radius, but reads as cat's radius.
void spellOutRemovals(const Results& study, std::vector<std::string>& labels) {
  if (!study.ablation) return;
  for (const std::string& slot : study.ablation->slots) {
    std::replace(labels.begin(), labels.end(), study.ablation->to + '-' + slot,
                 study.ablation->to + " without " + slot);
  }
}

std::vector<std::string> labelVariants(const Results& study, const std::vector<Sweep>& sweeps) {
  const std::vector<VariantInfo>& variants = study.variants;
  std::vector<std::string> labels;
  labels.reserve(variants.size());
  for (const VariantInfo& variant : variants) labels.push_back(withFewDigits(variant));
  for (const Sweep& sweep : sweeps) {
    // Later formats name their sampled points so themselves.
    if (!sweep.sampled || variants[sweep.variants.back()].sample > 0) continue;
    int number = 0;
    for (const int variant : sweep.variants) labels[variant] = fmt::format("{}[{}]", sweep.group, ++number);
  }
  spellOutRemovals(study, labels);
  std::map<std::string, int> uses;
  for (const std::string& label : labels) ++uses[label];
  for (std::size_t k = 0; k < labels.size(); ++k) {
    if (uses[labels[k]] > 1) labels[k] = variants[k].name;
    if (!variants[k].label.empty()) labels[k] = variants[k].label;
  }
  return labels;
}

}  // namespace

Outline::Outline(const Results& study)
    : results(study),
      grid(study),
      scores(grid, kMainCost, Failures::kCharged),
      bootstrap{study.seed, resamplesFor(grid)},
      lineups(findLineups(study)),
      sweeps(analyzeSweeps(study, lineups, scores, bootstrap)),
      tuned(compareTuned(study, sweeps, scores, bootstrap)),
      ranking(rank(grid, scores)),
      labels(labelVariants(study, sweeps)) {
  if (study.ablation) ablation = analyzeAblation(grid, scores, bootstrap);
}

bool Outline::tunes() const {
  return std::any_of(sweeps.begin(), sweeps.end(), [](const Sweep& sweep) { return sweep.tunes; });
}

int Outline::yardstick(int variant) const {
  const int head = headOf(lineups, {variant}, results.baseline);
  return head == variant ? results.baseline : head;
}

std::vector<int> Outline::leaders(std::size_t most) const {
  if (ranking.size() <= most) return firstIndices(ranking.size());
  std::set<int> chosen{results.baseline};
  if (ablation && ablation->ends) chosen.insert({ablation->ends->variant, ablation->ends->against});
  std::set<std::string> groups;
  for (const int variant : ranking) {
    if (chosen.size() < most && groups.insert(results.variants[variant].group).second) chosen.insert(variant);
  }
  for (const int variant : ranking) {
    if (chosen.size() < most) chosen.insert(variant);
  }
  return {chosen.begin(), chosen.end()};
}

std::vector<Pair> Outline::directPairs() const {
  std::vector<bool> searched(ranking.size());
  for (const Sweep& sweep : sweeps) {
    for (const int variant : sweep.variants) searched[variant] = sweep.tunes;
  }
  std::vector<Pair> pairs;
  for (const int variant : ranking) {
    const int against = yardstick(variant);
    const bool ofDesign = ablation && !isPeer(results.variants[variant]);
    // Without a score, a variant has no tuned comparison to stand in for this one.
    const bool tunedInstead = searched[against] &&
                              results.variants[against].group == results.variants[results.baseline].group &&
                              !std::isnan(scores.score(variant));
    if (variant != against && !ofDesign && !searched[variant] && !tunedInstead) pairs.push_back({variant, against});
  }
  return pairs;
}

std::vector<Pair> Outline::questionedPairs() const {
  const std::vector<Pair> direct = directPairs();
  std::set<Pair> pairs(direct.begin(), direct.end());
  if (ablation) pairs.insert(ablation->contrasts.begin(), ablation->contrasts.end());
  if (ablation && ablation->ends) pairs.insert(*ablation->ends);
  return {pairs.begin(), pairs.end()};
}

std::vector<Pair> Outline::statedPairs() const {
  std::vector<Pair> pairs = directPairs();
  if (pairs.size() > kMostShownVariants) {
    pairs.resize(kLeadersOfMany);
  } else {
    std::sort(pairs.begin(), pairs.end());
  }
  return pairs;
}

std::vector<Pair> Outline::featuredPairs() const {
  std::vector<Pair> pairs;
  const auto add = [&](Pair pair) {
    if (pair.variant != pair.against && std::find(pairs.begin(), pairs.end(), pair) == pairs.end()) {
      pairs.push_back(pair);
    }
  };
  const auto addSweeps = [&] {
    for (std::size_t k = 0; k < std::min(tuned.size(), kMostShownVariants); ++k) add(tuned[k]);
    for (std::size_t k = 0; k < std::min(sweeps.size(), kMostShownVariants); ++k) {
      add({sweeps[k].best, sweeps[k].reference});
    }
  };
  if (tunes()) addSweeps();
  if (ablation && ablation->ends) add(*ablation->ends);
  for (const Pair pair : statedPairs()) add(pair);
  if (ablation) std::for_each(ablation->contrasts.begin(), ablation->contrasts.end(), add);
  addSweeps();
  return pairs;
}

}  // namespace ntrai::analysis
