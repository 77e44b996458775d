#include "experiments/plan/model_list.hpp"

#include <glob.h>

#include <algorithm>
#include <filesystem>
#include <set>
#include <span>

#include "experiments/plugins/plugins.hpp"
#include "experiments/problems/bundled.hpp"
#include "framework/text/decode.hpp"
#include "framework/text/ini.hpp"
#include "framework/text/spelling.hpp"

namespace ntrai {
namespace {

namespace fs = std::filesystem;

bool isModelFile(const fs::path& path) {
  std::error_code ignored;
  const std::string ending = lowerCase(path.extension().string());
  return (ending == ".mod" || ending == ".nl" || ending == ".sif") && !path.filename().string().starts_with('.') &&
         fs::is_regular_file(path, ignored);
}

std::vector<std::string> modelsInFolder(const std::string& folder) {
  std::vector<std::string> files;
  std::error_code error;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, error)) {
    const fs::path compiled = fs::path(entry.path()).replace_extension(".nl");
    if (isModelFile(entry) && (entry.path() == compiled || !isModelFile(compiled))) files.push_back(entry.path());
  }
  if (error) throw InputError("cannot read the folder " + folder + ": " + error.message());
  return files;
}

std::vector<std::string> modelsMatching(const std::string& folder, const std::string& pattern) {
  std::string literal;
  for (const char letter : folder) {
    if (std::string_view("*?[\\").find(letter) != std::string_view::npos) literal += '\\';
    literal += letter;
  }
  glob_t found{};
  std::vector<std::string> files;
  if (glob((fs::path(literal) / pattern).c_str(), GLOB_NOSORT, nullptr, &found) == 0) {
    for (const char* path : std::span(found.gl_pathv, found.gl_pathc)) {
      if (isModelFile(path)) files.emplace_back(path);
    }
  }
  globfree(&found);
  return files;
}

[[noreturn]] void refuseUnknown(const std::string& item, const std::string& path) {
  if (item.find_first_of("./") != std::string::npos) {
    throw InputError("there is no file or folder " + path + " (a path in a study file is relative to that file)");
  }
  std::vector<std::string> names = bundledSetNames();
  for (const BundledProblem& problem : bundledProblems()) names.push_back(problem.name);
  for (const auto& problem : ownProblems()) names.push_back(problem->name);
  throw InputError("'" + item + "' is not a bundled set or problem, nor a file or folder: " + suggestion(item, names));
}

std::vector<std::string> filesOf(const Assignment& list, std::string item) {
  std::error_code ignored;
  if (!fs::exists(list.path(item), ignored)) std::replace(item.begin(), item.end(), '\\', '/');
  const std::string path = list.path(item);
  if (fs::is_regular_file(path, ignored)) return {path};
  const bool folder = fs::is_directory(path, ignored);
  if (!folder && item.find_first_of("*?[") == std::string::npos) refuseUnknown(item, path);
  std::vector<std::string> files = folder ? modelsInFolder(path) : modelsMatching(list.folder, item);
  if (files.empty())
    throw InputError("no .mod, .nl or .SIF file " + std::string(folder ? "is in " : "matches ") + path);
  std::sort(files.begin(), files.end());
  return files;
}

std::vector<ModelSource> problemsOfPlugin(const std::string& path) {
  std::vector<ModelSource> models;
  for (const auto& problem : ownProblems()) {
    std::error_code ignored;
    if (fs::equivalent(pluginOf({kProblemKind, problem->name}), path, ignored))
      models.push_back(findModel(problem->name));
  }
  if (models.empty()) throw InputError(path + " has registered no problem: is it named in [experiment] plugins?");
  return models;
}

std::vector<ModelSource> modelsOf(const Assignment& list, const std::string& item) {
  if (item.empty()) throw InputError("this list has two commas in a row");
  std::vector<ModelSource> models;
  for (const std::string& name : bundledSet(lowerCase(item))) models.push_back(findModel(name));
  if (!models.empty()) return models;
  if (findBundledProblem(lowerCase(item)) != nullptr || findOwnProblem(item)) return {findModel(item)};
  if (isPlugin(item)) return problemsOfPlugin(list.path(item));
  for (const std::string& file : filesOf(list, item)) models.push_back({.location = shortestPath(file)});
  return models;
}

/// Ever longer names. A model without a file keeps its own.
std::string nameAt(const ModelSource& model, int level) {
  const fs::path path = model.location;
  if (!model.isFile() || level == 0) return model.name();
  if (level == 1) return path.filename();
  return level == 2 ? path.parent_path().filename() / path.stem() : path;
}

}  // namespace

std::vector<ModelSource> listModels(const Assignment& list) {
  std::error_code ignored;
  const bool onePath = list.value.find(',') != std::string::npos && fs::exists(list.path(list.value), ignored);
  std::vector<ModelSource> models;
  std::set<std::string> seen;
  for (const std::string& item : onePath ? std::vector{list.value} : splitList(list.value)) {
    for (ModelSource& model : list.blame([&] { return modelsOf(list, item); })) {
      const fs::path path = model.location;
      const fs::path identity = fs::weakly_canonical(fs::absolute(path).parent_path(), ignored) / path.filename();
      if (seen.insert(model.isFile() ? identity : path).second) models.push_back(std::move(model));
    }
  }
  if (models.empty()) list.fail("'" + list.key + "' is empty: name a bundled set such as table1, or files or folders");
  return models;
}

std::vector<std::string> distinctNames(const std::vector<ModelSource>& models) {
  constexpr int kWholePath = 3;
  std::map<std::string, std::vector<std::size_t>> namesakes;
  for (std::size_t k = 0; k < models.size(); ++k) namesakes[models[k].name()].push_back(k);
  std::vector<std::string> names(models.size());
  for (const auto& [bare, group] : namesakes) {
    std::set<std::string> distinct;
    for (int level = 0; level <= kWholePath && distinct.size() < group.size(); ++level) {
      distinct.clear();
      for (const std::size_t k : group) distinct.insert(names[k] = nameAt(models[k], level));
    }
  }
  // Records are UTF-8, whatever the file system holds.
  for (std::string& name : names) name = decodeText(name, name);
  return names;
}

}  // namespace ntrai
