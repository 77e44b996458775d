// What each distortion adds to a small run, and to the size of a large model. A distorted run takes other steps, so the
// calls of the clean run are replayed through the wrappers, their set-up included, and the extra time is set against
// that run's.

#include <cmath>
#include <cstdio>
#include <functional>

#include "experiments/distort/inexact_problem.hpp"
#include "experiments/distort/transformed_problem.hpp"
#include "experiments/problems/bundled.hpp"
#include "experiments/system/stopwatch.hpp"
#include "framework/model/load.hpp"

namespace {

using namespace ntrai;

double leastSeconds(const std::function<void()>& work) {
  double least = kInfinity;
  for (int k = 0; k < 200; ++k) {
    const Stopwatch stopwatch;
    work();
    least = std::min(least, stopwatch.seconds());
  }
  return least;
}

void replay(Problem& problem, const Result& run) {
  const Structure& s = problem.structure();
  Vector x = s.start;
  Vector constraints(s.constraintLower.size());
  Vector gradient(x.size());
  Vector jacobian(s.jacobian.size());
  Vector hessian(problem.hessianPattern()->size());
  const Vector weights(constraints.size(), 1);
  for (long k = 0; k < std::max(run.evaluations, run.gradients); ++k) {
    x[0] += 1e-9;
    if (k < run.evaluations) problem.values(x, constraints);
    if (k < run.gradients) problem.gradients(x, gradient, jacobian);
    if (k < run.hessians) problem.hessian(x, 1, weights, hessian);
  }
}

void replayDistorted(Problem& clean, const Distortion& distortion, const Result& run) {
  if (distortion.changesCoordinates()) {
    TransformedProblem problem(clean, distortion, Draws(1));
    replay(problem, run);
  } else {
    InexactProblem problem(clean, distortion, Draws(1));
    replay(problem, run);
  }
}

}  // namespace

int main() {
  const std::vector<std::map<std::string, std::string>> choices{{{"noise", "1e-3"}},
                                                                {{"noise", "1e-3"}, {"noise_kind", "fixed"}},
                                                                {{"noise", "1e-3"}, {"noise_kind", "oscillating"}},
                                                                {{"gradient_noise", "1e-3"}},
                                                                {{"hessian_noise", "1e-3"}},
                                                                {{"precision", "single"}},
                                                                {{"precision", "6"}},
                                                                {{"failures", "0.1"}},
                                                                {{"rescale", "100"}},
                                                                {{"rescale_functions", "100"}},
                                                                {{"shift", "10"}},
                                                                {{"permute", "yes"}},
                                                                {{"rotate", "yes"}}};
  const Settings settings = Settings::preset();
  const auto large =
      loadModelText(findBundledProblem("chained_rosenbrock")->text, "large", {.parameters = {{"n", 1e5}}});
  std::printf("%-36s %8s %8s  Hessian's nonzeros for n = 100,000 (clean: %zu)\n", "share of a run on Table 1", "median",
              "largest", large->hessianPattern()->size());
  for (const auto& keys : choices) {
    const Distortion distortion(keys);
    Vector shares;
    for (const std::string& name : bundledSet("table1")) {
      const auto clean = loadModelText(findBundledProblem(name)->text, name);
      Result run;
      const double whole = leastSeconds([&] { run = solve(*clean, settings); });
      const double plain = leastSeconds([&] { replay(*clean, run); });
      shares.push_back((leastSeconds([&] { replayDistorted(*clean, distortion, run); }) - plain) / whole);
    }
    std::sort(shares.begin(), shares.end());
    std::string label;
    for (const auto& [key, value] : keys) label.append(key).append("=").append(value).append(" ");
    std::printf("%-36s %7.1f%% %7.1f%%  %zu\n", label.c_str(), 100 * shares[shares.size() / 2], 100 * shares.back(),
                TransformedProblem(*large, distortion, Draws(1)).hessianPattern()->size());
  }
}
