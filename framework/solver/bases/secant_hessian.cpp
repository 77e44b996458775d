#include "ntrai/strategy/secant_hessian.hpp"

#include <Eigen/Core>
#include <utility>

#include "ntrai/strategy/vectors.hpp"

namespace ntrai {

SecantHessian::SecantHessian(const Parameters& parameters)
    : scale_(parameters[kScale] == "none"         ? Scale::kNone
             : parameters[kScale] == "yy-over-sy" ? Scale::kYyOverSy
                                                  : Scale::kSyOverSs) {}

void SecantHessian::update(const State& state, Curvature& curvature) {
  if (state.iteration == 0) begin(state, curvature);
  learnBetween(state, state.previous, state.point, curvature);
}

bool SecantHessian::learnBetween(const State& state, const Point& from, const Point& to, Curvature& curvature) {
  const Formulation& problem = state.problem;
  step_ = to.x;
  change_ = from.gradient;
  product_.assign(step_.size(), 0);
  addScaled(-1, from.x, step_);
  if (maxNorm(step_) == 0) return false;
  problem.removeBarrierGradient(from.x, change_);
  problem.addTransposedProduct(from, state.multipliers, change_);
  assignScaled(-1, change_, change_);
  addScaled(1, to.gradient, change_);
  problem.addTransposedProduct(to, state.multipliers, change_);
  // A barrier's curvature is the region's, and the slacks have no other.
  problem.removeBarrierGradient(to.x, change_);
  fill(Out(step_).last(problem.slacks), 0);
  fill(Out(change_).last(problem.slacks), 0);
  for (int j = 0; j < problem.variables(); ++j) change_[j] = problem.lower[j] == problem.upper[j] ? 0 : change_[j];
  curvature.addProduct(step_, product_);
  return std::isfinite(dot(change_, change_)) && learn(step_, change_, product_, curvature);
}

double SecantHessian::scale(In s, In w) const {
  if (scale_ == Scale::kNone) return 1;
  return scale_ == Scale::kYyOverSy ? dot(w, w) / dot(s, w) : dot(s, w) / dot(s, s);
}

bool SecantHessian::damp(double least, In s, Out w, In product) {
  const double modelled = dot(s, product);
  const double seen = dot(s, w);
  if (!(modelled > 0)) return false;
  if (least > 0 && seen < least * modelled) {
    const double theta = (1 - least) * modelled / (modelled - seen);
    assignScaled(theta, w, w);
    addScaled(1 - theta, product, w);
  }
  return dot(s, w) > 0;
}

std::optional<std::string> DenseSecantHessian::prepare(Formulation& problem, Curvature& curvature) {
  constexpr int kMostVariables = 2000;  // beyond this, each factorization takes seconds
  const int n = problem.variables() - problem.slacks;
  if (n > kMostVariables) {
    return "a dense secant Hessian takes at most " + std::to_string(kMostVariables) + " variables: set hessian = lbfgs";
  }
  for (int row = 0; row < n; ++row) {
    for (int column = 0; column <= row; ++column) {
      curvature.pattern.push_back({row, column});
      curvature.values.push_back(row == column ? 1 : 0);
    }
  }
  return std::nullopt;
}

void DenseSecantHessian::addTerm(double weight, In u, Curvature& curvature) {
  using Row = Eigen::Map<Eigen::VectorXd>;
  double* row = curvature.values.data();
  for (Eigen::Index length = 1; row != curvature.values.data() + curvature.values.size(); row += length++) {
    Row(row, length) += weight * u[length - 1] * Eigen::Map<const Eigen::VectorXd>(u.data(), length);
  }
}

bool DenseSecantHessian::rescaleOnce(In s, In w, Out product, Curvature& curvature) {
  constexpr double kLeastCosine = 1e-2;  // the two scales differ by its square, so below it neither can be trusted
  if (std::exchange(rescaled_, true) || !(dot(s, w) > kLeastCosine * norm(s) * norm(w))) return false;
  const double size = scale(s, w);
  assignScaled(size, curvature.values, curvature.values);
  assignScaled(size, product, product);
  return size != 1;
}

}  // namespace ntrai
