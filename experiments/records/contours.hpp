#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "experiments/records/results.hpp"

// A trace's contours are a file of their own. Between processes and folders they travel in the trace's text.

namespace ntrai {

/// What follows a trace's own text: an empty line, and then a table with a row for each point. Empty if there are none.
std::string contoursAppendix(const std::vector<Contour>& contours);

/// Removes that from a trace's text, and returns its table.
std::string_view takeContours(std::string_view& trace);

/// Empty if the table is damaged.
std::vector<Contour> parseContours(std::string_view table);

/// Where the contours of the trace at this path are.
std::string contoursPath(const std::string& trace);

/// The trace's text, with its appendix if it has contours.
std::string readTraceAndContours(const std::string& path);

}  // namespace ntrai
