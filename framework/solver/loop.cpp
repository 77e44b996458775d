#include "framework/solver/loop.hpp"

#include <utility>

#include "framework/solver/catalog.hpp"
#include "framework/text/number.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {
namespace {

struct OutOfEvaluations {};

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

Strategies::Strategies(const Settings& settings)
    : reference(make<Reference>(settings)),
      subproblem(make<SubproblemRule>(settings)),
      step(make<Step>(settings)),
      penalty(make<Penalty>(settings)),
      multipliers(make<Multipliers>(settings)),
      bounds(make<Bounds>(settings)),
      hessian(make<Hessian>(settings)),
      radius(make<Radius>(settings)),
      acceptance(make<Acceptance>(settings)),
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
  method_.reference->watch(state_);
  method_.acceptance->consult(*method_.radius);
}

/// L9 and L10.
Result Loop::run() {
  try {
    if (std::optional<Ending> ending = start()) return conclude(*ending);
    return conclude(considerRestart(iterate()));
  } catch (const Breach& breach) {
    return conclude(considerRestart(blame(breach)));
  } catch (const OutOfTime&) {  // within a factorization
    return conclude(outOfTime(seconds_));
  } catch (const OutOfEvaluations&) {
    return conclude({Status::kEvaluationLimit, "it has used all of its evaluations: raise max_evaluations"});
  }
}

/// L9: a limit, an observer, a broken contract or a solution that was passed ends the run for good.
Ending Loop::considerRestart(Ending ending) {
  const Status status = ending.status;
  const bool final = status == Status::kTimeLimit || status == Status::kIterationLimit || status == Status::kStopped ||
                     status == Status::kCrashed || passed_.objective < kInfinity;
  restarts_ = !final && (abandoned_ || method_.bounds->restarts(state_, ending));
  return ending;
}

/// Step 0.
std::optional<Ending> Loop::start() {
  const bool barrier = method_.bounds->usesBarrier(state_);
  const double margin = method_.bounds->margin();
  require<Bounds>(margin >= 0 && margin <= 1, "gave a margin outside [0, 1]");
  if (const auto culprit = problem_.start(margin, barrier, *method_.scaling, state_.point)) {  // L1
    return Ending{Status::kEvaluationError,
                  *culprit + " is undefined at the start: give another start, or bounds that keep to its domain"};
  }
  if (auto refusal = method_.hessian->prepare(problem_, state_.curvature)) return Ending{Status::kRefused, *refusal};
  state_.system = &system_.emplace(state_);
  state_.previous = state_.point;
  Region& region = state_.region;
  for (Vector* each : {&region.scale, &region.curvature, &region.lower, &region.upper, &trial_.step}) {
    each->resize(problem_.variables());
  }
  for (Vector* each : {&trial_.multipliers, &state_.merit.shift}) each->resize(problem_.constraints());
  trial_.mayBeSaddle = true;
  trial_.point = state_.point;
  other_ = trial_;
  slacks_.resize(problem_.slacks);

  state_.multipliers = problem_.startMultipliers();
  if (barrier) setBarrier();
  setPenalty(method_.penalty->first(state_));
  method_.multipliers->start(state_);
  checkMultipliers();
  state_.parts = state_.price(state_.point.objective, state_.point.constraints);
  measure();
  method_.reference->accept(state_.parts, 0, state_.merit);
  startAcceptance();
  return std::nullopt;
}

/// At a new iterate: ends the run, or else builds the model and chooses the radius for the next step.
std::optional<Ending> Loop::arrive() {
  if (state_.iteration > 0 && problem_.barrier > 0 && setBarrier()) {
    reprice();
    startAcceptance();
  }
  shape();
  std::optional<Ending> ending = method_.stopping->atPoint(state_, trial_);
  const long steps = context_.iterations + state_.iteration;
  if (!ending && steps >= limits_[kMaxIterations]) {  // L9
    ending = {Status::kIterationLimit,
              "it took " + std::to_string(steps) + " steps: " + method_.stopping->atLimit(state_)};
  }
  abandoned_ = !ending && passed_.objective == kInfinity && method_.bounds->restarts(state_, ending);
  if (abandoned_) ending = {Status::kStalled, "the bounds strategy gave up for want of progress"};
  if (!ending) buildModel();
  if (context_.watchers.onStep && !report() && (!ending || abandoned_)) {
    ending = {Status::kStopped, "an observer stopped the run"};
  }
  state_.rejected = unshrunk_ = 0;
  return ending;
}

void Loop::shape() {
  Region& region = state_.region;
  method_.bounds->shape(state_, trial_, region);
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
  setRadius(state_.iteration == 0 ? method_.radius->first(state_) : method_.radius->next(state_, trial_));
  if (state_.iteration == 0) state_.firstRadius = state_.radius;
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

/// Computes a trial, and settles the merit that will judge it.
void Loop::propose() {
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
    place(trial_);
    predict();
  } while (!settle(++objections) && !overdue());
  adoptMultipliers();
}

const Trial& Loop::computeStep(double penalty, double ceiling) {
  constexpr double kMostOvershoot = 2;  // an inexact search may end a little beyond the edge
  trial_.penalty = penalty;
  method_.step->compute(state_, {state_.point.constraints, penalty, ceiling, true}, trial_);
  require<Step>(fits(trial_), "resized the step or its multipliers");
  require<Step>(allFinite(trial_.step), "gave a step that is not finite");
  require<Step>(!anyNan(trial_.multipliers), "gave a multiplier that is not a number");
  require<Step>(trial_.length <= kMostOvershoot * state_.radius,
                "gave a length that is beyond the radius, or no number");
  trial_.lookedAhead = penalty > state_.merit.penalty;
  trial_.missed = distance(trial_.multipliers, state_.merit.shift) / penalty;
  return trial_;
}

/// False if the radius, penalty or subproblem rule objects to the trial, which is then computed again.
bool Loop::settle(int round) {
  constexpr int kMostRounds = 1000;
  constexpr const char* kEndless = "objects to every trial";
  setRadius(method_.radius->steer(state_, trial_));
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
  double objective = state_.point.objective - state_.point.barrier;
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
  trial.damping = method_.bounds->place(state_, trial.step, trial.point.x);
  trial.intact = method_.bounds->intact(trial.damping);
  bool within = trial.intact >= 0 && trial.intact <= trial.damping && trial.damping <= 1;
  for (int j = 0; j < problem_.variables(); ++j) {
    within = within && trial.point.x[j] >= problem_.lower[j] && trial.point.x[j] <= problem_.upper[j];
    trial.step[j] = trial.point.x[j] - state_.point.x[j];
  }
  require<Bounds>(within, "placed x outside its bounds, or gave a damping outside [0, 1] or an intact part beyond it");
}

void Loop::test() {
  remember();
  evaluated_ = false;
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
  const double ratio = std::max(agreement, (reference() - value + noise) / (expected + promised));  // L6
  if (!(ratio > -kInfinity)) return;
  trial.ratio = ratio;
  trial.agreement = agreement;

  const Acceptance::Verdict verdict = method_.acceptance->judge(state_, trial);
  require<Acceptance>(!std::isnan(verdict.ratio) && !std::isnan(verdict.agreement),
                      "gave a ratio that is not a number");
  trial.ratio = verdict.ratio;
  trial.agreement = verdict.agreement;
  if (!verdict.accepted) return;
  trial.accepted = trial.defined = !moved || problem_.differentiate(trial.point);  // L4
  if (!trial.defined) trial.ratio = trial.agreement = -kInfinity;
  if (trial.defined && moved) problem_.keepLast();
}

bool Loop::evaluate(Trial& trial) {
  if (context_.evaluations + problem_.evaluations() >= limits_[kMaxEvaluations]) throw OutOfEvaluations();  // L9
  if (!problem_.evaluate(trial.point)) return false;
  if (problem_.slacks == 0) return true;
  assign(In(trial.point.x).last(problem_.slacks), slacks_);
  method_.bounds->moveSlacks(state_, trial.point, slacks_);
  problem_.setSlacks(trial.point, slacks_);
  require<Bounds>(std::isfinite(trial.point.objective), "moved a slack out of the interior");
  return true;
}

void Loop::reject() {
  constexpr int kMostUnshrunk = 100;
  ++state_.rejected;
  if (evaluated_ && method_.hessian->learnFromRejected(state_, trial_, state_.curvature)) {
    reviseHessian();
  }
  setRadius(method_.radius->next(state_, trial_));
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
  const double mu = method_.bounds->barrier(state_, trial_);
  require<Bounds>(mu > 0 && mu < kInfinity, "gave a barrier parameter that is not a positive number");
  if (mu == problem_.barrier) return false;
  problem_.setBarrier(mu, state_.point, state_.previous);
  ++state_.revision;
  return true;
}

void Loop::setPenalty(double penalty) {
  require<Penalty>(penalty > 0 && penalty < kInfinity, "gave a penalty that is not a positive number");
  state_.merit.penalty = penalty;
}

void Loop::setRadius(double radius) {
  require<Radius>(radius >= 0, "gave a radius that is negative, or not a number");
  state_.radius = radius;
}

void Loop::startAcceptance() {
  method_.acceptance->start(state_, [this] {
    std::unique_ptr<Reference> reference = make<Reference>(context_.settings);
    reference->watch(state_);
    return reference;
  });
}

/// L7: after a change of lambda, rho or mu, the reference keeps its excess over the current merit.
void Loop::reprice() {
  const MeritParts parts = state_.price(state_.point.objective, state_.point.constraints);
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
}

/// L6
double Loop::reference() const {
  const double value = method_.reference->value(state_.merit);
  require<Reference>(std::isfinite(value), "gave a value that is infinite or not a number");
  return std::max(value, state_.merit(state_.parts));
}

}  // namespace ntrai
