#include "ntrai/state.hpp"

#include "framework/linalg/row_sweep.hpp"
#include "ntrai/strategy/augmented_lagrangian.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {

void Formulation::addProduct(const Point& point, In v, Out out) const {
  const double* value = point.jacobian.data();
  sweepRows(jacobian, out.size(), out.data(),
            [&](double& sum, int /*row*/, int column) { sum += *value++ * v[column]; });
}

void Formulation::addTransposedProduct(const Point& point, In y, Out out) const {
  for (std::size_t k = 0; k < jacobian.size(); ++k) out[jacobian[k].column] += point.jacobian[k] * y[jacobian[k].row];
}

double Formulation::barrierTerm(In x) const {
  // One logarithm for many gaps: they are multiplied for as long as the product stays in range.
  constexpr double kSafeRange = 1e100;
  double product = 1;
  double sum = 0;
  const auto add = [&](double gap, bool alone) {
    if (alone) sum += kDamping * gap;
    if (!(gap > 1 / kSafeRange && gap < kSafeRange)) {
      sum -= std::log(gap);
      return;
    }
    product *= gap;
    if (product > 1 / kSafeRange && product < kSafeRange) return;
    sum -= std::log(product);
    product = 1;
  };
  for (int j = 0; j < variables(); ++j) {
    if (lower[j] == upper[j]) continue;
    if (lower[j] > -kInfinity) add(x[j] - lower[j], upper[j] == kInfinity);
    if (upper[j] < kInfinity) add(upper[j] - x[j], lower[j] == -kInfinity);
  }
  return sum - std::log(product);
}

void Formulation::addBarrierGradient(In x, double weight, Out out) const {
  for (int j = 0; j < variables(); ++j) {
    if (lower[j] == upper[j]) continue;
    if (lower[j] > -kInfinity) out[j] += weight * ((upper[j] == kInfinity ? kDamping : 0) - 1 / (x[j] - lower[j]));
    if (upper[j] < kInfinity) out[j] -= weight * ((lower[j] == -kInfinity ? kDamping : 0) - 1 / (upper[j] - x[j]));
  }
}

void Curvature::addProduct(In v, Out out) const {
  if (product) return product(v, out);
  const double* next = values.data();
  sweepRows(pattern, out.size(), out.data(), [&](double& sum, int row, int column) {
    const double value = *next++;
    sum += value * v[column];
    if (row != column) out[column] += value * v[row];
  });
  for (std::size_t k = 0; k < terms.size(); ++k) addScaled(signs[k] * dot(terms[k], v), terms[k], out);
}

double State::noise() const {
  return 10 * kEpsilon * std::max(std::min(1.0, problem.objectiveScale), std::abs(merit(parts)));
}

double State::residual(int i, double constraint, double penalty) const {
  // Written so that lambda/rho is never added to c and taken off again, which would round it away.
  return project(-merit.shift[i] / penalty, constraint - problem.constraintUpper[i],
                 constraint - problem.constraintLower[i]);
}

MeritParts State::price(double objective, In constraints) const {
  return meritOf(*this).price(*this, objective, constraints);
}

double State::kktResidual(In y, Out gradient) const {
  lagrangianGradient(y, gradient);
  problem.removeBarrierGradient(point.x, gradient);
  const double complementarity = largestOf(y.size(), [&](std::size_t i) {
    const double bound = (y[i] > 0 ? problem.constraintUpper : problem.constraintLower)[i];
    const bool equality = problem.constraintLower[i] == problem.constraintUpper[i];
    return equality ? 0 : std::abs(y[i]) * std::min(1.0, std::abs(point.constraints[i] - bound));
  });
  return infeasibility(point.constraints) + std::max(projectedNorm(gradient), complementarity);
}

void State::estimateMultipliers(In constraints, double penalty, Out y) const {
  for (int i = 0; i < problem.constraints(); ++i) {
    y[i] = project(0, merit.shift[i] + penalty * (constraints[i] - problem.constraintUpper[i]),
                   merit.shift[i] + penalty * (constraints[i] - problem.constraintLower[i]));
  }
}

void State::lagrangianGradient(In y, Out out) const {
  assign(point.gradient, out);
  problem.addTransposedProduct(point, y, out);
}

double State::infeasibility(In constraints) const {
  return largestOf(constraints.size(), [&](std::size_t i) {
    return std::max(constraints[i] - problem.constraintUpper[i], problem.constraintLower[i] - constraints[i]);
  });
}

double State::totalInfeasibility(In constraints) const {
  double sum = 0;
  for (int i = 0; i < problem.constraints(); ++i) sum += std::abs(problem.excess(i, constraints[i]));
  return sum;
}

double State::projectedNorm(In gradient) const {
  return largestOf(gradient.size(), [&](std::size_t j) {
    return std::abs(project(-gradient[j], problem.lower[j] - point.x[j], problem.upper[j] - point.x[j]));
  });
}

}  // namespace ntrai
