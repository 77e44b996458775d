// The strategies in Python that judge a trial: its merit, the reference, the penalty, the verdict and the radius.

#include "experiments/python/rules.hpp"

#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/string_view.h>

#include <cmath>

#include "framework/solver/contracts.hpp"
#include "ntrai/strategy/bounded_penalty.hpp"
#include "ntrai/strategy/radius_rule.hpp"

namespace ntrai::python {
namespace {

/// Through this, an instance reaches the call that it is in, for what its method has no argument for.
struct CallWindow {
  Call* call = nullptr;
};

/// A call that keeps a window open.
class WindowCall : public Call {
 public:
  WindowCall(CallWindow& window, nb::handle instance, const char* method) : Call(instance, method), window_(window) {
    window_.call = this;
  }
  WindowCall(const WindowCall&) = delete;
  WindowCall& operator=(const WindowCall&) = delete;
  ~WindowCall() { window_.call = nullptr; }

 private:
  CallWindow& window_;
};

std::shared_ptr<CallWindow> windowOf(nb::handle instance) {
  auto window = std::make_shared<CallWindow>();
  instance.attr("__dict__")["_ntrai_window"] = window;
  return window;
}

/// Its state is bare, since nearly every service asks the merit in its turn.
class PythonMerit final : public PythonRule<MeritFunction> {
 public:
  using PythonRule::PythonRule;

  [[nodiscard]] MeritParts price(const State& state, double objective, In constraints) const override {
    Call call(instance(), "price");
    call(call.bare(state), objective, toArray(constraints));
    if (!nb::isinstance<MeritParts>(call.answer())) call.refuse("MeritParts(objective, violation)");
    return nb::cast<MeritParts>(call.answer());
  }

  [[nodiscard]] PenaltyTerm term(const State& state) const override {
    Call call(instance(), "term");
    const nb::object term = call(call.bare(state)).checked("term");
    return {nb::cast<double>(term[0]), nb::cast<double>(term[1])};
  }

  [[nodiscard]] double change(const State& state, In constraints, Out moves) const override {
    if (!changes_) return MeritFunction::change(state, constraints, moves);
    Call call(instance(), "change");
    return call(call.bare(state), toArray(constraints), toArray(moves)).number();
  }

 private:
  bool changes_ = defines("change");
};

class PythonReference final : public PythonRule<Reference> {
 public:
  using PythonRule::PythonRule;

  void accept(const MeritParts& parts, double predicted, const Merit& merit) override {
    Hearing(*this, "accept")(parts, predicted, merit);
  }

  void shift(const MeritParts& change) override { Hearing(*this, "shift")(change); }
  [[nodiscard]] double value(const Merit& merit) const override { return Hearing(*this, "value")(merit).number(); }
  [[nodiscard]] double promised() const override { return Hearing(*this, "promised")().number(); }

  [[nodiscard]] double against(const Merit& merit, double trial) const override {
    return compares_ ? Hearing(*this, "against")(merit, trial).number() : value(merit);
  }

 private:
  struct Hearing : WindowCall {
    Hearing(const PythonReference& rule, const char* method) : WindowCall(*rule.window_, rule.instance(), method) {
      serve(rule.state(), true);
    }
  };

  std::shared_ptr<CallWindow> window_ = windowOf(instance());
  bool compares_ = defines("against");
};

class PythonPenalty final : public PythonRule<BoundedPenalty> {
 public:
  PythonPenalty(nb::object instance, const Parameters& parameters)
      : PythonRule(std::move(instance), parameters), ceiling_(parameters[kMaximum]) {}

  double first(const State& state) override {
    return starts_ ? cut(ask("at_start", state)) : BoundedPenalty::first(state);
  }

  double steer(const State& state, const Trial& trial) override {
    return cut(ask("steer", state, trial, Stage::kProposed));
  }

  double next(const State& state, const Trial& trial) override {
    return cut(ask("next", state, trial, Stage::kAccepted));
  }

 private:
  [[nodiscard]] double cut(double penalty) const { return std::min(penalty, ceiling_); }  // NaN stays NaN

  double ceiling_;
  bool starts_ = defines("at_start");
};

class PythonRadius final : public PythonRule<RadiusRule> {
 public:
  using PythonRule::PythonRule;

  double first(const State& state) override {
    return starts_ ? limited(numeric(ask("at_start", state))) : RadiusRule::first(state);
  }

  double steer(const State& state, const Trial& trial) override {
    return steers_ ? ask("steer", state, trial, Stage::kProposed) : state.radius;
  }

 private:
  double afterAccepted(const State& state, const Trial& trial) override {
    return numeric(ask("after_accepted", state, trial, Stage::kAccepted));
  }

  double afterRejected(const State& state, const Trial& trial) override {
    return numeric(ask("after_rejected", state, trial, Stage::kRejected));
  }

  static double numeric(double radius) {
    require<Radius>(!std::isnan(radius), "gave a radius that is not a number");  // the base's limits would hide it
    return radius;
  }

  bool starts_ = defines("at_start");
  bool steers_ = defines("steer");
};

class PythonRegularization final : public PythonRule<Radius> {
 public:
  static constexpr Parameter<double> kInitial{"initial", 1, above(0), "sigma_0, the first weight"};

  PythonRegularization(nb::object instance, const Parameters& /*parameters*/) : PythonRule(std::move(instance)) {}

  [[nodiscard]] bool givesWeight() const override { return true; }
  double first(const State& state) override { return ask("at_start", state); }

  double steer(const State& state, const Trial& trial) override {
    return steers_ ? ask("steer", state, trial, Stage::kProposed) : state.weight();
  }

  double next(const State& state, const Trial& trial) override {
    return trial.accepted ? ask("after_accepted", state, trial, Stage::kAccepted)
                          : ask("after_rejected", state, trial, Stage::kRejected);
  }

 private:
  bool steers_ = defines("steer");
};

class PythonAcceptance final : public PythonRule<Acceptance> {
 public:
  using PythonRule::PythonRule;

  void start(const State& state, const MakeReference& makeReference) override {
    makeReference_ = makeReference;
    tell("start", state);
  }

  Verdict judge(const State& state, const Trial& trial) override {
    Hearing call(*this, "judge");
    call(call.state(state, true), call.trial(trial, state, Stage::kEvaluated));
    if (PyBool_Check(call.answer().ptr())) return {call.answer().ptr() == Py_True, trial.ratio, trial.agreement};
    const nb::object given = call.checked("verdict", trial.ratio, trial.agreement);
    return {nb::cast<bool>(given[0]), nb::cast<double>(given[1]), nb::cast<double>(given[2]), nb::cast<bool>(given[3]),
            nb::cast<bool>(given[4])};
  }

  void moved(const State& state, const Trial& trial) override {
    Hearing call(*this, "moved");
    call(call.state(state), call.trial(trial, state, Stage::kAccepted));
  }

  void interrupted(const State& state) override {
    if (hearsInterruption_) tell("interrupted", state);
  }

  [[nodiscard]] bool readmits(const State& state) const override {
    if (!readmits_) return true;
    Hearing call(*this, "readmits");
    return call(call.state(state)).flag();
  }

  void resumed(const State& state) override {
    if (hearsResumption_) tell("resumed", state);
  }

 private:
  struct Hearing : WindowCall {
    Hearing(const PythonAcceptance& rule, const char* method) : WindowCall(*rule.window_, rule.instance(), method) {
      offer().makeReference = &rule.makeReference_;
      offer().references = &rule.references_;
    }
  };

  void tell(const char* method, const State& state) {
    Hearing call(*this, method);
    call(call.state(state));
  }

  std::shared_ptr<CallWindow> window_ = windowOf(instance());
  bool hearsInterruption_ = defines("interrupted");
  bool readmits_ = defines("readmits");
  bool hearsResumption_ = defines("resumed");
  MakeReference makeReference_;
  mutable std::vector<std::unique_ptr<Reference>> references_;
};

}  // namespace

std::vector<OpenSlot> judgingSlots() {
  return {openSlot<PythonMerit>("merit"),
          openSlot<PythonReference>("reference"),
          openSlot<PythonPenalty>("penalty", BoundedPenalty::kInitial, BoundedPenalty::kMaximum),
          openSlot<PythonRadius>("radius", RadiusRule::kShrink, RadiusRule::kMinimum, RadiusRule::kMaximum,
                                 RadiusRule::kInitial, RadiusRule::kFirst),
          openSlot<PythonRegularization>("regularization", PythonRegularization::kInitial),
          openSlot<PythonAcceptance>("acceptance", Acceptance::kThreshold)};
}

void bindRuleTypes(nb::module_& module) {
  using nb::literals::operator""_a;
  const auto scaled = [](const MeritParts& parts, double weight) { return weight * parts; };
  nb::class_<MeritParts>(module, "MeritParts", "A merit value, in two parts so that it can be priced at any penalty.")
      .def(nb::init<double, double>(), "objective"_a = 0.0, "violation"_a = 0.0)
      .def_ro("objective", &MeritParts::objective, "f, or f + lambda'v in an augmented Lagrangian")
      .def_ro("violation", &MeritParts::violation, "What rho multiplies, such as |v|^2 / 2.")
      .def(
          "__add__", [](const MeritParts& a, const MeritParts& b) { return a + b; }, nb::is_operator())
      .def(
          "__sub__", [](const MeritParts& a, const MeritParts& b) { return a + -1 * b; }, nb::is_operator())
      .def("__mul__", scaled, nb::is_operator())
      .def("__rmul__", scaled, nb::is_operator())
      .def("__reduce__",
           [](nb::handle parts) {
             return nb::make_tuple(parts.type(), nb::make_tuple(parts.attr("objective"), parts.attr("violation")));
           })
      .def("__repr__", [](const MeritParts& parts) {
        return nb::str("MeritParts({!r}, {!r})").format(parts.objective, parts.violation);
      });
  nb::class_<Merit>(module, "Merit", "The merit function as it is now: merit(parts) is a number.")
      .def_ro("penalty", &Merit::penalty, "rho")
      .def_prop_ro(
          "shift", [](const Merit& merit) { return toArray(merit.shift); }, "lambda")
      .def("__call__", [](const Merit& merit, const MeritParts& parts) { return merit(parts); });
  nb::class_<CallWindow>(module, "CallWindow")
      .def("look",
           [](const CallWindow& window) {
             const bool open = window.call != nullptr && window.call->offer().state != nullptr &&
                               window.call->offer().thread == std::this_thread::get_id();
             return open ? window.call->bare(*window.call->offer().state) : nb::none();
           })
      .def("services", [](const CallWindow& window) {
        return window.call == nullptr ? nb::none() : nb::borrow(window.call->services());
      });
  nb::class_<Fields>(module, "Fields").def("read", &Fields::read).def_ro("services", &Fields::services);
  bindServices(module);
}

}  // namespace ntrai::python
