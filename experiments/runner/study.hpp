#pragma once

#include <string>
#include <vector>

#include "experiments/plan/plan.hpp"
#include "experiments/records/folder_lock.hpp"
#include "experiments/runner/host.hpp"

namespace ntrai {

/// "schemes: 228 runs (38 problems x 6 variants x 1 start)".
std::string planHeadline(const Manifest& manifest);

/// All that a reader must know before any figure: the plan's own warnings, unequal terms, and too few families.
std::vector<std::string> planWarnings(const Results& study);

/// The runs of the manifest's shard, in order; of several with one key, only the first.
std::vector<Run> distinctRuns(const Manifest& manifest);

/// Does the runs that the folder lacks, traces the largest wins and losses, and writes the records. The plan's
/// selection must have been applied. Throws InputError if the folder cannot be used, and std::runtime_error after
/// Ctrl-C or if it cannot be written.
Results performStudy(Plan plan, const FolderLock& folder, int jobs, const Host& host = {});

/// Logs the runs that are usually the user's to mend, which a table of solved counts would hide.
void warnOfBrokenRuns(const Results& results);

}  // namespace ntrai
