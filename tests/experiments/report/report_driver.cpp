// Reports on made-up results, so that the tests can choose their samples: report_driver RESULTS.json FOLDER text|json
// writes the report into the folder, and prints the summary. With `traces`, it prints the runs that it would trace.

#include <fstream>
#include <iostream>
#include <nlohmann/json.hpp>

#include "experiments/analysis/traced_runs.hpp"
#include "experiments/report/report.hpp"

namespace ntrai {

NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(Record, problem, variant, start, n, m, maximize, status, reason,
                                                objective, violation, optimality, iterations, evaluations,
                                                factorizations, seconds, gradients, hessians, coarse)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(ProblemKind, n, equalities, inequalities, bounds, nonlinear, objective,
                                                fingerprint, classification)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(ProblemInfo, name, model, parameters, arguments, family)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(VariantInfo, name, group, settings, swept, arguments, ingredients,
                                                sample, timing)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(AblationInfo::Refusal, ingredients, reason)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(AblationInfo, from, to, design, slots, refused)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(TraceColumn, name, value)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(Progress, iteration, evaluations, objective, columns, violation,
                                                optimality, merit, reference, radius, penalty)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(Trace, record, steps, rejected, automatic)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE_WITH_DEFAULT(Results, name, command, baseline, starts, seed, problems, variants,
                                                records, traces, warnings, environment)

namespace {

Results readResults(const std::string& path) {
  const nlohmann::json json = nlohmann::json::parse(std::ifstream(path));
  auto results = json.get<Results>();
  if (json.contains("ablation")) results.ablation = json["ablation"].get<AblationInfo>();
  for (std::size_t k = 0; k < results.problems.size(); ++k) {
    const nlohmann::json& problem = json["problems"][k];
    if (problem.contains("kind")) results.problems[k].kind = problem["kind"].get<ProblemKind>();
    if (problem.contains("recorded")) results.problems[k].kind->optimum = problem["recorded"].get<double>();
    if (problem.contains("optimum")) results.problems[k].givenOptimum = problem["optimum"].get<double>();
  }
  return results;
}

}  // namespace
}  // namespace ntrai

int main(int argc, char** argv) {
  if (argc != 4) return 2;
  if (std::string_view(argv[3]) == "traces") {
    std::cout << nlohmann::json(ntrai::analysis::runsToTrace(ntrai::readResults(argv[1])));
    return 0;
  }
  const bool json = std::string_view(argv[3]) == "json";
  std::cout << writeReport(ntrai::readResults(argv[1]), argv[2],
                           json ? ntrai::SummaryFormat::kJson : ntrai::SummaryFormat::kText);
}
