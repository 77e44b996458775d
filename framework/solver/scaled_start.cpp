// How ScaledProblem lays the problem out, and scales it by its start.

#include <utility>

#include "framework/solver/contracts.hpp"
#include "framework/solver/scaled_problem.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {
namespace {

/// As in section 3.6 of Wächter and Biegler (2006). Unless `always`, a value that is inside stays, however near.
double pushInside(double x, double lower, double upper, double margin, bool always) {
  const auto push = [&](double bound) { return margin * std::min(std::max(1.0, std::abs(bound)), upper - lower); };
  if (std::isfinite(lower) && x <= lower + (always ? push(lower) : 0)) x = lower + push(lower);
  if (std::isfinite(upper) && x >= upper - (always ? push(upper) : 0)) x = upper - push(upper);
  return project(x, lower, upper);
}

/// Bounds so close leave no room for an interior, in floating point.
bool tooClose(double lower, double upper) {
  constexpr double kLeastPlaces = 1e3;
  return upper - lower < kLeastPlaces * kEpsilon * std::min(std::abs(lower), std::abs(upper));
}

bool allPositive(In values) {
  return std::all_of(values.begin(), values.end(), [](double value) { return value > 0 && value < kInfinity; });
}

}  // namespace

ScaledProblem::ScaledProblem(Problem& problem, In start, double tolerance, bool presolve)
    : problem_(problem),
      structure_(problem.structure()),
      start_(start),
      tolerance_(tolerance),
      presolve_(problem, presolve),
      verifier_(problem, tolerance) {
  const int n = structure_.variables();
  const int m = structure_.constraints();
  const std::size_t entries = structure_.jacobian.size();
  workspace_ = {{last_.constraints, m},
                {last_.gradient, n},
                {last_.jacobian, entries},
                {iterate_.constraints, m},
                {iterate_.gradient, n},
                {iterate_.jacobian, entries},
                {userX_, n},
                {weights_, m},
                {userForce_, n}};
  layOut();
}

void ScaledProblem::layOut() {
  const std::vector<int>& kept = presolve_.kept;
  lower = presolve_.lower;
  upper = presolve_.upper;
  constraintLower.resize(kept.size());
  constraintUpper.resize(kept.size());
  constraintScale.assign(kept.size(), 1);
  linearConstraints = true;
  for (int i = 0; i < constraints(); ++i) {
    constraintLower[i] = structure_.constraintLower[kept[i]];
    constraintUpper[i] = structure_.constraintUpper[kept[i]];
    linearConstraints = linearConstraints && !structure_.linear.empty() && structure_.linear[kept[i]];
  }
  presolve_.keptJacobian(jacobian, sources_);
  std::size_t count = 0;
  for (std::size_t k = 0; k < jacobian.size(); ++k) {
    if (lower[jacobian[k].column] == upper[jacobian[k].column]) continue;
    jacobian[count] = jacobian[k];
    sources_[count++] = sources_[k];
  }
  jacobian.resize(count);
  sources_.resize(count);
}

void ScaledProblem::placeStart(double margin, bool withBarrier, Point& point) {
  point = {{start_.begin(), start_.end()}, 0, Vector(constraints()), Vector(variables()), Vector(jacobian.size())};
  for (int j = 0; j < variables(); ++j) {
    if (withBarrier && tooClose(lower[j], upper[j])) upper[j] = lower[j];
    point.x[j] = pushInside(point.x[j] / unit(j), lower[j], upper[j], margin, withBarrier);
  }
}

/// The margin may move a start out of a function's domain, so a smaller one is tried before the start is blamed.
bool ScaledProblem::evaluateStart(double margin, bool withBarrier, Point& point) {
  constexpr double kRetreat = 1e-2;
  constexpr double kLeastMargin = 1e-12;
  placeStart(margin, withBarrier, point);
  while (!(evaluate(point) && differentiate(point))) {
    if (margin == 0 || (withBarrier && margin < kLeastMargin)) return false;
    margin = margin < kLeastMargin ? 0 : kRetreat * margin;
    const Point failed = point;
    placeStart(margin, withBarrier, point);
    if (point.x != failed.x) continue;
    point = failed;
    return false;
  }
  return true;
}

std::optional<std::string> ScaledProblem::start(double margin, bool withBarrier, Scaling& scaling, Point& point) {
  bool defined = evaluateStart(margin, withBarrier, point);
  if (presolve_.learnConstants(point.x, last_.constraints)) {
    layOut();
    defined = evaluateStart(margin, withBarrier, point);
  }
  if (!defined) return blame(point);
  if (nudgePinned(point) && !(evaluate(point) && differentiate(point))) return blame(point);

  if (rescaleVariables(scaling, point)) {
    // The margin is in the new units.
    const Point before = point;
    placeStart(margin, withBarrier, point);
    if (distance(userPoint(point.x), before.x) == 0) {
      point.goal = point.objective = before.objective;
      point.constraints = before.constraints;
      convertDerivatives(last_, point);
    } else if (!evaluateStart(margin, withBarrier, point)) {
      return blame(point);
    }
  }
  rescaleFunctions(scaling, point);
  if (withBarrier) addSlacks(margin, point);
  force_.resize(variables());
  keepLast();
  return std::nullopt;
}

/// A constraint may pin a variable just where a derivative with respect to it is undefined, as x = 0 does for
/// x^2 |x|^0.85. Its multiplier then exists only beside that point, so the variable is moved, well within any
/// tolerance.
bool ScaledProblem::nudgePinned(Point& point) {
  constexpr double kNudge = 1e-13;
  const auto pinned = [&](int j) { return lower[j] == upper[j] && structure_.lower[j] != structure_.upper[j]; };
  bool any = false;
  for (int j = 0; j < variables(); ++j) any = any || pinned(j);
  if (!any) return false;
  force_.assign(last_.gradient.begin(), last_.gradient.end());
  for (std::size_t k = 0; k < last_.jacobian.size(); ++k) force_[structure_.jacobian[k].column] += last_.jacobian[k];
  bool moved = false;
  for (int j = 0; j < variables(); ++j) {
    if (!pinned(j) || std::isfinite(force_[j])) continue;
    const double nudge = kNudge * std::max(1.0, std::abs(lower[j]));
    point.x[j] = lower[j] = upper[j] = lower[j] + (lower[j] < structure_.upper[j] ? nudge : -nudge);
    moved = true;
  }
  return moved;
}

/// Units are powers of two, so that a bound or a start means exactly what it did.
bool ScaledProblem::rescaleVariables(Scaling& scaling, const Point& point) {
  force_.assign(variables(), 1);
  scaling.units(*this, point, start_, force_);
  require<Scaling>(allPositive(force_), "gave a unit that is not a positive number");
  if (std::all_of(force_.begin(), force_.end(), [](double each) { return each == 1; })) return false;
  units_ = force_;
  for (int j = 0; j < variables(); ++j) {
    units_[j] = std::exp2(std::round(std::log2(units_[j])));
    lower[j] /= units_[j];
    upper[j] /= units_[j];
  }
  return true;
}

void ScaledProblem::rescaleFunctions(Scaling& scaling, Point& point) {
  objectiveScale = scaling.factors(*this, point, constraintScale);
  require<Scaling>(allPositive({&objectiveScale, 1}) && allPositive(constraintScale),
                   "gave a factor that is not a positive number");
  point.goal = point.objective *= objectiveScale;
  noise = {objectiveScale * structure_.noise.absolute, structure_.noise.relative};
  for (int i = 0; i < constraints(); ++i) {
    constraintLower[i] *= constraintScale[i];
    constraintUpper[i] *= constraintScale[i];
    point.constraints[i] *= constraintScale[i];
  }
  convertDerivatives(last_, point);
}

void ScaledProblem::addSlacks(double margin, Point& point) {
  slackOf_.assign(constraints(), -1);
  for (int i = 0; i < constraints(); ++i) {
    if (isEquality(i) || tooClose(constraintLower[i], constraintUpper[i])) continue;
    slackOf_[i] = variables();
    slackRows.push_back(i);
    jacobian.push_back({i, variables()});
    point.jacobian.push_back(-1);
    point.gradient.push_back(0);
    point.x.push_back(pushInside(point.constraints[i], constraintLower[i], constraintUpper[i], margin, true));
    point.constraints[i] -= point.x.back();
    lower.push_back(std::exchange(constraintLower[i], 0));
    upper.push_back(std::exchange(constraintUpper[i], 0));
    ++slacks;
  }
}

std::string ScaledProblem::blame(const Point& point) const {
  const auto constraint = [&](int i) { return "constraint " + problem_.constraintName(presolve_.kept[i]); };
  if (!std::isfinite(point.objective)) return "the objective";
  for (int i = 0; i < constraints(); ++i) {
    if (!std::isfinite(point.constraints[i])) return constraint(i);
  }
  for (std::size_t k = 0; k < jacobian.size(); ++k) {
    if (!std::isfinite(point.jacobian[k])) return "the gradient of " + constraint(jacobian[k].row);
  }
  return "the gradient of the objective";
}

Vector ScaledProblem::startMultipliers() const {
  Vector y(constraints());
  if (structure_.startMultipliers.empty() || !allFinite(structure_.startMultipliers)) return y;
  for (int i = 0; i < constraints(); ++i) {
    y[i] = -structure_.startMultipliers[presolve_.kept[i]] * signedScale() / constraintScale[i];
  }
  return y;
}

}  // namespace ntrai
