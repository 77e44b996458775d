#pragma once

#include <optional>

#include "ntrai/problem.hpp"

namespace ntrai {

/// A norm or a root has a value at 0 but no slope, and 0 is the default start. This is a start nearby at which the
/// slopes exist: only variables that lack one have moved, by about 1%, and none that lies on or outside a bound, since
/// solvers move those themselves. Nothing if no such variable exists, or a value is undefined too.
std::optional<Vector> startBesideCusp(Problem& problem, In start);

}  // namespace ntrai
