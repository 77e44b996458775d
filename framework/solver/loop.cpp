#include "framework/solver/loop.hpp"

#include <utility>

#include "framework/solver/catalog.hpp"
#include "framework/solver/released/bounds_adapters.hpp"
#include "framework/text/number.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {
namespace {

Ending outOfTime(double seconds) {
  return {Status::kTimeLimit, "it ran for " + formatNumber(seconds) + " seconds: raise time_limit"};
}

}  // namespace

Ending Loop::iterate() {
  for (;;) {
    if (auto ending = arrive()) return *ending;  // Step 1
    for (;;) {
      if (!shorten()) propose();                                                   // Steps 2 and 4
      if (auto ending = method_.stopping->atStep(state_, trial_)) return *ending;  // Step 3
      if (overdue()) return outOfTime(seconds_);
      test();  // Steps 5 and 6
      if (trial_.accepted) break;
      if (context_.watchers.onRejection && !reportRejection()) return {Status::kStopped, "an observer stopped the run"};
      reject();
    }
    move();  // Steps 7 to 9
  }
}

PhaseStrategies::PhaseStrategies(const Settings& settings)
    : reference(make<Reference>(settings)),
      subproblem(make<SubproblemRule>(settings)),
      penalty(make<Penalty>(settings)),
      multipliers(make<Multipliers>(settings)),
      acceptance(make<Acceptance>(settings)) {}

Strategies::Strategies(const Settings& settings)
    : PhaseStrategies(settings),
      merit(make<MeritFunction>(settings)),
      formulation(make<FormulationRule>(settings)),
      recovery(make<Recovery>(settings)),
      step(make<Step>(settings)),
      bounds(make<Bounds>(settings)),
      hessian(make<Hessian>(settings)),
      radius(make<Radius>(settings)),
      rejection(make<Rejection>(settings)),
      correction(make<Correction>(settings)),
      scaling(make<Scaling>(settings)),
      stopping(make<Stopping>(settings)) {}

Loop::Loop(Problem& problem, const RunContext& context)
    : context_(context),
      limits_(context.settings.parameters("")),
      seconds_(limits_[kTimeLimit]),
      method_(context.settings),
      problem_(problem, context.start, limits_[kTolerance], limits_[kPresolve] == "yes"),
      state_{problem_, limits_[kTolerance]} {
  state_.overdue = [this] { return overdue(); };
  state_.restarts = context.restarts;
  state_.wasFeasible = context.wasFeasible;
  state_.meritFunction = method_.merit.get();
}

/// L9 and L10.
Result Loop::run() {
  try {
    if (std::optional<Ending> ending = start()) return conclude(*ending);
    return conclude(recover());
  } catch (const Breach& breach) {
    return conclude(blame(breach));
  } catch (const NoMatrix&) {
    return conclude(
        {Status::kRefused,
         "a strategy factors H, which the hessian strategy gives only as products: choose another of either"});
  } catch (const OutOfTime&) {  // within a factorization
    return conclude(outOfTime(seconds_));
  } catch (const OutOfEvaluations&) {
    return conclude({Status::kEvaluationLimit, "it has used all of its evaluations: raise max_evaluations"});
  }
}

/// Step 0.
std::optional<Ending> Loop::start() {
  adaptReleasedBounds(state_, *method_.bounds, method_.formulation, method_.recovery);
  const auto [barrier, alternative, unfit] = method_.formulation->choose(state_);
  if (unfit) return Ending{Status::kRefused, *unfit};
  problem_.alternative = alternative;
  const double margin = method_.bounds->margin();
  require<Bounds>(margin >= 0 && margin <= 1, "gave a margin outside [0, 1]");
  if (const auto culprit = problem_.start(margin, barrier, *method_.scaling, state_.point)) {  // L1
    return Ending{Status::kEvaluationError,
                  *culprit + " is undefined at the start: give another start, or bounds that keep to its domain"};
  }
  if (auto refusal = method_.hessian->prepare(problem_, state_.curvature)) return Ending{Status::kRefused, *refusal};
  if (auto refusal = method_.step->refuses(problem_)) return Ending{Status::kRefused, *refusal};
  state_.system = &system_.emplace(state_, LinearOptions{linearSolverNamed(limits_[kLinearSolver]), limits_[kThreads]});
  state_.previous = state_.point;
  Region& region = state_.region;
  for (Vector* each : {&region.scale, &region.curvature, &region.lower, &region.upper, &trial_.step, &work_}) {
    each->resize(problem_.variables());
  }
  for (Vector* each : {&trial_.multipliers, &state_.merit.shift}) each->resize(problem_.constraints());
  trial_.mayBeSaddle = true;
  trial_.point = state_.point;
  other_ = trial_;
  slacks_.resize(problem_.slacks);

  state_.multipliers = problem_.startMultipliers();
  if (barrier) setBarrier();
  startPhase();
  return std::nullopt;
}

void Loop::startPhase() {
  method_.reference->watch(state_);
  method_.acceptance->consult(*method_.radius);
  setPenalty(method_.penalty->first(state_));
  method_.multipliers->start(state_);
  checkMultipliers();
  state_.parts = pricePoint();
  measure();
  method_.reference->accept(state_.parts, 0, state_.merit);
  startAcceptance();
}

/// At a new iterate: ends the run, or else builds the model and chooses the radius for the next step.
std::optional<Ending> Loop::arrive() {
  if (hasRadius_ && problem_.barrier > 0 && setBarrier()) {
    reprice();
    startAcceptance();
  }
  const bool admitted = interrupted_ && interrupted_->strategies.acceptance->readmits(state_);
  const Recovery::Action action = method_.recovery->atPoint(state_, trial_, admitted);  // L11
  if (action == Recovery::Action::kRestore) beginRestoration();
  if (action == Recovery::Action::kResume) endRestoration();
  updateReference();
  shape();
  std::optional<Ending> ending = method_.stopping->atPoint(state_, trial_);
  const long steps = context_.iterations + state_.iteration;
  if (!ending && steps >= limits_[kMaxIterations]) {  // L9
    ending = {Status::kIterationLimit,
              "it took " + std::to_string(steps) + " steps: " + method_.stopping->atLimit(state_)};
  }
  restarts_ = action == Recovery::Action::kRestart && !ending && passed_.objective == kInfinity;
  if (restarts_) ending = {Status::kStalled, "the recovery strategy gave up for want of progress"};
  if (!ending) buildModel();
  if (context_.watchers.onStep && !report() && (!ending || restarts_)) {
    ending = {Status::kStopped, "an observer stopped the run"};
    restarts_ = false;
  }
  state_.rejected = unshrunk_ = 0;
  return ending;
}

void Loop::shape() {
  Region& region = state_.region;
  method_.bounds->shape(state_, trial_, region);
  if (problem_.barrier > 0) method_.formulation->shape(state_, region);
  for (const Vector* part : {&region.scale, &region.curvature, &region.lower, &region.upper}) {
    require<Bounds>(std::ssize(*part) == problem_.variables(), "resized the region");
  }
  require<Bounds>(
      allFinite(region.scale) && !anyNan(region.curvature) && !anyNan(region.lower) && !anyNan(region.upper),
      "shaped a region that is not a number");
}

void Loop::buildModel() {
  remember();
  method_.hessian->update(state_, state_.curvature);
  reviseHessian();
  state_.radius = radiusOf(hasRadius_ ? method_.radius->next(state_, trial_) : method_.radius->first(state_));
  if (!std::exchange(hasRadius_, true)) state_.firstRadius = state_.radius;
}

void Loop::reviseHessian() {
  const Curvature& curvature = state_.curvature;
  require<Hessian>(
      curvature.values.size() == curvature.pattern.size() && curvature.signs.size() == curvature.terms.size(),
      "resized the values");
  const bool finite =
      std::all_of(curvature.terms.begin(), curvature.terms.end(), [](const Vector& term) { return allFinite(term); });
  require<Hessian>(finite && allFinite(curvature.values) && allFinite(curvature.signs),
                   "gave an entry that is not finite");
  ++state_.revision;
}

void Loop::checkMultipliers() const {
  const int m = problem_.constraints();
  require<Multipliers>(std::ssize(state_.multipliers) == m && std::ssize(state_.merit.shift) == m,
                       "resized the multipliers");
  require<Multipliers>(!anyNan(state_.multipliers) && !anyNan(state_.merit.shift), "gave a value that is not a number");
}

bool Loop::overdue() const {
  const double spent = std::chrono::duration<double>(std::chrono::steady_clock::now() - context_.began).count();
  if (context_.watchers.onClock) context_.watchers.onClock(spent);
  return spent > seconds_;
}

/// L8: keeps a solution from which the run is about to go on, until a feasible point is clearly better.
void Loop::remember() {
  constexpr double kClearly = 100;  // times the tolerance
  const bool keeps = state_.solved() && method_.stopping->explores();
  if (state_.violation > state_.tolerance || (!keeps && passed_.objective == kInfinity)) return;
  // A violation lowers f by about y'v, which must not make a rough point seem better than an exact one.
  double objective = state_.point.goal;
  for (int i = 0; i < problem_.constraints(); ++i)
    objective += 2 * std::abs(state_.multipliers[i] * problem_.excess(i, state_.point.constraints[i]));
  const double size = std::max(std::abs(objective), std::min(1.0, problem_.objectiveScale));
  if (objective < passed_.objective - kClearly * state_.tolerance * size) passed_.objective = kInfinity;
  if (!keeps || objective >= passed_.objective) return;
  passed_.x = state_.point.x;
  passed_.y = state_.multipliers;
  passed_.objective = objective;
}

void Loop::reject() {
  constexpr int kMostUnshrunk = 100;
  if (returns_) returnToMark();  // L12
  ++state_.rejected;
  if (evaluated_ && method_.hessian->learnFromRejected(state_, trial_, state_.curvature)) {
    reviseHessian();
  }
  state_.radius = radiusOf(method_.radius->next(state_, trial_));
  unshrunk_ += state_.radius < trial_.radius ? 0 : 1;
  require<Radius>(unshrunk_ < kMostUnshrunk, "does not shrink the radius after a rejection");
  shape();
}

void Loop::move() {
  std::swap(state_.previous, state_.point);
  std::swap(state_.point, trial_.point);
  ++state_.iteration;
  ++state_.revision;
  state_.parts = pricePoint();
  method_.multipliers->update(state_, trial_);
  checkMultipliers();
  measure();
  method_.reference->accept(state_.parts, trial_.predicted, state_.merit);
  method_.acceptance->moved(state_, trial_);
  method_.subproblem->moved(state_, trial_);
  setPenalty(method_.penalty->next(state_, trial_));
  reprice();
}

/// Whether mu has changed.
bool Loop::setBarrier() {
  const double mu = method_.formulation->barrier(state_, trial_);
  require<FormulationRule>(mu > 0 && mu < kInfinity, "gave a barrier parameter that is not a positive number");
  if (mu == problem_.barrier) return false;
  problem_.setBarrier(mu, state_.point, state_.previous);
  ++state_.revision;
  return true;
}

void Loop::setPenalty(double penalty) {
  require<Penalty>(penalty > 0 && penalty < kInfinity, "gave a penalty that is not a positive number");
  state_.merit.penalty = penalty;
}

/// From what the radius rule gave.
double Loop::radiusOf(double given) const {
  require<Radius>(given >= 0, "gave a radius that is negative, or not a number");
  if (!method_.radius->givesWeight()) return given;
  require<Radius>(given > 0, "gave a weight of 0");
  return 1 / given;
}

void Loop::startAcceptance() {
  mark_.reset();
  method_.acceptance->start(state_, [this] {
    std::unique_ptr<Reference> reference = make<Reference>(interrupted_ ? interrupted_->settings : context_.settings);
    reference->watch(state_);
    return reference;
  });
}

MeritParts Loop::pricePoint() const {
  const MeritParts parts = state_.price(state_.point.objective, state_.point.constraints);
  require<MeritFunction>(!std::isnan(state_.merit(parts)), "gave a value that is not a number");
  return parts;
}

/// L7: after a change of lambda, rho or mu, the reference keeps its excess over the current merit.
void Loop::reprice() {
  const MeritParts parts = pricePoint();
  const MeritParts change = parts + -1 * state_.parts;
  if (change.objective != 0 || change.violation != 0) method_.reference->shift(change);
  state_.parts = parts;
}

/// L8
Residuals Loop::measureWith(In y) {
  constexpr double kSettled = 1e-9;  // relative to x
  const bool settled =
      state_.iteration > 0 && distance(state_.point.x, state_.previous.x) <= kSettled * maxNorm(state_.point.x);
  return problem_.measure(state_.point, y, settled);
}

void Loop::measure() {
  const Residuals residuals = measureWith(state_.multipliers);
  state_.violation = residuals.violation;
  state_.optimality = residuals.optimality;
  state_.wasFeasible = state_.wasFeasible || residuals.violation <= state_.tolerance;
  state_.stationarity = state_.projectedNorm(problem_.force());
  noteResidual();
}

void Loop::noteResidual() {
  KktResidual& kkt = state_.kkt;
  kkt.now = state_.kktResidual(state_.multipliers, work_);
  if (!kkt.isProgress(kkt.now)) return;
  kkt.least = kkt.now;
  kkt.leastAt = state_.iteration;
}

/// L6
double Loop::raisedToMerit(double reference) const {
  require<Reference>(std::isfinite(reference), "gave a value that is infinite or not a number");
  return std::max(reference, state_.merit(state_.parts));
}

void Loop::updateReference() { state_.reference = raisedToMerit(method_.reference->value(state_.merit)); }

}  // namespace ntrai
