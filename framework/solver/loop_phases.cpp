// How the Loop leaves its course: for a restart, for a restoration phase, and back to an earlier iterate.

#include <utility>

#include "framework/solver/catalog.hpp"
#include "framework/solver/loop.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {

/// L9: a limit, an observer or a solution that was passed ends the run for good. Any other ending is put to the
/// recovery strategy.
Ending Loop::recover() {
  for (;;) {
    Ending ending = iterate();
    const bool found = ending.status == Status::kOptimal || ending.status == Status::kStalled ||
                       ending.status == Status::kInfeasible || ending.status == Status::kUnbounded;
    if (restarts_ || !found || passed_.objective < kInfinity) return ending;
    const Recovery::Action action = method_.recovery->atEnd(state_, ending);
    restarts_ = action == Recovery::Action::kRestart;
    if (action != Recovery::Action::kRestore || problem_.restoring) return ending;
    require<Recovery>(std::exchange(restoredAt_, state_.iteration) != state_.iteration,
                      "began a second restoration phase without a step between");
    beginRestoration();
    method_.stopping = make<Stopping>(context_.settings);
    hasRadius_ = false;
  }
}

/// L11
void Loop::beginRestoration() {
  if (problem_.restoring) return;
  Settings settings = context_.settings;
  method_.recovery->configure(settings);
  method_.acceptance->interrupted(state_);
  PhaseStrategies strategies(settings);
  std::swap(strategies, static_cast<PhaseStrategies&>(method_));
  interrupted_ = std::make_unique<Interrupted>(
      Interrupted{std::move(settings), std::move(strategies), state_.merit, state_.multipliers});
  fill(state_.merit.shift, 0);
  fill(state_.multipliers, 0);
  setPhase(true);
  startPhase();
}

void Loop::endRestoration() {
  if (!problem_.restoring) return;
  static_cast<PhaseStrategies&>(method_) = std::move(interrupted_->strategies);
  state_.merit = interrupted_->merit;
  state_.multipliers = interrupted_->multipliers;
  interrupted_.reset();
  setPhase(false);
  rejoin();
  method_.acceptance->resumed(state_);
}

/// The last step belongs to another objective, so nothing may be learnt from it.
void Loop::setPhase(bool restoring) {
  problem_.setRestoring(restoring, state_.point);
  state_.previous = state_.point;
  state_.kkt = {};
  ++state_.revision;
  mark_.reset();
}

/// Tells the reference rule of an iterate that none of its steps has led to.
void Loop::rejoin() {
  state_.parts = pricePoint();
  measure();
  method_.reference->accept(state_.parts, 0, state_.merit);
}

/// L12
void Loop::mark(const Trial& leaving) {
  mark_ = std::make_unique<Mark>(Mark{state_.point, state_.previous, problem_.saveIterate(), state_.multipliers,
                                      state_.merit.shift, state_.curvature, leaving});
}

void Loop::returnToMark() {
  require<Acceptance>(mark_ != nullptr, "asked to return, but had marked no iterate");
  const std::unique_ptr<Mark> mark = std::move(mark_);
  state_.point = std::move(mark->point);
  state_.previous = std::move(mark->previous);
  problem_.restoreIterate(mark->userValues);
  ++state_.revision;
  // Else a strategy that keeps its own lambda would bring back that of the iterate which is given up.
  state_.multipliers = mark->multipliers;
  fill(state_.merit.shift, 0);
  method_.multipliers->start(state_);
  state_.multipliers = std::move(mark->multipliers);
  state_.merit.shift = std::move(mark->shift);
  state_.curvature = std::move(mark->curvature);
  trial_ = std::move(mark->trial);
  trial_.accepted = false;
  state_.radius = trial_.radius;
  evaluated_ = true;
  ++state_.revision;
  rejoin();
  method_.acceptance->resumed(state_);
  updateReference();
  shape();
}

}  // namespace ntrai
