#include "experiments/runner/execute.hpp"

#include "experiments/runner/fork_gate.hpp"
#include "framework/model/cusp.hpp"
#include "framework/model/lifting.hpp"
#include "framework/solver/catalog.hpp"
#include "framework/solver/defects.hpp"

namespace ntrai {
namespace {

/// Our own loop, unlike a peer, holds no lock when it looks at the clock, but for an ExclusiveCall's. So another
/// thread's fork may happen then, and need not wait for the run's end. The result refers to the watchers.
Watchers withPauses(const Watchers& watchers, const Method& method) {
  Watchers pausing = watchers;
  if (!watchers.onClock || !std::holds_alternative<Settings>(method)) return pausing;
  pausing.onClock = [&watchers](double seconds) {
    const fork_gate::Scope pause(fork_gate::Activity::kIdle);
    watchers.onClock(seconds);
  };
  return pausing;
}

/// A problem with another starting point.
class Restarted final : public Problem {
 public:
  Restarted(Problem& problem, Vector start) : problem_(problem), structure_(problem.structure()) {
    structure_.start = std::move(start);
  }

  [[nodiscard]] const Structure& structure() const override { return structure_; }
  double values(In x, Out constraints) override { return problem_.values(x, constraints); }
  void gradients(In x, Out gradient, Out jacobian) override { problem_.gradients(x, gradient, jacobian); }
  const std::vector<Entry>* hessianPattern() override { return problem_.hessianPattern(); }
  void hessian(In x, double weight, In weights, Out values) override { problem_.hessian(x, weight, weights, values); }
  bool hasHessianProducts() override { return problem_.hasHessianProducts(); }
  void hessianProduct(In x, double weight, In weights, In v, Out product) override {
    problem_.hessianProduct(x, weight, weights, v, product);
  }
  [[nodiscard]] std::string variableName(int j) const override { return problem_.variableName(j); }
  [[nodiscard]] std::string constraintName(int i) const override { return problem_.constraintName(i); }

 private:
  Problem& problem_;
  Structure structure_;
};

void shortenTimeLimit(Method& method, double spent) {
  constexpr double kNoTime = 1e-9;
  if (auto* settings = std::get_if<Settings>(&method)) {
    settings->set("time_limit", std::max(settings->parameters("")[kTimeLimit] - spent, kNoTime));
  } else {
    std::get<Peer>(method).timeLimit = std::max(std::get<Peer>(method).timeLimit - spent, kNoTime);
  }
}

Result executeFrom(Problem& started, CompiledProblem& problem, const Method& method, const Watchers& watchers,
                   const Conditions& conditions) {
  const auto* settings = std::get_if<Settings>(&method);
  const Lifting* lifting = liftingOf(problem);
  if (usesHessian(method)) (lifting != nullptr ? lifting->problem() : problem).hessianPattern();
  if (settings != nullptr && conditions.plain())
    return solveWatched(problem, *settings, watchers, started.structure().start);
  if (lifting != nullptr && lifting->hasPairs()) {
    return lifting->solveInStages(
        started.structure().start, toleranceOf(method),
        [&, left = method, spent = 0.0](CompiledProblem& stage, const Vector& x) mutable -> Result {
          Result found = executeAt(stage, left, x, lifting->watch(watchers), conditions);
          shortenTimeLimit(left, found.seconds);
          found.seconds = spent += found.seconds;
          return found;
        });
  }
  if (lifting != nullptr) {
    const Result lifted = executeAt(lifting->problem(), method, lifting->extend(started.structure().start),
                                    lifting->watch(watchers), conditions);
    return lifting->restore(lifted, toleranceOf(method));
  }
  if (const std::optional<std::string> reason = defect(started))
    return {.status = Status::kInvalidModel, .reason = *reason};
  std::optional<Restarted> moved;
  if (std::optional<Vector> beside = startBesideCusp(problem, started.structure().start))
    moved.emplace(problem, std::move(*beside));
  Problem& from = moved ? *moved : started;
  if (!conditions.plain()) return solveDistorted(from, problem, method, conditions, watchers);
  return solveWithPeer(from, problem, std::get<Peer>(method), watchers.onClock);
}

}  // namespace

bool usesHessian(const Method& method) {
  if (const auto* settings = std::get_if<Settings>(&method)) return needsSecondDerivatives(*settings);
  const Peer& peer = std::get<Peer>(method);
  return peerDriver(peer.name).usesHessian(peer.options);
}

Result execute(CompiledProblem& problem, const Method& method, const StartChoice& start, const Watchers& watchers,
               Conditions conditions) {
  conditions.start = start.number;
  if (start.number == 1) return executeFrom(problem, problem, method, withPauses(watchers, method), conditions);
  return executeAt(problem, method, startingPoint(problem.structure(), start), watchers, conditions);
}

Result executeAt(CompiledProblem& problem, const Method& method, const Vector& start, const Watchers& watchers,
                 const Conditions& conditions) {
  Restarted restarted(problem, start);
  return executeFrom(restarted, problem, method, withPauses(watchers, method), conditions);
}

Observer recordInto(std::vector<Progress>& steps) {
  return [&steps](const Progress& step) {
    steps.emplace_back(step).x = {};
    return true;
  };
}

}  // namespace ntrai
