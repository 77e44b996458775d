#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>

#include "experiments/plan/plan.hpp"
#include "experiments/plugins/callback_problem.hpp"
#include "experiments/plugins/own_problems.hpp"
#include "experiments/python/function_problem.hpp"
#include "experiments/python/loaded_model.hpp"

namespace ntrai::python {
namespace {

/// A FunctionProblem for a library that does not hold the GIL. Make it with the GIL held.
class GuardedFunctions final : public Problem {
 public:
  explicit GuardedFunctions(nb::object functions) : functions_(std::move(functions)), problem_(functions_) {}
  GuardedFunctions(const GuardedFunctions&) = delete;
  GuardedFunctions& operator=(const GuardedFunctions&) = delete;

  ~GuardedFunctions() override {
    const InPython inPython;
    try {
      if (Py_IsInitialized() != 0) flushOutput();
    } catch (nb::python_error& error) {
      postpone(error);
    }
    problem_.reset();
    functions_.reset();
  }

  [[nodiscard]] const Structure& structure() const override { return problem_->structure(); }
  [[nodiscard]] std::string variableName(int j) const override { return problem_->variableName(j); }

  double values(In x, Out constraints) override {
    return call([&] { return problem_->values(x, constraints); });
  }
  void gradients(In x, Out gradient, Out jacobian) override {
    call([&] { problem_->gradients(x, gradient, jacobian); });
  }
  const std::vector<Entry>* hessianPattern() override {
    return call([&] { return problem_->hessianPattern(); });
  }
  void hessian(In x, double objectiveWeight, In weights, Out values) override {
    call([&] { problem_->hessian(x, objectiveWeight, weights, values); });
  }
  bool hasHessianProducts() override {
    return call([&] { return problem_->hasHessianProducts(); });
  }
  void hessianProduct(In x, double objectiveWeight, In weights, In v, Out product) override {
    call([&] { problem_->hessianProduct(x, objectiveWeight, weights, v, product); });
  }
  [[nodiscard]] std::string constraintName(int i) const override {
    const InPython inPython;
    return problem_->constraintName(i);
  }

 private:
  template <class Function>
  std::invoke_result_t<Function> call(const Function& function) {
    const InPython inPython;
    try {
      return function();
    } catch (const nb::python_error& error) {
      if (!error.matches(nb::module_::import_("ntrai._layout").attr("PatternGrew"))) throw;
    }
    problem_.emplace(functions_);
    throw PatternGrew();
  }

  nb::object functions_;
  std::optional<FunctionProblem> problem_;
};

std::shared_ptr<Problem> makeProblem(const std::string& name, const ProblemParameters& parameters) {
  const InPython inPython;
  try {
    nb::object made = nb::module_::import_("ntrai._own_problems").attr("make")(name, parameters);
    if (!nb::isinstance<LoadedModel>(made)) return std::make_shared<GuardedFunctions>(std::move(made));
    const auto& model = nb::cast<const LoadedModel&>(made);
    return {model.problem.get(), Loan{model.problem, model.mutex}};
  } catch (const nb::python_error& error) {
    if (error.matches(PyExc_MemoryError)) throw std::bad_alloc();
    if (!error.matches(PyExc_Exception)) throw;
    throw InputError(explainError(error));
  }
}

void addProblem(const nb::str& name, const nb::str& help, ProblemParameters parameters, std::optional<double> optimum,
                const std::string& fingerprint) {
  // It holds nothing of Python's, since the registry outlives the interpreter.
  const auto make = [own = toUtf8(name)](const ProblemParameters& values) { return makeProblem(own, values); };
  const std::optional<std::string> refusal = addOwnProblem({toUtf8(name), toUtf8(help), make, std::move(parameters),
                                                            optimum, std::string(kPythonFingerprint) + fingerprint});
  if (refusal) throw InputError(*refusal);
}

}  // namespace

void bindOwnProblems(nb::module_& module) {
  module.def("add_problem", addProblem, nb::arg(), nb::arg(), nb::arg(), nb::arg().none(), nb::arg());
}

}  // namespace ntrai::python
