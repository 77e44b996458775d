#include "ntrai/strategy/secant_hessian.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {
namespace {

/// With u = w - Hs, H += u u' / s'u, unless |s'u| <= 1e-8 |s| |u|. H may become indefinite.
class Sr1 final : public DenseSecantHessian {
 public:
  static constexpr Parameter<std::string_view> kFirstScale{
      "scale", "none", kScale.range,
      "the multiple of I from which the rank-one updates start: s'y / s's, y'y / s'y or 1"};
  static constexpr Parameter<std::string_view> kRejected{
      "rejected", "ignore", oneOf("ignore|learn"), "whether a rejected step updates H too, at the cost of a gradient"};

  explicit Sr1(const Parameters& parameters)
      : DenseSecantHessian(parameters), learnsFromRejected_(parameters[kRejected] == "learn") {}

  /// A step fails because H is wrong along it, so that is where an update helps most.
  bool learnFromRejected(const State& state, const Trial& trial, Curvature& curvature) override {
    if (!learnsFromRejected_) return false;
    rejected_ = trial.point;
    return state.problem.differentiate(rejected_) && learnBetween(state, state.point, rejected_, curvature);
  }

 private:
  static constexpr double kLeastCosine = 1e-8;  ///< of s and u: bounds the update by |u| / |s| over this

  bool learn(In s, Out w, Out product, Curvature& curvature) override {
    const bool rescaled = rescaleOnce(s, w, product, curvature);
    addScaled(-1, product, w);
    const double denominator = dot(s, w);
    if (!(std::abs(denominator) > kLeastCosine * norm(s) * norm(w))) return rescaled;
    addTerm(1 / denominator, w, curvature);
    return true;
  }

  bool learnsFromRejected_;
  Point rejected_;
};

const Registration<Hessian, Sr1> kRegistration{
    "sr1", "symmetric rank-one updates of a dense matrix",
    "Conn, Gould and Toint (1991); Nocedal and Wright (2006), section 6.2; checked against SciPy's SR1. Departs: it "
    "ignores rejected steps; their algorithm 6.2 is rejected = learn",
    Sr1::kFirstScale, Sr1::kRejected};

}  // namespace
}  // namespace ntrai
