#include <fmt/core.h>

#include <map>
#include <utility>

#include "experiments/cli/audit.hpp"
#include "experiments/cli/json.hpp"
#include "experiments/cli/request.hpp"
#include "experiments/system/log.hpp"
#include "framework/solver/defects.hpp"
#include "framework/text/ini.hpp"
#include "framework/text/number.hpp"

namespace ntrai {
namespace {

Vector readPoint(const Assignment& at, const Problem& problem) {
  std::string_view list = trimmed(at.value);
  if ((list.starts_with('(') && list.ends_with(')')) || (list.starts_with('[') && list.ends_with(']'))) {
    list = list.substr(1, list.size() - 2);
  }
  Vector x;
  for (const std::string& item : splitList(list)) x.push_back(at.blame([&] { return requireNumber(item); }));
  const int n = problem.structure().variables();
  if (std::ssize(x) == n) return x;
  constexpr int kMostNamed = 8;
  std::string names;
  for (int j = 0; j < std::min(n, kMostNamed); ++j) names += (j == 0 ? "" : ", ") + problem.variableName(j);
  at.fail(fmt::format("{} values for {} variables ({}{}): separate them by commas, and write decimals with a point",
                      x.size(), n, names, n > kMostNamed ? ", ..." : ""));
}

std::unique_ptr<CompiledProblem> loadAndWarn(const ModelSource& source) {
  std::unique_ptr<CompiledProblem> problem = source.load();
  logWarningsOf(*problem);
  return problem;
}

/// What the first two letters of a CUTEst classification say.
std::string explained(const std::string& classification) {
  static const std::map<char, std::string> kObjectives{{'N', "no objective"},       {'C', "a constant objective"},
                                                       {'L', "a linear objective"}, {'Q', "a quadratic objective"},
                                                       {'S', "a sum of squares"},   {'O', "a general objective"}};
  static const std::map<char, std::string> kConstraints{
      {'U', "no constraints"},     {'X', "fixed variables only"},  {'B', "bounds only"},        {'N', "a network"},
      {'L', "linear constraints"}, {'Q', "quadratic constraints"}, {'O', "general constraints"}};
  if (!kObjectives.contains(classification[0]) || !kConstraints.contains(classification[1])) return classification;
  return fmt::format("{} ({}, {})", classification, kObjectives.at(classification[0]),
                     kConstraints.at(classification[1]));
}

std::string factsText(const ModelFacts& facts) {
  std::string text;
  if (!facts.classification.empty()) text += "  classification  " + explained(facts.classification) + "\n";
  if (facts.knownOptimum) text += "  optimum         " + formatNumber(*facts.knownOptimum) + " (not verified)\n";
  if (!text.empty()) text.insert(0, "\nThe file's comments give:\n");
  if (!facts.parameters.empty()) text += "\nParameters, for --set model.NAME=VALUE:\n";
  for (const ModelParameter& parameter : facts.parameters) {
    text += "  " + parameter.name + (parameter.value ? " = " + formatNumber(*parameter.value) : "");
    const char* separator = "; the file offers ";
    for (const double value : parameter.offered) text += std::exchange(separator, ", ") + formatNumber(value);
    text += "\n";
  }
  return text;
}

int check(const Arguments& arguments) {
  const ModelSource source = requestedModel(arguments);
  const std::unique_ptr<CompiledProblem> problem = loadAndWarn(source);
  if (const std::optional<std::string> reason = defect(*problem)) throw InputError(source.location + ": " + *reason);
  const std::optional<Assignment> at = arguments.find("at");
  const Audit audit = auditPoint(*problem, at ? readPoint(*at, *problem) : problem->structure().start);
  constexpr std::size_t kListedAtStart = 10;
  print(arguments.has("json")
            ? auditJson(audit, problem->facts)
            : auditText(audit, at ? "the given point" : "the start", at ? audit.violations.size() : kListedAtStart) +
                  factsText(problem->facts));
  return audit.derivatives.passed() ? kExitDone : kExitFailed;
}

int convert(const Arguments& arguments) {
  const ModelSource source = requestedModel(arguments);
  const std::string& output = arguments.operands[1];
  if (!output.ends_with(".nl")) throw InputError(output + ": the name of the file to write must end in .nl");
  if (source.isFile()) refuseOverwriting(output, source.location);
  const std::unique_ptr<CompiledProblem> problem = loadAndWarn(source);
  problem->writeNl(output);
  logNote(fmt::format("wrote {} ({} variables, {} constraints), with the names in .col and .row beside it", output,
                      problem->structure().variables(), problem->structure().constraints()));
  return kExitDone;
}

}  // namespace

Command checkCommand() {
  return {
      "check",
      "MODEL",
      "Show a model's sizes and parameters, check its derivatives, and give its objective and violations at a point.\n"
      "The exit code is 1 if the derivatives fail the check.",
      1,
      1,
      modelOptions({{"at", "X1,X2,...", "the point, in the order of the model's variables (default: its start)"},
                    {"json", "", "print one JSON object"}}),
      check};
}

Command convertCommand() {
  return {"convert",        "MODEL OUT.nl", "Write a model as a .nl file, which any AMPL solver reads.", 2, 2,
          modelOptions({}), convert};
}

}  // namespace ntrai
