#include "experiments/cli/study_request.hpp"

#include "experiments/archive/inputs.hpp"
#include "experiments/records/quoting.hpp"
#include "experiments/report/report.hpp"
#include "experiments/runner/survey.hpp"

namespace ntrai {

Option setOption() {
  return {"set", "SECTION.KEY=VALUE",
          "replace a key of the file, as in experiment.problems=models, solver.tolerance=1e-8 or "
          "variant.NAME.step=exact; may be repeated",
          true};
}

Option outOption() { return {"out", "DIR", "the folder for the results (default: results/local/NAME)"}; }

Option jsonOption() { return {"json", "", "print the summary as one JSON object"}; }

StudyFile requestedStudyFile(const Arguments& arguments) {
  StudyFile file = readStudyFile(arguments.operands.front());
  for (const std::string& text : arguments.all("set")) applyOverride(file, text);
  return file;
}

std::vector<std::string> studyWords(const std::string& command, const Arguments& arguments) {
  std::vector<std::string> words{command, shortestPath(arguments.operands.front())};
  for (const std::string& text : arguments.all("set")) words.insert(words.end(), {"--set", text});
  for (const std::string& path : arguments.all("plugin")) words.insert(words.end(), {"--plugin", shortestPath(path)});
  return words;
}

Plan planToRun(const StudyFile& file, const Arguments& arguments, const std::vector<Plugin>& plugins, int jobs,
               const Host& host) {
  Plan plan = makePlan(file);
  plan.manifest.study.command = "ntrai " + shellCommand(studyWords("run", arguments));
  applySelection(plan, jobs, host);
  noteInputs(file, arguments.all("set"), plugins, plan);
  return plan;
}

int readJobs(const Arguments& arguments, int fallback) {
  constexpr long kMostJobs = 1024;
  const std::optional<Assignment> jobs = arguments.find("jobs");
  return jobs ? static_cast<int>(jobs->wholeNumber(1, kMostJobs)) : fallback;
}

std::string outputFolder(const Arguments& arguments, const std::string& fallback) {
  const std::optional<Assignment> out = arguments.find("out");
  return out ? shortestPath(out->value) : fallback;
}

std::string saveReport(const Results& results, const std::string& folder, bool json) {
  return writeReport(results, folder, json ? SummaryFormat::kJson : SummaryFormat::kText);
}

}  // namespace ntrai
