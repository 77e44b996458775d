#include "experiments/runner/problem_kind.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "experiments/plan/random.hpp"
#include "experiments/plugins/callback_problem.hpp"
#include "experiments/problems/bundled.hpp"

namespace ntrai {
namespace {

/// The point at a fraction of the way through each variable's bounds, or through a unit interval beside or around 0.
Vector pointAt(const Structure& structure, const Vector& fractions) {
  Vector x(fractions.size());
  for (std::size_t j = 0; j < x.size(); ++j) {
    const double low = std::max(structure.lower[j], std::min(0.0, structure.upper[j] - 1));
    x[j] = low + fractions[j] * (std::min(structure.upper[j], low + 1) - low);
  }
  return x;
}

struct Probe {
  Probe(Problem& problem, const Vector& x)
      : constraints(problem.structure().constraintLower.size()),
        gradient(x.size()),
        jacobian(problem.structure().jacobian.size()),
        objective(problem.values(x, constraints)) {
    problem.gradients(x, gradient, jacobian);
  }

  Vector constraints;
  Vector gradient;
  Vector jacobian;
  double objective;
};

/// A sum that no order of its terms changes but by rounding, and that no large term swamps.
class Summary {
 public:
  void add(double value) {
    if (!std::isfinite(value)) {
      ++undefined_;
      return;
    }
    // Uneven, so that a value and its opposite differ.
    sum_ += std::abs(std::asinh(value)) * (value < 0 ? 0.75 : 1);
  }

  [[nodiscard]] bool defined() const { return undefined_ == 0; }
  [[nodiscard]] std::string text() const { return fmt::format("{:.8e} {}", sum_, undefined_); }

 private:
  double sum_ = 1;  ///< not 0, so that rounding noise stays out of the leading digits
  long undefined_ = 0;
};

/// The same whichever side a constant was written on, and for c >= 0 as for -c <= 0.
double slackOf(double value, double lower, double upper) {
  return lower == upper ? std::abs(value - lower) : std::min(value - lower, upper - value);
}

/// Each point's coordinates come from the variables' own bounds and derivatives, never from their positions, so a
/// reordered copy meets the same points. The first treats all variables alike; the later ones tell them apart.
std::uint64_t fingerprintOf(Problem& problem) {
  constexpr int kPoints = 3;
  constexpr double kFirstFraction = 0.6180339887498949;  // no model singles it out
  const Structure& structure = problem.structure();
  const double sense = structure.maximize ? -1 : 1;
  Vector fractions(structure.start.size(), kFirstFraction);
  Hash hash;
  hash.add(structure.start.size()).add(structure.constraintLower.size());
  bool defined = false;
  for (int point = 0; point < kPoints; ++point) {
    const Probe probe(problem, pointAt(structure, fractions));
    Summary objective;
    Summary slacks;
    Summary slopes;
    objective.add(sense * probe.objective);
    for (std::size_t i = 0; i < probe.constraints.size(); ++i) {
      slacks.add(slackOf(probe.constraints[i], structure.constraintLower[i], structure.constraintUpper[i]));
    }
    Vector pull = probe.gradient;
    for (double& each : pull) each *= sense;
    for (std::size_t k = 0; k < probe.jacobian.size(); ++k) {
      pull[structure.jacobian[k].column] += kFirstFraction * std::abs(probe.jacobian[k]);
    }
    for (std::size_t j = 0; j < pull.size(); ++j) {
      slopes.add(pull[j]);
      // Smooth, and well inside (0, 1).
      if (std::isfinite(pull[j])) fractions[j] = 0.5 + 0.4 * std::sin(std::asinh(pull[j]) + point + 1);
    }
    defined = defined || (objective.defined() && slacks.defined());
    hash.add(objective.text()).add(slacks.text()).add(slopes.text());
  }
  for (const Vector* bounds : {&structure.lower, &structure.upper}) {
    Summary summary;
    for (const double bound : *bounds) summary.add(bound);
    hash.add(summary.text());
  }
  return defined ? hash.value() : 0;
}

/// Along a line, the gradient of a linear function is constant, and that of a quadratic one is linear.
std::string objectiveDegree(Problem& problem) {
  constexpr double kRounding = 1e-10;
  constexpr double kThird = 1.0 / 3;  // not the middle, about which a cubic gradient may be odd
  const Structure& structure = problem.structure();
  SeededStream stream(Hash{});
  Vector between(structure.start.size());
  for (double& fraction : between) fraction = stream.uniform();
  between = pointAt(structure, between);
  // Far to both sides, so that the line crosses most kinks.
  constexpr double kReach = 1000;
  Vector first = between;
  Vector last = between;
  for (std::size_t j = 0; j < between.size(); ++j) {
    const double direction = kReach * (2 * stream.uniform() - 1);
    first[j] -= kThird * direction;
    last[j] += (1 - kThird) * direction;
  }
  const Vector a = Probe(problem, first).gradient;
  const Vector b = Probe(problem, last).gradient;
  const Vector c = Probe(problem, between).gradient;
  double largest = 0;
  for (std::size_t j = 0; j < a.size(); ++j) largest = std::max({largest, std::abs(a[j]), std::abs(b[j])});
  for (std::size_t j = 0; j < a.size(); ++j) {
    const double error = std::abs(c[j] - std::lerp(a[j], b[j], kThird));
    if (!std::isfinite(error) || error > kRounding * largest) return "nonlinear";
  }
  if (a != b) return "quadratic";
  return largest == 0 ? "constant" : "linear";
}

/// A user's functions may throw at a point that no solver would have come to.
std::uint64_t fingerprintOfCallbacks(Problem& problem) try {
  return fingerprintOf(problem);
} catch (const std::exception&) {
  return 0;
}

}  // namespace

ProblemKind findKind(CompiledProblem& problem, const ModelSource& source) {
  const Structure& structure = problem.structure();
  // The test of the degree leaves the bounds, which no call of a user's function may.
  const bool callbacks = dynamic_cast<CallbackProblem*>(&problem) != nullptr;
  ProblemKind kind{.n = structure.variables(),
                   .objective = callbacks ? "nonlinear" : objectiveDegree(problem),
                   .classification = problem.facts.classification,
                   .fingerprint = callbacks ? fingerprintOfCallbacks(problem) : fingerprintOf(problem),
                   .optimum = problem.facts.knownOptimum};
  for (int i = 0; i < structure.constraints(); ++i) {
    ++(structure.constraintLower[i] == structure.constraintUpper[i] ? kind.equalities : kind.inequalities);
    if (structure.linear.empty() || !structure.linear[i]) ++kind.nonlinear;
  }
  for (int j = 0; j < kind.n; ++j) {
    if (std::isfinite(structure.lower[j]) || std::isfinite(structure.upper[j])) ++kind.bounds;
  }
  if (source.bundled && source.options.parameters.empty()) kind.optimum = findBundledProblem(source.location)->optimum;
  return kind;
}

}  // namespace ntrai
