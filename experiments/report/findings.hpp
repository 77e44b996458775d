#pragma once

#include <vector>

#include "experiments/report/document.hpp"

namespace ntrai::report {

/// What the study shows, in the order in which to read it. A difference is claimed only where a test detects it.
std::vector<Finding> findings(const Analysis& analysis);

/// The parts of that. Each is empty where the study has nothing for it.
std::vector<Finding> ablationFindings(const Analysis& analysis);
std::vector<Finding> levelFindings(const Analysis& analysis);
std::vector<Finding> otherTestFindings(const Analysis& analysis);
std::vector<Finding> sweepFindings(const Analysis& analysis);

}  // namespace ntrai::report
