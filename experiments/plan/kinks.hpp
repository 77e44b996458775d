#pragma once

#include <map>
#include <string>

#include "experiments/plan/study_file.hpp"

// In [experiment], lift_kinks says how the models are read. As soon as a variant or a sweep has it, it is a key of each
// method instead: the models are read with their kinks lifted, and a variant that keeps them ignores the lifted form.

namespace ntrai {

inline constexpr const char* kLiftKinks = "lift_kinks";

/// If a method of the study has the key, [experiment]'s value becomes that of the methods that lack it. Throws
/// InputError for an ablation.
StudyFile withKinksByVariant(StudyFile study);

/// Whether a method's settings have lift_kinks = false.
bool keepsKinks(const std::map<std::string, std::string>& settings);

}  // namespace ntrai
