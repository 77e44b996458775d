#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "experiments/archive/archive.hpp"
#include "experiments/archive/differences.hpp"
#include "experiments/cli/study_request.hpp"
#include "experiments/plan/problems.hpp"
#include "experiments/records/quoting.hpp"
#include "experiments/records/result_folder.hpp"
#include "experiments/runner/pool.hpp"
#include "experiments/runner/study.hpp"
#include "experiments/system/log.hpp"
#include "framework/text/ini.hpp"

namespace ntrai {
namespace {

int archiveStudy(const Arguments& arguments) {
  const std::string place = outputFolder(arguments, "");
  if (place.empty()) throw InputError("--out PLACE is missing: name a new folder for the archive");
  std::vector<std::string> extras;
  for (const std::string& file : arguments.all("add")) extras.push_back(expandHome(file));
  for (const std::string& file : writeArchive(expandHome(arguments.operands.front()), place, extras))
    print(file + "\n");
  std::fflush(stdout);
  logNote("the archive is " + place + "; `ntrai reproduce " + shellWord(place) + "` checks it");
  return kExitDone;
}

/// What the study file itself names, before any of it is opened.
void requireListsInside(const Archive& archive, const StudyFile& file) {
  for (const char* key : {"plugins", "problems"}) {
    const Assignment* list = findLast(file.experiment, key);
    for (const std::string& item : splitList(list != nullptr ? list->value : "")) {
      archive.requireInside(list->path(item), list->place);
    }
  }
}

/// What folders and patterns have matched, and what the models include.
void requireModelsInside(const Archive& archive, const StudyFile& file) {
  const Assignment* list = findLast(file.experiment, "problems");
  if (list == nullptr) return;
  for (const ModelSource& model : listStudyModels(*list)) {
    if (!model.isFile()) continue;
    for (const std::string& each : modelFiles(model.location)) archive.requireInside(each, model.location);
  }
}

/// Each value of peer.command, wherever it stands. Checking a peer's option may act on it, so paths are refused here.
std::set<std::string> programsOf(const StudyFile& file) {
  Assignments keys = file.solver + file.overrides + file.sweep;
  for (const VariantSection& each : withChosenVariants(file).variants) {
    keys = keys + each.keys + each.overrides + each.sweep;
  }
  std::set<std::string> programs;
  for (const Assignment& key : keys) {
    if (isPathForPeer(key.key, key.value)) key.fail(key.value + " may lead outside the archive, so it is not run");
    if (key.key == "peer.command") programs.insert(key.value);
  }
  return programs;
}

/// A line for each piece of code that is not ntrai's.
std::vector<std::string> foreignCode(const StudyFile& file, const Assignments& plugins) {
  std::vector<std::string> lines;
  for (const Assignment& plugin : plugins) lines.push_back("this archive runs the plugin " + shellWord(plugin.value));
  for (const std::string& each : programsOf(file)) lines.push_back("this archive runs the program " + shellWord(each));
  return lines;
}

int reproduceStudy(const Arguments& arguments) {
  const int jobs = readJobs(arguments, availableCores());
  const Archive archive = readArchive(shortestPath(arguments.operands.front()));
  const Arguments asRun{{pathIn(archive.place, kArchivedStudyFile)}, {{"set", archive.overrides}}};
  const StudyFile file = requestedStudyFile(asRun);
  requireListsInside(archive, file);
  const Assignments listed = listPlugins(file);
  // A new folder, so that every record is of a run that was made now.
  const std::string name = safeFileName(archive.stored.manifest.study.name);
  const std::string folder = outputFolder(arguments, firstFreePath("results/local", name + "-reproduced-"));
  if (!arguments.has("dry-run")) {
    requireNewFolder(folder);
    requireInterpreter(listed);
  }
  for (const std::string& each : archive.changed)
    logWarning(each + " is missing, or has changed since it was archived");
  const std::vector<std::string> code = foreignCode(file, listed);
  if (arguments.has("dry-run")) {
    for (const std::string& line : code) print(line + "\n");
    if (code.empty()) print("this archive runs no code but ntrai's\n");
    return kExitDone;
  }
  for (const std::string& line : code) logWarning(line);
  const std::vector<Plugin> plugins = loadPlugins(listed);
  requireModelsInside(archive, file);
  Plan plan = planToRun(file, asRun, plugins, jobs);
  const FolderLock lock(folder);
  const Results results = performStudy(std::move(plan), lock, jobs);
  saveReport(results, folder, false);
  const Reproduction found = compareRecords(archive.stored.results(), results);
  print(arguments.has("json") ? reproductionJson(found, folder) : reproductionText(found));
  std::fflush(stdout);
  logNote("results: " + pathIn(folder, kRunsFile) + " and " + pathIn(folder, kReportFile));
  return found.differences.empty() ? kExitDone : kExitFailed;
}

}  // namespace

Command archiveCommand() {
  return {"archive",
          "DIR --out PLACE",
          "Keep a finished study's records with its file, models and plugins, in a folder that can be given away.\n"
          "It runs nothing, and lists the files that it has copied.",
          1,
          1,
          {{"out", "PLACE", "a new folder for the archive"},
           {"add", "FILE", "keep this file too, such as a compiled plugin's source; may be repeated", true}},
          archiveStudy};
}

Command reproduceCommand() {
  return {"reproduce",
          "PLACE",
          "Run an archive's study again, and say which records differ.\n"
          "Its plugins are named, and then run with your rights. The exit code is 1 if a record differs but in time.",
          1,
          1,
          {{"out", "DIR", "a new folder for the results (default: results/local/NAME-reproduced-N)"},
           {"jobs", "N", "worker processes (default: one a core)"},
           {"dry-run", "", "name the plugins and programs that it would run, but run nothing"},
           {"json", "", "print the differences as one JSON object"}},
          reproduceStudy};
}

}  // namespace ntrai
