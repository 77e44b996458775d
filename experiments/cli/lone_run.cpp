#include "experiments/cli/lone_run.hpp"

#include <unistd.h>

#include <optional>

#include "experiments/peers/scoped.hpp"
#include "experiments/plugins/callback_problem.hpp"
#include "experiments/system/log.hpp"
#include "framework/model/lifting.hpp"
#include "framework/solver/memory_limit.hpp"
#include "ntrai/error.hpp"

namespace ntrai {

void compileHessian(CompiledProblem& problem, const Method& method, const std::string& location) try {
  const Lifting* lifting = liftingOf(problem);
  if (usesHessian(method)) (lifting != nullptr ? lifting->problem() : problem).hessianPattern();
} catch (const InputError& error) {
  throw InputError(location + ": " + error.what());
} catch (const std::bad_alloc&) {
  throw InputError(location +
                   ": this model's Hessian does not fit in the memory that is available: make it smaller or "
                   "sparser, or set hessian = lbfgs");
}

Result executeAlone(CompiledProblem& problem, const Method& method, const StartChoice& start, const Watchers& watchers,
                    const Conditions& conditions) {
  std::optional<ScopedOutput> aside;  // for what a peer's Fortran may write
  if (const Peer* peer = std::get_if<Peer>(&method)) {
    const std::string warning = outdatedPeerWarning(peer->name, peerBuild(peer->name, {}).version);
    if (!warning.empty()) logWarning(warning);
    aside.emplace(STDERR_FILENO);
  }
  const auto run = [&](const Watchers& watching) { return execute(problem, method, start, watching, conditions); };
  return orMemoryLimit([&] { return runAfresh(problem, watchers, run); });
}

}  // namespace ntrai
