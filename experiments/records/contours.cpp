#include "experiments/records/contours.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>

#include "experiments/records/quoting.hpp"
#include "framework/text/decode.hpp"
#include "framework/text/number.hpp"

namespace ntrai {
namespace {

constexpr std::string_view kContoursHeader = "line,kind,level,x.1,x.2";
constexpr std::array<std::string_view, 3> kContourKinds{"frame", "objective", "boundary"};

}  // namespace

std::string contoursAppendix(const std::vector<Contour>& contours) {
  if (contours.empty()) return "";
  std::string text = '\n' + std::string(kContoursHeader) + '\n';
  for (std::size_t k = 0; k < contours.size(); ++k) {
    const Contour& contour = contours[k];
    for (const Contour::Place& place : contour.points) {
      text += std::to_string(k + 1) + ',' + std::string(kContourKinds.at(contour.kind));
      for (const double number : {contour.level, place[0], place[1]}) text += ',' + formatNumber(number);
      text += '\n';
    }
  }
  return text;
}

std::string_view takeContours(std::string_view& trace) {
  const std::size_t gap = trace.find("\n\n" + std::string(kContoursHeader));
  if (gap == std::string_view::npos) return {};
  const std::string_view table = trace.substr(gap + 2);
  trace = trace.substr(0, gap + 1);
  return table;
}

std::vector<Contour> parseContours(std::string_view table) {
  std::vector<Contour> contours;
  if (!table.empty()) takeCsvRow(table);
  for (std::string line; !table.empty();) {
    const std::vector<std::string> row = takeCsvRow(table);
    if (row.size() != 5) return {};
    const auto kind = std::ranges::find(kContourKinds, row[1]) - kContourKinds.begin();
    const auto number = [&](int column) { return parseNumber(row[column]).value_or(kInfinity); };
    if (kind == std::ssize(kContourKinds) || !std::isfinite(number(3) + number(4))) return {};
    if (contours.empty() || row[0] != line) contours.push_back({static_cast<Contour::Kind>(kind), number(2)});
    line = row[0];
    contours.back().points.push_back({number(3), number(4)});
  }
  if (contours.empty() || contours[0].kind != Contour::kFrame || contours[0].points.size() != 2) return {};
  return contours;
}

std::string contoursPath(const std::string& trace) {
  const std::filesystem::path path = trace;
  return path.parent_path() / "contours" / path.filename();
}

std::string readTraceAndContours(const std::string& path) {
  std::error_code ignored;
  const std::string contours = contoursPath(path);
  return readTextFile(path) + (std::filesystem::exists(contours, ignored) ? '\n' + readTextFile(contours) : "");
}

}  // namespace ntrai
