#include "log_barrier.hpp"

#include "ntrai/strategy/vectors.hpp"

namespace ntrai {
namespace {

constexpr double kMonotoneFactor = 0.2;  ///< kappa_mu
constexpr double kSolvedWithin = 10;  ///< kappa_epsilon: of mu, the error at which a barrier problem counts as solved

}  // namespace

LogBarrier::LogBarrier(const Parameters& parameters)
    : firstMu_(parameters[kFirstMu]),
      clip_(parameters[kClip]),
      rises_(parameters[kRises]),
      adaptive_(parameters[kUpdate] == "adaptive"),
      resets_(parameters[kSlacks] == "reset"),
      floors_(parameters[kFloor] == "yes") {}

void LogBarrier::start(const State& state) {
  const Formulation& problem = state.problem;
  mu_ = firstMu_;
  for (int j = 0; j < problem.variables(); ++j) {
    if (problem.lower[j] == problem.upper[j]) continue;
    if (problem.lower[j] > -kInfinity) bounds_.push_back({j, 1, problem.lower[j]});
    if (problem.upper[j] < kInfinity) bounds_.push_back({j, -1, problem.upper[j]});
  }
  work_.resize(problem.variables());
  whole_.resize(problem.variables());
}

double LogBarrier::barrier(const State& state, const Trial& last) {
  constexpr double kLeastMu = 1e-8;  // of the tolerance: the sum of many gaps may have to be far below that
  if (mu_ == 0) {
    start(state);
  } else if (!bounds_.empty()) {
    const double made = std::min(last.damping * last.fraction, updateDuals(state, last));
    const double wanted = adaptive_ ? adaptiveMu(state, last, made) : monotoneMu(state);
    const double raised = afterJam(state, last);
    mu_ = std::min(mu_, std::max(wanted, kLeastMu * state.tolerance * std::min(1.0, state.problem.objectiveScale)));
    if (raised > mu_) {
      mu_ = raised;
      --rises_;
    }
  }
  return mu_;
}

/// A step that jams far from feasibility shows x to be too near the bounds for that violation, and z then grows by
/// orders of magnitude at each step. Returns a mu that pushes x off them, or 0.
double LogBarrier::afterJam(const State& state, const Trial& last) const {
  constexpr double kJammed = 0.01;
  constexpr double kRise = 10;
  constexpr double kMostOverViolation = 1000;
  if (!adaptive_ || rises_ == 0 || last.intact >= kJammed) return 0;
  return std::min(kRise * mu_, kMostOverViolation * state.infeasibility(state.point.constraints));
}

/// tau: the part of the way to a bound that x or z may go.
double LogBarrier::fractionToBoundary() const {
  constexpr Range kAllowed = between(0.99, 1 - 1e-6);  // any nearer, and a gap would lose too many digits
  return project(1 - mu_, kAllowed.low, kAllowed.high);
}

/// Newton's step on gap z = mu, for the whole step s that the model proposed. Returns the part of it that was taken.
double LogBarrier::updateDuals(const State& state, const Trial& last) {
  constexpr double kMostOffCentre = 100;  // kappa_Sigma: of z, below mu / gap
  constexpr double kMostAboveCentre = 1e10;
  if (last.damping != wholeDamping_ || last.damping == 1)
    assignScaled(last.damping > 0 ? 1 / last.damping : 0, last.step, whole_);
  const double stretch = last.fraction > 0 ? 1 / last.fraction : 0;
  const double tau = fractionToBoundary();
  double part = 1;
  for (Bound& bound : bounds_) {
    bound.change =
        (mu_ - bound.dual * bound.sign * stretch * whole_[bound.variable]) / bound.gap(state.previous.x) - bound.dual;
    if (part * bound.change < -tau * bound.dual) part = -tau * bound.dual / bound.change;
  }
  for (Bound& bound : bounds_) {
    const double centre = mu_ / bound.gap(state.point.x);
    bound.dual = project(bound.dual + part * bound.change, centre / kMostOffCentre, centre * kMostAboveCentre);
  }
  return part;
}

LogBarrier::Errors LogBarrier::errors(const State& state) {
  const Formulation& problem = state.problem;
  state.lagrangianGradient(state.multipliers, work_);
  problem.addBarrierGradient(state.point.x, -mu_, work_);
  Errors found{.violation = state.infeasibility(state.point.constraints)};
  double duals = 0;
  for (const Bound& bound : bounds_) {
    work_[bound.variable] -= bound.sign * bound.dual;
    duals += bound.dual;
    const double product = bound.dual * bound.gap(state.point.x);
    found.meanProduct += product;
    found.offCentre = std::max(found.offCentre, std::abs(product - mu_));
  }
  for (const double y : state.multipliers) duals += std::abs(y);
  const double size = std::max(1.0, duals / static_cast<double>(bounds_.size() + state.multipliers.size()));
  const double force = largestOf(
      work_.size(), [&](std::size_t j) { return problem.lower[j] < problem.upper[j] ? std::abs(work_[j]) : 0; });
  found.residual = std::max(force / size, found.violation);
  found.meanProduct /= static_cast<double>(bounds_.size());
  found.offCentre /= size;
  return found;
}

/// Wächter and Biegler (2006), eq. 7.
double LogBarrier::monotoneMu(const State& state) {
  const Errors found = errors(state);
  if (std::max(found.residual, found.offCentre) > kSolvedWithin * mu_) return mu_;
  return std::min(kMonotoneFactor * mu_, mu_ * std::sqrt(mu_));
}

/// sigma times the mean of gap z, where sigma is small after a full step; but mu does not outrun the residual. On a
/// nonconvex barrier problem that may never fall, so after several long steps near feasibility mu falls anyway.
/// With `floor`, keep mu >= Pred / (number of bounds). The barrier shifts f by about mu for each bound, so a smaller mu
/// gains nothing yet.
double LogBarrier::adaptiveMu(const State& state, const Trial& last, double made) {
  constexpr double kLeastSigma = 0.1;
  constexpr double kLeastSigmaAtEnd = 0.01;  // after full steps, sigma follows the root of the mean down to this
  constexpr double kFullStep = 0.9;
  constexpr double kLongStep = 0.5;
  constexpr double kPartOfResidual = 0.01;
  constexpr int kPatience = 8;
  const Errors found = errors(state);
  double sigma = std::max(kLeastSigma, (1 - made) * (1 - made));
  if (made > kFullStep) sigma = project(std::sqrt(found.meanProduct), kLeastSigmaAtEnd, sigma);
  const double mu = std::max(sigma * found.meanProduct, kPartOfResidual * found.residual);
  longSteps_ = mu < 0.5 * mu_ ? 0 : longSteps_ + (last.damping >= kLongStep ? 1 : 0);
  const double least = (floors_ ? last.predicted : 0) / static_cast<double>(bounds_.size());
  if (longSteps_ < kPatience || found.violation > kSolvedWithin * mu_) return std::max(mu, least);
  longSteps_ = 0;
  return std::max(kMonotoneFactor * mu_, least);
}

/// For a slack Y^2 is its gap, as in affine scaling: the radius then restrains only an inequality that is nearly
/// active.
void LogBarrier::shape(const State& state, Region& region) {
  const Formulation& problem = state.problem;
  const In x = state.point.x;
  const int own = problem.variables() - problem.slacks;
  for (int j = own; j < problem.variables(); ++j) {
    const double gap = std::min(x[j] - problem.lower[j], problem.upper[j] - x[j]);
    region.scale[j] = gap < kInfinity ? std::sqrt(gap) : 1;
  }
  fill(region.lower, -kInfinity);
  fill(region.upper, kInfinity);
  fill(region.curvature, 0);
  region.damped = true;
  for (const Bound& bound : bounds_) region.curvature[bound.variable] += bound.dual / bound.gap(x);
}

LogBarrier::Damping LogBarrier::place(const State& state, In step, Out x) {
  const double tau = fractionToBoundary();
  const In from = state.point.x;
  double damping = 1;
  for (const Bound& bound : bounds_) {
    const double move = bound.sign * step[bound.variable];
    if (move * damping < -tau * bound.gap(from)) damping = -tau * bound.gap(from) / move;
  }
  const double intact = damping;
  assignScaled(damping, step, x);
  if (damping < clip_) damping = clip(state, step, damping, x);
  addScaled(1, from, x);
  for (const Bound& bound : bounds_) {
    if (!(bound.gap(x) > 0)) x[bound.variable] = from[bound.variable];  // by rounding
  }
  assign(step, whole_);
  wholeDamping_ = damping;
  return {damping, intact};
}

/// Where a few variables hold up all the others, a longer step with just those stopped short of their bounds may do
/// clearly more for the merit's model. If so, it replaces `move`. Returns the part of the step that the others make.
double LogBarrier::clip(const State& state, In step, double damping, Out move) {
  constexpr double kClippedAt = 0.9;
  constexpr double kShortening = 0.25;
  constexpr double kLeastPart = 1e-3;
  constexpr double kClearly = 2;
  const double damped = model_.predicted(state, move);
  for (double part = 1; part > std::max(kClearly * damping, kLeastPart); part *= kShortening) {
    assignScaled(part, step, work_);
    for (const Bound& bound : bounds_) {
      const double most = kClippedAt * bound.gap(state.point.x);
      if (bound.sign * work_[bound.variable] < -most) work_[bound.variable] = -bound.sign * most;
    }
    if (model_.predicted(state, work_) > std::max(damped, kClearly * damped)) {
      assign(work_, move);
      return part;
    }
  }
  return damping;
}

/// A slack moves to its constraint's value if that lowers the merit, so that the curvature of an inequality that is far
/// from active cannot spoil a step.
void LogBarrier::moveSlacks(const State& state, const Point& point, Out slacks) {
  constexpr double kLeastPartOfGap = 0.5;
  const Formulation& problem = state.problem;
  const int own = problem.variables() - problem.slacks;
  for (int k = 0; resets_ && k < problem.slacks; ++k) {
    const int i = problem.slackRows[k];
    const double v = point.constraints[i];
    const double lower = 1 + v / (slacks[k] - problem.lower[own + k]);
    const double upper = 1 - v / (problem.upper[own + k] - slacks[k]);
    if (v == 0 || std::min(lower, upper) < kLeastPartOfGap) continue;
    const double moved = slacks[k] + v;
    const bool inside = moved > problem.lower[own + k] && moved < problem.upper[own + k];
    if (inside && -mu_ * std::log(lower * upper) <= v * (state.merit.shift[i] + 0.5 * state.merit.penalty * v))
      slacks[k] = moved;
  }
}

}  // namespace ntrai
