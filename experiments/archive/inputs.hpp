#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "experiments/plan/plan.hpp"
#include "experiments/plugins/plugins.hpp"

namespace ntrai {

/// What a study was made from, as its manifest keeps it. So an archive can be made without running any plugin. Paths
/// are as seen from the folder in which the study was run.
struct Inputs {
  struct Model {
    std::string name;      ///< in the study, without the parameters
    std::string location;  ///< as in ModelSource
    bool isFile = false;
    std::uint64_t hash = 0;  ///< of a file: contentHash()
  };

  struct PluginFiles {
    std::string path;
    std::map<std::string, std::uint64_t> files;  ///< each with its fileHash()
  };

  std::string study;                   ///< the file's text
  std::vector<std::string> overrides;  ///< of --set
  /// Those that it uses; and their namesakes, without which they would be named otherwise.
  std::vector<Model> models;
  std::vector<PluginFiles> plugins;
  std::vector<std::string> unfiled;  ///< the strategies and problems in use that are in none of those plugins
};

/// Of a model's file, with its data and what it includes.
std::uint64_t contentHash(const std::string& modelFile);

/// Throws InputError.
std::uint64_t fileHash(const std::string& path);

/// Puts the inputs into the plan's manifest. Its selection must have been applied.
void noteInputs(const StudyFile& file, const std::vector<std::string>& overrides, const std::vector<Plugin>& plugins,
                Plan& plan);

/// From Manifest::inputs. Throws InputError, which starts with `origin`.
Inputs parseInputs(const std::string& json, const std::string& origin);

}  // namespace ntrai
