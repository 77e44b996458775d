#include "ntrai/slots.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {
namespace {

/// After a rejection, solves the subproblem again with c(x + s) - Js for c, if the constraints' curvature is what
/// spoilt the step.
///
/// It also extrapolates. Where the Hessian is singular at the solution, Newton steps keep one direction and shrink by a
/// steady factor q, so the rest of them add up to s / (1 - q) (Griewank, 1985); most of that sum is tried first.
class SecondOrder final : public Correction {
 public:
  static constexpr Parameter<double> kExtrapolation{
      "extrapolation", 0.9, between(0, 1), "the part of a geometric series of steps that is tried at once; 0 for none"};

  explicit SecondOrder(const Parameters& parameters) : extrapolation_(parameters[kExtrapolation]) {}

  bool before(const State& state, const Trial& trial, Step& /*step*/, Proposal& other) override {
    constexpr double kParallel = 0.98;  // the least cosine between successive steps
    constexpr double kSteady = 0.1;     // the most that the rate may change, relative to itself
    constexpr Range kSlowRates = between(0.4, 1.05);
    // Steps that do not shrink, as down an exponential, have no sum, so a fixed multiple stands for it.
    constexpr double kSummable = 0.9;
    constexpr double kEndlessSum = 4.5;
    constexpr Range kMultiples = between(1.2, 6);  // a smaller one is not worth an evaluation
    linear_.resize(state.problem.constraints());
    shifted_.resize(linear_.size());
    if (state.rejected > 0) return false;
    const double size = norm(trial.step);
    const double rate = size / lastSize_;
    const bool parallel = trial.interior && lastSize_ > 0 && dot(trial.step, last_) >= kParallel * size * lastSize_;
    const bool steady =
        parallel && std::abs(rate - lastRate_) <= kSteady * rate && rate > kSlowRates.low && rate < kSlowRates.high;
    last_ = trial.step;
    lastSize_ = trial.interior && !steady ? size : 0;
    lastRate_ = parallel ? rate : 0;
    if (!steady) return false;
    const double sum = rate < kSummable ? 1 / (1 - rate) : kEndlessSum;
    const double multiple = std::min({extrapolation_ * sum, kMultiples.high, state.radius / trial.length});
    if (multiple < kMultiples.low) return false;
    other = trial;
    assignScaled(multiple, trial.step, other.step);
    other.length *= multiple;
    return true;
  }

  bool after(const State& state, const Trial& trial, Step& step, Proposal& other) override {
    constexpr double kWorthwhile = 0.1;     // of the predicted decrease
    constexpr double kLargestChange = 0.7;  // of the step: a larger one is no second-order effect
    if (state.problem.linearConstraints) return false;
    assign(state.point.constraints, linear_);
    state.problem.addProduct(state.point, trial.step, linear_);
    assign(trial.point.constraints, shifted_);
    addScaled(-1, linear_, shifted_);
    // What the merit would be with the curvature's effect on c undone, at the price that the multipliers put on that.
    const double corrected =
        state.merit(state.price(trial.point.objective + dot(trial.multipliers, shifted_), linear_));
    if (state.merit(state.parts) - corrected < kWorthwhile * trial.predicted) return false;
    assignScaled(1 / trial.fraction, shifted_, shifted_);
    addScaled(1, state.point.constraints, shifted_);
    other.step = trial.step;
    Subproblem subproblem = modelAt(state, trial.penalty);
    subproblem.constraints = shifted_;
    step.compute(state, subproblem, other);
    other.multipliers = trial.multipliers;
    const double change = distance(other.step, trial.step);
    return change > 0 && change <= kLargestChange * maxNorm(trial.step);
  }

 private:
  double extrapolation_;
  Vector linear_;
  Vector shifted_;
  Vector last_;
  double lastSize_ = 0;  ///< 0 unless the last step may begin a series
  double lastRate_ = 0;
};

const Registration<Correction, SecondOrder> kRegistration{
    "second-order", "retries a rejected step with the constraints' curvature taken off, and extrapolates slow steps",
    "after Fletcher (1982); the extrapolation after Griewank (1985) (formulas unconfirmed). The tests that decide "
    "whether to try either are our own",
    SecondOrder::kExtrapolation};

}  // namespace
}  // namespace ntrai
