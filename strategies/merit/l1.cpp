#include "ntrai/slots.hpp"

namespace ntrai {
namespace {

/// phi = f + rho |v|_1, where v is the amount by which c passes its bounds. Its minimizer is feasible once rho exceeds
/// the largest multiplier.
class L1 final : public MeritFunction {
 public:
  static constexpr Parameter<double> kSharpness{"sharpness", 1e-10, above(0),
                                                "a step's model rounds each kink off over a violation of this size"};

  explicit L1(const Parameters& parameters) : sharpness_(parameters[kSharpness]) {}

  [[nodiscard]] MeritParts price(const State& state, double objective, In constraints) const override {
    return {objective, state.totalInfeasibility(constraints)};
  }

  [[nodiscard]] PenaltyTerm term(const State& state) const override {
    return {state.merit.penalty / sharpness_, state.merit.penalty};
  }

 private:
  double sharpness_;
};

const Registration<MeritFunction, L1> kRegistration{
    "l1", "f + rho |v|_1, the exact penalty",
    "Fletcher (1985); Nocedal and Wright (2006), eq. 17.22 (unconfirmed). Departs: a step that freezes Z, such as "
    "dogleg, cannot give up a constraint, so it aims to meet them all",
    L1::kSharpness};

}  // namespace
}  // namespace ntrai
