// How the Loop computes a trial, and judges it.

#include <utility>

#include "framework/solver/catalog.hpp"
#include "framework/solver/loop.hpp"
#include "ntrai/strategy/penalty_model.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {

bool Loop::fits(const Proposal& proposal) const {
  return std::ssize(proposal.step) == problem_.variables() &&
         std::ssize(proposal.multipliers) == problem_.constraints();
}

/// Computes a trial, in a restoration phase if the recovery strategy asks for one (L11).
void Loop::propose() {
  settleTrial();
  if (method_.recovery->restoresAt(state_, trial_) && !problem_.restoring) {
    beginRestoration();
    shape();
    method_.hessian->update(state_, state_.curvature);
    reviseHessian();
    settleTrial();
    method_.recovery->restoresAt(state_, trial_);  // it hears of every trial
  }
  adoptMultipliers();
  updateReference();
}

/// Computes a trial, and settles the merit that will judge it.
void Loop::settleTrial() {
  const Multipliers::Attempt attempt = [this](double penalty, double ceiling) -> const Trial& {
    if (penalty != state_.merit.penalty || ceiling != kInfinity) return computeStep(penalty, ceiling);
    trial_.penalty = 0;
    method_.subproblem->pose(state_, [this](double stiffness, double most) -> const Trial& {
      require<SubproblemRule>(stiffness > 0 && stiffness < kInfinity, "gave a penalty that is not a positive number");
      return computeStep(stiffness, most);
    });
    require<SubproblemRule>(trial_.penalty > 0, "had no step computed");
    return trial_;
  };
  int objections = 0;
  do {  // L2
    trial_.penalty = 0;
    method_.multipliers->propose(state_, attempt);
    require<Multipliers>(trial_.penalty > 0, "had no step computed");
    checkMultipliers();
    trial_.stationary = trial_.lookedAhead && method_.multipliers->followsSteps();
    place(trial_);
    predict();
  } while (!settle(++objections) && !overdue());
}

const Trial& Loop::computeStep(double penalty, double ceiling) {
  constexpr double kMostOvershoot = 2;  // an inexact search may end a little beyond the edge
  trial_.penalty = penalty;
  Subproblem subproblem = ownModel(state_);
  require<MeritFunction>(subproblem.penalty > 0 && subproblem.penalty < kInfinity && subproblem.cap > 0,
                         "gave a stiffness or a cap that is not a positive number");
  if (penalty != state_.merit.penalty) subproblem = modelAt(state_, penalty);
  subproblem.ceiling = ceiling;
  subproblem.atPoint = true;
  method_.step->compute(state_, subproblem, trial_);
  require<Step>(fits(trial_), "resized the step or its multipliers");
  require<Step>(allFinite(trial_.step), "gave a step that is not finite");
  require<Step>(!anyNan(trial_.multipliers), "gave a multiplier that is not a number");
  require<Step>(trial_.length <= (trial_.regularized ? kInfinity : kMostOvershoot * state_.radius),
                "gave a length that is beyond the radius, or no number");
  trial_.lookedAhead = penalty > state_.merit.penalty;
  trial_.missed = subproblem.cap == kInfinity
                      ? distance(trial_.multipliers, state_.merit.shift) / subproblem.penalty
                      : state_.infeasibility(PenaltyModel().linearize(state_, subproblem.constraints, trial_.step));
  return trial_;
}

/// False if the radius, penalty or subproblem rule objects to the trial, which is then computed again.
bool Loop::settle(int round) {
  constexpr int kMostRounds = 1000;
  constexpr const char* kEndless = "objects to every trial";
  const double steered = method_.radius->steer(state_, trial_);
  if (steered != (method_.radius->givesWeight() ? state_.weight() : state_.radius)) state_.radius = radiusOf(steered);
  if (state_.radius != trial_.radius) {
    require<Radius>(round < kMostRounds, kEndless);
    return false;
  }
  const double before = state_.merit.penalty;
  setPenalty(method_.penalty->steer(state_, trial_));
  if (state_.merit.penalty != before) predict();
  if (state_.merit.penalty > trial_.penalty) {
    require<Penalty>(round < kMostRounds, kEndless);
    return false;
  }
  require<SubproblemRule>(round < kMostRounds, kEndless);
  return !trial_.lookedAhead || method_.subproblem->keeps(state_, trial_);
}

/// Makes the next trial a part of the rejected one, if the rejection slot asks for that.
bool Loop::shorten() {
  if (state_.rejected == 0) return false;
  const std::optional<double> part = method_.rejection->shorten(state_, trial_);
  if (!part) return false;
  require<Rejection>(*part > 0 && *part < 1, "gave a part of the step that is not in (0, 1)");
  const double made = *part * trial_.damping;
  assignScaled(*part, trial_.step, trial_.step);
  trial_.length *= made;
  trial_.fraction *= made;
  trial_.interior = false;
  place(trial_);
  predict();
  return true;
}

void Loop::predict() {
  reprice();
  trial_.predicted = method_.step->predict(state_, trial_.step);
  require<Step>(!std::isnan(trial_.predicted), "predicted a decrease that is not a number");
}

/// L8: the point may be a solution that lacked only its multipliers.
void Loop::adoptMultipliers() {
  if (state_.violation > state_.tolerance || !method_.multipliers->adopts()) return;
  constexpr double kClearly = 100;  // at a solution, a smaller gain is not worth a change
  const bool solved = state_.solved();
  const Residuals residuals = measureWith(trial_.multipliers);
  if (!residuals.within(state_.tolerance) || (solved && kClearly * residuals.optimality >= state_.optimality)) return;
  state_.multipliers = trial_.multipliers;
  state_.optimality = residuals.optimality;
  if (solved || trial_.predicted >= 0) return;
  // It would be rejected, and a search for a saddle would never see the Hessian for these multipliers.
  fill(trial_.step, 0);
  place(trial_);
  predict();
}

/// L3: makes the step the move that the bounds allow.
void Loop::place(Trial& trial) {
  trial.radius = state_.radius;
  if (problem_.barrier > 0) {
    const FormulationRule::Damping made = method_.formulation->place(state_, trial.step, trial.point.x);
    trial.damping = made.most;
    trial.intact = made.intact;
  } else {
    trial.damping = method_.bounds->place(state_, trial.step, trial.point.x);
    trial.intact = method_.bounds->intact(trial.damping);
  }
  bool within = trial.intact >= 0 && trial.intact <= trial.damping && trial.damping <= 1;
  for (int j = 0; j < problem_.variables(); ++j) {
    within = within && trial.point.x[j] >= problem_.lower[j] && trial.point.x[j] <= problem_.upper[j];
    trial.step[j] = trial.point.x[j] - state_.point.x[j];
  }
  constexpr const char* kOutside =
      "placed x outside its bounds, or gave a damping outside [0, 1] or an intact part beyond it";
  if (!within) throw Breach{problem_.barrier > 0 ? FormulationRule::kSlot : Bounds::kSlot, kOutside};
}

void Loop::test() {
  remember();
  evaluated_ = returns_ = false;
  if (method_.correction->before(state_, trial_, *method_.step, other_) && testInstead()) return;
  judge(trial_);
  evaluated_ = trial_.defined && trial_.ratio > -kInfinity;
  if (trial_.accepted || !evaluated_) return;
  if (method_.correction->after(state_, trial_, *method_.step, other_)) testInstead();
}

/// Judges the correction, which replaces the trial if it passes.
bool Loop::testInstead() {
  require<Correction>(fits(other_), "resized the step or its multipliers");
  require<Correction>(allFinite(other_.step) && std::isfinite(other_.length), "gave a step that is not finite");
  other_.predicted = trial_.predicted;  // L3
  other_.penalty = trial_.penalty;
  other_.lookedAhead = trial_.lookedAhead;
  other_.missed = trial_.missed;
  other_.stationary = trial_.stationary;
  place(other_);
  judge(other_);
  if (!other_.accepted) return false;
  std::swap(trial_, other_);
  return true;
}

/// Eq. 2.22. L5: both decreases are raised by the merit's rounding error, so that near a solution noise cannot reject a
/// step (Conn, Gould and Toint, 2000, section 17.4.2).
void Loop::judge(Trial& trial) {
  const double merit = state_.merit(state_.parts);
  const double noise = state_.noise();
  trial.accepted = false;
  trial.defined = true;
  trial.ratio = trial.agreement = -kInfinity;
  if (!(trial.predicted > -noise / 2) || !allFinite(trial.point.x)) return;  // L4
  const bool moved = trial.point.x != state_.point.x;
  if (!moved) trial.point = state_.point;
  trial.defined = !moved || evaluate(trial);
  if (!trial.defined) return;
  const long evaluated = problem_.evaluations();

  const double value = state_.merit(state_.price(trial.point.objective, trial.point.constraints));
  const double expected = trial.predicted + noise;
  const double promised = method_.reference->promised();
  require<Reference>(std::isfinite(promised), "promised a decrease that is not finite");
  const double agreement = (merit - value + noise) / expected;
  const double reference = raisedToMerit(method_.reference->against(state_.merit, value));
  const double ratio = std::max(agreement, (reference - value + noise) / (expected + promised));  // L6
  if (!(ratio > -kInfinity)) return;
  trial.ratio = ratio;
  trial.agreement = agreement;

  const Acceptance::Verdict verdict = method_.acceptance->judge(state_, trial);
  require<Acceptance>(!std::isnan(verdict.ratio) && !std::isnan(verdict.agreement),
                      "gave a ratio that is not a number");
  trial.ratio = verdict.ratio;
  trial.agreement = verdict.agreement;
  returns_ = !verdict.accepted && verdict.returns;
  if (!verdict.accepted) return;
  // A strategy's own probe has displaced the values that the problem holds of this point.
  if (moved && problem_.evaluations() != evaluated) problem_.evaluate(trial.point);
  trial.accepted = trial.defined = !moved || problem_.differentiate(trial.point);  // L4
  if (!trial.defined) trial.ratio = trial.agreement = -kInfinity;
  if (trial.defined && verdict.marks) mark(trial);  // L12
  if (trial.defined && moved) problem_.keepLast();
}

bool Loop::evaluate(Trial& trial) {
  if (context_.evaluations + problem_.evaluations() >= limits_[kMaxEvaluations]) throw OutOfEvaluations();  // L9
  if (!problem_.evaluate(trial.point)) return false;
  if (problem_.slacks == 0) return true;
  assign(In(trial.point.x).last(problem_.slacks), slacks_);
  method_.formulation->moveSlacks(state_, trial.point, slacks_);
  problem_.setSlacks(trial.point, slacks_);
  require<FormulationRule>(std::isfinite(trial.point.objective), "moved a slack out of the interior");
  return true;
}

}  // namespace ntrai
