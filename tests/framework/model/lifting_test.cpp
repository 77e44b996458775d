#include "framework/model/lifting.hpp"

#include <random>

#include "framework/solver/verifier.hpp"
#include "tests/catch.hpp"
#include "tests/framework/model/evaluated.hpp"

namespace ntrai::testing {
namespace {

const std::string kKinkVariables = "var x; var y; var p >= 1, <= 3; var q >= 0; ";

int liftedKinks(const std::string& functions, const LoadOptions& options = {}) {
  const auto problem = loadModelText(kKinkVariables + functions + ";", "m", options);
  return liftingOf(*problem) != nullptr ? liftingOf(*problem)->addedVariables() : 0;
}

TEST_CASE("A kink is lifted exactly where its position is convex") {
  const std::vector<std::pair<std::string, int>> cases{{"minimize f: abs(x) + max(x, y, 1) - min(x, y)", 3},
                                                       {"maximize f: abs(x) + max(x, y, 1) - min(x, y)", 0},
                                                       {"maximize f: min(x, y) - 2 * abs(x)", 2},
                                                       {"minimize f: x less y", 1},
                                                       {"minimize f: <<0, 1, 2; 1, 2, 1, 3>> x", 2},
                                                       {"minimize f: max(abs(x), abs(y))", 3},
                                                       {"minimize f: abs(abs(x) - 1)", 1},
                                                       {"minimize f: min(abs(x), 1)", 0},
                                                       {"minimize f: abs(x) + abs(x); c: abs(x) <= y", 1},
                                                       {"c: abs(x) <= y; d: 0 <= min(x, y)", 2},
                                                       {"c: abs(x) >= y; d: abs(y) = 1; e: 1 <= max(x, y) <= 2", 0},
                                                       {"minimize f: exp(abs(x)) + log(1 + abs(y))", 2},
                                                       {"minimize f: 0.5^abs(x) + sin(abs(y)) + sqrt(abs(x))", 0},
                                                       {"maximize f: sqrt(min(x, y)) + 1 / (1 + abs(x))", 2},
                                                       {"minimize f: abs(x)^2 + max(y, 0)^3", 0},
                                                       {"minimize f: (abs(x) + abs(y))^2", 2},
                                                       {"minimize f: (abs(x) - 1)^2 + max(x, y)^2", 0},
                                                       {"minimize f: p * abs(x) + abs(y) / p", 2},
                                                       {"minimize f: q * abs(x) + x * abs(y) - p * abs(x + y)", 0},
                                                       {"minimize f: (1 + abs(x)) * (1 + abs(y))", 2},
                                                       {"maximize f: min(p, 2) * min(p * p, 2)", 0},
                                                       {"minimize f: if y > 0 then abs(x)", 0},
                                                       {"minimize f: abs(q) + max(p, 0) + max(p, 4)", 0}};
  for (const auto& [functions, count] : cases) {
    INFO(functions);
    CHECK(liftedKinks(functions) == count);
  }
  CHECK(liftedKinks("minimize f: abs(x)", {.liftKinks = false}) == 0);
}

/// Of x, y, p and q, and defined everywhere within their bounds.
std::string randomKinked(std::mt19937& random, int depth) {
  static const std::vector<std::string> kLeaves{"x", "y", "p", "q", "0.5", "(-1)"};
  static const std::vector<std::string> kForms{"abs(#)",          "abs(# - #)",
                                               "max(#, #)",       "min(#, #, #)",
                                               "(# + #)",         "(# - #)",
                                               "(-2 * #)",        "(# * #)",
                                               "(# / p)",         "exp(# / 1000)",
                                               "log(p + abs(#))", "(p + abs(#))^-1",
                                               "(#)^2",           "(<<-1, 1; 2, -1, 3>> (#))"};
  if (depth == 0) return kLeaves[random() % kLeaves.size()];
  std::string text;
  for (const char letter : kForms[random() % kForms.size()])
    text += letter == '#' ? randomKinked(random, depth - 1) : std::string(1, letter);
  return text;
}

// The two together make the lifted problem equivalent: it attains each value of the original, and none that is better.
TEST_CASE("At its kinks' values a lifted problem is the original, and elsewhere it is no better") {
  std::mt19937 random(1);
  const auto draw = [&](double lower, double upper) { return lower + (upper - lower) * (random() % 1000) / 1000; };
  int slack = 0;
  for (int trial = 0; trial < 400; ++trial) {
    const double sense = trial % 2 == 0 ? 1 : -1;
    const std::string text =
        kKinkVariables + (sense > 0 ? "minimize f: " : "maximize f: ") + randomKinked(random, 3) + ";";
    INFO(text);
    const auto problem = loadModelText(text, "m");
    const Lifting* lifting = liftingOf(*problem);
    for (int point = 0; lifting != nullptr && point < 20; ++point) {
      const Structure& lifted = lifting->problem().structure();
      const Vector x{draw(-2, 2), draw(-2, 2), draw(1, 3), draw(0, 2)};
      const double exact = problem->values(x, {});
      Vector extended = lifting->extend(x);
      for (int j = 4; point > 0 && j < lifted.variables(); ++j) extended[j] += random() % 2 == 0 ? 0 : draw(-9, 9);
      Vector c(lifted.constraints());
      const double value = lifting->problem().values(extended, c);
      double violation = 0;
      for (int j = 0; j < lifted.variables(); ++j)
        violation = std::max(violation, relativeViolation(extended[j], lifted.lower[j], lifted.upper[j]));
      for (int i = 0; i < lifted.constraints(); ++i)
        violation = std::max(violation, relativeViolation(c[i], lifted.constraintLower[i], lifted.constraintUpper[i]));
      if (point == 0) CHECK((violation < 1e-12 && value == Approx(exact).margin(1e-12)));
      if (violation >= 1e-12 || std::isnan(value)) continue;
      CHECK(sense * (value - exact) >= -1e-9);
      slack += sense * (value - exact) > 1e-6 ? 1 : 0;
    }
  }
  CHECK(slack > 200);
}

TEST_CASE("A model in C++ is solved through its kinks, and shows only its own variables") {
  Model model;
  const Expression x = model.variable({.start = 5});
  const Expression y = model.variable({.lower = 1, .start = 4});
  model.minimize(abs(x - 1) + 3 * abs(y) + max(x, 2 * x) / 4);
  model.subjectTo(abs(x) + abs(y - 9) <= 20);
  const auto problem = model.problem();
  CHECK(problem->structure().variables() == 2);
  const Result result = solve(*problem, Settings::preset(), [](const Progress& step) { return step.x.size() == 2; });
  REQUIRE(result.status == Status::kOptimal);
  CHECK(result.objective == Approx(3.5).margin(1e-5));
  CHECK_THAT(result.x, Catch::Matchers::Approx(Vector{1, 1}).margin(1e-5));
  CHECK_THAT(result.z, Catch::Matchers::Approx(Vector{0, 3}).margin(1e-5));
  CHECK_THAT(result.y, Catch::Matchers::Approx(Vector{0}).margin(1e-5));
}

TEST_CASE("A lifted result is judged by the original functions") {
  const auto problem = loadModelText("var x{1..3}; minimize f: abs(x[1]); c: sum{j in 1..3} abs(x[j]) <= 0;", "m");
  const Lifting& lifting = *liftingOf(*problem);
  Result result{.status = Status::kOptimal, .x = {6e-7, 6e-7, 6e-7, 0, 0, 0}, .y = {0, 0.5, 0.5, 0, 0, 0, 0}};
  verify(lifting.problem(), 1e-6, result);
  REQUIRE(result.status == Status::kOptimal);
  result = lifting.restore(result, 1e-6);
  CHECK(result.status == Status::kStalled);
  CHECK(result.objective == 6e-7);
  CHECK(result.violation == Approx(1.8e-6));
}

TEST_CASE("A point at which a kink's variable is slack is no solution") {
  const auto problem = loadModelText("var x; maximize f: exp(-abs(x - 20)) - 0.001*(x - 18)^2;", "m");
  const Lifting& lifting = *liftingOf(*problem);
  Result result{.status = Status::kOptimal, .x = {18, 800}};
  verify(lifting.problem(), 1e-6, result);
  REQUIRE(result.status == Status::kOptimal);
  CHECK(lifting.restore(result, 1e-6).status == Status::kStalled);
}

}  // namespace
}  // namespace ntrai::testing
