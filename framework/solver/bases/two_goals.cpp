#include "ntrai/strategy/two_goals.hpp"

#include "framework/solver/contracts.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {

void TwoGoals::start(const State& state, const MakeReference& makeReference) {
  objectives_ = makeReference();
  violations_ = makeReference();
  restoring_ = false;
  const Pair current{state.point.objective, state.totalInfeasibility(state.point.constraints)};
  record(current, {});
  reset(current);
}

void TwoGoals::record(const Pair& current, const Pair& predicted) {
  const Merit plain;
  const auto advance = [&](Reference& rule, double value, double decrease) {
    rule.accept({value, 0}, std::max(0.0, decrease), plain);
    const double reference = rule.value(plain);
    require<Reference>(std::isfinite(reference), "gave a value that is infinite or not a number");
    return std::max(value, reference);
  };
  reference_ = {advance(*objectives_, current.objective, predicted.objective),
                advance(*violations_, current.violation, predicted.violation)};
}

Acceptance::Verdict TwoGoals::judge(const State& state, const Trial& trial) {
  const double noise = state.noise();
  const double violation = state.totalInfeasibility(state.point.constraints);
  const double linearized = state.totalInfeasibility(model_.linearize(state, state.point.constraints, trial.step));
  const Pair reached{trial.point.objective - noise, state.totalInfeasibility(trial.point.constraints)};
  predicted_ = {model_.objectiveDecrease(state, trial.step), violation - linearized};

  const Merit plain;
  reference_ = {std::max(state.point.objective, objectives_->against(plain, trial.point.objective)),
                std::max(violation, violations_->against(plain, reached.violation))};

  const bool ofObjective = predicted_.objective > 0 && predicted_.objective >= switching_ * violation * violation;
  const double expected = ofObjective ? predicted_.objective + noise : predicted_.violation;
  const double actual = ofObjective ? state.point.objective - reached.objective : violation - reached.violation;
  const double relaxed = ofObjective
                             ? (reference_.objective - reached.objective) / (expected + objectives_->promised())
                             : (reference_.violation - reached.violation) / (expected + violations_->promised());
  if (!restoring_ && expected > 0 && admits(reached, reference_, ofObjective)) {
    const double agreement = actual / expected;
    const double ratio = std::max(agreement, relaxed);
    if (!ofObjective || sufficient(ratio)) {
      kind_ = ofObjective ? Kind::kObjective : Kind::kViolation;
      return {true, std::max(ratio, trial.ratio), std::max(agreement, trial.agreement)};
    }
  }
  if (!fallsBack_) return {false, std::min(0.0, trial.ratio), std::min(0.0, trial.agreement)};
  kind_ = Kind::kMerit;
  const bool byMerit = restoring_ || !trial.lookedAhead || reached.violation <= violation;
  return {byMerit && sufficient(trial.ratio), trial.ratio, trial.agreement};
}

void TwoGoals::moved(const State& state, const Trial& /*trial*/) {
  const Pair current{state.point.objective, state.totalInfeasibility(state.point.constraints)};
  if (kind_ == Kind::kViolation || (kind_ == Kind::kMerit && !restoring_))
    tighten(current, {state.previous.objective, state.totalInfeasibility(state.previous.constraints)});
  if (kind_ == Kind::kMerit) restoring_ = !admits(current, reference_, false);
  record(current, predicted_);
}

void TwoGoals::interrupted(const State& state) {
  const Pair current{state.point.objective, state.totalInfeasibility(state.point.constraints)};
  tighten(current, current);
}

bool TwoGoals::readmits(const State& state) const {
  const Pair current{state.point.goal + state.point.barrier, state.totalInfeasibility(state.point.constraints)};
  return admits(current, reference_, false);
}

void TwoGoals::resumed(const State& state) {
  restoring_ = false;
  record({state.point.objective, state.totalInfeasibility(state.point.constraints)}, {});
}

void TwoGoals::addColumns(std::vector<TraceColumn>& row) const { row.push_back({"restoring", restoring_ ? 1.0 : 0.0}); }

}  // namespace ntrai
