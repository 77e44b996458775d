#pragma once

#include <functional>

#include "framework/linalg/checkpoint.hpp"

namespace ntrai {

/// Makes a call of METIS, which `call` returns the code of, so that it leaves the process alone.
///
/// METIS reports its errors to itself by raising SIGABRT and SIGTERM, for which it installs handlers: so it would take
/// a real SIGTERM for an error. It also seeds and draws from rand(). Here it gets signals and random numbers of its
/// own, and passes the checkpoint as it draws. Throws what the checkpoint throws, and std::bad_alloc if METIS fails.
void callMetis(const std::function<int()>& call, Checkpoint& checkpoint);

}  // namespace ntrai
