#include "ntrai/slots.hpp"

namespace ntrai {
namespace {

/// Minimizes the violation alone, with the run's merit function, step and radius rule, and a ratio test.
///
/// The phase begins when a step that looked ahead cannot meet the linearized constraints within the radius, or when the
/// run stalls at an infeasible point. It ends once a step meets them again, the violation has fallen, and the
/// interrupted acceptance strategy would take the point; or at a feasible point.
class Restoration final : public Recovery {
 public:
  static constexpr Parameter<double> kMissed{
      "missed", 1e-3, inside(0, 1), "a step meets the linearized constraints if it leaves this part of the violation"};
  static constexpr Parameter<double> kProgress{"progress", 0.999, inside(0, 1),
                                               "the phase goes on until the violation is this part of what it was"};

  explicit Restoration(const Parameters& parameters) : missed_(parameters[kMissed]), progress_(parameters[kProgress]) {}

  bool restoresAt(const State& state, const Trial& trial) override {
    const double violation = state.infeasibility(state.point.constraints);
    if (state.violation <= state.tolerance) return false;
    met_ = trial.missed <= missed_ * violation;
    const bool begins = !state.problem.restoring && trial.lookedAhead && !met_;
    if (begins) begin(state);
    return begins;
  }

  Action atPoint(const State& state, const Trial& /*last*/, bool admitted) override {
    restoring_ = state.problem.restoring;
    if (!restoring_) return Action::kGoOn;
    const bool done = met_ && admitted && state.totalInfeasibility(state.point.constraints) <= progress_ * began_;
    return done || state.violation <= state.tolerance ? Action::kResume : Action::kGoOn;
  }

  /// A second stall is taken up only at half the violation, so that the run cannot go round in circles.
  Action atEnd(const State& state, const Ending& ending) override {
    const double violation = state.totalInfeasibility(state.point.constraints);
    if (ending.status != Status::kStalled || state.problem.restoring || state.violation <= state.tolerance ||
        violation > 0.5 * stalledAt_)
      return Action::kGoOn;
    stalledAt_ = violation;
    begin(state);
    return Action::kRestore;
  }

  void addColumns(std::vector<TraceColumn>& row) const override {
    row.push_back({"restoring", restoring_ ? 1.0 : 0.0});
  }

  void configure(Settings& restoration) const override {
    restoration.set("subproblem", "merit").set("acceptance", "ratio").set("multipliers", "step");
    restoration.set("multipliers.centre", "no").set("penalty", "fixed").set("penalty.initial", 1);
  }

 private:
  void begin(const State& state) {
    began_ = state.totalInfeasibility(state.point.constraints);
    met_ = false;
  }

  double missed_;
  double progress_;
  double began_ = 0;  ///< the violation at which the phase began
  double stalledAt_ = kInfinity;
  bool met_ = false;        ///< by the last trial
  bool restoring_ = false;  ///< during the step to the last iterate
};

const Registration<Recovery, Restoration> kRegistration{
    "restoration", "a phase that minimizes the violation alone, until the run can go on",
    "after Fletcher and Leyffer (2002) (unconfirmed), with the switches between the phases of Uno's filtersqp. "
    "Departs: "
    "it also begins when a run stalls",
    Restoration::kMissed, Restoration::kProgress};

}  // namespace
}  // namespace ntrai
