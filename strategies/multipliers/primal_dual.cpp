#include "ntrai/slots.hpp"
#include "ntrai/strategy/least_squares.hpp"
#include "ntrai/strategy/penalty_model.hpp"

namespace ntrai {
namespace {

/// The estimate y is the model's: lambda + rho v(c + Js).
///
/// After a step that looked ahead, lambda is set to y: the same step is then stationary for the model at the merit's
/// own penalty, which can therefore stay moderate. Otherwise lambda rests at its last good value, and moves only to
/// shrink, or when the KKT residual falls or the merit is nearly stationary.
class PrimalDual final : public Multipliers {
 public:
  static constexpr Parameter<std::string_view> kStart{"start", "least-squares", oneOf("least-squares|zero"),
                                                      "the first estimate, where the model gives none"};
  static constexpr Parameter<std::string_view> kRefit{"refit", "yes", yesOrNo(),
                                                      "whether an estimate that has jumped is fitted to the gradient"};
  static constexpr Parameter<std::string_view> kGaussNewton{
      "gauss_newton", "yes", yesOrNo(),
      "whether H leaves out the penalty's own curvature while the violation falls fast"};
  static constexpr Parameter<std::string_view> kAdopt{
      "adopt", "yes", yesOrNo(), "whether a step's multipliers may show that the point it starts from is a solution"};

  static constexpr Parameter<std::string_view> kDamp{"damp", "yes", yesOrNo(),
                                                     "whether y goes only as far along a step as the bounds let x go"};
  static constexpr Parameter<double> kShrunk{
      "shrunk", 0.5, between(0, 1),
      "an estimate below this part of lambda always replaces it, as a large lambda drags x off course"};

  explicit PrimalDual(const Parameters& parameters)
      : fitsStart_(parameters[kStart] == "least-squares"),
        refits_(parameters[kRefit] == "yes"),
        gaussNewton_(parameters[kGaussNewton] == "yes"),
        adopts_(parameters[kAdopt] == "yes"),
        damps_(parameters[kDamp] == "yes"),
        shrunk_(parameters[kShrunk]) {}

  void start(State& state) override {
    constexpr double kRegularization = 1e-6;
    constexpr double kLargestFit = 1e3;  // a larger one comes from a nearly singular Jacobian
    gradient_.resize(state.problem.variables());
    leastSquares_.resize(state.problem);
    if (fitsStart_ && !state.problem.linearConstraints && maxNorm(state.multipliers) == 0) {
      leastSquares_.fit(
          state, [&](int i) { return state.problem.excess(i, state.point.constraints[i]); }, kRegularization,
          kLargestFit);
    }
    anchor_ = state.merit.shift = state.multipliers;
    if (!anchor_.empty()) meritSlope(state);  // sizes its work
  }

  void propose(State& state, const Attempt& attempt) override {
    state.merit.shift = anchor_;
    const Trial& trial = attempt(state.merit.penalty, kInfinity);
    if (trial.lookedAhead) state.merit.shift = trial.multipliers;
  }

  [[nodiscard]] bool followsSteps() const override { return true; }
  [[nodiscard]] bool adopts() const override { return adopts_; }

  void update(State& state, const Trial& trial) override {
    constexpr double kStationary =
        0.1;  // of the violation: the merit's gradient at which its minimization counts as done
    constexpr double kFastFall = 0.8;
    constexpr double kLargestShift = 1e20;  // the convergence argument needs a bound
    if (anchor_.empty()) return;
    estimate(state, trial);
    if (trial.lookedAhead || state.kkt.isProgress(state.kktResidual(state.multipliers, gradient_)) ||
        maxNorm(trial.multipliers) < shrunk_ * maxNorm(anchor_) ||
        meritSlope(state) <= kStationary * std::min(1.0, trial.missed)) {
      for (std::size_t i = 0; i < anchor_.size(); ++i)
        anchor_[i] = project(state.multipliers[i], -kLargestShift, kLargestShift);
    } else if (gaussNewton_ && !trial.interior &&
               state.infeasibility(state.point.constraints) <
                   kFastFall * state.infeasibility(state.previous.constraints)) {
      state.multipliers = anchor_;  // Fletcher and Xu (1987)
    }
    state.merit.shift = anchor_;
  }

 private:
  /// In a damped region a look ahead is Newton's step on x and y, and y goes as far along it as all of x could.
  void estimate(State& state, const Trial& trial) {
    constexpr double kJump = 10;
    constexpr double kJumpIfShortened = 2;
    const double size = std::max(maxNorm(state.multipliers), maxNorm(state.point.gradient));
    const double made = damps_ && state.region.damped && trial.lookedAhead ? trial.intact * trial.fraction : 1;
    if (made == 1) {
      state.multipliers = trial.multipliers;
    } else {
      assignScaled(1 - made, state.multipliers, state.multipliers);
      addScaled(made, trial.multipliers, state.multipliers);
    }
    const double largest = maxNorm(trial.multipliers);
    if (refits_ && trial.lookedAhead && largest > (trial.interior ? kJump : kJumpIfShortened) * size)
      refit(state, trial, largest);
  }

  /// A shifted step inflates its multipliers, they inflate H, and H the next shift: a fit to the gradient breaks that.
  /// It stands only if it is clearly smaller.
  void refit(State& state, const Trial& trial, double largest) {
    constexpr double kActive = 1e-6;  // of the largest multiplier
    constexpr double kRegularization = 1e-8;
    if (state.problem.linearConstraints) return;
    const auto sign = [&](int i) {
      return std::abs(trial.multipliers[i]) > kActive * largest ? trial.multipliers[i] : 0;
    };
    leastSquares_.fit(state, sign, kRegularization, 0.5 * largest);
  }

  /// The projected gradient of the merit function at the point.
  double meritSlope(const State& state) {
    model_.gradient(state, ownModel(state), gradient_);
    return state.projectedNorm(gradient_);
  }

  bool fitsStart_;
  bool refits_;
  bool gaussNewton_;
  bool adopts_;
  bool damps_;
  double shrunk_;
  Vector anchor_;  ///< lambda between steps
  Vector gradient_;
  LeastSquaresMultipliers leastSquares_;
  PenaltyModel model_;
};

const Registration<Multipliers, PrimalDual> kRegistration{
    "primal-dual",
    "those of the step's own model",
    "our own rule, after Wright (1998) and Gill and Robinson (2012); the Gauss-Newton switch after Fletcher and Xu "
    "(1987) (formulas unconfirmed). The least-squares start is as in Uno's ipopt preset",
    PrimalDual::kStart,
    PrimalDual::kRefit,
    PrimalDual::kGaussNewton,
    PrimalDual::kAdopt,
    PrimalDual::kDamp,
    PrimalDual::kShrunk};

}  // namespace
}  // namespace ntrai
