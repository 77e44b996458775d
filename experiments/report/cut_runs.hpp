#pragma once

#include <string>
#include <vector>

#include "experiments/report/document.hpp"

// The words for runs that crashed, were refused, or met a limit on time or memory.

namespace ntrai::report {

/// A warning for each of those causes that could decide a finding.
std::vector<std::string> cutRunWarnings(const Analysis& analysis);

/// "138 runs of 'mine' crashed", for each cause and variant on which the comparison may hinge.
std::vector<std::string> cutRunPhrases(const Analysis& analysis, const analysis::Comparison& comparison);

}  // namespace ntrai::report
