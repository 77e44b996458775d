// The rules of our own that `default` is made of, against values worked out by hand.

#include "tests/strategies/bench.hpp"
#include "tests/strategies/near.hpp"

namespace ntrai {
namespace {

Trial judged(double radius, double length, double agreement, double predicted = 1) {
  Trial trial;
  trial.radius = radius;
  trial.length = length;
  trial.ratio = trial.agreement = agreement;
  trial.predicted = predicted;
  trial.accepted = true;
  return trial;
}

TEST_CASE("step-length follows the step and the model's error") {
  Bench bench("var a; minimize f: a;");
  bench.moveTo({1});
  const auto after = [&](double agreement, bool accepted) {
    Trial trial = judged(1.5, 1, agreement);
    trial.accepted = accepted;
    return chosen<Radius>("step-length")->next(bench.state, trial);
  };
  checkNear({after(1, true), after(1 - 1e-4, true), after(0.75, true), after(0.05, true), after(-1, true)},
            {100, 30, 2, 1.5, 0.5});
  checkNear({after(0, false), after(-31, false), after(-1e6, false)}, {0.5, 0.25, 0.1});
}

TEST_CASE("step-length gives the radius back if two steps gain half of what the first predicted") {
  Bench bench("var a; minimize f: a;");
  bench.moveTo({1});
  const auto after = [&](double gain, const char* recover) {
    const auto rule = chosen<Radius>("step-length", {{"recover", recover}});
    CHECK(rule->next(bench.state, judged(10, 8, -1, 2)) == 4);  // it loses 2, and half of its promise is 1
    return rule->next(bench.state, judged(4, 4, 0.5, 2 * gain));
  };
  checkNear({after(3.01, "yes"), after(2.99, "yes"), after(3.01, "no")}, {10, 4, 4});
}

const char* const kOffTheLine = "var a; var b; minimize f: (a^2 + b^2)/2; s.t. c: a + b = 2;";

TEST_CASE("steering raises the penalty as far as a step needs") {
  const auto steered = [](double penalty, double step, bool lookedAhead) {
    Bench bench(kOffTheLine);
    bench.state.merit.penalty = penalty;
    bench.buildModel();
    const auto rule = chosen<Penalty>("steering");
    rule->first(bench.state);
    Trial trial = bench.trial({step, step});
    trial.lookedAhead = lookedAhead;
    trial.penalty = lookedAhead ? 1e8 : penalty;
    return rule->steer(bench.state, trial);
  };
  // The step to the line pays 1 in f and gains 2 rho, so it needs rho = 1, and gets twice that.
  checkNear({steered(1, 1, true), steered(0.25, 1, true)}, {1, 2});
  checkNear({steered(1, 0.5, false), steered(1, -1, false)}, {1, 10});
}

TEST_CASE("steering raises the penalty where the violation soars or stagnates, and lowers it where it holds back") {
  const auto penalties = [](double at, const Trial& trial) {
    Bench bench(kOffTheLine);
    const auto rule = chosen<Penalty>("steering", {{"patience", "2"}});
    rule->first(bench.state);
    Vector found;
    for (int k = 0; k < 3; ++k) {
      bench.moveTo({at, at});
      found.push_back(rule->next(bench.state, trial));
    }
    return found;
  };
  checkNear(penalties(0.5, {}), {1, 1, 10});
  CHECK(penalties(12, {}).front() == 10);  // a violation of 22, after 2
  Trial ahead = judged(1, 1, 1, 1e-3);
  ahead.lookedAhead = true;
  ahead.penalty = 1e8;
  checkNear({penalties(0.99, ahead).front(), penalties(0.999, ahead).front()}, {0.3, 1});
}

TEST_CASE("primal-dual starts from least squares, follows the SQP step, and fits a jump again") {
  const auto after = [](double proposed, bool damped) {
    Bench bench("var a := 1; var b := 1; minimize f: a + b; s.t. c: a^2 + b^2 = 2;");
    bench.buildModel();
    const auto rule = chosen<Multipliers>("primal-dual");
    rule->start(bench.state);
    checkNear(bench.state.multipliers, {-0.5}, 1e-5);
    bench.state.region.damped = damped;
    Trial trial = bench.trial({0, 0});
    trial.multipliers = {proposed};
    trial.lookedAhead = true;
    trial.intact = 0.25;
    rule->update(bench.state, trial);
    return bench.state.merit.shift[0];
  };
  checkNear({after(-1.5, false), after(-50, false), after(-1.5, true)}, {-1.5, -0.5, -0.75}, 1e-5);
}

TEST_CASE("gradient brings each function's largest derivative within its limits") {
  Bench bench("var a; var b; minimize f: 200*a; s.t. c: 50*a + b = 0; s.t. d: b/1000 <= 1;");
  const auto factors = [&](const std::map<std::string, std::string>& limits) {
    Vector found(2);
    const double objective = chosen<Scaling>("gradient", limits)->factors(bench, bench.state.point, found);
    found.push_back(objective);
    return found;
  };
  checkNear(factors({}), {0.02, 10, 0.005});
  checkNear(factors({{"largest", "100"}, {"least", "0"}}), {1, 1, 0.5});  // Ipopt's
}

TEST_CASE("kkt ends just where both measures are within the tolerance") {
  const auto ends = [](double violation, double optimality) {
    Bench bench("var a := 1; minimize f: a^2;");
    bench.state.violation = violation;
    bench.state.optimality = optimality;
    return chosen<Stopping>("kkt", {{"polish", "no"}, {"explore", "0"}})->atPoint(bench.state, {}).has_value();
  };
  CHECK(ends(1e-6, 1e-6));
  CHECK_FALSE(ends(1.01e-6, 0));
  CHECK_FALSE(ends(0, 1.01e-6));
}

TEST_CASE(
    "a variable without curvature may move further than the radius, unless H has terms that hide which those are") {
  for (const char* name : {"projection", "barrier"}) {
    Bench bench("var a; var t; var k >= 1, <= 1, := 1; minimize f: a^2 + t + k;");
    bench.buildModel();
    const auto scales = [&](const std::map<std::string, std::string>& parameters) {
      Region region = bench.state.region;
      chosen<Bounds>(name, parameters)->shape(bench.state, {}, region);
      return region.scale;
    };
    checkNear(scales({}), {1, 1, 0});
    checkNear(scales({{"linear", "50"}}), {1, 50, 0});
    bench.state.curvature.terms = {{1, 1, 1}};
    checkNear(scales({{"linear", "50"}}), {1, 1, 0});
  }
}

TEST_CASE("an adaptive mu rises tenfold after a jam far from feasibility, and only so often") {
  const auto mus = [](double at, double intact, const char* update) {
    Bench bench("var a >= 0, := 1; minimize f: a; s.t. c: a^2 = 100;");
    const auto rule = chosen<FormulationRule>("barrier", {{"rises", "2"}, {"update", update}});
    Trial trial = judged(1, 1, 1, 1e3);  // so much gain that an adaptive mu does not fall
    trial.step = {0};
    trial.intact = intact;
    bench.state.point.x = {at};
    Vector found;
    for (int k = 0; k < 4; ++k) {
      found.push_back(bench.barrier = rule->barrier(bench.state, trial));
      bench.moveTo({at});
    }
    return found;
  };
  checkNear(mus(1, 0.009, "adaptive"), {0.1, 1, 10, 10});
  checkNear(mus(1, 0.011, "adaptive"), Vector(4, 0.1));
  checkNear(mus(10, 0.009, "adaptive"), Vector(4, 0.1));
  checkNear(mus(1, 0.009, "monotone"), Vector(4, 0.1));
}

}  // namespace
}  // namespace ntrai
