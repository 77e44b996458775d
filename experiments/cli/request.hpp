#pragma once

#include <vector>

#include "experiments/cli/command.hpp"
#include "experiments/plan/model_source.hpp"
#include "experiments/plan/study_file.hpp"

namespace ntrai {

/// --set for the model's parameters, --relax-integers and --plugin, for a command that takes a MODEL but solves
/// nothing.
std::vector<Option> modelOptions(std::vector<Option> others);

/// The model of the first operand, with the parameters and the changes that the study and the options ask for.
ModelSource requestedModel(const Arguments& arguments, const StudyFile& study);

/// The same for a command that has modelOptions().
ModelSource requestedModel(const Arguments& arguments);

/// Tells the user what the model asks for and does not get.
void logWarningsOf(const CompiledProblem& problem);

/// Throws InputError if the two paths name one file.
void refuseOverwriting(const std::string& output, const std::string& input);

}  // namespace ntrai
