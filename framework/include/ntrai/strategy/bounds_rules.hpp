#pragma once

#include "ntrai/strategy/penalty_model.hpp"

/// Ways to keep to the bounds from which other strategies can be composed.
namespace ntrai {

inline constexpr Parameter<double> kStartMargin{
    "margin", 0.01, inside(0, 0.5), "how far a start on or outside a bound is moved in, relative to the bound"};

inline constexpr Parameter<double> kLinearReach{
    "linear", 1, atLeast(1), "how many times the radius a variable may move if the model has no curvature in it"};

/// Y for each variable but the slacks: 0 if it is fixed, `linear` if H has no entry for it, and else 1. The model makes
/// no error in a variable that enters every function linearly, so the radius need not hold that back.
Vector variableScales(const State& state, double linear);

/// x + s is projected on the bounds, so iterates may lie on them. Once a function has failed at a trial that landed on
/// a bound, as x log x does at 0, steps stop short of the bounds by `back_off` of the distance.
class ProjectedBounds : public Bounds {
 public:
  static constexpr Parameter<double> kBackOff{
      "back_off",
      0.01,
      {0, 1, false, true},
      "the part of the way to a bound that is left once a function has failed on one"};

  explicit ProjectedBounds(const Parameters& parameters)
      : margin_(parameters[kStartMargin]), backOff_(parameters[kBackOff]), linear_(parameters[kLinearReach]) {}

  [[nodiscard]] double margin() const override { return margin_; }
  void shape(const State& state, const Trial& last, Region& region) override;
  double place(const State& state, In step, Out x) override;

 private:
  double margin_;
  double backOff_;
  double linear_;
  double reach_ = 1;
  Vector scales_;
};

/// `formulation = barrier` in the shape of a bounds strategy, for programs that were written before that slot.
class BarrierBounds : public Bounds {
 public:
  static constexpr Parameter<double> kFirstMu{"mu", 0.1, above(0), "the first barrier parameter"};
  static constexpr Parameter<std::string_view> kUpdate{
      "update", "adaptive", oneOf("adaptive|monotone"),
      "whether mu follows each step, or falls once its problem is solved"};
  static constexpr Parameter<double> kClip{
      "clip", 0.01, between(0, 1), "below this damping, the variables that block a step may be clipped instead"};
  static constexpr Parameter<std::string_view> kSlacks{
      "slacks", "reset", oneOf("reset|step"),
      "whether a slack may move to its constraint's value, or only by the step"};

  static constexpr Parameter<int> kRises{"rises", 10, atLeast(0),
                                         "how often an adaptive mu may rise, after a step that the bounds jammed"};

  explicit BarrierBounds(const Parameters& parameters);

  [[nodiscard]] double margin() const override { return margin_; }
  bool usesBarrier(const State& /*state*/) override { return true; }
  double barrier(const State& state, const Trial& last) override { return rule_->barrier(state, last); }
  void shape(const State& state, const Trial& last, Region& region) override;
  double place(const State& state, In step, Out x) override;
  [[nodiscard]] double intact(double /*damping*/) const override { return intact_; }
  void moveSlacks(const State& state, const Point& point, Out slacks) override {
    rule_->moveSlacks(state, point, slacks);
  }
  void addColumns(std::vector<TraceColumn>& row) const override { rule_->addColumns(row); }

 private:
  std::unique_ptr<FormulationRule> rule_;
  double margin_;
  double linear_;
  double intact_ = 1;
};

}  // namespace ntrai
