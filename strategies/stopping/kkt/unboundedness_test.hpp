#pragma once

#include "ntrai/state.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {

/// Finds that the objective improves without limit. Each method returns its evidence in words, or null.
class UnboundednessTest {
 public:
  explicit UnboundednessTest(const State& state)
      : terms_(state.problem.constraints()),
        startSize_(std::max(1.0, maxNorm(state.point.x))),
        startObjective_(std::max(state.problem.objectiveScale, std::abs(state.point.objective))) {
    far_.set(state.point);
    slow_ = far_;
  }

  const char* check(const State& state) {
    if (passedInfinity(state)) return "the objective improved without limit along feasible points";
    if (followsRay(state)) return "the objective improves at a steady rate along a feasible ray, with no bound ahead";
    if (diverges(state)) return "x and the objective's gain kept doubling along the constraints, with no bound ahead";
    return nullptr;
  }

  /// A descent without end can stall once x is too large to hold a step.
  const char* afterStall(const State& state) {
    constexpr double kFarObjective = -1e15;
    constexpr double kFarPoint = 1e12;
    const bool far = state.point.objective <= kFarObjective * startObjective_ &&
                     maxNorm(state.point.x) > kFarPoint * startSize_ && feasible(state);
    return far ? "the objective improved until x was too large to move" : nullptr;
  }

 private:
  static constexpr double kRounding = 8 * kEpsilon;

  /// An earlier iterate, without its derivatives.
  struct Mark {
    Vector x;
    Vector constraints;
    double objective = 0;

    void set(const Point& point) {
      x = point.x;
      constraints = point.constraints;
      objective = point.objective;
    }
  };

  /// f is 1e20 times its size at the start, and no bound lies ahead. Near overflow it is enough that one is missing.
  bool passedInfinity(const State& state) {
    constexpr double kHuge = 1e20;
    constexpr double kOverflowing = 1e70;
    const Formulation& problem = state.problem;
    const double gain = -state.point.objective / startObjective_;
    const bool huge = gain >= kHuge || (gain >= 0 && maxNorm(state.point.x) >= kHuge * startSize_);
    if (!huge || state.point.objective >= state.previous.objective || !meets(state, kRounding)) return false;
    if (!boundAhead(state, state.previous.x, state.previous.constraints)) return true;
    return gain >= kOverflowing && !(allFinite(problem.lower) && allFinite(problem.upper));
  }

  /// Each time that x has grown tenfold, this looks whether f still falls at its mean rate since the last look. If it
  /// does so to a part in 1e6, at 1e8 times the start, a convex quadratic would turn only beyond 1e14 times the start.
  /// Much further out, rounding hides the slope.
  bool followsRay(const State& state) {
    constexpr double kStride = 10;
    constexpr double kLeastGrowth = 1e8;
    constexpr double kSteady = 1e-6;
    const double size = maxNorm(state.point.x);
    if (size < kStride * std::max(startSize_, maxNorm(far_.x))) return false;
    const bool ray = size >= kLeastGrowth * startSize_ && keepsFalling(state, far_, kSteady) && feasible(state) &&
                     !boundAhead(state, far_.x, far_.constraints);
    far_.set(state.point);
    return ray;
  }

  /// Along a curved constraint x may grow only like a power of the step count. So each time that the count has doubled,
  /// this looks whether x and the gain in f have at least doubled too, with nothing ahead to stop them.
  bool diverges(const State& state) {
    constexpr int kLeastDoublings = 3;
    constexpr double kLeastGrowth = 1e5;
    constexpr double kNearlyFeasible = 1e-2;
    constexpr double kSteady = 1e-10;
    if (state.iteration < nextLook_) return false;
    nextLook_ *= 2;
    const double gain = slow_.objective - state.point.objective;
    const double size = maxNorm(state.point.x);
    const bool doubled = gain > 2 * gain_ && size >= 2 * maxNorm(slow_.x) && meets(state, kNearlyFeasible) &&
                         keepsFalling(state, slow_, kSteady) && !boundAhead(state, slow_.x, slow_.constraints);
    doublings_ = doubled ? doublings_ + 1 : 0;
    gain_ = std::max(gain, 0.0);
    slow_.set(state.point);
    return doublings_ >= kLeastDoublings && size >= kLeastGrowth * startSize_;
  }

  /// Far out, rounding can hide a contradiction between constraints, so more is asked of a run that never met them.
  bool feasible(const State& state) {
    constexpr double kDrift = 1e-10;
    return meets(state, state.wasFeasible ? kDrift : kRounding);
  }

  /// Whether each constraint holds up to this part of its own terms.
  bool meets(const State& state, double part) {
    const Formulation& problem = state.problem;
    const Point& point = state.point;
    sumTerms(state, [&](int j) { return point.x[j]; });
    for (int i = 0; i < problem.constraints(); ++i) {
      const double allowed = state.tolerance * problem.constraintScale[i] + part * terms_[i];
      if (std::abs(problem.excess(i, point.constraints[i])) > allowed) return false;
    }
    return true;
  }

  template <class Size>
  void sumTerms(const State& state, const Size& size) {
    fill(terms_, 0);
    for (std::size_t k = 0; k < state.problem.jacobian.size(); ++k) {
      const auto [row, column] = state.problem.jacobian[k];
      terms_[row] += std::abs(state.point.jacobian[k] * size(column));
    }
  }

  /// Whether the slope of f along the way from the mark is, but for this part, as steep as it was on average.
  static bool keepsFalling(const State& state, const Mark& mark, double part) {
    double slope = 0;
    for (std::size_t j = 0; j < mark.x.size(); ++j) slope += state.point.gradient[j] * (state.point.x[j] - mark.x[j]);
    const double gain = mark.objective - state.point.objective;
    return gain > 0 && -slope >= (1 - part) * gain;
  }

  /// Whether a variable or constraint that takes part in the move from x heads for a bound that it has not reached.
  bool boundAhead(const State& state, In x, In constraints) {
    constexpr double kPartOfMove = 1e-7;
    const Formulation& problem = state.problem;
    const Point& point = state.point;
    const auto heads = [](double now, double before, double lower, double upper, double whole) {
      const double move = now - before;
      const bool takesPart = std::abs(move) > kPartOfMove * whole;
      return takesPart && (move > 0 ? now < upper && upper < kInfinity : now > lower && lower > -kInfinity);
    };
    const double longest = distance(point.x, x);
    for (int j = 0; j < problem.variables(); ++j) {
      if (heads(point.x[j], x[j], problem.lower[j], problem.upper[j], std::min(longest, startSize_ / kPartOfMove)))
        return true;
    }
    sumTerms(state, [&](int j) { return point.x[j] - x[j]; });
    for (int i = 0; i < problem.constraints(); ++i) {
      if (!problem.isEquality(i) && heads(point.constraints[i], constraints[i], problem.constraintLower[i],
                                          problem.constraintUpper[i], terms_[i]))
        return true;
    }
    return false;
  }

  Vector terms_;
  double startSize_;
  double startObjective_;
  Mark far_;   ///< at the last look of followsRay()
  Mark slow_;  ///< at the last look of diverges()
  double gain_ = 0;
  long nextLook_ = 32;
  int doublings_ = 0;
};

}  // namespace ntrai
