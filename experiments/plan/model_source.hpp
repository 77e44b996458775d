#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "experiments/plan/assignment.hpp"
#include "experiments/plugins/own_problems.hpp"
#include "framework/model/load.hpp"

namespace ntrai {

/// Where a problem comes from.
struct ModelSource {
  std::string location;  ///< a bundled or registered name, or a path
  bool bundled = false;
  LoadOptions options;
  std::shared_ptr<const OwnProblem> own = {};  ///< if a user has registered it

  [[nodiscard]] bool isFile() const { return !bundled && !own; }

  /// Throws InputError.
  [[nodiscard]] std::unique_ptr<CompiledProblem> load() const;

  /// Without folder or ending.
  [[nodiscard]] std::string name() const;

  /// Of the model's name, text and options, but not of its folder.
  [[nodiscard]] std::uint64_t hash() const;

  /// The names of its scalar params. Throws InputError.
  [[nodiscard]] std::vector<std::string> parameterNames() const;

  /// The words that make `ntrai solve` load it.
  [[nodiscard]] std::vector<std::string> arguments() const;
};

/// A bundled or registered name, or else a file. Throws InputError, with the nearest name, if it is neither.
ModelSource findModel(const std::string& location);

/// The name as given; failing that, the only one that differs from it in letter case alone.
std::optional<std::string> matchName(const std::string& given, const std::vector<std::string>& names);

/// Throws InputError for a parameter that the model lacks.
void setParameters(ModelSource& source, const Assignments& parameters);

}  // namespace ntrai
