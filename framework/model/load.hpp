#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "framework/model/sol.hpp"
#include "ntrai/model.hpp"

namespace ntrai {

class Lifting;

/// A name that LoadOptions::parameters may hold.
struct ModelParameter {
  std::string name;
  std::optional<double> value;  ///< as loaded; a param of a .mod file has one only if it was given
  std::vector<double> offered;  ///< the values that a SIF file suggests, rising
};

/// What a model's file says of it, beside its functions.
struct ModelFacts {
  std::string classification;          ///< CUTEst's, as in "OOR2-AN-4-2"; empty if the file gives none
  std::optional<double> knownOptimum;  ///< the best objective that its comments claim for this size; may be wrong
  std::vector<ModelParameter> parameters;
  std::vector<std::string> warnings;  ///< what the file asks for and the problem does not follow, each with its place
};

/// A problem that was compiled to an expression graph. Its Structure::name is the file's, without folder or ending.
class CompiledProblem : public Problem {
 public:
  ModelFacts facts;

  /// As liftingOf().
  [[nodiscard]] virtual const Lifting* lifting() const { return nullptr; }

  /// What the .sol file must echo; for a model that did not come from a .nl file, that of writeNl().
  [[nodiscard]] virtual const NlOptions& nlOptions() const = 0;

  /// Writes the text form of AMPL's .nl format to `path`, and the names to .col and .row beside it. The format dictates
  /// an order, so returns where the variables and constraints went. Throws InputError if a file cannot be written.
  virtual NlOrder writeNl(const std::string& path) const = 0;  // NOLINT(modernize-use-nodiscard)
};

/// Reads a .nl file (with the names of .col and .row, if they are beside it), a .SIF file or, for any other ending, a
/// model in AMPL's language (with the data of the .dat file of the same name, if there is one). Throws InputError.
std::unique_ptr<CompiledProblem> loadModelFile(const std::string& path, const LoadOptions& options = {});

/// The same for a model in AMPL's language that is not in a file. `name` is the problem's, and starts each message.
std::unique_ptr<CompiledProblem> loadModelText(std::string_view text, const std::string& name,
                                               const LoadOptions& options = {});

/// The names that LoadOptions::parameters may hold, found by parsing alone; none for a .nl file. Throws InputError.
std::vector<std::string> scalarParametersOfFile(const std::string& path);
std::vector<std::string> scalarParametersOfText(std::string_view text, const std::string& name);

/// The files whose contents make the problem that loadModelFile(path) gives, `path` first. Never throws for a bad
/// model.
std::vector<std::string> modelFiles(const std::string& path);

}  // namespace ntrai
