#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "experiments/records/results.hpp"

namespace ntrai {

/// The columns of a record that say how its run ended, as opposed to which run it was.
inline constexpr std::array<std::string_view, 15> kOutcomeColumns{
    "n",         "m",          "status",     "reason",      "objective",
    "violation", "optimality", "iterations", "evaluations", "factorizations",
    "seconds",   "maximize",   "gradients",  "hessians",    "coarse"};

/// Format version 1 has only so many of them.
inline constexpr std::size_t kFirstOutcomeColumns = 12;

/// The trace's columns for |grad f|_2, and for x as x.1, x.2 and so on.
inline constexpr std::string_view kGradientNormColumn = "gradient_norm";
inline constexpr std::string_view kPointColumnPrefix = "x.";
inline constexpr std::size_t kMostTracedVariables = 100;

/// Its place in a study is left open.
Record makeRecord(const Structure& structure, const Result& result);

/// The record of a run that gave no result: its measures are NaN, and its counts are missing. The problem's sizes
/// and sense are taken from another record.
Record failedRecord(Status status, std::string reason, const Record& sizes);

/// Those columns as CSV on one line, without a line feed. A missing count is an empty cell. A history follows.
std::string outcomeText(const Record& record);

/// The same in two parts: the first kFirstOutcomeColumns, and the rest.
std::string firstOutcomeText(const Record& record);
std::string laterOutcomeText(const Record& record);

/// The inverse, from cells in the order of kOutcomeColumns (all, or the first ones); nothing if one of them is damaged.
std::optional<Record> parseOutcome(std::span<const std::string> cells);

/// A header line, and a line for each step, with the strategies' own columns last. Before those comes the column
/// `accepted`, if rejected trials were asked for or are among the steps.
std::string traceCsv(const std::vector<Progress>& steps, bool withRejected = false);

/// Whether a trace's text has the column `accepted`.
bool traceHoldsRejected(std::string_view text);

/// Whether it has the columns of recordWithPoints(), or else no step to hold them.
bool traceHoldsPoints(std::string_view text);

/// x, from those columns; empty if the step lacks them.
Vector tracedPoint(const Progress& step);

/// The inverse of traceCsv(); nothing if the text is damaged.
std::optional<std::vector<Progress>> parseTrace(std::string_view text);

}  // namespace ntrai
