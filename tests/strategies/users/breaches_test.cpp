// This folder is a program of its own, so that the strategies that it registers stay out of the tests of all
// strategies.

#include <cmath>
#include <map>
#include <tuple>

#include "framework/solver/catalog.hpp"
#include "ntrai/slots.hpp"
#include "ntrai/strategy/vectors.hpp"
#include "tests/catch.hpp"
#include "tests/strategies/runs.hpp"

namespace ntrai {
namespace {

constexpr Parameter<int> kFault{"fault", 0, atLeast(0), "which of its answers is spoilt"};
constexpr Parameter<std::string_view> kSpoilt{"value", "nan", oneOf("nan|infinite|negative"), "what it gives instead"};

/// A plain strategy of the slot, but for one answer.
template <class Slot>
class Faulty : public Slot {
 public:
  explicit Faulty(const Parameters& parameters)
      : fault_(parameters[kFault]),
        spoilt_(parameters[kSpoilt] == "nan"        ? std::nan("")
                : parameters[kSpoilt] == "infinite" ? kInfinity
                                                    : -1) {}

 protected:
  [[nodiscard]] bool has(int fault) const { return fault == fault_; }
  [[nodiscard]] double answer(int fault, double sound) const { return has(fault) ? spoilt_ : sound; }

 private:
  int fault_;
  double spoilt_;
};

struct FaultyReference final : Faulty<Reference> {
  using Faulty::Faulty;
  void accept(const MeritParts& /*parts*/, double /*predicted*/, const Merit& /*merit*/) override {}
  void shift(const MeritParts& /*change*/) override {}
  [[nodiscard]] double value(const Merit& merit) const override { return answer(1, merit(state().parts)); }
  [[nodiscard]] double promised() const override { return answer(2, 0); }
};

struct FaultyMerit final : Faulty<MeritFunction> {
  using Faulty::Faulty;
  [[nodiscard]] MeritParts price(const State& state, double objective, In constraints) const override {
    return {objective, answer(1, state.totalInfeasibility(constraints))};
  }
  [[nodiscard]] PenaltyTerm term(const State& state) const override {
    return {answer(2, 1e8), answer(3, state.merit.penalty)};
  }
};

struct FaultyFormulation final : Faulty<FormulationRule> {
  using Faulty::Faulty;
  Choice choose(const State& /*state*/) override { return {.barrier = true}; }
  double barrier(const State& state, const Trial& last) override { return answer(1, sound->barrier(state, last)); }
  void shape(const State& state, Region& region) override { sound->shape(state, region); }
  Damping place(const State& state, In step, Out x) override {
    const Damping made = sound->place(state, step, x);
    return {answer(2, made.most), made.intact};
  }
  std::unique_ptr<FormulationRule> sound = make<FormulationRule>(Settings::preset().set("formulation", "barrier"));
};

struct FaultyRecovery final : Faulty<Recovery> {
  using Faulty::Faulty;
};

struct FaultySubproblem final : Faulty<SubproblemRule> {
  using Faulty::Faulty;
  void pose(const State& state, const Attempt& attempt) override {
    if (!has(2)) attempt(answer(1, state.merit.penalty), kInfinity);
  }
};

struct FaultyStep final : Faulty<Step> {
  using Faulty::Faulty;
  void compute(const State& state, const Subproblem& subproblem, Proposal& proposal) override {
    sound->compute(state, subproblem, proposal);
    proposal.step[0] = answer(1, proposal.step[0]);
    proposal.length = answer(2, proposal.length);
  }
  double predict(const State& state, In step) override { return answer(3, sound->predict(state, step)); }

  std::unique_ptr<Step> sound = make<Step>(Settings::preset());
};

struct FaultyPenalty final : Faulty<Penalty> {
  using Faulty::Faulty;
  double first(const State& /*state*/) override { return answer(1, 10); }
  double steer(const State& /*state*/, const Trial& /*trial*/) override { return answer(2, 10); }
  double next(const State& /*state*/, const Trial& /*trial*/) override { return answer(3, 10); }
};

struct FaultyMultipliers final : Faulty<Multipliers> {
  using Faulty::Faulty;
  void start(State& state) override { state.multipliers[0] = answer(1, 0); }
  void propose(State& state, const Attempt& attempt) override {
    if (!has(2)) attempt(state.merit.penalty, kInfinity);
    state.merit.shift[0] = answer(3, 0);
  }
  void update(State& state, const Trial& trial) override { state.multipliers[0] = answer(4, trial.multipliers[0]); }
};

struct FaultyBounds final : Faulty<Bounds> {
  using Faulty::Faulty;
  [[nodiscard]] double margin() const override { return answer(1, 0.1); }
  void shape(const State& state, const Trial& last, Region& region) override {
    sound->shape(state, last, region);
    region.scale[0] = answer(2, 1);
  }
  double place(const State& state, In step, Out x) override {
    const double damping = sound->place(state, step, x);
    x[0] = answer(3, x[0]);
    return answer(4, damping);
  }

  std::unique_ptr<Bounds> sound = make<Bounds>(Settings::preset().set("bounds", "projection"));
};

struct FaultyHessian final : Faulty<Hessian> {
  using Faulty::Faulty;
  std::optional<std::string> prepare(Formulation& /*problem*/, Curvature& curvature) override {
    curvature = {{{0, 0}, {1, 1}}, {1, 1}};
    return std::nullopt;
  }
  void update(const State& /*state*/, Curvature& curvature) override { curvature.values[0] = answer(1, 1); }
  bool learnFromRejected(const State& /*state*/, const Trial& /*trial*/, Curvature& curvature) override {
    curvature.values[0] = answer(2, 1);
    return true;
  }
};

struct FaultyRadius final : Faulty<Radius> {
  using Faulty::Faulty;
  double first(const State& /*state*/) override { return answer(1, 1); }
  double steer(const State& state, const Trial& /*trial*/) override { return answer(2, state.radius); }
  double next(const State& /*state*/, const Trial& trial) override {
    return answer(3, trial.accepted || has(4) ? 1 : trial.length / 2);
  }
};

struct FaultyAcceptance final : Faulty<Acceptance> {
  using Faulty::Faulty;
  Verdict judge(const State& /*state*/, const Trial& trial) override {
    return {sufficient(trial.ratio), answer(1, trial.ratio), answer(2, trial.agreement)};
  }
};

struct FaultyRejection final : Faulty<Rejection> {
  using Faulty::Faulty;
  std::optional<double> shorten(const State& /*state*/, const Trial& /*rejected*/) override { return answer(1, 0.5); }
};

struct FaultyCorrection final : Faulty<Correction> {
  using Faulty::Faulty;
  bool before(const State& /*state*/, const Trial& trial, Step& /*step*/, Proposal& other) override {
    return offer(1, trial, other);
  }
  bool after(const State& /*state*/, const Trial& trial, Step& /*step*/, Proposal& other) override {
    return offer(2, trial, other);
  }
  bool offer(int fault, const Trial& trial, Proposal& other) const {
    other = trial;
    other.step[0] = answer(fault, 0);
    return has(fault);
  }
};

struct FaultyScaling final : Faulty<Scaling> {
  using Faulty::Faulty;
  double factors(const Formulation& /*problem*/, const Point& /*start*/, Out constraints) override {
    constraints[0] = answer(1, 1);
    return answer(2, 1);
  }
  void units(Formulation& /*problem*/, const Point& /*start*/, In /*given*/, Out units) override {
    units[0] = answer(3, 1);
  }
};

struct FaultyStopping final : Faulty<Stopping> {
  using Faulty::Faulty;
  std::optional<Ending> atPoint(const State& state, const Trial& /*last*/) override {
    return has(1) || state.solved() ? std::optional(Ending{Status::kOptimal, "it looks solved"}) : std::nullopt;
  }
  std::optional<Ending> atStep(const State& /*state*/, const Trial& /*trial*/) override { return std::nullopt; }
};

template <class Slot, class Policy>
Registration<Slot, Policy> faulty() {
  return {"faulty", "spoils one answer", "this test", kFault, kSpoilt};
}

const std::tuple kFaulty{faulty<Reference, FaultyReference>(), faulty<SubproblemRule, FaultySubproblem>(),
                         faulty<MeritFunction, FaultyMerit>(), faulty<FormulationRule, FaultyFormulation>(),
                         faulty<Recovery, FaultyRecovery>(),   faulty<Step, FaultyStep>(),
                         faulty<Penalty, FaultyPenalty>(),     faulty<Multipliers, FaultyMultipliers>(),
                         faulty<Bounds, FaultyBounds>(),       faulty<Hessian, FaultyHessian>(),
                         faulty<Radius, FaultyRadius>(),       faulty<Acceptance, FaultyAcceptance>(),
                         faulty<Rejection, FaultyRejection>(), faulty<Correction, FaultyCorrection>(),
                         faulty<Scaling, FaultyScaling>(),     faulty<Stopping, FaultyStopping>()};

/// Any method has steps rejected on this valley, so that each answer is asked for.
Result solveWithFault(std::string_view slot, int fault, const char* value = "nan") {
  const auto problem = loadModelText(
      "var a >= 0, <= 9, := 3; var b := -4; minimize f: 100*(b - a^2)^2 + (1 - a)^2; s.t. c: a^2 + b^2 <= 30;",
      "valley");
  Settings settings = Settings::preset().set("reference", "monotone").set("correction", "none").set("scaling", "none");
  settings.set("bounds", "projection").set("max_iterations", 100).set(slot, "faulty");
  settings.set(std::string(slot) + ".fault", fault).set(std::string(slot) + ".value", value);
  return solve(*problem, settings);
}

TEST_CASE("a strategy that breaks its contract ends the run with a reason that names it") {
  // For each slot, the faults that are breaches if the answer is NaN, infinite or negative.
  const std::map<std::string_view, std::map<const char*, std::vector<int>>> breaches{
      {"reference", {{"nan", {1, 2}}, {"infinite", {2}}}},
      {"subproblem", {{"nan", {1, 2}}, {"infinite", {1}}, {"negative", {1}}}},
      {"merit", {{"nan", {1, 2, 3}}, {"infinite", {2}}, {"negative", {2, 3}}}},
      {"formulation", {{"nan", {1, 2}}, {"infinite", {1, 2}}, {"negative", {1, 2}}}},
      {"recovery", {}},  // it gives no number
      {"step", {{"nan", {1, 2, 3}}, {"infinite", {1, 2}}}},
      {"penalty", {{"nan", {1, 2, 3}}, {"infinite", {1, 2, 3}}, {"negative", {1, 2, 3}}}},
      {"multipliers", {{"nan", {1, 2, 3, 4}}}},
      {"bounds", {{"nan", {1, 2, 3, 4}}, {"infinite", {1, 2, 3, 4}}, {"negative", {1, 3, 4}}}},
      {"hessian", {{"nan", {1, 2}}, {"infinite", {1, 2}}}},
      {"radius", {{"nan", {1, 2, 3, 4}}, {"negative", {1, 2, 3}}}},
      {"acceptance", {{"nan", {1, 2}}}},
      {"rejection", {{"nan", {1}}, {"infinite", {1}}, {"negative", {1}}}},
      {"correction", {{"nan", {1, 2}}, {"infinite", {1, 2}}}},
      {"scaling", {{"nan", {1, 2, 3}}, {"infinite", {1, 2, 3}}, {"negative", {1, 2, 3}}}},
      {"stopping", {}},  // it gives no number: see the next test
  };
  for (const SlotInfo& slot : slots()) {
    const std::string name(slot.name);
    CAPTURE(name);
    CHECK(solveWithFault(name, 0).status != Status::kCrashed);
    for (const auto& entry : breaches.at(slot.name)) {
      for (const int fault : entry.second) {
        const Result result = solveWithFault(name, fault, entry.first);
        CAPTURE(fault, entry.first, result.reason);
        CHECK(result.status == Status::kCrashed);
        CHECK(result.reason.find("the " + name + " strategy 'faulty'") != std::string::npos);
      }
    }
  }
}

TEST_CASE("a stopping rule cannot pass a point off as a solution") {
  const Result result = solveWithFault("stopping", 1);
  CHECK(result.status == Status::kStalled);
  CHECK(result.reason.find("it looks solved, but the verifier") != std::string::npos);
}

}  // namespace
}  // namespace ntrai
