#pragma once

#include <optional>
#include <string>
#include <vector>

#include "experiments/analysis/ablation.hpp"
#include "experiments/analysis/lineups.hpp"
#include "experiments/analysis/scores.hpp"
#include "experiments/analysis/sweep.hpp"

namespace ntrai::analysis {

/// Up to this many variants each get a finding, a column and a curve of their own.
inline constexpr std::size_t kMostShownVariants = 12;

/// Which questions a study asks, and which variants lead. It is quick to make for any number of variants, and refers to
/// the results.
struct Outline {
  explicit Outline(const Results& study);

  const Results& results;
  Grid grid;
  Scores scores;  ///< of the main cost, failures charged
  Bootstrap bootstrap;
  std::vector<Lineup> lineups;
  std::vector<Sweep> sweeps;
  std::vector<TunedComparison> tuned;
  std::optional<Ablation> ablation;
  std::vector<int> ranking;         ///< the variants from the best score to the worst
  std::vector<std::string> labels;  ///< by variant

  /// For a reader: the user's label, or else the name. But a sampled point goes by its number, a swept value has at
  /// most four digits, and an ablation's "a-b" is "a without b".
  [[nodiscard]] const std::string& name(int variant) const { return labels[variant]; }

  /// Whether some sweep searches for good values.
  [[nodiscard]] bool tunes() const;

  /// The head of the variant's lineup, if it has one and is not that head; else the baseline.
  [[nodiscard]] int yardstick(int variant) const;

  /// At most `most` variants to show, in the study's order: the baseline, the best of each group, then the next best.
  [[nodiscard]] std::vector<int> leaders(std::size_t most) const;

  /// Each variant with its yardstick, the best first, where the two can be compared as they stand. A point of a search
  /// cannot: its best would flatter. Nor can a point of one search be another variant's yardstick.
  [[nodiscard]] std::vector<Pair> directPairs() const;

  /// The pairs on whose tests a finding may rest, sorted: those, and an ablation's.
  [[nodiscard]] std::vector<Pair> questionedPairs() const;

  /// Those of directPairs() that get a finding: all in the study's order, or the best few of many.
  [[nodiscard]] std::vector<Pair> statedPairs() const;

  /// The pairs whose largest wins and losses the findings may name, the most prominent first.
  [[nodiscard]] std::vector<Pair> featuredPairs() const;
};

}  // namespace ntrai::analysis
