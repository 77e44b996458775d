#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "framework/model/load.hpp"
#include "ntrai/plugin.hpp"

// The problems that users register, in C++ or Python. Any thread may call these functions.

namespace ntrai {

struct OwnProblem {
  std::string name;
  std::string help;
  std::function<std::shared_ptr<Problem>(const ProblemParameters&)> make;
  ProblemParameters parameters = {};
  std::optional<double> optimum = {};
  std::string fingerprint = {};  ///< stands for its code and data; empty if it is linked into the program

  /// Of the options, only the parameters and liftKinks count. Throws InputError.
  [[nodiscard]] std::unique_ptr<CompiledProblem> load(const LoadOptions& options) const;
};

/// Adds it, in place of an earlier one of its name that has a fingerprint; or says why not.
std::optional<std::string> addOwnProblem(OwnProblem problem);

/// Letter case aside. Null if there is none.
std::shared_ptr<const OwnProblem> findOwnProblem(std::string_view name);

/// By name.
std::vector<std::shared_ptr<const OwnProblem>> ownProblems();

/// While this is not null, each ProblemRegistration of this thread goes into it, and not into the registry.
std::vector<OwnProblem>*& problemTray();

}  // namespace ntrai
