#include "experiments/report/claims.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>

#include "experiments/analysis/significance.hpp"
#include "experiments/report/cut_runs.hpp"
#include "experiments/report/escape.hpp"
#include "experiments/report/wording.hpp"
#include "framework/text/number.hpp"

namespace ntrai::report {
namespace {

using namespace analysis;

constexpr double kNotableTimeRatio = 1.5;  // the machine's load can explain less
constexpr std::size_t kMostVariantsBySize = 5;

std::string pPhrase(const PValue& p) {
  return p.adjusted < 0.001 ? "corrected p < 0.001" : "corrected p = " + pText(p.adjusted);
}

std::string_view nounOf(Cost cost) {
  if (cost == kSeconds) return "time";
  return cost == kHessians ? "Hessians" : nameOf(cost);
}

/// "12% fewer evaluations"
std::string changePhrase(const Comparison& comparison, Cost cost) {
  const double ratio = comparison.costs[cost].ratio.value;
  if (ratio >= 2) return fmt::format("{} times as many {}", rounded(ratio), nounOf(cost));
  const double change = 100 * std::abs(ratio - 1);
  return fmt::format("{:.{}f}% {} {}", change, change < 2 || change > 98 ? 1 : 0, ratio < 1 ? "fewer" : "more",
                     nounOf(cost));
}

Verdict timeVerdict(const Comparison& comparison) {
  const CostComparison& time = comparison.costs[kSeconds];
  const bool notable = time.ratio.low > kNotableTimeRatio || time.ratio.high < 1 / kNotableTimeRatio;
  return notable ? time.verdict() : Verdict::kNone;
}

bool someCostIs(const Comparison& comparison, Verdict verdict) {
  return comparison.costs[kMainCost].verdict() == verdict || timeVerdict(comparison) == verdict;
}

bool gains(const Comparison& c) { return c.solvedVerdict() == Verdict::kHigher || someCostIs(c, Verdict::kLower); }
bool loses(const Comparison& c) { return c.solvedVerdict() == Verdict::kLower || someCostIs(c, Verdict::kHigher); }

/// "solves 2 fewer problems"
std::string leadPhrase(const Analysis& analysis, const Comparison& comparison) {
  const int lead = comparison.solved - comparison.solvedAgainst;
  std::string count = runsOrProblems(analysis, std::abs(lead));
  return "solves " + count.insert(count.find(' '), lead > 0 ? " more" : " fewer");
}

bool needs(const Analysis& analysis, int variant, Cost cost) { return analysis.all().tallies[variant].total[cost] > 0; }

/// A ratio takes a count of 0 as 1, so it says nothing where a count is always 0, as a secant method's of Hessians is.
bool isTelling(const Analysis& analysis, const Comparison& comparison, Cost cost) {
  return comparison.costs[cost].reported && needs(analysis, comparison.variant, cost) &&
         needs(analysis, comparison.against, cost);
}

/// Evaluations can be traded for other work, as when a method steps where another would evaluate.
void addOtherCounts(const Analysis& analysis, const Comparison& comparison, std::vector<std::string>& phrases) {
  if (!comparison.costs[kMainCost].detectable()) return;
  const Verdict main = comparison.costs[kMainCost].verdict();
  std::vector<std::string> opposed;
  std::vector<std::string> unmoved;
  for (const Cost cost : kOtherCounts) {
    const CostComparison& other = comparison.costs[cost];
    const bool needed = needs(analysis, comparison.variant, cost);
    if (other.reported && needed != needs(analysis, comparison.against, cost) && needed == (main == Verdict::kLower))
      opposed.push_back(fmt::format(fmt::runtime(needed ? "{} where the other needs none" : "no {}"), nounOf(cost)));
    if (!isTelling(analysis, comparison, cost) || other.verdict() == main) continue;
    if (other.detectable()) {
      opposed.push_back(changePhrase(comparison, cost));
    } else if (main == Verdict::kLower) {
      unmoved.emplace_back(nounOf(cost));
    }
  }
  if (!opposed.empty()) phrases.push_back("needs " + listed(opposed));
  if (!unmoved.empty()) phrases.push_back("shows no detectable fall in " + listed(unmoved, unmoved.size(), "or"));
}

/// A saving may come from stopping at a worse local optimum.
bool savesByWorseOptima(const Comparison& comparison) {
  if (comparison.worseOptima <= comparison.betterOptima) return false;
  return mcnemar(comparison.betterOptima, comparison.worseOptima) < kSignificance ||
         (comparison.costs[kMainCost].verdict() == Verdict::kLower && !(comparison.sameOptimumRatio < 1));
}

std::string ratioPhrase(const Comparison& comparison, Cost cost) {
  const CostComparison& tally = comparison.costs[cost];
  if (!tally.reported) return fmt::format("{} were not reported", nameOf(cost));
  return fmt::format("the ratio of {} is {} ({})", nounOf(cost), rounded(tally.ratio.value), supportPhrase(tally));
}

std::string costSentences(const Analysis& analysis, const Comparison& comparison) {
  const CostComparison& main = comparison.costs[kMainCost];
  const bool timed = timeVerdict(comparison) != Verdict::kNone;
  const bool grouped = comparison.bothSolveFamilies < comparison.bothSolve;
  std::string text =
      fmt::format(" On the {}{} that both solve, {}{}.", counted(comparison.bothSolve, "problem"),
                  grouped ? " (" + countedFamilies(comparison.bothSolveFamilies) + ')' : "",
                  ratioPhrase(comparison, kMainCost), timed ? ", and " + ratioPhrase(comparison, kSeconds) : "");
  if (main.verdict() == Verdict::kMixed) {
    text += fmt::format(" The test of ranks favours {}, but the interval of the mean does not bear that out.",
                        main.ranksLower ? "it" : "the other");
  }
  std::vector<std::string> others;
  for (const Cost cost : kOtherCounts) {
    const CostComparison& other = comparison.costs[cost];
    if (isTelling(analysis, comparison, cost))
      others.push_back(fmt::format("{} {}", nounOf(cost), rounded(other.ratio.value)));
  }
  if (grouped && main.reported) others.push_back("evaluations by problem " + rounded(main.problemRatio));
  return others.empty() ? text : fmt::format("{} Other ratios: {}.", text, listed(others));
}

/// Whole means hide that a method wins on one kind of problem and loses on another.
std::string reversalSentence(const Analysis& analysis, const Comparison& comparison) {
  const CostComparison& whole = comparison.costs[kMainCost];
  std::vector<std::string> reversed;
  for (const std::vector<Scope>* scopes : {&analysis.scopes, &analysis.kinds}) {
    for (const Scope& scope : *scopes) {
      const Comparison* part = scope.find(comparison);
      if (part == nullptr || !whole.detectable()) continue;
      const CostComparison& cost = part->costs[kMainCost];
      if (!cost.detectable() || cost.verdict() == whole.verdict()) continue;
      reversed.push_back(fmt::format("{} ({})", named(scope.name), rounded(cost.ratio.value)));
    }
  }
  return reversed.empty() ? ""
                          : " The ratio is on the other side of 1 for problems of the kind " + listed(reversed) + '.';
}

std::string sizeSentences(const Analysis& analysis, Pair pair) {
  std::string text;
  for (const Scope& scope : analysis.scopes) {
    const Comparison* part = scope.find(pair);
    if (scope.definition.empty() || scope.name == "medium" || part == nullptr || part->bothSolve == 0) continue;
    std::vector<std::string> ratios;
    if (analysis.grid.timedAlike(pair.variant, pair.against))
      ratios.push_back(estimateText(part->costs[kSeconds].ratio) + " in time");
    if (const CostComparison& main = part->costs[kMainCost]; main.reported)
      ratios.push_back(estimateText(main.ratio) + " in evaluations");
    text += fmt::format(" On {} problems ({}) it solves {} against {}{}.", scope.name, scope.definition, part->solved,
                        part->solvedAgainst, ratios.empty() ? "" : ", with a ratio of " + listed(ratios));
  }
  return text;
}

std::string pythonSentence(const Analysis& analysis, Pair pair) {
  for (const int variant : {pair.variant, pair.against}) {
    if (analysis.results.variants[variant].timing != kTimingOfPython) continue;
    return fmt::format(" Their speed is not compared, since {} holds a strategy written in Python.",
                       named(analysis.name(variant)));
  }
  return "";
}

std::string setApartSentence(const Analysis& analysis, Pair pair) {
  std::string text;
  for (const int variant : {pair.variant, pair.against}) {
    const int runs = analysis.all().tallies[variant].setApart;
    if (runs == 0) continue;
    text += fmt::format(" That leaves out {} where only the per-scale part of the verifier rejects the point of {}.",
                        runsOrProblems(analysis, runs), named(analysis.name(variant)));
  }
  return text;
}

/// The claim where neither what is solved, nor evaluations, nor time differ detectably.
std::string absenceClaim(const Analysis& analysis, const Comparison& comparison) {
  const std::string variant = named(analysis.name(comparison.variant));
  const std::string against = named(analysis.name(comparison.against));
  if (comparison.families < kFewestTestable && !comparison.retraces) {
    return fmt::format("{} cannot be tested against {} on only {} of problems.", variant, against,
                       countedFamilies(comparison.families));
  }
  const bool mixed =
      comparison.costs[kMainCost].verdict() == Verdict::kMixed || comparison.solvedVerdict() == Verdict::kMixed;
  const bool otherwise = std::any_of(kOtherCounts.begin(), kOtherCounts.end(),
                                     [&](Cost cost) { return comparison.costs[cost].detectable(); });
  return fmt::format(
      "{} shows no {} difference from {}{}{}.", variant, mixed ? "clear" : "detectable", against,
      otherwise ? " in evaluations or in what it solves" : "",
      comparison.solved == comparison.solvedAgainst ? "" : ", though it " + leadPhrase(analysis, comparison));
}

}  // namespace

std::string supportPhrase(const Effect& effect) {
  if (std::isnan(effect.ratio.low)) return "too few families for an interval";
  return fmt::format("95% interval {} to {}, {}", rounded(effect.ratio.low), rounded(effect.ratio.high),
                     pPhrase(effect.wilcoxon));
}

std::string runsOrProblems(const Analysis& analysis, int count) {
  return counted(count, analysis.grid.starts() > 1 ? "run" : "problem");
}

std::string differences(const Comparison& comparison) {
  std::vector<std::string> phrases;
  if (comparison.solvedVerdict() == Verdict::kHigher) phrases.emplace_back("solves more problems");
  if (comparison.solvedVerdict() == Verdict::kLower) phrases.emplace_back("solves fewer problems");
  const CostComparison& cost = comparison.costs[kMainCost];
  if (cost.detectable()) {
    const bool traded = (cost.ratio.value - 1) * (comparison.solved - comparison.solvedAgainst) > 0;
    phrases.push_back("needs " + changePhrase(comparison, kMainCost) + (traded ? " where both succeed" : ""));
  }
  const double time = comparison.costs[kSeconds].ratio.value;
  if (timeVerdict(comparison) == Verdict::kLower)
    phrases.push_back(fmt::format("is {} times as fast", rounded(1 / time)));
  if (timeVerdict(comparison) == Verdict::kHigher)
    phrases.push_back(fmt::format("takes {} times as long", rounded(time)));
  return listed(phrases);
}

std::string reservations(const Analysis& analysis, const Comparison& comparison) {
  std::vector<std::string> phrases;
  const int lead = comparison.solved - comparison.solvedAgainst;
  const bool stated = comparison.solvedVerdict() == Verdict::kLower || comparison.solvedVerdict() == Verdict::kHigher;
  if (!stated && ((lead < 0 && gains(comparison)) || (lead > 0 && loses(comparison)))) {
    phrases.push_back(leadPhrase(analysis, comparison));
  }
  addOtherCounts(analysis, comparison, phrases);
  if (gains(comparison) && savesByWorseOptima(comparison)) phrases.emplace_back("more often ends at the worse optimum");
  const std::vector<std::string> cut = cutRunPhrases(analysis, comparison);
  return (phrases.empty() ? "" : ", but " + listed(phrases)) + (cut.empty() ? "" : "; however, " + listed(cut));
}

std::string termsPreface(const Analysis& analysis, Pair pair) {
  const auto& first = analysis.results.variants[pair.variant].settings;
  const auto& second = analysis.results.variants[pair.against].settings;
  std::vector<std::string> terms;
  for (const std::string key : kTerms) {
    if (!first.contains(key) || !second.contains(key) || parseNumber(first.at(key)) == parseNumber(second.at(key)))
      continue;
    terms.push_back(fmt::format("{} {} against {}", key, plainText(first.at(key)), plainText(second.at(key))));
  }
  return terms.empty() ? "" : fmt::format("On unequal terms ({}), ", listed(terms));
}

std::string evidence(const Analysis& analysis, const Comparison& comparison) {
  const std::string runs = runsOrProblems(analysis, comparison.runs);
  if (comparison.retraces) {
    return fmt::format("Both solve {} of {}, and every run has the same status and counts.", comparison.solved, runs);
  }
  std::string text =
      fmt::format("It solves {} of {}, against {} ({}).{}", comparison.solved, runs, comparison.solvedAgainst,
                  pPhrase(comparison.mcnemar), setApartSentence(analysis, comparison));
  if (comparison.bothSolve == 0) return text + " No run is solved by both, so costs are not compared.";
  text += costSentences(analysis, comparison) + pythonSentence(analysis, comparison) +
          reversalSentence(analysis, comparison);
  if (comparison.betterOptima + comparison.worseOptima > 0) {
    text += fmt::format(" Its local optimum is better on {} and worse on {}.", comparison.betterOptima,
                        comparison.worseOptima);
  }
  return text + (analysis.ranking.size() <= kMostVariantsBySize ? sizeSentences(analysis, comparison) : "");
}

Finding describe(const Analysis& analysis, const Comparison& comparison) {
  const std::string variant = named(analysis.name(comparison.variant));
  const std::string against = named(analysis.name(comparison.against));
  if (comparison.runs == 0) return {fmt::format("{} and {} have no run in common.", variant, against)};
  const std::string found = differences(comparison);
  const std::string claim = found.empty() ? absenceClaim(analysis, comparison)
                                          : fmt::format("{} {}, compared with {}{}.", variant, found, against,
                                                        reservations(analysis, comparison));
  return {termsPreface(analysis, comparison) + claim, evidence(analysis, comparison), comparison};
}

std::string powerlessness(const Analysis& analysis, std::size_t comparisons) {
  const std::size_t families = analysis.grid.families().size();
  // The least exact two-sided p on k families is 2 / 2^k.
  const double needed = std::floor(std::log2(2 * static_cast<double>(comparisons) / kSignificance)) + 1;
  if (comparisons == 0 || static_cast<double>(families) >= needed) return "";
  return fmt::format("With {} of problems, no paired test can detect a difference{}: that takes at least {}.",
                     countedFamilies(families),
                     comparisons == 1 ? "" : " once it is corrected for " + counted(comparisons, "comparison"), needed);
}

std::string outcomeCounts(const std::vector<const Comparison*>& comparisons) {
  // By 2 gains + loses, and then for one variant or several.
  constexpr std::array<std::array<std::string_view, 2>, 4> kOutcomes{
      {{"shows no detectable difference", "show no detectable difference"},
       {"does worse", "do worse"},
       {"does better", "do better"},
       {"is better in one way and worse in another", "are better in one way and worse in another"}}};
  std::array<int, kOutcomes.size()> counts{};
  for (const Comparison* comparison : comparisons)
    ++counts[(gains(*comparison) ? 2 : 0) + (loses(*comparison) ? 1 : 0)];
  std::vector<std::string> phrases;
  for (const std::size_t outcome : {2, 1, 3, 0}) {
    const int count = counts[outcome];
    if (count == 0) continue;
    phrases.push_back(fmt::format("{} {}",
                                  count > 1 && count == std::ssize(comparisons) ? "all" : std::to_string(count),
                                  kOutcomes[outcome][count > 1 ? 1 : 0]));
  }
  return listed(phrases);
}

}  // namespace ntrai::report
