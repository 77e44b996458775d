#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "experiments/cli/command.hpp"
#include "experiments/cli/excerpt_request.hpp"
#include "experiments/cli/plan_display.hpp"
#include "experiments/cli/study_request.hpp"
#include "experiments/cluster/slurm.hpp"
#include "experiments/records/quoting.hpp"
#include "experiments/records/result_folder.hpp"
#include "experiments/records/side_by_side.hpp"
#include "experiments/runner/pool.hpp"
#include "experiments/runner/study.hpp"
#include "experiments/system/log.hpp"
#include "framework/text/spelling.hpp"

namespace ntrai {
namespace {

Plan requestedPlan(const Arguments& arguments, int jobs) {
  const StudyFile file = requestedStudyFile(arguments);
  const std::vector<Plugin> plugins = loadPlugins(listPlugins(file, arguments.all("plugin")));
  if (file.tune) logNote(file.path + " has a [tune] section, which only `ntrai tune` follows");
  return planToRun(file, arguments, plugins, jobs);
}

Shard readShard(const Assignment& given) {
  const std::size_t slash = given.value.find('/');
  if (slash == std::string::npos) given.fail("write the shard as I/N, with I from 1, as in 2/8");
  const long count = Assignment{"N", given.value.substr(slash + 1), given.place}.wholeNumber(1, Shard::kMost);
  const long index = Assignment{"I", given.value.substr(0, slash), given.place}.wholeNumber(1, count);
  return {static_cast<int>(index), static_cast<int>(count)};
}

void publish(const Results& results, const std::string& folder, const Arguments& arguments) {
  print(saveReport(results, folder, arguments.has("json")));
  std::fflush(stdout);
  logNote("results: " + pathIn(folder, kRunsFile) + " and " + pathIn(folder, kReportFile));
}

int run(const Arguments& arguments) {
  const int jobs = readJobs(arguments, availableCores());
  const std::optional<Assignment> shardOption = arguments.find("shard");
  const Shard shard = shardOption ? readShard(*shardOption) : Shard();
  Plan plan = requestedPlan(arguments, jobs);
  plan.manifest.shard = shard;
  if (arguments.has("dry-run")) {
    plan.manifest.inputs.clear();  // a plan does not depend on how its file is spelt
    if (arguments.has("json")) plan.manifest.study.warnings = planWarnings(plan.manifest.study);
    print(arguments.has("json") ? manifestJson(plan.manifest) : planText(plan.manifest));
    return kExitDone;
  }
  const std::string whole = defaultFolder(plan.manifest.study.name);
  const std::string path =
      outputFolder(arguments, shardOption ? shardFolder(whole, std::to_string(shard.index), shard.count) : whole);
  const FolderLock lock(path);
  publish(performStudy(std::move(plan), lock, jobs), path, arguments);
  return kExitDone;
}

/// One folder is reported in place, and shards that lie side by side in the folder that holds them.
std::string defaultReportFolder(const std::vector<std::string>& folders, const Manifest& manifest) {
  if (folders.size() == 1) return folders.front();
  std::optional<std::filesystem::path> parent;
  for (const std::string& each : folders) {
    const std::filesystem::path path = (std::filesystem::path(each) / "").parent_path();
    if (!path.filename().string().starts_with("shard-") || !path.has_parent_path() ||
        parent.value_or(path.parent_path()) != path.parent_path()) {
      return defaultFolder(manifest.study.name);
    }
    parent = path.parent_path();
  }
  return *parent;
}

/// A sampled point also answers to its name with the values spelled out.
int chosenBaseline(const Results& results, const Arguments& arguments) {
  const std::optional<Assignment> given = arguments.find("baseline");
  if (!given) return results.baseline;
  std::vector<std::string> names;
  for (const VariantInfo& variant : results.variants) {
    if (variant.name == given->value ||
        (variant.sample > 0 && nameWithValues(variant.group, variant.swept) == given->value)) {
      return static_cast<int>(names.size());
    }
    names.push_back(variant.name);
  }
  given->fail("there is no variant '" + given->value + "': " + suggestion(given->value, names));
}

std::vector<std::string> givenFolders(const Arguments& arguments) {
  std::vector<std::string> folders;
  for (const std::string& folder : arguments.operands) folders.push_back(expandHome(folder));
  return folders;
}

int report(const Arguments& arguments) {
  const std::vector<std::string> folders = givenFolders(arguments);
  StoredStudy merged = mergeFolders(folders);
  if (asksForExcerpt(arguments)) return reportExcerpt(arguments, merged, defaultReportFolder(folders, merged.manifest));
  const std::string path = outputFolder(arguments, defaultReportFolder(folders, merged.manifest));
  const std::size_t planned = merged.manifest.runs();
  const int baseline = chosenBaseline(merged.manifest.study, arguments);
  const auto finish = [&](Results results) {
    results.baseline = baseline;
    publish(results, path, arguments);
    warnOfBrokenRuns(results);
    if (results.records.size() == planned) return kExitDone;
    for (const std::string& warning : results.warnings) logWarning(warning);
    return kExitFailed;
  };
  const FolderLock lock(path);
  // A published folder has no journal, and gets none.
  if (folders.size() == 1 && shortestPath(path) == shortestPath(folders.front()) && holds(path, kRunsFile) &&
      !holds(path, kJournalFile)) {
    return finish(merged.results());
  }
  ResultFolder folder(lock, merged.manifest);
  folder.addAll(std::exchange(merged, {}));
  return finish(folder.finish());
}

int compare(const Arguments& arguments) {
  const auto show = [&](const Results& results, const std::string& path) { publish(results, path, arguments); };
  return compareFolders(arguments, show) ? kExitDone : kExitFailed;
}

int slurm(const Arguments& arguments) {
  const std::optional<Assignment> shards = arguments.find("shards");
  if (!shards) throw InputError("--shards N is missing: into how many jobs is the study to be divided?");
  const auto count = static_cast<int>(shards->wholeNumber(1, Shard::kMost));
  const Plan plan = requestedPlan(arguments, 1);  // a login node is shared
  const Manifest& manifest = plan.manifest;
  for (const std::string& warning : planWarnings(manifest.study)) logWarning(warning);
  const SlurmJob job{manifest.study.name,
                     studyWords("run", arguments),
                     outputFolder(arguments, defaultFolder(manifest.study.name)),
                     count,
                     readJobs(arguments, 1),
                     arguments.all("sbatch"),
                     arguments.has("wait")};
  const std::string script = writeSlurmScripts(job);
  logNote(planHeadline(manifest) + fmt::format("; {} shards; the results will be in {}", count, job.folder));
  print(arguments.has("dry-run") ? script + "\n" : submitSlurmScripts(script));
  return kExitDone;
}

}  // namespace

bool compareFolders(const Arguments& arguments,
                    const std::function<void(const Results&, const std::string& folder)>& report) {
  const std::vector<std::string> folders = givenFolders(arguments);
  StoredStudy joint = setSideBySide(folders);
  Results& study = joint.manifest.study;
  study.baseline = chosenBaseline(study, arguments);
  std::vector<std::string> words{"ntrai", "compare"};
  for (const std::string& folder : folders) words.push_back(shortestPath(folder));
  if (arguments.has("baseline")) words.insert(words.end(), {"--baseline", study.variants[study.baseline].name});
  study.command = shellCommand(words);
  const std::string path = outputFolder(arguments, defaultFolder(study.name));
  for (const std::string& folder : folders) {
    std::error_code ignored;
    if (!std::filesystem::equivalent(folder, path, ignored)) continue;
    throw InputError(path + " is one of the compared folders, and would be overwritten: choose another with --out");
  }
  const FolderLock lock(path);
  ResultFolder folder(lock, joint.manifest);
  folder.addAll(joint);
  const Results results = folder.finish();
  report(results, path);
  return results.records.size() == joint.manifest.runs();
}

Command runCommand() {
  return {"run",
          "STUDY.ini",
          "Run a study, or resume it, and write runs.csv, manifest.json and report.html.\n"
          "A run that fails is a row with its status: the exit code is 0 once every run has its row.",
          1,
          1,
          {outOption(),
           {"jobs", "N", "worker processes (default: one a core)"},
           setOption(),
           pluginOption(),
           {"dry-run", "", "check the study and show its plan, but run nothing"},
           {"shard", "I/N", "do only part I, from 1, of N; each part needs a folder of its own"},
           jsonOption()},
          run};
}

Command reportCommand() {
  return {"report",
          "DIR...",
          "Write the report of a study again, or merge its shards into one runs.csv and report.\n"
          "DIR holds results, or folders that do. The exit code is 1 if runs are missing.\n"
          "With --config or any option below it, the report is one for a paper, and goes to DIR/paper or --out.",
          1,
          Shard::kMost,
          withExcerptOptions(
              {{"out", "DIR",
                "the folder to write to (default: the one DIR, or the one that holds the shard-* folders, or "
                "else results/local/NAME)"},
               {"baseline", "VARIANT", "compare with this variant, in place of the study's baseline"},
               jsonOption()}),
          report};
}

Command compareCommand() {
  return {"compare",
          "DIR DIR...",
          "Set the results of different studies or builds side by side, on the problems that they share.\n"
          "Nothing is run again. The exit code is 1 if runs are missing.",
          2,
          Shard::kMost,
          {{"out", "DIR", "the folder to write to (default: results/local/A_vs_B)"},
           {"baseline", "FOLDER/VARIANT", "compare with this variant (default: the first folder's baseline)"},
           jsonOption()},
          compare};
}

Command slurmCommand() {
  return {"slurm",
          "STUDY.ini --shards N",
          "Submit a study to Slurm, as a job array and a job that merges its shards.\n"
          "The scripts and logs go to DIR/slurm. Submitting again resumes.",
          1,
          1,
          {{"shards", "N", "tasks of the job array"},
           outOption(),
           {"jobs", "N", "cores a task (default: 1)"},
           setOption(),
           pluginOption(),
           {"sbatch", "OPTION",
            "pass an option to sbatch, as in --sbatch=--time=2:00:00 or --sbatch=--array=%4; may be repeated", true},
           {"wait", "", "return when the merge has ended"},
           {"dry-run", "", "write the scripts, but submit nothing"}},
          slurm};
}

}  // namespace ntrai
