// Reference, radius and acceptance rules from the wider literature, against values worked out by hand; and the loop's
// return to an earlier iterate, which the watchdog asks for.

#include "tests/strategies/bench.hpp"
#include "tests/strategies/near.hpp"
#include "tests/strategies/runs.hpp"

namespace ntrai {
namespace {

/// Judges this step, and takes it if it is accepted.
Acceptance::Verdict offerStep(Acceptance& rule, Bench& bench, const Vector& step) {
  const Trial trial = bench.trial(step);
  const Acceptance::Verdict verdict = rule.judge(bench.state, trial);
  if (verdict.accepted) {
    bench.moveTo(trial.point.x);
    rule.moved(bench.state, trial);
  }
  return verdict;
}

/// Takes this step, and gives the state the new model.
Trial takeStep(Bench& bench, const Vector& step) {
  bench.buildModel();
  Trial trial = bench.trial(step);
  trial.accepted = true;
  bench.moveTo(trial.point.x);
  bench.buildModel();
  return trial;
}

TEST_CASE("the adaptive memory grows where the gradient is steep, and shrinks where it is flat") {
  Bench bench("var x; minimize f: x;");
  const auto rule = chosen<Reference>("adaptive-memory", {{"initial", "2"}, {"shortest", "2"}, {"longest", "4"}});
  rule->watch(bench.state);
  const Vector gradients{1, 0.01, 0.1, 1, 1, 1e-3, 9e-4, 0, 0};  // so M = 2, 2, 3, 4, 4, 4, 3, 2, 2
  Vector values;
  for (std::size_t k = 0; k < gradients.size(); ++k) {
    bench.state.stationarity = gradients[k];
    rule->accept({10.0 - static_cast<double>(k), 0}, 1, {});
    values.push_back(rule->value({}));
  }
  checkNear(values, {10, 10, 10, 10, 9, 8, 6, 4, 3});
  CHECK(Settings::preset().set("reference", "adaptive-memory").set("reference.longest", 5).conflict());
  CHECK(Settings::preset().set("reference", "adaptive-memory").set("reference.flat", 1).conflict());
}

TEST_CASE("the Metropolis allowance is sigma / (k + 1)^max(theta, rise)") {
  const auto rule = chosen<Reference>("metropolis", {{"absolute", "6"}});
  rule->accept({-10, 0}, 0, {});  // sigma = 16
  checkNear({rule->value({}), rule->against({}, 100)}, {6, 6});
  rule->accept({3, 0}, 1, {});
  checkNear({rule->value({}), rule->against({}, 0), rule->against({}, 5), rule->against({}, 7)}, {7, 7, 7, 4});
  rule->accept({1, 0}, 1, {});
  CHECK(rule->against({}, 4) == Approx(1 + 16 * std::exp(-3 * std::log(3.0))));
}

TEST_CASE("a filter holds a trial against the reference for that trial") {
  Bench bench("var x; minimize f: 100 - x + 5*max(x - 1, 0);");
  const auto rule = started(chosen<Acceptance>("filter", {{"fallback", "none"}}), bench.state, "metropolis");
  REQUIRE(offerStep(*rule, bench, {0.5}).accepted);
  CHECK_FALSE(offerStep(*rule, bench, {2.5}).accepted);  // a rise of 7.5 is allowed 100 / 2^7.5, not 100 / 2^2
  CHECK(offerStep(*rule, bench, {1}).ratio == Approx(25 - 1.5));
}

TEST_CASE("the retrospective radius follows the new model's ratio, not the old one's") {
  const auto radiusAfter = [](double step, const std::map<std::string, std::string>& parameters) {
    Bench bench("var x := 2; minimize f: x^4;");
    bench.state.radius = 1.5;
    const Trial trial = takeStep(bench, {step});
    return chosen<Radius>("retrospective", parameters)->next(bench.state, trial);
  };
  // From 2 to 1, f falls by 15. The old model says 32 - 24, and the new one 4 + 6: the ratio is 1.5.
  CHECK(radiusAfter(-1, {}) == Approx(2));
  // From 2 to 3, it rises by 65. The old model says 32 + 24, and the new one 108 - 54: 65 / 54.
  CHECK(radiusAfter(1, {}) == Approx(2));
  // From 2 to -1, it falls by 15, and the new model says -12 + 54: 5 / 14 = 0.357.
  CHECK(radiusAfter(-3, {{"poor", "0.35"}, {"shrink", "0.25"}}) == Approx(1.5));
  CHECK(radiusAfter(-3, {{"poor", "0.36"}, {"shrink", "0.25"}}) == Approx(0.75));
  CHECK(radiusAfter(-3, {{"good", "0.35"}}) == Approx(6));
}

TEST_CASE("Hamad and Hinder's ratio counts the new gradient, but not where a bound holds it") {
  const auto radiusAfter = [](const std::string& bound, const char* beta) {
    Bench bench("var x := 4" + bound + "; minimize f: x^2;");
    const Trial trial = takeStep(bench, {-2});
    return chosen<Radius>("hamad-hinder", {{"beta", beta}})->next(bench.state, trial);
  };
  // 12 / (12 + 0.05 * 4 * 2) = 0.9677
  CHECK(radiusAfter("", "0.967") == Approx(16));
  CHECK(radiusAfter("", "0.968") == Approx(0.25));
  CHECK(radiusAfter(", >= 2", "0.999") == Approx(16));

  Bench bench("var x := 4; minimize f: x^2;");
  CHECK(chosen<Radius>("hamad-hinder")->next(bench.state, bench.trial({0.5})) == Approx(0.0625));
}

TEST_CASE("the headroom radius grows with the cube root of the room below C_k") {
  const auto radiusAt = [](double room, double agreement) {
    Bench bench("var x := 2.5; minimize f: x^2;");
    Trial trial = takeStep(bench, {-1});  // Pred = 4, which adds 1 to the room
    trial.agreement = agreement;
    bench.state.reference = 2.25 + room;
    return chosen<Radius>("headroom")->next(bench.state, trial);
  };
  checkNear({radiusAt(0, 0.5), radiusAt(1, 0.5), radiusAt(5.75, 0.5), radiusAt(100, 0.5)}, {std::cbrt(0.5), 1, 1.5, 2});
  checkNear({radiusAt(0, -100), radiusAt(0, 3)}, {0.5, 2});
}

TEST_CASE("Sun and Nocedal's ratio gains r times the declared or given noise, above and below") {
  Bench bench("var x := 1; minimize f: x^2;");
  const Trial trial = bench.trial({-3});  // without H, Pred = 6; Ared = -3
  const auto verdict = [&](const std::map<std::string, std::string>& parameters) {
    return chosen<Acceptance>("sun-nocedal", parameters)->judge(bench.state, trial);
  };
  CHECK((!verdict({}).accepted && verdict({}).ratio == trial.ratio));
  bench.state.point.goal = -4;
  bench.noise = {0.25, 0.25};
  CHECK(verdict({}).accepted);
  checkNear({verdict({}).ratio, verdict({}).agreement}, {7.0 / 16, 7.0 / 16});
  bench.objectiveScale = 0.5;
  CHECK(verdict({{"noise", "1"}, {"multiple", "4"}}).ratio == Approx(-1.0 / 8));
}

TEST_CASE("Sun and Nocedal's ratio solves a problem whose noise stalls the plain one") {
  // The gradient of floor is 0, so only the values carry this saw of height 0.01.
  const auto problem = loadModelText(
      "var x := 3; var z := -2; minimize f: x^4 + (z - x)^4 + 0.01 * (floor(1e7*x*z) / 7 - floor(floor(1e7*x*z) / 7));",
      "noisy");
  Settings settings = Settings::preset().set("reference", "monotone").set("recovery", "none");
  CHECK(solve(*problem, settings).status != Status::kOptimal);
  settings.set("acceptance", "sun-nocedal").set("acceptance.noise", 0.01);
  CHECK(solve(*problem, settings).status == Status::kOptimal);
}

TEST_CASE("Ulbrich and Ulbrich's test asks for a fall of the Lagrangian only if the step promises enough of one") {
  Bench bench("var a := 2; var b; minimize f: -b + 10*b^2; s.t. c: a = 0;");
  bench.state.multipliers = {0.5};
  const auto rule = started(chosen<Acceptance>("ulbrich"), bench.state);
  const auto judged = [&](const Vector& step) { return rule->judge(bench.state, bench.trial(step)); };
  // Pred_h = 3 and Pred_l = b + 0.5. At b = 2.4 only h counts, although f rises; at 2.6, l does too.
  CHECK(judged({-1, 2.4}).accepted);
  CHECK(judged({-1, 2.4}).ratio == Approx(1));
  CHECK_FALSE(judged({-1, 2.6}).accepted);
  CHECK(judged({-1, 2.6}).ratio == Approx((3.1 - 67.6) / 3.1));
  // Pred_h = 0.39, whose power 0.75 is 0.4935, and Pred_l = b + 0.05.
  CHECK(judged({-0.1, 0.44}).accepted);
  CHECK_FALSE(judged({-0.1, 0.45}).accepted);
}

TEST_CASE("Ulbrich and Ulbrich's test lets a feasible point go as far as a_j from the constraints") {
  Bench bench("var a; var b; minimize f: -b; s.t. c: a + b^2 = 0;");
  const auto rule = started(chosen<Acceptance>("ulbrich"), bench.state);
  CHECK_FALSE(offerStep(*rule, bench, {0, 0.32}).accepted);  // b^2 against a_0 = 0.1
  CHECK(rule->judge(bench.state, bench.trial({0, 0.31})).accepted);
  REQUIRE(offerStep(*rule, bench, {0, 0}).accepted);
  CHECK_FALSE(offerStep(*rule, bench, {0, 0.27}).accepted);  // against a_1 = 0.0707
  CHECK(offerStep(*rule, bench, {0, 0.26}).accepted);
}

TEST_CASE("Ulbrich and Ulbrich's test leaves a step that aims away from the constraints to its fallback") {
  const Bench bench("var a; minimize f: -a; s.t. c: a = 0;");
  Trial trial{{{0.5}}};
  trial.point = {{0.5}, -0.5, {0.5}};
  trial.ratio = trial.agreement = 1;
  CHECK(started(chosen<Acceptance>("ulbrich"), bench.state)->judge(bench.state, trial).accepted);
  CHECK_FALSE(
      started(chosen<Acceptance>("ulbrich", {{"fallback", "none"}}), bench.state)->judge(bench.state, trial).accepted);
}

TEST_CASE("the watchdog holds later trials to the first one's promise, and then asks to return") {
  Bench bench("var x := 1; minimize f: x^2;");
  const auto rule = started(chosen<Acceptance>("watchdog", {{"steps", "2"}}), bench.state, "grippo");
  const Acceptance::Verdict first = offerStep(*rule, bench, {-3});  // without H, Pred = 6; f goes from 1 to 4
  CHECK((first.accepted && first.marks && first.ratio == Approx(-0.5)));
  const Acceptance::Verdict second = offerStep(*rule, bench, {0.5});  // grippo must not have heard of the 4
  CHECK((second.accepted && !second.marks && second.ratio == Approx(-1.25 / 6)));
  const Acceptance::Verdict third = offerStep(*rule, bench, {1.5});  // f = 0 is not below 1 - 6 / 4
  CHECK((!third.accepted && third.returns && third.ratio == Approx(1.0 / 6)));

  bench.moveTo({1});
  bench.state.rejected = 1;
  rule->resumed(bench.state);
  const Acceptance::Verdict again = offerStep(*rule, bench, {-2});
  CHECK((!again.accepted && !again.returns));
  CHECK(offerStep(*rule, bench, {-1}).ratio == Approx(0.5));
}

TEST_CASE("the watchdog waits for its trigger, and trusts no step after a new barrier parameter has ended a watch") {
  Bench bench("var x := 1; minimize f: x^2;");
  auto rule = started(chosen<Acceptance>("watchdog", {{"trigger", "1"}}), bench.state);
  CHECK_FALSE(offerStep(*rule, bench, {-3}).accepted);
  bench.state.rejected = 1;
  REQUIRE(offerStep(*rule, bench, {-0.5}).accepted);
  bench.state.rejected = 0;
  CHECK(offerStep(*rule, bench, {-3}).marks);
  rule = started(std::move(rule), bench.state);
  CHECK_FALSE(offerStep(*rule, bench, {10}).accepted);
}

/// The rows of a run's trace, those of rejected trials too.
struct WatchedRun {
  WatchedRun(Problem& problem, const Settings& settings) {
    const Observer keep = [this](const Progress& progress) {
      rows.push_back({progress, Vector(progress.x.begin(), progress.x.end())});
      return true;
    };
    result = solve(problem, settings, keep, keep);
  }

  [[nodiscard]] double column(std::size_t row, const std::string& name) const {
    for (const TraceColumn& each : rows[row].progress.columns) {
      if (each.name == "acceptance." + name) return each.value;
    }
    return std::nan("");
  }

  std::vector<Row> rows;
  Result result;
};

Settings plainNewton() {
  return Settings::preset()
      .set("reference", "monotone")
      .set("radius", "standard")
      .set("radius.first", "given")
      .set("radius.initial", 100)
      .set("correction", "none")
      .set("recovery", "none")
      .set("scaling", "none");
}

TEST_CASE("the watchdog takes the full steps that the Maratos effect denies the ratio") {
  const auto problem = loadModelText(
      "var a := cos(0.3); var b := sin(0.3); minimize f: 2*(a^2 + b^2 - 1) - a; s.t. c: a^2 + b^2 = 1;", "maratos");
  const Settings settings = plainNewton().set("penalty.initial", 1000);
  const auto rejections = [](const WatchedRun& run) {
    return std::count_if(run.rows.begin(), run.rows.end(), [](const Row& row) { return !row.progress.accepted; });
  };
  CHECK(rejections(WatchedRun(*problem, settings)) > 0);
  const WatchedRun run(*problem, Settings(settings).set("acceptance", "watchdog"));
  CHECK(rejections(run) == 0);
  CHECK(run.column(1, "watched") == 1);
  CHECK(run.result.status == Status::kOptimal);
  CHECK(run.result.objective == Approx(-1));
}

TEST_CASE("after a return, a run goes on as if the trial that left had been rejected") {
  // Newton's step on sqrt(1 + x^2) leads from x to -x^3: from 2 to -8, and on uphill.
  const std::string free = "var x := 2; minimize f: sqrt(1 + x^2);";
  const std::string tied = "var x := 2; var z := 2; minimize f: sqrt(1 + z^2); s.t. c: x - z + 0.001*x^2 = 0.004;";
  for (const std::string& text : {free, tied}) {
    for (const char* rejection : {"shrink", "backtrack"}) {
      CAPTURE(text, rejection);
      const auto problem = loadModelText(text, "overshoot");
      Settings settings = plainNewton().set("rejection", rejection).set("penalty", "fixed");
      const WatchedRun plain(*problem, settings);
      const WatchedRun run(*problem, settings.set("acceptance", "watchdog").set("acceptance.steps", 1));
      REQUIRE((!plain.rows[1].progress.accepted && run.rows[1].progress.accepted && !run.rows[2].progress.accepted));
      CHECK(run.rows[1].x == plain.rows[1].x);
      CHECK((run.column(2, "watched") == 1 && run.column(2, "returns") == 0));
      CHECK((run.column(3, "watched") == 0 && run.column(3, "returns") == 1));

      // Up to the next iterate, the rows are those of the plain run, one step and one evaluation later.
      for (std::size_t k = 2; k == 2 || !plain.rows[k - 1].progress.accepted; ++k) {
        const Progress& found = run.rows[k + 1].progress;
        const Progress& expected = plain.rows[k].progress;
        checkNear(run.rows[k + 1].x, plain.rows[k].x, 1e-7);
        checkNear({found.radius, found.ratio, found.objective, found.violation, found.merit, found.reference},
                  {expected.radius, expected.ratio, expected.objective, expected.violation, expected.merit,
                   expected.reference},
                  1e-6);
        CHECK((found.accepted == expected.accepted && found.rejected == expected.rejected));
        CHECK((found.iteration == expected.iteration + 1 && found.evaluations == expected.evaluations + 1));
        if (found.accepted) CHECK(found.optimality == Approx(expected.optimality));
      }
      CHECK(run.result.status == Status::kOptimal);
      CHECK(run.result.objective == Approx(1));
    }
  }
}

TEST_CASE("over the bundled problems, a watchdog's returns keep the counts and the trace whole") {
  double returns = 0;
  for (const char* name : {"hs006", "hs027", "hs071", "rosenbrock", "spring", "valley_on_sphere"}) {
    for (const auto& [slot, strategy] : std::vector<std::pair<const char*, const char*>>{{"hessian", "lagrangian"},
                                                                                         {"hessian", "sr1"},
                                                                                         {"hessian", "lbfgs"},
                                                                                         {"formulation", "barrier"},
                                                                                         {"recovery", "restoration"},
                                                                                         {"rejection", "backtrack"}}) {
      CAPTURE(name, strategy);
      const Settings settings = plainNewton().set("acceptance", "watchdog").set("acceptance.steps", 1);
      const WatchedRun run(*bundled(name), Settings(settings).set(slot, strategy));
      long steps = -1;
      int rejected = 0;
      for (const Row& row : run.rows) {
        CHECK(row.progress.rejected == rejected);
        rejected = row.progress.accepted ? 0 : rejected + 1;
        steps += row.progress.accepted ? 1 : 0;
      }
      CHECK(run.result.status == Status::kOptimal);
      CHECK(run.result.iterations == steps);
      CHECK(run.result.evaluations == run.rows.back().progress.evaluations);
      returns += run.column(run.rows.size() - 1, "returns");
    }
  }
  CHECK(returns > 20);
}

}  // namespace
}  // namespace ntrai
