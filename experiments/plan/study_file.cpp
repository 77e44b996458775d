#include "experiments/plan/study_file.hpp"

#include <algorithm>
#include <filesystem>

#include "experiments/distort/distortion.hpp"
#include "experiments/plan/keys.hpp"
#include "experiments/plan/kinks.hpp"
#include "experiments/plan/values.hpp"
#include "framework/text/decode.hpp"
#include "framework/text/guess.hpp"
#include "framework/text/ini.hpp"
#include "framework/text/ini_tree.hpp"
#include "framework/text/spelling.hpp"

namespace ntrai {

struct StudyTree {
  IniTree sections;
};

namespace {

constexpr std::string_view kVariant = "variant";

const std::vector<std::string> kSections{"experiment", "solver",   "model",   "variant", "sweep", "ablation",
                                         "tune",       "families", "optimum", "distort", "report"};
const std::vector<std::string> kExperimentKeys{
    "name",           "problems",   "exclude", "select",       "independent", "variants",       "baseline",
    "time_limit",     "starts",     "seed",    "perturbation", "trace",       "trace_rejected", "memory_limit",
    "relax_integers", "lift_kinks", "repeats", "solved",       "accuracy",    "trace_points",   "plugins"};
const std::vector<std::string> kAblationKeys{"from", "to", "design", "order", "parameters"};

bool among(const std::vector<std::string>& words, std::string_view word) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

void requireKnown(const Assignments& section, const std::vector<std::string>& keys, const std::string& name) {
  for (const Assignment& each : section) {
    if (among(keys, each.key)) continue;
    std::string fix = suggestion(each.key, keys);
    if (among(methodKeys(), each.key)) {
      fix = "it belongs in [solver] or in a [variant NAME]";
    } else if (const auto guesses = likelyMeant(each.key, methodKeys());
               !guesses.empty() && likelyMeant(each.key, keys).empty()) {
      fix = "did you mean '" + guesses.front() + "'? That belongs in [solver] or in a [variant NAME]";
    }
    each.fail("unknown key '" + each.key + "' in [" + name + "]: " + fix);
  }
}

/// `sweep` is the section that could hold a list of its values.
void requireOfMethod(const Assignment& assignment, const std::string& sweep) {
  const std::string& key = assignment.key;
  if (key.starts_with(kModelPrefix)) {
    assignment.fail("'" + key + "' changes the problem, not the method: put it in [model] or [sweep]");
  }
  if (key.starts_with(kDistortPrefix) || (key != "seed" && among(distortionKeys(), key))) {
    assignment.fail(
        "'" + key +
        "' changes the problem, not the method: put it in [distort], or use distort.KEY in [sweep] or --set");
  }
  if (key != "time_limit" && key != "lift_kinks" && among(kExperimentKeys, key)) {
    assignment.fail("'" + key + "' belongs to [experiment]: put it there, or --set experiment." + key);
  }
  // A peer's option is any text.
  if (!key.starts_with("peer.") && isSeveralValues(assignment.value)) {
    assignment.fail("'" + key + "' takes one value here: to try several, put it in [" + sweep + "]");
  }
}

/// "2; 5; 10" would be read as 2 and a comment.
void refuseSemicolonList(const std::string& comment, const Assignment& assignment) {
  std::string rest(trimmed(comment));
  if (!rest.starts_with(';') || assignment.value.find(',') != std::string::npos) return;
  std::replace(rest.begin(), rest.end(), ';', ',');
  const std::vector<std::string> items = splitList(std::string_view(rest).substr(1));
  const bool words = std::all_of(items.begin(), items.end(), [](const std::string& item) {
    return !item.empty() && item.find(' ') == std::string::npos;
  });
  const std::size_t least = comment.starts_with(';') ? 1 : 2;
  if (words && items.size() >= least && comment.find(',') == std::string::npos) {
    assignment.fail("a semicolon starts a comment, so this list would end after '" + assignment.value +
                    "': separate its items by commas, or start the comment with '#'");
  }
}

std::string placeOf(const StudyFile& study, const IniValue& value) {
  return value.origin.empty() ? study.path + ":" + std::to_string(value.line) : value.origin;
}

Assignments keysOf(const StudyFile& study, const std::string& kind, const IniTree& section) {
  const std::string folder = std::filesystem::path(study.path).parent_path();
  Assignments keys;
  for (const auto& [key, node] : section) {
    const IniValue& value = node.data();
    keys.push_back({key, value.text, placeOf(study, value), value.origin.empty() ? folder : ""});
    if (among({"sweep", "tune", "families"}, kind) ||
        among({"problems", "exclude", "independent", "variants", "trace", "parameters", "plugins"}, key)) {
      refuseSemicolonList(value.comment, keys.back());
    }
  }
  return keys;
}

VariantSection& variantIn(StudyFile& study, const std::string& name, const std::string& place) {
  return study.variants[static_cast<std::size_t>(&study.variant(name, place) - study.variants.data())];
}

void readSection(StudyFile& study, const std::string& name, const IniTree& section) {
  const std::string place = placeOf(study, section.data());
  const std::string kind = name.substr(0, name.find(' '));
  Assignments keys = keysOf(study, kind, section);
  if (kind == kVariant) {
    const std::string own = name.substr(std::min(name.size(), kind.size() + 1));
    if (own.empty()) throw InputError(place + ": a variant needs a name, as in [variant monotone]");
    for (const Assignment& key : keys) requireOfMethod(key, "sweep " + own);
    study.variants.push_back({.name = own, .place = place, .keys = std::move(keys)});
  } else if (name == "experiment") {
    requireKnown(keys, kExperimentKeys, name);
    study.experiment = std::move(keys);
  } else if (name == "solver") {
    for (const Assignment& key : keys) requireOfMethod(key, "sweep");
    study.solver = std::move(keys);
  } else if (name == "model") {
    for (const Assignment& key : keys) {
      if (isSeveralValues(key.value)) key.fail("to try several values, put model." + key.key + " in [sweep]");
    }
    study.model = std::move(keys);
  } else if (name == "distort") {
    for (const Assignment& key : keys) {
      if (isSeveralValues(key.value)) key.fail("to try several values, put distort." + key.key + " in [sweep]");
    }
    study.distort = std::move(keys);
  } else if (name == "report") {
    study.report = std::move(keys);
  } else if (name == "ablation") {
    requireKnown(keys, kAblationKeys, name);
    study.ablation = std::move(keys);
  } else if (name == "tune") {
    study.tune = std::move(keys);
  } else if (among(kSections, name)) {
    (name == "sweep" ? study.sweep : name == "families" ? study.families : study.optimum) = std::move(keys);
  } else if (kind != "sweep") {
    const std::string fix = among(kSections, kind) ? "only [variant] and [sweep] take a name"
                                                   : suggestion(kind, kSections) + ". A variant is [variant NAME]";
    throw InputError(place + ": unknown section [" + name + "]: " + fix);
  }
}

void readOwnSweep(StudyFile& study, const std::string& name, const IniTree& section) {
  const std::string place = placeOf(study, section.data());
  VariantSection& variant = variantIn(study, name, place);
  if (!variant.sweep.empty()) throw InputError(place + ": the variant '" + variant.name + "' already has a sweep");
  variant.sweep = keysOf(study, "sweep", section);
  for (const Assignment& key : variant.sweep) {
    if (key.key.starts_with(kModelPrefix) || key.key.starts_with(kDistortPrefix))
      key.fail("every variant meets every problem: put this key in [sweep]");
  }
}

/// The study that a tree describes, with the overrides of methods that an earlier form of it has received.
StudyFile interpret(std::shared_ptr<const StudyTree> tree, const StudyFile& earlier) {
  constexpr std::string_view kOwnSweep = "sweep ";
  StudyFile study{.path = earlier.path, .text = earlier.text, .overrides = earlier.overrides, .tree = std::move(tree)};
  for (const auto& [name, section] : study.tree->sections) readSection(study, name, section);
  for (const auto& [name, section] : study.tree->sections) {
    if (name.starts_with(kOwnSweep)) readOwnSweep(study, name.substr(kOwnSweep.size()), section);
  }
  for (const VariantSection& variant : earlier.variants) {
    if (!variant.overrides.empty()) variantIn(study, variant.name, variant.place).overrides = variant.overrides;
  }
  if (const Assignment* limit = findLast(study.experiment, "time_limit")) {
    study.solver.insert(study.solver.begin(), *limit);
  }
  return study;
}

/// Creates the section if need be. A variant's name takes any letter case.
IniTree& sectionIn(IniTree& sections, const std::string& name, const std::string& origin) {
  if (const auto found = sections.find(name); found != sections.not_found()) return found->second;
  for (auto& [known, section] : sections) {
    if (lowerCase(known) == lowerCase(name)) return section;
  }
  return sections.push_back({name, IniTree(IniValue{.origin = origin})})->second;
}

void replaceKey(StudyFile& study, const std::string& name, const Assignment& assignment) {
  auto tree = study.tree ? std::make_shared<StudyTree>(*study.tree) : std::make_shared<StudyTree>();
  IniTree& section = sectionIn(tree->sections, name, assignment.place);
  section.erase(assignment.key);
  section.push_back({assignment.key, IniTree(IniValue{.text = assignment.value, .origin = assignment.place})});
  for (const Assignment& axis : study.sweep) {
    if ((name == "model" || name == "distort") && lowerCase(axis.key) == lowerCase(name + "." + assignment.key)) {
      sectionIn(tree->sections, "sweep", "").erase(axis.key);
    }
  }
  study = interpret(std::move(tree), study);
}

/// The variant with which "NAME.KEY=VALUE" starts; empty if there is none. A name may hold any letter, '=' and '.'
/// too, so the longest that fits is taken.
std::string leadingVariant(const StudyFile& study, std::string_view text) {
  std::string name;
  for (const VariantSection& variant : study.variants) {
    if (variant.name.size() > name.size() && text.starts_with(variant.name + ".")) name = variant.name;
  }
  return name;
}

Assignment assignmentAfter(std::string_view text, std::size_t skipped) {
  Assignment assignment = parseAssignment(text.substr(std::min(text.size(), skipped)));
  assignment.place = "--set " + std::string(text);
  return assignment;
}

void overrideVariant(StudyFile& study, std::string_view text) {
  const std::string_view rest = text.substr(kVariant.size() + 1);
  std::string name = leadingVariant(study, rest);
  if (name.empty()) name = rest.substr(0, rest.find_first_of(".="));
  VariantSection& variant = variantIn(study, name, "--set " + std::string(text));
  const Assignment assignment = assignmentAfter(text, kVariant.size() + name.size() + 2);
  requireOfMethod(assignment, "sweep " + variant.name);
  variant.overrides.push_back(assignment);
}

/// A variant may be named like a slot, so sweep.NAME.KEY is its own only if NAME.KEY is not itself a key.
bool overrideOwnSweep(StudyFile& study, std::string_view text) {
  constexpr std::string_view kStart = "sweep.";
  const std::string_view rest = text.substr(kStart.size());
  const std::string name = leadingVariant(study, rest);
  const std::string key = lowerCase(trimmed(rest.substr(0, rest.find('='))));
  if (name.empty() || among(methodKeys(), key) || key.starts_with(kModelPrefix) || key.starts_with(kDistortPrefix) ||
      key.starts_with("peer.")) {
    return false;
  }
  replaceKey(study, "sweep " + name, assignmentAfter(text, kStart.size() + name.size() + 1));
  return true;
}

/// The section of a key that names none.
std::string impliedSection(const Assignment& assignment, const std::string& first) {
  if (assignment.key == "relax_integers" || assignment.key == "lift_kinks") return "experiment";
  if (assignment.key == first || among(methodKeys(), first)) return "solver";
  std::vector<std::string> known = methodKeys();
  std::erase_if(known, [](const std::string& key) { return key.find('.') != std::string::npos; });
  known.insert(known.end(), kSections.begin(), kSections.end());
  assignment.fail("'" + first + "' is neither a section nor a slot: " + suggestion(first, known));
}

}  // namespace

const VariantSection& StudyFile::variant(const std::string& name, const std::string& place) const {
  std::vector<std::string> names;
  for (const VariantSection& each : variants) {
    if (each.name == name) return each;
    names.push_back(each.name);
  }
  for (const VariantSection& each : variants) {
    if (lowerCase(each.name) == lowerCase(name)) return each;
  }
  throw InputError(place + ": there is no variant '" + name + "': " + suggestion(name, names));
}

StudyFile withChosenVariants(StudyFile study) {
  const Assignment* chosen = findLast(study.experiment, "variants");
  if (chosen == nullptr) return withKinksByVariant(std::move(study));
  std::vector<std::string> names;
  for (const std::string& name : splitList(chosen->value)) names.push_back(study.variant(name, chosen->place).name);
  if (names.empty()) chosen->fail("this leaves no variant: name at least one");
  std::erase_if(study.variants, [&](const VariantSection& each) { return !among(names, each.name); });
  return withKinksByVariant(std::move(study));
}

const std::vector<std::string>& experimentKeys() { return kExperimentKeys; }

StudyFile parseStudyFile(std::string_view text, const std::string& path) {
  return interpret(std::make_shared<StudyTree>(StudyTree{readIni(text, path)}),
                   {.path = path, .text = std::string(text)});
}

StudyFile readStudyFile(const std::string& path) {
  return parseStudyFile(readTextFile(expandHome(path), kLargestIniFile), shortestPath(path));
}

void applyOverride(StudyFile& study, std::string_view text) {
  std::string section = lowerCase(text.substr(0, text.find_first_of(". =")));
  if (section == kVariant && text.size() > kVariant.size()) return overrideVariant(study, text);
  Assignment assignment = parseAssignment(text);
  if (among(kSections, section) && assignment.key.starts_with(section + ".")) {
    if (section == "sweep" && overrideOwnSweep(study, text)) return;
    assignment.key = canonicalKey(section, text.substr(0, text.find('=')).substr(section.size() + 1));
  } else {
    section = impliedSection(assignment, section);
  }
  if (section != "solver" && (section != "experiment" || assignment.key != "time_limit")) {
    return replaceKey(study, section, assignment);
  }
  requireOfMethod(assignment, "sweep");
  study.overrides.push_back(assignment);
}

}  // namespace ntrai
