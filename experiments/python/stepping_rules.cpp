// The strategies in Python that compute a trial.

#include "experiments/python/rules.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai::python {
namespace {

/// |s / Y|, over the variables that may move.
double regionLength(const Region& region, In step) {
  double sum = 0;
  for (std::size_t j = 0; j < step.size(); ++j) {
    if (region.scale[j] != 0) sum += (step[j] / region.scale[j]) * (step[j] / region.scale[j]);
  }
  return std::sqrt(sum);
}

/// Sets each member that a checked ntrai.Proposal gives, and leaves those for which it has None.
void takeProposal(nb::handle given, Proposal& proposal) {
  const auto take = [&]<class T>(const char* name, T& member) {
    const nb::object value = given.attr(name);
    if (!value.is_none()) member = nb::cast<T>(value);
  };
  if (!given.attr("multipliers").is_none()) copyInto(given.attr("multipliers"), proposal.multipliers);
  take("length", proposal.length);
  take("fraction", proposal.fraction);
  take("interior", proposal.interior);
  take("negative_curvature", proposal.negativeCurvature);
  take("may_be_saddle", proposal.mayBeSaddle);
  take("frozen", proposal.frozen);
  take("regularized", proposal.regularized);
}

/// What the two kinds of step share.
template <class Base>
class PythonStepBase : public PythonRule<Base> {
 public:
  using PythonRule<Base>::PythonRule;

  double predict(const State& state, In step) final {
    if (!predicts_) return usualPrediction(state, step);
    Call call(this->instance(), "predict");
    return call(call.state(state), toArray(step)).number();
  }

  [[nodiscard]] bool factorsHessian() const final { return factors_; }

  std::optional<std::string> refuses(const Formulation& problem) final {
    Call call(this->instance(), "refuses");
    return call(call.problem(problem)).text();
  }

 private:
  virtual double usualPrediction(const State& state, In step) = 0;

  bool predicts_ = this->defines("predict");
  bool factors_ = this->declares("factors_hessian");
};

class PythonStep final : public PythonStepBase<Step> {
 public:
  using PythonStepBase::PythonStepBase;

  void compute(const State& state, const Subproblem& subproblem, Proposal& proposal) override {
    constexpr double kInside = 0.95;  // of the radius, as for a QuadraticStep
    const int n = state.problem.variables();
    const int m = state.problem.constraints();
    bool estimated = false;
    {
      Call call(instance(), "compute");
      const nb::object given = call(call.state(state), fromSubproblem(subproblem)).checked("proposal", n, m);
      proposal = {Vector(n), Vector(m)};
      copyInto(given.attr("step"), proposal.step);
      proposal.length = regionLength(state.region, proposal.step);
      takeProposal(given, proposal);
      if (given.attr("interior").is_none())
        proposal.interior = proposal.regularized || proposal.length < kInside * state.radius;
      estimated = !given.attr("multipliers").is_none();
    }
    if (!estimated) model_.multipliers(state, subproblem, proposal.step, proposal.multipliers);
    frozen_ = proposal.frozen;
  }

 private:
  double usualPrediction(const State& state, In step) override {
    return frozen_ ? model_.frozenPredicted(state, step) : model_.predicted(state, step);
  }

  PenaltyModel model_;
  bool frozen_ = false;
};

class PythonQuadraticStep final : public PythonStepBase<QuadraticStep> {
 public:
  using PythonStepBase::PythonStepBase;

  void compute(const State& state, const Subproblem& subproblem, Proposal& proposal) override {
    state_ = &state;
    QuadraticStep::compute(state, subproblem, proposal);
  }

 private:
  void minimize(QuadraticModel& model, double /*radius*/, Out d, Proposal& proposal) override {
    Call call(instance(), "minimize");
    call.offer().model = &model;
    call(call.state(*state_), answers("QuadraticModel")(call.services(), true));
    const nb::object given = call.checked("scaled_proposal", d.size());
    copyInto(given.attr("step"), d);
    proposal.regularized = false;
    takeProposal(given, proposal);
  }

  double usualPrediction(const State& state, In step) override { return QuadraticStep::predict(state, step); }

  const State* state_ = nullptr;
};

class PythonCorrection final : public PythonRule<Correction> {
 public:
  using PythonRule::PythonRule;

  bool before(const State& state, const Trial& trial, Step& step, Proposal& other) override {
    return before_ && correct("before", state, trial, Stage::kProposed, step, other);
  }

  bool after(const State& state, const Trial& trial, Step& step, Proposal& other) override {
    return after_ && correct("after", state, trial, Stage::kEvaluated, step, other);
  }

 private:
  bool correct(const char* method, const State& state, const Trial& trial, Stage stage, Step& step, Proposal& other) {
    Call call(instance(), method);
    call.offer().step = &step;
    call.offer().trial = &trial;
    call(call.state(state), call.trial(trial, state, stage), nb::object(call.services().attr("compute")));
    if (!call.answered()) return false;
    const nb::object given = call.checked("proposal", trial.step.size(), trial.multipliers.size());
    other = trial;
    copyInto(given.attr("step"), other.step);
    // In proportion, since the norm of the region is the step strategy's.
    const double own = regionLength(state.region, trial.step);
    other.length = regionLength(state.region, other.step) * (own > 0 ? trial.length / own : 1);
    takeProposal(given, other);
    return true;
  }

  bool before_ = defines("before");
  bool after_ = defines("after");
};

class PythonRejection final : public PythonRule<Rejection> {
 public:
  using PythonRule::PythonRule;

  std::optional<double> shorten(const State& state, const Trial& rejected) override {
    Call call(instance(), "shorten");
    call(call.state(state), call.trial(rejected, state, Stage::kRejected));
    return call.answered() ? std::optional(call.number("a number, or None")) : std::nullopt;
  }
};

class PythonSubproblem final : public PythonRule<SubproblemRule> {
 public:
  using PythonRule::PythonRule;

  void pose(const State& state, const Attempt& attempt) override {
    Call call(instance(), "pose");
    call.offer().attempt = &attempt;
    call(call.state(state), answers("Attempt")(call.services()));
  }

  bool keeps(const State& state, const Trial& trial) override {
    Call call(instance(), "keeps");
    return call(call.state(state), call.trial(trial, state, Stage::kProposed)).flag();
  }

  void moved(const State& state, const Trial& trial) override {
    Call call(instance(), "moved");
    call(call.state(state), call.trial(trial, state, Stage::kAccepted));
  }
};

class PythonMultipliers final : public PythonRule<Multipliers> {
 public:
  using PythonRule::PythonRule;

  void start(State& state) override {
    Call call(instance(), "start");
    if (call(call.state(state)).answered()) take(call, state);
  }

  void propose(State& state, const Attempt& attempt) override {
    if (!proposes_) return Multipliers::propose(state, attempt);
    Call call(instance(), "propose");
    call.offer().attempt = &attempt;
    call.offer().shift = &state.merit.shift;
    nb::object copy = call.state(state);
    call.keepArguments();
    if (!call(std::move(copy), answers("Attempt")(call.services())).answered()) return;
    if (!nb::isinstance(call.answer(), answers("Estimate"))) call.refuse("an Estimate, or None");
    take(call, state);
  }

  [[nodiscard]] bool followsSteps() const override { return follows_; }
  [[nodiscard]] bool adopts() const override { return adopts_; }

  void update(State& state, const Trial& trial) override {
    Call call(instance(), "update");
    take(call(call.state(state), call.trial(trial, state, Stage::kAccepted)), state);
  }

 private:
  static void take(const Call& call, State& state) {
    const nb::object given = call.checked("estimate", state.problem.constraints());
    if (!given[0].is_none()) copyInto(given[0], state.multipliers);
    if (!given[1].is_none()) copyInto(given[1], state.merit.shift);
  }

  bool proposes_ = defines("propose");
  bool follows_ = declares("follows_steps");
  bool adopts_ = declares("adopts");
};

}  // namespace

std::vector<OpenSlot> steppingSlots() {
  return {openSlot<PythonStep>("step"),
          openSlot<PythonQuadraticStep>("quadratic-step"),
          openSlot<PythonCorrection>("correction"),
          openSlot<PythonRejection>("rejection"),
          openSlot<PythonSubproblem>("subproblem"),
          openSlot<PythonMultipliers>("multipliers")};
}

}  // namespace ntrai::python
