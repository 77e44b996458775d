#pragma once

#include <string>
#include <vector>

#include "experiments/cli/command.hpp"
#include "experiments/records/stored_study.hpp"

// The part of `ntrai report` that makes figures for a paper.

namespace ntrai {

/// The others, and then an option for each key of [report].
std::vector<Option> withExcerptOptions(std::vector<Option> others);

bool asksForExcerpt(const Arguments& arguments);

/// Writes to --out, or else into a subfolder of `home`, and leaves the study's own report as it is. Returns the exit
/// code.
int reportExcerpt(const Arguments& arguments, const StoredStudy& stored, const std::string& home);

}  // namespace ntrai
