#pragma once

#include <functional>
#include <string>
#include <vector>

#include "experiments/analysis/analysis.hpp"
#include "experiments/plan/presentation.hpp"
#include "experiments/report/figure.hpp"
#include "experiments/report/table.hpp"

namespace ntrai::report {

using analysis::Analysis;

/// A result in a plain sentence, and the figures behind it.
struct Finding {
  std::string claim;
  std::string evidence;
  std::optional<analysis::Pair> pair;  ///< if it compares two variants
};

/// "Largest losses: ... Largest wins: ...", for a finding's pair; empty if there are none. `set` gives the text of a
/// problem's name. The rest is plain ASCII, without any markup.
std::string describeExtremes(const Analysis& analysis, const Finding& finding,
                             const std::function<std::string(const analysis::Extreme&)>& set);

/// The evidence, and then the largest losses and wins.
std::string fullEvidence(const Analysis& analysis, const Finding& finding);

/// A part of the report, whatever its format. Its tables refer to the analysis.
struct Section {
  std::string title;
  std::string introduction;
  std::vector<Figure> figures;
  std::vector<Table> tables;
  std::string widget;  ///< an asset that the HTML report puts before the figures

  [[nodiscard]] bool empty() const { return figures.empty() && tables.empty(); }
};

struct Document {
  std::string title;
  std::string subtitle;
  std::vector<std::string> warnings;
  std::vector<Finding> findings;
  std::vector<Section> sections;  ///< one without a title continues the findings
  std::vector<std::string> methods;
};

/// "3 variants on 42 problems: 126 runs."
std::string describeStudy(const Analysis& analysis);

/// "Peers: ipopt 3.14.19 ...", as the manifest has them; empty if there are none.
std::string describePeers(const Analysis& analysis);

/// What a reader must know before any finding, as plain text.
std::vector<std::string> warnings(const Analysis& analysis);

Document compose(const Analysis& analysis, const Look& look);

std::string documentAsHtml(const Document& document, const Analysis& analysis);

/// An article that inputs every figure and table, with its caption.
std::string documentAsLatex(const Document& document, const Analysis& analysis);

}  // namespace ntrai::report
