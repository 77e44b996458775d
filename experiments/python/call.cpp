#include "experiments/python/call.hpp"

#include "ntrai/error.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai::python {
namespace {

template <class T>
nb::object newInstance() {
  nb::object instance = nb::inst_alloc(nb::type<T>());
  new (nb::inst_ptr<T>(instance)) T();
  nb::inst_mark_ready(instance);
  return instance;
}

nb::object recordOf(const char* type, nb::handle fields, const char* group = "") {
  return answers("lend")(answers(type), fields, group);
}

}  // namespace

nb::object answers(const char* name) {
  static PyObject* module = nullptr;  // kept to the end
  if (module == nullptr) module = nb::module_::import_("ntrai._answers").release().ptr();
  return nb::handle(module).attr(name);
}

Call::Call(nb::handle instance, const char* method, nb::handle services)
    : instance_(instance),
      method_(method),
      servicesObject_(services.is_valid() ? nb::borrow(services) : newInstance<Services>()),
      services_(nb::inst_ptr<Services>(servicesObject_)) {
  offer().thread = std::this_thread::get_id();
  services_->keepsGil = hadGil_;
}

void Call::serve(const State& state, bool judging) {
  offer().state = &state;
  offer().problem = &state.problem;
  offer().evaluates = !judging;
}

Fields& Call::lend() {
  Fields& fields = *nb::inst_ptr<Fields>(lent_.emplace_back(newInstance<Fields>()));
  fields.services = servicesObject_;
  return fields;
}

nb::object Call::state(const State& state, bool judging) {
  serve(state, judging);
  return bare(state);
}

nb::object Call::bare(const State& state) {
  lend().add(state);
  return recordOf("State", lent_.back());
}

nb::object Call::trial(const Trial& trial, const State& state, Stage stage) {
  lend().add(trial, state, stage);
  return recordOf("Trial", lent_.back());
}

nb::object Call::last(const Trial& trial, const State& state) {
  if (state.iteration == 0 && state.rejected == 0) return nb::none();
  return this->trial(trial, state, trial.accepted ? Stage::kAccepted : Stage::kRejected);
}

nb::object Call::problem(const Formulation& problem) {
  lend().add(problem);
  return recordOf("Formulation", lent_.back(), "problem");
}

nb::object Call::point(const Formulation& problem, const Point& point) {
  Fields& fields = lend();
  fields.add(problem);
  fields.add("", point);
  return recordOf("Point", lent_.back());
}

void Call::keepArguments() {
  for (const nb::object& fields : lent_) nb::inst_ptr<Fields>(fields)->keep();
}

void Call::close() noexcept {
  offer() = {};
  for (const nb::object& fields : lent_) {
    if (Py_REFCNT(fields.ptr()) > 1) nb::inst_ptr<Fields>(fields)->keep();
  }
  lent_.clear();
}

nb::str Call::who() const { return nb::str("{}.{}").format(instance_.type().attr("__name__"), method_); }

void Call::refuse(const char* wanted) const {
  throw InputError(toUtf8(nb::str("{} returned {!r:.80}, but must return {}").format(who(), answer_, wanted)));
}

double Call::number(const char* wanted) const {
  double value = 0;
  if (!nb::try_cast(answer_, value)) refuse(wanted);
  return value;
}

/// A forgotten `return` must not pass for False.
bool Call::flag() const {
  if (!nb::cast<bool>(answers("is_flag")(answer_))) refuse("True or False");
  return static_cast<bool>(nb::bool_(answer_));
}

std::optional<std::string> Call::text() const {
  if (!answered()) return std::nullopt;
  if (!nb::isinstance<nb::str>(answer_)) refuse("a text, or None");
  return toUtf8(answer_);
}

Vector toVector(nb::handle values, const char* name, int size) {
  Vector vector(size);
  copyInto(answers("contiguous")(values, name, size), vector);
  return vector;
}

void copyInto(nb::handle array, Out out) {
  const auto numbers = nb::cast<Numbers>(array);
  if (numbers.size() != out.size()) throw std::logic_error("an array of the wrong size has passed its check");
  assign(view(numbers), out);
}

nb::object copyOfTrial(const Trial& trial, const State& state, Stage stage) {
  const nb::object fields = newInstance<Fields>();
  nb::inst_ptr<Fields>(fields)->add(trial, state, stage);
  nb::inst_ptr<Fields>(fields)->keep();
  return recordOf("Trial", fields);
}

nb::object fromSubproblem(const Subproblem& subproblem) {
  return answers("Subproblem")(toArray(subproblem.constraints), subproblem.penalty, subproblem.cap, subproblem.ceiling);
}

nb::object fromProposal(const Proposal& proposal) {
  using nb::literals::operator""_a;
  return answers("Proposal")(toArray(proposal.step), "multipliers"_a = toArray(proposal.multipliers),
                             "length"_a = proposal.length, "fraction"_a = proposal.fraction,
                             "interior"_a = proposal.interior, "negative_curvature"_a = proposal.negativeCurvature,
                             "may_be_saddle"_a = proposal.mayBeSaddle, "frozen"_a = proposal.frozen,
                             "regularized"_a = proposal.regularized);
}

}  // namespace ntrai::python
