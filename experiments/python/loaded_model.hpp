#pragma once

#include <memory>
#include <mutex>
#include <string>
#include <utility>

#include "experiments/python/binding.hpp"
#include "framework/model/load.hpp"

namespace ntrai::python {

/// A model that Python holds, perhaps in several threads.
struct LoadedModel {
  std::string location;
  std::shared_ptr<CompiledProblem> problem;

  /// Recursive, since a Python strategy may evaluate the problem that is being solved.
  std::shared_ptr<std::recursive_mutex> mutex = std::make_shared<std::recursive_mutex>();
  int generation = fork_gate::generation();  ///< in which the mutex was made

  /// Calls the function alone with the problem, and without the GIL. The GIL goes first: the thread that has the model
  /// may need it in order to finish.
  template <class Function>
  auto use(const Function& function) {
    // At a fork, a thread that this process lacks may have held it, though between two evaluations.
    if (const int now = fork_gate::generation(); std::exchange(generation, now) != now)
      mutex = std::make_shared<std::recursive_mutex>();
    const std::shared_ptr<std::recursive_mutex> own = mutex;
    const nb::gil_scoped_release released;
    const std::lock_guard lock(*own);
    const fork_gate::Scope busy(fork_gate::Activity::kBusy);
    return function(*problem);
  }
};

/// The deleter of a pointer to a LoadedModel's problem. A second LoadedModel of that problem finds the mutex in it.
struct Loan {
  std::shared_ptr<CompiledProblem> problem;
  std::shared_ptr<std::recursive_mutex> mutex;

  void operator()(Problem* /*lent*/) const {}
};

/// Throws InputError, which names the array, unless it has one value for each variable or constraint.
void requireSize(const Numbers& numbers, int size, const char* name, const char* item);

}  // namespace ntrai::python
