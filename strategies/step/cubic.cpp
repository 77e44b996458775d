#include "ntrai/strategy/lanczos.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {
namespace {

/// Minimizes g'd + d'Bd / 2 + sigma |d|^3 / 3 over a Krylov space, with sigma = State::weight(). At the minimizer,
/// (B + delta I) d = -g with delta = sigma |d|.
class Cubic final : public LanczosStep {
 public:
  static constexpr Parameter<std::string_view> kPredict{"predict", "cubic", oneOf("cubic|quadratic"),
                                                        "whether the predicted decrease includes the cubic term"};

  explicit Cubic(const Parameters& parameters) : LanczosStep(parameters), withTerm_(parameters[kPredict] == "cubic") {}

  void compute(const State& state, const Subproblem& subproblem, Proposal& proposal) override {
    proposal.regularized = true;
    LanczosStep::compute(state, subproblem, proposal);
  }

  double predict(const State& state, In step) override {
    double squared = 0;
    for (std::size_t j = 0; withTerm_ && j < step.size(); ++j)
      squared += step[j] == 0 ? 0 : std::pow(step[j] / state.region.scale[j], 2);
    return LanczosStep::predict(state, step) - (squared > 0 ? state.weight() * std::pow(squared, 1.5) / 3 : 0);
  }

 private:
  [[nodiscard]] double allowed(double radius, double shift) const override { return shift * radius; }

  bool withTerm_;
};

const Registration<Step, Cubic> kRegistration{
    "cubic",
    "the least value of the model plus sigma |d|^3 / 3, over a Krylov space; sigma is 1 / Delta",
    "Cartis, Gould and Toint (2011) (unconfirmed); compared with GALAHAD's ARC",
    Cubic::kForcing,
    Cubic::kVectors,
    Cubic::kPredict};

}  // namespace
}  // namespace ntrai
