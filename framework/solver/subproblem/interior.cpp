#include "framework/solver/subproblem/interior.hpp"

#include <utility>

#include "ntrai/strategy/kkt_system.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {
namespace {

constexpr int kMostIterations = 80;
constexpr int kMostShifted = 5;
constexpr int kMostJammed = 8;
constexpr int kSettling = 3;  ///< iterations in which the multipliers may overshoot
constexpr double kShortStep = 0.1;
constexpr double kLongStep = 0.9;

// What the method aims at, and settles for, in parts of what the verifier tolerates.
constexpr double kLeastAim = 1e-6;
constexpr double kComplementary = 0.01;
constexpr double kConverged = 0.1;
constexpr double kFeasible = 0.01;

}  // namespace

Interior::Interior(const State& state)
    : state_(state), n_(state.problem.variables()), m_(state.problem.constraints()), workspace_{{primal_, n_ + m_},
                                                                                                {y_, m_},
                                                                                                {weights_, n_ + m_},
                                                                                                {residuals_, n_ + m_},
                                                                                                {pulls_, n_ + m_},
                                                                                                {direction_, n_ + m_}} {
  std::size_t count = 2 * static_cast<std::size_t>(n_);
  for (int i = 0; i < m_; ++i) count += state.problem.isEquality(i) ? 0 : 2;
  bounds_.reserve(count);
}

void Interior::solve(const Subproblem& subproblem, double radius, Proposal& proposal, std::vector<Side>& sides) {
  start(subproblem, radius, maxNorm(proposal.step));
  const double force = toleratedForce(state_);
  const double residual = std::min(1.0, std::max(state_.violation, state_.optimality));
  // An accuracy of the residual's square keeps the convergence quadratic.
  const double slack = std::max(1.0, residual * residual / state_.tolerance / std::sqrt(bounds_.size()));
  int shifted = 0;
  int jammed = 0;
  double size = kInfinity;
  for (int iteration = 0; iteration < kMostIterations && !state_.overdue() && factor(); ++iteration) {
    const Errors errors = computeResiduals();
    const Lengths lengths = predictAndCorrect(kLeastAim * force);
    if (!solved_) break;  // as when no shift gives a factorization
    advance(lengths);

    // A convex quadratic program is worth solving in one go.
    const double loose = shift_ > 0 || !state_.problem.linearConstraints ? slack : 1;
    const bool complementary = largestProduct() <= kComplementary * force * loose;
    const double left = (1 - std::min(lengths.primal, lengths.dual)) * std::max(errors.primal, errors.dual);
    if (complementary && left <= kConverged * loose) break;
    // To follow a nonconvex model to a local minimum can take hundreds of steps, and a feasible point on the way will
    // do.
    if (shift_ > 0 && complementary && lengths.primal > kLongStep) break;
    if (shift_ > 0 && ++shifted >= kMostShifted && (1 - lengths.primal) * errors.primal <= kFeasible * loose) break;
    // Either of these means that the linearized constraints cannot be met.
    jammed = lengths.primal < kShortStep ? jammed + 1 : 0;
    const double before = std::exchange(size, maxNorm(y_));
    if (subproblem.ceiling < kInfinity && jammed >= kMostJammed) break;
    if (iteration >= kSettling && size > std::max(subproblem.ceiling, before)) break;
  }
  finish(proposal, sides);
}

Interior::Lengths Interior::predictAndCorrect(double leastAim) {
  const double mean = meanProduct({0, 0});
  for (Bound& bound : bounds_) bound.aim = 0;
  const double fall = meanProduct(findDirection(false)) / mean;
  const double aim = std::max(std::min(fall * fall * fall, 1.0) * mean, leastAim);
  for (Bound& bound : bounds_) bound.aim = aim - bound.gapStep * bound.dualStep;
  const Lengths lengths = findDirection(true);
  if (std::min(lengths.primal, lengths.dual) >= kShortStep) return lengths;
  // The second-order term misleads far from the central path.
  constexpr double kCentring = 0.3;
  for (Bound& bound : bounds_) bound.aim = std::max(aim, kCentring * mean);
  return findDirection(true);
}

/// Starts at about `guess` from each bound, with equal products of gap and dual.
void Interior::start(const Subproblem& subproblem, double radius, double guess) {
  const Region& region = state_.region;
  const Formulation& problem = state_.problem;
  penalty_ = subproblem.penalty;
  shift_ = 0;
  bounds_.clear();
  const double farthest = std::min({radius, state_.radius, std::max(1.0, maxNorm(state_.point.x))});
  constexpr double kNearest = 1e-3;
  constexpr double kLeastForce = 1e-4;
  const double distance = project(guess, kNearest * std::min(1.0, farthest), farthest);
  const double product = distance * std::max({maxNorm(state_.point.gradient), maxNorm(state_.multipliers),
                                              state_.infeasibility(subproblem.constraints), kLeastForce});
  const auto place = [&](int k, double lower, double upper, double wall) {
    const double low = std::max(lower, -wall);
    const double high = std::min(upper, wall);
    const double push = std::min(distance, 0.5 * (high - low));
    primal_[k] = push > 0 ? project(0, low + push, high - push) : low;
    weights_[k] = push > 0 ? 0 : kInfinity;
    const auto add = [&](double sign, double bound, bool real) {
      const double gap = std::max(push, sign * (primal_[k] - bound));
      if (push > 0 && std::isfinite(bound)) bounds_.push_back({k, sign, real, gap, product / gap});
    };
    add(1, low, low == lower);
    add(-1, high, high == upper);
  };
  for (int j = 0; j < n_; ++j) place(j, region.lower[j], region.upper[j], radius * region.scale[j]);
  for (int i = 0; i < m_; ++i) {
    const double value = subproblem.constraints[i];
    place(n_ + i, problem.constraintLower[i] - value, problem.constraintUpper[i] - value, kInfinity);
    y_[i] = std::isinf(weights_[n_ + i]) ? state_.multipliers[i] : 0;
  }
  for (const Bound& bound : bounds_) {
    if (bound.index >= n_) y_[bound.index - n_] -= bound.sign * bound.dual;
  }
  if (subproblem.cap < kInfinity) addElastics(subproblem, product);
}

/// They start with y well within the cap, and large enough to take up what the first step misses.
void Interior::addElastics(const Subproblem& subproblem, double product) {
  const Out missed = Out(residuals_).subspan(n_);
  assignScaled(-1, In(primal_).subspan(n_), missed);
  state_.problem.addProduct(state_.point, In(primal_).first(n_), missed);
  for (int i = 0; i < m_; ++i) {
    y_[i] = project(y_[i], -0.5 * subproblem.cap, 0.5 * subproblem.cap);
    for (const double sign : {1.0, -1.0}) {
      const double dual = subproblem.cap - sign * y_[i];
      const double amount = product / dual + std::max(0.0, sign * missed[i]);
      bounds_.push_back({.index = n_ + i, .sign = sign, .gap = amount, .dual = dual, .elastic = true});
    }
  }
}

bool Interior::factor() {
  for (double& weight : weights_) weight = std::isinf(weight) ? weight : 0;
  for (const Bound& bound : bounds_) weights_[bound.index] += bound.elastic ? 0 : bound.dual / bound.gap;
  const Region& region = state_.region;
  constexpr int kMostTries = 40;
  // The shift moves by small factors near the last one that served, and by large ones when that fails.
  constexpr double kSmallFactor = 3;
  constexpr double kLargeFactor = 10;
  constexpr int kSmallTries = 3;
  constexpr double kPartOfLast = 0.3;
  constexpr double kPartOfHessian = 1e-4;
  constexpr double kLeastShift = 1e-12;
  shift_ = failures_ > 1 ? shift_ / kSmallFactor : 0;
  for (failures_ = 0; failures_ < kMostTries; ++failures_) {
    for (int j = 0; j < n_; ++j) {
      direction_[j] = weights_[j];
      if (region.scale[j] > 0) direction_[j] += region.curvature[j] + shift_ / (region.scale[j] * region.scale[j]);
    }
    for (int k = n_; k < n_ + m_; ++k) direction_[k] = -1 / penalty_ - 1 / weights_[k];
    for (const Bound& bound : bounds_) direction_[bound.index] -= bound.elastic ? bound.gap / bound.dual : 0;
    if (state_.system->factor(direction_)) {
      if (shift_ > 0) lastShift_ = shift_;
      return true;
    }
    if (shift_ > 0) {
      shift_ *= failures_ < kSmallTries ? kSmallFactor : kLargeFactor;
    } else {
      shift_ =
          lastShift_ > 0 ? kPartOfLast * lastShift_ : kPartOfHessian * maxNorm(state_.curvature.values) + kLeastShift;
    }
  }
  return false;
}

Interior::Errors Interior::computeResiduals() {
  const Region& region = state_.region;
  const In step = In(primal_).first(n_);
  const Out forces = Out(residuals_).first(n_);
  const Out gaps = Out(residuals_).subspan(n_);
  state_.lagrangianGradient(y_, forces);
  state_.curvature.addProduct(step, forces);
  for (int j = 0; j < n_; ++j) forces[j] = std::isinf(weights_[j]) ? 0 : forces[j] + region.curvature[j] * step[j];
  for (int i = 0; i < m_; ++i) gaps[i] = -primal_[n_ + i] - (y_[i] - state_.merit.shift[i]) / penalty_;
  state_.problem.addProduct(state_.point, step, gaps);

  const Out unbalanced = Out(direction_).first(n_);
  const Out missed = Out(direction_).subspan(n_);
  assign(residuals_, direction_);
  for (const Bound& bound : bounds_) {
    if (bound.index < n_) unbalanced[bound.index] -= bound.sign * bound.dual;
    if (bound.elastic) direction_[bound.index] -= bound.sign * bound.gap;
  }
  return {maxNorm(missed) / state_.tolerance, maxNorm(unbalanced) / toleratedForce(state_)};
}

/// Solves Newton's equations for the bounds' aims, and returns the longest steps that keep gaps and duals positive.
Interior::Lengths Interior::findDirection(bool refined) {
  fill(pulls_, 0);
  for (const Bound& bound : bounds_) pulls_[bound.index] += bound.elastic ? 0 : bound.sign * bound.aim / bound.gap;
  for (int j = 0; j < n_; ++j) direction_[j] = pulls_[j] - residuals_[j];
  for (int k = n_; k < n_ + m_; ++k) direction_[k] = (y_[k - n_] + pulls_[k]) / weights_[k] - residuals_[k];
  for (const Bound& bound : bounds_) direction_[bound.index] += bound.elastic ? bound.sign * bound.aim / bound.dual : 0;
  if (refined) {
    solved_ = state_.system->trySolve(direction_);
  } else {
    state_.system->solveRoughly(direction_);
  }
  assign(In(direction_).first(n_), pulls_);
  for (int k = n_; k < n_ + m_; ++k) pulls_[k] = (y_[k - n_] + pulls_[k] + direction_[k]) / weights_[k];

  constexpr double kFraction = 0.995;
  double primal = kFraction;
  double dual = kFraction;
  for (Bound& bound : bounds_) {
    if (bound.elastic) {
      bound.dualStep = -bound.sign * direction_[bound.index];
      bound.gapStep = (bound.aim - bound.gap * bound.dualStep) / bound.dual - bound.gap;
    } else {
      bound.gapStep = bound.sign * pulls_[bound.index];
      bound.dualStep = (bound.aim - bound.dual * bound.gapStep) / bound.gap - bound.dual;
    }
    if (-bound.gapStep > primal * bound.gap) primal = -bound.gapStep / bound.gap;
    if (-bound.dualStep > dual * bound.dual) dual = -bound.dualStep / bound.dual;
  }

  return {kFraction / primal, kFraction / dual};
}

double Interior::meanProduct(Lengths lengths) const {
  double sum = 0;
  for (const Bound& bound : bounds_) {
    sum += (bound.gap + lengths.primal * bound.gapStep) * (bound.dual + lengths.dual * bound.dualStep);
  }
  return sum / static_cast<double>(bounds_.size());
}

double Interior::largestProduct() const {
  double largest = 0;
  for (const Bound& bound : bounds_) largest = std::max(largest, bound.gap * bound.dual);
  return largest;
}

void Interior::advance(Lengths lengths) {
  addScaled(lengths.primal, pulls_, primal_);
  addScaled(lengths.dual, In(direction_).subspan(n_), y_);
  for (Bound& bound : bounds_) {
    bound.gap += lengths.primal * bound.gapStep;
    bound.dual += lengths.dual * bound.dualStep;
  }
}

/// A bound holds if its dual is the larger of the two, each measured by its own scale.
void Interior::finish(Proposal& proposal, std::vector<Side>& sides) const {
  assign(In(primal_).first(n_), proposal.step);
  assign(y_, proposal.multipliers);
  proposal.interior = shift_ == 0;
  proposal.negativeCurvature = proposal.mayBeSaddle = shift_ > 0;
  for (int k = 0; k < n_ + m_; ++k) sides[k] = k >= n_ && std::isinf(weights_[k]) ? Side::kUpper : Side::kFree;
  const double force = toleratedForce(state_) / state_.tolerance;
  for (const Bound& bound : bounds_) {
    if (bound.elastic || bound.dual * std::min(1.0, state_.radius) <= bound.gap * force) continue;
    if (bound.real) sides[bound.index] = bound.sign > 0 ? Side::kLower : Side::kUpper;
    proposal.interior = proposal.interior && bound.real;
  }
}

}  // namespace ntrai
