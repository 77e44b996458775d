#include <nanobind/stl/map.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

#include "experiments/plan/distortions.hpp"
#include "experiments/plugins/callback_problem.hpp"
#include "experiments/python/function_problem.hpp"
#include "experiments/python/loaded_model.hpp"
#include "experiments/records/outcome.hpp"
#include "experiments/runner/execute.hpp"
#include "experiments/runner/traced_points.hpp"
#include "framework/linalg/checkpoint.hpp"
#include "framework/solver/memory_limit.hpp"

namespace ntrai::python {
namespace {

/// Checked once, and kept by Python for each solve with the same keys.
struct ResolvedMethod {
  /// The keys are KEY=VALUE.
  explicit ResolvedMethod(const std::vector<std::string>& keys)
      : entries(resolveAlone({}, assignmentsOf(keys, false)).entries),
        method(MethodResolver().method(entries)),
        distortion(readDistortion(assignmentsOf(keys, true), entries)) {}

  /// Those of the distortion, or else the others.
  static Assignments assignmentsOf(const std::vector<std::string>& keys, bool ofDistortion) {
    Assignments assignments;
    for (const std::string& text : keys) {
      Assignment key = parseAssignment(text, "option");
      if (key.key.starts_with(kDistortPrefix) != ofDistortion) continue;
      if (ofDistortion) key.key.erase(0, kDistortPrefix.size());
      assignments.push_back(std::move(key));
    }
    return assignments;
  }

  Entries entries;
  Method method;
  Distortion distortion;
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
nb::tuple conclude(const Result& result, const std::vector<Progress>* steps, bool withRejected = false) {
  // A peer may not tell its counts.
  const auto known = [](long count) { return count < 0 ? std::nullopt : std::optional(count); };
  return nb::make_tuple(toText(name(result.status)), toText(result.reason), toArray(result.x), toArray(result.y),
                        toArray(result.z), result.objective, result.violation, result.optimality,
                        known(result.iterations), known(result.evaluations), known(result.gradients),
                        known(result.hessians), known(result.factorizations), result.seconds,
                        steps != nullptr ? nb::object(toText(traceCsv(*steps, withRejected))) : nb::none());
}

/// `callback` hears of each accepted step, and returns whether to go on.
nb::tuple solveModel(LoadedModel& model, const ResolvedMethod& resolved, const std::optional<Numbers>& start,
                     bool traced, bool withRejected, bool withPoints, nb::handle callback) {
  const bool called = !callback.is_none();
  if ((traced || called) && !std::holds_alternative<Settings>(resolved.method)) {
    throw InputError("a peer's iterations cannot be traced");
  }
  if (start) requireSize(*start, model.problem->structure().variables(), "x0", "variable");
  const RegistryReader reader;
  std::vector<Progress> steps;
  const Result result = model.use([&](CompiledProblem& problem) {
    const Observer record = withPoints ? recordWithPoints(steps, problem) : recordInto(steps);
    const Observer watch = [&](const Progress& step) {
      if (traced) record(step);
      if (!called) return true;
      const InPython inPython;
      return nb::cast<bool>(callback(step.iteration, step.evaluations, toArray(step.x), step.objective, step.violation,
                                     step.optimality, step.radius, step.penalty));
    };
    const Watchers watchers{traced || called ? watch : Observer(), withRejected ? record : Observer(), SignalCheck()};
    const Conditions conditions{resolved.distortion};
    return orMemoryLimit([&] {
      return runAfresh(problem, watchers, [&](const Watchers& watching) {
        if (!start) return execute(problem, resolved.method, StartChoice(), watching, conditions);
        return executeAt(problem, resolved.method, Vector(start->data(), start->data() + start->size()), watching,
                         conditions);
      });
    });
  });
  if (result.status == Status::kInvalidModel) throw InputError(model.location + ": " + result.reason);
  return conclude(result, traced ? &steps : nullptr, withRejected);
}

/// `callback` hears of each accepted step, and returns whether to go on.
nb::tuple solveFunctions(nb::handle functions, const ResolvedMethod& resolved, bool traced, nb::handle callback) {
  const auto* settings = std::get_if<Settings>(&resolved.method);
  if (settings == nullptr) throw InputError("a peer cannot call Python functions: write a model, and use ntrai.solve");
  if (resolved.distortion.any()) throw InputError("ntrai.minimize takes no distortion: use ntrai.solve, or a study");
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
  module.def("solve_model", solveModel, nb::arg(), nb::arg(), nb::arg().none(), nb::arg(), nb::arg(), nb::arg(),
             nb::arg().none());
  module.def("solve_functions", solveFunctions, nb::arg(), nb::arg(), nb::arg(), nb::arg().none());
}

}  // namespace ntrai::python
