#include "experiments/python/services.hpp"

#include <nanobind/stl/optional.h>

#include <cmath>

#include "experiments/python/call.hpp"
#include "ntrai/error.hpp"
#include "ntrai/strategy/kkt_system.hpp"

namespace ntrai::python {
namespace {

template <class Part>
Part& offered(const Services& services, Part* part) {
  if (services.offer.thread != std::this_thread::get_id() || services.busy) {
    throw std::runtime_error(
        "this works only during the call that it was given to, and in that call's thread. The fields of a state or a "
        "trial may be kept, but not a model, an attempt, or a method that asks the solver");
  }
  if (part == nullptr) throw std::runtime_error("the solver does not offer that to this method: see help(ntrai.State)");
  return *part;
}

const State& liveState(const Services& services) { return offered(services, services.offer.state); }
Formulation& liveProblem(const Services& services) { return offered(services, services.offer.problem); }

/// Runs the work as the run itself would: without the GIL, unless that holds it.
template <class Work>
void serve(Services& services, const Work& work) {
  if (!services.failure) {
    services.busy = true;
    try {
      std::optional<InLibrary> inLibrary;
      if (!services.keepsGil) inLibrary.emplace();
      work();
    } catch (...) {
      services.failure = std::current_exception();
    }
    services.busy = false;
  }
  if (!services.failure) return;
  PyErr_SetString(answers("Unwinding").ptr(), "the run is ending: let this exception pass");
  throw nb::python_error();
}

/// The same for work that writes an array of this size.
template <class Work>
nb::object serveArray(Services& services, std::size_t size, const Work& work) {
  Vector out(size);
  serve(services, [&] { work(Out(out)); });
  return toArray(out);
}

Vector ofVariables(const Services& services, nb::handle values, const char* name) {
  return toVector(values, name, liveProblem(services).variables());
}

Vector ofConstraints(const Services& services, nb::handle values, const char* name) {
  return toVector(values, name, liveProblem(services).constraints());
}

double positivePenalty(double penalty) {
  if (!(penalty > 0 && penalty < kInfinity)) throw InputError("a penalty must be positive and finite");
  return penalty;
}

/// An ntrai.Subproblem, with the constraints that it views.
struct GivenSubproblem {
  GivenSubproblem(const Services& services, nb::handle given)
      : constraints(ofConstraints(services, given.attr("constraints"), "a Subproblem's constraints")),
        subproblem{.constraints = constraints,
                   .penalty = positivePenalty(nb::cast<double>(nb::float_(given.attr("penalty")))),
                   .ceiling = nb::cast<double>(nb::float_(given.attr("ceiling"))),
                   .cap = nb::cast<double>(nb::float_(given.attr("cap")))} {
    if (!allFinite(constraints) || !(subproblem.cap > 0) || std::isnan(subproblem.ceiling))
      throw InputError("a Subproblem needs finite constraints, a positive cap, and a ceiling that is a number");
  }
  GivenSubproblem(const GivenSubproblem&) = delete;
  GivenSubproblem& operator=(const GivenSubproblem&) = delete;

  Vector constraints;
  Subproblem subproblem;
};

void bindMeritServices(nb::class_<Services>& type) {
  type.def("overdue", [](Services& s) {
    const State& state = liveState(s);
    bool overdue = false;
    serve(s, [&] { overdue = state.overdue(); });
    return overdue;
  });
  type.def("price", [](Services& s, double objective, nb::handle constraints) {
    const State& state = liveState(s);
    const Vector c = ofConstraints(s, constraints, "constraints");
    MeritParts parts;
    serve(s, [&] { parts = state.price(objective, c); });
    return parts;
  });
  type.def("residual", [](Services& s, nb::handle multipliers) {
    const State& state = liveState(s);
    Vector gradient(state.point.x.size());
    return state.kktResidual(ofConstraints(s, multipliers, "multipliers"), gradient);
  });
  type.def("subproblem", [](Services& s, double penalty) {
    const State& state = liveState(s);
    positivePenalty(penalty);
    Subproblem subproblem;
    serve(s, [&] { subproblem = modelAt(state, penalty); });
    return fromSubproblem(subproblem);
  });
  type.def("predict", [](Services& s, nb::handle step, bool frozen) {
    const State& state = liveState(s);
    const Vector move = ofVariables(s, step, "step");
    double decrease = 0;
    serve(s, [&] {
      PenaltyModel model;
      decrease = frozen ? model.frozenPredicted(state, move) : model.predicted(state, move);
    });
    return decrease;
  });
  type.def("decrease", [](Services& s, nb::handle step, nb::handle subproblem) {
    const State& state = liveState(s);
    const Vector move = ofVariables(s, step, "step");
    const GivenSubproblem given(s, subproblem);
    double decrease = 0;
    serve(s, [&] { decrease = PenaltyModel().decrease(state, given.subproblem, move); });
    return decrease;
  });
  type.def("slope", [](Services& s, nb::handle subproblem) {
    const State& state = liveState(s);
    const GivenSubproblem given(s, subproblem);
    return serveArray(s, state.point.x.size(), [&](Out out) { PenaltyModel().gradient(state, given.subproblem, out); });
  });
  type.def("cauchy_point", [](Services& s, nb::handle subproblem) {
    const State& state = liveState(s);
    const GivenSubproblem given(s, subproblem);
    return serveArray(s, state.point.x.size(),
                      [&](Out out) { PenaltyModel().cauchyPoint(state, given.subproblem, out); });
  });
}

Point pointAt(const Services& services, nb::handle x) {
  const Formulation& problem = liveProblem(services);
  Point point{ofVariables(services, x, "x"), 0, Vector(problem.constraints()), Vector(problem.variables()),
              Vector(problem.jacobian.size())};
  for (int j = 0; j < problem.variables(); ++j) {
    if (!(std::isfinite(point.x[j]) && point.x[j] >= problem.lower[j] && point.x[j] <= problem.upper[j]))
      throw InputError("x[" + std::to_string(j) + "] is not within its bounds, where alone functions may be called");
  }
  return point;
}

const std::vector<Entry>* secondPattern(Services& services) {
  Formulation& problem = liveProblem(services);
  const std::vector<Entry>* pattern = nullptr;
  serve(services, [&] { pattern = problem.hessianPattern(); });
  return pattern;
}

void bindProblemServices(nb::class_<Services>& type) {
  type.def("evaluate", [](Services& s, nb::handle x, bool derivatives) -> nb::object {
    Formulation& problem = offered(s, s.offer.evaluates ? s.offer.problem : nullptr);
    Point point = pointAt(s, x);
    bool defined = false;
    serve(s, [&] { defined = derivatives ? problem.differentiate(point) : problem.evaluate(point); });
    if (!defined) return nb::none();
    if (derivatives) return nb::make_tuple(toArray(point.gradient), toArray(point.jacobian));
    return nb::make_tuple(point.objective, toArray(point.constraints));
  });
  type.def("exact_pattern", [](Services& s) -> nb::object {
    const std::vector<Entry>* pattern = secondPattern(s);
    return pattern == nullptr ? nb::none() : toIndices(*pattern);
  });
  type.def("exact_hessian", [](Services& s, nb::handle x, nb::handle multipliers) {
    const std::vector<Entry>* pattern = secondPattern(s);
    if (pattern == nullptr) throw InputError("the problem has no second derivatives");
    const Point point = pointAt(s, x);
    const Vector y = ofConstraints(s, multipliers, "multipliers");
    return nb::make_tuple(toIndices(*pattern),
                          serveArray(s, pattern->size(), [&](Out out) { s.offer.problem->hessian(point.x, y, out); }));
  });
  type.def("exact_product", [](Services& s, nb::handle x, nb::handle multipliers, nb::handle vector) {
    const Point point = pointAt(s, x);
    const Vector y = ofConstraints(s, multipliers, "multipliers");
    const Vector v = ofVariables(s, vector, "v");
    bool able = false;
    const nb::object product = serveArray(s, v.size(), [&](Out out) {
      able = s.offer.problem->hasHessianProducts();
      if (able) s.offer.problem->hessianProduct(point.x, y, v, out);
    });
    return able ? product : nb::none();
  });
}

const Curvature& storedCurvature(const Services& services) {
  const Curvature& curvature = liveState(services).curvature;
  if (curvature.product) throw InputError("H is known only by its products, so it has no matrix and no factors");
  return curvature;
}

/// A step's own, or else the merit's.
QuadraticModel& modelOf(Services& services, bool ofStep) {
  Services::Offer& offer = services.offer;
  if (ofStep) return offered(services, offer.model);
  const State& state = liveState(services);
  if (offer.posed == nullptr) {
    offer.frozen = std::make_unique<FrozenModel>();
    serve(services, [&] { offer.posed = &offer.frozen->at(state); });
  }
  return *offer.posed;
}

/// Each solve factors again: another may have used the shared matrix since, and a repeat costs nothing.
void bindModelServices(nb::class_<Services>& type) {
  type.def("hessian", [](Services& s) {
    const Curvature& curvature = storedCurvature(s);
    nb::list terms;
    for (const Vector& term : curvature.terms) terms.append(toArray(term));
    return nb::make_tuple(toIndices(curvature.pattern), toArray(curvature.values), terms, toArray(curvature.signs));
  });
  type.def("hessian_product", [](Services& s, nb::handle vector) {
    const State& state = liveState(s);
    const Vector v = ofVariables(s, vector, "v");
    return serveArray(s, v.size(), [&](Out out) { state.curvature.addProduct(v, out); });
  });
  type.def("gradient", [](Services& s, bool ofStep) { return toArray(modelOf(s, ofStep).gradient()); });
  type.def("magnitude", [](Services& s, bool ofStep) { return modelOf(s, ofStep).magnitude(); });
  type.def("multiply", [](Services& s, bool ofStep, nb::handle vector) {
    QuadraticModel& model = modelOf(s, ofStep);
    const Vector v = ofVariables(s, vector, "v");
    return serveArray(s, v.size(), [&](Out out) { model.multiply(v, out); });
  });
  type.def("factor", [](Services& s, bool ofStep, double shift) {
    QuadraticModel& model = modelOf(s, ofStep);
    storedCurvature(s);
    bool definite = false;
    serve(s, [&] { definite = model.factor(shift); });
    return definite;
  });
  type.def(
      "solve",
      [](Services& s, bool ofStep, double shift, nb::handle vector) {
        QuadraticModel& model = modelOf(s, ofStep);
        const bool newton = vector.is_none();
        const Vector v = newton ? Vector() : ofVariables(s, vector, "v");
        return serveArray(s, liveState(s).point.x.size(), [&](Out out) {
          if (!model.factor(shift)) return fill(out, std::nan(""));
          newton ? model.newton(out) : model.solve(v, out);
        });
      },
      nb::arg(), nb::arg(), nb::arg().none());
  type.def(
      "system",
      [](Services& s, nb::handle diagonal, bool withHessian, nb::handle right) -> nb::object {
        const State& state = liveState(s);
        if (withHessian) storedCurvature(s);
        const int size = state.problem.variables() + state.problem.constraints();
        const Vector entries = toVector(diagonal, "the diagonal", size);
        const bool solves = !right.is_none();
        Vector x = solves ? toVector(right, "the right-hand side", size) : Vector();
        bool worked = false;
        serve(s, [&] {
          worked = withHessian ? state.system->factor(entries) : state.system->factorWithoutHessian(entries);
          worked = worked && (!solves || state.system->trySolve(x));
        });
        return worked ? toArray(x) : nb::none();
      },
      nb::arg(), nb::arg(), nb::arg().none());
}

/// Those that call another strategy.
void bindSlotServices(nb::class_<Services>& type) {
  type.def(
      "attempt",
      [](Services& s, std::optional<double> penalty, double ceiling, nb::handle shift) {
        const SubproblemRule::Attempt& attempt = offered(s, s.offer.attempt);
        const State& state = liveState(s);
        const double stiffness = positivePenalty(penalty.value_or(state.merit.penalty));
        if (!shift.is_none()) {
          const Vector values = ofConstraints(s, shift, "shift");
          if (!allFinite(values)) throw InputError("a shift must be finite");
          assign(values, offered(s, s.offer.shift));
          s.offer.posed = nullptr;
        }
        const Trial* trial = nullptr;
        serve(s, [&] { trial = &attempt(stiffness, ceiling); });
        return copyOfTrial(*trial, state, Stage::kComputed);
      },
      nb::arg().none(), nb::arg(), nb::arg().none());
  type.def("compute", [](Services& s, nb::handle subproblem) {
    Step& step = offered(s, s.offer.step);
    const GivenSubproblem given(s, subproblem);
    Proposal proposal = *s.offer.trial;
    serve(s, [&] { step.compute(*s.offer.state, given.subproblem, proposal); });
    return fromProposal(proposal);
  });
  type.def("make_reference", [](Services& s) {
    const Acceptance::MakeReference& make = offered(s, s.offer.makeReference);
    serve(s, [&] { s.offer.references->push_back(make()); });
    return s.offer.references->size() - 1;
  });
  // The quantity stands in the objective's part, which no penalty changes.
  type.def("tell_reference", [](Services& s, std::size_t which, double value, double predicted) {
    Reference& reference = *offered(s, s.offer.references).at(which);
    serve(s, [&] { reference.accept({value, 0}, predicted, s.offer.state->merit); });
  });
  type.def("ask_reference", [](Services& s, std::size_t which) {
    const Reference& reference = *offered(s, s.offer.references).at(which);
    double value = 0;
    double promised = 0;
    serve(s, [&] {
      value = reference.value(s.offer.state->merit);
      promised = reference.promised();
    });
    return nb::make_tuple(value, promised);
  });
}

}  // namespace

void bindServices(nb::module_& module) {
  nb::class_<Services> type(module, "Services");
  bindMeritServices(type);
  bindProblemServices(type);
  bindModelServices(type);
  bindSlotServices(type);
}

}  // namespace ntrai::python
