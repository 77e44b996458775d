// What `default` does where a plain run would go wrong.

#include "framework/solver/verifier.hpp"
#include "ntrai/strategy/vectors.hpp"
#include "tests/catch.hpp"
#include "tests/strategies/rescaled.hpp"
#include "tests/strategies/runs.hpp"

namespace ntrai {
namespace {

Result solveModel(const std::string& text, const Settings& settings = Settings::preset()) {
  return solve(*loadModelText(text, "test", {.liftKinks = false}), settings);
}

double traceColumn(const Progress& row, const std::string& name) {
  for (const TraceColumn& column : row.columns) {
    if (column.name == name) return column.value;
  }
  FAIL("no column " << name);
  return 0;
}

/// The largest relative residual of the first-order conditions, in the problem's own, natural units.
double naturalResidual(Problem& problem, In x, In y) {
  const Structure& s = problem.structure();
  Vector constraints(s.constraints());
  Vector residual(x.size());
  Vector jacobian(s.jacobian.size());
  problem.values(x, constraints);
  problem.gradients(x, residual, jacobian);
  const double size = std::max(1.0, maxNorm(residual));
  subtractMultiplied(s, jacobian, y, residual);
  double largest = 0;
  const auto account = [&](double value, double lower, double upper, double multiplier) {
    const double gap = lower == upper ? 0 : gapOf(value, lower, upper, s.maximize ? -multiplier : multiplier);
    largest =
        std::max({largest, relativeViolation(value, lower, upper), std::abs(multiplier) * std::min(1.0, gap) / size});
  };
  for (int j = 0; j < s.variables(); ++j) account(x[j], s.lower[j], s.upper[j], residual[j]);
  for (int i = 0; i < s.constraints(); ++i) account(constraints[i], s.constraintLower[i], s.constraintUpper[i], y[i]);
  return largest;
}

/// Checks the status of a run in the seed's units, and returns whether it is solved.
bool solvesRescaled(Problem& problem, unsigned seed, Rescaled::Changes changes = {}) {
  Rescaled rescaled(problem, seed, changes);
  const Result result = solve(rescaled, Settings::preset().set("max_iterations", 500));
  CAPTURE(problem.structure().name, seed, result.reason);
  CHECK(result.status != Status::kInfeasible);
  CHECK(result.status != Status::kUnbounded);
  CHECK(result.status != Status::kCrashed);
  if (result.status != Status::kOptimal) return false;
  const Vector x = rescaled.innerPoint(result.x);
  Vector constraints(result.y.size());
  CHECK(std::min(naturalResidual(problem, x, rescaled.innerMultipliers(result.y)),
                 naturalResidual(problem, x, constraints)) <= 1e-2);
  CHECK(rescaled.innerObjective(result.objective) == Approx(problem.values(x, constraints)).epsilon(1e-3).margin(1e-3));
  return true;
}

TEST_CASE("in any units or origins and beside a steep variable, only a solution is optimal, and most runs find one") {
  for (const bool origins : {false, true}) {
    int runs = 0;
    int solved = 0;
    for (const std::string& name : bundledSet("paper")) {
      const auto problem = bundled(name);
      for (int repeat = 0; repeat < 10; ++repeat)
        solved += solvesRescaled(*problem, ++runs, {!origins, origins}) ? 1 : 0;
    }
    CHECK(solved >= 0.9 * runs);
  }
}

TEST_CASE("ten thousand copies of a problem are solved as well as one, in the sum of their objectives too") {
  constexpr int kCopies = 10000;
  for (const char* name : {"hs012", "hs030", "hs032", "hs050", "hs071"}) {
    const auto problem = bundled(name);
    Repeated repeated(*problem, kCopies);
    const Result result = solve(repeated);
    CAPTURE(name, result.reason);
    REQUIRE(result.status == Status::kOptimal);
    CHECK(result.objective == Approx(kCopies * solve(*problem).objective).epsilon(1e-4).margin(1e-4));
    CHECK(naturalResidual(repeated, result.x, result.y) <= 1e-6);
  }
}

TEST_CASE("a constraint with no constant, at a start of zeros, still shows a variable's unit") {
  const auto problem = bundled("hs009");
  for (const unsigned seed : {6970, 9970, 222970, 267970}) solvesRescaled(*problem, seed);
}

TEST_CASE("a saddle of the violation is not called infeasible in units that hide its way down") {
  const auto problem = bundled("hs061");
  for (const unsigned seed : {7955, 59955, 219955}) solvesRescaled(*problem, seed);
}

TEST_CASE(
    "the barrier keeps inside the bounds and inequalities, and takes one factorization a step on a convex problem") {
  const auto problem = loadModelText(
      "var x{1..300} >= 0, <= 2; minimize f: sum{j in 1..300} (x[j] - 3*sin(j))^2;"
      "s.t. ball{j in 2..300}: x[j]^2 + x[j-1]^2 <= 5;",
      "convex");
  const Result projected = solve(*problem, Settings::preset().set("bounds", "projection"));
  REQUIRE(projected.status == Status::kOptimal);
  for (const char* update : {"adaptive", "monotone"}) {
    const Settings settings = Settings::preset().set("bounds", "barrier").set("bounds.update", update);
    double mu = kInfinity;
    for (const Row& row : traceOf(*problem, settings)) {
      REQUIRE(row.x.size() == 300);
      CHECK(std::all_of(row.x.begin(), row.x.end(), [](double x) { return x > 0 && x < 2; }));
      CHECK(traceColumn(row.progress, "bounds.mu") <= mu);
      mu = traceColumn(row.progress, "bounds.mu");
    }
    const Result result = solve(*problem, settings);
    CHECK(result.status == Status::kOptimal);
    CHECK(result.objective == Approx(projected.objective).epsilon(1e-5));
    CHECK(result.factorizations <= 1.5 * result.iterations);
  }
  // That many inequalities make `automatic` choose it, unless it is told otherwise.
  CHECK(solve(*problem).x == solve(*problem, Settings::preset().set("bounds", "barrier")).x);
  CHECK(solve(*problem, Settings::preset().set("bounds.large", 1000)).x == projected.x);
}

TEST_CASE("the barrier's first step is Newton's on the primal-dual equations") {
  // min 0.9 x, x >= 0, from 1, with z = 1: s = -(0.9 - mu / x) / (z / x), which for mu = 0.1 keeps a fifth of the gap.
  const auto problem = loadModelText("var x >= 0, := 1; minimize f: 0.9*x;", "line");
  const Settings settings = Settings::preset().set("bounds", "barrier").set("radius.initial", 100);
  const std::vector<Row> rows = traceOf(*problem, settings);
  CHECK(rows[0].progress.merit == Approx(0.9 + 0.1 * 1e-5).epsilon(1e-12));
  CHECK(rows[1].x[0] == Approx(0.2).epsilon(1e-4));
  // With a slope of 1 and mu = 1e-3, the step ends on the central path, at x = mu.
  const auto steeper = loadModelText("var x >= 0, := 1; minimize f: x;", "line");
  const std::vector<Row> damped = traceOf(*steeper, Settings(settings).set("bounds.mu", 1e-3));
  CHECK(damped[1].x[0] == Approx(1e-3).epsilon(1e-3));
}

TEST_CASE("a run that fails begins again with the other way to keep to the bounds, and its counts add up") {
  const auto problem = loadModelText(
      "var x >= 0, := 1; var z := 1; minimize f: x + z; s.t. c: x^2 + z^2 <= 1; s.t. d: x + z >= 3;", "apart");
  const Result first = solve(*problem, Settings::preset().set("bounds", "projection"));
  const Result second = solve(*problem, Settings::preset().set("bounds", "barrier"));
  const Result both = solve(*problem);
  CHECK(both.status == Status::kInfeasible);
  CHECK(both.iterations == first.iterations + second.iterations);
  CHECK(both.evaluations == first.evaluations + second.evaluations);
  CHECK(both.factorizations == first.factorizations + second.factorizations);
  CHECK(solve(*problem, Settings::preset().set("bounds.restart", "no")).iterations == first.iterations);
  const std::vector<Row> rows = traceOf(*problem, Settings::preset());
  for (std::size_t k = 0; k < rows.size(); ++k) CHECK(rows[k].progress.iteration == static_cast<long>(k));
  CHECK(solve(*problem, Settings::preset().set("max_iterations", first.iterations + 1)).iterations ==
        first.iterations + 1);
}

TEST_CASE("out of patience, steps use the merit's own model, and the penalty no longer falls") {
  int resting = 0;
  for (const std::string& name : bundledSet("paper")) {
    const auto problem = bundled(name);
    const Settings settings = Settings::preset().set("subproblem.patience", 0).set("bounds", "projection");
    CAPTURE(name);
    CHECK(solve(*problem, settings).status == Status::kOptimal);
    const std::vector<Row> rows = traceOf(*problem, settings);
    for (std::size_t k = 1; k < rows.size() && problem->structure().constraints() > 0; ++k) {
      if (traceColumn(rows[k].progress, "subproblem.stiffness") > 0) continue;
      ++resting;
      CHECK(rows[k].progress.penalty >= rows[k - 1].progress.penalty);
    }
  }
  CHECK(resting > 40);
}

TEST_CASE("a saddle of the violation is not called infeasible") {
  const Result result = solveModel("var x := 1; var y := 2; minimize f: x^2 + y^2; s.t. c: x^2 - y^2 >= 1;");
  CHECK(result.status == Status::kOptimal);
  CHECK(result.objective == Approx(1));
}

TEST_CASE("a long way to a solution is not called unbounded") {
  const std::string parabola = "var v >= 0, := 1; var r >= 0, := 1; s.t. c: r = v^2;";
  CHECK(solveModel(parabola + "maximize f: r;").status == Status::kUnbounded);
  for (const char* rest :
       {"maximize f: r; s.t. d: v <= 1e5;", "maximize f: r; s.t. d: v + r <= 1e12;", "maximize f: r - 1e-12*r^2;"}) {
    CAPTURE(rest);
    CHECK(solveModel(parabola + rest).status != Status::kUnbounded);
  }
}

TEST_CASE("a run at a kink says so") {
  for (const char* model : {"var x := 0.3; minimize f: abs(x - 1/7) + x/10;",
                            "var x := 1; var z := 2; minimize f: max(x + z, x - z, -2*x + 0.1);"}) {
    const Result result = solveModel(model);
    CAPTURE(model, result.reason);
    CHECK(result.status == Status::kStalled);
    CHECK(result.reason.find("kink") != std::string::npos);
    CHECK(result.iterations < 500);
  }
}

TEST_CASE("a smooth model is not told that it has a kink") {
  const Result result = solveModel(
      "var a := 2; var b := 4e5; var c := 2.5e4;"
      "minimize f: sum{k in 1..16} (a*exp(b/(45 + 5*k + c)) - 0.0056*exp(6181/(390 + 5*k)) - (-1)^k)^2;",
      Settings::preset().set("tolerance", 1e-14));
  CAPTURE(result.reason);
  CHECK(result.status != Status::kOptimal);
  CHECK(result.reason.find("kink") == std::string::npos);
}

TEST_CASE("a variable's unit, however large, does not make its slope pass for 0") {
  const Result result = solveModel("var a; var b; minimize f: (a/1e7 - 2)^2 + (b - 1)^2;");
  CHECK(result.status == Status::kOptimal);
  CHECK(result.x[0] == Approx(2e7).epsilon(1e-4));
}

TEST_CASE("each mechanism of default can be switched off, and then changes some run") {
  const std::vector<std::pair<const char*, const char*>> switches{
      {"multipliers.start", "zero"}, {"multipliers.refit", "no"}, {"multipliers.gauss_newton", "no"},
      {"multipliers.adopt", "no"},   {"radius.enlarge", "no"},    {"radius.uphill", "keep"},
      {"penalty.relief", "1"},       {"stopping.explore", "0"},   {"stopping.keep", "no"},
      {"bounds.back_off", "0"},      {"scaling.variables", "no"}, {"presolve", "no"},
      {"subproblem", "merit"},       {"radius.recover", "no"},    {"bounds.linear", "1"},
      {"stopping.polish", "no"}};
  std::vector<std::unique_ptr<Problem>> problems;
  for (const char* set : {"paper", "valleys"}) {
    for (const std::string& name : bundledSet(set)) problems.push_back(bundled(name));
  }
  problems.push_back(
      loadModelText("var x{1..20} >= 0, := 1; minimize f: sum{j in 1..20} (x[j]*log(x[j]) + j*x[j]/2);", "entropy"));
  problems.push_back(loadModelText("var a := 1e13; minimize f: (a/1e13 - 2)^2;", "large"));
  problems.push_back(loadModelText("var a; var b; minimize f: (a/1e7 - 2)^2 + (b - 1)^2;", "far"));
  problems.push_back(loadModelText("var x := 9; minimize f: (x - 5)^4; s.t. c: 2*x <= 6;", "row"));
  problems.push_back(loadModelText("var x; minimize f: -x^2 + 1e3*x^4;", "saddle"));
  for (const auto& [key, value] : switches) {
    Settings base = Settings::preset();
    if (key == std::string("stopping.keep")) base.set("max_iterations", 1);  // so that a search is cut short
    const Settings other = Settings(base).set(key, value);
    CAPTURE(key);
    CHECK(std::any_of(problems.begin(), problems.end(), [&](const std::unique_ptr<Problem>& problem) {
      const Result on = solve(*problem, base);
      const Result off = solve(*problem, other);
      return on.x != off.x || on.iterations != off.iterations;
    }));
  }
}

}  // namespace
}  // namespace ntrai
