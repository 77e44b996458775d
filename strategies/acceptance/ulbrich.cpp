#include "ntrai/strategy/penalty_model.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {
namespace {

/// Judges the violation h = |v|^2 and the Lagrangian l = f + y'c apart, each by a ratio against the reference rule's
/// value for it, with no penalty and no filter. Every trial must pass on h. It must also pass on l if
/// Pred_l >= max(Pred_h, Pred_h^mu).
///
/// Where x is far nearer to feasibility than to stationarity, |v| < min(alpha a_j, beta |g|), the reference for h is at
/// least R = min(a_j, |g|)^2. Here g is the Lagrangian's projected gradient, a_j = a_0 / sqrt(j + 1), and j counts the
/// iterates at which R was no less than the reference rule's value.
class Ulbrich final : public Acceptance {
 public:
  static constexpr Parameter<double> kExponent{"exponent", 0.75, inside(2.0 / 3, 1),
                                               "mu: l is tested if Pred_l is at least Pred_h, and that to this power"};
  static constexpr Parameter<double> kAlpha{"alpha", 0.1, inside(0, 0.5), "R applies only while |v| < alpha a_j"};
  static constexpr Parameter<double> kBeta{"beta", 0.1, inside(0, 0.5), "R applies only while |v| < beta |g|"};
  static constexpr Parameter<double> kAllowance{"allowance", 0.1, atLeast(0),
                                                "a_0 = min(allowance max(1, |v|), |g| + |v|) at the start; 0 for no R"};
  static constexpr Parameter<std::string_view> kFallback{
      "fallback", "merit", oneOf("merit|none"),
      "what judges a step whose own model fails the test on h, or promises nothing. `none` rejects it"};

  explicit Ulbrich(const Parameters& parameters)
      : Acceptance(parameters),
        exponent_(parameters[kExponent]),
        alpha_(parameters[kAlpha]),
        beta_(parameters[kBeta]),
        allowance_(parameters[kAllowance]),
        fallsBack_(parameters[kFallback] == "merit") {}

  void start(const State& state, const MakeReference& makeReference) override {
    violation_.rule = makeReference();
    lagrangian_.rule = makeReference();
    const double size = std::sqrt(squaredViolation(state, state.point.constraints));
    if (!first_) first_ = std::min(allowance_ * std::max(1.0, size), state.stationarity + size);
    resumed(state);
  }

  Verdict judge(const State& state, const Trial& trial) override {
    const In constraints = state.point.constraints;
    const In y = state.multipliers;
    const double noise = state.noise();
    const double objectivePredicted = model_.objectiveDecrease(state, trial.step);
    const In linearized = model_.linearize(state, constraints, trial.step);
    const double modelled = squaredViolation(state, linearized);
    violation_.predicted = violation_.current - modelled;
    lagrangian_.predicted = objectivePredicted + weightedFall(y, constraints, linearized);

    const double reached = squaredViolation(state, trial.point.constraints);
    const double allowed = std::max(relaxed_, violation_.reference(reached));
    const bool lowersViolation = violation_.predicted > 0;
    if (modelled > allowed || !(lowersViolation || lagrangian_.predicted + noise > 0)) {
      return fallsBack_ ? Verdict{sufficient(trial.ratio), trial.ratio, trial.agreement} : refusal(trial);
    }
    if (!lowersViolation && reached > allowed) return refusal(trial);
    Verdict onViolation{true, kInfinity};
    if (lowersViolation) {
      onViolation = verdict(violation_, violation_.current - reached, allowed - violation_.current, 0);
      const double least = std::max(violation_.predicted, std::pow(violation_.predicted, exponent_));
      if (!onViolation.accepted || lagrangian_.predicted < least) return onViolation;
    }
    const double fall =
        state.point.objective - trial.point.objective + weightedFall(y, constraints, trial.point.constraints);
    const double excess = lagrangian_.reference(lagrangian_.current - fall) - lagrangian_.current;
    Verdict onBoth = verdict(lagrangian_, fall, excess, noise);
    onBoth.ratio = std::min(onBoth.ratio, onViolation.ratio);
    return onBoth;
  }

  void moved(const State& state, const Trial& /*trial*/) override {
    const Formulation& problem = state.problem;
    double lagrangian = state.point.objective;
    for (int i = 0; i < problem.constraints(); ++i) {
      const double bound = (state.multipliers[i] > 0 ? problem.constraintUpper : problem.constraintLower)[i];
      if (std::isfinite(bound)) lagrangian += state.multipliers[i] * (state.point.constraints[i] - bound);
    }
    lagrangian_.record(lagrangian);
    violation_.record(squaredViolation(state, state.point.constraints));

    const double level = first_.value_or(0) / std::sqrt(relaxations_ + 1.0);
    const bool relaxes = std::sqrt(violation_.current) < std::min(alpha_ * level, beta_ * state.stationarity);
    relaxed_ = relaxes ? std::pow(std::min(level, state.stationarity), 2) : violation_.current;
    if (relaxes && relaxed_ >= violation_.rule->value({})) ++relaxations_;
  }

  void resumed(const State& state) override {
    violation_.predicted = lagrangian_.predicted = 0;
    moved(state, {});
  }

  void addColumns(std::vector<TraceColumn>& row) const override { row.push_back({"allowed", relaxed_}); }

 private:
  /// h or l.
  struct Goal {
    std::unique_ptr<Reference> rule;
    double current = 0;
    double predicted = 0;  ///< by the trial last judged

    void record(double value) {
      current = value;
      rule->accept({value, 0}, std::max(0.0, predicted), {});
    }

    [[nodiscard]] double reference(double trial) const { return std::max(current, rule->against({}, trial)); }
  };

  static double squaredViolation(const State& state, In constraints) {
    double sum = 0;
    for (int i = 0; i < state.problem.constraints(); ++i) sum += std::pow(state.problem.excess(i, constraints[i]), 2);
    return sum;
  }

  /// y'(from - to)
  static double weightedFall(In y, In from, In to) {
    double sum = 0;
    for (std::size_t i = 0; i < y.size(); ++i) sum += y[i] * (from[i] - to[i]);
    return sum;
  }

  /// For a trial that has no ratio of its own, since no decrease was predicted.
  static Verdict refusal(const Trial& trial) {
    return {false, std::min(0.0, trial.ratio), std::min(0.0, trial.agreement)};
  }

  /// `excess` is that of the reference over the current value.
  [[nodiscard]] Verdict verdict(const Goal& goal, double fall, double excess, double noise) const {
    const double expected = goal.predicted + noise;
    const double agreement = (fall + noise) / expected;
    const double ratio = std::max(agreement, (excess + fall + noise) / (expected + goal.rule->promised()));
    return {sufficient(ratio), ratio, agreement};
  }

  double exponent_;
  double alpha_;
  double beta_;
  double allowance_;
  bool fallsBack_;
  PenaltyModel model_;
  Goal violation_;
  Goal lagrangian_;
  std::optional<double> first_;  ///< a_0
  int relaxations_ = 0;          ///< j
  double relaxed_ = 0;           ///< R, or h where that does not apply
};

const Registration<Acceptance, Ulbrich> kRegistration{
    "ulbrich",
    "by nonmonotone ratios of the violation and of the Lagrangian, with no penalty",
    "Ulbrich and Ulbrich (2003) (formulas and constants unconfirmed). Departs: the reference rule takes the place of "
    "their weighted means; the step is not split, so Pred_l stands for the tangential step's decrease and the "
    "projected gradient's largest component for the reduced gradient's norm; it also takes inequalities. Their steps "
    "never raise the linearized violation: for a step that does, see `fallback`",
    Ulbrich::kThreshold,
    Ulbrich::kExponent,
    Ulbrich::kAlpha,
    Ulbrich::kBeta,
    Ulbrich::kAllowance,
    Ulbrich::kFallback};

}  // namespace
}  // namespace ntrai
