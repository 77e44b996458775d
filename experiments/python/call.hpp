#pragma once

#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "experiments/python/fields.hpp"
#include "experiments/python/services.hpp"

namespace ntrai::python {

/// One call of a method of a user's strategy. It holds the GIL, makes the arguments, and checks the answer.
///
/// When the method has returned, the services end, and any record that it has kept becomes a copy.
class Call {
 public:
  /// `services` are those of an earlier call, to be offered again.
  Call(nb::handle instance, const char* method, nb::handle services = {});
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;
  ~Call() { close(); }

  Services::Offer& offer() { return services_->offer; }
  [[nodiscard]] nb::handle services() const { return servicesObject_; }

  /// Offers all that a state can do; while a trial is being judged, all but evaluations.
  void serve(const State& state, bool judging = false);

  /// These make arguments. A state comes with its services, but for a `bare` one.
  nb::object state(const State& state, bool judging = false);
  nb::object bare(const State& state);
  nb::object trial(const Trial& trial, const State& state, Stage stage);
  nb::object problem(const Formulation& problem);
  nb::object point(const Formulation& problem, const Point& point);

  /// The trial that led to the state or was rejected there; None at the start.
  nb::object last(const Trial& trial, const State& state);

  /// Makes the arguments so far copies, for a call during which the state may change.
  void keepArguments();

  template <class... Arguments>
  Call& operator()(Arguments... arguments) {
    return invoke(instance_.attr(method_), std::move(arguments)...);
  }

  template <class... Arguments>
  Call& invoke(const nb::object& function, Arguments... arguments) {
    try {
      // They end here, so that close() can tell which ones the method has kept.
      std::tuple<Arguments...> held(std::move(arguments)...);
      answer_ = std::apply([&](auto&... each) { return function(std::move(each)...); }, held);
    } catch (const nb::python_error&) {
      if (!services_->failure) throw;
    }
    close();
    if (services_->failure) std::rethrow_exception(std::exchange(services_->failure, nullptr));
    return *this;
  }

  [[nodiscard]] nb::handle answer() const { return answer_; }
  [[nodiscard]] bool answered() const { return !answer_.is_none(); }
  [[nodiscard]] double number(const char* wanted = "a number") const;
  [[nodiscard]] bool flag() const;
  [[nodiscard]] std::optional<std::string> text() const;

  /// The answer as a function of ntrai/_answers.py checks and completes it.
  template <class... Arguments>
  [[nodiscard]] nb::object checked(const char* by, Arguments&&... arguments) const;

  [[noreturn]] void refuse(const char* wanted) const;

 private:
  Fields& lend();
  [[nodiscard]] nb::str who() const;
  void close() noexcept;

  bool hadGil_ = PyGILState_Check() != 0;
  InPython inPython_;
  nb::handle instance_;
  const char* method_;
  nb::object servicesObject_;
  Services* services_;
  std::vector<nb::object> lent_;
  nb::object answer_;
};

/// A name of the module ntrai._answers. This and all below need the GIL.
nb::object answers(const char* name);

template <class... Arguments>
nb::object Call::checked(const char* by, Arguments&&... arguments) const {
  return answers(by)(who(), answer_, std::forward<Arguments>(arguments)...);
}

/// From anything that NumPy takes for so many numbers; `name` is for the error otherwise.
Vector toVector(nb::handle values, const char* name, int size);

/// From an array that ntrai._answers has checked.
void copyInto(nb::handle array, Out out);

nb::object copyOfTrial(const Trial& trial, const State& state, Stage stage);
nb::object fromSubproblem(const Subproblem& subproblem);
nb::object fromProposal(const Proposal& proposal);

}  // namespace ntrai::python
