#include "experiments/records/runs_csv.hpp"

#include <algorithm>
#include <set>

#include "experiments/records/history.hpp"
#include "experiments/records/outcome.hpp"
#include "experiments/records/quoting.hpp"
#include "experiments/records/spreadsheet.hpp"
#include "framework/text/ini.hpp"
#include "framework/text/number.hpp"
#include "framework/text/spelling.hpp"

namespace ntrai {
namespace {

using Values = std::map<std::string, std::string>;

std::string_view valueOf(const Values& values, const std::string& key) {
  const auto found = values.find(key);
  return found == values.end() ? std::string_view() : found->second;
}

/// The columns that tell some items apart: their header, and each item's cells, all with a comma in front.
struct ExtraColumns {
  std::string header;
  std::vector<std::string> cells;
};

/// Adds the keys that only one of the two has, or that differ.
void addDiffering(const Values& a, const Values& b, std::set<std::string>& keys) {
  Values differing;
  std::set_symmetric_difference(a.begin(), a.end(), b.begin(), b.end(), std::inserter(differing, differing.end()));
  for (const auto& entry : differing) keys.insert(entry.first);
}

/// `value` gives an item's value for a key.
template <class Item, class Function>
ExtraColumns extraColumns(const std::vector<Item>& items, const std::set<std::string>& keys, const std::string& prefix,
                          const Function& value) {
  ExtraColumns columns;
  for (const std::string& key : keys) columns.header += ',' + csvCell(prefix + key);
  for (const Item& item : items) {
    std::string& cells = columns.cells.emplace_back();
    for (const std::string& key : keys) cells += ',' + csvCell(value(item, key));
  }
  return columns;
}

/// The settings that vary or are swept.
ExtraColumns variantColumns(const std::vector<VariantInfo>& variants) {
  std::set<std::string> keys;
  for (const VariantInfo& variant : variants) {
    for (const auto& entry : variant.swept) keys.insert(entry.first);
    addDiffering(variant.settings, variants.front().settings, keys);
  }
  return extraColumns(variants, keys, "", [](const VariantInfo& variant, const std::string& key) {
    return valueOf(variant.settings.contains(key) ? variant.settings : variant.swept, key);
  });
}

ExtraColumns parameterColumns(const std::vector<ProblemInfo>& problems) {
  std::set<std::string> keys;
  for (const ProblemInfo& problem : problems) addDiffering(problem.parameters, problems.front().parameters, keys);
  return extraColumns(problems, keys, "model.", [](const ProblemInfo& problem, const std::string& key) {
    return valueOf(problem.parameters, key);
  });
}

/// The distortions that are swept.
ExtraColumns distortionColumns(const std::vector<ProblemInfo>& problems) {
  std::set<std::string> keys;
  for (const ProblemInfo& problem : problems) {
    for (const auto& entry : problem.levels) keys.insert(entry.first);
  }
  return extraColumns(problems, keys, "distort.",
                      [](const ProblemInfo& problem, const std::string& key) { return valueOf(problem.levels, key); });
}

/// The columns `reached` and `history`, with a comma in front.
std::string historyCells(const Record& record, double accuracy) {
  const Milestone* first = firstWithin(record, accuracy);
  return ',' + (first != nullptr ? std::to_string(first->evaluations) : "") + ',' + historyText(record.history);
}

template <class Info>
std::map<std::string, int> indexByName(const std::vector<Info>& items) {
  std::map<std::string, int> indices;
  for (std::size_t k = 0; k < items.size(); ++k) indices.emplace(items[k].name, static_cast<int>(k));
  return indices;
}

std::vector<std::string> fixedColumns() {
  std::vector<std::string> names{"problem", "variant", "start"};
  names.insert(names.end(), kOutcomeColumns.begin(), kOutcomeColumns.begin() + kFirstOutcomeColumns);
  return names;
}

/// They come last, so that a script that counts the columns of format version 1 still finds each in its place.
std::vector<std::string> laterColumns() {
  return {kOutcomeColumns.begin() + kFirstOutcomeColumns, kOutcomeColumns.end()};
}

/// Where fixedColumns() are, and then laterColumns(), if the file has any of them, and then the history.
std::vector<std::size_t> findColumns(const Spreadsheet& sheet, bool withHistory) {
  const std::vector<std::string>& header = sheet.header();
  std::vector<std::string> names = fixedColumns();
  const std::vector<std::string> later = laterColumns();
  if (std::find_first_of(header.begin(), header.end(), later.begin(), later.end()) != header.end()) {
    names.insert(names.end(), later.begin(), later.end());
  }
  if (withHistory) names.emplace_back("history");
  std::vector<std::size_t> positions;
  for (const std::string& name : names) {
    const auto found = std::find(header.begin(), header.end(), name);
    if (found == header.end()) sheet.fail("the column '" + name + "' is missing");
    positions.push_back(static_cast<std::size_t>(found - header.begin()));
  }
  return positions;
}

/// A cell of this column as we wrote it.
std::string restored(Spreadsheet& sheet, std::string_view column, std::string cell) {
  if (column == "problem" || column == "variant" || column == "reason") return cell;
  cell = lowerCase(trimmed(cell));
  if (column == "status" || column == "history") return cell;
  if (column == "maximize" || column == "coarse")
    return cell == "true" ? "1" : cell == "false" ? "0" : sheet.count(cell);
  const bool measure = column == "objective" || column == "violation" || column == "optimality" || column == "seconds";
  return measure ? sheet.measure(cell) : sheet.count(cell);
}

/// A name as it is, or else without the spaces that were added to it.
int indexOf(const std::map<std::string, int>& indices, const std::string& name) {
  auto found = indices.find(name);
  if (found == indices.end()) found = indices.find(std::string(trimmed(name)));
  return found == indices.end() ? -1 : found->second;
}

}  // namespace

std::string runsCsv(const Results& results) {
  const ExtraColumns settings = variantColumns(results.variants);
  const ExtraColumns parameters = parameterColumns(results.problems);
  const ExtraColumns levels = distortionColumns(results.problems);
  const bool withHistory = !results.solved.empty();
  std::string text = csvRow(fixedColumns());
  text.back() = ',';
  text += "group,model" + settings.header + parameters.header + levels.header + ',' + csvRow(laterColumns());
  if (withHistory) text.insert(text.size() - 1, ",reached,history");
  for (const Record& record : results.records) {
    const ProblemInfo& problem = results.problems[record.problem];
    const VariantInfo& variant = results.variants[record.variant];
    text += csvCell(problem.name) + ',' + csvCell(variant.name) + ',' + std::to_string(record.start) + ',' +
            firstOutcomeText(record) + ',' + csvCell(variant.group) + ',' + csvCell(problem.model) +
            settings.cells[record.variant] + parameters.cells[record.problem] + levels.cells[record.problem] + ',' +
            laterOutcomeText(record) + (withHistory ? historyCells(record, results.accuracy) : "") + '\n';
  }
  return text;
}

RecordsByKey parseRunsCsv(std::string_view text, const Manifest& manifest, const std::string& origin) {
  Spreadsheet sheet(text, "variant", origin);
  const std::vector<std::size_t> positions = findColumns(sheet, !manifest.study.solved.empty());
  const std::map<std::string, int> problems = indexByName(manifest.study.problems);
  const std::map<std::string, int> variants = indexByName(manifest.study.variants);
  RecordsByKey records;
  while (std::optional<std::vector<std::string>> row = sheet.nextRow()) {
    std::vector<std::string> cells;
    for (const std::size_t at : positions) cells.push_back(restored(sheet, sheet.header()[at], std::move((*row)[at])));
    const int problem = indexOf(problems, cells[0]);
    const int variant = indexOf(variants, cells[1]);
    const double start = parseNumber(cells[2]).value_or(0);
    if (problem < 0 || variant < 0 || !(start >= 1 && start <= manifest.study.starts)) {
      sheet.fail("the run of '" + cells[1] + "' on '" + cells[0] + "' from start " + cells[2] +
                 " is not one of those in manifest.json");
    }
    const std::optional<Record> record = parseOutcome(std::span(cells).subspan(3));
    if (!record) sheet.fail("a number or the status of this row cannot be read");
    records.emplace(manifest.key({problem, variant, static_cast<int>(start)}), *record);
  }
  return records;
}

}  // namespace ntrai
