#pragma once

#include <vector>

#include "experiments/plan/model_source.hpp"
#include "experiments/plan/selection.hpp"
#include "experiments/plan/study_file.hpp"
#include "experiments/records/manifest.hpp"

namespace ntrai {

inline constexpr long kMostRuns = 2'000'000;
inline constexpr long kMostTracedRuns = 2'000;

/// All that is needed to do a study's runs.
struct Plan {
  Manifest manifest;
  std::vector<ModelSource> sources;  ///< one for each of the manifest's problems
  /// Until applySelection() has read the models, the plan still holds the problems that this leaves out.
  std::optional<Selection> selection = {};
  std::string tracePlace = {};  ///< for the message if too many runs are traced
};

/// The hashes of methods. Another build of a peer, or other code in a strategy that was added at run time, is another
/// method.
class MethodHasher {
 public:
  std::uint64_t hash(const std::map<std::string, std::string>& settings);

 private:
  std::map<std::string, std::uint64_t> programs_;
};

/// Starts the fingerprint of a strategy that is written in Python.
inline constexpr std::string_view kPythonFingerprint = "python:";

/// Adds the variant and its hash to the manifest.
void addVariantTo(Manifest& manifest, VariantInfo variant, MethodHasher& hasher);

/// Drops the problems whose flag is false.
void keepProblems(Plan& plan, const std::vector<bool>& kept);

/// Checks all of the study, but for the models themselves. Throws InputError, also for a plan past the limits.
Plan makePlan(const StudyFile& given);

}  // namespace ntrai
