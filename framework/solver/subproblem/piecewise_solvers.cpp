#include "ntrai/strategy/piecewise_solvers.hpp"

#include <optional>

#include "framework/solver/subproblem/active_set.hpp"
#include "framework/solver/subproblem/interior.hpp"

namespace ntrai {
namespace {

class BothSolvers final : public PiecewiseSolvers {
 public:
  BothSolvers(const State& state, const Subproblem& first, bool yields)
      : activeSet_(state, first, yields), interior_(state) {}

  bool byActiveSets(const Subproblem& subproblem, double reach, Proposal& proposal) override {
    return activeSet_.solve(subproblem, reach, proposal);
  }

  [[nodiscard]] In bestCurvedStep() const override { return activeSet_.bestCurvedStep(); }

  void byInteriorPoints(const Subproblem& subproblem, double box, Proposal& proposal) override {
    interior_.solve(subproblem, box, proposal, activeSet_.sides());
  }

 private:
  ActiveSet activeSet_;
  Interior interior_;
};

}  // namespace

std::unique_ptr<PiecewiseSolvers> makePiecewiseSolvers(const State& state, const Subproblem& first, bool yields) {
  return std::make_unique<BothSolvers>(state, first, yields);
}

}  // namespace ntrai
