#include "ntrai/slots.hpp"

namespace ntrai {
namespace {

/// The inequalities stay as they are, and the bounds strategy keeps x within its bounds. A method that is made for a
/// narrower kind of problem says so with `takes`. A fixed variable counts as a constant.
class Direct final : public FormulationRule {
 public:
  static constexpr Parameter<std::string_view> kTakes{
      "takes", "any", oneOf("any|equalities|bounds|unconstrained"),
      "what a problem may have: anything, only equalities, only bounds, or neither. Any other is refused"};

  explicit Direct(const Parameters& parameters) : takes_(parameters[kTakes]) {}

  Choice choose(const State& state) override {
    if (takes_ == "any") return {};
    const Formulation& problem = state.problem;
    int bounds = 0;
    for (int j = 0; j < problem.variables(); ++j) {
      const bool bounded = problem.lower[j] > -kInfinity || problem.upper[j] < kInfinity;
      bounds += bounded && problem.lower[j] < problem.upper[j] ? 1 : 0;
    }
    int equalities = 0;
    for (int i = 0; i < problem.constraints(); ++i) equalities += problem.isEquality(i) ? 1 : 0;
    if (problem.constraints() > equalities) return refuse("inequalities");
    if (equalities > 0 && takes_ != "equalities") return refuse("equalities");
    if (bounds > 0 && takes_ != "bounds") return refuse("bounds");
    return {};
  }

 private:
  [[nodiscard]] Choice refuse(const std::string& found) const {
    const std::string kind = takes_ == "unconstrained" ? "unconstrained problems" : "problems with only " + takes_;
    return {.refusal = "this method is made for " + kind + ", and this problem has " + found +
                       ": choose another preset, or set formulation.takes = any"};
  }

  std::string takes_;
};

const Registration<FormulationRule, Direct> kRegistration{"direct", "the inequalities and bounds as they are",
                                                          "the paper's problem 1.1", Direct::kTakes};

}  // namespace
}  // namespace ntrai
