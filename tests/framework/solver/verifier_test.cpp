#include "framework/solver/verifier.hpp"
#include "framework/model/load.hpp"
#include "framework/solver/defects.hpp"
#include "tests/catch.hpp"

namespace ntrai {
namespace {

Result judged(const std::string& text, const Vector& x, const Vector& y, Status claim = Status::kOptimal) {
  Result result{claim, "it says so", x, y};
  verify(*loadModelText(text, "test"), 1e-6, result);
  return result;
}

TEST_CASE("the measures follow their definition") {
  const std::string text = "var x >= 0; var z; minimize f: 4*x + z^2; s.t. c: x + z >= 10;";
  // grad f = (4, 12), so s = 12 and r = (1, 9); the constraint is 3.5 short of 10.
  const Result result = judged(text, {0.5, 6}, {3});
  CHECK(result.violation == Approx(0.35));
  CHECK(result.optimality == Approx(9.0 / 12));
  CHECK(result.status == Status::kStalled);
  CHECK(judged(text, {8, 2}, {4}, Status::kIterationLimit).status == Status::kOptimal);
}

TEST_CASE("a multiplier of the wrong sign fails, in both senses") {
  CHECK(judged("var x; minimize f: x; s.t. c: 2*x >= 2;", {1}, {0.5}).status == Status::kOptimal);
  CHECK(judged("var x; minimize f: x; s.t. c: 2*x <= 2;", {1}, {0.5}).optimality == Approx(0.5));
  CHECK(judged("var x; maximize f: x; s.t. c: 2*x <= 2;", {1}, {0.5}).status == Status::kOptimal);
  CHECK(judged("var x; maximize f: x; s.t. c: 2*x >= 2;", {1}, {0.5}).optimality == Approx(0.5));
}

TEST_CASE("nothing undefined passes") {
  CHECK(judged("var x; minimize f: sqrt(x);", {-1}, {}).status == Status::kStalled);
  CHECK(judged("var x; minimize f: 0; s.t. c: log(x) <= 1;", {-1}, {0}).status == Status::kStalled);
  CHECK(judged("var x; minimize f: 0; s.t. c: x^2 = 1;", {1}, {std::nan("")}).status == Status::kStalled);
  CHECK(judged("var x; minimize f: 0;", {}, {}).status == Status::kStalled);
}

bool isCoarse(const std::string& text, const Vector& x, const Vector& y = {}) {
  const Result result = judged(text, x, y);
  return result.status == Status::kStalled && result.coarse && std::max(result.violation, result.optimality) > 1e-6;
}

bool isSolved(const std::string& text, const Vector& x, const Vector& y = {}) {
  const Result result = judged(text, x, y);
  return result.status == Status::kOptimal && !result.coarse;
}

TEST_CASE("neither a large bound nor small units hide a violation") {
  const std::string offset = "var x; var z; s.t. c: x + z = 10000009;";
  CHECK(isCoarse(offset, {5e6, 5e6}));
  CHECK(isSolved(offset, {5e6, 5000009.00005}));
  CHECK(isSolved("var x; s.t. c: 3*x = 1e15;", {std::nextafter(1e15 / 3, 0.0)}));
  const std::string tiny = "var h >= 0; s.t. c: h^2 = 1e-14;";
  CHECK(isCoarse(tiny, {1e-4}));
  CHECK(isCoarse(tiny, {0}));
  CHECK(isSolved(tiny, {1.00001e-7}));
  CHECK(isCoarse("var x; var z; s.t. c: 1e-9*(x - z) = 0;", {1, 2}));
}

TEST_CASE("neither a steep neighbour nor small units hide a slope") {
  const std::string steep = "var w >= 0; var b; minimize f: 1e9*w + (b - 1)^2;";
  CHECK(isCoarse(steep, {0, 0}));
  CHECK(isCoarse(steep, {1e-7, 1}));  // 100 above the least value
  CHECK(isSolved(steep, {0, 1 + 1e-8}));
  CHECK(isCoarse("var w >= 1; var b; minimize f: 1e9*w + (b - 1)^2;", {1, 0}));
  CHECK_FALSE(judged(steep, {1, 1}, {}).coarse);
  const std::string large = "var a; minimize f: (a/1e13 - 2)^2;";
  CHECK(isCoarse(large, {1.5e13}));
  CHECK(isSolved(large, {2e13 + 1e5}));
  const std::string flat = "var a; minimize f: (1e-6*a - 1e-10)^2;";
  CHECK(isCoarse(flat, {0.002}));
  CHECK(isSolved(flat, {1.001e-4}));
  // What an interior method returns: small gaps, and multipliers that are noise.
  CHECK(isSolved("var x >= 0; var z; minimize f: x; s.t. c: z^2 <= 4;", {1e-9, 0.3}, {-1e-9}));
  CHECK(isSolved("var z; s.t. c: z^2 <= 4;", {0.3}, {-1e-9}));
  CHECK(isSolved("var x; minimize f: exp(-x);", {45}));
  CHECK(isSolved("var x; var z; minimize f: (x - z)^2;", {1, 1 + 1e-8}));
}

TEST_CASE("the gaps are added up") {
  const std::string many = "var x{1..1000} >= 0; minimize f: sum{j in 1..1000} x[j];";
  CHECK(isCoarse(many, Vector(1000, 3e-7)));
  CHECK(judged(many, Vector(1000, 3e-7), {}).optimality == Approx(3e-6));
  CHECK(isSolved(many, Vector(1000, 3e-8)));
  CHECK(isCoarse("var x; minimize f: x - 1; s.t. c: 1e-3*x = 1e-3;", {1 - 1.5e-4}, {1e3}));
}

TEST_CASE("a slope along a ray is not taken for rounding, however far out") {
  for (const double far : {1e6, 1e12, 7e18}) {
    CHECK(judged("var x; var z; minimize f: x + (x - z)^2;", {-far, -far}, {}).status == Status::kStalled);
  }
  CHECK(isSolved("var x; minimize f: (x - 1e9 - 0.1)^2;", {std::nextafter(1e9 + 0.1, 0.0)}));
}

TEST_CASE("multipliers that cancel cannot round a slope away") {
  const std::string twice = "var x; var z; minimize f: x; s.t. c: x + z = 0; s.t. d: x + z = 0;";
  CHECK(judged(twice, {0, 0}, {1e19, -1e19}).status == Status::kStalled);
}

TEST_CASE("a tiny variable's rounding error is tiny too") {
  CHECK(judged("var k; minimize f: (1e-9*exp(k/4e-9) - 1)^2;", {1e-7}, {}).status == Status::kStalled);
}

TEST_CASE("the verdict does not depend on the start") {
  for (const double x : {3.0, 3 + 1e-7, 3 + 1e-3}) {
    const Result near = judged("var x := 3; minimize f: 1e-4*(x - 3)^2;", {x}, {});
    const Result far = judged("var x := 1e9; minimize f: 1e-4*(x - 3)^2;", {x}, {});
    CHECK(near.optimality == far.optimality);
    CHECK((near.status == Status::kOptimal) == (x < 3 + 1e-4));
  }
}

TEST_CASE("the gradient's rounding error is allowed for, and a kink's jump is not") {
  const std::string stiff = "var x; minimize f: 1e12*(x - 0.1)^2;";
  CHECK(judged(stiff, {std::nextafter(0.1, 1.0)}, {}).status == Status::kOptimal);
  CHECK(judged(stiff, {0.1 + 1e-14}, {}).status == Status::kStalled);
  CHECK(judged("var x; minimize f: 1.5*x + if x > 1 then x - 1 else 1 - x;", {1}, {}).status == Status::kStalled);
}

TEST_CASE("the variables' multipliers are the Lagrangian's gradient") {
  CHECK(judged("var x >= 1; var z; minimize f: 3*x + z^2; s.t. c: x + z = 2;", {1, 1}, {2}).z == Vector{1, 0});
}

TEST_CASE("a pattern must lie in its matrix and repeat nothing") {
  CHECK(withinMatrix({{1, 0}, {0, 1}, {1, 1}}, 2, 2));
  CHECK_FALSE(withinMatrix({{1, 0}, {0, 1}, {1, 0}}, 2, 2));
  CHECK_FALSE(withinMatrix({{2, 0}}, 2, 2));
}

}  // namespace
}  // namespace ntrai
