#pragma once

#include <string>
#include <vector>

#include "experiments/archive/inputs.hpp"
#include "experiments/archive/relocation.hpp"

namespace ntrai {

/// The study file as its archive has it. Each key that may name a file or a problem is written anew, with the problems
/// that the study came to use; all other lines stay, comments too.
std::string archivedStudyText(const Inputs& inputs, const Manifest& manifest, const Relocation& relocation);

/// The overrides that this text has not taken in.
std::vector<std::string> archivedOverrides(const Inputs& inputs);

}  // namespace ntrai
