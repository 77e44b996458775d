#include "ntrai/strategy/penalty_model.hpp"

#include <utility>

#include "ntrai/strategy/augmented_lagrangian.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {

Subproblem ownModel(const State& state) {
  const PenaltyTerm term = meritOf(state).term(state);
  return {.constraints = state.point.constraints, .penalty = term.stiffness, .cap = term.cap};
}

Subproblem modelAt(const State& state, double penalty) {
  return penalty == state.merit.penalty ? ownModel(state) : Subproblem{state.point.constraints, penalty};
}

double toleratedForce(const State& state) {
  const Formulation& problem = state.problem;
  double size = std::min(1.0, problem.objectiveScale);
  for (int j = 0; j < problem.variables(); ++j) {
    // A steep variable that its bound holds says nothing of the forces on the others.
    const double slope = state.point.gradient[j];
    if (state.point.x[j] != (slope > 0 ? problem.lower : problem.upper)[j]) size = std::max(size, std::abs(slope));
  }
  return state.tolerance * size;
}

double scaledLength(const Region& region, In step) {
  double length = 0;
  for (std::size_t j = 0; j < step.size(); ++j) {
    if (step[j] != 0) length = std::max(length, std::abs(step[j]) / region.scale[j]);
  }
  return length;
}

void confine(const Region& region, Out step) {
  for (std::size_t j = 0; j < step.size(); ++j) step[j] = project(step[j], region.lower[j], region.upper[j]);
}

/// Also sizes the rest of the work, since the first Cauchy point may be wanted late in a run.
Out PenaltyModel::rows(const State& state) {
  const std::size_t m = state.problem.constraintLower.size();
  work_.resize(m + 2 * state.problem.lower.size());
  return Out(work_).first(m);
}

In PenaltyModel::linearize(const State& state, In constraints, In step) {
  const Out values = rows(state);
  assign(constraints, values);
  state.problem.addProduct(state.point, step, values);
  return values;
}

In PenaltyModel::linearizeAsSeen(const State& state, const Proposal& proposal) {
  const In constraints = state.point.constraints;
  const In values = linearize(state, constraints, proposal.step);
  const double stiffness = proposal.frozen ? ownModel(state).penalty : 0;
  for (int i = 0; proposal.frozen && i < state.problem.constraints(); ++i) {
    if (activeSide(state, i, constraints[i], stiffness) == Side::kFree) work_[i] = constraints[i];
  }
  return values;
}

Out PenaltyModel::multiplyRows(const State& state, In step) {
  const Out values = rows(state);
  fill(values, 0);
  state.problem.addProduct(state.point, step, values);
  return values;
}

void PenaltyModel::multipliers(const State& state, const Subproblem& subproblem, In step, Out y) {
  const In moves = multiplyRows(state, step);
  for (int i = 0; i < state.problem.constraints(); ++i) {
    // The bound is taken off c first: a large penalty would magnify the rounding of c + Js.
    const auto beyond = [&](double bound) {
      return state.merit.shift[i] + subproblem.penalty * ((subproblem.constraints[i] - bound) + moves[i]);
    };
    y[i] = project(0, beyond(state.problem.constraintUpper[i]), beyond(state.problem.constraintLower[i]));
    y[i] = project(y[i], -subproblem.cap, subproblem.cap);
  }
}

/// (H + D) s. The work must have been sized.
In PenaltyModel::curve(const State& state, In step) {
  const Out product = Out(work_).subspan(state.problem.constraints(), step.size());
  for (std::size_t j = 0; j < step.size(); ++j) product[j] = state.region.curvature[j] * step[j];
  state.curvature.addProduct(step, product);
  return product;
}

/// Also leaves Js at the start of the work.
double PenaltyModel::smoothChange(const State& state, In step) {
  multiplyRows(state, step);
  return dot(state.point.gradient, step) + 0.5 * dot(step, curve(state, step));
}

double PenaltyModel::termChange(const State& state, const Subproblem& subproblem, In moves) {
  const Formulation& problem = state.problem;
  const double stiffness = subproblem.penalty;
  double change = 0;
  for (int i = 0; i < problem.constraints(); ++i) {
    const double shift = state.merit.shift[i];
    const double low = subproblem.constraints[i] - problem.constraintUpper[i];
    const double high = subproblem.constraints[i] - problem.constraintLower[i];
    double before = project(-shift / stiffness, low, high);
    double after = project(-shift / stiffness, low + moves[i], high + moves[i]);
    if (subproblem.cap < kInfinity) {
      // Takes off v the part over which psi is straight, and returns what that adds to psi.
      const auto straight = [&](double& v) {
        const double curved = project(v, (-subproblem.cap - shift) / stiffness, (subproblem.cap - shift) / stiffness);
        return subproblem.cap * std::abs(std::exchange(v, curved) - curved);
      };
      change += straight(after) - straight(before);
    }
    change += (after - before) * (shift + 0.5 * stiffness * (after + before));
  }
  return change;
}

double PenaltyModel::decrease(const State& state, const Subproblem& subproblem, In step) {
  const double change = smoothChange(state, step);
  return -(change + termChange(state, subproblem, rows(state)));
}

double PenaltyModel::predicted(const State& state, In step) {
  const double change = smoothChange(state, step);
  return -(change + meritOf(state).change(state, state.point.constraints, rows(state)));
}

double PenaltyModel::linearlyPredicted(const State& state, In step) {
  const Subproblem own = ownModel(state);
  if (own.penalty != state.merit.penalty || own.cap < kInfinity) {  // a kink has no slope, so its term is taken whole
    return -dot(state.point.gradient, step) - meritOf(state).change(state, own.constraints, multiplyRows(state, step));
  }
  rows(state);
  const Out slope = Out(work_).last(step.size());
  gradient(state, own, slope);
  return -dot(slope, step);
}

double PenaltyModel::curvatureAlong(const State& state, const Subproblem& subproblem, In step) {
  const In moves = multiplyRows(state, step);
  double curvature = dot(step, curve(state, step));
  for (int i = 0; i < state.problem.constraints(); ++i) {
    if (activeSide(state, i, subproblem.constraints[i], subproblem.penalty) != Side::kFree)
      curvature += subproblem.penalty * moves[i] * moves[i];
  }
  return curvature;
}

double PenaltyModel::frozenPredicted(const State& state, In step) {
  const Subproblem own = ownModel(state);
  if (own.penalty == state.merit.penalty && own.cap == kInfinity) return frozenDecrease(state, own, step);
  const double change = smoothChange(state, step);
  const Out moves = rows(state);
  for (int i = 0; i < state.problem.constraints(); ++i) {
    if (activeSide(state, i, own.constraints[i], own.penalty) == Side::kFree) moves[i] = 0;
  }
  return -(change + meritOf(state).change(state, own.constraints, moves));
}

double PenaltyModel::frozenDecrease(const State& state, const Subproblem& subproblem, In step) {
  double change = smoothChange(state, step);
  for (int i = 0; i < state.problem.constraints(); ++i) {
    if (activeSide(state, i, subproblem.constraints[i], subproblem.penalty) == Side::kFree) continue;
    const double v = state.residual(i, subproblem.constraints[i], subproblem.penalty);
    change += work_[i] * (state.merit.shift[i] + subproblem.penalty * (v + 0.5 * work_[i]));
  }
  return -change;
}

void PenaltyModel::gradient(const State& state, const Subproblem& subproblem, Out out) {
  const Out y = rows(state);
  state.estimateMultipliers(subproblem.constraints, subproblem.penalty, y);
  for (double& each : y) each = project(each, -subproblem.cap, subproblem.cap);
  state.lagrangianGradient(y, out);
}

double PenaltyModel::cauchyPoint(const State& state, const Subproblem& subproblem, Out step) {
  const Region& region = state.region;
  rows(state);
  const Out slope = Out(work_).last(step.size());
  gradient(state, subproblem, slope);
  double steepest = 0;
  for (std::size_t j = 0; j < step.size(); ++j) {
    if ((slope[j] > 0 ? region.lower[j] : region.upper[j]) == 0) slope[j] = 0;
    steepest = std::max(steepest, std::abs(slope[j]) * region.scale[j]);
  }
  constexpr int kMostTries = 30;
  constexpr double kSufficient = 0.1;  // of the decrease that the slope promises
  constexpr double kLeastCut = 1e-6;
  double t = state.radius / steepest;
  for (int tries = 0; tries < kMostTries && std::isfinite(t); ++tries) {
    for (std::size_t j = 0; j < step.size(); ++j) {
      step[j] = project(-t * region.scale[j] * region.scale[j] * slope[j], region.lower[j], region.upper[j]);
    }
    const double linear = -dot(slope, step);
    const double found = decrease(state, subproblem, step);
    if (found >= kSufficient * linear) return found;
    t *= std::max(kLeastCut, 0.5 * linear / (linear - found));
  }
  fill(step, 0);
  return 0;
}

}  // namespace ntrai
