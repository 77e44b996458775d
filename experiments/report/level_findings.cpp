// Findings that hold only at some levels of a distortion, or under one test of "solved".

#include <spdlog/fmt/fmt.h>

#include <algorithm>

#include "experiments/report/claims.hpp"
#include "experiments/report/escape.hpp"
#include "experiments/report/findings.hpp"
#include "experiments/report/sections.hpp"
#include "experiments/report/wording.hpp"

namespace ntrai::report {
namespace {

using namespace analysis;

constexpr const char* kNoVerdict = "shows no detectable difference";

/// Without figures, so that equal verdicts have equal words.
std::string verdictPhrase(const Comparison& comparison) {
  std::vector<std::string> phrases;
  const Verdict cost = comparison.costs[kMainCost].verdict();
  if (comparison.solvedVerdict() == Verdict::kHigher) phrases.emplace_back("solves more problems");
  if (comparison.solvedVerdict() == Verdict::kLower) phrases.emplace_back("solves fewer problems");
  if (cost == Verdict::kLower) phrases.emplace_back("needs fewer evaluations where both succeed");
  if (cost == Verdict::kHigher) phrases.emplace_back("needs more evaluations where both succeed");
  return phrases.empty() ? kNoVerdict : listed(phrases);
}

std::string bareFigures(const Comparison& comparison) {
  const Estimate& ratio = comparison.costs[kMainCost].ratio;
  return fmt::format("{} against {} of {} solved{}", comparison.solved, comparison.solvedAgainst, comparison.runs,
                     std::isnan(ratio.value) ? "" : ", ratio " + estimateText(ratio));
}

Finding describeAtLevels(const Analysis& analysis, const Dial& dial, std::size_t pair) {
  std::vector<std::pair<std::string, std::vector<std::string>>> stretches;  // a verdict, and the levels that have it
  std::string facts;
  for (const DialLevel& level : dial.levels) {
    const std::string phrase = verdictPhrase(level.comparisons[pair]);
    if (stretches.empty() || stretches.back().first != phrase) stretches.push_back({phrase, {}});
    stretches.back().second.push_back(levelText(level));
    facts +=
        fmt::format("{}At {}: {}.", facts.empty() ? "" : " ", levelText(level), bareFigures(level.comparisons[pair]));
  }
  const Comparison& first = dial.levels.front().comparisons[pair];
  const std::string subject =
      fmt::format("Compared with {}, {}", named(analysis.name(first.against)), named(analysis.name(first.variant)));
  if (stretches.size() == 1) {
    const std::string& phrase = stretches.front().first;
    return {fmt::format("{} {} at {} level of {}.", subject, phrase, phrase == kNoVerdict ? "any" : "every",
                        named(dial.key)),
            facts};
  }
  std::string claim;
  for (const auto& [phrase, levels] : stretches) {
    claim += fmt::format("{} {} at {}{}", claim.empty() ? subject : "; it", phrase,
                         claim.empty() ? named(dial.key) + " = " : "", listed(levels));
  }
  return {claim + '.', facts};
}

/// Whether some variant is strictly ahead of another in the one ranking, and strictly behind it in the other.
bool overtakes(const std::vector<std::vector<int>>& before, const std::vector<std::vector<int>>& after) {
  const auto placeAfter = [&](int variant) {
    return std::ranges::find_if(after, [&](const auto& tied) { return std::ranges::count(tied, variant) > 0; }) -
           after.begin();
  };
  std::ptrdiff_t lowest = 0;  // of those that were ahead
  for (const std::vector<int>& tied : before) {
    if (std::ranges::any_of(tied, [&](int variant) { return placeAfter(variant) < lowest; })) return true;
    for (const int variant : tied) lowest = std::max(lowest, placeAfter(variant));
  }
  return false;
}

Finding describeRankings(const Analysis& analysis, const Dial& dial) {
  std::vector<std::string> changes;
  std::string facts = "That is by share solved and then by evaluations, and is not itself a test.";
  for (std::size_t k = 0; k < dial.levels.size(); ++k) {
    const DialLevel& level = dial.levels[k];
    if (k > 0 && level.ranking() == dial.levels[k - 1].ranking()) continue;
    if (k > 0 && overtakes(dial.levels[k - 1].ranking(), level.ranking())) {
      changes.push_back(fmt::format("from {} to {}", levelText(dial.levels[k - 1]), levelText(level)));
    }
    std::string order;
    for (const std::vector<int>& tied : level.ranking()) {
      for (const int variant : tied) {
        order += (order.empty() ? "" : variant == tied.front() ? ", " : " = ") + named(analysis.name(variant));
      }
    }
    facts += fmt::format(" At {}: {}.", levelText(level), order);
  }
  if (changes.empty())
    return {fmt::format("No variant overtakes another from one level of {} to the next.", named(dial.key)), facts};
  return {fmt::format("The ranking changes as {} goes {}.", named(dial.key), listed(changes)), facts};
}

std::string testName(const Results& results, bool objective) {
  return objective ? fmt::format("the objective test (accuracy {:g})", results.accuracy) : "the verifier's test";
}

}  // namespace

std::vector<Finding> levelFindings(const Analysis& analysis) {
  std::vector<Finding> list;
  std::size_t comparisons = 0;
  for (const Dial& dial : analysis.dials) {
    comparisons += dial.levels.size() * dial.levels.front().comparisons.size();
    if (analysis.grid.variants() > 1) list.push_back(describeRankings(analysis, dial));
    for (std::size_t pair = 0; pair < dial.levels.front().comparisons.size(); ++pair) {
      list.push_back(describeAtLevels(analysis, dial, pair));
    }
  }
  if (const std::string limit = powerlessness(analysis, comparisons); !limit.empty()) {
    list.push_back({"The verdicts level by level say little.", limit});
  }
  return list;
}

std::vector<Finding> otherTestFindings(const Analysis& analysis) {
  if (!analysis.otherTest) return {};
  const bool objective = analysis.results.solvesByObjective();
  const std::string other = testName(analysis.results, !objective);
  std::vector<Finding> list;
  bool checked = false;
  for (const Pair pair : analysis.headlinePairs()) {
    std::vector<std::string> places;
    std::string facts;
    const auto check = [&](const Comparison* here, const Comparison* there, const std::string& place) {
      if (here == nullptr || there == nullptr) return;
      checked = true;
      if (verdictPhrase(*here) == verdictPhrase(*there)) return;
      places.push_back(place);
      facts += fmt::format("{}{}: here it {}, and there it {} ({}).", facts.empty() ? "" : " ",
                           static_cast<char>(std::toupper(place.front())) + place.substr(1), verdictPhrase(*here),
                           verdictPhrase(*there), bareFigures(*there));
    };
    const auto among = [&](const std::vector<Comparison>& comparisons) {
      const auto found = std::ranges::find_if(comparisons, [&](const Pair& each) { return each == pair; });
      return found != comparisons.end() ? &*found : nullptr;
    };
    check(analysis.all().find(pair), among(analysis.otherTest->comparisons), "over all problems");
    for (std::size_t d = 0; d < analysis.dials.size(); ++d) {
      const Dial& dial = analysis.dials[d];
      for (std::size_t k = 0; k < dial.levels.size(); ++k) {
        check(among(dial.levels[k].comparisons), among(analysis.otherTest->dials[d].levels[k].comparisons),
              fmt::format("at {} = {}", named(dial.key), levelText(dial.levels[k])));
      }
    }
    if (places.empty()) continue;
    list.push_back(
        {fmt::format("The verdict on {} against {} differs under {}, {}.", named(analysis.name(pair.variant)),
                     named(analysis.name(pair.against)), other, listed(places)),
         facts});
  }
  if (checked && list.empty()) {
    list.push_back({fmt::format("The verdicts on what is solved and on evaluations are the same under {}.", other)});
  }
  return list;
}

}  // namespace ntrai::report
