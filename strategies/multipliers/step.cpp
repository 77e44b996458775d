#include "ntrai/slots.hpp"

namespace ntrai {
namespace {

/// y = the multipliers of the last step's model, as in SQP.
///
/// A stiff model misses its linearized constraints by (y - lambda) / stiffness. With `centre`, lambda = y, so that this
/// vanishes as y converges.
class StepMultipliers final : public Multipliers {
 public:
  static constexpr Parameter<std::string_view> kCentre{"centre", "yes", yesOrNo(), "whether lambda = y, or 0"};

  explicit StepMultipliers(const Parameters& parameters) : centres_(parameters[kCentre] == "yes") {}

  void start(State& /*state*/) override {}
  [[nodiscard]] bool adopts() const override { return true; }

  void update(State& state, const Trial& trial) override {
    state.multipliers = trial.multipliers;
    if (centres_) state.merit.shift = trial.multipliers;
  }

 private:
  bool centres_;
};

const Registration<Multipliers, StepMultipliers> kRegistration{
    "step", "those of the last step, as in SQP",
    "Nocedal and Wright (2006), algorithm 18.1; the centre as in stabilized SQP, Wright (1998) (both unconfirmed)",
    StepMultipliers::kCentre};

}  // namespace
}  // namespace ntrai
