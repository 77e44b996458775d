#include <tuple>

#include "ntrai/strategy/penalty_model.hpp"
#include "ntrai/strategy/piecewise_solvers.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {
namespace {

/// Minimizes g's + s'Hs / 2 + lambda'v(c + Js) + rho/2 |v(c + Js)|^2 over the bounds, with |s / Y| <= Delta in the
/// maximum norm. Z is inside the model, so a step sees the constraints that it would make active.
///
/// A minimizer that lies a little beyond the radius is cut back to it, as in a line search. That keeps its direction
/// free of the variables' units, and lets a rejected step be shortened without a new solve.
class Piecewise final : public Step {
 public:
  static constexpr Parameter<double> kReach{
      "reach", 10, atLeast(1),
      "a minimizer within this many radii is cut back to the radius; ten times as many at first"};

  static constexpr Parameter<std::string_view> kEdge{"edge", "shift", oneOf("shift|box"),
                                                     "how a step keeps within the radius: by a multiple of I added to "
                                                     "H, or with the radius as bounds, as in SQP codes"};
  static constexpr Parameter<std::string_view> kYield{"yield", "yes", yesOrNo(),
                                                      "whether a stiff step that the bounds will damp is cut back to "
                                                      "the radius, where a shift would hardly shorten it"};
  static constexpr Parameter<std::string_view> kCurved{
      "curved", "yes", yesOrNo(),
      "whether a step along negative curvature replaces the interior method's, if it gains twice as much"};

  explicit Piecewise(const Parameters& parameters)
      : reach_(parameters[kReach]),
        boxed_(parameters[kEdge] == "box"),
        yields_(parameters[kYield] == "yes"),
        curved_(parameters[kCurved] == "yes") {}

  void compute(const State& state, const Subproblem& subproblem, Proposal& proposal) override {
    if (!solvers_) {
      solvers_ = makePiecewiseSolvers(state, subproblem, yields_);
      cauchy_ = cut_ = proposal.step;
    }
    const double reach = reach_ > 1 && state.iteration + state.rejected == 0 ? kFirstReach * reach_ : reach_;
    const std::tuple key{state.revision, subproblem.penalty, subproblem.cap};
    if (subproblem.atPoint && key == wholeKey_ && whole_.interior && whole_.length <= reach * state.radius) {
      proposal = whole_;
    } else {
      minimize(state, subproblem, reach, proposal);
      if (subproblem.atPoint) {
        whole_ = proposal;
        wholeKey_ = key;
      }
    }
    proposal.fraction = proposal.length > state.radius ? state.radius / proposal.length : 1;
    if (proposal.fraction == 1) return;
    assignScaled(proposal.fraction, proposal.step, proposal.step);
    proposal.length = state.radius;
    proposal.interior = false;
  }

  double predict(const State& state, In step) override { return model_.predicted(state, step); }

 private:
  static constexpr double kFirstReach = 10;  ///< the first radius is only a guess
  static constexpr double kPartOfCauchy = 0.1;
  static constexpr int kMostBoxes = 4;
  static constexpr double kBoxCut = 0.1;
  static constexpr double kClearly =
      2;  ///< how much better a step must be, to replace one that has its own multipliers

  /// Falls back from the active-set method to the interior one, and from that to the Cauchy point.
  void minimize(const State& state, const Subproblem& subproblem, double reach, Proposal& proposal) {
    const bool found = solvers_->byActiveSets(subproblem, reach, proposal);
    if (found && proposal.interior) {  // the model's minimizer needs no comparison, unless rounding has spoilt it
      confine(state.region, proposal.step);
      proposal.length = scaledLength(state.region, proposal.step);
      if (model_.decrease(state, subproblem, proposal.step) > 0) return;
    }
    const double least = kPartOfCauchy * (model_.cauchyPoint(state, subproblem, cauchy_) - state.noise());
    const auto suffices = [&] {
      confine(state.region, proposal.step);
      proposal.length = scaledLength(state.region, proposal.step);
      const double decrease = model_.decrease(state, subproblem, proposal.step);
      if (proposal.interior || proposal.length <= state.radius || decrease < least) return decrease >= least;
      // Only on a convex model does a part of the step give that part of the decrease.
      assignScaled(state.radius / proposal.length, proposal.step, cut_);
      return model_.decrease(state, subproblem, cut_) >= least * state.radius / proposal.length;
    };
    // Without constraints that the shift would fight, a shifted step is as near to the minimizer in the box as is worth
    // the cost.
    if (found && (!boxed_ || state.problem.constraints() == 0) && suffices()) return;
    // On a nonconvex model the interior method can end at a point worse than 0; in a smaller box the slope prevails.
    double box = reach * state.radius;
    for (int tries = 0; tries < kMostBoxes && !state.overdue(); ++tries) {
      solvers_->byInteriorPoints(subproblem, box, proposal);
      if (suffices()) return preferCurved(state, subproblem, proposal);
      if (maxNorm(proposal.multipliers) > subproblem.ceiling) return;
      box = kBoxCut * std::min(box, proposal.length);
      if (box <= scaledLength(state.region, cauchy_)) break;
    }
    proposal.step = cauchy_;
    proposal.length = scaledLength(state.region, cauchy_);
    proposal.interior = proposal.negativeCurvature = false;
    model_.multipliers(state, subproblem, cauchy_, proposal.multipliers);
    preferCurved(state, subproblem, proposal);
  }

  /// Neither the interior method nor steepest descent breaks a symmetry, so either can stay on a saddle.
  void preferCurved(const State& state, const Subproblem& subproblem, Proposal& proposal) {
    const In curved = solvers_->bestCurvedStep();
    if (!curved_ || curved.empty() ||
        model_.decrease(state, subproblem, curved) <= kClearly * model_.decrease(state, subproblem, proposal.step))
      return;
    assign(curved, proposal.step);
    proposal.length = scaledLength(state.region, curved);
    proposal.interior = false;
    proposal.negativeCurvature = proposal.mayBeSaddle = true;
  }

  double reach_;
  bool boxed_;
  bool yields_;
  bool curved_;
  PenaltyModel model_;
  std::unique_ptr<PiecewiseSolvers> solvers_;
  Vector cauchy_;
  Vector cut_;
  Proposal whole_;                                       ///< the last solution, before it was cut
  std::tuple<long, double, double> wholeKey_{-1, 0, 0};  ///< its revision, penalty and cap
};

const Registration<Step, Piecewise> kRegistration{
    "piecewise",
    "the model with Z inside it, over the bounds and a box: active-set passes, else an interior method",
    "our own, from the active-set method of Hintermüller, Ito and Kunisch (2002) and the predictor-corrector of "
    "Mehrotra (1992) (formulas unconfirmed)",
    Piecewise::kReach,
    Piecewise::kEdge,
    Piecewise::kYield,
    Piecewise::kCurved};

}  // namespace
}  // namespace ntrai
