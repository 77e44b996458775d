#pragma once

#include "ntrai/slots.hpp"

namespace ntrai {

/// phi = f + lambda'v + rho/2 |v|^2, where v is c less the projection of c + lambda/rho on the constraints' bounds.
/// With lambda = 0, v is Z P and phi is the paper's eq. 2.3.
class AugmentedLagrangian : public MeritFunction {
 public:
  [[nodiscard]] MeritParts price(const State& state, double objective, In constraints) const override;
  [[nodiscard]] PenaltyTerm term(const State& state) const override { return {state.merit.penalty}; }
  [[nodiscard]] double change(const State& state, In constraints, Out moves) const override;
};

/// The state's merit function.
inline const MeritFunction& meritOf(const State& state) {
  static const AugmentedLagrangian kUnlessGiven;
  return state.meritFunction != nullptr ? *state.meritFunction : kUnlessGiven;
}

}  // namespace ntrai
