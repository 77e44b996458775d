#include "experiments/cli/json.hpp"

#include <nlohmann/json.hpp>

#include "experiments/cli/listing.hpp"
#include "experiments/plugins/own_problems.hpp"
#include "experiments/problems/bundled.hpp"
#include "framework/model/lifting.hpp"
#include "framework/solver/catalog.hpp"

namespace ntrai {
namespace {

using Json = nlohmann::ordered_json;

std::string dump(const Json& json) { return json.dump(-1, ' ', false, Json::error_handler_t::replace) + "\n"; }

Json count(long value) { return value < 0 ? Json() : Json(value); }

Json derivativeJson(const DerivativeError& each) {
  return {{"error", each.error}, {"where", each.where}, {"compared", each.compared}, {"undefined", each.undefined}};
}

Json parametersJson(const std::vector<ParameterInfo>& parameters) {
  Json list = Json::array();
  for (const ParameterInfo& each : parameters) {
    list.push_back(
        {{"name", each.name}, {"default", describeDefault(each)}, {"range", describeRange(each)}, {"help", each.help}});
  }
  return list;
}

Json strategiesJson() {
  Json list = Json::array();
  for (const SlotInfo& slot : slots()) {
    for (const StrategyInfo* each : strategies(slot.name)) {
      list.push_back({{"slot", slot.name},
                      {"name", each->name},
                      {"help", each->help},
                      {"source", each->source},
                      {"parameters", parametersJson(each->parameters)}});
    }
  }
  return list;
}

Json presetsJson() {
  Json list = Json::array();
  for (const PresetInfo& each : presets()) {
    list.push_back({{"name", each.name}, {"help", each.help}, {"settings", Settings::preset(each.name).entries()}});
  }
  return list;
}

Json problemsJson() {
  Json list = Json::array();
  for (const BundledProblem& each : bundledProblems()) {
    list.push_back({{"name", each.name},
                    {"help", each.description},
                    {"sets", each.sets},
                    {"optimum", each.optimum ? Json(*each.optimum) : Json()},
                    {"local_optima", each.localOptima}});
  }
  for (const auto& each : ownProblems()) {
    list.push_back({{"name", each->name},
                    {"help", each->help},
                    {"sets", Json::array()},
                    {"optimum", each->optimum ? Json(*each->optimum) : Json()},
                    {"local_optima", Json::array()}});
  }
  return list;
}

}  // namespace

std::string solveJson(const std::string& model, const std::string& variant, int start, const Entries& settings,
                      const CompiledProblem* problem, const Result& result) {
  const Structure none;
  const Structure& structure = problem != nullptr ? problem->structure() : none;
  std::vector<std::string> variables(structure.start.size());
  std::vector<std::string> constraints(structure.constraintLower.size());
  for (int j = 0; j < structure.variables(); ++j) variables[j] = problem->variableName(j);
  for (int i = 0; i < structure.constraints(); ++i) constraints[i] = problem->constraintName(i);
  const Lifting* lifting = problem != nullptr ? liftingOf(*problem) : nullptr;
  return dump({{"problem", model},
               {"variant", variant},
               {"start", start},
               {"n", structure.variables()},
               {"m", structure.constraints()},
               {"status", name(result.status)},
               {"reason", result.reason},
               {"objective", result.objective},
               {"violation", result.violation},
               {"optimality", result.optimality},
               {"iterations", count(result.iterations)},
               {"evaluations", count(result.evaluations)},
               {"factorizations", count(result.factorizations)},
               {"gradients", count(result.gradients)},
               {"hessians", count(result.hessians)},
               {"seconds", result.seconds},
               {"coarse", result.coarse},
               {"lifted_kinks", lifting != nullptr ? lifting->addedVariables() : 0},
               {"warnings", problem != nullptr ? problem->facts.warnings : std::vector<std::string>()},
               {"maximize", structure.maximize},
               {"x", result.x},
               {"y", result.y},
               {"z", result.z},
               {"variables", variables},
               {"constraints", constraints},
               {"settings", settings}});
}

std::string auditJson(const Audit& audit, const ModelFacts& facts) {
  Json violations = Json::array();
  for (const Audit::Violation& each : audit.violations) {
    violations.push_back({{"name", each.name},
                          {"kind", each.ofVariable ? "bound" : "constraint"},
                          {"value", each.value},
                          {"lower", each.lower},
                          {"upper", each.upper},
                          {"absolute", each.absolute},
                          {"violation", each.relative}});
  }
  const DerivativeCheck& check = audit.derivatives;
  const Json derivatives{{"passed", check.passed()},
                         {"gradient", derivativeJson(check.gradient)},
                         {"jacobian", derivativeJson(check.jacobian)},
                         {"hessian", check.hessian ? derivativeJson(*check.hessian) : Json()}};
  Json parameters = Json::array();
  for (const ModelParameter& each : facts.parameters) {
    parameters.push_back(
        {{"name", each.name}, {"value", each.value ? Json(*each.value) : Json()}, {"offered", each.offered}});
  }
  return dump({{"problem", audit.name},
               {"n", audit.n},
               {"m", audit.m},
               {"maximize", audit.maximize},
               {"equalities", audit.equalities},
               {"linear_constraints", audit.linear},
               {"bounded_variables", audit.bounded},
               {"jacobian_nonzeros", audit.jacobianNonzeros},
               {"hessian_nonzeros", audit.hessianNonzeros},
               {"derivatives", derivatives},
               {"objective", audit.objective},
               {"violation", audit.violation},
               {"feasible", audit.feasible()},
               {"violations", violations},
               {"x", audit.x},
               {"c", audit.constraints},
               {"variables", audit.variableNames},
               {"classification", facts.classification.empty() ? Json() : Json(facts.classification)},
               {"known_optimum", facts.knownOptimum ? Json(*facts.knownOptimum) : Json()},
               {"parameters", parameters},
               {"warnings", facts.warnings}});
}

std::string listJson(const std::string& what) {
  const Json all{{"strategies", strategiesJson()}, {"presets", presetsJson()}, {"problems", problemsJson()}};
  return dump(what.empty() ? all : all.at(what));
}

}  // namespace ntrai
