#pragma once

#include "experiments/plan/assignment.hpp"

namespace ntrai {

/// For scripts that were written for Ipopt. Its options that mean something here get our keys, and its other usual ones
/// are dropped with one warning. What is not Ipopt's stays, so a misspelt key is still an error.
Assignments translateIpoptOptions(const Assignments& options);

}  // namespace ntrai
