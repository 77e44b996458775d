#include "experiments/cluster/slurm.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "experiments/plugins/interpreter.hpp"
#include "experiments/records/quoting.hpp"
#include "experiments/records/result_folder.hpp"
#include "experiments/system/process.hpp"
#include "framework/text/ini.hpp"
#include "framework/text/number.hpp"
#include "ntrai/error.hpp"
#include "ntrai/problem.hpp"

namespace ntrai {
namespace {

namespace fs = std::filesystem;

// In the scripts, users' text is only ever a quoted word of a command: never in a comment or an #SBATCH line.

/// The program is this very one, so that a user's linked strategies are in the jobs too; and so is the Python
/// that runs the plugins.
std::string preamble(const char* purpose) {
  const std::string python = interpreter() ? "export NTRAI_PYTHON=" + shellWord(interpreter()->executable) + "\n" : "";
  return fmt::format("#!/bin/sh\n# {}\nset -eu\ncd {}\nntrai={}\n{}", purpose, shellWord(fs::current_path().string()),
                     shellWord(programPath()), python);
}

/// The folder of the shard whose number is in a variable of the shell.
std::string shardWord(const SlurmJob& job) {
  const std::string pattern = shardFolder(job.folder, "*", job.shards);
  const std::size_t star = pattern.rfind('*');
  return shellWord(pattern.substr(0, star)) + "\"$shard\"" + shellWord(pattern.substr(star + 1));
}

std::string arrayScript(const SlurmJob& job) {
  return preamble("Runs one shard of the study, or resumes it. An argument is added to the task's number.") +
         fmt::format(
             "shard=$((SLURM_ARRAY_TASK_ID + ${{1:-0}}))\nexec \"$ntrai\" {} --jobs {} --shard \"$shard/{}\" --out "
             "{}\n",
             shellCommand(job.run), job.jobs, job.shards, shardWord(job));
}

std::string mergeScript(const SlurmJob& job) {
  return preamble("Merges the shards into one runs.csv and report, and names any that are missing.") +
         fmt::format(
             "set --\nfor shard in $(seq {}); do\n  set -- \"$@\" {}\ndone\nexec \"$ntrai\" report \"$@\" --out {}\n",
             job.shards, shardWord(job), shellWord(job.folder));
}

/// The user's options, with --array apart: the merge is one job, and the tasks' numbers are ours to choose.
struct SbatchOptions {
  std::vector<std::string> shared;
  std::string tasks;     ///< empty for all
  std::string throttle;  ///< "%4", or empty
};

SbatchOptions sortOptions(const SlurmJob& job) {
  SbatchOptions sorted;
  for (auto word = job.sbatchOptions.begin(); word != job.sbatchOptions.end(); ++word) {
    std::string value;
    if ((*word == "--array" || *word == "-a") && word + 1 != job.sbatchOptions.end()) {
      value = *++word;
    } else if (word->starts_with("--array") || word->starts_with("-a")) {
      value = word->substr(word->starts_with("-a") ? 2 : std::min(word->size(), std::size("--array")));
    } else {
      sorted.shared.push_back(*word);
      continue;
    }
    value = trimmed(value);
    const std::size_t percent = std::min(value.find('%'), value.size());
    sorted.tasks = value.substr(0, percent);
    sorted.throttle = value.substr(percent);
    if (value.empty() || sorted.tasks.find_first_not_of("0123456789,-:") != std::string::npos ||
        (percent < value.size() && !(parseNumber(value.substr(percent + 1)).value_or(0) >= 1))) {
      throw InputError("'" + value + "' is no value for sbatch's --array: to run four shards at a time, write " +
                       "--sbatch=--array=%4");
    }
  }
  if (sorted.tasks == fmt::format("1-{}", job.shards)) sorted.tasks.clear();
  return sorted;
}

void requireShardNumbers(const std::string& tasks, int most) {
  std::string numbers = tasks;
  std::replace(numbers.begin(), numbers.end(), '-', ',');
  for (const std::string& item : splitList(numbers)) {
    const double number = parseNumber(item.substr(0, item.find(':'))).value_or(0);
    if (number >= 1 && number <= most) continue;
    throw InputError(
        fmt::format("sbatch's --array={} must name shards from 1 to {}; to limit how many run at a time, "
                    "write only --sbatch=--array=%N",
                    tasks, most));
  }
}

/// Task numbers lie below the cluster's MaxArraySize. Where no cluster answers, Slurm's default is assumed.
int mostTasks() {
  constexpr int kDefaultMaxArraySize = 1001;
  constexpr double kSecondsToAnswer = 20;
  const ProgramEnd end = runProgram(
      {"/bin/sh", "-c", "scontrol show config 2>/dev/null | grep '^MaxArraySize' | tr -cd 0-9"}, kSecondsToAnswer);
  const double size = parseNumber(end.output).value_or(kDefaultMaxArraySize);
  if (size < 2)
    throw InputError("this cluster allows no job arrays (MaxArraySize): submit `ntrai run --shard` yourself");
  return static_cast<int>(std::min<double>(size - 1, Shard::kMost));
}

/// As many arrays as the cluster needs. Under a throttle each waits for the one before, so that it holds for them all.
std::string arraySubmissions(const SlurmJob& job, const SbatchOptions& options) {
  const int most = mostTasks();
  requireShardNumbers(options.tasks, std::min(job.shards, most));
  std::string text;
  for (int offset = 0; offset < (options.tasks.empty() ? job.shards : 1); offset += most) {
    const std::string all = fmt::format("1-{}", std::min(most, job.shards - offset));
    std::vector<std::string> words{
        "--job-name=" + safeFileName(job.name),
        "--array=" + (options.tasks.empty() ? all : options.tasks) + options.throttle,
        fmt::format("--cpus-per-task={}", job.jobs),
        offset == 0 ? "--output=shard-%a.log" : fmt::format("--output=shard-{}+%a.log", offset)};
    words.insert(words.end(), options.shared.begin(), options.shared.end());
    text += fmt::format(R"sh(array=$(sbatch --parsable {}{} array.sh{})
array=${{array%%;*}}
arrays=$arrays:$array
echo "job array $array"
)sh",
                        shellCommand(words),
                        offset > 0 && !options.throttle.empty() ? R"( --dependency="afterany:$array")" : "",
                        offset > 0 ? fmt::format(" {}", offset) : "");
  }
  return text;
}

std::string submitScript(const SlurmJob& job) {
  const SbatchOptions options = sortOptions(job);
  std::vector<std::string> merge{"--job-name=" + safeFileName(job.name) + "-merge", "--output=merge.log"};
  merge.insert(merge.end(), options.shared.begin(), options.shared.end());
  if (job.wait) merge.emplace_back("--wait");
  return fmt::format(R"sh(#!/bin/sh
# Submits the shards, and the merge for when they have ended, in whatever way.
set -eu
cd "$(dirname "$0")"
arrays=
{}merge=$(sbatch --parsable {} --dependency="afterany$arrays" merge.sh)
echo "merge job ${{merge%%;*}}"
)sh",
                     arraySubmissions(job, options), shellCommand(merge));
}

}  // namespace

std::string writeSlurmScripts(const SlurmJob& job) {
  const std::string submit = submitScript(job);
  createFolder(pathIn(job.folder, "slurm"));
  GuardedFolder folder(job.folder);
  const auto write = [&](std::string_view name, const std::string& text) {
    std::string path = folder.write(pathIn("slurm", name), text);
    fs::permissions(path, fs::perms::owner_exec, fs::perm_options::add);
    return path;
  };
  write("array.sh", arrayScript(job));
  write("merge.sh", mergeScript(job));
  return write("submit.sh", submit);
}

std::string submitSlurmScripts(const std::string& script) {
  try {
    findProgram("sbatch");
  } catch (const InputError& error) {
    throw InputError(std::string(error.what()) + ": on the cluster's login node, run " + shellWord(script));
  }
  const ProgramEnd end = runProgram({"/bin/sh", script}, kInfinity);
  if (end.status == 0) return end.output;
  throw std::runtime_error(
      fmt::format("{} {}; the jobs' logs are beside it\n{}", script, describeEnd(end.status), trimmed(end.output)));
}

}  // namespace ntrai
