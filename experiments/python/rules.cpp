#include "experiments/python/rules.hpp"

#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/string.h>

#include <array>
#include <cmath>

#include "framework/solver/contracts.hpp"
#include "ntrai/error.hpp"
#include "ntrai/strategy/bounded_penalty.hpp"
#include "ntrai/strategy/radius_rule.hpp"

namespace ntrai::python {
namespace {

using nb::literals::operator""_a;

nb::object rulesModule() { return nb::module_::import_("ntrai._strategy"); }

/// Python gets copies, so that a rule may keep whatever it is given.
nb::object copyOf(const State& state) {
  const Point& point = state.point;
  return rulesModule().attr("State")(
      "iteration"_a = state.iteration, "rejected"_a = state.rejected, "tolerance"_a = state.tolerance,
      "x"_a = toArray(point.x), "objective"_a = point.objective, "gradient"_a = toArray(point.gradient),
      "constraints"_a = toArray(point.constraints), "multipliers"_a = toArray(state.multipliers),
      "infeasibility"_a = state.totalInfeasibility(point.constraints), "merit"_a = state.merit(state.parts),
      "penalty"_a = state.merit.penalty, "radius"_a = state.radius, "stationarity"_a = state.stationarity,
      "violation"_a = state.violation, "optimality"_a = state.optimality);
}

/// How far the loop has come with a trial. Its other fields are left over from the one before.
enum class Stage { kProposed, kEvaluated, kRejected, kAccepted };

nb::object copyOf(const Trial& trial, const State& state, Stage stage) {
  const double unknown = std::nan("");
  const bool judged = stage != Stage::kProposed;
  const bool known = judged && (stage != Stage::kRejected || std::isfinite(trial.ratio));
  const Point& point = stage == Stage::kAccepted ? state.point : trial.point;
  return rulesModule().attr("Trial")(
      "step"_a = toArray(trial.step), "length"_a = trial.length, "radius"_a = trial.radius,
      "interior"_a = trial.interior, "predicted"_a = trial.predicted, "ratio"_a = judged ? trial.ratio : unknown,
      "agreement"_a = judged ? trial.agreement : unknown, "objective"_a = known ? point.objective : unknown,
      "infeasibility"_a = known ? state.totalInfeasibility(point.constraints) : unknown);
}

/// Reference.state, which has a state to copy only during a call.
struct StateWindow {
  const State* state = nullptr;
};

/// A bundled base, with the instance of a user's class that it calls.
template <class Base>
class PythonRule : public Base {
 public:
  template <class... Arguments>
  explicit PythonRule(nb::object instance, const Arguments&... arguments)
      : Base(arguments...), instance_(std::move(instance)) {}
  PythonRule(const PythonRule&) = delete;
  PythonRule& operator=(const PythonRule&) = delete;

  ~PythonRule() override {
    const InPython inPython;
    try {
      flushOutput();
    } catch (nb::python_error& error) {
      postpone(error);
    }
    instance_.reset();
  }

  void addColumns(std::vector<TraceColumn>& row) const override {
    const InPython inPython;
    for (const nb::handle column : rulesModule().attr("columns_of")(instance_)) {
      row.push_back({toUtf8(column[0]), nb::cast<double>(column[1])});
    }
  }

 protected:
  /// These three need the GIL.
  [[nodiscard]] nb::handle instance() const { return instance_; }

  template <class... Arguments>
  double number(const char* method, Arguments&&... arguments) const {
    const nb::object result = instance_.attr(method)(std::forward<Arguments>(arguments)...);
    double value = 0;
    if (!nb::try_cast(result, value)) refuse(method, result, "a number");
    return value;
  }

  [[noreturn]] void refuse(const char* method, nb::handle result, const char* wanted) const {
    const nb::str message = nb::str("{}.{} returned {!r:.80}, but must return {}")
                                .format(instance_.type().attr("__name__"), method, result, wanted);
    throw InputError(toUtf8(message));
  }

 private:
  nb::object instance_;
};

class PythonReference final : public PythonRule<Reference> {
 public:
  PythonReference(nb::object instance, const Parameters& /*parameters*/)
      : PythonRule(std::move(instance)), window_(std::make_shared<StateWindow>()) {
    this->instance().attr("_window") = window_;
  }

  void accept(const MeritParts& parts, double predicted, const Merit& merit) override {
    const Call call(*this);
    instance().attr("accept")(MeritParts(parts), predicted, Merit(merit));
  }

  void shift(const MeritParts& change) override {
    const Call call(*this);
    instance().attr("shift")(MeritParts(change));
  }

  [[nodiscard]] double value(const Merit& merit) const override {
    const Call call(*this);
    return number("value", Merit(merit));
  }

  [[nodiscard]] double promised() const override {
    const Call call(*this);
    return number("promised");
  }

 private:
  /// Holds the GIL, and keeps the window open.
  class Call {
   public:
    explicit Call(const PythonReference& rule) : window_(*rule.window_) { window_.state = &rule.state(); }
    Call(const Call&) = delete;
    Call& operator=(const Call&) = delete;
    ~Call() { window_.state = nullptr; }

   private:
    InPython inPython_;
    StateWindow& window_;
  };

  std::shared_ptr<StateWindow> window_;
};

class PythonPenalty final : public PythonRule<BoundedPenalty> {
 public:
  PythonPenalty(nb::object instance, const Parameters& parameters)
      : PythonRule(std::move(instance), parameters), ceiling_(parameters[kMaximum]) {}

  double steer(const State& state, const Trial& trial) override { return ask("steer", state, trial, Stage::kProposed); }
  double next(const State& state, const Trial& trial) override { return ask("next", state, trial, Stage::kAccepted); }

 private:
  [[nodiscard]] double ask(const char* method, const State& state, const Trial& trial, Stage stage) const {
    const InPython inPython;
    return std::min(number(method, copyOf(state), copyOf(trial, state, stage)), ceiling_);  // NaN stays NaN
  }

  double ceiling_;
};

class PythonRadius final : public PythonRule<RadiusRule> {
 public:
  PythonRadius(nb::object instance, const Parameters& parameters) : PythonRule(std::move(instance), parameters) {}

 private:
  double afterAccepted(const State& state, const Trial& trial) override {
    return ask("after_accepted", state, trial, Stage::kAccepted);
  }

  double afterRejected(const State& state, const Trial& trial) override {
    return ask("after_rejected", state, trial, Stage::kRejected);
  }

  [[nodiscard]] double ask(const char* method, const State& state, const Trial& trial, Stage stage) const {
    const InPython inPython;
    const double radius = number(method, copyOf(state), copyOf(trial, state, stage));
    require<Radius>(!std::isnan(radius), "gave a radius that is not a number");  // the base's limits would hide it
    return radius;
  }
};

class PythonAcceptance final : public PythonRule<Acceptance> {
 public:
  PythonAcceptance(nb::object instance, const Parameters& parameters) : PythonRule(std::move(instance), parameters) {}

  void start(const State& state, const MakeReference& /*makeReference*/) override {
    const InPython inPython;
    instance().attr("start")(copyOf(state));
  }

  Verdict judge(const State& state, const Trial& trial) override {
    const InPython inPython;
    const nb::object result = instance().attr("judge")(copyOf(state), copyOf(trial, state, Stage::kEvaluated));
    // A forgotten `return` must not pass for a rejection.
    if (!nb::cast<bool>(rulesModule().attr("is_verdict")(result))) refuse("judge", result, "True or False");
    return {static_cast<bool>(nb::bool_(result)), trial.ratio, trial.agreement};
  }

  void moved(const State& state, const Trial& trial) override {
    const InPython inPython;
    instance().attr("moved")(copyOf(state), copyOf(trial, state, Stage::kAccepted));
  }
};

template <class Rule, class... Types>
OpenSlot openSlot(const Parameter<Types>&... parameters) {
  OpenSlot slot{Rule::kSlot, {detail::ParameterInfo(parameters)...}};
  if constexpr (requires { &Rule::conflict; }) slot.conflict = &Rule::conflict;
  slot.adapt = [](nb::object instance, const Parameters& values) -> std::unique_ptr<Strategy> {
    return std::make_unique<Rule>(std::move(instance), values);
  };
  return slot;
}

}  // namespace

std::span<const OpenSlot> openSlots() {
  static const std::array kSlots{openSlot<PythonReference>(),
                                 openSlot<PythonPenalty>(BoundedPenalty::kInitial, BoundedPenalty::kMaximum),
                                 openSlot<PythonRadius>(RadiusRule::kShrink, RadiusRule::kMinimum, RadiusRule::kMaximum,
                                                        RadiusRule::kInitial, RadiusRule::kFirst),
                                 openSlot<PythonAcceptance>(Acceptance::kThreshold)};
  return kSlots;
}

void bindRuleTypes(nb::module_& module) {
  const auto scaled = [](const MeritParts& parts, double weight) { return weight * parts; };
  nb::class_<MeritParts>(module, "MeritParts", "A merit value, in two parts so that it can be priced at any penalty.")
      .def(nb::init<double, double>(), "objective"_a = 0.0, "violation"_a = 0.0)
      .def_ro("objective", &MeritParts::objective)
      .def_ro("violation", &MeritParts::violation)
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
      .def_ro("penalty", &Merit::penalty)
      .def("__call__", [](const Merit& merit, const MeritParts& parts) { return merit(parts); });
  nb::class_<StateWindow>(module, "StateWindow").def("look", [](const StateWindow& window) {
    return window.state == nullptr ? nb::none() : copyOf(*window.state);
  });
}

}  // namespace ntrai::python
