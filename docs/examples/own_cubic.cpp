// Cubic regularization of your own, as a step and a rule for its weight, in a program that is all of ntrai:
// own_cubic run own_cubic.ini

#include <ntrai/cli.hpp>
#include <ntrai/slots.hpp>
#include <ntrai/strategy/vectors.hpp>

namespace {

using namespace ntrai;

/// Minimizes g'd + d'Bd / 2 + sigma |d|^3 / 3. The minimizer solves (B + shift I) d = -g with shift = sigma |d|, which
/// bisection finds at a factorization a try. It does not treat the hard case, so it cannot leave an exact saddle.
class BisectedCubic final : public QuadraticStep {
 public:
  double predict(const State& state, In step) override {
    double squares = 0;
    for (std::size_t j = 0; j < step.size(); ++j) {
      if (state.region.scale[j] > 0) squares += std::pow(step[j] / state.region.scale[j], 2);
    }
    return QuadraticStep::predict(state, step) - state.weight() * std::pow(squares, 1.5) / 3;
  }

 private:
  void minimize(QuadraticModel& model, double radius, Out d, Proposal& proposal) override {
    constexpr double kNearEnough = 1.05;
    constexpr int kMostTries = 200;
    const double weight = 1 / radius;  // State::weight()
    proposal.regularized = true;
    tried_.resize(d.size());
    double low = 0;
    double high = kInfinity;
    double shift = std::sqrt(weight * norm(model.gradient()));  // the answer if B = 0
    for (int tries = 0; tries < kMostTries && shift > 0 && high > kNearEnough * low; ++tries) {
      const bool definite = model.factor(shift);
      if (definite) model.newton(tried_);
      if (definite && weight * norm(tried_) <= shift) {
        high = shift;
        assign(tried_, d);
      } else {
        low = shift;
      }
      // Until it is bracketed, the shift moves up by a fixed factor, or down to sigma |d|.
      shift = high == kInfinity ? 4 * low : low > 0 ? std::sqrt(low * high) : weight * norm(d) / kNearEnough;
    }
  }

  Vector tried_;
};

/// Doubles sigma after a rejection, and halves it after a good step (after Cartis, Gould and Toint, 2011).
class DoublingWeight final : public Radius {
 public:
  [[nodiscard]] bool givesWeight() const override { return true; }

  double first(const State& /*state*/) override { return 1; }

  double next(const State& state, const Trial& trial) override {
    constexpr double kGood = 0.9;
    if (!trial.accepted) return 2 * state.weight();
    return trial.ratio >= kGood ? std::max(state.weight() / 2, kEpsilon) : state.weight();
  }
};

const Registration<Step, BisectedCubic> kStep{"bisected-cubic", "the minimizer of the model plus a cubic term",
                                              "docs/examples/own_cubic.cpp"};
const Registration<Radius, DoublingWeight> kRule{"doubling-weight", "a regularization weight that doubles or halves",
                                                 "docs/examples/own_cubic.cpp"};

}  // namespace

int main(int argc, char** argv) { return ntrai::runCommandLine(argc, argv); }
