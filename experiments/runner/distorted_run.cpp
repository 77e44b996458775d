#include "experiments/runner/distorted_run.hpp"

#include <cmath>
#include <optional>

#include "experiments/distort/inexact_problem.hpp"
#include "experiments/distort/transformed_problem.hpp"
#include "experiments/records/hash.hpp"
#include "experiments/runner/execute.hpp"
#include "framework/solver/verifier.hpp"

namespace ntrai {
namespace {

/// How far the default method moves f on the clean problem; 1 if that is 0 or no number.
double measureDecrease(Problem& clean, const Watchers& watchers) {
  static const Settings kSettings = Settings::preset().set("max_iterations", 1000);
  Vector constraints(clean.structure().constraintLower.size());
  const double first = clean.values(startWithinBounds(clean.structure()), constraints);
  const double decrease = std::abs(first - solveWatched(clean, kSettings, {.onClock = watchers.onClock}).objective);
  return decrease > 0 && decrease < kInfinity ? decrease : 1;
}

double decreaseFor(Problem& clean, const Conditions& conditions, const Watchers& watchers) {
  const Distortion& distortion = conditions.distortion;
  if (distortion.noise == 0 || distortion.noiseScale != Distortion::Scale::kDecrease) return 1;
  if (conditions.decreases == nullptr) return measureDecrease(clean, watchers);
  if (!conditions.decreases->contains(conditions.start)) {
    conditions.decreases->emplace(conditions.start, measureDecrease(clean, watchers));
  }
  return conditions.decreases->at(conditions.start);
}

Observer onCleanProblem(const Observer& observer, Problem& clean, TransformedProblem* transformed) {
  if (!observer) return {};
  return [&observer, &clean, transformed](Progress step) {
    if (transformed != nullptr) step.x = transformed->innerPoint(step.x);
    if (!std::isnan(step.objective)) {
      Vector constraints(clean.structure().constraintLower.size());
      step.objective = clean.values(step.x, constraints);
      step.violation = largestRelativeViolation(clean.structure(), step.x, constraints);
    }
    return observer(step);
  };
}

}  // namespace

Result solveDistorted(Problem& started, CompiledProblem& model, const Method& method, const Conditions& conditions,
                      const Watchers& watchers) {
  const Distortion& distortion = conditions.distortion;
  const auto* settings = std::get_if<Settings>(&method);
  const double tolerance = toleranceOf(method);
  const Draws draws(Hash().add(distortion.seed).add(conditions.start).add(started.structure().name).value());

  std::optional<Recorder> recorder;
  if (conditions.history != nullptr) recorder.emplace(started, tolerance, settings == nullptr);
  std::optional<InexactProblem> inexact;
  Problem* seen = &started;
  if (recorder || distortion.changesValues()) {
    seen = &inexact.emplace(started, distortion, draws.branch(0), decreaseFor(started, conditions, watchers),
                            recorder ? &*recorder : nullptr);
  }
  std::optional<TransformedProblem> transformed;
  if (distortion.changesCoordinates()) seen = &transformed.emplace(*seen, distortion, draws.branch(1));
  if (usesHessian(method)) seen->hessianPattern();

  Result result;
  if (settings != nullptr) {
    const auto watch = [&](const Observer& observer) {
      return distortion.any() ? onCleanProblem(observer, started, transformed ? &*transformed : nullptr) : observer;
    };
    result = solveWatched(*seen, *settings, {watch(watchers.onStep), watch(watchers.onRejection), watchers.onClock});
    if (recorder) *conditions.history = recorder->history();
  } else {
    // Each of a peer's runs meets the same draws, and only the history of the one that is the record counts.
    Peer peer = std::get<Peer>(method);
    History last;
    peer.onRun = [&](PeerRun event) {
      if (event == PeerRun::kBegins && inexact) inexact->restart();
      if (!recorder) return;
      if (event == PeerRun::kBegins) recorder->restart();
      if (event == PeerRun::kEnds) last = recorder->history();
      if (event == PeerRun::kIsBest) *conditions.history = last;
    };
    result = solveWithPeer(*seen, model, peer, watchers.onClock);
  }
  if (!distortion.any()) return result;
  if (transformed) transformed->restore(result);
  if (result.status == Status::kOptimal) result.reason = "on the distorted problem, " + result.reason;
  verify(started, tolerance, result);
  return result;
}

}  // namespace ntrai
