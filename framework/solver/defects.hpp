#pragma once

#include <optional>
#include <string>

#include "ntrai/problem.hpp"

namespace ntrai {

/// Why no solver can take this problem (crossed bounds, NaN, sizes that disagree), if none can. An empty start stands
/// for the problem's own.
std::optional<std::string> defect(const Problem& problem, In start = {});

/// Whether each entry lies inside a matrix of this size, and none is listed twice.
bool withinMatrix(const std::vector<Entry>& pattern, int rows, int columns);

}  // namespace ntrai
