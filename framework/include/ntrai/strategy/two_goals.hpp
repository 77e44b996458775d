#pragma once

#include <memory>

#include "ntrai/slots.hpp"
#include "ntrai/strategy/penalty_model.hpp"

namespace ntrai {

/// The base of the tests that keep the objective f and the violation theta apart, as a filter and a funnel do. The
/// reference rule is applied to each of the two.
///
/// A step whose predicted decrease of f is at least `switching` theta^2 is of f-type, and must lower f sufficiently;
/// any other is of h-type (Fletcher, Leyffer and Toint, 2002). Either must also be admitted by the derived class.
///
/// A trial that fails the above is rejected, which needs `recovery = restoration` beside it. Or else, with `fallback`,
/// the merit function stands in for that phase (Gould, Loh and Robinson, 2014). Such a trial is then judged by the
/// merit's ratio if it lowers theta, or if its step did not look ahead, and so need not meet the linearized
/// constraints. The merit then decides alone until an iterate is admitted again.
class TwoGoals : public Acceptance {
 public:
  static constexpr Parameter<double> kSwitching{
      "switching", 0.999, above(0), "delta: a step is of f-type if it predicts a fall of f by delta theta^2"};

  static constexpr Parameter<std::string_view> kFallback{
      "fallback", "merit", oneOf("merit|none"),
      "what judges a trial that the test refuses. `none` is the published method, with recovery = restoration"};

  /// Without kFallback among the parameters, it falls back on the merit.
  explicit TwoGoals(const Parameters& parameters)
      : Acceptance(parameters),
        switching_(parameters[kSwitching]),
        fallsBack_(!parameters.has(kFallback.name) || parameters[kFallback] == "merit") {}

  void start(const State& state, const MakeReference& makeReference) final;
  Verdict judge(const State& state, const Trial& trial) final;
  void moved(const State& state, const Trial& trial) final;
  void interrupted(const State& state) final;
  [[nodiscard]] bool readmits(const State& state) const final;
  void resumed(const State& state) final;
  void addColumns(std::vector<TraceColumn>& row) const override;

 protected:
  struct Pair {
    double objective = 0;
    double violation = 0;
  };

  /// At the start, and when the objective has changed.
  virtual void reset(const Pair& current) = 0;

  /// `reference` is what the reference rule makes of the past pairs; for `monotone`, the current one.
  [[nodiscard]] virtual bool admits(const Pair& trial, const Pair& reference, bool ofObjective) const = 0;

  /// After a step of h-type, and when the merit takes over.
  virtual void tighten(const Pair& reached, const Pair& left) = 0;

 private:
  enum class Kind { kObjective, kViolation, kMerit };

  void record(const Pair& current, const Pair& predicted);

  double switching_;
  bool fallsBack_;
  PenaltyModel model_;
  std::unique_ptr<Reference> objectives_;
  std::unique_ptr<Reference> violations_;
  Pair reference_;
  Pair predicted_;  ///< the last trial's decreases
  Kind kind_ = Kind::kObjective;
  bool restoring_ = false;
};

}  // namespace ntrai
