#include "experiments/report/table.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <cmath>

#include "experiments/records/quoting.hpp"
#include "experiments/report/escape.hpp"
#include "experiments/report/labels.hpp"
#include "experiments/report/wording.hpp"
#include "framework/text/number.hpp"

namespace ntrai::report {
namespace {

constexpr std::size_t kRowsOnPage = 45;
constexpr std::size_t kLongestHeading = 14;

using Columns = std::vector<const Column*>;

std::vector<std::string> keysOf(const Table& table) {
  std::vector<std::string> keys;
  for (const Column& column : table.columns) keys.insert(keys.end(), column.keys.begin(), column.keys.end());
  return keys;
}

/// A row's value for each key.
std::vector<std::string> dataOf(const Table& table, std::size_t row, std::string (*text)(std::string_view),
                                const std::string& missing) {
  std::vector<std::string> data;
  data.reserve(2 * table.columns.size());
  for (const Column& column : table.columns) {
    if (column.keys.empty()) continue;
    const Cell cell = column.cell(row);
    if (column.words) data.push_back(text(cell.data.empty() ? cell.text : cell.data));
    for (std::size_t k = 0; k < column.keys.size() && !column.words; ++k) {
      const bool known = k < cell.numbers.size() && std::isfinite(cell.numbers[k]);
      data.push_back(known ? formatNumber(cell.numbers[k]) : missing);
    }
  }
  return data;
}

struct Span {
  std::string group;
  std::size_t first = 0;
  std::size_t width = 0;
};

/// Empty if no column is in a group.
std::vector<Span> spansOf(const Columns& columns) {
  std::vector<Span> spans;
  for (std::size_t k = 0; k < columns.size(); ++k) {
    if (spans.empty() || spans.back().group != columns[k]->group) spans.push_back({columns[k]->group, k});
    ++spans.back().width;
  }
  if (spans.size() == 1 && spans.front().group.empty()) spans.clear();
  return spans;
}

template <class Latex>
std::string latexRow(const Columns& columns, Latex latex) {
  std::string row;
  for (const Column* column : columns) row += (column == columns.front() ? "" : " & ") + latex(*column);
  return row + " \\\\\n";
}

/// A long heading over numbers, such as "grippo[reference.memory=5]", in pieces that can each have a line.
std::string brokenHeading(const Column& column, std::string (*text)(std::string_view), std::string_view lineBreak) {
  const std::string_view heading = column.heading;
  if (column.words || heading.size() <= kLongestHeading || heading.starts_with(kLabelMark)) return text(heading);
  std::string broken;
  std::size_t first = 0;
  for (std::size_t k = 1; k < heading.size(); ++k) {
    if (heading[k] != '[' && std::string_view(" =,").find(heading[k - 1]) == std::string_view::npos) continue;
    broken.append(text(heading.substr(first, k - first))).append(lineBreak);
    first = k;
  }
  return broken + text(heading.substr(first));
}

std::string latexHeading(const Column& column) {
  const std::string latex = brokenHeading(column, latexText, "\\\\");
  return latex.find("\\\\") == std::string::npos ? latex : "\\shortstack[r]{" + latex + '}';
}

std::string latexHead(const Columns& columns) {
  std::string alignment;
  for (const Column* column : columns) alignment += column->words ? 'l' : 'r';
  std::string groups;
  std::string rules;
  for (const Span& span : spansOf(columns)) {
    groups += fmt::format("{}\\multicolumn{{{}}}{{c}}{{{}}}", span.first == 0 ? "" : " & ", span.width,
                          latexText(span.group));
    if (!span.group.empty()) rules += fmt::format("\\cmidrule(lr){{{}-{}}}", span.first + 1, span.first + span.width);
  }
  if (!groups.empty()) groups += " \\\\\n" + rules + '\n';
  return fmt::format("\\begin{{tabular}}{{{}}}\n\\toprule\n{}{}\\midrule\n", alignment, groups,
                     latexRow(columns, latexHeading));
}

std::string htmlHead(const Columns& columns) {
  std::string groups;
  for (const Span& span : spansOf(columns)) {
    groups += fmt::format(R"(<{0} colspan="{1}">{2}</{0}>)", span.group.empty() ? "td" : "th", span.width,
                          xmlText(span.group));
  }
  std::string head = groups.empty() ? "<tr>" : R"(<tr class="groups">)" + groups + "</tr><tr>";
  for (const Column* column : columns) {
    head += fmt::format(R"(<th scope="col"{}><button>{}</button></th>)", column->words ? " class=w" : "",
                        brokenHeading(*column, xmlText, "<wbr>"));
  }
  return "<thead>" + head + "</tr></thead>";
}

std::string htmlCell(const Column& column, const Cell& cell) {
  std::string html = column.words ? "<td class=w>" : "<td>";
  if (cell.shade != 0) html = fmt::format("<td class=s{}>", cell.shade);
  if (cell.problem < 0) return html + xmlText(cell.text) + "</td>";
  return fmt::format("{}<button data-problem={}>{}</button></td>", html, cell.problem, xmlText(cell.text));
}

}  // namespace

Columns Table::shownColumns() const {
  Columns shown;
  for (const Column& column : columns) {
    if (!column.heading.empty()) shown.push_back(&column);
  }
  return shown;
}

std::string Table::fullCaption() const {
  if (rows <= mostShown) return caption;
  return fmt::format("{} The first {} of {} are shown; tables/{}.csv has all.", caption, mostShown,
                     counted(rows, "row"), name);
}

std::string tableAsCsv(const Table& table) {
  std::string csv = csvRow(keysOf(table));
  const auto verbatim = [](std::string_view text) { return std::string(text); };
  for (std::size_t row = 0; row < table.rows; ++row) csv += csvRow(dataOf(table, row, verbatim, ""));
  return csv;
}

std::string tableAsJson(const Table& table) {
  std::vector<std::string> keys = keysOf(table);
  for (std::string& key : keys) key = jsonString(key) + ": ";
  std::string json = "[";
  for (std::size_t row = 0; row < table.rows; ++row) {
    const std::vector<std::string> data = dataOf(table, row, jsonString, "null");
    json += row == 0 ? "\n    {" : ",\n    {";
    for (std::size_t k = 0; k < keys.size(); ++k) json.append(k == 0 ? "" : ", ").append(keys[k]).append(data[k]);
    json += '}';
  }
  return json + ']';
}

std::string tableAsLatex(const Table& table) {
  const Columns columns = table.shownColumns();
  std::string latex;
  for (std::size_t first = 0; first == 0 || first < table.shownRows(); first += kRowsOnPage) {
    latex += (first == 0 ? "" : "\n") + latexHead(columns);
    for (std::size_t row = first; row < std::min(table.shownRows(), first + kRowsOnPage); ++row) {
      latex += latexRow(columns, [&](const Column& column) { return latexText(column.cell(row).text); });
    }
    latex += "\\bottomrule\n\\end{tabular}\n";
  }
  return latex;
}

std::string tableAsHtml(const Table& table) {
  const Columns columns = table.shownColumns();
  std::string html = "<table class=sortable>" + htmlHead(columns) + "<tbody>\n";
  for (std::size_t row = 0; row < table.shownRows(); ++row) {
    html += "<tr>";
    for (const Column* column : columns) html += htmlCell(*column, column->cell(row));
    html += "</tr>\n";
  }
  return html + "</tbody></table>";
}

std::string tableAsText(const Table& table) {
  std::vector<std::string> lines(table.shownRows() + 1);
  for (const Column* column : table.shownColumns()) {
    std::vector<std::string> texts{column->heading};
    for (std::size_t row = 0; row < table.shownRows(); ++row) texts.push_back(plainText(column->cell(row).text));
    std::size_t width = 0;
    for (const std::string& text : texts) width = std::max(width, textWidth(text));
    for (std::size_t k = 0; k < lines.size(); ++k) {
      const std::string padding(width - textWidth(texts[k]), ' ');
      lines[k].append(column->words ? texts[k] + padding : padding + texts[k]).append("  ");
    }
  }
  std::string text;
  for (const std::string& line : lines) text += line.substr(0, line.find_last_not_of(' ') + 1) + '\n';
  return text;
}

}  // namespace ntrai::report
