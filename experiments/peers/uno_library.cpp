#include "experiments/peers/uno_library.hpp"

#include <array>
#include <cstdio>
#include <new>

#include "experiments/peers/callbacks.hpp"
#include "experiments/peers/installation.hpp"
#include "experiments/peers/peer_library.hpp"
#include "experiments/peers/peer_mumps.hpp"
#include "experiments/peers/peer_output.hpp"
#include "framework/text/number.hpp"
#include "ntrai/error.hpp"

namespace ntrai {
namespace {

// Each returns 0 for success.

/// Uno looks at its clock only between iterations, but soon gives up on a function that is undefined everywhere.
int unoObjective(int /*n*/, const double* x, double* value, void* callbacks) {
  if (static_cast<Callbacks*>(callbacks)->mustStop()) return 1;
  return static_cast<Callbacks*>(callbacks)->objective(x, value) ? 0 : 1;
}

int unoGradient(int /*n*/, const double* x, double* values, void* callbacks) {
  return static_cast<Callbacks*>(callbacks)->gradient(x, values) ? 0 : 1;
}

int unoConstraints(int /*n*/, int /*m*/, const double* x, double* values, void* callbacks) {
  return static_cast<Callbacks*>(callbacks)->constraints(x, values) ? 0 : 1;
}

int unoJacobian(int /*n*/, int /*size*/, const double* x, double* values, void* callbacks) {
  return static_cast<Callbacks*>(callbacks)->jacobian(x, values) ? 0 : 1;
}

int unoHessian(int /*n*/, int /*m*/, int /*size*/, const double* x, double weight, const double* lambda, double* values,
               void* callbacks) {
  return static_cast<Callbacks*>(callbacks)->hessian(x, weight, lambda, values) ? 0 : 1;
}

int unoPrints(const char* text, int length, void* /*data*/) {
  return static_cast<int>(std::fwrite(text, 1, static_cast<std::size_t>(length), PeerOutput::stream()));
}

PeerLibrary openUno() {
  std::optional<PeerLibrary> library = PeerLibrary::open("casadi/libuno.so", {});
  if (!library) throw InputError(std::string("Uno is not installed: ") + kHowToGetPeers);
  const Imports imports(library->function<void>("uno_optimize"));
  PeerOutput::prepare(imports);
  PeerMumps::prepare<1>(imports);
  return *library;
}

const PeerLibrary& unoLibrary() {
  static const PeerLibrary kLibrary = openUno();
  return kLibrary;
}

/// Calls a function of Uno's, which has the types of these arguments.
template <class Returned = bool, class... Arguments>
Returned callUno(const char* name, Arguments... arguments) {
  return unoLibrary().function<Returned(Arguments...)>(name)(arguments...);
}

std::unique_ptr<void, void (*)(void*)> makeUnoModel(const Structure& s, Callbacks& callbacks, bool withHessian) {
  constexpr int kMinimize = 1;
  constexpr int kPlusLambda = 1;
  std::unique_ptr<void, void (*)(void*)> owned(
      callUno<void*>("uno_create_model", "NLP", s.variables(), s.lower.data(), s.upper.data(), 0),
      [](void* model) { callUno<void>("uno_destroy_model", model); });
  void* const model = owned.get();
  const Coordinates& jacobian = callbacks.jacobianPattern;
  const Coordinates& hessian = callbacks.hessianPattern;
  const bool taken =
      model != nullptr && callUno("uno_set_user_data", model, static_cast<void*>(&callbacks)) &&
      callUno("uno_set_objective", model, kMinimize, unoObjective, unoGradient) &&
      (s.constraints() == 0 || callUno("uno_set_constraints", model, s.constraints(), unoConstraints,
                                       s.constraintLower.data(), s.constraintUpper.data(), jacobian.size(),
                                       jacobian.rows.data(), jacobian.columns.data(), unoJacobian)) &&
      (!withHessian || callUno("uno_set_lagrangian_hessian", model, hessian.size(), 'L', hessian.rows.data(),
                               hessian.columns.data(), unoHessian)) &&
      callUno("uno_set_lagrangian_sign_convention", model, kPlusLambda) &&
      callUno("uno_set_initial_primal_iterate", model, s.start.data()) &&
      (s.constraints() == 0 || callUno("uno_set_initial_dual_iterate", model, callbacks.startMultipliers().data()));
  if (!taken) throw std::runtime_error("it does not take the model");
  return owned;
}

struct UnoEnding {
  Status status;
  const char* words;
};

/// Uno tells why it stopped, and for a regular stop what kind of point it has.
UnoEnding unoEnding(int stop, int point) {
  static constexpr auto kStops =
      std::to_array<UnoEnding>({{Status::kIterationLimit, "the iteration limit was reached"},
                                {Status::kTimeLimit, "the time limit was reached"},
                                {Status::kEvaluationError, "it could not start, or a function is not finite"},
                                {Status::kStalled, "its algorithm failed"},
                                {Status::kTimeLimit, "the time limit was reached"}});
  static constexpr auto kPoints =
      std::to_array<UnoEnding>({{Status::kStalled, "the point is not optimal"},
                                {Status::kOptimal, "feasible KKT point found"},
                                {Status::kOptimal, "feasible Fritz John point found"},
                                {Status::kInfeasible, "converged to a point of local infeasibility"},
                                {Status::kStalled, "the step became too small"},
                                {Status::kStalled, "the step became too small at an infeasible point"},
                                {Status::kUnbounded, "the objective is unbounded"}});
  return stop == 0 ? kPoints.at(point) : kStops.at(stop - 1);
}

}  // namespace

UnoRun::UnoRun(const PeerOptions& options)
    : solver_(callUno<void*>("uno_create_solver"), [](void* solver) { callUno<void>("uno_destroy_solver", solver); }) {
  // Not std::cout: a deeply bound library may see another than the one that the program has set up.
  [[maybe_unused]] static const bool kLogged = callUno("uno_set_logger_stream_callback", unoPrints, nullptr);
  const auto preset = options.find("preset");
  try {
    callUno("uno_set_solver_preset", solver_.get(), preset != options.end() ? preset->second.c_str() : "filtersqp");
  } catch (const std::runtime_error& error) {
    throw InputError(std::string("Uno: ") + error.what() + "; it has filtersqp, funnelsqp, filterslp and ipopt");
  }
  set("logger", "SILENT");
  for (const auto& [name, value] : options) {
    if (name != "preset") set(name, value);
  }
}

std::string UnoRun::version() {
  int major = 0;
  int minor = 0;
  int patch = 0;
  callUno<void>("uno_get_version", &major, &minor, &patch);
  return std::to_string(major) + "." + std::to_string(minor) + "." + std::to_string(patch);
}

UnoRun::OptionType UnoRun::optionType(const std::string& name) const {
  return static_cast<OptionType>(callUno<int>("uno_get_solver_option_type", solver_.get(), name.c_str()));
}

std::string UnoRun::word(const std::string& name) const {
  return callUno<const char*>("uno_get_solver_string_option", solver_.get(), name.c_str());
}

void UnoRun::set(const std::string& name, const std::string& value) {
  const OptionType type = optionType(name);
  if (type == OptionType::kInteger) {
    callUno("uno_set_solver_integer_option", solver_.get(), name.c_str(), static_cast<int>(requireNumber(value)));
  } else if (type == OptionType::kReal) {
    callUno("uno_set_solver_double_option", solver_.get(), name.c_str(), requireNumber(value));
  } else if (type == OptionType::kFlag) {
    callUno("uno_set_solver_bool_option", solver_.get(), name.c_str(), value == "yes");
  } else {
    callUno("uno_set_solver_string_option", solver_.get(), name.c_str(), value.c_str());
  }
}

Result UnoRun::solve(Problem& problem, const PeerLimits& limits) {
  const bool withHessian = word("hessian_model") == "exact" && problem.hessianPattern() != nullptr;
  Callbacks callbacks(problem, withHessian, limits);
  Result result{.iterations = kNotReported, .factorizations = kNotReported};
  const ScopedThreads oneThread = unoLibrary().oneThread();
  const std::function<bool()> mustStop = [&] { return callbacks.mustStop(); };
  const PeerMumps mumps(mustStop);
  void* const solver = solver_.get();
  try {
    const auto model = makeUnoModel(problem.structure(), callbacks, withHessian);
    callbacks.startClock();
    callUno<void>("uno_optimize", solver, model.get());
    callbacks.stopClock();
    const UnoEnding ending =
        unoEnding(callUno<int>("uno_get_optimization_status", solver), callUno<int>("uno_get_solution_status", solver));
    result.status = ending.status;
    result.reason = std::string("Uno: ") + ending.words;
    result.iterations = callUno<int>("uno_get_number_iterations", solver);
    // One at a time, because its own vectors are longer than the model's, by its slacks.
    for (int j = 0; j < problem.structure().variables(); ++j) {
      result.x.push_back(callUno<double>("uno_get_primal_solution_component", solver, j));
    }
    for (int i = 0; i < problem.structure().constraints(); ++i) {
      result.y.push_back(callUno<double>("uno_get_constraint_dual_solution_component", solver, i));
    }
  } catch (const std::exception& error) {
    result.x = result.y = {};
    result.status = dynamic_cast<const std::bad_alloc*>(&error) != nullptr ? Status::kMemoryLimit : Status::kCrashed;
    result.reason = std::string("Uno: ") + error.what();
  } catch (const OutOfTime&) {
    result.x = result.y = {};
  }
  callbacks.finish("Uno", result);
  return result;
}

}  // namespace ntrai
