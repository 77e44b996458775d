#include "experiments/peers/ipopt_library.hpp"

#include <algorithm>
#include <cerrno>
#include <cmath>

#include "experiments/peers/installation.hpp"
#include "experiments/peers/ipopt_family.hpp"
#include "experiments/peers/peer_library.hpp"
#include "experiments/peers/peer_mumps.hpp"
#include "experiments/peers/peer_output.hpp"
#include "framework/text/number.hpp"
#include "ntrai/error.hpp"

namespace ntrai {
namespace {

struct IpoptSolving {
  Callbacks& callbacks;
  long iterations = 0;
};

// Ipopt's Bool was int before 3.14, and is bool since. Both sides read 0 and 1 rightly if we return int and take bool.

Callbacks& callbacksOf(void* solving) { return static_cast<IpoptSolving*>(solving)->callbacks; }

bool copyPattern(const Coordinates& pattern, int* rows, int* columns) {
  std::ranges::copy(pattern.rows, rows);
  std::ranges::copy(pattern.columns, columns);
  return true;
}

int ipoptObjective(int /*n*/, const double* x, bool /*isNew*/, double* value, void* solving) {
  return static_cast<int>(callbacksOf(solving).objective(x, value));
}

int ipoptGradient(int /*n*/, const double* x, bool /*isNew*/, double* values, void* solving) {
  return static_cast<int>(callbacksOf(solving).gradient(x, values));
}

int ipoptConstraints(int /*n*/, const double* x, bool /*isNew*/, int /*m*/, double* values, void* solving) {
  return static_cast<int>(callbacksOf(solving).constraints(x, values));
}

int ipoptJacobian(int /*n*/, const double* x, bool /*isNew*/, int /*m*/, int /*size*/, int* rows, int* columns,
                  double* values, void* solving) {
  Callbacks& callbacks = callbacksOf(solving);
  return static_cast<int>(values == nullptr ? copyPattern(callbacks.jacobianPattern, rows, columns)
                                            : callbacks.jacobian(x, values));
}

int ipoptHessian(int /*n*/, const double* x, bool /*isNew*/, double weight, int /*m*/, const double* lambda,
                 bool /*isNewLambda*/, int /*size*/, int* rows, int* columns, double* values, void* solving) {
  Callbacks& callbacks = callbacksOf(solving);
  return static_cast<int>(values == nullptr ? copyPattern(callbacks.hessianPattern, rows, columns)
                                            : callbacks.hessian(x, weight, lambda, values));
}

int ipoptGoesOn(int /*mode*/, int iteration, double /*objective*/, double /*primal*/, double /*dual*/, double /*mu*/,
                double /*step*/, double /*shift*/, double /*dualAlpha*/, double /*primalAlpha*/, int /*trials*/,
                void* data) {
  auto& solving = *static_cast<IpoptSolving*>(data);
  solving.iterations = iteration;
  return static_cast<int>(!solving.callbacks.mustStop());
}

PeerLibrary openIpopt() {
#ifdef NTRAI_WITHOUT_IPOPT
  throw InputError("this build of ntrai has no Ipopt: build it again with NTRAI_WITH_IPOPT on");
#else
  std::optional<PeerLibrary> library = PeerLibrary::open("casadi/libipopt.so.3", {"libipopt.so.3", "libipopt.so.1"});
  if (!library) throw InputError(std::string("Ipopt is not installed: ") + kHowToGetPeers);
  const Imports imports(library->function<void>("IpoptSolve"));
  PeerOutput::prepare(imports);
  PeerMumps::prepare<0>(imports);
  return *library;
#endif
}

struct IpoptFunctions {
  template <class Value>
  using Setter = bool(void*, const char*, Value);
  using Create = void*(int n, const double* lower, const double* upper, int m, const double* low, const double* high,
                       int jacobianSize, int hessianSize, int firstIndex, decltype(ipoptObjective)*,
                       decltype(ipoptConstraints)*, decltype(ipoptGradient)*, decltype(ipoptJacobian)*,
                       decltype(ipoptHessian)*);
  using Solve = int(void*, double* x, double* c, double* f, double* lambda, double* lowerZ, double* upperZ, void* data);
  using Watch = bool(void*, decltype(ipoptGoesOn)*);

  PeerLibrary library = openIpopt();
  Create* create = library.function<Create>("CreateIpoptProblem");
  void (*destroy)(void*) = library.function<void(void*)>("FreeIpoptProblem");
  Setter<const char*>* setWord = library.function<Setter<const char*>>("AddIpoptStrOption");
  Setter<double>* setReal = library.function<Setter<double>>("AddIpoptNumOption");
  Setter<int>* setInteger = library.function<Setter<int>>("AddIpoptIntOption");
  Watch* watch = library.function<Watch>("SetIntermediateCallback");
  Solve* solve = library.function<Solve>("IpoptSolve");
};

const IpoptFunctions& ipopt() {
  static const IpoptFunctions kFunctions;
  return kFunctions;
}

}  // namespace

IpoptRun::IpoptRun(Problem& problem, bool withHessian, const PeerLimits& limits)
    : structure_(problem.structure()), callbacks_(problem, withHessian, limits), handle_(nullptr, ipopt().destroy) {
  const Structure& s = structure_;
  const bool constrained = s.constraints() > 0;  // without constraints, it insists on null
  handle_.reset(ipopt().create(s.variables(), s.lower.data(), s.upper.data(), s.constraints(),
                               constrained ? s.constraintLower.data() : nullptr,
                               constrained ? s.constraintUpper.data() : nullptr, callbacks_.jacobianPattern.size(),
                               callbacks_.hessianPattern.size(), 0, ipoptObjective, ipoptConstraints, ipoptGradient,
                               ipoptJacobian, ipoptHessian));
  if (!handle_) throw InputError("Ipopt refuses the sizes of " + s.name);
  ipopt().watch(handle_.get(), ipoptGoesOn);
  setWord("option_file_name", "");
}

bool IpoptRun::setWord(const std::string& name, const std::string& value) {
  return ipopt().setWord(handle_.get(), name.c_str(), value.c_str());
}

bool IpoptRun::setNumber(const std::string& name, const std::string& value) {
  const std::optional<double> number = parseNumber(value);
  if (!number) return false;
  if (ipopt().setReal(handle_.get(), name.c_str(), *number)) return true;
  return *number == std::floor(*number) && std::abs(*number) <= std::numeric_limits<int>::max() &&
         ipopt().setInteger(handle_.get(), name.c_str(), static_cast<int>(*number));
}

Result IpoptRun::solve() {
  Result result{.x = structure_.start, .y = callbacks_.startMultipliers()};
  Vector lowerZ(result.x.size(), 1);
  Vector upperZ = lowerZ;
  constexpr double kUntouched = std::numeric_limits<double>::max();
  double objective = kUntouched;
  // Scotch, with which Debian's MUMPS may order a matrix, has a random state that would carry over from the run before.
  ipopt().library.callIfPresent("SCOTCH_randomReset");
  const ScopedThreads oneThread = ipopt().library.oneThread();
  const std::function<bool()> mustStop = [this] { return callbacks_.mustStop(); };
  const PeerMumps mumps(mustStop);
  errno = 0;
  IpoptSolving solving{callbacks_};
  callbacks_.startClock();
  const int code = ipopt().solve(handle_.get(), result.x.data(), nullptr, &objective, result.y.data(), lowerZ.data(),
                                 upperZ.data(), &solving);
  callbacks_.stopClock();
  // MUMPS's failure to allocate reaches Ipopt as a failure to compute a step.
  const IpoptEnding ending = ipoptEnding(errno == ENOMEM && code < 0 ? kIpoptOutOfMemory : code);
  if (objective == kUntouched) result.x = result.y = {};
  result.status = ending.status;
  result.reason = "Ipopt: " + std::string(ending.words);
  result.iterations = solving.iterations;
  result.factorizations = mumps.factorizations() == 0 && result.iterations > 0 ? kNotReported : mumps.factorizations();
  callbacks_.finish("Ipopt", result);
  return result;
}

}  // namespace ntrai
