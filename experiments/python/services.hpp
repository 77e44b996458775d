#pragma once

#include <exception>
#include <memory>
#include <thread>

#include "experiments/python/binding.hpp"
#include "ntrai/strategy/penalty_model.hpp"

namespace ntrai::python {

/// What the solver does for a rule while it is calling that rule: products, solves, evaluations and steps. What is null
/// here is not on offer, and once the call is over all is.
struct Services {
  struct Offer {
    const State* state = nullptr;
    Formulation* problem = nullptr;
    bool evaluates = false;           ///< not while a trial is being judged: the problem holds that trial's values
    QuadraticModel* model = nullptr;  ///< of a step's subproblem
    const SubproblemRule::Attempt* attempt = nullptr;
    Vector* shift = nullptr;  ///< which an attempt may set
    Step* step = nullptr;
    const Trial* trial = nullptr;  ///< that the step is to correct
    const Acceptance::MakeReference* makeReference = nullptr;
    std::vector<std::unique_ptr<Reference>>* references = nullptr;  ///< that it has made
    std::thread::id thread = {};                                    ///< of the call; none once that is over
    std::unique_ptr<FrozenModel> frozen = {};
    QuadraticModel* posed = nullptr;  ///< by `frozen`
  };

  Offer offer;
  bool busy = false;
  bool keepsGil = false;  ///< the run holds it throughout, as it does for a problem whose functions are in Python

  /// What the library threw while it served the rule, such as the end of the time limit. A Python exception unwinds the
  /// rule, and the call then throws this again.
  std::exception_ptr failure;
};

void bindServices(nb::module_& module);

}  // namespace ntrai::python
