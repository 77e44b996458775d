#include "ntrai/solve.hpp"

#include <chrono>

#include "framework/model/cusp.hpp"
#include "framework/model/lifting.hpp"
#include "framework/solver/catalog.hpp"
#include "framework/solver/defects.hpp"
#include "framework/solver/loop.hpp"
#include "framework/solver/memory_limit.hpp"
#include "framework/solver/verifier.hpp"
#include "ntrai/error.hpp"

namespace ntrai {
namespace {

void addCounts(const Result& other, Result& sum) {
  for (long Result::*count :
       {&Result::iterations, &Result::evaluations, &Result::factorizations, &Result::gradients, &Result::hessians}) {
    sum.*count += other.*count;
  }
}

/// After a restart. The later result stands, unless the earlier found the problem infeasible and the later nothing
/// better. That finding then holds if both end at about the same violation, or if time ran out before they could.
Result combine(Result earlier, Result later, bool wasFeasible) {
  constexpr double kFarApart = 2;  // more than the two runs' scalings can explain
  const bool unsolved = later.status == Status::kStalled || later.status == Status::kIterationLimit ||
                        later.status == Status::kTimeLimit || later.status == Status::kInfeasible ||
                        later.status == Status::kEvaluationLimit;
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
  addCounts(keep ? later : earlier, kept);
  return std::move(kept);
}

/// Runs the loop, and again for as long as a strategy asks for a restart. Adds its counts to the context's.
Result runLoops(Problem& problem, RunContext& context) {
  constexpr int kMostRestarts = 100;  // a restart need take no step, so max_iterations would not end them
  Result result;
  context.restarts = 0;
  for (bool again = true; again && context.restarts <= kMostRestarts; ++context.restarts) {
    Loop loop(problem, context);
    Result found = loop.run();
    context.resumed = true;
    context.wasFeasible = loop.wasFeasible();
    context.iterations += found.iterations;
    context.evaluations += found.evaluations;
    result =
        context.restarts == 0 ? std::move(found) : combine(std::move(result), std::move(found), loop.wasFeasible());
    again = loop.restarts();
  }
  result.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - context.began).count();
  verify(problem, context.settings.parameters("")[kTolerance], result);
  return result;
}

/// A kink's variable can come to rest above the kink's value, where f is flat in it. The point then solves the lifted
/// problem but not the user's, so the run goes on from it with that variable put back.
Result runLifted(const Lifting& lifting, In start, const Settings& settings, const Watchers& watchers) {
  constexpr int kMostRounds = 5;
  const Watchers shortened = lifting.watch(watchers);
  Vector from = lifting.extend(start);
  RunContext context{settings, shortened};
  if (lifting.hasPairs()) {
    return lifting.solveInStages(start, settings.parameters("")[kTolerance], [&](Problem& stage, const Vector& x) {
      context.start = x;
      context.wasFeasible = false;
      return runLoops(stage, context);
    });
  }
  Result result;
  for (int round = 0; round < kMostRounds; ++round) {
    context.start = from;
    Result found = runLoops(lifting.problem(), context);
    addCounts(result, found);
    const bool claimed = found.status == Status::kOptimal;
    result = lifting.restore(std::move(found), settings.parameters("")[kTolerance]);
    if (!claimed || result.status == Status::kOptimal) break;
    from = lifting.extend(result.x);
  }
  return result;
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

Result solveWatched(Problem& problem, const Settings& settings, const Watchers& watchers, In start) {
  if (const auto conflict = settings.conflict()) throw InputError(*conflict);
  if (const auto reason = defect(problem, start)) return {Status::kInvalidModel, *reason};
  if (start.empty()) start = problem.structure().start;
  const auto runFrom = [&](In from) {
    if (const Lifting* lifting = liftingOf(problem)) return runLifted(*lifting, from, settings, watchers);
    RunContext context{settings, watchers, from};
    return runLoops(problem, context);
  };
  Result result = runFrom(start);
  const auto beside = result.status == Status::kEvaluationError ? startBesideCusp(problem, start) : std::nullopt;
  if (!beside) return result;
  Result second = runFrom(*beside);
  addCounts(result, second);
  return second;
}

}  // namespace ntrai
