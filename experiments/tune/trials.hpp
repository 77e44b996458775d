#pragma once

#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "experiments/records/folder_lock.hpp"
#include "experiments/records/journal.hpp"
#include "experiments/runner/progress.hpp"
#include "experiments/tune/request.hpp"
#include "experiments/tune/space.hpp"

namespace ntrai::tune {

/// The candidates of a search and their runs. Each run goes to a journal; a search is repeatable, so it resumes by
/// starting again and finding there what it asks for.
class Trials {
 public:
  /// Throws InputError if the folder is in use.
  Trials(const Request& request, Space& space, std::string folder, int jobs, Host host);

  /// As in Course.
  std::optional<int> enter(const Point& point);
  std::vector<double> measure(const std::vector<Course::Run>& wanted);

  /// The searched keys with a candidate's values.
  [[nodiscard]] const Assignments& values(int candidate) const { return values_[candidate]; }

  [[nodiscard]] long reused() const { return reused_; }

  /// The texts of runs.csv and candidates.csv.
  [[nodiscard]] std::string runTable() const;
  [[nodiscard]] std::string candidateTable(const Outcome& outcome) const;

 private:
  void perform(std::vector<Run> runs);

  const Request& request_;
  Space& space_;
  std::string folder_;
  int jobs_;
  Host host_;
  FolderLock lock_;
  Plan plan_;  ///< its variants are the candidates
  MethodHasher hasher_;
  std::unordered_map<std::uint64_t, int> numbers_;  ///< by hash
  std::vector<Assignments> values_;
  RecordsByKey records_;
  std::optional<Journal> journal_;
  std::optional<ProgressDisplay> display_;
  std::vector<Run> asked_;
  long reused_ = 0;
};

}  // namespace ntrai::tune
