#include "framework/solver/loop.hpp"

#include <utility>

#include "framework/solver/catalog.hpp"
#include "framework/solver/released/bounds_adapters.hpp"
#include "framework/text/number.hpp"
#include "ntrai/strategy/penalty_model.hpp"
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
  } catch (const OutOfTime&) {  // within a factorization
    return conclude(outOfTime(seconds_));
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
  state_.parts = state_.price(state_.point.objective, state_.point.constraints);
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

bool Loop::fits(const Proposal& proposal) const {
  return std::ssize(proposal.step) == problem_.variables() &&
         std::ssize(proposal.multipliers) == problem_.constraints();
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
  Subproblem subproblem = modelAt(state_, penalty);
  require<MeritFunction>(subproblem.penalty > 0 && subproblem.penalty < kInfinity && subproblem.cap > 0,
                         "gave a stiffness or a cap that is not a positive number");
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
  trial.accepted = trial.defined = !moved || problem_.differentiate(trial.point);  // L4
  if (!trial.defined) trial.ratio = trial.agreement = -kInfinity;
  if (trial.defined && verdict.marks) mark(trial);  // L12
  if (trial.defined && moved) problem_.keepLast();
}

bool Loop::evaluate(Trial& trial) {
  if (!problem_.evaluate(trial.point)) return false;
  if (problem_.slacks == 0) return true;
  assign(In(trial.point.x).last(problem_.slacks), slacks_);
  method_.formulation->moveSlacks(state_, trial.point, slacks_);
  problem_.setSlacks(trial.point, slacks_);
  require<FormulationRule>(std::isfinite(trial.point.objective), "moved a slack out of the interior");
  return true;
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
  state_.parts = state_.price(state_.point.objective, state_.point.constraints);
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

/// L7: after a change of lambda, rho or mu, the reference keeps its excess over the current merit.
void Loop::reprice() {
  const MeritParts parts = state_.price(state_.point.objective, state_.point.constraints);
  require<MeritFunction>(!std::isnan(state_.merit(parts)), "gave a value that is not a number");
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
