#include <fmt/core.h>

#include "experiments/cli/json.hpp"
#include "experiments/cli/lone_run.hpp"
#include "experiments/cli/request.hpp"
#include "experiments/cli/solve_display.hpp"
#include "experiments/plan/distortions.hpp"
#include "experiments/plan/kinks.hpp"
#include "experiments/plugins/plugins.hpp"
#include "experiments/records/outcome.hpp"
#include "experiments/runner/execute.hpp"
#include "experiments/runner/traced_points.hpp"
#include "experiments/system/log.hpp"
#include "framework/model/lifting.hpp"
#include "framework/solver/catalog.hpp"
#include "framework/text/decode.hpp"

namespace ntrai {
namespace {

struct Request {
  ModelSource source;
  Resolution method;
  std::string variant;
  StartChoice start;
  Distortion distortion = {};
};

/// --config and --set, as a study of one run.
StudyFile requestedStudy(const Arguments& arguments) {
  const std::optional<Assignment> config = arguments.find("config");
  StudyFile study = config ? readStudyFile(config->value) : StudyFile();
  if (study.ablation || !study.sweep.empty() || (!study.variants.empty() && !arguments.has("variant"))) {
    logWarning(study.path +
               " is a whole study: `ntrai solve` takes its [solver], [model] and [distort], and the variant that " +
               "--variant names. `ntrai run` does the rest");
  }
  if (const std::optional<Assignment> preset = arguments.find("preset")) study.overrides.push_back(*preset);
  for (const std::string& text : arguments.all("set")) {
    const Assignment given = parseAssignment(text);
    if (given.key.starts_with("sweep.") || given.key.starts_with("ablation.") || given.key.starts_with("report."))
      given.fail("this key is for `ntrai run`");
    applyOverride(study, text);
  }
  loadPlugins(listPlugins(study, arguments.all("plugin")));
  return study;
}

Request readRequest(const Arguments& arguments) {
  const StudyFile study = requestedStudy(arguments);
  const std::optional<Assignment> name = arguments.find("variant");
  const VariantSection variant = name ? study.variant(name->value, name->place) : VariantSection();
  // [solver] is shared by the variants, and so may hold keys that this one lacks.
  Assignments shared = study.solver;
  if (!study.variants.empty()) {
    MethodResolver resolver;
    for (const VariantSection& each : study.variants) resolver.resolve(shared + each.keys);
    const Resolution own = MethodResolver().resolve(shared + variant.keys + study.overrides + variant.overrides);
    std::erase_if(shared, [&](const Assignment& key) { return resolver.used(key) && !own.places.contains(key.key); });
  }
  Request request{.method = resolveAlone(shared + variant.keys, study.overrides + variant.overrides)};
  request.variant = name ? variant.name : request.method.label();
  Assignments startKeys = study.experiment;
  for (const char* option : {"seed", "perturbation"}) {
    if (const std::optional<Assignment> given = arguments.find(option)) startKeys.push_back(*given);
  }
  request.start = readStartChoice(startKeys);
  if (const std::optional<Assignment> start = arguments.find("start")) {
    request.start.number = static_cast<int>(start->wholeNumber(1, StartChoice::kMostStarts));
  }
  request.distortion = readDistortion(study.distort, request.method.entries);
  request.source = requestedModel(arguments, study);
  if (request.method.entries.contains(kLiftKinks)) {
    request.source.options.liftKinks = !keepsKinks(request.method.entries) && !arguments.has("keep-kinks");
  }
  return request;
}

/// With --json, a model that is refused still gets its record.
std::unique_ptr<CompiledProblem> load(const Request& request, const Method& method, bool json) {
  try {
    std::unique_ptr<CompiledProblem> problem = request.source.load();
    compileHessian(*problem, method, request.source.location);
    return problem;
  } catch (const InputError& error) {
    const Result refused{.status = Status::kInvalidModel, .reason = error.what()};
    if (json)
      print(solveJson(request.source.name(), request.variant, request.start.number, request.method.entries, nullptr,
                      refused));
    throw;
  }
}

/// Fails now if it must, not after a long run.
void prepareTrace(const Assignment& trace, const Request& request, const Arguments& arguments) {
  if (request.method.preset.empty()) trace.fail("a peer's iterations cannot be traced");
  if (arguments.has("config")) refuseOverwriting(trace.value, arguments.find("config")->value);
  if (request.source.isFile()) {
    for (const std::string& file : modelFiles(request.source.location)) refuseOverwriting(trace.value, file);
  }
  if (!trace.value.starts_with("/dev/")) writeFile(trace.value, traceCsv({}));
}

std::string heading(const Request& request, const Problem& problem) {
  const Structure& structure = problem.structure();
  std::string text =
      fmt::format("{}: {} over {} variables, with {} constraints\n", structure.name,
                  structure.maximize ? "maximize" : "minimize", structure.variables(), structure.constraints());
  if (const Lifting* lifting = liftingOf(problem); lifting != nullptr && lifting->addedVariables() > 0) {
    text +=
        fmt::format("lifting its kinks adds {} variables and {} constraints (--keep-kinks does without)\n",
                    lifting->addedVariables(), lifting->problem().structure().constraints() - structure.constraints());
  }
  text += request.variant;
  if (request.method.preset.empty()) return text + "\n";
  for (const SlotInfo& slot : slots()) {
    text += fmt::format("{} {}={}", &slot == slots().data() ? ":" : "", slot.name,
                        request.method.entries.at(std::string(slot.name)));
  }
  return text + "\n\n";
}

int solveModel(const Arguments& arguments) {
  const Request request = readRequest(arguments);
  const bool json = arguments.has("json");
  const bool tabulate = !json && !arguments.has("quiet");
  const std::optional<Assignment> trace = arguments.find("trace");
  const bool withRejected = arguments.has("trace-rejected");
  if (withRejected && !trace) throw InputError("--trace-rejected adds to a trace: give --trace FILE too");
  const bool withPoints = arguments.has("trace-points");
  if (withPoints && !trace) throw InputError("--trace-points adds to a trace: give --trace FILE too");
  const Method method = MethodResolver().method(request.method.entries);
  const std::unique_ptr<CompiledProblem> problem = load(request, method, json);
  logWarningsOf(*problem);
  if (trace) prepareTrace(*trace, request, arguments);
  if (!json) print(heading(request, *problem));

  IterationTable table;
  std::vector<Progress> steps;
  const Observer record = withPoints ? recordWithPoints(steps, *problem) : recordInto(steps);
  const Observer watch = [&](const Progress& step) {
    if (tabulate) table.add(step);
    return !trace || record(step);
  };
  const Result result =
      executeAlone(*problem, method, request.start,
                   {tabulate || trace ? watch : Observer(), withRejected ? record : Observer()}, {request.distortion});
  table.flush();
  if (trace) writeFile(trace->value, traceCsv(steps, withRejected));
  print(json ? solveJson(request.source.name(), request.variant, request.start.number, request.method.entries,
                         problem.get(), result)
             : resultText(*problem, result));
  if (result.status == Status::kInvalidModel) throw InputError(request.source.location + ": " + result.reason);
  return result.status == Status::kOptimal ? kExitDone : kExitFailed;
}

}  // namespace

Command solveCommand() {
  return {"solve",
          "MODEL",
          "Solve one model, and show each iteration.\n"
          "MODEL is a .mod, .nl or .SIF file, or a bundled name. The exit code is 0 only if the result is optimal.",
          1,
          1,
          {{"preset", "NAME", "the method to start from (default: default)"},
           {"config", "FILE", "an INI file, of which [solver], [model] and [distort] are used"},
           {"variant", "NAME", "also use this [variant] of the file"},
           {"set", "KEY=VALUE",
            "a slot, SLOT.PARAMETER, tolerance, max_iterations, max_evaluations, time_limit, peer, peer.OPTION, "
            "model.PARAM or distort.KEY; may be repeated",
            true},
           pluginOption(),
           {"json", "", "print one JSON object: the record's fields, x, y and z"},
           {"trace", "FILE", "write each iteration to a CSV file"},
           {"trace-rejected", "", "put the rejected trials in that file too"},
           {"trace-points", "", "put x and the norm of the gradient in that file too"},
           {"start", "K", "use a study's start number K; 1 is the model's own"},
           {"seed", "S", "the study's seed (default: 1)"},
           {"perturbation", "SIZE", "the study's perturbation (default: 0.1)"},
           {"relax-integers", "", "treat integer variables as continuous"},
           {"keep-kinks", "", "leave abs, max, min and piecewise-linear terms as they are"}},
          solveModel};
}

}  // namespace ntrai
