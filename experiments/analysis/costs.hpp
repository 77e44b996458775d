#pragma once

#include <array>
#include <limits>
#include <string_view>

#include "experiments/records/results.hpp"

namespace ntrai::analysis {

/// A figure that was not reported or cannot be computed.
inline constexpr double kMissing = std::numeric_limits<double>::quiet_NaN();

enum Cost { kEvaluations, kIterations, kFactorizations, kSeconds, kGradients, kHessians };

inline constexpr std::array kCosts{kEvaluations, kIterations, kFactorizations, kSeconds, kGradients, kHessians};

/// The counts beside the main cost, in the order in which to name them.
inline constexpr std::array kOtherCounts{kIterations, kFactorizations, kGradients, kHessians};

/// The cost on which variants are judged: unlike time, it is the same in every repetition of a study.
inline constexpr Cost kMainCost = kEvaluations;

template <class T>
using PerCost = std::array<T, kCosts.size()>;

inline std::string_view nameOf(Cost cost) {
  return PerCost<std::string_view>{
      "evaluations", "iterations", "factorizations", "seconds", "gradients", "hessians"}[cost];
}

/// What is added to each cost in a shifted geometric mean, so that the cheapest runs do not dominate it.
inline double shiftOf(Cost cost) { return cost == kSeconds ? 1e-3 : 10; }

inline bool solved(const Record& run) { return run.status == Status::kOptimal; }

/// The keys that set the task, as opposed to the method: what counts as solved, and when to give up.
inline constexpr std::array kTerms{"tolerance", "max_iterations", "max_evaluations", "time_limit"};

inline bool isPeer(const VariantInfo& variant) { return variant.settings.contains("peer"); }

/// kMissing if a peer did not report it.
inline double costOf(const Record& run, Cost cost) {
  const double value =
      PerCost<double>{static_cast<double>(run.evaluations),    static_cast<double>(run.iterations),
                      static_cast<double>(run.factorizations), run.seconds,
                      static_cast<double>(run.gradients),      static_cast<double>(run.hessians)}[cost];
  return value >= 0 ? value : kMissing;
}

/// The cost as it enters a ratio: a run that starts at a solution counts as one step, or as a microsecond.
inline double positiveCostOf(const Record& run, Cost cost) {
  const double least = cost == kSeconds ? 1e-6 : 1;
  const double value = costOf(run, cost);
  return value < least ? least : value;
}

}  // namespace ntrai::analysis
