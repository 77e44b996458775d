// The properties that each slot promises, run on every strategy that is registered for it. A strategy is called
// directly, since the loop would hide a reference below the merit, and end the run on most other faults.

#include <random>
#include <set>

#include "tests/catch.hpp"
#include "tests/strategies/bench.hpp"
#include "tests/strategies/runs.hpp"

namespace ntrai {
namespace {

template <class Check>
void forEachStrategy(std::string_view slot, Settings settings, const Check& check) {
  for (const StrategyInfo* strategy : strategies(slot)) {
    INFO(slot << " = " << strategy->name);
    if (!settings.set(slot, strategy->name).conflict()) check(settings);
  }
}

/// A random quadratic, often indefinite or singular, under linear equalities, at x = 0. Without bounds, every step
/// strategy has the model of eq. 2.16, which this class evaluates densely.
class RandomModel {
 public:
  explicit RandomModel(unsigned seed) : random_(seed), n_(seed % 10 == 0 ? 60 : 1 + static_cast<int>(seed % 7)) {
    text = "var x{0.." + std::to_string(n_ - 1) + "}; minimize f: 0";
    const auto x = [](int j) { return "*x[" + std::to_string(j) + "]"; };
    gradient_.resize(n_);
    matrix_.assign(n_, Vector(n_));
    for (int i = 0; i < n_; ++i) {
      gradient_[i] = seed % 5 == 0 && i == 0 ? 0 : draw();
      text += " + (" + std::to_string(gradient_[i]) + ")" + x(i);
      for (int j = seed % 5 == 0 ? i : std::max(0, i - 3); j <= i; ++j) {  // diagonal: the hard case
        const double value = draw() + (i == j && seed % 2 == 1 ? 12 : 0);
        text += " + (" + std::to_string(value) + ")" + x(i) + x(j);
        matrix_[i][j] += value;
        matrix_[j][i] += value;
      }
    }
    text += ";";
    for (int j = 1; j < n_ && seed % 3 != 0; j += 2) {
      const double bound = draw();
      text += "s.t. c" + std::to_string(j) + ": 1" + x(j) + " + 1" + x(j - 1) + " = " + std::to_string(bound) + ";";
      for (const int a : {j - 1, j}) {
        gradient_[a] -= kPenalty * bound;
        for (const int b : {j - 1, j}) matrix_[a][b] += kPenalty;
      }
    }
  }

  [[nodiscard]] double decrease(In d) const { return -dot(gradient_, d) - 0.5 * curvature(d); }

  [[nodiscard]] double linearDecrease(In d) const { return -dot(gradient_, d); }

  /// At the Cauchy point of eq. 2.17.
  [[nodiscard]] double cauchyDecrease(double radius) const {
    const double size = norm(gradient_);
    if (size == 0) return 0;
    const double along = curvature(gradient_);
    const double t = along > 0 ? std::min(size * size / along, radius / size) : radius / size;
    return t * size * size - 0.5 * t * t * along;
  }

  /// The best of many random points of the ball.
  double sampledDecrease(double radius) {
    double best = 0;
    Vector d(n_);
    for (int sample = 0; sample < 300; ++sample) {
      for (double& component : d) component = draw() + 0.01;
      assignScaled(radius / norm(d), d, d);
      best = std::max(best, decrease(d));
    }
    return best;
  }

  static constexpr double kPenalty = 8;
  std::string text;

 private:
  double draw() { return static_cast<double>(random_() % 33) / 8 - 2; }

  [[nodiscard]] double curvature(In d) const {
    double sum = 0;
    for (int i = 0; i < n_; ++i) sum += d[i] * dot(matrix_[i], d);
    return sum;
  }

  std::mt19937 random_;
  int n_;
  Vector gradient_;
  std::vector<Vector> matrix_;
};

/// The first trial of a step strategy, and its own prediction for it.
Trial firstTrial(Bench& bench, const Settings& settings, double radius) {
  bench.state.merit.penalty = RandomModel::kPenalty;
  bench.state.radius = radius;
  const auto step = make<Step>(settings);
  Trial trial{bench.propose(*step, RandomModel::kPenalty)};
  trial.predicted = step->predict(bench.state, trial.step);
  return trial;
}

TEST_CASE("every step keeps to the radius and gives a fraction of the Cauchy decrease (eq. 2.18)") {
  for (unsigned seed = 1; seed <= 120; ++seed) {
    RandomModel model(seed);
    Bench bench(model.text);
    bench.buildModel();
    const double radius = std::pow(10, static_cast<double>(seed % 4) - 2);
    forEachStrategy("step", repaired(), [&](const Settings& settings) {
      CAPTURE(seed);
      const Trial trial = firstTrial(bench, settings, radius);
      CHECK(maxNorm(trial.step) <= trial.length * (1 + 1e-12));
      CHECK(trial.length <= norm(trial.step) * (1 + 1e-12));
      const std::string& name = settings.strategy("step");
      if (trial.regularized) {  // its model has the cubic term, and no edge
        CHECK(trial.predicted ==
              Approx(model.decrease(trial.step) - std::pow(trial.length, 3) / (3 * radius)).margin(1e-12));
        CHECK(trial.predicted >= 0);
        return;
      }
      CHECK(trial.length <= radius * (1 + 1e-12));
      // A line search is judged by the slope. A composite step's decrease is for the penalty rule to ensure.
      const bool linear = name == "newton" || name == "projected-gradient";
      CHECK(trial.predicted ==
            Approx(linear ? model.linearDecrease(trial.step) : model.decrease(trial.step)).margin(1e-12));
      if (name == "byrd-omojokun" && bench.constraints() > 0) return;
      CHECK(trial.predicted >= (linear ? 0 : 0.05 * model.cauchyDecrease(radius)));
    });
    const Trial dogleg = firstTrial(bench, repaired(), radius);
    CHECK(dogleg.predicted >= (1 - 1e-10) * model.cauchyDecrease(radius));
    const Trial exact = firstTrial(bench, repaired().set("step", "exact"), radius);
    CHECK(exact.predicted >= 0.97 * std::max(dogleg.predicted, model.sampledDecrease(radius)));
  }
}

/// A nonconvex problem with each kind of bound and constraint, at random points inside the bounds.
class RandomWalk {
 public:
  explicit RandomWalk(unsigned seed) : random_(seed) {
    bench.state.merit.penalty = std::pow(10, draw());
    advance();
    bench.buildModel();
  }

  /// In [-1, 1].
  double draw() { return static_cast<double>(random_() % 2001) / 1000 - 1; }

  Vector step(double size) { return {size * draw(), size * draw(), size * draw()}; }

  /// Moves on, and returns the trial that has led there.
  Trial advance() {
    const Vector x = step(1.9);
    Vector move = x;
    addScaled(-1, bench.state.point.x, move);
    bench.state.radius = 2 * norm(move);
    Trial trial = bench.trial(move);
    PenaltyModel().multipliers(bench.state, {bench.state.point.constraints, trial.penalty}, move, trial.multipliers);
    trial.accepted = true;
    bench.moveTo(x);
    return trial;
  }

  Bench bench{
      "var a >= -2, <= 2; var b >= -2; var c; minimize f: a^4 - 3*a*b + b^2 + sin(3*c) + c;"
      "s.t. above: a^2 + c^2 <= 1; s.t. below: a*b + c >= 0.5; s.t. equal: a + b^2 - c = 1;"};
  State& state = bench.state;

 private:
  std::mt19937 random_;
};

/// Calls `check` with a new instance of each strategy of the slot, on each of some random walks.
template <class Slot, class Check>
void onRandomWalks(const Check& check) {
  constexpr unsigned kWalks = 20;
  forEachStrategy(Slot::kSlot, repaired(), [&](const Settings& settings) {
    for (unsigned seed = 1; seed <= kWalks; ++seed) {
      CAPTURE(seed);
      RandomWalk walk(seed);
      check(*make<Slot>(settings), walk);
    }
  });
}

bool isPositive(double value) { return value > 0 && value < kInfinity; }

TEST_CASE("every reference rule's own value lies between the merit and the largest merit so far") {
  onRandomWalks<Reference>([](Reference& rule, RandomWalk& walk) {
    constexpr double kRounding = 1e-12;
    const Merit& merit = walk.state.merit;
    rule.watch(walk.state);
    rule.accept({10, 0}, 0, merit);
    // A rule may grant a rise from the start. It then grants no more than that at each later step.
    const double allowance = rule.value(merit) - 10;
    CHECK(allowance >= -kRounding);
    double current = 10;
    double largest = 10;
    for (int k = 0; k < 30; ++k) {
      // Any value that the rule would accept: half of them lie above the current one, where it leaves room.
      const double where = walk.draw();
      current += where > 0 ? where * (rule.value(merit) - current) : where;
      const double violation = std::abs(walk.draw());
      walk.advance();
      rule.accept({current - merit.penalty * violation, violation}, 1, merit);
      CHECK(rule.value(merit) >= current - kRounding);
      largest = std::max(largest, current);
      CHECK(rule.value(merit) <= largest + allowance + kRounding);
      CHECK((rule.promised() == 0 || isPositive(rule.promised())));
    }
  });
}

TEST_CASE("every reference rule follows a change of the merit, and prices its past at the current penalty") {
  onRandomWalks<Reference>([](Reference& rule, RandomWalk& walk) {
    const Merit merit{2};
    rule.watch(walk.state);
    for (const double value : {9, 4, 6, 3}) rule.accept({value, 1}, value < 9 ? 1 : 0, merit);
    const double before = rule.value(merit);
    CHECK(rule.value(Merit{12}) == Approx(before + 10));
    rule.shift({5, 0.5});
    CHECK(rule.value(merit) == Approx(before + 6));
  });
}

TEST_CASE("every subproblem rule has a step computed, for a model at least as stiff as the merit's") {
  onRandomWalks<SubproblemRule>([](SubproblemRule& rule, RandomWalk& walk) {
    const auto step = chosen<Step>("piecewise");
    for (int k = 0; k < 5; ++k) {
      Trial trial;
      rule.pose(walk.state, [&](double penalty, double ceiling) -> const Trial& {
        CHECK(ceiling > 0);
        trial = {walk.bench.propose(*step, penalty), walk.state.radius, penalty};
        trial.missed = distance(trial.multipliers, walk.state.merit.shift) / penalty;
        return trial;
      });
      CHECK(trial.penalty >= walk.state.merit.penalty);
      CHECK(trial.penalty < kInfinity);
      rule.moved(walk.state, walk.advance());
    }
  });
}

TEST_CASE("every penalty is positive, and steering raises it only a few times an iterate") {
  onRandomWalks<Penalty>([](Penalty& rule, RandomWalk& walk) {
    constexpr int kMostRaises = 20;  // each has the step computed again
    double& penalty = walk.state.merit.penalty;
    penalty = rule.first(walk.state);
    for (int k = 0; k < 5; ++k) {
      REQUIRE(isPositive(penalty));
      const Vector step = walk.step(1);
      int raises = 0;
      for (bool again = true; again && raises < kMostRaises; ++raises) {
        walk.bench.refresh();
        const double steered = rule.steer(walk.state, walk.bench.trial(step));
        REQUIRE(isPositive(steered));
        again = steered > std::exchange(penalty, steered);
      }
      CHECK(raises < kMostRaises);
      penalty = rule.next(walk.state, walk.advance());
    }
  });
}

TEST_CASE("every estimate of the multipliers, and every shift, has the sign of its inequality") {
  onRandomWalks<Multipliers>([](Multipliers& rule, RandomWalk& walk) {
    rule.start(walk.state);
    for (int k = 0; k < 5; ++k) {
      for (const Vector& y : {walk.state.multipliers, walk.state.merit.shift}) {
        CAPTURE(y);
        CHECK((y.size() == 3 && allFinite(y) && y[0] >= 0 && y[1] <= 0));
      }
      rule.update(walk.state, walk.advance());
    }
  });
}

TEST_CASE("every bounds strategy keeps x within the bounds, and leaves a short step as it is") {
  onRandomWalks<Bounds>([](Bounds& rule, RandomWalk& walk) {
    if (rule.usesBarrier(walk.state)) return;  // only the loop can pose its problem: see the last test
    Region& region = walk.state.region;
    rule.shape(walk.state, walk.advance(), region);
    for (int j = 0; j < 3; ++j) {
      CHECK((isPositive(region.scale[j]) && region.curvature[j] >= 0 && region.lower[j] < 0 && region.upper[j] > 0));
    }
    Vector x(3);
    const double damping = rule.place(walk.state, walk.step(100), x);
    CHECK((damping > 0 && damping <= 1));
    CHECK((allFinite(x) && std::abs(x[0]) <= 2 && x[1] >= -2));
    const Trial inside = walk.bench.trial(walk.step(0.01));
    CHECK(rule.place(walk.state, inside.step, x) == 1);
    CHECK(x == inside.point.x);
  });
}

TEST_CASE("every Hessian is finite on a fixed lower triangle, and says when a rejected trial has changed it") {
  onRandomWalks<Hessian>([](Hessian& rule, RandomWalk& walk) {
    Curvature& h = walk.state.curvature = {};
    REQUIRE_FALSE(rule.prepare(walk.bench, h));
    const std::vector<Entry> pattern = h.pattern;
    for (const auto [row, column] : pattern) CHECK((0 <= column && column <= row && row < 3));
    for (int k = 0; k < 5; ++k) {
      walk.state.multipliers = walk.step(1);
      rule.update(walk.state, h);
      const Curvature before = h;
      if (!rule.learnFromRejected(walk.state, walk.bench.trial(walk.step(0.05)), h)) {
        CHECK((h.values == before.values && h.terms == before.terms));
      }
      REQUIRE((h.pattern == pattern && h.values.size() == pattern.size() && h.signs.size() == h.terms.size()));
      const Vector v = walk.step(1);
      Vector product(3);
      h.addProduct(v, product);
      CHECK(allFinite(product));
      if (!h.terms.empty()) CHECK(dot(v, product) > 0);
      walk.advance();
    }
  });
}

TEST_CASE("every radius is positive, and after a rejection no longer holds the rejected step; a weight grows") {
  onRandomWalks<Radius>([](Radius& rule, RandomWalk& walk) {
    CHECK(isPositive(rule.first(walk.state)));
    for (int k = 0; k < 5; ++k) {
      Trial rejected = walk.bench.trial(walk.step(0.5 * walk.state.radius));
      rejected.ratio = rejected.agreement = k == 0 ? -kInfinity : -std::abs(walk.draw());
      const double cut = rule.next(walk.state, rejected);
      CHECK((rule.givesWeight() ? cut > 1 / rejected.radius : cut > 0 && cut < rejected.length));
      const Trial accepted = walk.advance();
      walk.bench.buildModel();
      CHECK(isPositive(rule.next(walk.state, accepted)));
    }
  });
}

TEST_CASE(
    "every acceptance test, with every reference rule, takes an exact step and refuses one worse than all before") {
  forEachStrategy("reference", repaired(), [](const Settings& base) {
    forEachStrategy("acceptance", base, [](const Settings& settings) {
      Bench bench("var a := 8; var b := 8; minimize f: b; s.t. c: a = 0;");
      const auto rule = started(make<Acceptance>(settings), bench.state, settings.strategy("reference"));
      for (int k = 0; k < 6; ++k) {  // the first steps are of h-type, the last of f-type
        Trial trial = bench.trial({-0.5 * bench.state.point.x[0], -1});
        trial.lookedAhead = trial.interior = true;
        Trial spoilt = trial;
        spoilt.point = bench.trial({200, 200}).point;
        spoilt.ratio = spoilt.agreement = -1;
        const Acceptance::Verdict refusal = rule->judge(bench.state, spoilt);
        CHECK((!refusal.accepted || (refusal.marks && refusal.ratio < 0)));  // or it keeps the way back open
        const Acceptance::Verdict verdict = rule->judge(bench.state, trial);
        REQUIRE(verdict.accepted);
        CHECK(verdict.agreement == Approx(1));
        CHECK(verdict.ratio >= Approx(1));
        bench.moveTo(trial.point.x);
        rule->moved(bench.state, trial);
      }
    });
  });
}

TEST_CASE("every acceptance test solves problems with every reference rule, and feels which it is") {
  forEachStrategy("acceptance", Settings::preset(), [](const Settings& base) {
    std::set<long> costs;
    forEachStrategy("reference", base, [&](const Settings& settings) {
      long evaluations = 0;
      for (const char* name : {"hs006", "hs027", "hs071", "rosenbrock", "valley_on_sphere"}) {
        CAPTURE(name);
        const Result result = solve(*bundled(name), settings);
        CHECK(result.status == Status::kOptimal);
        evaluations += result.evaluations;
      }
      costs.insert(evaluations);
    });
    CHECK(costs.size() > 1);
  });
}

TEST_CASE("every search along a rejected step shortens it to within the radius") {
  int searches = 0;
  onRandomWalks<Rejection>([&](Rejection& rule, RandomWalk& walk) {
    for (int k = 0; k < 10; ++k) {
      const Trial rejected = walk.bench.trial(walk.step(1));
      walk.state.radius = 0.5 * rejected.length;
      const std::optional<double> part = rule.shorten(walk.state, rejected);
      if (!part) continue;
      ++searches;
      CHECK((*part > 0 && *part <= 0.5));
    }
  });
  CHECK(searches > 0);
}

TEST_CASE("every correction is finite, within the radius, and another step than the trial's") {
  int offers = 0;
  onRandomWalks<Correction>([&](Correction& rule, RandomWalk& walk) {
    const auto step = chosen<Step>("piecewise");
    walk.state.radius = 0.5;
    const Proposal proposal = walk.bench.propose(*step, walk.state.merit.penalty);
    Trial trial = walk.bench.trial(proposal.step);
    static_cast<Proposal&>(trial) = proposal;
    for (const auto offer : {&Correction::before, &Correction::after}) {
      Proposal other = proposal;
      if (!(rule.*offer)(walk.state, trial, *step, other)) continue;
      ++offers;
      CHECK((allFinite(other.step) && other.step != trial.step && other.length <= walk.state.radius * (1 + 1e-12)));
    }
  });
  CHECK(offers > 0);
}

TEST_CASE("every scaling is positive, also where a gradient vanishes or is huge") {
  forEachStrategy("scaling", repaired(), [](const Settings& settings) {
    for (const char* start : {"0", "1e-30", "1", "1e30"}) {
      CAPTURE(start);
      Bench bench(std::string("var a := ") + start +
                  "; var b; minimize f: a^4; s.t. p: a^2 + b^2 = 1; s.t. q: a*b <= 1;");
      const auto rule = make<Scaling>(settings);
      Vector units(2, 1);
      Vector factors(2, 1);
      rule->units(bench, bench.state.point, bench.state.point.x, units);
      CHECK(isPositive(rule->factors(bench, bench.state.point, factors)));
      for (const double value : {units[0], units[1], factors[0], factors[1]}) CHECK(isPositive(value));
    }
  });
}

TEST_CASE("no stopping rule claims a solution that is none, and each ends at one") {
  onRandomWalks<Stopping>([](Stopping& rule, RandomWalk& walk) {
    const Trial last = walk.advance();
    CHECK_FALSE(rule.atPoint(walk.state, last));
    CHECK_FALSE(rule.atStep(walk.state, walk.bench.trial(walk.step(0.01))));
    walk.state.rejected = 100;
    walk.state.radius = 0;
    const std::optional<Ending> stuck = rule.atStep(walk.state, walk.bench.trial({0, 0, 0}));
    REQUIRE(stuck);
    CHECK((stuck->status == Status::kStalled && !stuck->reason.empty()));
  });
  forEachStrategy("stopping", repaired(), [](const Settings& settings) {
    Bench bench("var a; minimize f: a^2;");
    bench.state.optimality = bench.state.stationarity = 0;
    Trial last = bench.trial({0});
    last.interior = true;
    CHECK(make<Stopping>(settings)->atPoint(bench.state, last).value_or(Ending{}).status == Status::kOptimal);
  });
}

TEST_CASE("every strategy, in either method, keeps the loop's invariants and solves something") {
  for (const Settings& base : {repaired(), Settings::preset()}) {
    for (const SlotInfo& slot : slots()) {
      forEachStrategy(slot.name, Settings(base).set("max_iterations", 150), [](const Settings& settings) {
        for (const char* name : {"hs006", "hs024", "hs037", "hs071", "spring"}) {
          CAPTURE(name, settings.strategy("step"));
          const auto problem = bundled(name);
          const Structure& structure = problem->structure();
          const std::vector<Row> rows = traceOf(*problem, settings);
          if (rows.empty()) {
            CHECK(solve(*problem, settings).status == Status::kRefused);
            continue;
          }
          bool holds = true;
          for (const auto& [progress, x] : rows) {
            holds = holds && progress.penalty > 0 && progress.radius > 0;
            holds = holds && !(progress.damping <= 0 || progress.damping > 1);
            for (std::size_t j = 0; j < x.size(); ++j)
              holds = holds && structure.lower[j] <= x[j] && x[j] <= structure.upper[j];
          }
          CHECK(holds);
          CHECK(rows.back().x == traceOf(*problem, settings).back().x);
          CHECK(solve(*problem, settings).status != Status::kCrashed);
        }
        const auto easy =
            loadModelText("var x >= 0; var z; minimize f: (x - 1)^2 + (z - 2)^2; s.t. c: x + z <= 5;", "easy");
        const Result result = solve(*easy, settings);
        if (result.status != Status::kRefused) CHECK(result.objective == Approx(0).margin(1e-8));
      });
    }
  }
}

}  // namespace
}  // namespace ntrai
