#include "experiments/archive/archive.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <nlohmann/json.hpp>

#include "experiments/archive/study_text.hpp"
#include "experiments/records/quoting.hpp"
#include "experiments/records/result_folder.hpp"
#include "experiments/report/report.hpp"
#include "experiments/system/log.hpp"
#include "framework/text/decode.hpp"

namespace ntrai {
namespace {

namespace fs = std::filesystem;

constexpr int kArchiveVersion = 1;

/// The inputs that are missing or changed, as seen from this folder.
std::vector<std::string> staleInputs(const Inputs& inputs, const fs::path& home) {
  std::vector<std::string> stale;
  const auto check = [&](const std::string& path, std::uint64_t hash, const auto& hashOf) {
    std::error_code ignored;
    if (!fs::is_regular_file(home / path, ignored) || hashOf(home / path) != hash) stale.push_back(path);
  };
  for (const Inputs::Model& model : inputs.models) {
    if (model.isFile) check(model.location, model.hash, contentHash);
  }
  for (const Inputs::PluginFiles& plugin : inputs.plugins) {
    for (const auto& [path, hash] : plugin.files) check(path, hash, fileHash);
  }
  return stale;
}

/// The folder in which the study was run: the working folder, or one above the results.
fs::path findHome(const Inputs& inputs, const std::string& folder) {
  std::vector<std::string> fewest = staleInputs(inputs, fs::current_path());
  if (fewest.empty()) return fs::current_path();
  for (fs::path home = fs::canonical(folder); home.has_filename(); home = home.parent_path()) {
    std::vector<std::string> stale = staleInputs(inputs, home);
    if (stale.empty()) return home;
    if (stale.size() < fewest.size()) fewest = std::move(stale);
  }
  throw InputError(fmt::format(
      "{}{} is missing, or has changed since the study was run. Give this command in the folder in which it was run; "
      "after a change, first run the study again",
      fewest.front(), fewest.size() > 1 ? fmt::format(" (and {} more)", fewest.size() - 1) : ""));
}

void refusePathsOfPeers(const std::vector<VariantInfo>& variants) {
  for (const VariantInfo& variant : variants) {
    for (const auto& [key, value] : variant.settings) {
      if (!isPathForPeer(key, value)) continue;
      throw InputError(fmt::format(
          "the variant '{}' has {} = {}, and an archive names no path outside itself: put a program on the PATH and "
          "give its name alone, or do without the key",
          variant.name, key, value));
    }
  }
}

Inputs archivableInputs(const StoredStudy& stored, const std::string& folder) {
  const Manifest& manifest = stored.manifest;
  if (manifest.inputs.empty()) {
    throw InputError(folder + " does not say what its study was made from, as a folder of `ntrai run` does from " +
                     "release 1.2 on: run the study again, and archive that folder");
  }
  Inputs inputs = parseInputs(manifest.inputs, pathIn(folder, kManifestFile));
  if (!inputs.unfiled.empty()) {
    throw InputError(inputs.unfiled.front() + " was defined in a Python session, so no file has it: move it into a " +
                     "plugin, name that in [experiment] plugins, and run the study again");
  }
  for (std::size_t number = 0; number < manifest.runs(); ++number) {
    if (stored.records.contains(manifest.key(manifest.run(number)))) continue;
    throw InputError(folder + " lacks some of its study's runs: finish the study, or all of its shards, first");
  }
  for (const Inputs::Model& model : inputs.models) {
    if (std::ranges::count(model.name, '/') < 2) continue;
    throw InputError("the problem '" + model.name + "' is named by its whole path, to tell it from a namesake, and " +
                     "that path would change: rename its file or folder, and run the study again");
  }
  refusePathsOfPeers(manifest.study.variants);
  return inputs;
}

Relocation relocate(const Inputs& inputs, const fs::path& home, const std::vector<std::string>& extras) {
  std::vector<std::vector<std::string>> groups;
  for (const Inputs::Model& model : inputs.models) {
    if (!model.isFile) continue;
    groups.push_back(modelFiles(home / model.location));
    groups.back().push_back(model.location);
    for (const char* ending : {".col", ".row"}) {
      const fs::path names = (home / model.location).replace_extension(ending);
      if (model.location.ends_with(".nl") && fs::is_regular_file(names)) groups.back().push_back(names);
    }
  }
  for (const Inputs::PluginFiles& plugin : inputs.plugins) {
    groups.emplace_back();
    for (const auto& file : plugin.files) groups.back().push_back(file.first);
    if (isPythonPlugin(plugin.path) || !extras.empty()) continue;
    logWarning(plugin.path + " is compiled, and serves only this version of ntrai: keep its sources with --add FILE");
  }
  for (const std::string& extra : extras) {
    if (!fs::is_regular_file(extra)) throw InputError("--add " + extra + ": there is no such file");
    groups.push_back({fs::absolute(extra)});
  }
  return {home, groups};
}

/// The same records, with the paths that they have in the archive.
void moveRecords(StoredStudy& stored, const Inputs& inputs, const Relocation& relocation) {
  std::map<std::string, std::string> places;
  for (const Inputs::Model& model : inputs.models) {
    if (model.isFile) places[model.location] = places["./" + model.location] = relocation.place(model.location);
  }
  for (const Inputs::PluginFiles& plugin : inputs.plugins) places[plugin.path] = relocation.place(plugin.path);
  const auto move = [&](std::vector<std::string>& words, bool startsWithModel) {
    for (std::size_t k = 0; k < words.size(); ++k) {
      const bool isPath = k == 0 ? startsWithModel : words[k - 1] == "--plugin";
      if (isPath && places.contains(words[k])) words[k] = places.at(words[k]);
    }
  };
  Results& study = stored.manifest.study;
  for (ProblemInfo& problem : study.problems) move(problem.arguments, true);
  for (VariantInfo& variant : study.variants) move(variant.arguments, false);
  for (std::string& warning : study.warnings) warning = relocation.reword(warning);
  for (auto& record : stored.records) record.second.reason = relocation.reword(record.second.reason);
  std::vector<std::string> words{"ntrai", "run", std::string(kArchivedStudyFile)};
  for (const std::string& text : archivedOverrides(inputs)) words.insert(words.end(), {"--set", text});
  study.command = shellCommand(words);
  stored.manifest.inputs.clear();
  stored.manifest.shard = {};
}

void copyInputs(const Inputs& inputs, const Manifest& manifest, const Relocation& relocation, const fs::path& into) {
  nlohmann::json hashes;
  const auto put = [&](const std::string& place, const std::string& bytes) {
    createFolder((into / place).parent_path());
    writeFile(into / place, bytes);
    hashes[place] = toHex(fileHash(into / place));
    if ((isPythonPlugin(place) || place == kArchivedStudyFile) && relocation.namesOriginal(bytes)) {
      logWarning(place + " names one of the original folders by its absolute path, which others will not have");
    }
  };
  put(std::string(kArchivedStudyFile), archivedStudyText(inputs, manifest, relocation));
  for (const auto& [place, original] : relocation.originals()) put(place, readFile(original));
  for (const Inputs::Model& model : inputs.models) {
    if (!model.isFile) continue;
    const std::string copy = into / relocation.place(model.location);
    const auto inside = [&](const std::string& file) { return liesWithin(fs::weakly_canonical(file), into); };
    if (std::ranges::all_of(modelFiles(copy), inside) && contentHash(copy) == model.hash) continue;
    throw InputError(model.location + " reads a file by a path that would lead outside the archive: make that path " +
                     "relative to the model, and run the study again");
  }
  const nlohmann::json json{
      {"archive_version", kArchiveVersion}, {"set", archivedOverrides(inputs)}, {"files", hashes}};
  writeFile(into / kArchiveFile, json.dump(2, ' ', false, nlohmann::json::error_handler_t::replace) + "\n");
}

/// A folder beside the place, which takes its name only once it is whole.
class Unfinished {
 public:
  explicit Unfinished(const std::string& place) : place_(fs::weakly_canonical(fs::absolute(place))) {
    if (!place_.has_filename()) place_ = place_.parent_path();
    path_ = firstFreePath(place_.parent_path(), place_.filename().string() + ".unfinished-");
    createFolder(path_);
  }
  Unfinished(const Unfinished&) = delete;
  Unfinished& operator=(const Unfinished&) = delete;
  ~Unfinished() {
    std::error_code ignored;
    fs::remove_all(path_, ignored);
  }

  [[nodiscard]] const fs::path& path() const { return path_; }
  void finish() const { fs::rename(path_, place_); }

 private:
  fs::path place_;
  fs::path path_;
};

}  // namespace

void requireNewFolder(const std::string& path) {
  std::error_code ignored;
  if (!fs::exists(fs::symlink_status(path, ignored)) ||
      (fs::is_directory(path, ignored) && fs::is_empty(path, ignored)))
    return;
  throw InputError(path + " is there already, and is not overwritten: name a new folder with --out");
}

bool isPathForPeer(const std::string& key, const std::string& value) {
  return key.starts_with("peer.") && value.find('/') != std::string::npos;
}

std::vector<std::string> writeArchive(const std::string& folder, const std::string& place,
                                      const std::vector<std::string>& extras) {
  if (holds(folder, kArchiveFile)) throw InputError(folder + " is an archive already: copy it as it is");
  StoredStudy stored = mergeFolders({folder});
  const Inputs inputs = archivableInputs(stored, folder);
  requireNewFolder(place);
  const Relocation relocation = relocate(inputs, findHome(inputs, folder), extras);
  const Unfinished unfinished(place);
  copyInputs(inputs, stored.manifest, relocation, unfinished.path());
  moveRecords(stored, inputs, relocation);
  {
    const FolderLock lock(unfinished.path());
    ResultFolder records(lock, stored.manifest);
    records.addAll(stored);
    writeReport(records.finish(), unfinished.path(), SummaryFormat::kText);
  }
  // Without a journal the records are read from runs.csv, which is the file that people will look at.
  fs::remove(unfinished.path() / kJournalFile);
  unfinished.finish();
  std::vector<std::string> places;
  for (const auto& file : relocation.originals()) places.push_back(file.first);
  return places;
}

void Archive::requireInside(const std::string& path, const std::string& origin) const {
  std::error_code error;
  const fs::path target = fs::weakly_canonical(fs::absolute(path), error);
  if (!error && liesWithin(target, fs::canonical(place))) return;
  throw InputError(origin + ": " + path +
                   " leads outside the archive, so it is not run. An archive holds all its files");
}

Archive readArchive(const std::string& place) {
  const std::string path = pathIn(place, kArchiveFile);
  if (!holds(place, kArchiveFile)) {
    throw InputError(place + " is not an archive, since it has no archive.json: make one with `ntrai archive`");
  }
  Archive archive{.place = place};
  for (const fs::directory_entry& entry : fs::recursive_directory_iterator(place)) {
    archive.requireInside(entry.path(), place);
    if (!entry.is_regular_file() && !entry.is_directory()) {
      throw InputError(entry.path().string() + " is neither a file nor a folder, and no archive holds such: remove it");
    }
  }
  try {
    const nlohmann::json json = nlohmann::json::parse(readFile(path));
    if (json.at("archive_version") != kArchiveVersion) throw InputError(path + ": this archive needs a newer ntrai");
    json.at("set").get_to(archive.overrides);
    for (const auto& [name, hash] : json.at("files").items()) {
      const std::string file = pathIn(place, name);
      archive.requireInside(file, path);
      if (!fs::is_regular_file(file) || toHex(fileHash(file)) != hash) archive.changed.push_back(name);
    }
  } catch (const nlohmann::json::exception& error) {
    throw InputError(path + " is damaged: " + error.what());
  }
  archive.stored = readStoredStudy(place);
  return archive;
}

}  // namespace ntrai
