#include "ntrai/strategy/bounds_rules.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {

Vector variableScales(const State& state, double linear) {
  const Formulation& problem = state.problem;
  Vector scales(problem.variables() - problem.slacks,
                state.curvature.terms.empty() && !state.curvature.product ? linear : 1);
  for (const auto [row, column] : state.curvature.pattern) {
    for (const int j : {row, column}) {
      if (j < std::ssize(scales)) scales[j] = 1;
    }
  }
  for (std::size_t j = 0; j < scales.size(); ++j) scales[j] = problem.lower[j] == problem.upper[j] ? 0 : scales[j];
  return scales;
}

void ProjectedBounds::shape(const State& state, const Trial& last, Region& region) {
  const Formulation& problem = state.problem;
  for (int j = 0; !last.defined && j < problem.variables(); ++j) {
    const double x = last.point.x[j];
    if (last.step[j] != 0 && (x == problem.lower[j] || x == problem.upper[j])) reach_ = 1 - backOff_;
  }
  if (scales_.empty()) scales_ = variableScales(state, linear_);
  assign(scales_, region.scale);
  for (int j = 0; j < problem.variables(); ++j) {
    region.lower[j] = reach_ * (problem.lower[j] - state.point.x[j]);
    region.upper[j] = reach_ * (problem.upper[j] - state.point.x[j]);
  }
}

double ProjectedBounds::place(const State& state, In step, Out x) {
  const Formulation& problem = state.problem;
  const Region& region = state.region;
  for (int j = 0; j < problem.variables(); ++j) {
    const double move = project(step[j], region.lower[j], region.upper[j]);
    x[j] = project(state.point.x[j] + move, problem.lower[j], problem.upper[j]);
    // x + (bound - x) may round to beside the bound.
    if (reach_ == 1 && move == region.lower[j]) x[j] = problem.lower[j];
    if (reach_ == 1 && move == region.upper[j]) x[j] = problem.upper[j];
  }
  return 1;
}

}  // namespace ntrai
