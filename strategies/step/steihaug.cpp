#include "ntrai/slots.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {
namespace {

/// Conjugate gradients on B d = -g from d = 0, until the residual is below min(forcing, sqrt |g|) |g|, or a direction
/// has no positive curvature or crosses the edge: the step then follows it to the edge.
class Steihaug final : public QuadraticStep {
 public:
  /// The penalty term can make up all but a billionth of g, and the rest is what moves x along the constraints.
  static constexpr Parameter<double> kForcing{"forcing", 1e-12, inside(0, 1), "the residual to reach, relative to |g|"};

  explicit Steihaug(const Parameters& parameters) : forcing_(parameters[kForcing]) {}

 private:
  // Rounding can delay the end past the n rounds of exact arithmetic, by many times n where n is small.
  static constexpr std::size_t kRoundsPerVariable = 2;
  static constexpr std::size_t kSpareRounds = 10;

  [[nodiscard]] bool factorsHessian() const override { return false; }

  void minimize(QuadraticModel& model, double radius, Out d, Proposal& proposal) override {
    const In g = model.gradient();
    residual_.assign(g.begin(), g.end());
    direction_.resize(g.size());
    product_.resize(g.size());
    assignScaled(-1, g, direction_);
    double squared = dot(g, g);
    const double goal = std::min(forcing_ * forcing_, std::sqrt(squared)) * squared;
    const std::size_t rounds = kRoundsPerVariable * g.size() + kSpareRounds;
    for (std::size_t round = 0; round < rounds && squared > goal; ++round) {
      model.multiply(direction_, product_);
      const double curvature = dot(direction_, product_);
      const double edge = distanceToSphere(d, direction_, radius);
      proposal.negativeCurvature = curvature < 0;
      if (!(squared < edge * curvature)) return addScaled(edge, direction_, d);
      addScaled(squared / curvature, direction_, d);
      addScaled(squared / curvature, product_, residual_);
      const double before = squared;
      squared = dot(residual_, residual_);
      assignScaled(squared / before, direction_, direction_);
      addScaled(-1, residual_, direction_);
    }
  }

  double forcing_;
  Vector residual_;
  Vector direction_;
  Vector product_;
};

const Registration<Step, Steihaug> kRegistration{
    "steihaug", "truncated conjugate gradients, with no factorization",
    "Steihaug (1983); Toint (1981); checked against SciPy's trust-ncg, which is forcing = 0.5. Departs: it ends after "
    "2n + 10 rounds",
    Steihaug::kForcing};

}  // namespace
}  // namespace ntrai
