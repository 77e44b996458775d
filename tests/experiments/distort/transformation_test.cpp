#include <algorithm>
#include <cmath>

#include "experiments/distort/transformed_problem.hpp"
#include "experiments/problems/bundled.hpp"
#include "framework/model/load.hpp"
#include "framework/solver/defects.hpp"
#include "framework/solver/verifier.hpp"
#include "ntrai/strategy/vectors.hpp"
#include "tests/catch.hpp"

namespace ntrai {
namespace {

const std::map<std::string, std::string> kChanges{
    {"rescale", "5"}, {"rescale_functions", "5"}, {"shift", "3"}, {"permute", "yes"}, {"rotate", "yes"}};

std::unique_ptr<CompiledProblem> bundled(const std::string& name, const LoadOptions& options = {}) {
  return loadModelText(findBundledProblem(name)->text, name, options);
}

/// 2 f + weights'c, and then its gradient.
Vector lagrangian(Problem& problem, const Vector& z, const Vector& weights) {
  Vector c(weights.size());
  Vector all(z.size() + 1);
  Vector jacobian(problem.structure().jacobian.size());
  all[0] = -2 * problem.values(z, c);
  all[0] -= dot(weights, c);
  problem.gradients(z, Out(all).subspan(1), jacobian);
  for (double& component : Out(all).subspan(1)) component *= -2;
  subtractMultiplied(problem.structure(), jacobian, weights, Out(all).subspan(1));
  assignScaled(-1, all, all);
  return all;
}

void checkDerivatives(Problem& problem, Draws draws) {
  constexpr double kStep = 1e-6;
  const Structure& s = problem.structure();
  Vector z = s.start;
  Vector direction(z.size());
  Vector weights(s.constraintLower.size());
  for (double& component : z) component += 0.01 * draws.symmetric();
  for (Vector* each : {&direction, &weights}) std::ranges::generate(*each, [&] { return draws.symmetric(); });
  const auto along = [&](double step) {
    Vector moved = z;
    for (std::size_t j = 0; j < z.size(); ++j) moved[j] += step * direction[j];
    return lagrangian(problem, moved, weights);
  };
  const std::vector<Entry>& pattern = *problem.hessianPattern();
  Vector hessian(pattern.size());
  problem.hessian(z, 2, weights, hessian);
  Vector exact(z.size() + 1);
  exact[0] = dot(In(along(0)).subspan(1), direction);
  for (std::size_t k = 0; k < pattern.size(); ++k) {
    const auto [row, column] = pattern[k];
    REQUIRE(row >= column);
    exact[1 + row] += hessian[k] * direction[column];
    if (row != column) exact[1 + column] += hessian[k] * direction[row];
  }
  const Vector ahead = along(kStep);
  const Vector behind = along(-kStep);
  for (std::size_t k = 0; k < exact.size(); ++k) {
    CHECK(std::abs((ahead[k] - behind[k]) / (2 * kStep) - exact[k]) < 1e-6 * (1 + maxNorm(exact)));
  }
  CHECK(withinMatrix(pattern, s.variables(), s.variables()));
  CHECK(!defect(problem));
}

}  // namespace

TEST_CASE("derivatives agree with differences under each change of variables, and under all") {
  std::vector<std::map<std::string, std::string>> changes{kChanges};
  for (const auto& change : kChanges) changes.push_back({change});
  std::uint64_t seed = 0;
  for (const std::string name : {"hs071", "hs078", "hs033", "hs043", "wood", "chained_rosenbrock"}) {
    const auto clean = bundled(name);
    for (const auto& change : changes) {
      CAPTURE(name, change.begin()->first, change.size());
      TransformedProblem problem(*clean, Distortion(change), Draws(++seed));
      checkDerivatives(problem, Draws(seed));
      CHECK(distance(problem.innerPoint(problem.structure().start), clean->structure().start) < 1e-12);
    }
  }
}

TEST_CASE("a solution and its multipliers lead back to the clean problem's") {
  for (const std::string name : {"hs071", "hs043", "hs073"}) {
    const auto clean = bundled(name);
    const Result plain = solve(*clean);
    TransformedProblem problem(*clean, Distortion(kChanges), Draws(1));
    Result result = solve(problem);
    CHECK(distance(result.x, plain.x) > 0.1);
    problem.restore(result);
    CHECK(distance(result.x, plain.x) < 1e-4);
    CHECK(distance(result.y, plain.y) < 1e-3);
  }
}

TEST_CASE("a bound leads back to itself, to the last bit") {
  const auto clean = bundled("hs071");
  for (std::uint64_t seed = 0; seed < 50; ++seed) {
    TransformedProblem problem(*clean, Distortion(kChanges), Draws(seed));
    CHECK(distance(problem.innerPoint(problem.structure().lower), clean->structure().lower) == 0);
    CHECK(distance(problem.innerPoint(problem.structure().upper), clean->structure().upper) == 0);
  }
}

TEST_CASE("units, origins, orders and rotations have their laws") {
  constexpr int kSize = 3000;
  const auto clean = loadModelText("var x{j in 1..3000} := j; minimize f: sum{j in 1..3000} x[j]^2;", "ramp");
  const Vector& x = clean->structure().start;
  const auto startUnder = [&](const std::string& key, const std::string& value) {
    Distortion distortion;
    distortion.set(key, value);
    return TransformedProblem(*clean, distortion, Draws(9)).structure().start;
  };
  Vector units = startUnder("rescale", "100");
  Vector origins = startUnder("shift", "7");
  for (int j = 0; j < kSize; ++j) {
    units[j] = std::log(x[j] / units[j]);
    origins[j] -= x[j];
  }
  for (const auto& [draws, bound] : {std::pair(units, std::log(100)), std::pair(origins, 7.0)}) {
    CHECK(maxNorm(draws) < bound * (1 + 1e-9));
    CHECK(std::abs(dot(draws, Vector(kSize, 1)) / kSize) < 4 * bound / std::sqrt(3.0 * kSize));
    CHECK(std::abs(3 * dot(draws, draws) / (kSize * bound * bound) - 1) < 0.07);
  }
  Vector order = startUnder("permute", "yes");
  CHECK(std::abs(dot(order, x) / dot(x, x) - 0.75) < 0.02);  // as for independent ranks
  CHECK(order == startUnder("permute", "yes"));
  std::ranges::sort(order);
  CHECK(order == x);
  const Vector turned = startUnder("rotate", "yes");
  CHECK(std::abs(norm(turned) / norm(x) - 1) < 1e-12);
  CHECK(std::abs(dot(turned, x) / dot(x, x)) < 0.1);
}

TEST_CASE("a model of 100,000 variables stays sparse") {
  const auto clean = bundled("chained_rosenbrock", {.parameters = {{"n", 100'000}}});
  TransformedProblem problem(*clean, Distortion(kChanges), Draws(1));
  CHECK(problem.hessianPattern()->size() < 2 * clean->hessianPattern()->size());
}

}  // namespace ntrai
