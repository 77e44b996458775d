// What a user's acceptance strategy finds after it has asked to return to an earlier iterate.

#include "ntrai/slots.hpp"
#include "ntrai/strategy/vectors.hpp"
#include "tests/catch.hpp"
#include "tests/strategies/runs.hpp"

namespace ntrai {
namespace {

/// Marks the second iterate, takes two steps whatever they gain, and goes back. Its first column tells whether the
/// state was then exactly as it had left it.
class ThereAndBack final : public Acceptance {
 public:
  Verdict judge(const State& state, const Trial& trial) override {
    const bool leaves = state.iteration == 1;
    const bool returns = state.iteration == 3 && !back_;
    if (leaves) left_ = describe(state);
    if (back_ && state.iteration == 3) drift_ = distance(state.merit.shift, state.multipliers);
    const bool accepted = back_ || state.iteration == 0 ? sufficient(trial.ratio) : !returns;
    return {accepted, trial.ratio, trial.agreement, leaves, returns};
  }

  void resumed(const State& state) override {
    back_ = true;
    same_ = describe(state) == left_;
  }

  void addColumns(std::vector<TraceColumn>& row) const override {
    row.push_back({"same", same_ ? 1.0 : 0.0});
    row.push_back({"drift", drift_});
  }

 private:
  static std::vector<Vector> describe(const State& state) {
    return {{state.violation, state.optimality, state.stationarity, state.kkt.now, state.point.objective, state.radius},
            state.point.x,
            state.point.constraints,
            state.point.gradient,
            state.point.jacobian,
            state.previous.x,
            state.multipliers,
            state.merit.shift,
            state.curvature.values};
  }

  std::vector<Vector> left_;
  bool back_ = false;
  bool same_ = false;
  double drift_ = kInfinity;  ///< of lambda from y, in the trials from the iterate that it has returned to
};

const Registration<Acceptance, ThereAndBack> kThereAndBack{"there-and-back", "returns once", "this test"};

double lastColumn(Problem& problem, const Settings& settings, const std::string& name) {
  const std::vector<Row> rows = traceOf(problem, settings);
  for (const TraceColumn& each : rows.back().progress.columns) {
    if (each.name == "acceptance." + name) return each.value;
  }
  return std::nan("");
}

TEST_CASE("a return leaves the multipliers strategy no lambda from the iterates that were given up") {
  const Settings settings =
      Settings::preset().set("acceptance", "there-and-back").set("subproblem", "merit").set("recovery", "none");
  for (const char* name : {"hs027", "hs071"}) CHECK(lastColumn(*bundled(name), settings, "drift") == 0);
}

TEST_CASE("a return restores the point, the multipliers, H, the radius and the verifier's measures") {
  for (const char* name : {"rosenbrock", "hs027", "hs071", "spring"}) {
    for (const char* hessian : {"lagrangian", "bfgs"}) {
      CAPTURE(name, hessian);
      const auto problem = bundled(name);
      const Settings settings =
          Settings::preset().set("acceptance", "there-and-back").set("hessian", hessian).set("recovery", "none");
      CHECK(lastColumn(*problem, settings, "same") == 1);
      CHECK(solve(*problem, settings).status == Status::kOptimal);
    }
  }
}

}  // namespace
}  // namespace ntrai
