#pragma once

#include "ntrai/strategy/bounds_rules.hpp"
#include "ntrai/strategy/penalty_model.hpp"

namespace ntrai {

/// A primal-dual interior method. The merit gains -mu times the logarithm of each gap to a bound, the slacks' too, and
/// the model gains the curvature z / gap. A step is damped so that it keeps a part of each gap.
class LogBarrier : public FormulationRule {
 public:
  // The installed BarrierBounds hands its keys on to this rule, so they are declared once, there.
  static constexpr auto kFirstMu = BarrierBounds::kFirstMu;
  static constexpr auto kUpdate = BarrierBounds::kUpdate;
  static constexpr auto kClip = BarrierBounds::kClip;
  static constexpr auto kSlacks = BarrierBounds::kSlacks;
  static constexpr auto kRises = BarrierBounds::kRises;
  static constexpr Parameter<std::string_view> kFloor{
      "floor", "yes", yesOrNo(), "whether an adaptive mu stays above Pred over the number of bounds"};

  explicit LogBarrier(const Parameters& parameters);

  Choice choose(const State& /*state*/) override { return {.barrier = true}; }
  double barrier(const State& state, const Trial& last) override;
  void shape(const State& state, Region& region) override;
  Damping place(const State& state, In step, Out x) override;
  void moveSlacks(const State& state, const Point& point, Out slacks) override;
  void addColumns(std::vector<TraceColumn>& row) const override { row.push_back({"mu", mu_}); }

 private:
  struct Bound {
    int variable = 0;
    double sign = 0;  ///< 1 for a lower bound, -1 for an upper
    double at = 0;
    double dual = 1;  ///< z
    double change = 0;

    [[nodiscard]] double gap(In x) const { return sign * (x[variable] - at); }
  };

  /// Of the barrier problem. The residuals are taken relative to the multipliers' mean size, if that exceeds 1.
  struct Errors {
    double violation = 0;
    double residual = 0;  ///< the larger of that and the Lagrangian's gradient
    double meanProduct = 0;
    double offCentre = 0;  ///< the largest |gap z - mu|
  };

  void start(const State& state);
  [[nodiscard]] double fractionToBoundary() const;
  double updateDuals(const State& state, const Trial& last);
  Errors errors(const State& state);
  double monotoneMu(const State& state);
  double adaptiveMu(const State& state, const Trial& last, double made);
  [[nodiscard]] double afterJam(const State& state, const Trial& last) const;
  double clip(const State& state, In step, double damping, Out move);

  double firstMu_;
  double clip_;
  int rises_;  ///< that are left
  bool adaptive_;
  bool resets_;
  bool floors_;
  double mu_ = 0;
  int longSteps_ = 0;  ///< since mu last halved
  std::vector<Bound> bounds_;
  Vector whole_;  ///< the last step that was placed, before it was damped or clipped
  double wholeDamping_ = 1;
  Vector work_;
  PenaltyModel model_;
};

}  // namespace ntrai
