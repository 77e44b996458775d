#include <algorithm>
#include <cmath>
#include <set>

#include "framework/model/derivative_check.hpp"
#include "tests/catch.hpp"
#include "tests/framework/model/comparison.hpp"
#include "tests/framework/model/evaluated.hpp"

namespace ntrai::testing {
namespace {

TEST_CASE("Derivatives of random graphs match differences, and a lower triangle with each place once") {
  for (unsigned seed = 0; seed < 200; ++seed) {
    INFO(randomModel(seed));
    const auto problem = loadModelText(randomModel(seed), "random");
    const DerivativeCheck check = checkDerivatives(*problem, problem->structure().start);
    CHECK(check.passed());
    CHECK(check.gradient.undefined == 0);
    std::set<std::pair<int, int>> places;
    for (const Entry& entry : *problem->hessianPattern()) {
      if (entry.row >= entry.column) places.emplace(entry.row, entry.column);
    }
    CHECK(places.size() == problem->hessianPattern()->size());
  }
}

TEST_CASE("Every operation's derivatives match differences") {
  const auto problem = loadModelFile(kSampleFolder + "functions.mod");
  const DerivativeCheck check = checkDerivatives(*problem, problem->structure().start);
  CHECK(std::max({check.gradient.error, check.jacobian.error, check.hessian->error}) < 1e-9);
  CHECK(check.jacobian.compared == 32);
}

TEST_CASE("Whole powers are right at 0 and below it") {
  for (const int x : {0, -2}) {
    for (const int p : {0, 1, 2, 3, 4, 20}) {
      const Evaluated at("var x := " + std::to_string(x) + "; minimize f: x^" + std::to_string(p) + ";");
      CHECK(at.f == std::pow(x, p));
      CHECK(at.gradient[0] == (p < 1 ? 0 : p * std::pow(x, p - 1)));
      CHECK(at.hessian[0][0] == (p < 2 ? 0 : p * (p - 1) * std::pow(x, p - 2)));
    }
  }
  CHECK(Evaluated("var x; var p := 2; minimize f: x^p;").gradient == Vector{0, 0});
  CHECK(Evaluated("var x; minimize f: x^2.5;").hessian[0][0] == 0);
}

TEST_CASE("An undefined part harms only what uses it") {
  const Evaluated branch("var x := -1; minimize f: if x > 0 then log(x) * sqrt(x) else x^2;");
  CHECK(Vector{branch.f, branch.gradient[0], branch.hessian[0][0]} == Vector{1, -2, 2});
  CHECK(Evaluated("var x := -1; minimize f: if x > 0 and log(x) < 1 then 1 else x;").f == -1);

  const auto problem = loadModelText("var x; minimize f: x^2; s.t. c: x^1.5 <= 1;", "m");
  CHECK(Evaluated(*problem, 1, 0).hessian[0][0] == 2);
  CHECK_FALSE(std::isfinite(Evaluated(*problem, 1, 1).hessian[0][0]));
  CHECK(Evaluated(*problem, 3, 0).hessian[0][0] == 6);
}

TEST_CASE("A factor that vanishes fast enough hides an infinite slope") {
  const auto at0 = [](const std::string& f) {
    return Evaluated("var x; var y := 3; minimize f: " + f + ";", {.liftKinks = false});
  };
  for (const char* flat :
       {"5 * abs(x)^2 * abs(x)^0.85", "y * x^2 * sqrt(x)", "(x^2 + (y - 3)^2)^1.5", "(1 - cos(x)) * x^0.5"}) {
    CAPTURE(flat);
    const Evaluated at = at0(std::string(flat) + " + 7 * x + x^2");
    CHECK(at.gradient == Vector{7, 0});
    CHECK(at.hessian == std::vector<Vector>{{2, 0}, {0, 0}});
  }
  // These have a gradient, but their second derivatives are infinite.
  for (const auto& [f, slope] : {std::pair("x * abs(x)^0.85", 0.0), std::pair("x * (y + sqrt(x))", 3.0)}) {
    CAPTURE(f);
    CHECK(at0(f).gradient == Vector{slope, 0});
    CHECK_FALSE(std::isfinite(at0(f).hessian[0][0]));
  }
}

TEST_CASE("At 0, a product of powers has the derivatives of the one power that it is, or none") {
  for (int a = 1; a <= 12; ++a) {
    for (int b = 1; b <= 12; ++b) {
      CAPTURE(a, b);
      const Evaluated at("var x; minimize f: x^(" + std::to_string(a) + "/4) * x^(" + std::to_string(b) + "/4);");
      const int quarters = a + b;
      CHECK((quarters > 4 ? at.gradient[0] == 0 : !std::isfinite(at.gradient[0])));
      const double second = at.hessian[0][0];
      CHECK((quarters > 8 ? second == 0 : !std::isfinite(second) || (quarters == 8 && second == 2)));
    }
  }
}

TEST_CASE("What is undefined is never passed off as a number") {
  CHECK(std::isnan(Evaluated("var x; minimize f: sqrt(x)^2;").gradient[0]));
  CHECK(std::isnan(Evaluated("var x := -1; minimize f: max(1, log(x));").f));
  CHECK(std::isnan(Evaluated("var x := -1; minimize f: if log(x) > 0 then 1 else 2;").f));
}

TEST_CASE("The Hessian of separate elements is sparse, and affine constraints are known") {
  const auto problem = loadModelText(R"(var x{1..1000} := 1; var total = sum{j in 1..1000} x[j] + 5;
      minimize f: total + sum{j in 2..1000} (x[j] - x[j - 1])^4;
      s.t. a: 2 * total <= 30; s.t. b: x[1] * x[3] >= 0;)",
                                     "m");
  CHECK(problem->hessianPattern()->size() == 2000);
  CHECK(problem->structure().linear == std::vector<bool>{true, false});
  CHECK(problem->structure().constraintUpper[0] == 20);
}

TEST_CASE("Deeply nested defined variables and long products have the right Hessian") {
  const auto nested = loadModelText(R"(var u{k in 1..400} := sin(k);
      var y{k in 0..400} = if k = 0 then 0.5 else sin(y[k - 1] + u[k] / 10);
      minimize f: sum{k in 1..400} y[k]^2;)",
                                    "m");
  CHECK(checkDerivatives(*nested, nested->structure().start).passed());

  const Evaluated product("var x{j in 1..200} := if j = 7 then 0 else 1; minimize f: prod{j in 1..200} x[j];");
  CHECK(Vector{product.gradient[6], product.gradient[0], product.hessian[6][199], product.hessian[0][199]} ==
        Vector{1, 0, 1, 0});
}

TEST_CASE("What is constant near a point has no slope there, though its outer function's is infinite") {
  const Evaluated at("var x := -1; minimize f: sqrt(max(x, 0)) + asin(min(-2 * x, 1)) + x;");
  CHECK(Vector{at.gradient[0], at.hessian[0][0]} == Vector{1, 0});
  CHECK(std::isnan(Evaluated("var x := -1; minimize f: sqrt(max(x, -0.5));").gradient[0]));
}

TEST_CASE("A Hessian too dense to store is refused") {
  const auto problem = loadModelText("var x{1..50000}; minimize f: (sum{j in 1..50000} x[j])^2;", "m");
  CHECK_THAT(refusalOf([&] { problem->hessianPattern(); }), containing("nonzeros in the Hessian"));
}

/// A model whose derivatives are spoilt in one entry.
class Spoilt final : public Problem {
 public:
  Spoilt(int n, int part)
      : part_(part),
        inner_(loadModelText("param n; var x{j in 1..n} := 1 + j / n; minimize f: sum{j in 1..n} x[j]^3; s.t. c{j in "
                             "2..n}: x[j] * x[1] = 1;",
                             "m", {{{"n", n}}})) {}

  [[nodiscard]] const Structure& structure() const override { return inner_->structure(); }
  double values(In x, Out constraints) override { return inner_->values(x, constraints); }
  const std::vector<Entry>* hessianPattern() override { return inner_->hessianPattern(); }

  void gradients(In x, Out gradient, Out jacobian) override {
    inner_->gradients(x, gradient, jacobian);
    if (part_ < 2) (part_ == 0 ? gradient : jacobian).back() *= 1.05;
  }

  void hessian(In x, double objectiveWeight, In weights, Out values) override {
    inner_->hessian(x, objectiveWeight, weights, values);
    if (part_ == 2) values.back() *= 1.05;
  }

 private:
  int part_;
  std::unique_ptr<Problem> inner_;
};

TEST_CASE("The derivative check finds one wrong entry") {
  const int n = GENERATE(3, 500);
  const int part = GENERATE(0, 1, 2, 3);
  Spoilt problem(n, part);
  const DerivativeCheck check = checkDerivatives(problem, problem.structure().start);
  CHECK(check.passed() == (part == 3));
  CHECK((check.gradient.error > DerivativeCheck::kTolerance) == (part == 0));
  CHECK((check.jacobian.error > DerivativeCheck::kTolerance) == (part == 1));
  if (n == 3 && part == 1) CHECK(check.jacobian.where == "c[2] by x[3]");
}

TEST_CASE("The derivative check passes kinks, and counts what it cannot compare") {
  const auto problem = loadModelText("var x; var y; minimize f: abs(x) + sqrt(y);", "m");
  const DerivativeCheck check = checkDerivatives(*problem, problem->structure().start);
  CHECK(check.passed());
  CHECK(check.gradient.compared == 1);
  CHECK(check.gradient.undefined == 1);
}

}  // namespace
}  // namespace ntrai::testing
