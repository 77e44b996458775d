#include "log_barrier.hpp"

namespace ntrai {
namespace {

/// Chooses between `direct` and `barrier` by size, and the other after a restart: the two fail on different problems.
///
/// Posed directly, a step solves a subproblem with inequalities, which takes few evaluations but many factorizations.
/// Where the constraints are linear, a few such steps do. Where they are not and the inequalities are many, the
/// barrier's one factorization a step is the quicker way.
class Automatic final : public LogBarrier {
 public:
  static constexpr Parameter<int> kLarge{
      "large", 200, atLeast(0),
      "the barrier comes first from this many bounds and inequalities, if a constraint is nonlinear"};

  explicit Automatic(const Parameters& parameters) : LogBarrier(parameters), large_(parameters[kLarge]) {}

  Choice choose(const State& state) override {
    const Formulation& problem = state.problem;
    int inequalities = 0;
    int freedom = 0;
    for (int j = 0; j < problem.variables(); ++j) {
      if (problem.lower[j] == problem.upper[j]) continue;
      ++freedom;
      inequalities += problem.lower[j] > -kInfinity || problem.upper[j] < kInfinity ? 1 : 0;
    }
    for (int i = 0; i < problem.constraints(); ++i) problem.isEquality(i) ? --freedom : ++inequalities;
    // Where the equations alone fix x, no choice of active bounds is to be made.
    const bool first = inequalities >= large_ && !problem.linearConstraints && freedom > 0;
    return {.barrier = first == (state.restarts == 0), .alternative = inequalities > 0 && state.restarts == 0};
  }

 private:
  int large_;
};

const Registration<FormulationRule, Automatic> kRegistration{
    "automatic",
    "`barrier` for large nonlinear problems and else `direct`; after a restart, the other",
    "our own rule; the paper has no such choice",
    Automatic::kFirstMu,
    Automatic::kUpdate,
    Automatic::kRises,
    Automatic::kClip,
    Automatic::kSlacks,
    Automatic::kFloor,
    Automatic::kLarge};

}  // namespace
}  // namespace ntrai
