#include "framework/solver/subproblem/face.hpp"
#include "ntrai/strategy/cauchy_step.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {
namespace {

constexpr double kInside = 0.95;  ///< of the radius: an inexact search for the edge ends no further in

/// Holds each variable that the step would take through a bound that it lies on, and tells whether there was one.
bool holdBlocked(const Region& region, In step, std::vector<Side>& sides) {
  bool any = false;
  for (std::size_t j = 0; j < step.size(); ++j) {
    if (step[j] == 0 || (step[j] < 0 ? region.lower : region.upper)[j] != 0) continue;
    sides[j] = step[j] < 0 ? Side::kLower : Side::kUpper;
    any = true;
  }
  return any;
}

/// The part of the step that reaches the first of the region's bounds; a hair more, so that rounding leaves no gap.
double partWithin(const Region& region, In step) {
  double part = 1;
  for (std::size_t j = 0; j < step.size(); ++j) {
    if (step[j] != 0)
      part = std::min(part, (1 + 4 * kEpsilon) * (step[j] < 0 ? region.lower : region.upper)[j] / step[j]);
  }
  return part > 0 ? part : 1;
}

}  // namespace

FrozenModel::FrozenModel() = default;
FrozenModel::~FrozenModel() = default;
QuadraticStep::QuadraticStep() = default;
QuadraticStep::~QuadraticStep() = default;

QuadraticModel& FrozenModel::at(const State& state) {
  if (!face_) face_ = std::make_unique<Face>(state);
  const Subproblem subproblem = ownModel(state);
  face_->freeze(subproblem);
  face_->pose(subproblem);
  return *face_;
}

void QuadraticStep::compute(const State& state, const Subproblem& subproblem, Proposal& proposal) {
  if (!face_) face_ = std::make_unique<Face>(state);
  // Z is the merit's. By a stiffer penalty, a constraint that holds x would count as inactive a hair inside its bound.
  face_->freeze({subproblem.constraints, std::min(subproblem.penalty, ownModel(state).penalty)});
  constexpr int kMostFaces = 10;
  for (int faces = 1;; ++faces) {
    face_->pose(subproblem);
    scaled_.assign(state.problem.variables(), 0);
    proposal.negativeCurvature = proposal.mayBeSaddle = false;
    minimize(*face_, state.radius, scaled_, proposal);
    // Neither a solve that fails nor a gradient whose square overflows is the strategy's doing.
    if (face_->failed && !allFinite(scaled_)) {
      Vector product(scaled_.size());
      cauchyStep(*face_, state.radius, scaled_, product);
    }
    if (!allFinite(scaled_) && !std::isfinite(norm(face_->gradient()))) fill(scaled_, 0);
    face_->expand(scaled_, proposal.step);
    if (faces == kMostFaces || !holdBlocked(state.region, proposal.step, face_->sides)) break;
  }
  proposal.frozen = true;
  proposal.length = norm(scaled_);
  proposal.interior = proposal.regularized || proposal.length < kInside * state.radius;
  face_->model.multipliers(state, subproblem, proposal.step, proposal.multipliers);

  // The bounds strategy would project the step. That bends it, which a stiff model may take worse than a cut.
  proposal.fraction = partWithin(state.region, proposal.step);
  if (proposal.fraction == 1) return;
  assignScaled(proposal.fraction, proposal.step, scaled_);
  const double cut = face_->model.frozenDecrease(state, subproblem, scaled_);
  confine(state.region, proposal.step);
  if (cut > face_->model.frozenDecrease(state, subproblem, proposal.step)) {
    assign(scaled_, proposal.step);
    proposal.length *= proposal.fraction;
  } else {
    proposal.fraction = 1;
  }
}

double QuadraticStep::predict(const State& state, In step) { return face_->model.frozenPredicted(state, step); }

}  // namespace ntrai
