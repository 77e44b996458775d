#include "experiments/records/result_folder.hpp"

#include <fmt/core.h>

#include <filesystem>
#include <set>
#include <unordered_set>

#include "experiments/records/contours.hpp"
#include "experiments/records/outcome.hpp"
#include "experiments/records/quoting.hpp"
#include "experiments/records/runs_csv.hpp"
#include "experiments/system/log.hpp"
#include "framework/text/decode.hpp"
#include "ntrai/error.hpp"

namespace ntrai {
namespace {

std::string journalOf(const StoredStudy& stored) {
  std::string text;
  for (std::size_t number = 0; number < stored.manifest.runs(); ++number) {
    const Run run = stored.manifest.run(number);
    const auto found = stored.records.find(stored.manifest.key(run));
    if (found != stored.records.end()) text += journalLine(stored.manifest, run, outcomeText(found->second));
  }
  return text;
}

/// The number of the earlier study's records that are not runs of the manifest.
std::size_t countForeign(const StoredStudy& earlier, const Manifest& manifest) {
  if (difference(earlier.manifest, manifest).empty()) return 0;
  std::unordered_set<RunKey> keys;
  for (std::size_t number = 0; number < earlier.manifest.runs(); ++number) {
    const RunKey key = earlier.manifest.key(earlier.manifest.run(number));
    if (earlier.records.contains(key)) keys.insert(key);
  }
  for (std::size_t number = 0; number < manifest.runs(); ++number) keys.erase(manifest.key(manifest.run(number)));
  return keys.size();
}

std::string traceName(std::string_view subfolder, const std::string& file) {
  return std::filesystem::path(subfolder) / std::filesystem::path(file).filename();
}

/// Copies, because the next study may share some runs, and because a user's own files may be among the figures.
void copyReportAndTraces(const StoredStudy& earlier, GuardedFolder& from, const std::string& to) {
  namespace fs = std::filesystem;
  std::set<std::string> names{std::string(kReportFile), "report.tex"};
  for (const std::string_view part : {"figures", "tables"}) {
    const fs::path folder = pathIn(from.path(), part);
    if (!fs::is_directory(folder)) continue;
    for (const fs::directory_entry& entry : fs::recursive_directory_iterator(folder))
      names.insert(part / entry.path().lexically_relative(folder));
  }
  for (std::size_t number = 0; number < earlier.manifest.runs(); ++number) {
    const RunKey key = earlier.manifest.key(earlier.manifest.run(number));
    if (earlier.traceFiles.contains(key)) {
      const std::string name = traceName(kTraceFolder, earlier.traceFiles.at(key));
      names.insert(name);
      if (holds(from.path(), contoursPath(name))) names.insert(contoursPath(name));
    }
    if (earlier.automaticTraceFiles.contains(key))
      names.insert(traceName(kAutomaticTraceFolder, earlier.automaticTraceFiles.at(key)));
  }
  for (const std::string& name : names) from.copyTo(to, name);
}

}  // namespace

void requireOursOrNew(const std::string& folder) {
  if (holds(folder, kManifestFile)) return;
  for (const std::string_view file : {kRunsFile, kReportFile, kJournalFile}) {
    if (!holds(folder, file)) continue;
    throw InputError(pathIn(folder, file) + " has no manifest.json beside it, so it may not be ntrai's, and is not " +
                     "overwritten: move it away, or choose another folder with --out");
  }
}

ResultFolder::ResultFolder(const FolderLock& lock, const Manifest& manifest)
    : path_(lock.folder()), files_(path_), stored_{.manifest = manifest} {
  requireOursOrNew(path_);
  if (holds(path_, kManifestFile)) takeUpEarlier();
  files_.write(kManifestFile, manifestJson(stored_.manifest));
  journal_.emplace(pathIn(path_, kJournalFile));
}

// The order of the steps is such that a kill between any two loses nothing.
void ResultFolder::takeUpEarlier() {
  StoredStudy earlier = readStoredStudy(path_);
  if (!holds(path_, kJournalFile)) files_.write(kJournalFile, journalOf(earlier));
  if (const std::size_t foreign = countForeign(earlier, stored_.manifest); foreign > 0) archive(earlier, foreign);
  if (earlier.manifest.build == stored_.manifest.build) {
    mergeProcessors(earlier.manifest, stored_.manifest);
    mergeKinds(earlier.manifest, stored_.manifest);
  }
  stored_.automaticTraceFiles = std::move(earlier.automaticTraceFiles);
  stored_.records = std::move(earlier.records);
  stored_.traceFiles = std::move(earlier.traceFiles);
}

void ResultFolder::archive(const StoredStudy& earlier, std::size_t foreign) {
  const std::string folder = firstFreePath(path_, "earlier/");
  createFolder(folder);
  // The ledger goes first, so that the copies of the user's files are the user's there too.
  if (holds(path_, kLedgerFile)) std::filesystem::copy_file(pathIn(path_, kLedgerFile), pathIn(folder, kLedgerFile));
  const std::string runs = runsCsv(earlier.results());
  GuardedFolder(folder).write(kRunsFile, runs);
  files_.release(kRunsFile, runs);
  copyReportAndTraces(earlier, files_, folder);
  files_.copyTo(folder, kManifestFile);
  for (const std::string_view file : {kReportFile, kRunsFile}) files_.remove(file);
  logWarning(
      fmt::format("{} held {} records that are not this study's, but from {}. They are not reused, and the earlier "
                  "results are kept in {}",
                  path_, foreign, difference(earlier.manifest, stored_.manifest), folder));
}

bool ResultFolder::has(const Run& run) const {
  const RunKey key = stored_.manifest.key(run);
  if (!stored_.records.contains(key)) return false;
  if (!stored_.manifest.isTraced(run)) return true;
  const auto trace = stored_.traceFiles.find(key);
  return trace != stored_.traceFiles.end() &&
         (!stored_.manifest.tracePoints || traceHoldsPoints(readTextFile(trace->second))) &&
         (!stored_.manifest.traceRejected || traceHoldsRejected(readTextFile(trace->second)));
}

std::string ResultFolder::saveTrace(std::string_view subfolder, const Run& run, std::string_view trace) {
  const Results& study = stored_.manifest.study;
  const std::string name =
      fmt::format("{}/{}-{}-{}.csv", subfolder, safeFileName(study.problems[run.problem].name),
                  safeFileName(study.variants[run.variant].name), toHex(stored_.manifest.key(run)));
  if (const std::string_view contours = takeContours(trace); !contours.empty())
    files_.write(contoursPath(name), contours);
  return files_.write(name, trace);
}

void ResultFolder::addAutomaticTrace(const Run& run, std::string_view trace) {
  stored_.automaticTraceFiles[stored_.manifest.key(run)] = saveTrace(kAutomaticTraceFolder, run, trace);
}

void ResultFolder::dropAutomaticTraces(const std::function<bool(RunKey)>& unwanted) {
  std::erase_if(stored_.automaticTraceFiles, [&](const auto& file) {
    if (!unwanted(file.first)) return false;
    files_.remove(traceName(kAutomaticTraceFolder, file.second));
    return true;
  });
}

bool ResultFolder::noteKind(int problem, const ProblemKind& kind) {
  std::optional<ProblemKind>& known = stored_.manifest.study.problems[problem].kind;
  if (known) return false;
  known = kind;
  hasNewKinds_ = true;
  return true;
}

void ResultFolder::add(const Run& run, std::string_view outcome, std::string_view trace) {
  const Manifest& manifest = stored_.manifest;
  const RunKey key = manifest.key(run);
  if (manifest.isTraced(run) && !trace.empty()) {
    std::string file = saveTrace(kTraceFolder, run, trace);
    // Under another name of its variant, the run may have a trace that this one replaces.
    if (const auto old = stored_.traceFiles.find(key); old != stored_.traceFiles.end() && old->second != file) {
      files_.remove(traceName(kTraceFolder, old->second));
    }
    stored_.traceFiles[key] = std::move(file);
  }
  std::string_view cells = outcome;
  if (stored_.records.emplace(key, parseOutcome(takeCsvRow(cells)).value()).second) {
    journal_->append(journalLine(manifest, run, outcome));
  }
}

void ResultFolder::addAll(const StoredStudy& other) {
  for (std::size_t number = 0; number < stored_.manifest.runs(); ++number) {
    const Run run = stored_.manifest.run(number);
    const auto found = other.records.find(stored_.manifest.key(run));
    if (found == other.records.end()) continue;
    const auto automatic = other.automaticTraceFiles.find(found->first);
    if (automatic != other.automaticTraceFiles.end() && !stored_.automaticTraceFiles.contains(found->first)) {
      addAutomaticTrace(run, readFile(automatic->second));
    }
    if (has(run)) continue;
    const auto trace = other.traceFiles.find(found->first);
    add(run, outcomeText(found->second), trace != other.traceFiles.end() ? readTraceAndContours(trace->second) : "");
  }
}

Results ResultFolder::finish() {
  flush();
  Results results = stored_.results();
  stored_.records = {};
  files_.write(kRunsFile, runsCsv(results));
  if (hasNewKinds_) files_.write(kManifestFile, manifestJson(stored_.manifest));
  return results;
}

std::string defaultFolder(const std::string& studyName) { return "results/local/" + safeFileName(studyName); }

std::string shardFolder(const std::string& folder, const std::string& index, int count) {
  return pathIn(folder, fmt::format("shard-{}-of-{}", index, count));
}

}  // namespace ntrai
