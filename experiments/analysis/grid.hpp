#pragma once

#include <vector>

#include "experiments/analysis/costs.hpp"
#include "experiments/analysis/families.hpp"

namespace ntrai::analysis {

/// The records of a study by problem, start and variant. Starts count from 0 here. It refers to the results.
class Grid {
 public:
  explicit Grid(const Results& results);

  [[nodiscard]] const Results& results() const { return *results_; }
  [[nodiscard]] int problems() const { return static_cast<int>(results_->problems.size()); }
  [[nodiscard]] int variants() const { return static_cast<int>(results_->variants.size()); }
  [[nodiscard]] int starts() const { return starts_; }

  [[nodiscard]] const Families& families() const { return families_; }

  /// Null if the run is missing or set apart.
  [[nodiscard]] const Record* run(int problem, int start, int variant) const {
    return runs_[place(problem, start, variant)];
  }

  /// The runs of peers whose point only the stricter, per-scale part of the verifier rejects. A peer cannot be asked to
  /// meet that part, so these are neither failures nor successes, and no comparison holds them.
  [[nodiscard]] const std::vector<const Record*>& setApart() const { return setApart_; }

  /// The starts from which every variant was run: all of them, unless a run is missing or set apart.
  [[nodiscard]] const std::vector<int>& completeStarts(int problem) const { return completeStarts_[problem]; }

  /// Whether the cost is known for some run of the variant, and for each that it solved.
  [[nodiscard]] bool reports(int variant, Cost cost) const { return reports_[variant][cost]; }

  /// Whether the ratio of two variants' times says something of their methods.
  [[nodiscard]] bool timedAlike(int variant, int other) const {
    const std::string& timing = results_->variants[variant].timing;
    return timing == results_->variants[other].timing && timing != kTimingOfPython;
  }

  /// A run that died early may not know these, so they are the largest that any run gives.
  [[nodiscard]] int variables(int problem) const { return sizes_[problem].variables; }
  [[nodiscard]] int constraints(int problem) const { return sizes_[problem].constraints; }

 private:
  struct Size {
    int variables = 0;
    int constraints = 0;
  };

  [[nodiscard]] std::size_t place(std::size_t problem, std::size_t start, std::size_t variant) const {
    return (variant * problems() + problem) * starts_ + start;
  }
  void findCompleteStarts();
  void findReportedCosts();

  const Results* results_;
  Families families_;
  int starts_;
  std::vector<const Record*> runs_;
  std::vector<const Record*> setApart_;
  std::vector<Size> sizes_;
  std::vector<std::vector<int>> completeStarts_;
  std::vector<PerCost<bool>> reports_;
};

/// Splits sorted problems by family. Each part holds places in `problems`, and the parts are in the families' order.
std::vector<std::vector<int>> placesByFamily(const Families& families, const std::vector<int>& problems);

/// 0, 1, ..., count - 1.
std::vector<int> firstIndices(std::size_t count);

}  // namespace ntrai::analysis
