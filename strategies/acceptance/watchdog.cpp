#include "ntrai/slots.hpp"

namespace ntrai {
namespace {

/// Takes a trial that fails the ratio test all the same, and watches what follows. With x_k the iterate that it left,
/// one of the next `steps` trials must reach phi(trial) <= C_k - theta_1 Pred_k, as the first should have. If none
/// does, the run returns to x_k, and the first trial counts as rejected.
///
/// C_k comes from an instance of the reference rule that never hears of a watched iterate. Otherwise the rise that was
/// let pass would raise C_k, and the iterates could cycle.
class Watchdog final : public Acceptance {
 public:
  static constexpr Parameter<int> kSteps{"steps", 3, atLeast(1), "failing trials in a row that are taken on trust"};
  static constexpr Parameter<int> kTrigger{
      "trigger", 0, atLeast(0), "steps in a row that must each have followed a rejection before one is so taken"};

  explicit Watchdog(const Parameters& parameters)
      : Acceptance(parameters), steps_(parameters[kSteps]), trigger_(parameters[kTrigger]) {}

  /// If a new mu has cut a watch short, the next step must pass. Else a mu that always changes would let all through.
  void start(const State& state, const MakeReference& makeReference) override {
    barred_ = watched_ > 0;
    reference_ = makeReference();
    anchorAt(state, 0);
  }

  Verdict judge(const State& state, const Trial& trial) override {
    if (watched_ == 0) predicted_ = trial.predicted;
    rejectedBefore_ = state.rejected > 0;
    const double ratio = ratioFromAnchor(state, trial);
    passed_ = sufficient(ratio);
    if (watched_ == 0) {
      const bool relaxes = !passed_ && !barred_ && !rejectedBefore_ && shortened_ >= trigger_;
      return {.accepted = passed_ || relaxes, .ratio = ratio, .agreement = trial.agreement, .marks = relaxes};
    }
    const bool accepted = passed_ || watched_ < steps_;
    return {.accepted = accepted, .ratio = ratio, .agreement = trial.agreement, .returns = !accepted};
  }

  void moved(const State& state, const Trial& /*trial*/) override {
    if (!passed_) {
      ++watched_;
      return;
    }
    shortened_ = rejectedBefore_ ? shortened_ + 1 : 0;
    barred_ = false;
    reprice(state);
    anchorAt(state, predicted_);
  }

  void interrupted(const State& /*state*/) override { watched_ = 0; }

  void resumed(const State& state) override {
    if (watched_ == 0) {  // from a restoration phase
      reprice(state);
      anchorAt(state, 0);
      return;
    }
    watched_ = shortened_ = 0;
    ++returns_;
  }

  void addColumns(std::vector<TraceColumn>& row) const override {
    row.push_back({"watched", static_cast<double>(watched_)});
    row.push_back({"returns", static_cast<double>(returns_)});
  }

 private:
  void anchorAt(const State& state, double predicted) {
    watched_ = 0;
    objective_ = state.point.objective;
    constraints_ = state.point.constraints;
    parts_ = state.price(objective_, constraints_);
    reference_->accept(parts_, predicted, state.merit);
  }

  /// As in the loop, C_k keeps its excess over phi_k when lambda moves.
  void reprice(const State& state) {
    const MeritParts parts = state.price(objective_, constraints_);
    reference_->shift(parts + -1 * parts_);
    parts_ = parts;
  }

  /// The loop's ratio, had the trial been the first from x_k.
  double ratioFromAnchor(const State& state, const Trial& trial) {
    reprice(state);
    const double noise = state.noise();
    const double value = state.merit(state.price(trial.point.objective, trial.point.constraints));
    const double merit = state.merit(parts_);
    const double reference = std::max(merit, reference_->against(state.merit, value));
    const double expected = std::max(predicted_ + noise, noise / 2);  // the noise was another at x_k
    return std::max((merit - value + noise) / expected,
                    (reference - value + noise) / (expected + reference_->promised()));
  }

  int steps_;
  int trigger_;
  std::unique_ptr<Reference> reference_;
  double objective_ = 0;  ///< at x_k, the last iterate that passed
  Vector constraints_;
  MeritParts parts_;
  double predicted_ = 0;  ///< Pred_k
  int watched_ = 0;       ///< steps taken since x_k
  int shortened_ = 0;     ///< steps in a row that followed a rejection
  int returns_ = 0;
  bool passed_ = false;          ///< the trial last judged
  bool rejectedBefore_ = false;  ///< likewise
  bool barred_ = false;
};

const Registration<Acceptance, Watchdog> kRegistration{
    "watchdog",
    "by the ratio, but takes a few failing steps on trust, and goes back if they do not pay",
    "Chamberlain, Powell, Lemaréchal and Pedersen (1982) (their own tests are unconfirmed); the watch and the return "
    "checked against Ipopt's line search, where trigger is 10. Departs: after a return the radius is cut, as after any "
    "rejection; for a search along the step, set rejection = backtrack. A new barrier parameter ends a watch without a "
    "return",
    Watchdog::kThreshold,
    Watchdog::kSteps,
    Watchdog::kTrigger};

}  // namespace
}  // namespace ntrai
