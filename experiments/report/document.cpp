#include "experiments/report/document.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <map>
#include <set>

#include "experiments/report/cut_runs.hpp"
#include "experiments/report/escape.hpp"
#include "experiments/report/findings.hpp"
#include "experiments/report/sections.hpp"
#include "experiments/report/wording.hpp"
#include "framework/text/spelling.hpp"

namespace ntrai::report {
namespace {

constexpr std::size_t kLongestFileName = 80;

/// Only letters, digits and hyphens, which every file system, URL and \input takes as they are.
std::string fileName(const std::string& text, std::set<std::string>& taken) {
  std::string stem;
  for (const char letter : lowerCase(text.substr(0, kLongestFileName))) {
    if ((letter >= 'a' && letter <= 'z') || (letter >= '0' && letter <= '9')) {
      stem += letter;
    } else if (!stem.ends_with('-')) {
      stem += '-';
    }
  }
  if (stem.ends_with('-')) stem.pop_back();
  std::string name = stem;
  for (int copy = 2; !taken.insert(name).second; ++copy) name = fmt::format("{}-{}", stem, copy);
  return name;
}

std::string describeTest(const Results& results) {
  if (!results.solvesByObjective()) {
    return "A run is solved if the verifier, which judges every variant alike, finds its violation and its optimality "
           "measure within the tolerance.";
  }
  return fmt::format(
      "A run is solved if it evaluates a feasible point whose objective is within {:g} D of the best that any run "
      "found on that model from that start, and its cost is that of first getting there. D is the decrease from the "
      "start to that best value f, or max(1, |f|) if the start is infeasible.",
      results.accuracy);
}

/// Empty if no problem is distorted.
std::string describeDistortions(const Results& results) {
  std::map<std::string, std::vector<std::string>> values;
  for (const ProblemInfo& problem : results.problems) {
    for (const auto* entries : {&problem.levels, &problem.distortion}) {
      for (const auto& [key, value] : *entries) {
        if (std::ranges::count(values[key], plainText(value)) == 0) values[key].push_back(plainText(value));
      }
    }
  }
  std::string text;
  for (const auto& [key, list] : values) {
    text += fmt::format("{}{} = {}", text.empty() ? "" : "; ", named(key), listed(list, 12, "or"));
  }
  return text.empty() ? "" : " The problems are distorted, with " + text + ". Runs are judged on the clean ones.";
}

std::vector<std::string> methods(const Analysis& analysis) {
  return {
      describeTest(analysis.results) +
          " The family is the unit of every test and interval: a problem's starts are "
          "averaged, and then a family's problems, into one observation. Counts, mean costs and profiles weigh each "
          "problem alike. In ratios and profiles, a count of 0 is taken as 1.",
      fmt::format(
          "Intervals are 95% percentile intervals from {} of the families (seed {}), and are not corrected for "
          "their number. Tests are two-sided: Wilcoxon's signed-rank test on the logarithms of the cost ratios, "
          "with zeros dropped, and McNemar's exact test on what is solved. Holm's method corrects the tests of "
          "evaluations and of what is solved together, and each other cost apart, over the {} on which a finding may "
          "rest, and any other row of a table over all {}. A "
          "difference is called detectable at p < {}. No detectable difference does not mean none: the interval says "
          "how large one could be.",
          counted(analysis.bootstrap.resamples, "paired bootstrap resample"), analysis.bootstrap.seed,
          counted(analysis.questionedPairs().size(), "comparison"), analysis.all().comparisons.size(),
          analysis::kSignificance),
      "Performance profiles follow Dolan and Moré (2002), and data profiles Moré and Wild (2009). Two solved runs are "
      "at different local optima if their objectives differ by more than 1e-4 max(1, |f|), or more at a loose "
      "tolerance. A run reaches a known optimum if it is within 1e-3 max(1, |f|) of it, or better."};
}

std::string extremeNote(const analysis::Extreme& extreme, bool severalStarts) {
  if (extreme.lead == 0) return "ratio " + rounded(extreme.ratio);
  return fmt::format("{}fails{}", extreme.lead > 0 ? "the other " : "", severalStarts ? " more often" : "");
}

}  // namespace

const std::string& nameForFiles(const Analysis& analysis, int variant) {
  const VariantInfo& info = analysis.results.variants[variant];
  return info.label.empty() && !analysis.ablation ? analysis.name(variant) : info.name;
}

std::string describeExtremes(const Analysis& analysis, const Finding& finding,
                             const std::function<std::string(const analysis::Extreme&)>& set) {
  using analysis::Side;
  std::string text;
  if (!finding.pair || finding.pair->variant == finding.pair->against) return text;
  for (const Side side : {Side::kLosses, Side::kWins}) {
    std::vector<std::string> items;
    for (const analysis::Extreme& extreme : extremes(analysis.grid, *finding.pair, side)) {
      items.push_back(fmt::format("{} ({})", set(extreme), extremeNote(extreme, analysis.grid.starts() > 1)));
    }
    if (items.empty()) continue;
    const std::array<std::string_view, 4> nouns{"loss", "losses", "win", "wins"};
    text += fmt::format("{}Largest {}: {}.", text.empty() ? "" : " ",
                        nouns.at((side == Side::kWins ? 2 : 0) + (items.size() > 1 ? 1 : 0)), listed(items));
  }
  return text;
}

std::string fullEvidence(const Analysis& analysis, const Finding& finding) {
  const std::string examples = describeExtremes(analysis, finding, [&](const analysis::Extreme& extreme) {
    return named(analysis.results.problems[extreme.problem].name);
  });
  return finding.evidence + (finding.evidence.empty() || examples.empty() ? "" : " ") + examples;
}

std::string describeStudy(const Analysis& analysis) {
  const analysis::Grid& grid = analysis.grid;
  const std::size_t families = grid.families().size();
  return fmt::format(
      "{} on {}{}{}: {}{}.{}{}", counted(grid.variants(), "variant"), counted(grid.problems(), "problem"),
      std::cmp_less(families, grid.problems()) ? " in " + countedFamilies(families) : "",
      grid.starts() > 1 ? ", each from " + counted(grid.starts(), "start") : "",
      counted(analysis.results.records.size(), "run"),
      grid.variants() > 1 ? ". The baseline is " + named(analysis.name(analysis.results.baseline)) : "",
      describeDistortions(analysis.results),
      analysis.results.solvesByObjective()
          ? fmt::format(" Solved means feasible, and within {:g} of the best decrease.", analysis.results.accuracy)
          : "");
}

std::string describePeers(const Analysis& analysis) {
  const std::map<std::string, std::string>& environment = analysis.results.environment;
  std::set<std::string> peers;
  for (const VariantInfo& variant : analysis.results.variants) {
    if (analysis::isPeer(variant)) peers.insert(variant.settings.at("peer"));
  }
  std::vector<std::string> items;
  for (const std::string& peer : peers) {
    const auto version = environment.find(peer);
    const auto linearSolver = environment.find(peer + "_linear_solver");
    if (version == environment.end()) continue;
    items.push_back(fmt::format("{} {}{}", peer, plainText(version->second),
                                linearSolver == environment.end() ? "" : " with " + plainText(linearSolver->second)));
  }
  if (items.empty()) return "";
  return fmt::format("The {} {}.", items.size() == 1 ? "peer is" : "peers are", listed(items, items.size()));
}

std::vector<std::string> warnings(const Analysis& analysis) {
  std::vector<std::string> list = analysis.results.warnings;
  const analysis::Families& families = analysis.grid.families();
  if (analysis.grid.variants() > 1 && families.size() < families.of.size() &&
      std::cmp_less(families.size(), analysis::kFewestTestable)) {
    std::vector<std::string> names;
    for (const std::string& name : families.names) names.push_back('\'' + name + '\'');
    list.push_back(fmt::format(
        "The {} are only {} ({}), and a test needs {}. A model's sizes, duplicates and numbered siblings count as one; "
        "a [families] section sets another grouping.",
        counted(families.of.size(), "problem"), countedFamilies(families.size()), listed(names),
        analysis::kFewestTestable));
  }
  for (std::string& warning : cutRunWarnings(analysis)) list.push_back(std::move(warning));
  return list;
}

Document compose(const Analysis& analysis, const Look& look) {
  constexpr std::size_t kMostRunsTabulated = 600;  // runs.csv has the same
  const std::string peers = describePeers(analysis);
  Document document{analysis.results.name, describeStudy(analysis) + (peers.empty() ? "" : " ") + peers,
                    warnings(analysis), findings(analysis)};
  // The study's own question comes first. After a search, the overview is a long list of the settings tried.
  Section overview{analysis.tunes() ? "All settings" : "", "", {}, {overviewTable(analysis)}};
  if (analysis.tunes()) document.sections.push_back(sweepSection(analysis));
  document.sections.push_back(std::move(overview));
  for (const auto section : {levelSection, ablationSection}) document.sections.push_back(section(analysis));
  for (const auto section : {profileSection, accuracySection}) document.sections.push_back(section(analysis, look));
  for (const auto section : {sweepSection, scalingSection, comparisonSection, kindSection, problemSection}) {
    if (section != sweepSection || !analysis.tunes()) document.sections.push_back(section(analysis));
  }
  if (look.forPaper || analysis.results.records.size() <= kMostRunsTabulated) {
    document.sections.back().tables.push_back(runTable(analysis));
  }
  document.sections.push_back(convergenceSection(analysis));
  document.sections.push_back({.title = "Variants", .tables = {settingsTable(analysis)}});
  for (Section& section : document.sections) {
    std::erase_if(section.tables, [](const Table& table) { return table.rows == 0; });
  }
  std::erase_if(document.sections, [](const Section& section) { return section.empty(); });
  std::set<std::string> taken;
  for (Section& section : document.sections) {
    for (Figure& figure : section.figures) {
      figure.name = fileName(figure.name, taken);
      if (look.width) fitToWidth(figure, *look.width / kPointsPerPixel);
    }
  }
  document.methods = methods(analysis);
  return document;
}

}  // namespace ntrai::report
