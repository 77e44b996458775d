#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>

#include "ntrai/problem.hpp"

namespace ntrai {

/// A problem's parameters by name, which a study sets as it does those of a model: `model.N = 100`.
using ProblemParameters = std::map<std::string, double>;

struct ProblemDeclaration {
  std::string name{};  ///< letters, digits, '_' and '-'
  std::string help{};  ///< one line, for `ntrai list problems`

  /// Is given each of the parameters. It may throw InputError for a value that it cannot take. A problem from
  /// callbacks is made anew for each run; one from Model::problem() or loadProblem() serves several.
  std::function<std::unique_ptr<Problem>(const ProblemParameters&)> make{};

  ProblemParameters parameters{};   ///< with their defaults
  std::optional<double> optimum{};  ///< the best known objective, at those defaults
};

/// Declares a problem, as a constant in a plugin or in a program that calls runCommandLine(). Commands and studies then
/// take its name as they take a bundled one.
class ProblemRegistration {
 public:
  explicit ProblemRegistration(ProblemDeclaration problem);
};

}  // namespace ntrai
