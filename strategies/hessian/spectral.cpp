#include "ntrai/strategy/secant_hessian.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {
namespace {

/// H = sigma I, with Barzilai and Borwein's sigma = s'w / s's, or w'w / s'w. Where s'w <= 0, sigma is `least`. At first
/// 1 / sigma is the step that moves the projected gradient's largest component by 1.
class Spectral final : public SecantHessian {
 public:
  static constexpr Parameter<double> kLeast{"least", 1e-30, above(0), "sigma lies between this and its inverse"};

  explicit Spectral(const Parameters& parameters) : SecantHessian(parameters), least_(parameters[kLeast]) {}

  std::optional<std::string> prepare(Formulation& problem, Curvature& curvature) override {
    for (int j = 0; j < problem.variables(); ++j) curvature.pattern.push_back({j, j});
    curvature.values.assign(curvature.pattern.size(), 1);
    return std::nullopt;
  }

 private:
  void begin(const State& state, Curvature& curvature) override { set(state.stationarity, curvature); }

  bool learn(In s, Out w, Out /*product*/, Curvature& curvature) override {
    set(dot(s, w) > 0 ? scale(s, w) : 0, curvature);
    return true;
  }

  void set(double sigma, Curvature& curvature) const { fill(curvature.values, project(sigma, least_, 1 / least_)); }

  double least_;
};

const Registration<Hessian, Spectral> kRegistration{
    "spectral", "a multiple of I, from the last step and change of gradient",
    "Barzilai and Borwein (1988); the safeguards of Birgin, Martínez and Raydan (2000) (both unconfirmed)",
    Spectral::kScale, Spectral::kLeast};

}  // namespace
}  // namespace ntrai
