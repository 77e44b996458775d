#include "experiments/records/stored_study.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "experiments/records/contours.hpp"
#include "experiments/records/history.hpp"
#include "experiments/records/outcome.hpp"
#include "experiments/records/runs_csv.hpp"
#include "experiments/records/terms.hpp"
#include "experiments/system/log.hpp"
#include "framework/text/decode.hpp"
#include "ntrai/error.hpp"

namespace ntrai {
namespace {

namespace fs = std::filesystem;

void warnOfMissing(const Manifest& manifest, const std::vector<long>& planned, const std::vector<long>& missing,
                   std::vector<std::string>& warnings) {
  std::string shards;
  long total = 0;
  for (std::size_t k = 0; k < missing.size(); ++k) {
    total += missing[k];
    if (missing[k] == 0) continue;
    shards += fmt::format("{}shard {}/{} is {}", shards.empty() ? "" : ", ", k + 1, missing.size(),
                          missing[k] == planned[k] ? "missing" : "incomplete");
  }
  if (total == 0) return;
  const std::string lack = fmt::format("These results lack {} of the study's {} runs: ", total, manifest.runs());
  warnings.push_back(lack +
                     (missing.size() > 1 ? shards + "." : "it did not finish, and the same command resumes it."));
}

std::vector<std::string> studyFoldersIn(const std::string& folder) {
  std::vector<std::string> found;
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, ignored)) {
    if (holds(entry.path(), kManifestFile)) found.push_back(entry.path());
  }
  std::sort(found.begin(), found.end());
  return found;
}

/// The folder itself and the shards inside it, or else all result folders inside it.
std::vector<std::string> expand(const std::string& folder) {
  std::vector<std::string> inner = studyFoldersIn(folder);
  if (!holds(folder, kManifestFile)) return inner;
  const auto read = [](const std::string& path) {
    return parseManifest(readFile(pathIn(path, kManifestFile)), pathIn(path, kManifestFile));
  };
  std::erase_if(inner, [&](const std::string& path) {
    if (!fs::path(path).filename().string().starts_with("shard-")) return true;
    const std::string how = difference(read(folder), read(path));
    if (!how.empty())
      logWarning(path + " is left out: it is from " + how + ". To report it, name the shards themselves");
    return !how.empty();
  });
  inner.insert(inner.begin(), folder);
  return inner;
}

void findTraceFiles(const std::string& folder, std::unordered_map<RunKey, std::string>& files) {
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, ignored)) {
    const std::string stem = entry.path().stem();
    const std::optional<RunKey> key = fromHex(stem.substr(stem.size() - std::min(stem.size(), kHexDigits)));
    if (key && entry.path().extension() == ".csv") files.emplace(*key, entry.path());
  }
}

}  // namespace

std::string pathIn(const std::string& folder, std::string_view file) { return fs::path(folder) / file; }

bool holds(const std::string& folder, std::string_view file) {
  std::error_code ignored;
  return fs::exists(pathIn(folder, file), ignored);
}

std::string safeFileName(std::string_view text) {
  constexpr std::size_t kLongest = 80;
  std::size_t length = std::min(text.size(), kLongest);
  while (length < text.size() && (static_cast<unsigned char>(text[length]) & 0xC0U) == 0x80U) ++length;
  std::string name(text.substr(0, length));
  for (char& letter : name) {
    const bool plain = (letter >= '0' && letter <= '9') || (letter >= 'a' && letter <= 'z') ||
                       (letter >= 'A' && letter <= 'Z') || static_cast<unsigned char>(letter) >= 0x80U;
    if (!plain && (&letter == name.data() || (letter != '.' && letter != '-'))) letter = '_';
  }
  return name;
}

void StoredStudy::readJournalAndTraces(const std::string& folder) {
  if (holds(folder, kJournalFile)) {
    const std::string path = pathIn(folder, kJournalFile);
    const long damaged = readJournal(path, records);
    if (damaged > 0) logWarning(fmt::format("{}: passed over {} torn or damaged line(s)", path, damaged));
  }
  findTraceFiles(pathIn(folder, kTraceFolder), traceFiles);
  findTraceFiles(pathIn(folder, kAutomaticTraceFolder), automaticTraceFiles);
}

std::vector<Trace> StoredStudy::traces(const std::vector<Record>& runs) const {
  std::vector<Trace> found;
  for (std::size_t k = 0; k < runs.size(); ++k) {
    const Run run{runs[k].problem, runs[k].variant, runs[k].start};
    const RunKey key = manifest.key(run);
    const bool requested = manifest.isTraced(run) && traceFiles.contains(key);
    if (!requested && !automaticTraceFiles.contains(key)) continue;
    const std::string whole = readTraceAndContours((requested ? traceFiles : automaticTraceFiles).at(key));
    std::string_view text = whole;
    const std::string_view contours = takeContours(text);
    std::optional<std::vector<Progress>> steps = parseTrace(text);
    if (!steps) continue;
    Trace trace{.record = static_cast<int>(k), .automatic = !requested, .contours = parseContours(contours)};
    for (Progress& step : *steps) (step.accepted ? trace.steps : trace.rejected).push_back(std::move(step));
    if (!trace.steps.empty()) found.push_back(std::move(trace));
  }
  return found;
}

Results StoredStudy::results() const {
  Results all = manifest.study;
  all.records.reserve(std::min(manifest.runs(), records.size()));
  std::vector<long> planned(static_cast<std::size_t>(manifest.shard.count));
  std::vector<long> missing(planned.size());
  for (std::size_t number = 0; number < manifest.runs(); ++number) {
    const Run run = manifest.run(number);
    const auto found = records.find(manifest.key(run));
    ++planned[manifest.shardOf(number) - 1];
    if (found == records.end()) {
      ++missing[manifest.shardOf(number) - 1];
      continue;
    }
    Record& record = all.records.emplace_back(found->second);
    record.problem = run.problem;
    record.variant = run.variant;
    record.start = run.start;
  }
  if (!all.solved.empty()) setGoals(all);
  all.traces = traces(all.records);
  for (std::string& warning : unequalTerms(all)) all.warnings.push_back(std::move(warning));
  warnOfMissing(manifest, planned, missing, all.warnings);
  if (all.environment["cpu"].find(kProcessorSeparator) != std::string::npos) {
    all.warnings.push_back("The runs were timed on different processors: " + all.environment["cpu"] + ".");
  }
  return all;
}

StoredStudy readStoredStudy(const std::string& folder) {
  const std::string path = pathIn(folder, kManifestFile);
  StoredStudy stored{.manifest = parseManifest(readFile(path), path)};
  if (!holds(folder, kJournalFile) && holds(folder, kRunsFile)) {
    const std::string runs = pathIn(folder, kRunsFile);
    stored.records = parseRunsCsv(readTextFile(runs), stored.manifest, runs);
  }
  stored.readJournalAndTraces(folder);
  return stored;
}

void mergeProcessors(const Manifest& from, Manifest& into) {
  const auto theirs = from.study.environment.find("cpu");
  if (theirs == from.study.environment.end()) return;
  std::string& ours = into.study.environment["cpu"];
  if (theirs->second.find(ours) != std::string::npos) {
    ours = theirs->second;
  } else if (ours.find(theirs->second) == std::string::npos) {
    ours.append(kProcessorSeparator).append(theirs->second);
  }
}

void mergeKinds(const Manifest& from, Manifest& into) {
  std::unordered_map<std::uint64_t, const ProblemInfo*> known;
  for (std::size_t k = 0; k < from.problemHashes.size(); ++k) known[from.problemHashes[k]] = &from.study.problems[k];
  for (std::size_t k = 0; k < into.problemHashes.size(); ++k) {
    const auto found = known.find(into.problemHashes[k]);
    if (found != known.end() && !into.study.problems[k].kind) into.study.problems[k].kind = found->second->kind;
  }
}

StoredStudy mergeFolders(const std::vector<std::string>& folders) {
  std::vector<std::string> present;
  std::string absent;
  for (const std::string& folder : folders) {
    const std::vector<std::string> inner = expand(folder);
    present.insert(present.end(), inner.begin(), inner.end());
    if (inner.empty()) absent += (absent.empty() ? "" : ", ") + folder;
  }
  const std::string noResults = "no results of `ntrai run` (no manifest.json) in " + absent;
  if (present.empty()) throw InputError(noResults);
  StoredStudy merged = readStoredStudy(present.front());
  Shard& shard = merged.manifest.shard;
  for (std::size_t k = 1; k < present.size(); ++k) {
    StoredStudy part = readStoredStudy(present[k]);
    if (const std::string how = difference(merged.manifest, part.manifest); !how.empty()) {
      throw InputError(present[k] + " cannot be merged with " + present.front() + ": it is from " + how +
                       ". Run it again with the same study file and program");
    }
    merged.records.merge(part.records);
    merged.traceFiles.merge(part.traceFiles);
    merged.automaticTraceFiles.merge(part.automaticTraceFiles);
    mergeProcessors(part.manifest, merged.manifest);
    mergeKinds(part.manifest, merged.manifest);
    shard = {0, std::max(shard.count, part.manifest.shard.count)};
  }
  if (!absent.empty() && shard.count == 1) throw InputError(noResults);
  if (!absent.empty()) logWarning(noResults);
  return merged;
}

}  // namespace ntrai
