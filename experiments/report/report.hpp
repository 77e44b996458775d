#pragma once

#include <string>

#include "experiments/plan/presentation.hpp"
#include "experiments/records/results.hpp"

namespace ntrai {

inline constexpr std::string_view kPaperFolder = "paper";

enum class SummaryFormat {
  kText,  ///< for a terminal
  kJson,  ///< one object, as docs/statistics.md describes it
};

/// Writes report.html, report.tex, figures/ (SVG and pgfplots) and tables/ (CSV and booktabs) into the folder, and
/// removes the figures and tables of an earlier report that this one lacks. A file that ntrai did not write, or that
/// was edited, is copied first. Throws std::runtime_error if a file cannot be written.
///
/// If the study has a [report] section, writeExcerpt() follows, into the subfolder kPaperFolder.
///
/// Returns the warnings, the comparison and the findings, with a final line feed.
std::string writeReport(const Results& results, const std::string& folder, SummaryFormat format);

/// The same files for the chosen part of a study, and its summary.
std::string writeExcerpt(const Results& results, const Presentation& chosen, const std::string& folder,
                         SummaryFormat format);

struct Summaries {
  std::string text;
  std::string json;
};

/// The same, with the summary in both formats.
Summaries writeReportWithSummaries(const Results& results, const std::string& folder);

}  // namespace ntrai
