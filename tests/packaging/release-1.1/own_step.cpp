// A step of your own, which solves with the KKT matrix, in a program that is all of ntrai: own_step run own_step.ini

#include <ntrai/cli.hpp>
#include <ntrai/slots.hpp>
#include <ntrai/strategy/kkt_system.hpp>
#include <ntrai/strategy/penalty_model.hpp>
#include <ntrai/strategy/vectors.hpp>

namespace {

using namespace ntrai;

/// Newton's step for the constraints that are active at x, with delta raised until the model is convex and the step
/// fits the radius:
///
///     [H + D + delta Y^-2    J'  ] [s]     [grad f + J'lambda]
///     [J                   -1/rho] [w] = - [c - bound        ]     and  y = lambda + w.
class ShiftedNewton final : public Step {
 public:
  static constexpr Parameter<double> kGrowth{"growth", 4, above(1), "by how much delta grows at each try"};

  explicit ShiftedNewton(const Parameters& parameters) : growth_(parameters[kGrowth]) {}

  void compute(const State& state, const Subproblem& subproblem, Proposal& proposal) override {
    constexpr double kFirstShift = 1e-4;  // small beside a scaled problem's curvature
    pose(state, subproblem);
    const int n = state.problem.variables();
    proposal.frozen = true;
    for (double shift = 0; shift < kInfinity; shift = std::max(kFirstShift, growth_ * shift)) {
      diagonal_ = unshifted_;
      for (int j = 0; j < n; ++j) {
        if (diagonal_[j] < kInfinity) diagonal_[j] += shift / (state.region.scale[j] * state.region.scale[j]);
      }
      if (!state.system->factor(diagonal_)) continue;
      solution_ = right_;
      state.system->solve(solution_);
      assign(In(solution_).first(n), proposal.step);
      proposal.length = scaledLength(state.region, proposal.step);
      proposal.interior = shift == 0;
      if (proposal.length <= state.radius) break;
    }
    model_.multipliers(state, subproblem, proposal.step, proposal.multipliers);
  }

  double predict(const State& state, In step) override {
    return model_.frozenDecrease(state, {state.point.constraints, state.merit.penalty}, step);
  }

 private:
  /// An infinite entry of the diagonal holds a variable on its bound, or leaves an inactive constraint out.
  void pose(const State& state, const Subproblem& subproblem) {
    const Formulation& problem = state.problem;
    const Region& region = state.region;
    const int n = problem.variables();
    gradient_.resize(n);
    model_.gradient(state, subproblem, gradient_);
    unshifted_.assign(n + problem.constraints(), -kInfinity);
    right_.assign(unshifted_.size(), 0);
    for (int j = 0; j < n; ++j) {
      const bool held = region.scale[j] == 0 || (gradient_[j] > 0 ? region.lower[j] : region.upper[j]) == 0;
      unshifted_[j] = held ? kInfinity : region.curvature[j];
    }
    Vector shifts(problem.constraints());
    for (int i = 0; i < problem.constraints(); ++i) {
      if (activeSide(state, i, subproblem.constraints[i], subproblem.penalty) == Side::kFree) continue;
      unshifted_[n + i] = -1 / subproblem.penalty;
      right_[n + i] = state.residual(i, subproblem.constraints[i], subproblem.penalty);
      shifts[i] = state.merit.shift[i];
    }
    state.lagrangianGradient(shifts, Out(right_).first(n));
    assignScaled(-1, right_, right_);
  }

  double growth_;
  PenaltyModel model_;
  Vector gradient_;
  Vector unshifted_;
  Vector diagonal_;
  Vector right_;
  Vector solution_;
};

const Registration<Step, ShiftedNewton> kRegistration{"shifted-newton",
                                                      "Newton's step, shifted until it fits the radius",
                                                      "docs/examples/own_step.cpp", ShiftedNewton::kGrowth};

}  // namespace

int main(int argc, char** argv) { return ntrai::runCommandLine(argc, argv); }
