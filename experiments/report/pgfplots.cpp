#include <spdlog/fmt/fmt.h>

#include <array>
#include <cmath>

#include "experiments/report/escape.hpp"
#include "experiments/report/figure.hpp"

namespace ntrai::report {
namespace {

constexpr std::array<std::string_view, 4> kMarkNames{"*", "square*", "triangle*", "diamond*"};

std::string length(double pixels) { return fmt::format("{:.1f}pt", kPointsPerPixel * pixels); }

std::string place(double x, double y) { return fmt::format("(axis cs:{:.6g},{:.6g})", x, y); }

std::string pgfColour(const Series& series) {
  const unsigned rgb = series.colour();
  return fmt::format("color={{rgb,255:red,{};green,{};blue,{}}}", rgb >> 16, (rgb >> 8) & 0xff, rgb & 0xff);
}

std::string tickOptions(const std::string& positions, const std::string& labels, const std::vector<Tick>& ticks) {
  std::string values;
  std::string texts;
  for (const Tick& tick : ticks) {
    const char* const comma = values.empty() ? "" : ",";
    values += fmt::format("{}{:.6g}", comma, tick.value);
    texts +=
        fmt::format("{}{{{}}}", comma, tick.exponent.empty() ? latexText(tick.label) : "$10^{" + tick.exponent + "}$");
  }
  return fmt::format("  {}={{{}}},\n  {}={{{}}},\n", positions, values, labels, texts);
}

std::string axisOptions(const std::string& name, const Axis& axis) {
  return fmt::format("  {0}mode={1}, {0}min={2:.6g}, {0}max={3:.6g}, {0}majorgrids={4}, {0}label={{{5}}},\n{6}", name,
                     axis.logarithmic ? "log" : "linear", axis.low, axis.high, !axis.categorical, latexText(axis.label),
                     tickOptions(name + "tick", name + "ticklabels", axis.ticks));
}

std::string panelOptions(const Panel& panel, const Layout& layout, std::size_t row, std::size_t column) {
  std::string options = fmt::format(
      "  at={{({},{})}}, anchor=north west, scale only axis, width={}, height={},\n"
      "  font=\\scriptsize, scaled ticks=false, tickwidth=0pt, subtickwidth=0pt, grid style={{black!12}},\n"
      "  xlabel near ticks, ylabel near ticks, legend columns={}, legend cell align=left,\n"
      "  legend style={{at={{(0,0)}}, anchor=north west, yshift={}, draw=none, fill=none, column sep=3pt}},\n",
      length(layout.cellWidth * static_cast<double>(column)), length(-layout.cellHeight * static_cast<double>(row)),
      length(panel.width), length(panel.height), layout.legendColumns, length(-layout.axisDepth));
  options += axisOptions("x", panel.x) + axisOptions("y", panel.y);
  if (layout.slanted) options += "  xticklabel style={rotate=45, anchor=east},\n";
  if (panel.notes.empty()) return options;
  return options + tickOptions("extra y ticks", "extra y tick labels", panel.notes) +
         "  extra y tick style={yticklabel pos=right, grid=none},\n";
}

std::string plotStyle(const Series& series) {
  std::string style = pgfColour(series);
  if (series.shape == Shape::kTiles) return style + ", only marks, mark=square*, mark size=3pt";
  if (series.shape == Shape::kDots) {
    return style + fmt::format(", only marks, mark={}, mark size=3pt, mark options={{draw=black!65}}",
                               series.harmful() ? "square*" : "*");
  }
  if (series.thin) return style + ", line width=0.35pt";
  if (series.shape == Shape::kCrosses) return style + ", only marks, mark=x";
  if (series.shape == Shape::kFaintLine) return style + ", line width=2.3pt, opacity=0.3";
  style += series.hasLine() ? ", thick" : ", only marks";
  if (series.shape == Shape::kSteps) style += ", const plot";
  const std::vector<double> dashes = series.hasLine() ? series.dashes() : std::vector<double>();
  for (std::size_t k = 0; k < dashes.size(); k += 2) {
    style += fmt::format("{} on {} off {}", k == 0 ? ", dash pattern=" : "", length(dashes[k]), length(dashes[k + 1]));
  }
  if (!series.hasMarks()) return style;
  return style + fmt::format(", mark={}, mark options={{solid{}}}", kMarkNames.at(series.style % kMarkNames.size()),
                             series.shape == Shape::kHollowMarks ? ", fill=white" : "");
}

/// Steps have their mark in the legend, though only a few of their points do.
std::string legendStyle(const Series& series, const Axis& x) {
  if (series.shape != Shape::kSteps) return plotStyle(series);
  const std::string marks = plotStyle(series.signposts(x));
  return plotStyle(series) + marks.substr(marks.find(", mark="));
}

std::string tiles(const Series& series) {
  std::string shapes;
  std::string values;
  for (const Point& point : series.points) {
    shapes +=
        fmt::format("\n  {} rectangle {}", place(point.x - 0.5, point.y - 0.5), place(point.x + 0.5, point.y + 0.5));
    if (point.text.empty()) continue;
    values += fmt::format("\\node[{}] at {} {{{}}};\n", series.dark() ? "white" : "black", place(point.x, point.y),
                          latexText(point.text));
  }
  return fmt::format("\\filldraw[{}, draw=white]{};\n{}", pgfColour(series), shapes, values);
}

std::string plot(const Panel& panel, const Series& series) {
  std::string intervals;
  std::string coordinates;
  for (std::size_t k = 0; k < series.points.size(); ++k) {
    const Point& point = series.points[k];
    coordinates += fmt::format("{}({:.5g},{:.5g})", k % 6 == 0 ? "\n  " : " ", point.x, point.y);
    if (std::isnan(point.low)) continue;
    intervals += fmt::format("\n  {} -- {}", panel.sideways ? place(point.low, point.y) : place(point.x, point.low),
                             panel.sideways ? place(point.high, point.y) : place(point.x, point.high));
  }
  if (!intervals.empty()) intervals = fmt::format("\\draw[{}, thick]{};\n", pgfColour(series), intervals);
  return fmt::format("{}\\addplot[{}, forget plot] coordinates {{{}}};\n", intervals, plotStyle(series), coordinates);
}

std::string panelBody(const Panel& panel) {
  // An axis without a plot drops its limits and its legend.
  std::string body = fmt::format("\\addplot[draw=none, forget plot] coordinates {{({:.6g},{:.6g}) ({:.6g},{:.6g})}};\n",
                                 panel.x.low, panel.y.low, panel.x.high, panel.y.high);
  if (panel.guide) {
    const double at = *panel.guide;
    body +=
        fmt::format("\\draw[black!60] {} -- {};\n", panel.sideways ? place(at, panel.y.low) : place(panel.x.low, at),
                    panel.sideways ? place(at, panel.y.high) : place(panel.x.high, at));
  }
  for (const Series& series : panel.series) {
    if (series.shape == Shape::kSteps) body += plot(panel, series.signposts(panel.x));
    if (!series.points.empty()) body += series.shape == Shape::kTiles ? tiles(series) : plot(panel, series);
    if (series.label.empty()) continue;
    body += fmt::format("\\addlegendimage{{{}}}\n\\addlegendentry{{{}}}\n", legendStyle(series, panel.x),
                        latexText(series.label));
  }
  return body;
}

}  // namespace

std::string figureAsPgfplots(const Figure& figure) {
  const Layout layout(figure);
  std::string latex = "\\begin{tikzpicture}\n";
  for (std::size_t k = 0; k < figure.panels.size(); ++k) {
    latex += fmt::format("\\begin{{axis}}[\n{}]\n{}\\end{{axis}}\n",
                         panelOptions(figure.panels[k], layout, k / figure.perRow, k % figure.perRow),
                         panelBody(figure.panels[k]));
  }
  return latex + "\\end{tikzpicture}\n";
}

}  // namespace ntrai::report
