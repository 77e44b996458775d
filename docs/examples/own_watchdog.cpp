// A watchdog of your own, which returns to an earlier iterate, in a program that is all of ntrai:
// own_watchdog run own_watchdog.ini

#include <ntrai/cli.hpp>
#include <ntrai/slots.hpp>
#include <optional>

namespace {

using namespace ntrai;

/// Takes a failing trial on trust. The next must then gain what the first should have, or the run goes back.
///
/// It judges by Ared / Pred alone: the loop's reference rule hears of every iterate, also of one that is given up.
class OneMoreStep final : public Acceptance {
 public:
  using Acceptance::Acceptance;

  Verdict judge(const State& state, const Trial& trial) override {
    if (!left_) {
      const bool passes = sufficient(trial.agreement);
      trusts_ = !passes && passed_ && state.rejected == 0;
      return {.accepted = passes || trusts_, .ratio = trial.agreement, .agreement = trial.agreement, .marks = trusts_};
    }
    // Both points are priced now, since the multipliers and the penalty may have moved in between.
    const auto merit = [&](const Point& at) { return state.merit(state.price(at.objective, at.constraints)); };
    const double ratio = (merit(left_->point) - merit(trial.point) + state.noise()) / left_->predicted;
    const bool pays = sufficient(ratio);
    trusts_ = false;
    return {.accepted = pays, .ratio = ratio, .agreement = trial.agreement, .returns = !pays};
  }

  void moved(const State& state, const Trial& trial) override {
    passed_ = !trusts_;
    left_.reset();
    if (trusts_) left_ = {state.previous, std::max(trial.predicted, state.noise())};
  }

  // The loop has gone back, or else has dropped its mark for a new barrier parameter or a restoration phase.
  void resumed(const State& /*state*/) override { left_.reset(); }
  void start(const State& /*state*/, const MakeReference& /*makeReference*/) override { left_.reset(); }

 private:
  struct Left {
    Point point;
    double predicted;
  };

  std::optional<Left> left_;  ///< the marked iterate, while a step on trust has yet to pay
  bool trusts_ = false;       ///< the trial last judged
  bool passed_ = true;        ///< the last step was not taken on trust
};

const Registration<Acceptance, OneMoreStep> kRegistration{"one-more-step", "by the ratio over one step, or else two",
                                                          "docs/examples/own_watchdog.cpp", OneMoreStep::kThreshold};

}  // namespace

int main(int argc, char** argv) { return ntrai::runCommandLine(argc, argv); }
