#include "ntrai/slots.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {
namespace {

/// phi = f + rho |v|_2, where v is the amount by which c passes its bounds.
class L2 final : public MeritFunction {
 public:
  static constexpr Parameter<double> kSharpness{"sharpness", 1e-10, above(0),
                                                "a step's model rounds the kink off over a violation of this size"};

  explicit L2(const Parameters& parameters) : sharpness_(parameters[kSharpness]) {}

  [[nodiscard]] MeritParts price(const State& state, double objective, In constraints) const override {
    return {objective, violation(state, constraints)};
  }

  /// |v| <= |v|^2 / (2 a) + a / 2, with equality where |v| = a, the present violation.
  [[nodiscard]] PenaltyTerm term(const State& state) const override {
    return {state.merit.penalty / std::max(sharpness_, violation(state, state.point.constraints))};
  }

 private:
  static double violation(const State& state, In constraints) {
    double sum = 0;
    for (int i = 0; i < state.problem.constraints(); ++i) sum += std::pow(state.problem.excess(i, constraints[i]), 2);
    return std::sqrt(sum);
  }

  double sharpness_;
};

const Registration<MeritFunction, L2> kRegistration{
    "l2", "f + rho |v|_2, an exact penalty",
    "Byrd, Hribar and Nocedal (1999); checked against SciPy's trust-constr. Departs: a step that minimizes the merit's "
    "own model takes the quadratic that touches rho |v| at the present violation",
    L2::kSharpness};

}  // namespace
}  // namespace ntrai
