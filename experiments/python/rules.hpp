#pragma once

#include <memory>
#include <vector>

#include "experiments/python/call.hpp"
#include "ntrai/registry.hpp"

namespace ntrai::python {

/// A base in ntrai/_slots.py, from which a user's strategy derives.
struct OpenSlot {
  std::string_view base;                          ///< its `_ntrai_base`
  std::string_view name;                          ///< of the slot
  std::vector<detail::ParameterInfo> parameters;  ///< those of the base that the bundled strategies share
  std::optional<std::string> (*conflict)(const Settings&) = nullptr;

  /// The strategy that calls an instance of a user's class. It needs the GIL; the strategy takes it for itself.
  std::unique_ptr<Strategy> (*adapt)(nb::object instance, const Parameters& parameters) = nullptr;
};

/// Those that judge a trial, those that compute one, and those that set the course of a run.
std::vector<OpenSlot> judgingSlots();
std::vector<OpenSlot> steppingSlots();
std::vector<OpenSlot> courseSlots();

/// The types that a rule's methods are given.
void bindRuleTypes(nb::module_& module);

/// A slot's interface or a bundled base, with the instance of a user's class that it calls.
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
    for (const nb::handle column : answers("columns_of")(instance_)) {
      row.push_back({toUtf8(column[0]), nb::cast<double>(column[1])});
    }
  }

 protected:
  [[nodiscard]] nb::handle instance() const { return instance_; }

  /// Whether the user's class has its own version of an optional method. This and the next need the GIL.
  [[nodiscard]] bool defines(const char* method) const { return nb::cast<bool>(answers("defines")(instance_, method)); }

  /// An attribute that is True or False.
  [[nodiscard]] bool declares(const char* name) const { return nb::cast<bool>(answers("declares")(instance_, name)); }

  /// For a method of a state and a trial that returns a number.
  [[nodiscard]] double ask(const char* method, const State& state, const Trial& trial, Stage stage) const {
    Call call(instance_, method);
    return call(call.state(state), call.trial(trial, state, stage)).number();
  }

  /// For a method of a state that returns a number.
  [[nodiscard]] double ask(const char* method, const State& state) const {
    Call call(instance_, method);
    return call(call.state(state)).number();
  }

 private:
  nb::object instance_;
};

template <class Rule, class... Types>
OpenSlot openSlot(std::string_view base, const Parameter<Types>&... parameters) {
  OpenSlot slot{base, Rule::kSlot, {detail::ParameterInfo(parameters)...}};
  if constexpr (requires { &Rule::conflict; }) slot.conflict = &Rule::conflict;
  slot.adapt = [](nb::object instance, [[maybe_unused]] const Parameters& values) -> std::unique_ptr<Strategy> {
    if constexpr (sizeof...(Types) > 0) {
      return std::make_unique<Rule>(std::move(instance), values);
    } else {
      return std::make_unique<Rule>(std::move(instance));
    }
  };
  return slot;
}

}  // namespace ntrai::python
