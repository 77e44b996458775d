#include "ntrai/strategy/bounds_rules.hpp"
#include "ntrai/strategy/kkt_system.hpp"

namespace ntrai {
namespace {

/// Chooses between `projection` and `barrier` by size, and then by progress.
///
/// With projection a step solves a subproblem with inequalities, which takes few evaluations but many factorizations.
/// Where the constraints are linear, a few such steps do; where they are not and the inequalities are many, one
/// factorization a step is the quicker way. The two fail on different problems, so a run that ends short of a solution,
/// or stays infeasible without progress, begins once more with the other.
class Automatic final : public Bounds {
 public:
  static constexpr Parameter<int> kLarge{
      "large", 200, atLeast(0),
      "the barrier comes first from this many bounds and inequalities, if a constraint is nonlinear"};
  static constexpr Parameter<std::string_view> kRestart{"restart", "yes", yesOrNo(),
                                                        "whether a run that fails begins again with the other"};
  static constexpr Parameter<int> kPatience{
      "patience", 500, atLeast(1), "factorizations without halving the KKT residual after which it has failed"};

  explicit Automatic(const Parameters& parameters)
      : projection_(parameters),
        barrier_(parameters),
        large_(parameters[kLarge]),
        restart_(parameters[kRestart] == "yes"),
        patience_(parameters[kPatience]) {}

  bool usesBarrier(const State& state) override {
    const Formulation& problem = state.problem;
    int inequalities = 0;
    int freedom = 0;
    for (int j = 0; j < problem.variables(); ++j) {
      if (problem.lower[j] == problem.upper[j]) continue;
      ++freedom;
      inequalities += problem.lower[j] > -kInfinity || problem.upper[j] < kInfinity ? 1 : 0;
    }
    for (int i = 0; i < problem.constraints(); ++i) problem.isEquality(i) ? --freedom : ++inequalities;
    restart_ = restart_ && inequalities > 0 && state.restarts == 0;
    // Where the equations alone fix x, no choice of active bounds is to be made.
    const bool first = inequalities >= large_ && !problem.linearConstraints && freedom > 0;
    interior_ = first == (state.restarts == 0);
    return interior_;
  }

  bool restarts(const State& state, const std::optional<Ending>& ending) override {
    if (!restart_) return false;
    // The violation of linear constraints is convex, so where it is stationary no other run can find it lower.
    if (ending && ending->status == Status::kInfeasible) return !state.problem.linearConstraints;
    if (ending) return ending->status == Status::kStalled;
    const double residual = state.infeasibility(state.point.constraints) + state.stationarity;
    const bool descends = state.violation <= state.tolerance && state.point.objective < record_;
    if (descends) record_ = state.point.objective;
    if (residual <= 0.5 * least_ || descends) progressAt_ = state.system->factorizations();
    if (residual <= 0.5 * least_) least_ = residual;
    return state.system->factorizations() - progressAt_ > patience_;
  }

  [[nodiscard]] double margin() const override { return projection_.margin(); }
  double barrier(const State& state, const Trial& last) override { return barrier_.barrier(state, last); }
  void shape(const State& state, const Trial& last, Region& region) override { chosen().shape(state, last, region); }
  double place(const State& state, In step, Out x) override { return chosen().place(state, step, x); }
  [[nodiscard]] double intact(double damping) const override { return chosen().intact(damping); }
  void moveSlacks(const State& state, const Point& point, Out slacks) override {
    barrier_.moveSlacks(state, point, slacks);
  }
  void addColumns(std::vector<TraceColumn>& row) const override { barrier_.addColumns(row); }

 private:
  Bounds& chosen() { return interior_ ? static_cast<Bounds&>(barrier_) : projection_; }
  [[nodiscard]] const Bounds& chosen() const { return interior_ ? static_cast<const Bounds&>(barrier_) : projection_; }

  ProjectedBounds projection_;
  BarrierBounds barrier_;
  int large_;
  bool restart_;
  int patience_;
  bool interior_ = false;
  double least_ = kInfinity;   ///< of the residual
  double record_ = kInfinity;  ///< the least objective of a feasible iterate
  long progressAt_ = 0;        ///< the count of factorizations at the last progress
};

const Registration<Bounds, Automatic> kRegistration{
    "automatic",
    "`barrier` for large nonlinear problems and else `projection`; a run that fails begins again with the other",
    "our own rule; the paper has no such choice",
    kStartMargin,
    kLinearReach,
    ProjectedBounds::kBackOff,
    BarrierBounds::kFirstMu,
    BarrierBounds::kUpdate,
    BarrierBounds::kRises,
    BarrierBounds::kClip,
    BarrierBounds::kSlacks,
    Automatic::kLarge,
    Automatic::kRestart,
    Automatic::kPatience};

}  // namespace
}  // namespace ntrai
