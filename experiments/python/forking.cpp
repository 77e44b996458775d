#include "experiments/python/forking.hpp"

#include "framework/linalg/exclusive_call.hpp"

namespace ntrai::python {
namespace {

constexpr std::chrono::milliseconds kBetweenLooks{100};

bool othersAreIdle() {
  bool quiet = false;
  {
    const nb::gil_scoped_release released;  // a busy thread may need it in order to finish
    quiet = fork_gate::awaitQuiet(kBetweenLooks);
  }
  // A solve of Python functions keeps the GIL, and so never counts as busy; but it may have lent us that just now.
  return quiet && !ExclusiveCall::inAnotherThread();
}

}  // namespace

pid_t forkInterpreter(pid_t (*fork)()) {
  const InPython inPython;
  flushOutput();
  // The hook waits too, but cannot give up at Ctrl-C.
  fork_gate::close();
  while (!othersAreIdle()) {
    if (PyErr_CheckSignals() == 0) continue;
    fork_gate::open();
    throw nb::python_error();
  }
  PyOS_BeforeFork();
  const auto resumeParent = [] {
    PyOS_AfterFork_Parent();
    fork_gate::open();
  };
  pid_t child = 0;
  try {
    child = fork();
  } catch (...) {
    resumeParent();
    throw;
  }
  if (child == 0) {
    PyOS_AfterFork_Child();
  } else {
    resumeParent();
  }
  return child;
}

void guardForks() {
  const auto before = [] {
    fork_gate::close();
    while (!othersAreIdle()) {
    }
  };
  nb::module_::import_("os").attr("register_at_fork")(
      nb::arg("before") = nb::cpp_function(before),
      nb::arg("after_in_parent") = nb::cpp_function([] { fork_gate::open(); }));
}

}  // namespace ntrai::python
