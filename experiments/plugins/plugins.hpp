#pragma once

#include <map>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "experiments/plan/study_file.hpp"

namespace ntrai {

/// What a plugin registers: a strategy as its slot and name, or a problem as kProblemKind and its name.
using Addition = std::pair<std::string, std::string>;

inline constexpr const char* kProblemKind = "problem";

/// A user's Python file or shared library, once it is loaded.
struct Plugin {
  std::string path;  ///< as seen from the working folder
  std::set<Addition> additions = {};
  std::set<std::string> files = {};  ///< itself, and the user's modules, libraries, data and models that it has read
};

/// By the ending of its name.
bool isPlugin(const std::string& path);
bool isPythonPlugin(const std::string& path);

/// The files of [experiment]'s `plugins`, and then those of --plugin, each once. Each one's value is its path as seen
/// from the working folder. Nothing is loaded. Throws InputError for one that is missing, or is no .py or .so file.
Assignments listPlugins(const StudyFile& study, const std::vector<std::string>& options = {});

/// Throws NeedsPython if one of them is in Python, and this process has no interpreter.
void requireInterpreter(const Assignments& plugins);

/// Runs their code, which adds to the registries. No run may be under way. Throws InputError, or NeedsPython.
std::vector<Plugin> loadPlugins(const Assignments& plugins);

/// The path of the plugin from which a strategy or problem comes; empty if it comes from none.
std::string pluginOf(const Addition& addition);

/// Of the strategies in these settings, those that were added at run time: by a plugin, or in a Python session.
std::vector<Addition> addedStrategiesIn(const std::map<std::string, std::string>& settings);

/// Stands for the code of a strategy or problem. Empty if there is none such, or if it is linked into the program.
std::string fingerprintOfAddition(const Addition& addition);

/// "the problem 'beam'", or "the radius strategy 'cautious'".
std::string describeAddition(const Addition& addition);

}  // namespace ntrai
