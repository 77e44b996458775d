#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "experiments/plugins/callback_problem.hpp"
#include "experiments/python/function_problem.hpp"
#include "experiments/python/loaded_model.hpp"
#include "experiments/records/outcome.hpp"
#include "experiments/runner/execute.hpp"
#include "framework/linalg/checkpoint.hpp"
#include "framework/solver/memory_limit.hpp"

namespace ntrai::python {
namespace {

/// Checked once, and kept by Python for each solve with the same keys.
struct ResolvedMethod {
  /// The keys are KEY=VALUE.
  explicit ResolvedMethod(const std::vector<std::string>& keys)
      : entries(resolveAlone({}, assignmentsOf(keys)).entries), method(MethodResolver().method(entries)) {}

  static Assignments assignmentsOf(const std::vector<std::string>& keys) {
    Assignments assignments;
    for (const std::string& text : keys) assignments.push_back(parseAssignment(text, "option"));
    return assignments;
  }

  Entries entries;
  Method method;
};

constexpr double kSecondsBetween = 0.05;  ///< two looks at Python's signals: to wait for the GIL may cost 5 ms

/// Lets Python handle Ctrl-C while the solver runs without the GIL.
class SignalCheck {
 public:
  void operator()(double seconds) {
    if (seconds < next_) return;
    const nb::gil_scoped_acquire acquired;
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
    // Only the main thread handles signals, so no other need wait for the GIL again.
    const nb::module_ threading = nb::module_::import_("threading");
    next_ =
        threading.attr("current_thread")().is(threading.attr("main_thread")()) ? seconds + kSecondsBetween : kInfinity;
  }

 private:
  double next_ = kSecondsBetween;
};

/// For a solver that keeps the GIL: lets other threads run, and Python handle Ctrl-C, within a long factorization too.
class SharedGil {
 public:
  void operator()(double seconds) {
    if (seconds < next_) return;
    next_ = seconds + kSecondsBetween;
    { const nb::gil_scoped_release released; }
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
  }

 private:
  double next_ = kSecondsBetween;
};

/// In the order of the fields of ntrai.Result, with the trace as CSV.
nb::tuple conclude(const Result& result, const std::vector<Progress>* steps) {
  // A peer may not tell its counts.
  const auto known = [](long count) { return count < 0 ? std::nullopt : std::optional(count); };
  return nb::make_tuple(toText(name(result.status)), toText(result.reason), toArray(result.x), toArray(result.y),
                        toArray(result.z), result.objective, result.violation, result.optimality,
                        known(result.iterations), known(result.evaluations), known(result.gradients),
                        known(result.hessians), known(result.factorizations), result.seconds,
                        steps != nullptr ? nb::object(toText(traceCsv(*steps))) : nb::none());
}

nb::tuple solveModel(LoadedModel& model, const ResolvedMethod& resolved, const std::optional<Numbers>& start,
                     bool traced) {
  if (traced && !std::holds_alternative<Settings>(resolved.method)) {
    throw InputError("a peer's iterations cannot be traced");
  }
  if (start) requireSize(*start, model.problem->structure().variables(), "x0", "variable");
  const RegistryReader reader;
  std::vector<Progress> steps;
  const Watchers watchers{.onStep = traced ? recordInto(steps) : Observer(), .onClock = SignalCheck()};
  const Result result = model.use([&](CompiledProblem& problem) {
    return orMemoryLimit([&] {
      return runAfresh(problem, watchers, [&](const Watchers& watching) {
        if (!start) return execute(problem, resolved.method, StartChoice(), watching);
        return executeAt(problem, resolved.method, Vector(start->data(), start->data() + start->size()), watching);
      });
    });
  });
  if (result.status == Status::kInvalidModel) throw InputError(model.location + ": " + result.reason);
  return conclude(result, traced ? &steps : nullptr);
}

/// `callback` hears of each accepted step, and returns whether to go on.
nb::tuple solveFunctions(nb::handle functions, const ResolvedMethod& resolved, bool traced, nb::handle callback) {
  const auto* settings = std::get_if<Settings>(&resolved.method);
  if (settings == nullptr) throw InputError("a peer cannot call Python functions: write a model, and use ntrai.solve");
  const RegistryReader reader;
  FunctionProblem problem(functions);
  std::vector<Progress> steps;
  const Observer record = recordInto(steps);
  const Observer observer = [&](const Progress& step) {
    if (traced) record(step);
    if (callback.is_none()) return true;
    return nb::cast<bool>(callback(step.iteration, toArray(step.x), step.objective, step.violation, step.optimality));
  };
  const auto onClock = [&problem, share = SharedGil()](double seconds) mutable {
    if (problem.late()) throw OutOfTime();
    share(seconds);
  };
  const Watchers watchers{.onStep = traced || !callback.is_none() ? observer : Observer(), .onClock = onClock};
  const Result result = orMemoryLimit([&] { return solveWatched(problem, *settings, watchers); });
  if (result.status == Status::kInvalidModel) throw InputError(result.reason);
  return conclude(result, traced ? &steps : nullptr);
}

}  // namespace

void bindSolving(nb::module_& module) {
  nb::class_<ResolvedMethod>(module, "Method")
      .def("__init__",
           [](ResolvedMethod* place, const std::vector<std::string>& keys) {
             // A peer's options wait for its turn, and the thread that has the turn may need the GIL.
             const RegistryReader reader;
             const InLibrary inLibrary;
             new (place) ResolvedMethod(keys);
           })
      .def_ro("settings", &ResolvedMethod::entries)
      .def_prop_ro("uses_hessian", [](const ResolvedMethod& resolved) { return usesHessian(resolved.method); });
  module.def("solve_model", solveModel, nb::arg(), nb::arg(), nb::arg().none(), nb::arg());
  module.def("solve_functions", solveFunctions, nb::arg(), nb::arg(), nb::arg(), nb::arg().none());
}

}  // namespace ntrai::python
