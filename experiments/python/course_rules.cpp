// The strategies in Python that set the course of a run: its scale, region and curvature, and how it ends.

#include "experiments/python/rules.hpp"
#include "ntrai/error.hpp"
#include "ntrai/strategy/bounds_rules.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai::python {
namespace {

class PythonScaling final : public PythonRule<Scaling> {
 public:
  using PythonRule::PythonRule;

  double factors(const Formulation& problem, const Point& start, Out constraints) override {
    Call call(instance(), "factors");
    call(call.problem(problem), call.point(problem, start));
    const nb::object given = call.checked("factors", constraints.size());
    copyInto(given[1], constraints);
    return nb::cast<double>(given[0]);
  }

  void units(Formulation& problem, const Point& start, In given, Out units) override {
    Call call(instance(), "units");
    call.offer().problem = &problem;
    call(call.problem(problem), call.point(problem, start), toArray(given));
    if (call.answered()) copyInto(call.checked("array", units.size()), units);
  }
};

class PythonBounds final : public PythonRule<Bounds> {
 public:
  PythonBounds(nb::object instance, const Parameters& parameters)
      : PythonRule(std::move(instance)), margin_(parameters[kStartMargin]) {}

  [[nodiscard]] double margin() const override { return margin_; }

  void shape(const State& state, const Trial& last, Region& region) override {
    const Formulation& problem = state.problem;
    Call call(instance(), "shape");
    const nb::object given = call(call.state(state), call.last(last, state)).checked("region", problem.variables());
    for (int j = 0; j < problem.variables(); ++j) {
      region.scale[j] = problem.lower[j] == problem.upper[j] ? 0 : 1;
      region.curvature[j] = 0;
      region.lower[j] = problem.lower[j] - state.point.x[j];
      region.upper[j] = problem.upper[j] - state.point.x[j];
    }
    int next = 0;
    for (Vector* part : {&region.scale, &region.curvature, &region.lower, &region.upper}) {
      if (const nb::object values = given[next++]; !values.is_none()) copyInto(values, *part);
    }
    region.damped = nb::cast<bool>(given[next]);
  }

  double place(const State& state, In step, Out x) override {
    Call call(instance(), "place");
    const nb::object given = call(call.state(state), toArray(step)).checked("placement", x.size());
    copyInto(given[0], x);
    intact_ = nb::cast<double>(given[2]);
    return nb::cast<double>(given[1]);
  }

  [[nodiscard]] double intact(double /*damping*/) const override { return intact_; }

 private:
  double margin_;
  double intact_ = 1;
};

class PythonHessian final : public PythonRule<Hessian> {
 public:
  using PythonRule::PythonRule;

  ~PythonHessian() override {
    const InPython inPython;
    layout_.reset();
  }

  [[nodiscard]] bool usesSecondDerivatives() const override { return exact_; }

  std::optional<std::string> prepare(Formulation& problem, Curvature& curvature) override {
    {
      Call call(instance(), "refuses");
      call.offer().problem = &problem;
      if (std::optional<std::string> refusal = call(call.problem(problem)).text()) return refusal;
    }
    if (byProducts_) {
      curvature.product = [](In /*v*/, Out /*out*/) {};  // H = 0 until the first update
      return std::nullopt;
    }
    Call call(instance(), "pattern");
    call.offer().problem = &problem;
    layout_ = call(call.problem(problem)).checked("Layout", problem.variables(), instance().attr("rank"));
    const auto entries = nb::cast<nb::ndarray<const int, nb::ndim<2>, nb::c_contig>>(layout_.attr("entries"));
    for (std::size_t k = 0; k < entries.shape(0); ++k) curvature.pattern.push_back({entries(k, 0), entries(k, 1)});
    curvature.values.resize(curvature.pattern.size());
    curvature.terms.assign(nb::cast<std::size_t>(layout_.attr("rank")), Vector(problem.variables()));
    curvature.signs.assign(curvature.terms.size(), 1);
    return std::nullopt;
  }

  void update(const State& state, Curvature& curvature) override {
    Call call(instance(), "update");
    take(call(call.state(state)), state, curvature);
  }

  bool learnFromRejected(const State& state, const Trial& trial, Curvature& curvature) override {
    if (!learns_) return false;
    Call call(instance(), "learn_from_rejected");
    if (!call(call.state(state), call.trial(trial, state, Stage::kEvaluated)).answered()) return false;
    take(call, state, curvature);
    return true;
  }

 private:
  /// The user's function v -> H v. The services of the call that returned it are open again while it runs, so that it
  /// can ask that call's state for the problem's own products.
  struct Product {
    Product(nb::handle rule, const Call& call)
        : instance(nb::borrow(rule)), function(nb::borrow(call.answer())), services(nb::borrow(call.services())) {}
    Product(const Product&) = delete;
    Product& operator=(const Product&) = delete;

    ~Product() {
      const InPython inPython;
      for (nb::object* each : {&instance, &function, &services}) each->reset();
    }

    void add(Formulation& problem, In v, Out out) const {
      Vector product(v.size());
      Call call(instance, "update's function", services);
      call.offer().problem = &problem;
      copyInto(call.invoke(function, toArray(v)).checked("array", v.size()), product);
      addScaled(1, product, out);
    }

    nb::object instance;
    nb::object function;
    nb::object services;
  };

  void take(const Call& call, const State& state, Curvature& curvature) const {
    if (byProducts_) {
      if (PyCallable_Check(call.answer().ptr()) == 0) call.refuse("a function from v to H v, as gives_products is set");
      curvature.product = [product = std::make_shared<Product>(instance(), call), &problem = state.problem](
                              In v, Out out) { product->add(problem, v, out); };
      return;
    }
    const nb::object given = call.checked("curvature", layout_);
    copyInto(given[0], curvature.values);
    copyInto(given[1], curvature.signs);
    const nb::object terms = given[2];
    for (std::size_t k = 0; k < curvature.terms.size(); ++k) copyInto(terms[k], curvature.terms[k]);
  }

  bool exact_ = declares("uses_second_derivatives");
  bool byProducts_ = declares("gives_products");
  bool learns_ = defines("learn_from_rejected");
  nb::object layout_;
};

class PythonStopping final : public PythonRule<Stopping> {
 public:
  using PythonRule::PythonRule;

  [[nodiscard]] bool explores() const override { return explores_; }

  std::optional<Ending> atPoint(const State& state, const Trial& last) override {
    Call call(instance(), "at_point");
    return endingOf(call(call.state(state), call.last(last, state)));
  }

  std::optional<Ending> atStep(const State& state, const Trial& trial) override {
    Call call(instance(), "at_step");
    return endingOf(call(call.state(state), call.trial(trial, state, Stage::kProposed)));
  }

  [[nodiscard]] std::string atLimit(const State& state) const override {
    Call call(instance(), "at_limit");
    return call(call.state(state)).text().value_or(Stopping::atLimit(state));
  }

 private:
  static std::optional<Ending> endingOf(const Call& call) {
    if (!call.answered()) return std::nullopt;
    const nb::object given = call.checked("ending");
    for (const Status status : {Status::kOptimal, Status::kInfeasible, Status::kUnbounded, Status::kStalled}) {
      if (name(status) == toUtf8(given[0])) return Ending{status, toUtf8(given[1])};
    }
    call.refuse("an Ending whose status is 'optimal', 'infeasible', 'unbounded' or 'stalled'");
  }

  bool explores_ = declares("explores");
};

class PythonRecovery final : public PythonRule<Recovery> {
 public:
  using PythonRule::PythonRule;

  Action atPoint(const State& state, const Trial& last, bool admitted) override {
    Call call(instance(), "at_point");
    return actionOf(call(call.state(state), call.last(last, state), admitted));
  }

  bool restoresAt(const State& state, const Trial& trial) override {
    Call call(instance(), "restores_at");
    return call(call.state(state), call.trial(trial, state, Stage::kProposed)).flag();
  }

  Action atEnd(const State& state, const Ending& ending) override {
    Call call(instance(), "at_end");
    return actionOf(call(call.state(state), answers("Ending")(toText(name(ending.status)), toText(ending.reason))));
  }

  void configure(Settings& restoration) const override {
    Call call(instance(), "configure");
    for (const nb::handle key : call().checked("keys")) restoration.set(toUtf8(key[0]), toUtf8(key[1]));
    if (const std::optional<std::string> conflict = restoration.conflict()) throw InputError(*conflict);
  }

 private:
  static Action actionOf(const Call& call) {
    if (!call.answered()) return Action::kGoOn;
    const std::string word = nb::isinstance<nb::str>(call.answer()) ? toUtf8(call.answer()) : "";
    if (word == "restart") return Action::kRestart;
    if (word == "restore") return Action::kRestore;
    if (word == "resume") return Action::kResume;
    call.refuse("'restart', 'restore', 'resume' or None");
  }
};

}  // namespace

std::vector<OpenSlot> courseSlots() {
  return {openSlot<PythonScaling>("scaling"), openSlot<PythonBounds>("bounds", kStartMargin),
          openSlot<PythonHessian>("hessian"), openSlot<PythonStopping>("stopping"),
          openSlot<PythonRecovery>("recovery")};
}

}  // namespace ntrai::python
