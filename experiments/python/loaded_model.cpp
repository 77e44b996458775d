#include "experiments/python/loaded_model.hpp"

#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "experiments/plan/model_source.hpp"
#include "experiments/plan/study_file.hpp"
#include "experiments/plugins/model_view.hpp"
#include "experiments/records/hash.hpp"
#include "framework/text/decode.hpp"

namespace ntrai::python {
namespace {

/// `parameters` are model.NAME=VALUE.
void loadModel(LoadedModel* place, nb::handle path, const std::vector<std::string>& parameters, bool relaxIntegers,
               bool liftKinks) {
  ModelSource source = findModel(toPath(path));
  source.options.relaxIntegers = relaxIntegers;
  source.options.liftKinks = liftKinks;
  Assignments assignments;
  for (const std::string& text : parameters) {
    assignments.push_back(parseAssignment(text, "option"));
    assignments.back().key.erase(0, kModelPrefix.size());
  }
  // So that a plugin's models are known to be among its files.
  if (source.isFile() && PySys_Audit("ntrai.load", "(y)", source.location.c_str()) != 0) throw nb::python_error();
  const InLibrary inLibrary;
  setParameters(source, assignments);
  new (place) LoadedModel{source.location, source.load()};
  const auto* registered = dynamic_cast<const ModelView*>(place->problem.get());
  if (const Loan* loan = registered != nullptr ? std::get_deleter<Loan>(registered->model()) : nullptr) {
    place->mutex = loan->mutex;
  }
}

/// Rows, then columns.
nb::tuple patternArrays(const std::vector<Entry>& pattern) {
  Vector rows(pattern.size());
  Vector columns(pattern.size());
  for (std::size_t k = 0; k < pattern.size(); ++k) {
    rows[k] = pattern[k].row;
    columns[k] = pattern[k].column;
  }
  return nb::make_tuple(toArray(rows), toArray(columns));
}

nb::dict describeModel(const LoadedModel& model) {
  const CompiledProblem& problem = *model.problem;
  const Structure& structure = problem.structure();
  nb::list variables;
  nb::list constraints;
  for (int j = 0; j < structure.variables(); ++j) variables.append(toText(problem.variableName(j)));
  for (int i = 0; i < structure.constraints(); ++i) constraints.append(toText(problem.constraintName(i)));
  nb::list warnings;
  for (const std::string& warning : problem.facts.warnings) warnings.append(toText(warning));
  nb::dict facts;
  facts["warnings"] = warnings;
  facts["name"] = toText(structure.name);
  facts["maximize"] = structure.maximize;
  facts["x0"] = toArray(structure.start);
  facts["lower"] = toArray(structure.lower);
  facts["upper"] = toArray(structure.upper);
  facts["constraint_lower"] = toArray(structure.constraintLower);
  facts["constraint_upper"] = toArray(structure.constraintUpper);
  facts["variable_names"] = variables;
  facts["constraint_names"] = constraints;
  return facts;
}

nb::tuple modelValues(LoadedModel& model, const Numbers& x) {
  const Structure& structure = model.problem->structure();
  requireSize(x, structure.variables(), "x", "variable");
  Vector constraints(structure.constraints());
  const double objective = model.use([&](Problem& problem) { return problem.values(view(x), constraints); });
  return nb::make_tuple(objective, toArray(constraints));
}

nb::tuple modelGradients(LoadedModel& model, const Numbers& x) {
  const Structure& structure = model.problem->structure();
  requireSize(x, structure.variables(), "x", "variable");
  Vector gradient(structure.variables());
  Vector jacobian(structure.jacobian.size());
  model.use([&](Problem& problem) { problem.gradients(view(x), gradient, jacobian); });
  return nb::make_tuple(toArray(gradient), toArray(jacobian));
}

const std::vector<Entry>& hessianPatternOf(LoadedModel& model) {
  const std::vector<Entry>* pattern = model.use([](Problem& problem) { return problem.hessianPattern(); });
  if (pattern == nullptr) throw InputError(model.location + " has no second derivatives");
  return *pattern;
}

nb::object modelHessian(LoadedModel& model, const Numbers& x, double objectiveWeight, const Numbers& weights) {
  const Structure& structure = model.problem->structure();
  requireSize(x, structure.variables(), "x", "variable");
  requireSize(weights, structure.constraints(), "weights", "constraint");
  Vector values(hessianPatternOf(model).size());
  model.use([&](Problem& problem) { problem.hessian(view(x), objectiveWeight, view(weights), values); });
  return toArray(values);
}

/// Of all that decides a run on it. Its files would not do: they may have changed since, or be gone.
std::string fingerprintOfModel(LoadedModel& model, nb::handle scratchFile) {
  const std::string path = toPath(scratchFile);
  return model.use([&](CompiledProblem& problem) {
    const NlOrder order = problem.writeNl(path);
    Hash hash;
    hash.add(readFile(path)).add(problem.lifting() != nullptr ? "lifted" : "");
    for (const int place : order.variables) hash.add(place);
    for (const int place : order.constraints) hash.add(place);
    return toHex(hash.value());
  });
}

}  // namespace

void requireSize(const Numbers& numbers, int size, const char* name, const char* item) {
  if (numbers.size() == static_cast<std::size_t>(size)) return;
  throw InputError(std::string(name) + " has the shape (" + std::to_string(numbers.size()) + ",), but must have (" +
                   std::to_string(size) + ",): one value for each " + item);
}

void bindModels(nb::module_& module) {
  nb::class_<LoadedModel>(module, "Model")
      .def("__init__", loadModel)
      .def("describe", describeModel)
      .def("fingerprint", fingerprintOfModel)
      .def("values", modelValues)
      .def("gradients", modelGradients)
      .def("hessian", modelHessian)
      .def("jacobian_pattern", [](LoadedModel& model) { return patternArrays(model.problem->structure().jacobian); })
      .def("hessian_pattern", [](LoadedModel& model) { return patternArrays(hessianPatternOf(model)); });
}

}  // namespace ntrai::python
