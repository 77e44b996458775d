#pragma once

#include <sys/types.h>

#include "experiments/python/binding.hpp"

namespace ntrai::python {

/// Calls `fork` as os.fork would, so that a worker can run Python strategies whatever the other threads were doing.
pid_t forkInterpreter(pid_t (*fork)());

/// Has every fork of the interpreter, such as multiprocessing's, wait until no other thread is busy in the library.
void guardForks();

}  // namespace ntrai::python
