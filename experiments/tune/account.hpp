#pragma once

#include <string>

#include "experiments/tune/tuning.hpp"

namespace ntrai::tune {

/// What is to be searched, and on which families.
std::string requestText(const Request& request);

/// The gain and each key's importance, for a terminal.
std::string tuningText(const Request& request, const Tuning& tuning);

/// One object, as docs/tuning.md describes it. Without a tuning, only what is known before the search.
std::string tuningJson(const Request& request, const Tuning* tuning);

/// Writes best.ini, importance.csv, tuning.json and the tables in search/. If any of them said otherwise, they are all
/// first copied to earlier/tuning-N.
void saveTuning(const Request& request, const Tuning& tuning, const std::string& folder);

}  // namespace ntrai::tune
