#pragma once

#include <vector>

#include "experiments/analysis/comparison.hpp"
#include "experiments/analysis/levels.hpp"
#include "experiments/analysis/losses.hpp"
#include "experiments/analysis/optima.hpp"
#include "experiments/analysis/outline.hpp"
#include "experiments/analysis/subsets.hpp"

namespace ntrai::analysis {

/// One variant on a set of problems. Each problem weighs the same in its means.
struct Tally {
  int runs = 0;  ///< without those set apart
  int solved = 0;
  int setApart = 0;
  int misses = 0;             ///< problems that another variant solves, and this one from no start
  int knownRuns = 0;          ///< on problems with a known optimum
  int atKnown = 0;            ///< of those, solved at that optimum or a better one
  PerCost<double> charged{};  ///< shifted geometric mean, failures charged
  PerCost<double> common{};   ///< shifted geometric mean over what every variant solves
  PerCost<double> total{};    ///< over the runs that it solves
};

/// All problems, or those of one size or kind, with their figures.
struct Scope : Subset {
  int commonProblems = 0;               ///< that every variant solves from some one start
  std::vector<Tally> tallies;           ///< by variant; none for a kind
  std::vector<Comparison> comparisons;  ///< sorted by pair

  /// Null if the two were not compared.
  [[nodiscard]] const Comparison* find(Pair pair) const;
};

/// The study's comparisons under the test of "solved" that it did not choose.
struct OtherTest {
  std::vector<Comparison> comparisons;  ///< of the questioned pairs
  std::vector<Dial> dials;              ///< whose standings are still those of the chosen test
};

/// Every figure of a study that takes time to compute.
struct Analysis : Outline {
  /// `judged` is the study itself, or under solved = objective what judgedByObjective() makes of it.
  Analysis(const Results& judged, const Results& study);

  const Results& recorded;             ///< the records as they are
  std::vector<Optima> optima;          ///< by problem
  std::vector<Scope> scopes;           ///< all problems first; then each size, if there are several
  std::vector<Scope> kinds;            ///< with the featured pairs only, corrected as one set of tests
  Scope allPairs;                      ///< each leader against each earlier one, if there are three or more
  std::vector<Loss> losses;            ///< of the leaders
  std::vector<Dial> dials;             ///< compared on the headline pairs
  std::optional<OtherTest> otherTest;  ///< if the runs have their histories

  /// The most prominent of the pairs on which a finding may rest.
  [[nodiscard]] std::vector<Pair> headlinePairs() const;

  /// Whether every variant can be judged by the objective test.
  [[nodiscard]] bool hasHistories() const;

  [[nodiscard]] const Scope& all() const { return scopes.front(); }

  /// Whether any variant reports the cost.
  [[nodiscard]] bool has(Cost cost) const;
};

}  // namespace ntrai::analysis
