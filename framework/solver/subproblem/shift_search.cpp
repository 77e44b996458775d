#include "ntrai/strategy/shift_search.hpp"

#include "ntrai/strategy/vectors.hpp"

namespace ntrai {
namespace {

constexpr int kPatience = 30;  ///< tries after which any step within the radius will do
constexpr int kMostShifts = 80;
constexpr double kTiny = 1e-300;

}  // namespace

ShiftSearch::Outcome ShiftSearch::solve(QuadraticModel& model, const Goal& goal, Out d) {
  goal_ = goal;
  outcome_ = {};
  low_ = 0;
  high_ = kInfinity;
  double shift = std::max(start_, goal.least);
  bool failed = false;
  for (int tries = 0; tries < kMostShifts; ++tries) {
    const bool definite = model.factor(shift);
    if (definite) model.newton(d);
    if (!definite || !allFinite(d)) {
      low_ = shift;
      failed = true;
      shift = afterFailure(model, shift, tries);
      continue;
    }
    start_ = outcome_.shift = shift;
    const std::optional<double> next = afterSuccess(model, d, tries < kPatience);
    if (!next) {
      if (outcome_.interior) start_ = 0;
      outcome_.indefinite = outcome_.indefinite || (failed && !outcome_.interior);
      return outcome_;
    }
    shift = *next;
  }
  if (allFinite(d) && length(d) > 0) {
    assignScaled(std::min(1.0, goal.radius / length(d)), d, d);
  } else {
    fill(d, 0);
  }
  start_ = 0;
  return outcome_;
}

double ShiftSearch::length(In d) const { return goal_.box ? maxNorm(d) : norm(d); }

double ShiftSearch::between() const {
  constexpr double kWidestRange = 1e-8;  // a geometric mean needs a positive lower end
  constexpr double kLeastPart = 0.01;    // of the interval, as in Moré and Sorensen's safeguard
  const double bottom = std::max({low_, goal_.least, kWidestRange * high_});
  return std::max(std::sqrt(bottom * high_), outcome_.indefinite ? bottom + kLeastPart * (high_ - bottom) : 0);
}

double ShiftSearch::afterFailure(const QuadraticModel& model, double shift, int tries) const {
  if (high_ < kInfinity) return tries < kPatience ? between() : high_;
  constexpr int kFirstGrowth = 4;  // it doubles with each failure, since nothing is known of the size that is needed
  constexpr int kMostDoublings = 5;
  constexpr double kGrowthFromLeast = 100;
  constexpr double kPartOfModel = 1e-3;
  constexpr double kLeastShift = 1e-30;
  const double growth = shift > goal_.least ? kFirstGrowth << std::min(tries, kMostDoublings) : kGrowthFromLeast;
  return std::max({growth * shift, start_, kPartOfModel * model.magnitude(), kLeastShift});
}

/// The next shift to try, or none if d will do.
std::optional<double> ShiftSearch::afterSuccess(QuadraticModel& model, In d, bool patient) {
  const double shift = outcome_.shift;
  const double size = length(d);
  outcome_.interior = shift <= goal_.least && size <= goal_.reach * goal_.radius;
  if (outcome_.interior) return std::nullopt;
  const bool nearEdge = size >= (1 - goal_.accuracy) * goal_.radius;
  if (size <= goal_.radius && ((nearEdge && low_ > 0) || !patient)) return std::nullopt;
  // Newton's method on 1 / |d(delta)|, which is nearly linear.
  model.solve(d, work_);
  const double slope = size > 0 ? std::max(dot(d, work_) / dot(d, d), kTiny) : kTiny;
  constexpr double kAimInside = 0.25;  // of the accuracy
  constexpr double kLeastRise = 1e-4;  // likewise
  const double next = shift + (size / (goal_.radius * (1 - kAimInside * goal_.accuracy)) - 1) / slope;
  if (size > goal_.radius) {
    constexpr double kLittle = 0.5;  // the part of its length that d would lose, to first order, if the shift doubled
    constexpr double kDecay = 3;
    outcome_.yielded = goal_.yields && size <= goal_.reach * goal_.radius && shift * slope < kLittle;
    if (outcome_.yielded) {
      if (low_ == 0) start_ = shift / kDecay;  // nothing has shown that so much was needed
      return std::nullopt;
    }
    low_ = shift;
    return next < high_ ? std::max(next, shift * (1 + kLeastRise * goal_.accuracy)) : between();
  }
  if (nearEdge && next > goal_.least) return std::nullopt;
  high_ = shift;
  return afterShortStep(model, d, next, slope);
}

std::optional<double> ShiftSearch::afterShortStep(QuadraticModel& model, In d, double next, double slope) {
  const double shift = outcome_.shift;
  const double curvature = leastCurvature(model);
  constexpr double kRounding = 1e-9;    // of the model's entries
  constexpr double kNegligible = 1e-3;  // of the shift
  constexpr double kNearMargin = 1.5;
  constexpr double kTooShort = 0.1;  // of the radius
  if (shift - curvature > kRounding * model.magnitude() + kNegligible * shift) {
    outcome_.indefinite = true;
    low_ = std::max(low_, shift - curvature);
    if (goal_.margin > 1) {
      if (shift > kNearMargin * goal_.margin * low_) return std::max(next, goal_.margin * low_);
      if (length(d) >= kTooShort * goal_.radius) return std::nullopt;
    }
    if (reachEdge(d, curvature)) return std::nullopt;
    return std::max(next, low_ + 0.5 * goal_.accuracy * std::min(low_, high_ - low_));
  }
  // Where B is singular, rounding decides the inertia: stop once the shift hardly changes d.
  outcome_.interior = low_ > 0 && (shift * slope < kNegligible || (high_ < 2 * low_ && next <= low_));
  if (outcome_.interior) return std::nullopt;
  return next > low_ || low_ == 0 ? std::max(next, goal_.least) : between();
}

/// Inverse iteration. Leaves a unit vector in direction_, and returns its curvature in B + delta I.
double ShiftSearch::leastCurvature(QuadraticModel& model) {
  // Multiples of the golden ratio share no symmetry with any model.
  for (std::size_t j = 0; j < direction_.size(); ++j) {
    const double multiple = 0.6180339887498949 * static_cast<double>(j + 1);
    direction_[j] = multiple - std::floor(multiple) - 0.4;
  }
  constexpr double kPartOfAccuracy = 1.0 / 6;  // a round that lowers the curvature by less ends the iteration
  constexpr int kMostRounds = 40;
  constexpr int kMostRoundsInBox = 8;  // where the direction need only be a good one
  const double settled = 1 - kPartOfAccuracy * goal_.accuracy;
  double curvature = kInfinity;
  for (int round = 0; round < (goal_.box ? kMostRoundsInBox : kMostRounds); ++round) {
    model.solve(direction_, work_);
    const double size = norm(work_);
    if (!(size > 0 && size < kInfinity)) return kInfinity;
    const double before = curvature;
    curvature = dot(direction_, work_) / (size * size);
    assignScaled(1 / size, work_, direction_);
    if (curvature > settled * before) break;
  }
  return std::max(curvature, 0.0);
}

/// Whether a move along the direction to the edge comes near enough to the model's least value.
bool ShiftSearch::reachEdge(In d, double curvature) {
  const auto distance = [&](double sign) {
    assignScaled(sign, direction_, work_);
    if (!goal_.box) return distanceToSphere(d, work_, goal_.radius);
    double t = kInfinity;
    for (std::size_t j = 0; j < d.size(); ++j) {
      if (work_[j] != 0) t = std::min(t, (std::copysign(goal_.radius, work_[j]) - d[j]) / work_[j]);
    }
    return t;
  };
  const double forward = distance(1);
  const double backward = distance(-1);
  const double t = std::min(forward, backward);
  if (t * t * curvature > goal_.accuracy * outcome_.shift * (dot(d, d) + t * t)) return false;
  outcome_.forward = forward;
  outcome_.backward = -backward;
  return true;
}

}  // namespace ntrai
