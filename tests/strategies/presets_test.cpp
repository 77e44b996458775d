// The classical presets, and the slots that they needed: merit, formulation and recovery.

#include "ntrai/strategy/lanczos.hpp"
#include "tests/catch.hpp"
#include "tests/strategies/bench.hpp"
#include "tests/strategies/runs.hpp"

namespace ntrai {
namespace {

double columnOf(const Progress& row, const std::string& name) {
  const auto found = std::ranges::find(row.columns, name, &TraceColumn::name);
  REQUIRE(found != row.columns.end());
  return found->value;
}

TEST_CASE("each classical preset solves a problem of its kind with every reference rule") {
  const std::map<std::string, std::pair<const char*, double>> problems{
      {"trust-region", {"rosenbrock", 0}},      {"arc", {"rosenbrock", 0}},
      {"line-search", {"rosenbrock", 0}},       {"spg", {"rosenbrock", 0}},
      {"byrd-omojokun", {"hs078", -2.9197004}}, {"sl1qp", {"hs071", 17.0140173}},
      {"filter-sqp", {"hs071", 17.0140173}},    {"augmented-lagrangian", {"hs071", 17.0140173}}};
  for (const auto& [preset, known] : problems) {
    for (const StrategyInfo* rule : strategies("reference")) {
      const Result result = solve(*bundled(known.first), Settings::preset(preset).set("reference", rule->name));
      CAPTURE(preset, std::string(rule->name), result.reason);
      CHECK(result.status == Status::kOptimal);
      CHECK(result.objective == Approx(known.second).margin(1e-5));
    }
  }
}

TEST_CASE("the presets for constraints solve nearly all of Table 1") {
  for (const char* preset : {"sl1qp", "filter-sqp", "augmented-lagrangian"}) {
    int solved = 0;
    for (const std::string& name : bundledSet("table1"))
      solved += solve(*bundled(name), Settings::preset(preset)).status == Status::kOptimal ? 1 : 0;
    CAPTURE(preset);
    CHECK(solved >= 36);
  }
}

TEST_CASE("a preset names the kind of problem that it is not made for") {
  const auto refusal = [](const char* preset, const std::string& rest) {
    const auto problem = loadModelText("var x; var z; var w >= 1, <= 1; minimize f: x^2 + w*z^2;" + rest, "m");
    const Result result = solve(*problem, Settings::preset(preset));
    return result.status == Status::kRefused ? result.reason : std::string(name(result.status));
  };
  using Catch::Matchers::Matches;
  CHECK(refusal("arc", "") == "optimal");
  CHECK_THAT(refusal("arc", "s.t. c: x >= 1;"), Matches(".*unconstrained problems.*has bounds.*"));
  CHECK(refusal("spg", "s.t. c: x >= 1;") == "optimal");
  CHECK_THAT(refusal("spg", "s.t. c: x + z = 1;"), Matches(".*only bounds.*has equalities.*"));
  CHECK(refusal("byrd-omojokun", "s.t. c: x + z = 1;") == "optimal");
  CHECK_THAT(refusal("byrd-omojokun", "s.t. c: x + z >= 1;"), Matches(".*only equalities.*has inequalities.*"));
}

TEST_CASE("each merit prices a point by its formula, and its change is the difference of two prices") {
  Bench bench("var a := 3; var b := -4; minimize f: a; s.t. c: a = 0; s.t. d: b >= 0; s.t. e: a + b <= 9;");
  bench.state.merit.penalty = 2;
  const std::map<std::string, double> values{{"augmented-lagrangian", 3 + 25}, {"l1", 3 + 14}, {"l2", 3 + 10}};
  for (const StrategyInfo* strategy : strategies("merit")) {
    const auto merit = chosen<MeritFunction>(std::string(strategy->name));
    const State& state = bench.state;
    const double before = state.merit(merit->price(state, 3, state.point.constraints));
    CHECK(before == Approx(values.at(std::string(strategy->name))));
    Vector moves{-4, 5, 12};
    CHECK(merit->change(state, state.point.constraints, moves) ==
          Approx(state.merit(merit->price(state, 3, Vector{-1, 1, 11})) - before));
  }
}

TEST_CASE("a piecewise step minimizes the l1 model, and gives up a constraint whose multiplier would pass rho") {
  // (a - 3)^2 + (b + 3)^2 + 4 |a| + 4 max(0, -2 b): a stops at 1, where its slope is 4, and b is held at 0.
  for (const double radius : {10.0, 0.5}) {
    Bench bench("var a; var b; minimize f: (a - 3)^2 + (b + 3)^2; s.t. c: a = 0; s.t. d: 2*b >= 0;");
    const auto merit = chosen<MeritFunction>("l1");
    bench.state.meritFunction = merit.get();
    bench.state.merit.penalty = 4;
    bench.state.radius = radius;
    bench.linearConstraints = true;  // so that the interior method solves it exactly
    bench.buildModel();
    const auto step = chosen<Step>("piecewise", {{"edge", "box"}, {"reach", "1"}});
    Proposal proposal{Vector(2), Vector(2)};
    step->compute(bench.state, ownModel(bench.state), proposal);
    const double a = std::min(1.0, radius);
    CHECK_THAT(proposal.step, Catch::Matchers::Approx(Vector{a, 0}).margin(1e-6));
    CHECK_THAT(proposal.multipliers, Catch::Matchers::Approx(Vector{4, -3}).margin(1e-5));
    CHECK(step->predict(bench.state, proposal.step) == Approx(2 * a - a * a).margin(1e-6));
  }
}

TEST_CASE("filter-sqp restores feasibility where its QP has no solution, and then goes on") {
  // The constraint lies beyond the first radius, and f pulls away from it.
  const auto problem = loadModelText("var x; var z := 1; minimize f: x + z^2; s.t. c: x + z^2/100 >= 100;", "far");
  const Settings settings = Settings::preset("filter-sqp");
  const std::vector<Row> rows = traceOf(*problem, settings);
  CHECK(columnOf(rows[1].progress, "recovery.restoring") == 1);
  CHECK(columnOf(rows.back().progress, "recovery.restoring") == 0);
  CHECK(rows[1].progress.objective == Approx(rows[1].x[0] + rows[1].x[1] * rows[1].x[1]));
  for (std::size_t k = 0; k < rows.size(); ++k) CHECK(rows[k].progress.iteration == static_cast<long>(k));
  CHECK(solve(*problem, settings).objective == Approx(100));

  const auto apart =
      loadModelText("var x := 1; var z; minimize f: x; s.t. c: x^2 + z^2 <= 1; s.t. d: x + z >= 3;", "m");
  CHECK(solve(*apart, settings).status == Status::kInfeasible);
}

TEST_CASE("without its fallback, a filter refuses a trial that the merit's ratio accepts") {
  Bench bench("var a := 1; var b := 1; minimize f: 1000*b; s.t. c: a^3 + b^2 = 2;");
  bench.buildModel();
  const Trial trial = bench.trial({0, -12});  // f falls by 12,000, and the violation passes the filter's ceiling
  REQUIRE(trial.ratio > 0.25);
  CHECK(started(chosen<Acceptance>("filter"), bench.state)->judge(bench.state, trial).accepted);
  CHECK_FALSE(
      started(chosen<Acceptance>("filter", {{"fallback", "none"}}), bench.state)->judge(bench.state, trial).accepted);
}

TEST_CASE("products with H give the iterates of the matrix, and a step that factors is refused beside them") {
  for (const char* name : {"hs071", "hs078", "compressor"}) {
    const auto problem = bundled(name);
    const Settings stored = Settings::preset()
                                .set("step", "gltr")
                                .set("bounds", "projection")
                                .set("bounds.linear", 1)
                                .set("max_iterations", 3);
    const Result matrix = solve(*problem, stored);
    const Result products = solve(*problem, Settings(stored).set("hessian", "products"));
    CHECK_THAT(products.x, Catch::Matchers::Approx(matrix.x).epsilon(1e-4));
    CHECK(products.hessians > matrix.hessians);
  }
  CHECK_THAT(Settings::preset().set("hessian", "products").conflict().value_or(""), Catch::Matchers::Contains("gltr"));
}

TEST_CASE("gltr gives the exact step, in the norm of its preconditioner if it has one") {
  class Scaled final : public Gltr {
   public:
    using Gltr::Gltr;

   private:
    void precondition(QuadraticModel& /*model*/, In v, Out out) override {
      assign(Vector{v[0] / 4, v[1], v[2] / 9}, out);
    }
  };
  const auto proposed = [](const std::string& a, const std::string& c, Step& step) {
    Bench bench("var x; var b; var z; minimize f: " + a + " + b - 2*" + c + " - " + a + "^2 + 3*b^2 + b*" + c + ";");
    bench.buildModel();
    return bench.propose(step, 1);
  };
  const auto exact = [] { return chosen<Step>("exact", {{"accuracy", "1e-8"}}); };
  CHECK_THAT(proposed("x", "z", *chosen<Step>("gltr")).step,
             Catch::Matchers::Approx(proposed("x", "z", *exact()).step).margin(1e-5));

  // With M = diag(4, 1, 9), it is the same problem in the variables 2 x and 3 z.
  Scaled scaled(Settings::preset("paper").set("step", "gltr").parameters("step"));
  const Proposal ours = proposed("x", "z", scaled);
  const Vector changed = proposed("(x/2)", "(z/3)", *exact()).step;
  CHECK(ours.length == Approx(1));
  CHECK_THAT(ours.step, Catch::Matchers::Approx(Vector{changed[0] / 2, changed[1], changed[2] / 3}).margin(1e-5));
}

TEST_CASE("the KKT residual counts a multiplier on an inequality that is not active") {
  Bench bench("var a := 1.25; minimize f: 2*a; s.t. c: a >= 1;");
  Vector gradient(1);
  CHECK(bench.state.kktResidual(Vector{-2}, gradient) == 0.5);
  CHECK(bench.state.kktResidual(Vector{0}, gradient) == 2);
}

TEST_CASE("the keys that chose a barrier and a restart under `bounds` keep their meaning") {
  const auto slotsOf = [](const Settings& settings) {
    return settings.strategy("formulation") + " " + settings.strategy("recovery");
  };
  CHECK(slotsOf(Settings::preset()) == "automatic restart");
  CHECK(slotsOf(Settings::preset().set("bounds", "barrier")) == "barrier none");
  CHECK(slotsOf(Settings::preset().set("bounds", "projection")) == "direct none");
  CHECK(slotsOf(Settings::preset("paper").set("bounds", "automatic")) == "automatic restart");
  CHECK(slotsOf(Settings::preset().set("bounds.restart", "no")) == "automatic none");
  CHECK(slotsOf(Settings::preset("filter-sqp").set("bounds", "affine-scaling")) == "direct restoration");
  // A slot that is given stands, in either order.
  CHECK(slotsOf(Settings::preset().set("formulation", "barrier").set("bounds", "projection")) == "barrier none");
  CHECK(slotsOf(Settings::preset().set("bounds", "projection").set("recovery", "restart")) == "direct restart");

  const auto entries = Settings::preset().set("bounds.mu", 0.5).set("bounds.patience", 7).entries();
  CHECK(entries.at("formulation.mu") == "0.5");
  CHECK(entries.at("bounds.mu") == "0.5");
  CHECK(entries.at("recovery.patience") == "7");
  const auto problem = bundled("hs071");
  const Row last = traceOf(*problem, Settings::preset().set("bounds", "barrier")).back();
  CHECK(last.x == solve(*problem, Settings::preset().set("formulation", "barrier")).x);
  CHECK(columnOf(last.progress, "bounds.mu") == columnOf(last.progress, "formulation.mu"));
}

}  // namespace
}  // namespace ntrai
