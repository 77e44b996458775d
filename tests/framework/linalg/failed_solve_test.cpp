#include "ntrai/strategy/shift_search.hpp"
#include "tests/catch.hpp"
#include "tests/strategies/bench.hpp"

namespace ntrai {
namespace {

/// For one variable with H = 0. It factors any shift, but below 1 its solves go the wrong way, and say so.
class FrailSystem final : public KktSystem {
 public:
  bool factor(In diagonal) override {
    pivot_ = diagonal[0];
    return true;
  }
  bool factorWithoutHessian(In diagonal) override { return factor(diagonal); }
  void solve(Out x) override { x[0] = pivot_ < 1 ? -x[0] : x[0] / pivot_; }
  void solveRoughly(Out x) override { solve(x); }
  bool trySolve(Out x) override { return solve(x), pivot_ >= 1; }
  [[nodiscard]] long factorizations() const override { return 0; }

 private:
  double pivot_ = 0;
};

/// Takes Newton's step without looking at it.
class TrustingStep final : public QuadraticStep {
  void minimize(QuadraticModel& model, double /*radius*/, Out d, Proposal& /*proposal*/) override {
    if (model.factor(0)) model.newton(d);
  }
};

TEST_CASE("a solve that fails gives no step uphill") {
  Bench bench("var x; minimize f: x;");
  FrailSystem system;
  bench.state.system = &system;
  bench.state.radius = 2;

  FrozenModel frozen;
  Vector d(1);
  CHECK(ShiftSearch(1).solve(frozen.at(bench.state), {.radius = 2, .accuracy = 0.1}, d).shift >= 1);
  CHECK(d[0] < 0);

  Proposal proposal;
  proposal.step = {0};
  TrustingStep().compute(bench.state, {bench.state.point.constraints, 1}, proposal);
  CHECK(proposal.step == Vector{-2});
}

}  // namespace
}  // namespace ntrai
