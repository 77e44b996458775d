#include "ntrai/strategy/augmented_lagrangian.hpp"
#include "ntrai/strategy/penalty_model.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {

double MeritFunction::change(const State& state, In constraints, Out moves) const {
  addScaled(1, constraints, moves);
  return state.merit(price(state, 0, moves) + -1 * price(state, 0, constraints));
}

MeritParts AugmentedLagrangian::price(const State& state, double objective, In constraints) const {
  const Formulation& problem = state.problem;
  MeritParts priced;
  for (int i = 0; i < problem.constraints(); ++i) {
    const double v = problem.isEquality(i) ? constraints[i] - problem.constraintUpper[i]
                                           : state.residual(i, constraints[i], state.merit.penalty);
    priced.objective += state.merit.shift[i] * v;
    priced.violation += 0.5 * v * v;
  }
  priced.objective += objective;
  return priced;
}

double AugmentedLagrangian::change(const State& state, In constraints, Out moves) const {
  return PenaltyModel::termChange(state, {constraints, state.merit.penalty}, moves);
}

}  // namespace ntrai
