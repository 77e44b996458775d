#include "ntrai/solve.hpp"

#include <chrono>

#include "framework/model/lifting.hpp"
#include "framework/solver/catalog.hpp"
#include "framework/solver/loop.hpp"
#include "framework/solver/memory_limit.hpp"
#include "framework/solver/verifier.hpp"
#include "ntrai/error.hpp"

namespace ntrai {
namespace {

/// After a restart. The later result stands, unless the earlier found the problem infeasible and the later nothing
/// better. That finding then holds if both end at about the same violation, or if time ran out before they could.
Result combine(Result earlier, Result later, bool wasFeasible) {
  constexpr double kFarApart = 2;  // more than the two runs' scalings can explain
  const bool unsolved = later.status == Status::kStalled || later.status == Status::kIterationLimit ||
                        later.status == Status::kTimeLimit || later.status == Status::kInfeasible;
  bool keep = later.status == Status::kEvaluationError;
  if (earlier.status == Status::kInfeasible && unsolved && !wasFeasible) {
    const bool lower = kFarApart * later.violation < earlier.violation;
    const bool higher = later.violation > kFarApart * earlier.violation && later.status != Status::kTimeLimit;
    keep = !lower;
    if (Result& better = keep ? earlier : later; (lower || higher) && better.status == Status::kInfeasible) {
      better.status = Status::kStalled;
      better.reason =
          "the violation is stationary here, but a second run ended at another, so the problem may yet be feasible: "
          "try another start";
    }
  }
  Result& kept = keep ? earlier : later;
  const Result& other = keep ? later : earlier;
  for (long Result::*count :
       {&Result::iterations, &Result::evaluations, &Result::factorizations, &Result::gradients, &Result::hessians}) {
    kept.*count += other.*count;
  }
  return std::move(kept);
}

}  // namespace

Result solve(Problem& problem, const Settings& settings, const Observer& observer) {
  return solve(problem, settings, observer, {});
}

Result solve(Problem& problem, const Settings& settings, const Observer& observer, const Observer& onRejection) {
  // By reference, since an observer may keep count in itself.
  const auto lend = [](const Observer& own) { return own ? Observer(std::cref(own)) : Observer(); };
  return orMemoryLimit([&] { return solveWatched(problem, settings, {lend(observer), lend(onRejection)}); });
}

Result solveWatched(Problem& problem, const Settings& settings, const Watchers& watchers) {
  constexpr int kMostRestarts = 100;  // a restart need take no step, so max_iterations would not end them
  if (const auto conflict = settings.conflict()) throw InputError(*conflict);
  if (const auto reason = defect(problem)) return {Status::kInvalidModel, *reason};
  if (const Lifting* lifting = liftingOf(problem)) {
    return lifting->restore(solveWatched(lifting->problem(), settings, lifting->watch(watchers)),
                            settings.parameters("")[kTolerance]);
  }
  RunContext context{settings, watchers};
  Result result;
  for (bool again = true; again && context.restarts <= kMostRestarts; ++context.restarts) {
    Loop loop(problem, context);
    Result found = loop.run();
    result =
        context.restarts == 0 ? std::move(found) : combine(std::move(result), std::move(found), loop.wasFeasible());
    context.wasFeasible = loop.wasFeasible();
    context.iterations = result.iterations;
    context.evaluations = result.evaluations;
    again = loop.restarts();
  }
  result.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - context.began).count();
  const std::optional<std::string> breach =
      result.status == Status::kCrashed ? std::optional(result.reason) : std::nullopt;
  verify(problem, settings.parameters("")[kTolerance], result);
  if (breach) {  // which must not go unnoticed, even at a solution
    result.status = Status::kCrashed;
    result.reason = *breach;
  }
  return result;
}

}  // namespace ntrai
