#include "experiments/plan/plan.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <utility>

#include "experiments/plan/distortions.hpp"
#include "experiments/plan/environment.hpp"
#include "experiments/plan/kinks.hpp"
#include "experiments/plan/presentation.hpp"
#include "experiments/plan/problems.hpp"
#include "experiments/plan/starts.hpp"
#include "experiments/plan/sweep.hpp"
#include "experiments/plan/values.hpp"
#include "experiments/plan/variants.hpp"
#include "experiments/plugins/plugins.hpp"
#include "experiments/system/process.hpp"
#include "framework/text/decode.hpp"
#include "framework/text/number.hpp"
#include "framework/text/spelling.hpp"

namespace ntrai {
namespace {

void requireWithinLimits(const StudyFile& file, double problems, double variants, int starts) {
  const double runs = problems * variants * starts;
  if (runs <= kMostRuns && variants <= kMostVariants && problems <= kMostVariants) return;
  throw InputError(fmt::format(
      "{}: the plan is too large: {} runs, from {} problems x {} variants x {} starts. The limits are {} runs, and {} "
      "problems or variants: split the study, or draw samples in [sweep]",
      file.path, formatNumber(runs), formatNumber(problems), formatNumber(variants), starts, kMostRuns, kMostVariants));
}

void readExperiment(const StudyFile& file, Manifest& manifest) {
  const Assignments& keys = file.experiment;
  const Assignment* name = findLast(keys, "name");
  if (name != nullptr && name->value.empty()) name->fail("the name is empty");
  manifest.study.name = name != nullptr ? name->value : std::filesystem::path(file.path).stem().string();
  if (const Assignment* starts = findLast(keys, "starts")) {
    manifest.study.starts = static_cast<int>(starts->wholeNumber(1, StartChoice::kMostStarts));
  }
  const StartChoice choice = readStartChoice(keys);
  manifest.study.seed = choice.seed;
  manifest.perturbation = choice.perturbation;
  if (const Assignment* rejected = findLast(keys, "trace_rejected")) manifest.traceRejected = rejected->flag();
  if (const Assignment* points = findLast(keys, "trace_points")) manifest.tracePoints = points->flag();
  constexpr long kMostMegabytes = 1L << 30;
  if (const Assignment* limit = findLast(keys, "memory_limit"))
    manifest.memoryLimit = limit->wholeNumber(1, kMostMegabytes);
}

int readRepeats(const Assignment* given) {
  constexpr long kMostRepeats = 1000;
  if (given == nullptr || lowerCase(given->value) == "auto") return Manifest::kAutomaticRepeats;
  if (!parseNumber(given->value)) given->fail("'repeats' is auto, or how many times each run is made for the clock");
  return static_cast<int>(given->wholeNumber(1, kMostRepeats));
}

void noteLiftedHashes(Plan& plan) {
  for (std::size_t k = 0; k < plan.sources.size(); ++k) {
    if (plan.sources[k].options.liftKinks) continue;
    ModelSource lifted = plan.sources[k];
    lifted.options.liftKinks = true;
    plan.manifest.study.problems[k].liftedHash = lifted.hash();
  }
}

void requireFewTraces(const Plan& plan) {
  const Manifest& manifest = plan.manifest;
  const auto runs =
      std::count(manifest.traced.begin(), manifest.traced.end(), true) * std::ssize(manifest.variantHashes);
  if (runs <= kMostTracedRuns) return;
  throw InputError(fmt::format("{}: this would trace {} runs, and the limit is {}: name fewer problems",
                               plan.tracePlace, runs, kMostTracedRuns));
}

}  // namespace

std::uint64_t MethodHasher::hash(const std::map<std::string, std::string>& settings) {
  if (settings.contains(kLiftKinks) && !keepsKinks(settings)) {  // as it was before another variant got the key
    Entries unspoken = settings;
    unspoken.erase(kLiftKinks);
    return hash(unspoken);
  }
  Hash hash;
  hash.add(settings).add(describePeer(settings));
  for (const Addition& strategy : addedStrategiesIn(settings)) hash.add(fingerprintOfAddition(strategy));
  if (const auto command = settings.find("peer.command"); command != settings.end()) {
    const auto [program, isNew] = programs_.try_emplace(command->second);
    if (isNew) program->second = Hash().add(readFile(findProgram(command->second))).value();
    hash.add(program->second);
  }
  return hash.value();
}

void addVariantTo(Manifest& manifest, VariantInfo variant, MethodHasher& hasher) {
  for (const Addition& strategy : addedStrategiesIn(variant.settings)) {
    if (fingerprintOfAddition(strategy).starts_with(kPythonFingerprint)) variant.timing = kTimingOfPython;
  }
  manifest.variantHashes.push_back(hasher.hash(variant.settings));
  manifest.study.variants.push_back(std::move(variant));
}

void keepProblems(Plan& plan, const std::vector<bool>& kept) {
  const auto filter = [&](auto& items) {
    std::remove_reference_t<decltype(items)> rest;
    for (std::size_t k = 0; k < items.size(); ++k) {
      if (kept[k]) rest.push_back(std::move(items[k]));
    }
    items = std::move(rest);
  };
  filter(plan.sources);
  filter(plan.manifest.study.problems);
  filter(plan.manifest.problemHashes);
  filter(plan.manifest.traced);
  if (!plan.selection) requireFewTraces(plan);
}

Plan makePlan(const StudyFile& given) {
  const StudyFile file = withChosenVariants(given);
  Plan plan;
  Manifest& manifest = plan.manifest;
  readExperiment(file, manifest);
  manifest.repeats = readRepeats(findLast(file.experiment, "repeats"));
  const Sweep sweep = readSweep(file.sweep, manifest.study.seed);
  const Assignment* problems = findLast(file.experiment, "problems");
  const std::vector<ModelSource> models = problems != nullptr ? listStudyModels(*problems) : std::vector<ModelSource>();
  const auto admit = [&](double variants) {
    requireWithinLimits(file, static_cast<double>(models.size()) * sweep.models.size() * sweep.distortions.size(),
                        variants, manifest.study.starts);
  };
  planVariants(file, sweep.methods, admit, manifest.study);
  if (problems == nullptr) {
    throw InputError(file.path +
                     ": the study names no problems: put a line such as 'problems = table1' in [experiment]");
  }
  planProblems(file, models, sweep.models, plan);
  noteLiftedHashes(plan);
  planDistortions(file.distort, sweep.distortions, plan);
  readSolvedTest(file.experiment, manifest.study);
  if (!file.report.empty()) readPresentation(file.report, manifest.study);
  for (const Assignment& key : file.report) manifest.study.presentation[key.key] = key.value;
  MethodHasher hasher;
  for (VariantInfo& variant : std::exchange(manifest.study.variants, {}))
    addVariantTo(manifest, std::move(variant), hasher);
  if (const Assignment* trace = findLast(file.experiment, "trace")) plan.tracePlace = trace->place;
  if (const Assignment* select = findLast(file.experiment, "select");
      select != nullptr && lowerCase(select->value) != "all") {
    plan.selection.emplace(*select);
  } else {
    requireFewTraces(plan);
  }
  manifest.build = buildIdentity();
  manifest.study.environment = describeEnvironment(manifest.study.variants);
  for (const auto& [name, version] : manifest.study.environment) {
    const std::string warning = outdatedPeerWarning(name, version);
    if (!warning.empty()) manifest.study.warnings.push_back(warning);
  }
  return plan;
}

}  // namespace ntrai
