#include "ntrai/strategy/bounds_rules.hpp"
#include "ntrai/strategy/penalty_model.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {
namespace {

/// Y_j^2 is the distance to the bound that -grad(phi) points at, or 1 if there is none (eq. 2.8), and B gains
/// diag(grad phi) diag(Psi) (eq. 2.15). A step that would reach a bound is damped (Algorithm 2.2), and then cut by
/// max(fraction, 1 - |s|), since on the bound Y would be singular.
///
/// A step can head for a near bound that the gradient points away from. Y then does not see that bound, and the damping
/// jams the run. With blocked = rescale, such a variable takes its Y from that bound until a step moves it away.
class AffineScaling final : public Bounds {
 public:
  static constexpr Parameter<double> kFraction{"fraction", 0.995, inside(0, 1),
                                               "the least part of the way to a bound that a damped step goes"};
  static constexpr Parameter<std::string_view> kBlocked{
      "blocked", "rescale", oneOf("rescale|ignore"),
      "whether Y heeds a bound that has cut a step short; the paper's does not"};

  explicit AffineScaling(const Parameters& parameters)
      : margin_(parameters[kStartMargin]),
        fraction_(parameters[kFraction]),
        rescales_(parameters[kBlocked] == "rescale") {}

  [[nodiscard]] double margin() const override { return margin_; }

  void shape(const State& state, const Trial& last, Region& region) override {
    const Formulation& problem = state.problem;
    gradient_.resize(problem.variables());
    blocked_.resize(gradient_.size(), Side::kFree);
    model_.gradient(state, ownModel(state), gradient_);
    for (int j = 0; j < problem.variables(); ++j) {
      const double x = state.point.x[j];
      if (rescales_ && last.accepted) noteBlocking(state, last, j);
      double gap = gradient_[j] >= 0 ? x - problem.lower[j] : problem.upper[j] - x;
      if (blocked_[j] != Side::kFree)
        gap = std::min(gap, blocked_[j] == Side::kLower ? x - problem.lower[j] : problem.upper[j] - x);
      if (gap < kSmallestGap) gap = 0;
      region.scale[j] = std::isinf(gap) ? 1 : std::sqrt(gap);
      region.curvature[j] = gap > 0 ? std::abs(gradient_[j]) / gap : 0;
    }
    fill(region.lower, -kInfinity);
    fill(region.upper, kInfinity);
    region.damped = true;
  }

  double place(const State& state, In step, Out x) override {
    const Formulation& problem = state.problem;
    double reach = kInfinity;
    for (int j = 0; j < problem.variables(); ++j) {
      if (step[j] == 0) continue;
      reach = std::min(reach, ((step[j] < 0 ? problem.lower : problem.upper)[j] - state.point.x[j]) / step[j]);
    }
    const double damping = reach > 1 ? 1 : reach * std::max(fraction_, 1 - norm(step));
    for (int j = 0; j < problem.variables(); ++j) {
      x[j] = state.point.x[j] + damping * step[j];
      // Rounding can still reach the bound.
      if (x[j] <= problem.lower[j] || x[j] >= problem.upper[j]) x[j] = state.point.x[j];
    }
    return damping;
  }

 private:
  static constexpr double kSmallestGap = 1e-200;  ///< a smaller one holds its variable still, before Psi overflows

  void noteBlocking(const State& state, const Trial& last, int j) {
    constexpr double kNearlyThere = 0.9;  // of the gap
    if (last.step[j] == 0) return;
    const Side towards = last.step[j] < 0 ? Side::kLower : Side::kUpper;
    const double gap = (towards == Side::kLower ? state.problem.lower : state.problem.upper)[j] - state.previous.x[j];
    if (blocked_[j] != towards)
      blocked_[j] = last.damping < 1 && last.step[j] / gap >= kNearlyThere * fraction_ ? towards : Side::kFree;
  }

  double margin_;
  double fraction_;
  bool rescales_;
  std::vector<Side> blocked_;
  PenaltyModel model_;
  Vector gradient_;
};

const Registration<Bounds, AffineScaling> kRegistration{
    "affine-scaling",
    "stays strictly inside, with steps scaled by the distance to the bounds",
    "the paper's eq. 2.8, 2.15 and Algorithm 2.2, after Das (1996) and Coleman and Li (1996); Y checked against "
    "SciPy's trf. Departs: a damped step is cut further, to stay off the bound, and a variable that rounding would put "
    "on it stays where it is",
    kStartMargin,
    AffineScaling::kFraction,
    AffineScaling::kBlocked};

}  // namespace
}  // namespace ntrai
