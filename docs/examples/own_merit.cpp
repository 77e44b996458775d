// A merit function of your own, in a program that is all of ntrai: own_merit run own_merit.ini

#include <cmath>
#include <ntrai/cli.hpp>
#include <ntrai/slots.hpp>

namespace {

using namespace ntrai;

/// phi = f + rho |v|_1, where v is the amount by which c passes its bounds. The step, the penalty rule, the reference
/// rule and the ratio all take it from here.
class SumOfViolations final : public MeritFunction {
 public:
  static constexpr Parameter<double> kWidth{"width", 1e-10, above(0), "the violation over which a kink is rounded off"};

  explicit SumOfViolations(const Parameters& parameters) : width_(parameters[kWidth]) {}

  /// Without rho, so that a reference rule can price its past again when that grows.
  [[nodiscard]] MeritParts price(const State& state, double objective, In constraints) const override {
    double sum = 0;
    for (int i = 0; i < state.problem.constraints(); ++i) sum += std::abs(state.problem.excess(i, constraints[i]));
    return {.objective = objective, .violation = sum};
  }

  /// A parabola whose slope reaches rho at |v| = width, and stays there.
  [[nodiscard]] PenaltyTerm term(const State& state) const override {
    return {.stiffness = state.merit.penalty / width_, .cap = state.merit.penalty};
  }

 private:
  double width_;
};

const Registration<MeritFunction, SumOfViolations> kRegistration{
    "sum-of-violations", "the l1 penalty function", "docs/examples/own_merit.cpp", SumOfViolations::kWidth};

}  // namespace

int main(int argc, char** argv) { return ntrai::runCommandLine(argc, argv); }
