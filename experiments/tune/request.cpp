#include "experiments/tune/request.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "experiments/analysis/families.hpp"
#include "experiments/analysis/resampling.hpp"
#include "experiments/distort/distortion.hpp"
#include "experiments/plan/keys.hpp"
#include "experiments/plan/problems.hpp"
#include "experiments/plan/sweep.hpp"
#include "experiments/runner/survey.hpp"
#include "experiments/tune/race.hpp"
#include "framework/text/guess.hpp"
#include "framework/text/number.hpp"
#include "framework/text/spelling.hpp"

namespace ntrai::tune {
namespace {

const std::vector<std::string> kTuneKeys{"budget", "variant", "holdout", "cost"};

Assignments keysToSearch(const StudyFile& file) {
  Assignments keys;
  for (const Assignment& key : *file.tune) {
    if (std::count(kTuneKeys.begin(), kTuneKeys.end(), key.key) > 0) continue;
    if (isSweepSetting(key))
      key.fail("'" + key.key + "' is for [sweep]: a search draws its own points, within 'budget'");
    if (key.key.starts_with(kModelPrefix)) key.fail("this would tune the problem, not the method: put it in [model]");
    if (key.key.starts_with(kDistortPrefix))
      key.fail("this would tune the problem, not the method: put it in [distort]");
    if (std::ranges::count(analysis::kTerms, key.key) > 0) {
      key.fail("'" + key.key +
               "' cannot be tuned: it says what counts as solved, so candidates would not be compared " +
               "on equal terms");
    }
    if (likelyMeant(key.key, methodKeys()).empty() && !likelyMeant(key.key, kTuneKeys).empty()) {
      key.fail("unknown key '" + key.key + "' in [tune]: " + suggestion(key.key, kTuneKeys));
    }
    keys.push_back(key);
  }
  if (keys.empty()) {
    throw InputError(file.path +
                     ": [tune] names nothing to search: add a key, as in radius.initial = loguniform(0.1, 100)");
  }
  return keys;
}

void refuseOtherDesigns(const StudyFile& file) {
  if (!file.tune) {
    throw InputError(file.path + ": there is no [tune] section: give one with 'budget' and the keys to search, as in " +
                     "radius.initial = loguniform(0.1, 100)");
  }
  if (file.ablation) throw InputError(file.path + ": a study cannot both be tuned and have an [ablation]");
  Assignments swept = file.sweep;
  for (const VariantSection& variant : file.variants) swept = swept + variant.sweep;
  for (const Assignment& key : swept) {
    if (!key.key.starts_with(kModelPrefix) && !key.key.starts_with(kDistortPrefix) && key.key != "together") {
      key.fail("beside [tune], a sweep may hold only a model's parameters and distortions: move this key to [tune]");
    }
  }
}

VariantSection variantToTune(const StudyFile& file) {
  if (const Assignment* named = findLast(*file.tune, "variant")) return file.variant(named->value, named->place);
  if (file.variants.size() > 1) {
    throw InputError(file.path + ": the study has several variants: say in [tune] which to tune, as in variant = " +
                     file.variants.back().name);
  }
  return file.variants.empty() ? VariantSection() : file.variants.front();
}

analysis::Cost costToMinimize(const Assignment* key) {
  if (key == nullptr) return analysis::kMainCost;
  std::vector<std::string> names;
  for (const analysis::Cost cost : analysis::kCosts) {
    names.emplace_back(analysis::nameOf(cost));
    if (names.back() == lowerCase(key->value)) return cost;
  }
  key->fail("unknown cost '" + key->value + "': " + suggestion(key->value, names));
}

/// For each family, whether the search must not see it.
std::vector<bool> heldOut(const Assignment* key, const Results& study, const analysis::Families& families) {
  constexpr double kDefaultShare = 1.0 / 3;
  std::vector<bool> held(families.size());
  if (key != nullptr && !parseNumber(key->value)) {
    std::vector<std::string> models;
    for (const ProblemInfo& problem : study.problems) models.push_back(problem.model);
    const std::set<std::string> named = pickNames(*key, models);
    for (std::size_t k = 0; k < models.size(); ++k) {
      if (named.contains(models[k])) held[families.of[k]] = true;
    }
    const auto count = std::count(held.begin(), held.end(), true);
    if (count == 0) key->fail("this holds out no problem, and a gain on the problems of the search proves nothing");
    if (count == std::ssize(held)) key->fail("this leaves no family for the search");
    return held;
  }
  const double share = key != nullptr ? key->number() : kDefaultShare;
  if (key != nullptr && !(share > 0 && share < 1)) {
    key->fail("holdout = " + key->value + " is out of range: it must be a share in (0, 1), or name problems");
  }
  const long count = std::clamp(std::lround(share * static_cast<double>(held.size())), 1L, std::ssize(held) - 1);
  const std::vector<int> order = analysis::shuffled(held.size(), study.seed);
  for (long k = 0; k < count; ++k) held[order[k]] = true;
  return held;
}

void divide(Plan plan, Request& request) {
  const analysis::Families families = analysis::findFamilies(plan.manifest.study.problems);
  if (families.size() < 2) {
    throw InputError(request.file.path +
                     ": the problems are all of one family, and tuning needs others to be judged on");
  }
  const std::vector<bool> held = heldOut(findLast(*request.file.tune, "holdout"), plan.manifest.study, families);
  for (std::size_t f = 0; f < held.size(); ++f) {
    (held[f] ? request.unseenFamilies : request.searchedFamilies).push_back(families.names[f]);
  }
  std::vector<bool> unseen;
  for (std::size_t k = 0; k < families.of.size(); ++k) {
    const int family = families.of[k];
    unseen.push_back(held[family]);
    if (!held[family]) request.familyOf.push_back(family);
    plan.manifest.study.problems[k].family = families.names[family];  // so that the report groups as we did
  }
  plan.manifest.study.presentation.clear();  // which names the problems and variants of the whole study
  request.unseen = plan;
  keepProblems(request.unseen, unseen);
  unseen.flip();
  plan.manifest.traced.assign(unseen.size(), false);
  plan.manifest.study.variants.clear();
  plan.manifest.variantHashes.clear();
  keepProblems(plan, unseen);
  request.searched = std::move(plan);
}

}  // namespace

std::size_t Request::instances() const {
  return familyOf.size() * static_cast<std::size_t>(searched.manifest.study.starts);
}

Request readRequest(const StudyFile& given, int jobs, const Host& host) {
  Request request{.file = withChosenVariants(given)};
  const StudyFile& file = request.file;
  refuseOtherDesigns(file);
  request.keys = keysToSearch(file);
  request.variant = variantToTune(file);
  request.cost = costToMinimize(findLast(*file.tune, "cost"));
  const Assignment* budget = findLast(*file.tune, "budget");
  if (budget == nullptr) throw InputError(file.path + ": [tune] needs 'budget', the most runs, as in budget = 2000");
  request.budget = *budget;
  const long runs = budget->wholeNumber(1, kMostRuns);
  Plan plan = makePlan(file);
  Results& study = plan.manifest.study;
  if (study.solvesByObjective()) {
    findLast(file.experiment, "solved")
        ->fail(
            "a search cannot use solved = objective, since each new candidate could change which of the earlier "
            "runs count as solved: write solved = kkt");
  }
  for (std::size_t k = 0; k < study.variants.size(); ++k) {
    if (study.variants[k].name == request.variant.name) study.baseline = static_cast<int>(k);
  }
  applySelection(plan, jobs, host);
  keepReadableProblems(plan, "The search", jobs, host);
  divide(std::move(plan), request);
  if (runs < leastBudget(request.instances())) {
    budget->fail(fmt::format("this budget is too small for two candidates to race: give at least {}, and better {}",
                             leastBudget(request.instances()), 30 * request.instances()));
  }
  return request;
}

}  // namespace ntrai::tune
