#pragma once

#include <vector>

#include "experiments/records/results.hpp"
#include "experiments/report/figure.hpp"

// Figures of a trace that holds x. They lack a name and a title, and have no panel if there is nothing to draw.

namespace ntrai::report {

/// The iterates of a problem in two variables over its contours, with the rejected trials and the trust regions.
Figure pathFigure(const Trace& trace);

/// Each iterate's distance to the last, the order of convergence that this shows, and the gradient's norm.
Figure distanceFigure(const Trace& trace, bool solved);

}  // namespace ntrai::report
