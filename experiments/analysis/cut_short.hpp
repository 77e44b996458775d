#pragma once

#include <vector>

#include "experiments/analysis/analysis.hpp"

// A run that crashed, was refused, or met a limit on time or memory counts as unsolved, but says little of its method.

namespace ntrai::analysis {

/// Whether the comparison might read otherwise if the runs of `side`, one of its two variants, had not been cut short.
/// So it might if they are a tenth of those compared; or if solving those that the other variant was allowed to finish
/// would change which of the two solves more, or whether that is detectable.
bool hingesOnCutRuns(const Grid& grid, const Comparison& comparison, int side);

/// The runs that were cut short, of each variant on whose such runs some finding may hinge.
std::vector<const Record*> decisiveCutRuns(const Analysis& analysis);

}  // namespace ntrai::analysis
