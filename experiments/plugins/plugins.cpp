#include "experiments/plugins/plugins.hpp"

#include <algorithm>
#include <filesystem>
#include <mutex>

#include "experiments/plugins/interpreter.hpp"
#include "experiments/plugins/own_problems.hpp"
#include "experiments/plugins/shared_library.hpp"
#include "framework/solver/catalog.hpp"
#include "framework/text/ini.hpp"

namespace ntrai {
namespace {

struct Owner {
  std::string path;         ///< absolute: a Python session may change its working folder
  std::string fingerprint;  ///< the addition's, which differs once a session has defined another in its place
};

struct Owners {
  std::mutex mutex;
  std::map<Addition, Owner> of;
};

Owners& owners() {
  static Owners instance;
  return instance;
}

void requirePluginFile(const Assignment& plugin) {
  const std::filesystem::path path = plugin.value;
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) {
    plugin.fail("there is no plugin file " + plugin.value +
                (plugin.place.starts_with("--") ? "" : " (a path in a study file is relative to that file)"));
  }
  if (!isPlugin(path)) {
    plugin.fail(plugin.value +
                " is no plugin: give a Python file (.py), or a shared library (.so) that is built with " +
                "add_library(NAME MODULE ...) and linked with ntrai::ntrai");
  }
}

bool isPipe(const std::string& path) {
  std::error_code ignored;
  return std::filesystem::is_other(path, ignored);
}

Plugin loadOne(const std::string& path) {
  Plugin plugin = isPythonPlugin(path) ? interpreter()->load(path) : loadSharedLibrary(path);
  if (plugin.additions.empty()) throw InputError("the plugin " + path + " registers no strategy and no problem");
  return plugin;
}

}  // namespace

bool isPlugin(const std::string& path) {
  const std::string unversioned = path.substr(0, path.find_last_not_of("0123456789.") + 1);
  return isPythonPlugin(path) || unversioned.ends_with(".so");
}

bool isPythonPlugin(const std::string& path) { return path.ends_with(".py"); }

Assignments listPlugins(const StudyFile& study, const std::vector<std::string>& options) {
  Assignments given;
  if (const Assignment* list = findLast(study.experiment, "plugins")) {
    for (const std::string& item : splitList(list->value)) {
      if (item.empty()) list->fail("this list has two commas in a row");
      given.push_back({"plugin", list->path(item), list->place, ""});
    }
  }
  for (const std::string& path : options) given.push_back({"plugin", shortestPath(path), "--plugin " + path, ""});
  Assignments plugins;
  for (const Assignment& plugin : given) {
    requirePluginFile(plugin);
    if (isPythonPlugin(plugin.value) && !interpreter() && isPipe(study.path)) {
      plugin.fail("with a plugin in Python the study is read twice, so it cannot come from a pipe: save it in a file");
    }
    const auto same = [&](const Assignment& other) { return std::filesystem::equivalent(other.value, plugin.value); };
    if (std::ranges::none_of(plugins, same)) plugins.push_back(plugin);
  }
  return plugins;
}

void requireInterpreter(const Assignments& plugins) {
  for (const Assignment& plugin : plugins) {
    if (isPythonPlugin(plugin.value) && !interpreter()) {
      throw NeedsPython(plugin.place + ": the plugin " + plugin.value + " needs Python");
    }
  }
}

std::vector<Plugin> loadPlugins(const Assignments& plugins) {
  requireInterpreter(plugins);
  std::vector<Plugin> loaded;
  std::map<Addition, Owner> added;
  for (const Assignment& given : plugins) {
    loaded.push_back(given.blame([&] { return loadOne(given.value); }));
    for (const Addition& addition : loaded.back().additions) {
      const Owner owner{std::filesystem::absolute(given.value), fingerprintOfAddition(addition)};
      // Two plugins may import one module, and so both register what that defines.
      const Owner& first = added.emplace(addition, owner).first->second;
      if (first.fingerprint == owner.fingerprint) continue;
      given.fail(describeAddition(addition) + " is in both " + shortestPath(first.path) + " and " + given.value +
                 ": rename one of the two");
    }
  }
  const std::lock_guard lock(owners().mutex);
  std::erase_if(owners().of, [&](const auto& entry) {  // what an edited plugin no longer has
    return std::ranges::any_of(added, [&](const auto& each) { return each.second.path == entry.second.path; });
  });
  for (const auto& [addition, owner] : added) owners().of[addition] = {owner.path, fingerprintOfAddition(addition)};
  return loaded;
}

std::string pluginOf(const Addition& addition) {
  const std::lock_guard lock(owners().mutex);
  const auto found = owners().of.find(addition);
  if (found == owners().of.end() || found->second.fingerprint != fingerprintOfAddition(addition)) return "";
  return shortestPath(found->second.path);
}

std::vector<Addition> addedStrategiesIn(const std::map<std::string, std::string>& settings) {
  std::vector<Addition> added;
  for (const SlotInfo& slot : slots()) {
    const auto chosen = settings.find(std::string(slot.name));
    if (chosen != settings.end() && !findStrategy(slot.name, chosen->second)->fingerprint.empty()) {
      added.emplace_back(*chosen);
    }
  }
  return added;
}

std::string fingerprintOfAddition(const Addition& addition) {
  const auto fingerprint = [](const auto& found) { return found != nullptr ? found->fingerprint : ""; };
  return addition.first == kProblemKind ? fingerprint(findOwnProblem(addition.second))
                                        : fingerprint(findStrategy(addition.first, addition.second));
}

std::string describeAddition(const Addition& addition) {
  return "the " + addition.first + (addition.first == kProblemKind ? " '" : " strategy '") + addition.second + "'";
}

}  // namespace ntrai
