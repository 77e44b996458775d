#pragma once

#include <string>
#include <vector>

#include "experiments/records/results.hpp"

namespace ntrai {

/// A warning for each of tolerance, max_iterations, max_evaluations and time_limit in which the variants differ. It
/// needs no records.
std::vector<std::string> unequalTerms(const Results& study);

}  // namespace ntrai
