#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "experiments/plan/assignment.hpp"
#include "experiments/records/results.hpp"

namespace ntrai {

/// How figures are drawn. Whatever is empty is left to the report.
struct Look {
  struct Range {
    double low = 0;
    double high = 0;
  };

  std::string cost = {};  ///< the only one that gets profiles
  std::optional<Range> ratios = {};
  std::optional<Range> budgets = {};
  std::optional<Range> shares = {};
  std::optional<double> width = {};  ///< of every figure, in TeX's points
  bool forPaper = false;
};

/// What [report], or the flags of `ntrai report`, choose of a study.
struct Presentation {
  std::vector<int> variants;  ///< in the order in which to show them
  std::vector<int> problems;
  int baseline = 0;                   ///< one of `variants`
  std::map<int, std::string> labels;  ///< by variant: text, with LaTeX between dollar signs
  std::string solved;
  double accuracy = 0;
  Look look;
};

/// Throws InputError. It needs no records.
Presentation readPresentation(const Assignments& keys, const Results& study);

/// The keys that a study's manifest holds.
Assignments storedPresentation(const Results& study);

}  // namespace ntrai
