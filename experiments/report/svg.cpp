#include <spdlog/fmt/fmt.h>

#include <array>
#include <cmath>

#include "experiments/report/escape.hpp"
#include "experiments/report/figure.hpp"

namespace ntrai::report {
namespace {

/// A circle, a square, a triangle and a diamond, each from its centre.
constexpr std::array<std::string_view, 4> kMarks{"m-3.5 0a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0-7 0", "m-3-3h6v6h-6z",
                                                 "m0-4l4 7h-8z", "m0-4.5l4 4.5l-4 4.5l-4-4.5z"};

std::string colourOf(const Series& series) { return fmt::format("#{:06x}", series.colour()); }

std::string text(double x, double y, std::string_view attributes, const std::string& content) {
  return fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" {}>{}</text>\n", x, y, attributes, content);
}

std::string tickLabel(const Tick& tick) {
  if (tick.exponent.empty()) return xmlText(tick.label);
  return fmt::format(R"({}<tspan dy="-5" font-size="9">{}</tspan>)", tick.label, tick.exponent);
}

std::string line(const Series& series, const std::string& path) {
  if (series.thin) {
    return fmt::format("<path d=\"{}\" fill=\"none\" stroke=\"{}\" stroke-width=\"0.7\"/>\n", path, colourOf(series));
  }
  std::string dashes;
  for (const double length : series.dashes()) dashes += fmt::format("{}{:g}", dashes.empty() ? "" : " ", length);
  const bool faint = series.shape == Shape::kFaintLine;
  return fmt::format("<path d=\"{}\" fill=\"none\" stroke=\"{}\" {} stroke-dasharray=\"{}\"/>\n", path,
                     colourOf(series), faint ? R"(stroke-width="3.5" opacity="0.3")" : R"(stroke-width="1.7")",
                     dashes.empty() || faint ? "none" : dashes);
}

std::string mark(const Series& series, double x, double y) {
  return fmt::format("M{:.1f} {:.1f}{}", x, y, markPath(series));
}

std::string filled(const Series& series, const std::string& path) {
  const std::string colour = colourOf(series);
  const std::string edge = series.shape == Shape::kTiles ? "#fff" : "#555";
  return fmt::format("<path d=\"{}\" fill=\"{}\" stroke=\"{}\"/>\n", path,
                     series.shape == Shape::kHollowMarks ? "#fff" : colour, series.shaded() ? edge : colour);
}

/// Draws a panel with the top left corner of its axes at the origin.
class Painter {
 public:
  Painter(const Panel& panel, const Layout& layout) : panel_(panel), layout_(layout) {}

  [[nodiscard]] std::string paint() const {
    std::string svg = grid();
    for (const Series& series : panel_.series) {
      if (series.points.empty()) continue;
      if (series.shape == Shape::kTiles) svg += tiles(series);
      if (series.hasLine()) svg += curve(series);
      if (series.hasMarks()) svg += marks(series);
      if (series.shape == Shape::kSteps) svg += marks(series.signposts(panel_.x));
    }
    svg += fmt::format("<rect width=\"{:g}\" height=\"{:g}\" fill=\"none\" stroke=\"#444\"/>\n", panel_.width,
                       panel_.height);
    return svg + xLabels() + yLabels() + legend();
  }

 private:
  [[nodiscard]] double x(double value) const { return panel_.width * panel_.x.fraction(value); }
  [[nodiscard]] double y(double value) const { return panel_.height * (1 - panel_.y.fraction(value)); }
  [[nodiscard]] std::string upright(double at) const { return fmt::format("M{:.1f} 0V{:g}", x(at), panel_.height); }
  [[nodiscard]] std::string level(double at) const { return fmt::format("M0 {:.1f}H{:g}", y(at), panel_.width); }

  [[nodiscard]] std::string grid() const {
    std::string lines;
    for (const Tick& tick : panel_.x.ticks) lines += panel_.x.categorical ? "" : upright(tick.value);
    for (const Tick& tick : panel_.y.ticks) lines += panel_.y.categorical ? "" : level(tick.value);
    std::string svg = lines.empty() ? "" : fmt::format("<path d=\"{}\" stroke=\"#e4e4e4\"/>\n", lines);
    if (!panel_.guide) return svg;
    return svg + fmt::format("<path d=\"{}\" stroke=\"#666\"/>\n",
                             panel_.sideways ? upright(*panel_.guide) : level(*panel_.guide));
  }

  [[nodiscard]] std::string curve(const Series& series) const {
    std::string path;
    for (const Point& point : series.points) {
      if (series.shape == Shape::kSteps && !path.empty()) {
        path += fmt::format("H{:.1f}V{:.1f}", x(point.x), y(point.y));
      } else {
        path += fmt::format("{}{:.1f} {:.1f}", path.empty() ? 'M' : 'L', x(point.x), y(point.y));
      }
    }
    return line(series, path);
  }

  [[nodiscard]] std::string marks(const Series& series) const {
    std::string intervals;
    std::string shapes;
    for (const Point& point : series.points) {
      shapes += mark(series, x(point.x), y(point.y));
      if (std::isnan(point.low)) continue;
      intervals += panel_.sideways ? fmt::format("M{:.1f} {:.1f}H{:.1f}", x(point.low), y(point.y), x(point.high))
                                   : fmt::format("M{:.1f} {:.1f}V{:.1f}", x(point.x), y(point.low), y(point.high));
    }
    if (intervals.empty()) return filled(series, shapes);
    return fmt::format("<path d=\"{}\" stroke=\"{}\" stroke-width=\"1.5\"/>\n{}", intervals, colourOf(series),
                       filled(series, shapes));
  }

  [[nodiscard]] std::string tiles(const Series& series) const {
    std::string path;
    std::string values;
    const std::string ink =
        fmt::format(R"(text-anchor="middle" font-size="11" fill="{}")", series.dark() ? "#fff" : "#000");
    for (const Point& point : series.points) {
      path += fmt::format("M{0:.1f} {1:.1f}H{2:.1f}V{3:.1f}H{0:.1f}z", x(point.x - 0.5), y(point.y - 0.5),
                          x(point.x + 0.5), y(point.y + 0.5));
      if (!point.text.empty()) values += text(x(point.x), y(point.y) + 4, ink, xmlText(point.text));
    }
    return filled(series, path) + values;
  }

  [[nodiscard]] std::string xLabels() const {
    std::string svg;
    for (const Tick& tick : panel_.x.ticks) {
      const double below = panel_.height + (layout_.slanted ? 12 : 17);
      const std::string turned =
          fmt::format(R"svg(text-anchor="end" transform="rotate(-45 {:.1f} {:g})")svg", x(tick.value), below);
      svg += text(x(tick.value), below, layout_.slanted ? turned : R"(text-anchor="middle")", tickLabel(tick));
    }
    return svg + text(panel_.width / 2, panel_.height + layout_.axisDepth - 10, R"(text-anchor="middle")",
                      xmlText(panel_.x.label));
  }

  [[nodiscard]] std::string yLabels() const {
    std::string svg;
    for (const Tick& tick : panel_.y.ticks) svg += text(-6, y(tick.value) + 4, R"(text-anchor="end")", tickLabel(tick));
    for (const Tick& note : panel_.notes) {
      svg += text(panel_.width + 8, y(note.value) + 4, R"(fill="#444")", tickLabel(note));
    }
    if (panel_.y.label.empty()) return svg;
    return svg + text(-panel_.height / 2, 14 - layout_.left, R"svg(text-anchor="middle" transform="rotate(-90)")svg",
                      xmlText(panel_.y.label));
  }

  [[nodiscard]] std::string legend() const {
    std::string svg;
    std::size_t entry = 0;
    for (const Series& series : panel_.series) {
      if (series.label.empty()) continue;
      const std::size_t row = entry / layout_.legendColumns;
      const double left = layout_.legendColumnWidth * static_cast<double>(entry++ % layout_.legendColumns);
      const double middle = panel_.height + layout_.axisDepth + kLegendRowHeight * (static_cast<double>(row) + 0.5);
      if (series.hasLine()) svg += line(series, fmt::format("M{:.1f} {:.1f}h30", left, middle));
      if (series.hasMarks()) svg += filled(series, mark(series, left + 15, middle));
      if (series.shape == Shape::kSteps) svg += filled(series.signposts(panel_.x), mark(series, left + 15, middle));
      if (series.shape == Shape::kTiles)
        svg += filled(series, fmt::format("M{:.1f} {:.1f}h30v14h-30z", left, middle - 7));
      svg += text(left + kLegendKeyWidth, middle + 4, R"(text-anchor="start")", xmlText(series.label));
    }
    return svg;
  }

  const Panel& panel_;
  const Layout& layout_;
};

}  // namespace

std::string_view markPath(const Series& series) {
  if (series.shape == Shape::kCrosses) return "m-2.5-2.5l5 5m0-5l-5 5";
  if (series.harmful()) return "m-4.5-4.5h9v9h-9z";
  return series.shaded() ? "m-5 0a5 5 0 1 0 10 0a5 5 0 1 0-10 0" : kMarks.at(series.style % kMarks.size());
}

std::string figureAsSvg(const Figure& figure) {
  const Layout layout(figure);
  std::string svg = fmt::format(
      R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0:g}" height="{1:g}" viewBox="0 0 {0:g} {1:g}" role="img" )"
      R"(font-family="Helvetica, Arial, sans-serif" font-size="12" stroke-linejoin="round"><title>{2}</title>)"
      "\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n",
      layout.cellWidth * static_cast<double>(std::min(figure.panels.size(), figure.perRow)), layout.height,
      xmlText(plainProse(figure.title)));
  for (std::size_t k = 0; k < figure.panels.size(); ++k) {
    const std::size_t row = k / figure.perRow;
    svg += fmt::format("<g transform=\"translate({:.1f} {:.1f})\">\n{}</g>\n",
                       layout.left + layout.cellWidth * static_cast<double>(k % figure.perRow),
                       layout.top + layout.cellHeight * static_cast<double>(row),
                       Painter(figure.panels[k], layout).paint());
  }
  return svg + "</svg>\n";
}

}  // namespace ntrai::report
