#pragma once

#include <string>
#include <vector>

#include "experiments/analysis/resampling.hpp"
#include "experiments/records/folder_lock.hpp"
#include "experiments/tune/request.hpp"

namespace ntrai::tune {

/// What one searched key is worth.
struct Importance {
  enum class Role {
    kChanged,
    kUnchanged,
    kUnused,  ///< the winner's strategies do not have it
    kNeeded,  ///< the winner cannot run without it
  };
  std::string key;
  Role role = Role::kChanged;
  std::string written = {};  ///< its value without the search
  std::string tuned = {};
  analysis::Estimate ratio = {};  ///< of the cost with only this key put back to the winner's, on the unseen families
};

/// The end of a search.
struct Tuning {
  long runs = 0;
  int races = 0;
  int candidates = 0;
  Results test;                        ///< on the unseen families
  int tuned = 0;                       ///< into test.variants; test.baseline is the variant as written
  analysis::Estimate gain;             ///< the ratio of the first's cost to the second's
  double p = 1;                        ///< of Wilcoxon's test that there is no gain or loss
  int families = 0;                    ///< on which that rests: those of which either solves a problem
  std::vector<Importance> importance;  ///< the largest ratio first
  std::string searchRuns;              ///< as CSV
  std::string candidateTable;          ///< as CSV
};

/// Checks the keys to search. Throws InputError.
void requireSearchable(const Request& request);

/// Searches in FOLDER/search, or resumes there, and then runs the winner on the unseen families, as a study in FOLDER.
/// Throws as performStudy() does.
Tuning performTuning(const Request& request, const FolderLock& folder, int jobs, const Host& host = {});

}  // namespace ntrai::tune
