#pragma once

#include <vector>

#include "experiments/records/results.hpp"

namespace ntrai {

/// An observer that keeps each step, with two more kinds of column: |grad f|_2 and, up to kMostTracedVariables, x.
Observer recordWithPoints(std::vector<Progress>& steps, Problem& problem);

/// For two variables: the frame around such steps, and within it the contours of f and the edges of the feasible set.
/// Empty for any other problem.
std::vector<Contour> contoursAround(const std::vector<Progress>& steps, Problem& problem);

}  // namespace ntrai
