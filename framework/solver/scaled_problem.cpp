#include "framework/solver/scaled_problem.hpp"

#include "ntrai/strategy/vectors.hpp"

namespace ntrai {

In ScaledProblem::userPoint(In x) {
  if (units_.empty()) return x.first(userX_.size());
  for (std::size_t j = 0; j < userX_.size(); ++j) userX_[j] = units_[j] * x[j];
  return userX_;
}

bool ScaledProblem::evaluate(Point& point) {
  ++evaluations_;
  last_.objective = problem_.values(userPoint(point.x), last_.constraints);
  point.barrier = barrier > 0 ? barrier * barrierTerm(point.x) : 0;
  point.goal = signedScale() * last_.objective;
  point.objective = objectiveOf(point);
  for (int i = 0; i < constraints(); ++i)
    point.constraints[i] = constraintScale[i] * last_.constraints[presolve_.kept[i]];
  for (const int i : slackRows) point.constraints[i] -= point.x[slackOf_[i]];
  return std::isfinite(point.objective) && std::isfinite(point.goal) && allFinite(point.constraints);
}

bool ScaledProblem::differentiate(Point& point) {
  ++gradients_;
  problem_.gradients(userPoint(point.x), last_.gradient, last_.jacobian);
  convertDerivatives(last_, point);
  return allFinite(point.gradient) && allFinite(point.jacobian);
}

void ScaledProblem::convertDerivatives(const UserValues& user, Point& point) const {
  const double scale = objectiveWeight();
  for (int j = 0; j < structure_.variables(); ++j) {
    const double component = user.gradient[j];
    point.gradient[j] = lower[j] == upper[j] && !std::isfinite(component) ? 0 : scale * unit(j) * component;
  }
  fill(Out(point.gradient).last(slacks), 0);
  if (barrier > 0) addBarrierGradient(point.x, barrier, point.gradient);
  for (std::size_t k = 0; k < sources_.size(); ++k) {
    point.jacobian[k] = constraintScale[jacobian[k].row] * unit(jacobian[k].column) * user.jacobian[sources_[k]];
  }
}

void ScaledProblem::keepLast() { std::swap(last_, iterate_); }

void ScaledProblem::setRestoring(bool phase, Point& iterate) {
  restoring = phase;
  iterate.objective = objectiveOf(iterate);
  convertDerivatives(iterate_, iterate);
}

Vector ScaledProblem::saveIterate() const {
  Vector saved{iterate_.objective};
  for (const In part : {iterate_.constraints, iterate_.gradient, iterate_.jacobian})
    saved.insert(saved.end(), part.begin(), part.end());
  return saved;
}

void ScaledProblem::restoreIterate(In saved) {
  iterate_.objective = saved.front();
  saved = saved.subspan(1);
  for (const Out part : {iterate_.constraints, iterate_.gradient, iterate_.jacobian}) {
    assign(saved.first(part.size()), part);
    saved = saved.subspan(part.size());
  }
}

void ScaledProblem::weighConstraints(In y) {
  fill(weights_, 0);
  for (int i = 0; i < constraints(); ++i) weights_[presolve_.kept[i]] = constraintScale[i] * y[i];
}

void ScaledProblem::hessianProduct(In x, In y, In v, Out product) {
  const int n = structure_.variables();
  weighConstraints(y);
  for (int j = 0; j < n; ++j) userForce_[j] = unit(j) * v[j];
  fill(product, 0);
  problem_.hessianProduct(userPoint(x), objectiveWeight(), weights_, userForce_, product.first(n));
  for (int j = 0; j < n; ++j) product[j] = std::isfinite(product[j]) ? unit(j) * product[j] : 0;
  ++hessians_;
}

void ScaledProblem::hessian(In x, In y, Out values) {
  ++hessians_;
  weighConstraints(y);
  problem_.hessian(userPoint(x), objectiveWeight(), weights_, values);
  if (!units_.empty()) {
    const std::vector<Entry>& pattern = *problem_.hessianPattern();
    for (std::size_t k = 0; k < pattern.size(); ++k) values[k] *= units_[pattern[k].row] * units_[pattern[k].column];
  }
  // x^1.5 has no curvature to offer at 0, yet its minimum may lie there.
  for (double& value : values) value = std::isfinite(value) ? value : 0;
}

void ScaledProblem::setSlacks(Point& point, In values) const {
  const Out own = Out(point.x).last(slacks);
  if (distance(own, values) == 0) return;
  for (int k = 0; k < slacks; ++k) {
    const int i = slackRows[k];
    own[k] = values[k];
    point.constraints[i] = constraintScale[i] * last_.constraints[presolve_.kept[i]] - values[k];
  }
  point.barrier = barrier * barrierTerm(point.x);
  point.objective = objectiveOf(point);
}

void ScaledProblem::setBarrier(double mu, Point& one, Point& other) {
  for (Point* point : {&one, &other}) {
    const double term = barrier > 0 ? point->barrier / barrier : barrierTerm(point->x);
    point->objective = (point->objective - point->barrier) + mu * term;
    point->barrier = mu * term;
    addBarrierGradient(point->x, mu - barrier, point->gradient);
  }
  barrier = mu;
}

double ScaledProblem::violation(const Point& point) const {
  double largest = 0;
  for (int i = 0; i < constraints(); ++i) {
    const double slack = slacks > 0 && slackOf_[i] >= 0 ? point.x[slackOf_[i]] : 0;
    const int row = presolve_.kept[i];
    largest = std::max(largest, relativeViolation((point.constraints[i] + slack) / constraintScale[i],
                                                  structure_.constraintLower[row], structure_.constraintUpper[row]));
  }
  return largest;
}

/// From force_, as the verifier would find it once the presolved constraints have their multipliers.
double ScaledProblem::coarseOptimality(const Point& iterate, In y) const {
  double largest = 0;
  double size = 1;
  const auto account = [&](double multiplier, double gap) {
    largest = std::max(largest, std::abs(multiplier) * std::min(1.0, gap));
  };
  for (int j = 0; j < structure_.variables(); ++j) {
    const double u = unit(j);
    account(force_[j] / u, u * gapOf(iterate.x[j], lower[j], upper[j], force_[j]));
    if (std::isfinite(iterate_.gradient[j])) size = std::max(size, std::abs(iterate_.gradient[j]));
  }
  for (int i = 0; i < constraints(); ++i) {
    const int row = presolve_.kept[i];
    const double low = structure_.constraintLower[row];
    const double high = structure_.constraintUpper[row];
    if (low == high) continue;
    account(y[i] * constraintScale[i], gapOf(iterate_.constraints[row], low, high, -y[i]));
  }
  return allFinite(force_) ? largest / (objectiveScale * size) : kInfinity;
}

Residuals ScaledProblem::measure(const Point& iterate, In y, bool settled) {
  assign(iterate.gradient, force_);
  removeBarrierGradient(iterate.x, force_);
  addTransposedProduct(iterate, y, force_);
  Residuals residuals{violation(iterate), coarseOptimality(iterate, y)};
  if (residuals.violation > tolerance_) return residuals;

  const In x = userPoint(iterate.x);
  const Evidence point{x, weights_, iterate_.objective, iterate_.constraints, iterate_.gradient, iterate_.jacobian};
  if (residuals.optimality > tolerance_ && !settled) {
    return {residuals.violation > 0 ? verifier_.violation(point) : 0, residuals.optimality};
  }
  convertMultipliers(y, weights_);
  assign(iterate_.gradient, userForce_);
  subtractMultiplied(structure_, iterate_.jacobian, weights_, userForce_);
  presolve_.restoreMultipliers(x, userForce_, weights_);
  return verifier_.judge(point).residuals;
}

void ScaledProblem::convertMultipliers(In y, Out user) const {
  fill(user, 0);
  for (int i = 0; i < constraints(); ++i) user[presolve_.kept[i]] = 0.0 - y[i] * constraintScale[i] / signedScale();
}

Vector ScaledProblem::userMultipliers(In userX, In y) const {
  Vector user(structure_.constraints());
  convertMultipliers(y, user);
  presolve_.restoreMultipliers(problem_, userX, user);
  return user;
}

}  // namespace ntrai
