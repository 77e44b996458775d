#include "experiments/cli/excerpt_request.hpp"

#include <algorithm>

#include "experiments/cli/study_request.hpp"
#include "experiments/records/folder_lock.hpp"
#include "experiments/report/report.hpp"
#include "experiments/system/log.hpp"
#include "framework/text/ini.hpp"

namespace ntrai {
namespace {

const std::vector<Option> kExcerptOptions{
    {"config", "FILE", "an INI file, whose [report] replaces the one that the study ran with"},
    {"variants", "LIST", "show only these, in this order"},
    {"problems", "LIST", "show only these, in this order"},
    {"label", "VARIANT=TEXT", "call the variant so, with LaTeX between dollar signs; may be repeated", true},
    {"cost", "NAME", "draw the profiles of this cost only"},
    {"ratio-range", "LOW..HIGH", "the horizontal axis of performance profiles"},
    {"budget-range", "LOW..HIGH", "the horizontal axis of data profiles"},
    {"share-range", "LOW..HIGH", "the vertical axis of profiles"},
    {"width", "LENGTH", "of each figure with its labels, as in 8.5cm"},
    {"solved", "TEST", "kkt or objective, if the study had the key 'solved'"},
    {"accuracy", "SHARE", "of the objective test"}};

/// A variant's name may hold '=' itself, so the longest name that fits is taken.
Assignment labelAssignment(const std::string& text, const Results& study) {
  std::size_t equals = text.find('=');
  for (const VariantInfo& variant : study.variants) {
    if (text.starts_with(variant.name + '=')) equals = std::max(equals, variant.name.size());
  }
  const std::string place = "--label " + text;
  if (equals == std::string::npos) throw InputError(place + ": expected VARIANT=TEXT");
  return {"label." + text.substr(0, equals), std::string(trimmed(text.substr(equals + 1))), place};
}

Assignments requestedPresentation(const Arguments& arguments, const Results& study) {
  Assignments keys = storedPresentation(study);
  if (const std::optional<Assignment> config = arguments.find("config")) {
    keys = readStudyFile(config->value).report;
    if (keys.empty()) config->fail("this file has no [report] section with a key");
  }
  for (const Option& option : kExcerptOptions) {
    if (option.name == "config" || option.repeatable || !arguments.has(option.name)) continue;
    Assignment& key = keys.emplace_back(*arguments.find(option.name));
    std::replace(key.key.begin(), key.key.end(), '-', '_');
  }
  if (const std::optional<Assignment> baseline = arguments.find("baseline")) keys.push_back(*baseline);
  for (const std::string& text : arguments.all("label")) keys.push_back(labelAssignment(text, study));
  return keys;
}

}  // namespace

std::vector<Option> withExcerptOptions(std::vector<Option> others) {
  others.insert(others.end(), kExcerptOptions.begin(), kExcerptOptions.end());
  return others;
}

bool asksForExcerpt(const Arguments& arguments) {
  return std::ranges::any_of(kExcerptOptions, [&](const Option& option) { return arguments.has(option.name); });
}

int reportExcerpt(const Arguments& arguments, const StoredStudy& stored, const std::string& home) {
  const Results results = stored.results();
  const Presentation chosen = readPresentation(requestedPresentation(arguments, results), results);
  const std::string path = outputFolder(arguments, pathIn(home, kPaperFolder));
  if (holds(path, kManifestFile)) {
    throw InputError(path + " holds a study's results, whose own report would be replaced: choose another --out");
  }
  const FolderLock lock(path);
  print(writeExcerpt(results, chosen, path, arguments.has("json") ? SummaryFormat::kJson : SummaryFormat::kText));
  logNote("figures and tables: " + path);
  return results.records.size() == stored.manifest.runs() ? kExitDone : kExitFailed;
}

}  // namespace ntrai
