#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "experiments/records/results.hpp"

// The second test of "solved": feasible, and within a share of the best decrease that any run made.

namespace ntrai {

/// "0/0/0/24.2 2/1/1/4.73": the evaluations, gradients, Hessians and objective of each milestone.
std::string historyText(const History& history);

/// The inverse; nothing if the text is damaged.
std::optional<History> parseHistory(std::string_view text);

/// For each problem, the first that is the same but for its distortion.
std::vector<int> modelsOf(const std::vector<ProblemInfo>& problems);

/// Gives each record its Goal, from all runs on its model and start, however they are distorted.
void setGoals(Results& results);

/// The first milestone within `accuracy` times the goal's decrease of its objective; null if there is none.
const Milestone* firstWithin(const Record& run, double accuracy);

/// The study as the objective test sees it. A run that has such a milestone is optimal, and has that milestone's
/// counts; no other is optimal. Iterations, factorizations and seconds are not known at a milestone, so no run has
/// them.
Results judgedByObjective(Results results, double accuracy);

/// Whether the variant is a program of its own, whose evaluations we can neither see nor change.
bool runsApart(const std::map<std::string, std::string>& settings);

}  // namespace ntrai
