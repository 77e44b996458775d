#include "framework/solver/subproblem/active_set.hpp"

#include "ntrai/strategy/vectors.hpp"

namespace ntrai {

ActiveSet::ActiveSet(const State& state, const Subproblem& subproblem, bool yields)
    : state_(state),
      face_(state),
      search_(state.problem.variables()),
      workspace_{
          {scaled_, state.problem.variables()}, {best_, state.problem.variables()}, {work_, state.problem.variables()}},
      yields_(yields) {
  face_.freeze(subproblem);
  for (int i = 0; i < state.problem.constraints(); ++i) inequalities_ = inequalities_ || !state.problem.isEquality(i);
}

bool ActiveSet::solve(const Subproblem& subproblem, double reach, Proposal& proposal) {
  constexpr int kMostPasses = 15;
  constexpr std::size_t kSmall = 60;  // where passes are cheap beside an interior method
  constexpr double kFewer = 0.7;
  prepare(reach);
  if (subproblem.cap == kInfinity) fill(face_.capped, 0);
  bestDecrease_ = 0;
  int fewest = std::numeric_limits<int>::max();
  int patience = face_.sides.size() <= kSmall ? 4 : 2;  // with passes that do not cut the number of changes
  for (int pass = 0; pass < kMostPasses && (pass == 0 || !state_.overdue()); ++pass) {
    solveFace(subproblem, reach, proposal);
    const int changes = revise(subproblem, proposal);
    if (changes == 0) {
      if (proposal.interior || yielded_ || reach == 1 || scaledLength(state_.region, proposal.step) <= state_.radius)
        return true;
      reach = 1;  // a shifted step went to a bound beyond the radius
      prepare(reach);
      continue;
    }
    if (proposal.negativeCurvature) keepIfBest(subproblem, proposal);
    if (changes > kFewer * fewest && --patience == 0) break;
    fewest = std::min(fewest, changes);
  }
  return false;
}

void ActiveSet::keepIfBest(const Subproblem& subproblem, const Proposal& proposal) {
  assign(proposal.step, work_);
  confine(state_.region, work_);
  if (scaledLength(state_.region, work_) > state_.radius * (1 + 4 * kEpsilon)) return;
  const double decrease = face_.model.decrease(state_, subproblem, work_);
  if (!(decrease > bestDecrease_)) return;
  bestDecrease_ = decrease;
  assign(work_, best_);
}

/// Frees each variable whose bound is out of reach; and at a stationary point all that is held without a force, since
/// a way down may lead through there.
void ActiveSet::prepare(double reach) {
  const Region& region = state_.region;
  const Formulation& problem = state_.problem;
  const int n = problem.variables();
  force_ = toleratedForce(state_);
  const bool stationary = state_.solved();
  if (stationary) state_.lagrangianGradient(state_.multipliers, work_);
  for (int j = 0; j < n; ++j) {
    Side& side = face_.sides[j];
    if (side == Side::kFree) continue;
    const double distance = side == Side::kLower ? -region.lower[j] : region.upper[j];
    if (distance > reach * state_.radius * region.scale[j] || (stationary && std::abs(work_[j]) <= force_))
      side = Side::kFree;
  }
  for (int i = 0; stationary && i < problem.constraints(); ++i) {
    if (!problem.isEquality(i) && std::abs(state_.multipliers[i]) <= force_) face_.sides[n + i] = Side::kFree;
  }
}

void ActiveSet::solveFace(const Subproblem& subproblem, double reach, Proposal& proposal) {
  face_.pose(subproblem);
  // A shift that cannot disturb the optimality measure spares a singular model a failed factorization.
  constexpr double kHarmless = 1e-3;
  constexpr double kAccuracy = 0.5;  // the radius is only a rough guess, and each further try costs a factorization
  constexpr double kShiftMargin = 1.5;
  const double least = kHarmless *
                       std::min(force_, state_.stationarity + state_.infeasibility(subproblem.constraints)) /
                       std::max(1.0, state_.radius);
  // A step that is cut back to the radius leaves its active set, which costs nothing if the bounds damp it anyway.
  const bool yields = yields_ && state_.region.damped && subproblem.penalty > state_.merit.penalty;
  const ShiftSearch::Outcome outcome = search_.solve(face_,
                                                     {.radius = state_.radius,
                                                      .accuracy = kAccuracy,
                                                      .box = true,
                                                      .least = least,
                                                      .reach = reach,
                                                      .margin = kShiftMargin,
                                                      .yields = yields},
                                                     scaled_);
  shift_ = outcome.shift;
  yielded_ = outcome.yielded;
  proposal.interior = outcome.interior;
  proposal.negativeCurvature = outcome.indefinite;
  proposal.mayBeSaddle = shift_ > least;
  face_.multipliers(proposal.multipliers);
  if (outcome.forward != outcome.backward) {
    const auto worth = [&](double multiple) {
      assign(scaled_, work_);
      addScaled(multiple, search_.direction(), work_);
      face_.expand(work_, proposal.step);
      confine(state_.region, proposal.step);
      return face_.model.decrease(state_, subproblem, proposal.step);
    };
    const bool forward = worth(outcome.forward) >= worth(outcome.backward);
    addScaled(forward ? outcome.forward : outcome.backward, search_.direction(), scaled_);
  }
  face_.expand(scaled_, proposal.step);
}

/// A constraint is given up if its multiplier passes the cap, and taken up again once the step meets it. Returns
/// whether it did either.
bool ActiveSet::reviseCap(const Subproblem& subproblem, int i, double value, double multiplier) {
  const Formulation& problem = state_.problem;
  double& capped = face_.capped[i];
  Side& side = face_.sides[problem.variables() + i];
  if (capped == 0) {
    const bool pushesOut = problem.isEquality(i) || (multiplier > 0) == (side == Side::kUpper);
    if (side == Side::kFree || !pushesOut || std::abs(multiplier) <= subproblem.cap) return false;
    capped = multiplier > 0 ? 1 : -1;
    return true;
  }
  if (capped > 0 ? value >= problem.constraintUpper[i] : value <= problem.constraintLower[i]) return false;
  side = capped > 0 ? Side::kUpper : Side::kLower;
  capped = 0;
  return true;
}

/// Returns how many changed sides. Both tests leave a margin, or rounding would make degenerate ones flip for ever.
int ActiveSet::revise(const Subproblem& subproblem, Proposal& proposal) {
  const Region& region = state_.region;
  const Formulation& problem = state_.problem;
  const int n = problem.variables();
  constexpr double kForceMargin = 1e-2;  // each is a part of what the verifier tolerates
  constexpr double kRowMargin = 1e-3;
  constexpr double kBoundMargin = 1e-5;
  int changes = 0;
  const auto judge = [&](Side& side, double value, double lower, double upper, double margin, double outward) {
    const Side before = side;
    if (side == Side::kFree) {
      if (value < lower - margin) side = Side::kLower;
      if (value > upper + margin) side = Side::kUpper;
    } else {
      const double force = side == Side::kUpper ? outward : -outward;
      if (force < -kForceMargin * force_) side = Side::kFree;
      proposal.mayBeSaddle = proposal.mayBeSaddle || force <= force_;
    }
    changes += side != before ? 1 : 0;
  };

  if (std::any_of(face_.sides.begin(), face_.sides.begin() + n, [](Side side) { return side != Side::kFree; })) {
    state_.lagrangianGradient(proposal.multipliers, work_);
    state_.curvature.addProduct(proposal.step, work_);
  }
  for (int j = 0; j < n; ++j) {
    if (region.scale[j] == 0) continue;
    const double force = work_[j] + shift_ * proposal.step[j] / (region.scale[j] * region.scale[j]);
    judge(face_.sides[j], proposal.step[j], region.lower[j], region.upper[j], kBoundMargin * state_.tolerance, -force);
  }
  if (!inequalities_ && subproblem.cap == kInfinity) return changes;
  const In values = face_.model.linearize(state_, subproblem.constraints, proposal.step);
  for (int i = 0; i < problem.constraints(); ++i) {
    if (subproblem.cap < kInfinity && reviseCap(subproblem, i, values[i], proposal.multipliers[i])) {
      ++changes;
      continue;
    }
    if (problem.isEquality(i) || face_.capped[i] != 0) continue;
    judge(face_.sides[n + i], values[i] + state_.merit.shift[i] / subproblem.penalty, problem.constraintLower[i],
          problem.constraintUpper[i], kRowMargin * state_.tolerance * problem.constraintScale[i],
          proposal.multipliers[i]);
  }
  return changes;
}

}  // namespace ntrai
