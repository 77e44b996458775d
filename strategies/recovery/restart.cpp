#include "ntrai/slots.hpp"
#include "ntrai/strategy/kkt_system.hpp"

namespace ntrai {
namespace {

/// A run that stalls, ends infeasible or makes no progress begins once more, if the formulation has another way to pose
/// the problem.
class Restart final : public Recovery {
 public:
  static constexpr Parameter<int> kPatience{
      "patience", 500, atLeast(1), "factorizations without halving the KKT residual after which a run has failed"};

  explicit Restart(const Parameters& parameters) : patience_(parameters[kPatience]) {}

  /// A new least objective at a feasible point is progress too.
  Action atPoint(const State& state, const Trial& /*last*/, bool /*admitted*/) override {
    if (!state.problem.alternative) return Action::kGoOn;
    const double residual = state.kkt.now;
    const bool descends = state.violation <= state.tolerance && state.point.objective < record_;
    if (descends) record_ = state.point.objective;
    if (residual <= 0.5 * halved_ || descends) progressAt_ = state.system->factorizations();
    if (residual <= 0.5 * halved_) halved_ = residual;
    return state.system->factorizations() - progressAt_ > patience_ ? Action::kRestart : Action::kGoOn;
  }

  /// The violation of linear constraints is convex, so where it is stationary no other run can find it lower.
  Action atEnd(const State& state, const Ending& ending) override {
    const bool failed =
        ending.status == Status::kStalled || (ending.status == Status::kInfeasible && !state.problem.linearConstraints);
    return failed && state.problem.alternative ? Action::kRestart : Action::kGoOn;
  }

 private:
  int patience_;
  double halved_ = kInfinity;  ///< the residual when it last halved
  double record_ = kInfinity;  ///< the least objective of a feasible iterate
  long progressAt_ = 0;        ///< the count of factorizations at the last progress
};

const Registration<Recovery, Restart> kRegistration{
    "restart", "begins again from the start, if the formulation can pose the problem in another way", "our own rule",
    Restart::kPatience};

}  // namespace
}  // namespace ntrai
