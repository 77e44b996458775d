#include "experiments/records/side_by_side.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <set>

#include "experiments/records/history.hpp"
#include "ntrai/error.hpp"

namespace ntrai {
namespace {

/// One of the compared folders.
struct Contender {
  std::string label;
  StoredStudy stored;
  std::vector<int> problems = {};  ///< its own index of each shared one
};

/// The last parts of each path, as few as tell all of them apart. A bare number, as in earlier/1, says too little.
std::vector<std::string> folderLabels(const std::vector<std::string>& folders) {
  std::vector<std::filesystem::path> rests;
  for (const std::string& folder : folders) {
    rests.push_back(std::filesystem::canonical(folder));
    if (std::count(rests.begin(), rests.end(), rests.back()) > 1) throw InputError(folder + " is named twice");
  }
  std::vector<std::string> labels(folders.size());
  for (bool grown = true; grown;) {
    grown = false;
    const std::vector<std::string> before = labels;
    for (std::size_t k = 0; k < labels.size(); ++k) {
      const bool telling = before[k].find_first_not_of("0123456789") != std::string::npos &&
                           std::count(before.begin(), before.end(), before[k]) == 1;
      if (telling || !rests[k].has_filename()) continue;
      labels[k] = rests[k].filename().string() + (labels[k].empty() ? "" : "/") + labels[k];
      rests[k] = rests[k].parent_path();
      grown = true;
    }
  }
  return labels;
}

std::string someOf(const std::vector<std::string>& names) {
  constexpr std::size_t kMostNamed = 8;
  std::string text;
  for (std::size_t k = 0; k < std::min(names.size(), kMostNamed); ++k) text += (k == 0 ? "" : ", ") + names[k];
  return names.size() > kMostNamed ? fmt::format("{} and {} more", text, names.size() - kMostNamed) : text;
}

/// Release 1.1 did not note the lifted hash of a problem whose kinks are kept. A later folder may have it.
void completeLiftedHashes(std::vector<Contender>& contenders) {
  std::unordered_map<std::uint64_t, std::uint64_t> lifted;
  for (const Contender& each : contenders) {
    const Manifest& manifest = each.stored.manifest;
    for (std::size_t k = 0; k < manifest.problemHashes.size(); ++k) {
      if (manifest.study.problems[k].liftedHash) lifted[manifest.problemHashes[k]] = manifest.modelHash(k);
    }
  }
  for (Contender& each : contenders) {
    Manifest& manifest = each.stored.manifest;
    for (std::size_t k = 0; k < manifest.problemHashes.size(); ++k) {
      const auto found = lifted.find(manifest.problemHashes[k]);
      if (found != lifted.end()) manifest.study.problems[k].liftedHash = found->second;
    }
  }
}

/// Two problems are one if their texts and parameters are. A name alone is not enough: the model may have been edited.
void shareProblems(std::vector<Contender>& contenders, Manifest& joint) {
  std::vector<std::unordered_map<std::uint64_t, int>> places;
  std::vector<std::set<std::string>> names;
  for (const Contender& each : contenders) {
    const Manifest& manifest = each.stored.manifest;
    places.emplace_back();
    names.emplace_back();
    for (std::size_t k = 0; k < manifest.problemHashes.size(); ++k) {
      places.back().emplace(manifest.modelHash(k), static_cast<int>(k));
      names.back().insert(manifest.study.problems[k].name);
    }
  }
  const Manifest& first = contenders.front().stored.manifest;
  std::vector<std::string> edited;
  for (std::size_t k = 0; k < first.problemHashes.size(); ++k) {
    const std::uint64_t hash = first.modelHash(k);
    ProblemInfo problem = first.study.problems[k];
    if (!std::all_of(places.begin(), places.end(), [&](const auto& each) { return each.contains(hash); })) {
      if (std::all_of(names.begin(), names.end(), [&](const auto& each) { return each.contains(problem.name); })) {
        edited.push_back(problem.name);
      }
      continue;
    }
    bool traced = false;
    for (std::size_t c = 0; c < contenders.size(); ++c) {
      const int own = contenders[c].problems.emplace_back(places[c].at(hash));
      const ProblemInfo& theirs = contenders[c].stored.manifest.study.problems[own];
      if (problem.family.empty()) problem.family = theirs.family;
      if (!problem.kind) problem.kind = theirs.kind;
      if (!problem.givenOptimum) problem.givenOptimum = theirs.givenOptimum;
      traced = traced || contenders[c].stored.manifest.traced[own];
    }
    joint.study.problems.push_back(std::move(problem));
    joint.problemHashes.push_back(first.problemHashes[k]);
    joint.traced.push_back(traced);
  }
  const std::string changed = fmt::format("{} problem(s) have one name but another model text or other parameters: {}",
                                          edited.size(), someOf(edited));
  if (joint.problemHashes.empty())
    throw InputError("these folders share no problem" + (edited.empty() ? "" : ": " + changed));
  if (!edited.empty()) joint.study.warnings.push_back(changed + ". They are left out.");
  for (const Contender& each : contenders) {
    const std::size_t own = each.stored.manifest.problemHashes.size();
    if (own == joint.problemHashes.size()) continue;
    joint.study.warnings.push_back(fmt::format("Of the {} problems of {}, only the {} that all folders share count.",
                                               own, each.label, joint.problemHashes.size()));
  }
}

bool keepsKinks(const ProblemInfo& problem) { return problem.liftedHash.has_value(); }

/// Where the folders differ in lift_kinks, it is no longer a fact of the problems but a setting of each variant.
void shareLifting(std::vector<Contender>& contenders, Manifest& joint) {
  const std::string flag = "--keep-kinks";
  std::vector<std::string> lifting;
  std::vector<std::string> keeping;
  for (const Contender& each : contenders)
    (keepsKinks(each.stored.manifest.study.problems.front()) ? keeping : lifting).push_back(each.label);
  if (lifting.empty() || keeping.empty()) return;
  for (std::size_t k = 0; k < joint.problemHashes.size(); ++k) {
    joint.problemHashes[k] = joint.study.problems[k].liftedHash.value_or(joint.problemHashes[k]);
    joint.study.problems[k].liftedHash.reset();
    std::erase(joint.study.problems[k].arguments, flag);
  }
  for (Contender& each : contenders) {
    Results& study = each.stored.manifest.study;
    const bool kept = keepsKinks(study.problems.front());
    for (VariantInfo& variant : study.variants) {
      variant.settings.emplace("lift_kinks", kept ? "false" : "true");
      if (kept) variant.arguments.push_back(flag);
    }
  }
  joint.study.warnings.push_back(
      fmt::format("The folders differ in lift_kinks, which is true in {} and false in {}. On a model with kinks, that "
                  "is part of what is compared.",
                  someOf(lifting), someOf(keeping)));
}

/// The least of several times is lower than a single one, whatever the method.
void shareRepeats(std::vector<Contender>& contenders, Manifest& joint) {
  joint.repeats = contenders.front().stored.manifest.repeats;
  const auto alike = [&](const Contender& each) { return each.stored.manifest.repeats == joint.repeats; };
  if (std::all_of(contenders.begin(), contenders.end(), alike)) return;
  std::vector<std::string> values;
  for (Contender& each : contenders) {
    const std::string repeats = repeatsText(each.stored.manifest.repeats);
    values.push_back(repeats + " in " + each.label);
    for (VariantInfo& variant : each.stored.manifest.study.variants) {
      if (variant.timing.empty()) variant.timing = "repeats=" + repeats;
    }
  }
  joint.study.warnings.push_back("The folders were not timed alike, so no finding compares their times: repeats is " +
                                 someOf(values) + ".");
}

/// The first folder's test holds for all, if all have the histories for it.
void shareSolvedTest(const std::vector<Contender>& contenders, Results& joint) {
  const Results& first = contenders.front().stored.manifest.study;
  joint.solved = first.solved;
  joint.accuracy = first.accuracy;
  bool differ = false;
  for (const Contender& each : contenders) {
    const Results& theirs = each.stored.manifest.study;
    const bool unseen = std::ranges::any_of(theirs.variants, [](const auto& one) { return runsApart(one.settings); });
    if (theirs.solved.empty() || unseen) joint.solved.clear();
    differ = differ || theirs.solvesByObjective() != first.solvesByObjective() ||
             (first.solvesByObjective() && theirs.accuracy != first.accuracy);
  }
  if (!differ) return;
  joint.warnings.push_back(
      "The folders differ in what counts as solved. Here all are judged by " +
      (joint.solvesByObjective() ? fmt::format("the objective, to {}.", joint.accuracy) : "the verifier."));
}

void shareStarts(const std::vector<Contender>& contenders, Manifest& joint) {
  const Manifest& first = contenders.front().stored.manifest;
  int fewest = first.study.starts;
  int most = fewest;
  bool alike = true;
  for (const Contender& each : contenders) {
    const Manifest& theirs = each.stored.manifest;
    fewest = std::min(fewest, theirs.study.starts);
    most = std::max(most, theirs.study.starts);
    alike = alike && theirs.study.seed == first.study.seed && theirs.perturbation == first.perturbation;
  }
  joint.study.seed = first.study.seed;
  joint.perturbation = first.perturbation;
  joint.study.starts = alike ? fewest : 1;
  if (joint.study.starts == most) return;
  joint.study.warnings.push_back(
      joint.study.starts == fewest
          ? fmt::format("Only the first {} start(s), which all folders have, count.", fewest)
          : "Only the models' own starts count: the folders drew the others with different seeds or perturbations.");
}

/// A value that all share stays as it is.
void joinEnvironments(const std::vector<Contender>& contenders, Manifest& joint) {
  const auto valueIn = [](const Contender& each, const std::string& key) {
    const std::map<std::string, std::string>& environment = each.stored.manifest.study.environment;
    return environment.contains(key) ? environment.at(key) : "none";
  };
  std::map<std::string, std::string>& environment = joint.study.environment;
  Hash builds;
  for (const Contender& each : contenders) {
    const std::map<std::string, std::string>& theirs = each.stored.manifest.study.environment;
    environment.insert(theirs.begin(), theirs.end());
    builds.add(each.stored.manifest.build);
  }
  for (auto& [key, value] : environment) {
    std::string all;
    bool differ = false;
    for (const Contender& each : contenders) {
      differ = differ || valueIn(each, key) != value;
      all += (all.empty() ? "" : std::string(kProcessorSeparator)) + each.label + ": " + valueIn(each, key);
    }
    if (differ) value = all;
  }
  joint.build = builds.value();
  environment["builds"] = environment["build"];
  environment["build"] = toHex(joint.build);
}

void addContender(const Contender& contender, StoredStudy& joint) {
  const StoredStudy& own = contender.stored;
  Manifest& manifest = joint.manifest;
  for (const std::string& warning : own.manifest.study.warnings) {
    manifest.study.warnings.push_back(contender.label + ": " + warning);
  }
  for (std::size_t v = 0; v < own.manifest.study.variants.size(); ++v) {
    VariantInfo variant = own.manifest.study.variants[v];
    variant.name.insert(0, contender.label + "/");
    variant.group.insert(0, contender.label + "/");
    variant.ingredients = 0;
    const auto index = static_cast<int>(manifest.study.variants.size());
    manifest.study.variants.push_back(std::move(variant));
    // The key of a run tells all that decided it, and the label keeps two folders' equal runs, and times, apart.
    manifest.variantHashes.push_back(
        Hash().add(contender.label).add(own.manifest.key({0, static_cast<int>(v), 1})).value());
    for (std::size_t p = 0; p < contender.problems.size(); ++p) {
      for (int start = 1; start <= manifest.study.starts; ++start) {
        const RunKey from = own.manifest.key({contender.problems[p], static_cast<int>(v), start});
        const RunKey to = manifest.key({static_cast<int>(p), index, start});
        if (own.records.contains(from)) joint.records.emplace(to, own.records.at(from));
        if (own.traceFiles.contains(from)) joint.traceFiles.emplace(to, own.traceFiles.at(from));
        if (own.automaticTraceFiles.contains(from))
          joint.automaticTraceFiles.emplace(to, own.automaticTraceFiles.at(from));
      }
    }
  }
}

}  // namespace

StoredStudy setSideBySide(const std::vector<std::string>& folders) {
  std::vector<Contender> contenders;
  for (const std::string& folder : folders) contenders.push_back({"", mergeFolders({folder})});
  const std::vector<std::string> labels = folderLabels(folders);
  StoredStudy joint;
  Results& study = joint.manifest.study;
  bool limitsDiffer = false;
  for (std::size_t k = 0; k < labels.size(); ++k) {
    contenders[k].label = labels[k];
    study.name += (k == 0 ? "" : " vs ") + labels[k];
    limitsDiffer =
        limitsDiffer || contenders[k].stored.manifest.memoryLimit != contenders[0].stored.manifest.memoryLimit;
  }
  study.baseline = contenders.front().stored.manifest.study.baseline;
  completeLiftedHashes(contenders);
  shareProblems(contenders, joint.manifest);
  shareStarts(contenders, joint.manifest);
  shareLifting(contenders, joint.manifest);
  shareRepeats(contenders, joint.manifest);
  shareSolvedTest(contenders, study);
  joinEnvironments(contenders, joint.manifest);
  if (limitsDiffer)
    study.warnings.emplace_back("The folders are not compared on equal terms: their memory_limit differs.");
  for (const Contender& contender : contenders) addContender(contender, joint);
  return joint;
}

}  // namespace ntrai
