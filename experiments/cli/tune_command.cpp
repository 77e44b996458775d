#include <fmt/core.h>

#include "experiments/cli/command.hpp"
#include "experiments/cli/study_request.hpp"
#include "experiments/records/quoting.hpp"
#include "experiments/records/result_folder.hpp"
#include "experiments/runner/pool.hpp"
#include "experiments/system/log.hpp"
#include "experiments/tune/account.hpp"

namespace ntrai {
namespace {

int tuneStudy(const Arguments& arguments) {
  const int jobs = readJobs(arguments, availableCores());
  const bool json = arguments.has("json");
  const StudyFile file = requestedStudyFile(arguments);
  loadPlugins(listPlugins(file, arguments.all("plugin")));
  tune::Request request = tune::readRequest(file, jobs);
  Results& study = request.unseen.manifest.study;
  study.command = "ntrai " + shellCommand(studyWords("tune", arguments));
  tune::requireSearchable(request);
  if (arguments.has("dry-run")) {
    print(json ? tune::tuningJson(request, nullptr) : tune::requestText(request));
    return kExitDone;
  }
  // Apart from the folder of `ntrai run` on the same file.
  const std::string folder = outputFolder(arguments, defaultFolder(study.name) + "-tuning");
  const FolderLock lock(folder);
  requireOursOrNew(folder);
  logNote(fmt::format("{}: searching {} key(s) on {} families, with {} held out; {} at a time", study.name,
                      request.keys.size(), request.searchedFamilies.size(), request.unseenFamilies.size(), jobs));
  const tune::Tuning tuning = tune::performTuning(request, lock, jobs);
  saveReport(tuning.test, folder, false);
  tune::saveTuning(request, tuning, folder);
  print(json ? tune::tuningJson(request, &tuning) : tune::tuningText(request, tuning));
  std::fflush(stdout);
  logNote("results: " + pathIn(folder, "best.ini") + " and " + pathIn(folder, kReportFile));
  return kExitDone;
}

}  // namespace

Command tuneCommand() {
  return {"tune",
          "STUDY.ini",
          "Search the settings that [tune] spans, and judge the best on problems that the search never saw.\n"
          "It writes best.ini, each key's importance and a report. The same command resumes.",
          1,
          1,
          {{"out", "DIR", "the folder for the results (default: results/local/NAME-tuning)"},
           {"jobs", "N", "worker processes (default: one a core)"},
           setOption(),
           pluginOption(),
           {"dry-run", "", "check the study and show which families are held out, but search nothing"},
           jsonOption()},
          tuneStudy};
}

}  // namespace ntrai
