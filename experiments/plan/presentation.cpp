#include "experiments/plan/presentation.hpp"

#include <algorithm>
#include <numeric>
#include <set>

#include "experiments/analysis/costs.hpp"
#include "experiments/plan/distortions.hpp"
#include "experiments/plan/problems.hpp"
#include "framework/text/ini.hpp"
#include "framework/text/number.hpp"
#include "framework/text/spelling.hpp"

namespace ntrai {
namespace {

constexpr std::string_view kLabelPrefix = "label.";

const std::vector<std::string> kReportKeys{"variants",    "problems",    "baseline",    "cost",
                                           "solved",      "accuracy",    "width",       "label.NAME",
                                           "ratio_range", "share_range", "budget_range"};

/// What a list names, in its order. An item is a name, a name without a sweep's values, a glob or a bundled set.
template <class Info>
std::vector<int> pickInOrder(const Assignment* list, const std::vector<Info>& items, std::string Info::*stem,
                             const std::string& noun) {
  std::vector<int> picked(list == nullptr ? items.size() : 0);
  std::iota(picked.begin(), picked.end(), 0);
  if (list == nullptr) return picked;
  std::set<std::string> distinct;
  for (const Info& item : items) distinct.insert({item.name, item.*stem});
  const std::vector<std::string> names(distinct.begin(), distinct.end());
  std::vector<bool> taken(items.size());
  for (const std::string& word : splitList(list->value)) {
    const std::optional<std::string> exact = matchName(word, names);
    const std::set<std::string> found =
        exact ? std::set{*exact} : pickNames({list->key, '"' + word + '"', list->place}, names, true);
    bool any = false;
    for (int k = 0; k < std::ssize(items); ++k) {
      if (!found.contains(items[k].name) && !found.contains(items[k].*stem)) continue;
      any = true;
      if (!taken[k]) picked.push_back(k);
      taken[k] = true;
    }
    if (!any) list->fail("'" + word + "' is not one of the study's " + noun + "s: " + suggestion(word, names));
  }
  if (picked.empty()) list->fail("this leaves no " + noun + ": name at least one");
  return picked;
}

int namedVariant(const Assignment& key, const std::string& given, const Results& study) {
  std::vector<std::string> names;
  for (const VariantInfo& variant : study.variants) names.push_back(variant.name);
  const std::optional<std::string> name = matchName(given, names);
  if (!name) key.fail("there is no variant '" + given + "': " + suggestion(given, names));
  return static_cast<int>(std::find(names.begin(), names.end(), *name) - names.begin());
}

/// A formula goes into LaTeX as it is, so it must not reach beyond its dollar signs.
void requireLabel(const Assignment& label) {
  if (label.value.empty()) label.fail("the label is empty");
  bool inFormula = false;
  int depth = 0;
  for (std::size_t k = 0; k < label.value.size(); ++k) {
    const char letter = label.value[k];
    if (letter == '\\' && (inFormula || label.value[k + 1] == '$')) {
      ++k;
    } else if (letter == '$') {
      if (depth != 0) break;
      if (!inFormula && label.value[k + 1] == '$') label.fail("write a formula between single dollar signs");
      inFormula = !inFormula;
    } else if (inFormula) {
      depth += letter == '{' ? 1 : letter == '}' ? -1 : 0;
      if (depth < 0) break;
      if (letter == '%' || letter == '#' || letter == '&') label.fail(std::string("in a formula, write \\") + letter);
    }
  }
  if (depth != 0) label.fail("the braces in this label's formula do not match");
  if (inFormula) label.fail("a formula in this label lacks its closing $; write \\$ for the sign itself");
}

std::optional<Look::Range> readRange(const Assignment* key, double least, double most) {
  if (key == nullptr) return std::nullopt;
  const std::size_t dots = key->value.find("..");
  const auto end = [&](std::size_t first, std::size_t count) {
    return parseNumber(trimmed(key->value.substr(first, count))).value_or(-1);
  };
  const Look::Range range = dots == std::string::npos ? Look::Range{} : Look::Range{end(0, dots), end(dots + 2, -1)};
  if (range.low >= least && range.high <= most && range.high > 1.01 * range.low) return range;
  key->fail("write the range as LOW..HIGH, rising, between " + formatNumber(least) + " and " + formatNumber(most));
}

double readWidth(const Assignment& key) {
  constexpr double kPointsAnInch = 72.27;
  const std::map<std::string, double> units{
      {"pt", 1}, {"in", kPointsAnInch}, {"cm", kPointsAnInch / 2.54}, {"mm", kPointsAnInch / 25.4}};
  const std::string text = lowerCase(key.value);
  for (const auto& [unit, points] : units) {
    if (!text.ends_with(unit)) continue;
    const double width = points * parseNumber(trimmed(text.substr(0, text.size() - unit.size()))).value_or(0);
    if (width >= 6 * units.at("cm") && width <= 40 * units.at("cm")) return width;
  }
  key.fail("give a width from 6cm to 40cm, in cm, mm, in or pt, as in 8.5cm");
}

std::string readCost(const Assignment& key, bool byObjective) {
  using namespace analysis;
  std::vector<std::string> names;
  for (const Cost cost : kCosts) {
    names.emplace_back(nameOf(cost));
    if (names.back() != lowerCase(key.value)) continue;
    if (!byObjective || cost == kEvaluations || cost == kGradients || cost == kHessians) return names.back();
    key.fail("under solved = objective, the costs are evaluations, gradients and hessians");
  }
  key.fail("unknown cost '" + key.value + "': " + suggestion(key.value, names));
}

}  // namespace

Presentation readPresentation(const Assignments& keys, const Results& study) {
  Presentation chosen;
  for (const Assignment& key : keys) {
    if (key.key.starts_with(kLabelPrefix)) {
      requireLabel(key);
      chosen.labels[namedVariant(key, key.key.substr(kLabelPrefix.size()), study)] = key.value;
    } else if (std::find(kReportKeys.begin(), kReportKeys.end(), key.key) == kReportKeys.end()) {
      key.fail("unknown key '" + key.key + "' in [report]: " + suggestion(key.key, kReportKeys));
    } else if ((key.key == "solved" || key.key == "accuracy") && study.solved.empty()) {
      key.fail("these runs have no history of their objective: put 'solved' in [experiment], and run the study");
    }
  }
  chosen.variants = pickInOrder(findLast(keys, "variants"), study.variants, &VariantInfo::group, "variant");
  chosen.problems = pickInOrder(findLast(keys, "problems"), study.problems, &ProblemInfo::model, "problem");
  const Assignment* baseline = findLast(keys, "baseline");
  chosen.baseline = baseline != nullptr ? namedVariant(*baseline, baseline->value, study) : study.baseline;
  if (std::find(chosen.variants.begin(), chosen.variants.end(), chosen.baseline) == chosen.variants.end()) {
    if (baseline != nullptr) baseline->fail("the baseline '" + baseline->value + "' is not among the chosen variants");
    chosen.baseline = chosen.variants.front();
  }
  Results terms{.solved = study.solved, .accuracy = study.accuracy};
  for (const int variant : chosen.variants) terms.variants.push_back(study.variants[variant]);
  readSolvedTest(keys, terms);
  chosen.solved = terms.solved;
  chosen.accuracy = terms.accuracy;

  Look& look = chosen.look;
  look.forPaper = true;
  look.ratios = readRange(findLast(keys, "ratio_range"), 1, 1e9);
  look.budgets = readRange(findLast(keys, "budget_range"), 1e-9, 1e12);
  look.shares = readRange(findLast(keys, "share_range"), 0, 1);
  if (const Assignment* width = findLast(keys, "width")) look.width = readWidth(*width);
  if (const Assignment* cost = findLast(keys, "cost")) look.cost = readCost(*cost, terms.solvesByObjective());
  return chosen;
}

Assignments storedPresentation(const Results& study) {
  Assignments keys;
  for (const auto& [key, value] : study.presentation) keys.push_back({key, value, "the study's [report], " + key});
  return keys;
}

}  // namespace ntrai
