#pragma once

#include "ntrai/state.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {

/// Finds that a run no longer gets anywhere, and why.
class StallTest {
 public:
  explicit StallTest(const State& state) : origin_(state.point.x), jump_(origin_) {}

  /// What is wrong, if anything.
  const char* check(const State& state) {
    constexpr double kObjectiveChange = 0.01;  // of the tolerance: a run of 3,000 steps could not add up to it
    constexpr double kViolationChange = 1e-3;
    constexpr int kMostIdleSteps = 50;
    constexpr int kWindow = 200;
    constexpr double kCycling = 0.02;  // the way from a window's first iterate to its last, over the path between them

    const Mark now{state.point.objective - state.point.barrier, state.violation, state.kkt.now};
    if (now.residual < KktResidual::kProgress * mark_.residual ||
        std::abs(now.objective - mark_.objective) > kObjectiveChange * state.tolerance * std::abs(now.objective) ||
        std::abs(now.violation - mark_.violation) > kViolationChange * std::max(state.tolerance, now.violation)) {
      mark_ = now;
      idleSteps_ = 0;
    }
    const double move = distance(state.point.x, state.previous.x);
    if (move > 0) noteKink(state, move);
    path_ += move;
    if (++idleSteps_ > kMostIdleSteps) return "many steps in a row brought no progress";
    if (state.iteration % kWindow != 0) return nullptr;
    const bool cycles =
        state.iteration - state.kkt.leastAt >= kWindow && distance(state.point.x, origin_) < kCycling * path_;
    // As it does where the multipliers have no limit.
    const bool creeps = std::max(now.violation, opening_.violation) <= state.tolerance &&
                        now.objective >= opening_.objective && state.kkt.least > 0.5 * opening_.residual;
    opening_ = {now.objective, now.violation, state.kkt.least};
    origin_ = state.point.x;
    path_ = 0;
    if (cycles) return "the iterates cycle";
    return creeps ? "along feasible points, the objective no longer improves and the KKT residual hardly falls"
                  : nullptr;
  }

  [[nodiscard]] bool atKink() const { return kink_; }

 private:
  struct Mark {
    double objective = 0;
    double violation = 0;
    double residual = kInfinity;
  };

  /// The Lagrangian's gradient jumps over a tiny move, by far more than H can explain. The finding holds until a long
  /// move is made.
  void noteKink(const State& state, double move) {
    constexpr double kTinyMove = 1e-6;
    constexpr double kJump = 0.01;
    constexpr double kUnexplained = 100;
    const Formulation& problem = state.problem;
    const Point& now = state.point;
    const Point& before = state.previous;
    if (move > kTinyMove * std::max(1.0, maxNorm(now.x))) kink_ = false;
    // Near a bound, the model of a damped region has curvature that H does not show; and products show none at all.
    if (kink_ || move > kTinyMove * std::max(1.0, maxNorm(now.x)) || state.region.damped || state.curvature.product)
      return;
    for (int j = 0; j < problem.variables(); ++j) jump_[j] = now.gradient[j] - before.gradient[j];
    double size = std::max(1.0, maxNorm(now.gradient));
    for (std::size_t k = 0; k < problem.jacobian.size(); ++k) {
      const auto [row, column] = problem.jacobian[k];
      jump_[column] += state.multipliers[row] * (now.jacobian[k] - before.jacobian[k]);
      size = std::max(size, std::abs(state.multipliers[row] * now.jacobian[k]));
    }
    const double explained = maxNorm(state.curvature.values) * (move + kEpsilon * maxNorm(now.x));
    kink_ = maxNorm(jump_) > std::max(kJump * size, kUnexplained * explained);
  }

  Mark mark_;                   ///< at the last progress
  Mark opening_{0, kInfinity};  ///< at the start of the window, with the least residual until then
  Vector origin_;               ///< of the window
  Vector jump_;
  double path_ = 0;
  int idleSteps_ = 0;
  bool kink_ = false;
};

}  // namespace ntrai
