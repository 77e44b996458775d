#include "ntrai/strategy/least_squares.hpp"
#include "ntrai/slots.hpp"

namespace ntrai {
namespace {

/// y minimizes |grad f + J'y| at each iterate, over the equalities and the inequalities that the last step held; lambda
/// = 0.
class LeastSquares final : public Multipliers {
 public:
  void start(State& state) override {
    fit_.resize(state.problem);
    fit_.fit(
        state, [&](int i) { return state.problem.excess(i, state.point.constraints[i]); }, kRegularization, kInfinity);
  }

  void update(State& state, const Trial& trial) override {
    constexpr double kActive = 1e-6;  // of the largest multiplier
    const double least = kActive * maxNorm(trial.multipliers);
    const auto sign = [&](int i) { return std::abs(trial.multipliers[i]) > least ? trial.multipliers[i] : 0; };
    state.multipliers = trial.multipliers;  // should the fit fail
    fit_.fit(state, sign, kRegularization, kInfinity);
  }

  [[nodiscard]] bool adopts() const override { return true; }

 private:
  static constexpr double kRegularization = 1e-12;  ///< for dependent constraints

  LeastSquaresMultipliers fit_;
};

const Registration<Multipliers, LeastSquares> kRegistration{
    "least-squares", "those that best balance the gradient at each iterate",
    "Nocedal and Wright (2006), eq. 18.21; checked against SciPy's trust-constr"};

}  // namespace
}  // namespace ntrai
