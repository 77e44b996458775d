#include "ntrai/strategy/radius_rule.hpp"

namespace ntrai {
namespace {

/// The textbook rule. By the ratio r:
///
///     r < poor, or rejected    shrink times the step's length, or times the radius
///     r >= good                at least expand |d|; or with growth = edge, expand Delta if the step reached the edge
///     else                     as it was
class Basic final : public RadiusRule {
 public:
  static constexpr Parameter<double> kPoor{
      "poor", 0, {0, 1, false, true}, "an accepted step with a ratio below this shrinks the radius; 0 for never"};
  static constexpr Parameter<std::string_view> kCut{"cut", "length", oneOf("length|radius"),
                                                    "what `shrink` multiplies"};
  static constexpr Parameter<std::string_view> kGrowth{
      "growth", "length", oneOf("length|edge|any-edge"),
      "what a good step does; any-edge is as edge, but takes every accepted step for good"};
  static constexpr Parameter<double> kEdge{
      "edge", 0.999999, inside(0, 1),
      "the part of the radius from which a step counts as on the edge; lower it for a step that stops short"};

  explicit Basic(const Parameters& parameters)
      : RadiusRule(parameters),
        good_(parameters[kGrowth] == "any-edge" ? -kInfinity : parameters[kGood]),
        poor_(parameters[kPoor]),
        shrink_(parameters[kShrink]),
        expand_(parameters[kExpand]),
        edge_(parameters[kEdge]),
        cutsLength_(parameters[kCut] == "length"),
        followsLength_(parameters[kGrowth] == "length") {}

 private:
  double afterAccepted(const State& state, const Trial& trial) override {
    if (poor_ > 0 && trial.ratio < poor_) return afterRejected(state, trial);
    if (trial.ratio < good_) return trial.radius;
    if (followsLength_) return std::max(trial.radius, expand_ * trial.length);
    return trial.length >= edge_ * trial.radius ? expand_ * trial.radius : trial.radius;
  }

  double afterRejected(const State& /*state*/, const Trial& trial) override {
    return shrink_ * (cutsLength_ ? trial.length : trial.radius);
  }

  double good_;
  double poor_;
  double shrink_;
  double expand_;
  double edge_;
  bool cutsLength_;
  bool followsLength_;
};

const Registration<Radius, Basic> kRegistration{"basic",
                                                "the textbook rule, with its common variants",
                                                "Conn, Gould and Toint (2000), eq. 17.1.2 (unconfirmed); with cut = "
                                                "radius and growth = edge, checked against SciPy's "
                                                "trust-ncg",
                                                Basic::kGood,
                                                Basic::kPoor,
                                                Basic::kShrink,
                                                Basic::kExpand,
                                                Basic::kCut,
                                                Basic::kGrowth,
                                                Basic::kEdge,
                                                Basic::kMinimum,
                                                Basic::kMaximum,
                                                Basic::kInitial,
                                                Basic::kFirst};

}  // namespace
}  // namespace ntrai
