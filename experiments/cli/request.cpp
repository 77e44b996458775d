#include "experiments/cli/request.hpp"

#include <filesystem>

#include "experiments/plugins/plugins.hpp"
#include "experiments/system/log.hpp"

namespace ntrai {

std::vector<Option> modelOptions(std::vector<Option> others) {
  others.push_back({"set", "model.NAME=VALUE", "set a scalar param of a .mod model; may be repeated", true});
  others.push_back({"relax-integers", "", "treat integer variables as continuous"});
  others.push_back(pluginOption());
  return others;
}

ModelSource requestedModel(const Arguments& arguments, const StudyFile& study) {
  ModelSource source = findModel(arguments.operands.front());
  const Assignment* relax = findLast(study.experiment, "relax_integers");
  source.options.relaxIntegers = arguments.has("relax-integers") || (relax != nullptr && relax->flag());
  const Assignment* lift = findLast(study.experiment, "lift_kinks");
  source.options.liftKinks = !arguments.has("keep-kinks") && (lift == nullptr || lift->flag());
  setParameters(source, study.model);
  return source;
}

ModelSource requestedModel(const Arguments& arguments) {
  StudyFile study;
  for (const std::string& text : arguments.all("set")) {
    const Assignment assignment = parseAssignment(text);
    if (!assignment.key.starts_with(kModelPrefix)) {
      assignment.fail("only a model's parameter can be set here: did you mean model." + text + "?");
    }
    applyOverride(study, text);
  }
  loadPlugins(listPlugins(study, arguments.all("plugin")));
  return requestedModel(arguments, study);
}

void logWarningsOf(const CompiledProblem& problem) {
  for (const std::string& warning : problem.facts.warnings) logWarning(warning);
}

void refuseOverwriting(const std::string& output, const std::string& input) {
  std::error_code ignored;
  if (std::filesystem::equivalent(output, input, ignored)) {
    throw InputError(output + " is an input of this command, and would be overwritten: choose another name");
  }
}

}  // namespace ntrai
