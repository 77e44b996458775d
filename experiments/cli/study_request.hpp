#pragma once

#include <functional>
#include <string>
#include <vector>

#include "experiments/cli/command.hpp"
#include "experiments/plan/plan.hpp"
#include "experiments/plan/study_file.hpp"
#include "experiments/plugins/plugins.hpp"
#include "experiments/records/results.hpp"
#include "experiments/runner/host.hpp"

namespace ntrai {

/// The options that the commands for studies share.
Option setOption();
Option outOption();
Option jsonOption();

/// The file of the first operand, with each --set applied.
StudyFile requestedStudyFile(const Arguments& arguments);

/// The words that name the study, from the command on.
std::vector<std::string> studyWords(const std::string& command, const Arguments& arguments);

/// The plan of `ntrai run`, with its selection applied. The plugins must have been loaded.
Plan planToRun(const StudyFile& file, const Arguments& arguments, const std::vector<Plugin>& plugins, int jobs,
               const Host& host = {});

/// Sets the folders of the operands side by side in a new one, and has `report` write the report while that is locked.
/// Returns whether no run is missing.
bool compareFolders(const Arguments& arguments,
                    const std::function<void(const Results&, const std::string& folder)>& report);

int readJobs(const Arguments& arguments, int fallback);
std::string outputFolder(const Arguments& arguments, const std::string& fallback);

/// Writes the report, and returns its summary.
std::string saveReport(const Results& results, const std::string& folder, bool json);

}  // namespace ntrai
