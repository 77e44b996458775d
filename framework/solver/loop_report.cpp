// What the Loop tells its observers and its caller.

#include <utility>

#include "framework/solver/catalog.hpp"
#include "framework/solver/loop.hpp"
#include "framework/solver/released/bounds_adapters.hpp"
#include "ntrai/strategy/penalty_model.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {

std::array<const Strategy*, 16> Strategies::all(const PhaseStrategies& phase) const {
  return {phase.reference.get(),
          merit.get(),
          formulation.get(),
          phase.subproblem.get(),
          step.get(),
          phase.penalty.get(),
          phase.multipliers.get(),
          bounds.get(),
          hessian.get(),
          radius.get(),
          phase.acceptance.get(),
          rejection.get(),
          correction.get(),
          recovery.get(),
          scaling.get(),
          stopping.get()};
}

/// No strategy is at fault if the numbers that it was given overflow when they are multiplied.
Ending Loop::blame(const Breach& breach) const {
  constexpr double kOverflowing = 1e75;
  const Point& at = state_.point;
  double largest = std::abs(at.objective);
  for (const Vector* values : {&at.x, &at.constraints, &at.gradient, &at.jacobian, &state_.curvature.values,
                               &state_.multipliers, &state_.region.curvature}) {
    for (const double value : *values) largest = std::isfinite(value) ? std::max(largest, std::abs(value)) : largest;
  }
  if (largest > kOverflowing) {
    return {Status::kStalled, "the functions or their derivatives overflow: bound the variables, or try another start"};
  }
  return {Status::kCrashed, "the " + std::string(breach.slot) + " strategy '" +
                                context_.settings.strategy(breach.slot) + "' broke its contract: it " + breach.what};
}

/// Returns an earlier solution if the stopping rule explored beyond it in vain.
Result Loop::conclude(Ending ending) {
  const Status status = ending.status;
  if (state_.point.x.empty() && problem_.variables() > 0) return {status, std::move(ending.reason)};
  const bool earlier =
      passed_.objective < kInfinity && status != Status::kUnbounded && status != Status::kStopped &&
      status != Status::kCrashed &&
      !(state_.solved() && state_.point.goal <= passed_.objective + state_.tolerance * std::abs(passed_.objective));
  if (earlier)
    ending = {Status::kOptimal, "an earlier iterate met the tolerance, and the search beyond it found none better"};
  const In x = problem_.userPoint(earlier ? passed_.x : state_.point.x);
  Result result{ending.status, std::move(ending.reason), {x.begin(), x.end()}};
  Vector& y = earlier ? passed_.y : state_.multipliers;
  y.resize(problem_.constraints());
  result.y = problem_.userMultipliers(result.x, y);
  result.violation = state_.violation;
  result.iterations = state_.iteration;
  result.evaluations = problem_.evaluations();
  result.gradients = problem_.gradients();
  result.hessians = problem_.hessians();
  result.factorizations = system_ ? system_->factorizations() : 0;
  return result;
}

/// The row is kept between calls, so that watching a run allocates nothing.
Progress& Loop::progress() {
  row_ = {.iteration = context_.iterations + state_.iteration,
          .evaluations = context_.evaluations + problem_.evaluations(),
          .reference = state_.reference,
          .radius = state_.radius,
          .penalty = state_.merit.penalty,
          .ratio = trial_.ratio,
          .damping = trial_.damping,
          .step = trial_.length,
          .rejected = state_.rejected,
          .columns = std::move(row_.columns)};
  const auto chosen = method_.all(interrupted_ ? interrupted_->strategies : method_);
  std::size_t count = 0;
  for (std::size_t slot = 0; slot < chosen.size(); ++slot) {
    ownColumns_.clear();
    chosen[slot]->addColumns(ownColumns_);
    for (const TraceColumn& own : ownColumns_) {
      if (count == row_.columns.size()) row_.columns.emplace_back();
      TraceColumn& column = row_.columns[count++];
      column.name.assign(slots()[slot].name).append(".").append(own.name);
      column.value = own.value;
    }
  }
  row_.columns.resize(addFormerColumns(row_.columns, count));
  return row_;
}

/// Neither a restart nor a change of phase is a step, so they have no rows of their own.
bool Loop::report() {
  if ((state_.iteration == 0 && context_.resumed) || std::exchange(reportedAt_, state_.iteration) == state_.iteration)
    return true;
  Progress& row = progress();
  if (state_.iteration == 0) row.ratio = row.damping = row.step = std::nan("");
  row.objective = problem_.userObjective(state_.point);
  row.violation = state_.violation;
  row.optimality = state_.optimality;
  row.merit = state_.merit(state_.parts);
  const double stiffness = ownModel(state_).penalty;
  for (int i = 0; i < problem_.constraints(); ++i) {
    row.active += activeSide(state_, i, state_.point.constraints[i], stiffness) != Side::kFree ? 1 : 0;
  }
  row.x = problem_.userPoint(state_.point.x);
  return context_.watchers.onStep(row);
}

bool Loop::reportRejection() {
  Progress& row = progress();
  const Point& at = trial_.point;
  row.accepted = false;
  row.objective = row.violation = row.optimality = row.merit = std::nan("");
  if (evaluated_) {
    row.objective = problem_.userObjective(at);
    row.violation = problem_.violation(at);
    row.merit = state_.merit(state_.price(at.objective, at.constraints));
  }
  row.x = problem_.userPoint(at.x);
  return context_.watchers.onRejection(row);
}

}  // namespace ntrai
