#include <algorithm>
#include <cmath>
#include <numeric>

#include "experiments/distort/inexact_problem.hpp"
#include "experiments/records/history.hpp"
#include "framework/model/load.hpp"
#include "tests/catch.hpp"

namespace ntrai {
namespace {

using Keys = std::map<std::string, std::string>;

/// At (2, 1): f = 20, c = (3, 5), and the gradient is (16, 8).
std::unique_ptr<CompiledProblem> bowl() {
  return loadModelText(
      "var x := 2; var y := 1; minimize f: 4 * x^2 + 4 * y^2; s.t. line: x + y >= -9; s.t. disc: x^2 + y^2 <= 9;",
      "bowl");
}

/// Of a uniform number on [-bound, bound], to four standard errors.
void checkUniform(const Vector& errors, double bound) {
  const auto count = static_cast<double>(errors.size());
  const double mean = std::accumulate(errors.begin(), errors.end(), 0.0) / count;
  const double square = std::inner_product(errors.begin(), errors.end(), errors.begin(), 0.0) / count;
  const double lagged = std::inner_product(errors.begin() + 1, errors.end(), errors.begin(), 0.0) / count;
  CHECK(std::abs(mean) < 4 * bound / std::sqrt(3 * count));
  CHECK(std::abs(square / (bound * bound) - 1.0 / 3) < 4 * std::sqrt(4 / (45 * count)));
  CHECK(std::abs(lagged / square) < 4 / std::sqrt(count));
  CHECK(*std::ranges::max_element(errors) <= bound * (1 + 1e-9));
  CHECK(*std::ranges::min_element(errors) >= -bound * (1 + 1e-9));
}

constexpr int kDraws = 4000;

}  // namespace

TEST_CASE("noise is uniform within its bound, in values and in derivatives") {
  const auto clean = bowl();
  for (const std::string scale : {"absolute", "relative"}) {
    for (const std::string kind : {"random", "fixed"}) {
      CAPTURE(scale, kind);
      const Keys keys{{"noise", "0.1"},     {"gradient_noise", "0.2"}, {"hessian_noise", "0.3"},
                      {"noise_kind", kind}, {"noise_scale", scale},    {"derivative_noise_scale", scale}};
      InexactProblem noisy(*clean, Distortion(keys), Draws(7));
      std::array<Vector, 4> errors;
      Vector c(2);
      Vector gradient(2);
      Vector jacobian(4);
      Vector hessian(noisy.hessianPattern()->size());
      for (int k = 0; k < kDraws; ++k) {
        const Vector x{2 + (kind == "fixed" ? 1e-15 * k : 0), 1};
        errors[0].push_back(noisy.values(x, c) - 20);
        errors[1].push_back(c[1] - 5);
        noisy.gradients(x, gradient, jacobian);
        errors[2].push_back(gradient[1] - 8);
        noisy.hessian(x, 1, Vector(2), hessian);
        errors[3].push_back(hessian[0] - 8);
        if (c[0] != x[0] + 1 || std::ranges::count(jacobian, 1.0) != 2) FAIL("the linear constraint is not exact");
      }
      const bool relative = scale == "relative";
      checkUniform(errors[0], relative ? 2 : 0.1);
      checkUniform(errors[1], relative ? 0.5 : 0.1);
      checkUniform(errors[2], relative ? 1.6 : 0.2);
      checkUniform(errors[3], relative ? 2.4 : 0.3);
      CHECK(noisy.structure().noise.at(-20) == (relative ? 2 : 0.1));
    }
  }
}

TEST_CASE("random noise repeats with its seed, and fixed noise with its point") {
  const auto clean = bowl();
  const auto twice = [&](const std::string& kind, std::uint64_t seed) {
    InexactProblem noisy(*clean, Distortion(Keys{{"noise", "1"}, {"noise_kind", kind}}), Draws(seed));
    Vector c(2);
    return Vector{noisy.values(Vector{2, 1}, c), noisy.values(Vector{2, 1}, c)};
  };
  CHECK(twice("random", 1) == twice("random", 1));
  CHECK(twice("random", 1) != twice("random", 2));
  CHECK(twice("random", 1)[0] != twice("random", 1)[1]);
  CHECK(twice("fixed", 1)[0] == twice("fixed", 1)[1]);
  CHECK(twice("fixed", 1) != twice("fixed", 2));
  // Moré and Wild's function, through T_3(a) = cos(3 acos a).
  const double wave = std::cos(3 * std::acos(0.9 * std::sin(300) * std::cos(200) + 0.1 * std::cos(std::sqrt(5))));
  CHECK(std::abs(twice("oscillating", 1)[1] - 20 - wave) < 1e-12);
}

TEST_CASE("the decrease is a unit of f alone, and constraints can be kept exact") {
  const auto clean = bowl();
  Vector c(2);
  InexactProblem scaled(*clean, Distortion(Keys{{"noise", "0.5"}, {"noise_scale", "decrease"}}), Draws(1), 20);
  Vector errors(kDraws);
  for (double& error : errors) error = scaled.values(Vector{2, 1}, c) - 20;
  checkUniform(errors, 10);
  CHECK(c == Vector{3, 5});
  InexactProblem spared(*clean, Distortion(Keys{{"noise", "0.5"}, {"exact_constraints", "yes"}}), Draws(1));
  CHECK(spared.values(Vector{2, 1}, c) != 20);
  CHECK(c == Vector{3, 5});
}

TEST_CASE("a share of the points fails, the same ones each time, but not the first") {
  const auto clean = bowl();
  InexactProblem failing(*clean, Distortion(Keys{{"failures", "0.3"}}), Draws(3));
  Vector c(2);
  int failed = 0;
  for (int k = 0; k < kDraws; ++k) {
    const Vector x{1e-3 * k, 1};
    const bool fails = std::isnan(failing.values(x, c));
    failed += fails ? 1 : 0;
    if (fails != std::isnan(c[1]) || fails != std::isnan(failing.values(x, c))) FAIL("a failure does not repeat");
  }
  CHECK(std::abs(failed - 0.3 * kDraws) < 4 * std::sqrt(0.21 * kDraws));
  InexactProblem hopeless(*clean, Distortion(Keys{{"failures", "0.999999"}}), Draws(3));
  CHECK(hopeless.values(Vector{2, 1}, c) == 20);
  CHECK(std::isnan(hopeless.values(Vector{1, 1}, c)));
  CHECK(hopeless.values(Vector{2, 1}, c) == 20);
}

TEST_CASE("rounding agrees with printf, and keeps to the declared bound") {
  Draws draws(5);
  const auto clean = bowl();
  for (int k = 0; k < kDraws; ++k) {
    const int digits = 1 + k % 12;
    const double value = draws.symmetric() * std::pow(10, 60 * draws.symmetric());
    std::array<char, 40> text{};
    std::snprintf(text.data(), text.size(), "%.*e", digits - 1, value);
    const Noise bound =
        InexactProblem(*clean, Distortion(Keys{{"precision", std::to_string(digits)}}), draws).structure().noise;
    const double rounded = roundTo(value, digits);
    if (std::abs(rounded / std::strtod(text.data(), nullptr) - 1) > 1e-15) FAIL(value << " to " << digits);
    if (std::abs(rounded - value) > bound.at(value)) FAIL(value << " is beyond the bound at " << digits);
  }
  CHECK(roundTo(0.1, Distortion::kSinglePrecision) == 0.1F);
  CHECK(roundTo(-1e39, Distortion::kSinglePrecision) == -kInfinity);
  CHECK(roundTo(0, 3) == 0);
}

TEST_CASE("a history has the feasible improvements, and a long one rounds a count up by at most 1%") {
  const auto clean = bowl();
  Recorder recorder(*clean, 1e-6, false);
  InexactProblem watched(*clean, Distortion(Keys{{"noise", "100"}}), Draws(1), 1, &recorder);
  Vector c(2);
  for (const Vector& x : {Vector{2, 1}, Vector{2, 2}, Vector{1, 1}, Vector{1, 2}, Vector{0.5, 0}}) watched.values(x, c);
  CHECK(historyText(recorder.history()) == "0/0/0/20 3/0/0/8 5/0/0/1");
  recorder.restart();
  recorder.noteValues(Vector{0, 0}, 0, Vector{0, 9.1}, true);
  recorder.noteValues(Vector{0, 0}, 0, Vector{0, 0}, false);
  CHECK(recorder.history().size() == 1);
  for (int k = 3; k <= kDraws; ++k) recorder.noteValues(Vector{0, 0}, -k, Vector{0, 0}, true);
  const History thinned = parseHistory(historyText(recorder.history())).value();
  CHECK(thinned.size() < 600);
  for (int k = 3; k <= kDraws; ++k) {
    const long count =
        std::ranges::find_if(thinned, [&](const Milestone& at) { return at.objective <= -k; })->evaluations;
    if (count < k || 100 * count > 101L * k) FAIL(k << " became " << count);
  }
}

}  // namespace ntrai
