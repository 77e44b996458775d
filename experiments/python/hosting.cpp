#include "experiments/python/hosting.hpp"

#include <nanobind/stl/string.h>
#include <spdlog/spdlog.h>

#include "experiments/plan/environment.hpp"
#include "experiments/plugins/interpreter.hpp"
#include "experiments/python/binding.hpp"
#include "experiments/python/forking.hpp"
#include "experiments/records/hash.hpp"
#include "experiments/system/log.hpp"
#include "framework/model/load.hpp"
#include "ntrai/cli.hpp"

namespace ntrai::python {
namespace {

Plugin loadPythonPlugin(const std::string& path) {
  const InPython inPython;
  const nb::object loaded = nb::module_::import_("ntrai._plugins").attr("execute")(nb::bytes(path.c_str()));
  if (const nb::object failure = loaded.attr("failure"); !failure.is_none()) {
    throw InputError("the plugin " + path + " cannot be loaded:\n" + toUtf8(failure));
  }
  Plugin plugin{.path = path, .files = {path}};
  for (const nb::handle each : loaded.attr("strategies")) plugin.additions.emplace(toUtf8(each[0]), toUtf8(each[1]));
  for (const nb::handle name : loaded.attr("problems")) plugin.additions.emplace(kProblemKind, toUtf8(name));
  for (const nb::handle file : loaded.attr("files")) plugin.files.insert(shortestPath(toPath(file)));
  for (const nb::handle model : loaded.attr("models")) {
    for (const std::string& file : modelFiles(toPath(model))) plugin.files.insert(shortestPath(file));
  }
  return plugin;
}

void loadNamedPlugins(const nb::tuple& paths) {
  std::vector<std::string> files;
  for (const nb::handle path : paths) files.push_back(toPath(path));
  Assignments plugins = listPlugins({}, files);
  for (Assignment& plugin : plugins) plugin.place = "load_plugins";
  loadPluginsHere(plugins);
}

/// `program` has handed over to this Python, and `build` is its identity.
int runCommand(nb::handle program, const std::string& build, const nb::list& given) {
  std::vector<std::string> words{toPath(program)};
  for (const nb::handle word : given) words.push_back(toPath(word));
  std::vector<char*> pointers(words.size());
  for (std::size_t k = 0; k < words.size(); ++k) pointers[k] = words[k].data();
  interpreter()->program = words.front();
  spdlog::drop("ntrai");  // the log goes to standard error again
  if (const std::string own = toHex(buildIdentity()); own != build) {
    logWarning("for a plugin in Python, this command is done by the package of " + interpreter()->executable +
               ", which is another build of ntrai (" + own + ") than " + words.front() + " (" + build + ")");
  }
  const InLibrary inLibrary;
  return runCommandLine(static_cast<int>(pointers.size()), pointers.data());
}

}  // namespace

std::vector<Plugin> loadPluginsHere(const Assignments& plugins) {
  if (plugins.empty()) return {};
  if (RegistryReader::any()) throw std::runtime_error("a plugin cannot be loaded while ntrai is running");
  nb::module_::import_("ntrai._options").attr("method").attr("cache_clear")();
  return loadPlugins(plugins);
}

void bindPlugins(nb::module_& module) {
  const nb::object executable = nb::module_::import_("sys").attr("executable");
  interpreter() = Interpreter{.load = loadPythonPlugin,
                              .host = {.fork = forkInterpreter, .explain = explainError},
                              .executable = executable.is_none() ? "" : toPath(executable)};
  module.def("load_plugins", loadNamedPlugins);
  module.def("command_line", runCommand);
}

}  // namespace ntrai::python
