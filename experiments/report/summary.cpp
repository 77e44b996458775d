#include "experiments/report/summary.hpp"

#include <spdlog/fmt/fmt.h>

#include "experiments/report/escape.hpp"
#include "experiments/report/findings.hpp"
#include "experiments/report/sections.hpp"
#include "experiments/report/wording.hpp"

namespace ntrai::report {
namespace {

constexpr std::size_t kMostTerminalRows = 48;
constexpr std::size_t kMostRowsOfSearch = 12;
constexpr std::size_t kTerminalWidth = 110;

/// Breaks lines between words, but not inside a name.
std::string wrapped(std::string_view sentence, const std::string& indent) {
  std::string text = indent;
  std::size_t column = indent.size();
  for (const std::string& word : plainWords(sentence)) {
    const bool first = text.size() == indent.size();
    if (!first && column + 1 + textWidth(word) > kTerminalWidth) {
      text += '\n' + indent;
      column = indent.size();
    } else if (!first) {
      text += ' ';
      ++column;
    }
    text += word;
    column += textWidth(word);
  }
  return text + '\n';
}

std::string jsonArray(const std::vector<std::string>& texts) {
  std::string json = "[";
  for (const std::string& text : texts) json += (json.size() == 1 ? "\n    " : ",\n    ") + jsonString(text);
  return json + ']';
}

std::string jsonObject(const std::map<std::string, std::string>& entries) {
  std::string json = "{";
  for (const auto& [key, value] : entries) {
    json += fmt::format("{}{}: {}", json.size() == 1 ? "" : ", ", jsonString(key), jsonString(value));
  }
  return json + '}';
}

std::string groupingLine(const analysis::Families& families) {
  std::vector<std::string> items;
  for (std::size_t family = 0; family < families.size(); ++family) {
    const std::size_t members = families.members[family].size();
    if (members > 1) items.push_back(fmt::format("{} ({})", named(families.names[family]), members));
  }
  return items.empty() ? "" : wrapped("Families of several problems: " + listed(items) + '.', "");
}

std::string captioned(Table table, std::size_t rows) {
  table.mostShown = rows;
  return fmt::format("{}\n{}\n", tableAsText(table), wrapped(table.fullCaption(), ""));
}

}  // namespace

std::string summaryAsText(const Analysis& analysis) {
  std::string text;
  for (const std::string& warning : warnings(analysis)) text += "Warning: " + plainText(warning) + '\n';
  text += fmt::format("{}: {}\n", plainText(analysis.results.name), plainProse(describeStudy(analysis)));
  if (const std::string peers = describePeers(analysis); !peers.empty()) text += wrapped(peers, "");
  text += groupingLine(analysis.grid.families()) + '\n';
  if (analysis.tunes()) {
    for (Table& table : sweepTables(analysis)) text += captioned(std::move(table), kMostRowsOfSearch);
  }
  text += captioned(overviewTable(analysis), analysis.tunes() ? kMostRowsOfSearch : kMostTerminalRows) + "Findings\n";
  for (const Finding& finding : findings(analysis)) {
    text += "- " + plainProse(finding.claim) + '\n';
    if (const std::string evidence = fullEvidence(analysis, finding); !evidence.empty())
      text += wrapped(evidence, "  ");
  }
  return text;
}

std::string summaryAsJson(const Analysis& analysis) {
  const Results& results = analysis.results;
  std::vector<std::string> sentences;
  for (const Finding& finding : findings(analysis)) {
    const std::string evidence = fullEvidence(analysis, finding);
    sentences.push_back(plainProse(finding.claim + (evidence.empty() ? "" : " ") + evidence));
  }
  std::string json = fmt::format(
      "{{\n  \"warnings\": {},\n  \"name\": {},\n  \"baseline\": {},\n  \"problems\": {},\n  \"families\": {},\n"
      "  \"starts\": {},\n  \"runs\": {},\n  \"environment\": {},\n  \"findings\": {}",
      jsonArray(warnings(analysis)), jsonString(results.name), jsonString(results.variants[results.baseline].name),
      results.problems.size(), analysis.grid.families().size(), analysis.grid.starts(), results.records.size(),
      jsonObject(results.environment), jsonArray(sentences));
  for (const std::vector<Table>& tables : {{variantsTable(analysis), comparisonsTable(analysis), ratiosTable(analysis),
                                            kindsTable(analysis), lossesTable(analysis), groupingTable(analysis)},
                                           ablationTables(analysis),
                                           sweepTables(analysis)}) {
    for (const Table& table : tables) json += fmt::format(",\n  {}: {}", jsonString(table.name), tableAsJson(table));
  }
  if (!analysis.dials.empty()) json += ",\n  \"levels\": " + tableAsJson(levelsTable(analysis));
  if (!results.solved.empty()) {
    json += fmt::format(",\n  \"solved\": {},\n  \"accuracy\": {}", jsonString(results.solved), results.accuracy);
  }
  return json + "\n}\n";
}

}  // namespace ntrai::report
