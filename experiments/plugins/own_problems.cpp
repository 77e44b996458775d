#include "experiments/plugins/own_problems.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <mutex>

#include "experiments/plugins/callback_problem.hpp"
#include "experiments/plugins/model_view.hpp"
#include "experiments/problems/bundled.hpp"
#include "framework/text/spelling.hpp"

namespace ntrai {
namespace {

struct ProblemRegistry {
  std::mutex mutex;
  std::map<std::string, std::shared_ptr<const OwnProblem>> byName;  ///< in lower case
};

ProblemRegistry& problemRegistry() {
  static ProblemRegistry instance;
  return instance;
}

/// It must stand in a list of a study file, and never be taken for a path, a pattern or an option.
bool isPlainName(const std::string& name) {
  return !name.empty() && name.front() != '-' &&
         lowerCase(name).find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789_-") == std::string::npos;
}

std::optional<std::string> flawOf(const OwnProblem& problem) {
  constexpr std::array<std::string_view, 6> kListWords{"all", "none", "true", "false", "yes", "no"};
  const std::string name = lowerCase(problem.name);
  if (!isPlainName(name)) return "use only letters, digits, '_' and '-' in its name";
  if (findBundledProblem(name) != nullptr || !bundledSet(name).empty() || std::ranges::count(kListWords, name) > 0) {
    return "ntrai has its own use for that name, so give it another";
  }
  if (!problem.make) return "it has no function that makes it";
  if (!std::isfinite(problem.optimum.value_or(0))) return "its optimum must be a finite number";
  for (const auto& [parameter, value] : problem.parameters) {
    if (!isPlainName(parameter)) return "use only letters, digits, '_' and '-' in its parameter '" + parameter + "'";
    if (!std::isfinite(value)) return "its parameter '" + parameter + "' must be a finite number";
  }
  return std::nullopt;
}

}  // namespace

std::unique_ptr<CompiledProblem> OwnProblem::load(const LoadOptions& options) const try {
  ProblemParameters values = options.parameters;
  values.insert(parameters.begin(), parameters.end());
  const auto makeOne = [maker = make, values] {
    std::shared_ptr<Problem> made = maker(values);
    if (!made) throw InputError("the function that makes this problem returned none");
    return made;
  };
  std::shared_ptr<Problem> first = makeOne();
  std::unique_ptr<CompiledProblem> problem;
  if (auto model = std::dynamic_pointer_cast<CompiledProblem>(first)) {
    problem = std::make_unique<ModelView>(std::move(model), name, options.liftKinks);
  } else {
    problem = std::make_unique<CallbackProblem>(std::move(first), name, makeOne);
  }
  if (optimum && values == parameters) problem->facts.knownOptimum = optimum;
  problem->facts.parameters.clear();
  for (const auto& [parameter, value] : values) problem->facts.parameters.push_back({parameter, value});
  return problem;
} catch (const InputError& error) {
  throw InputError(name + ": " + error.what());
}

std::optional<std::string> addOwnProblem(OwnProblem problem) {
  const std::string refusal = "cannot register the problem '" + problem.name + "': ";
  if (const std::optional<std::string> flaw = flawOf(problem)) return refusal + *flaw;
  const std::lock_guard lock(problemRegistry().mutex);
  std::shared_ptr<const OwnProblem>& entry = problemRegistry().byName[lowerCase(problem.name)];
  if (entry && entry->fingerprint.empty()) return refusal + "that name is taken, so give it another";
  entry = std::make_shared<OwnProblem>(std::move(problem));
  return std::nullopt;
}

std::shared_ptr<const OwnProblem> findOwnProblem(std::string_view name) {
  const std::lock_guard lock(problemRegistry().mutex);
  const auto found = problemRegistry().byName.find(lowerCase(name));
  return found == problemRegistry().byName.end() ? nullptr : found->second;
}

std::vector<std::shared_ptr<const OwnProblem>> ownProblems() {
  const std::lock_guard lock(problemRegistry().mutex);
  std::vector<std::shared_ptr<const OwnProblem>> all;
  for (const auto& entry : problemRegistry().byName) all.push_back(entry.second);
  return all;
}

std::vector<OwnProblem>*& problemTray() {
  thread_local std::vector<OwnProblem>* tray = nullptr;
  return tray;
}

ProblemRegistration::ProblemRegistration(ProblemDeclaration problem) {
  OwnProblem own{std::move(problem.name), std::move(problem.help), {}, std::move(problem.parameters), problem.optimum};
  if (problem.make) own.make = std::move(problem.make);
  if (problemTray() != nullptr) {
    problemTray()->push_back(std::move(own));
  } else if (const std::optional<std::string> refusal = addOwnProblem(std::move(own))) {
    // This runs before main, where nothing could catch an exception.
    std::fprintf(stderr, "ntrai: %s\n", refusal->c_str());
    std::_Exit(2);
  }
}

}  // namespace ntrai
