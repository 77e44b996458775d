#pragma once

#include <string>
#include <vector>

#include "experiments/analysis/comparison.hpp"
#include "experiments/analysis/outline.hpp"

namespace ntrai::analysis {

/// One variant at one level of a distortion. Each family weighs the same in the two estimates.
struct LevelStanding {
  int variant = 0;
  int runs = 0;
  int solved = 0;
  Estimate share;  ///< of its runs that are solved
  Estimate cost;   ///< the shifted geometric mean of the main cost, failures charged
};

struct DialLevel {
  std::string value;
  std::vector<int> problems;             ///< at all values of the other swept keys
  std::vector<LevelStanding> standings;  ///< of the study's leaders, in its order
  std::vector<Comparison> comparisons;   ///< of the pairs that compareAtLevels() was given, in their order

  /// The variants by their share, and then by their cost. Those that are equal in both have one place.
  [[nodiscard]] std::vector<std::vector<int>> ranking() const;
};

/// A key of [distort] that has several values.
struct Dial {
  std::string key;
  std::vector<DialLevel> levels;  ///< rising, if all are numbers
};

/// With their standings. Seeds are not levels, but repetitions.
std::vector<Dial> findDials(const Outline& outline);

/// Fills in the comparisons, and corrects all of them as one set of tests.
void compareAtLevels(const Grid& grid, const std::vector<Pair>& pairs, const Bootstrap& bootstrap,
                     std::vector<Dial>& dials);

}  // namespace ntrai::analysis
