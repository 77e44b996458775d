#include "experiments/report/figure.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "experiments/report/escape.hpp"

namespace ntrai::report {
namespace {

constexpr double kMargin = 0.05;
constexpr double kLetterWidth = 6.6;  // pixels, on the generous side for a 12-pixel sans-serif
constexpr std::size_t kLongestLabel = 70;

/// Okabe and Ito's colours, which people with any common colour blindness tell apart, with grey for their yellow.
constexpr std::array<unsigned, kStyles> kLineColours{0x000000, 0x0072b2, 0xd55e00, 0x009e73,
                                                     0xcc79a7, 0xe69f00, 0x56b4e9, 0x777777};

/// From the line colours' blue through grey to their vermilion, darker toward either end.
constexpr std::array<unsigned, 2 * kShades + 1> kShadeColours{0x0b5a94, 0x5fa2d0, 0xa2c9e5, 0xd5e7f4, 0xf0f0f0,
                                                              0xfbe0cd, 0xf5bb93, 0xe68b4b, 0xa84400};

constexpr int kSignposts = 4;

/// The least and the largest of the finite values, with a margin.
std::pair<double, double> extent(const std::vector<double>& values, double leastMargin) {
  double low = std::numeric_limits<double>::infinity();
  double high = -low;
  for (const double value : values) {
    if (!std::isfinite(value)) continue;
    low = std::min(low, value);
    high = std::max(high, value);
  }
  if (low > high) return {-1, 1};
  const double margin = low == high ? std::max(0.5, kMargin * std::abs(low)) : kMargin * high - kMargin * low;
  return {low - std::max(margin, leastMargin), high + std::max(margin, leastMargin)};
}

/// Multiples of 1, 2 or 5 times a power of ten.
std::vector<Tick> evenTicks(double low, double high) {
  const double least = high / 7 - low / 7;
  const double decade = std::pow(10, std::floor(std::log10(least)));
  double step = 10 * decade;
  for (const double factor : {5, 2, 1}) {
    if (factor * decade >= least) step = factor * decade;
  }
  std::vector<Tick> ticks;
  for (int k = 0; k < 8; ++k) {
    const double value = (std::ceil(low / step) + k) * step;
    if (value <= high) ticks.push_back({value, fmt::format("{:.6g}", value + 0.0)});
  }
  return ticks;
}

std::vector<Tick> logTicks(double low, double high) {
  const double decades = std::log10(high) - std::log10(low);
  if (decades < 0.8) return evenTicks(low, high);
  const int step = static_cast<int>(std::ceil(decades / 7));
  const bool spelled = low > 1e-4 && high < 1e5;
  const std::vector<double> factors = decades < 2.5 && spelled ? std::vector{1.0, 2.0, 5.0} : std::vector{1.0};
  std::vector<Tick> ticks;
  for (auto power = static_cast<int>(std::floor(std::log10(low))); power <= std::log10(high); ++power) {
    for (const double factor : factors) {
      const double value = factor * std::pow(10, power);
      if (power % step != 0 || value < low || value > high) continue;
      ticks.push_back(spelled ? Tick{value, fmt::format("{:g}", value)} : Tick{value, "10", std::to_string(power)});
    }
  }
  return ticks.size() < 2 ? evenTicks(low, high) : ticks;
}

double pixels(const std::string& text) { return kLetterWidth * static_cast<double>(textWidth(text)); }

double widest(const std::vector<Tick>& ticks) {
  double width = 0;
  for (const Tick& tick : ticks) width = std::max(width, pixels(tick.label + tick.exponent));
  return width;
}

}  // namespace

double Axis::fraction(double value) const {
  if (logarithmic) return (std::log(value) - std::log(low)) / (std::log(high) - std::log(low));
  return (value - low) / (high - low);
}

void Axis::limitTo(double least, double most) {
  low = least;
  high = most;
  std::erase_if(ticks,
                [&](const Tick& tick) { return fraction(tick.value) < -1e-9 || fraction(tick.value) > 1 + 1e-9; });
}

Axis linearAxis(std::string label, const std::vector<double>& values) {
  const auto [low, high] = extent(values, 0);
  return {std::move(label), low, high, false, evenTicks(low, high)};
}

Axis logAxis(std::string label, const std::vector<double>& values) {
  std::vector<double> exponents = values;
  for (double& value : exponents) value = std::log10(value);
  const auto [least, most] = extent(exponents, 0.005);
  const double low = std::pow(10, std::max(least, -305.0));
  const double high = std::pow(10, std::min(most, 305.0));
  return {std::move(label), low, high, true, logTicks(low, high)};
}

Axis categoryAxis(std::string label, const std::vector<std::string>& labels) {
  Axis axis{std::move(label), -0.5, static_cast<double>(labels.size()) - 0.5, false, {}, true};
  for (const std::string& text : labels) {
    axis.ticks.push_back({static_cast<double>(axis.ticks.size()), shortened(text, kLongestLabel)});
  }
  return axis;
}

unsigned shadeColour(int shade) { return kShadeColours.at(shade + kShades); }

unsigned Series::colour() const { return shaded() ? kShadeColours.at(style) : kLineColours.at(style); }

Series Series::signposts(const Axis& x) const {
  Series marks{"", style < kStyles / 2 ? Shape::kMarks : Shape::kHollowMarks, style};
  for (int k = 0; k < kSignposts; ++k) {
    const double fraction = (k + (static_cast<double>(style) + 0.5) / kStyles) / kSignposts;
    const double at = x.logarithmic ? x.low * std::pow(x.high / x.low, fraction) : std::lerp(x.low, x.high, fraction);
    const auto next = std::find_if(points.begin(), points.end(), [&](const Point& point) { return point.x > at; });
    if (next != points.begin()) marks.points.push_back({at, std::prev(next)->y});
  }
  return marks;
}

std::vector<double> Series::dashes() const {
  const std::array<std::vector<double>, kStyles> patterns{
      {{}, {7, 3}, {2, 2}, {8, 2, 2, 2}, {4, 4}, {13, 3}, {7, 2, 2, 2, 2, 2}, {2, 5}}};
  return patterns.at(style);
}

Layout::Layout(const Figure& figure) {
  const Panel& first = figure.panels.front();
  std::size_t entries = 0;
  std::size_t earlierEntries = 0;  // of the panels above the last row
  for (const Panel& panel : figure.panels) {
    left = std::max(left, widest(panel.y.ticks) + (panel.y.label.empty() ? 12 : 32));
    right = std::max(right, widest(panel.notes) + 18);
    const double xLabels = widest(panel.x.ticks);
    slanted = slanted || (xLabels + 4) * static_cast<double>(panel.x.ticks.size()) > panel.width;
    axisDepth = std::max(axisDepth, 46 + (slanted ? 0.7 * xLabels : 0));
    if (slanted) left = std::max(left, 0.7 * xLabels);
    std::size_t labelled = 0;
    for (const Series& series : panel.series) {
      labelled += series.label.empty() ? 0 : 1;
      legendColumnWidth = std::max(legendColumnWidth, kLegendKeyWidth + pixels(series.label) + 12);
    }
    entries = std::max(entries, labelled);
    const auto row = static_cast<std::size_t>(&panel - figure.panels.data()) / figure.perRow;
    if (row < (figure.panels.size() - 1) / figure.perRow) earlierEntries = std::max(earlierEntries, labelled);
  }
  right = std::max(right, legendColumnWidth - first.width);
  if (entries > 0) legendColumns = static_cast<std::size_t>((first.width + right) / legendColumnWidth);
  legendColumns = std::clamp<std::size_t>(legendColumns, 1, 4);
  const auto rowHeight = [&](std::size_t count) {
    const std::size_t legendRows = (count + legendColumns - 1) / legendColumns;
    return std::ceil(top + first.height + axisDepth + kLegendRowHeight * static_cast<double>(legendRows) + 2);
  };
  const std::size_t earlierRows = (figure.panels.size() - 1) / figure.perRow;
  cellWidth = std::ceil(left + first.width + right);
  cellHeight = rowHeight(earlierEntries);
  height = cellHeight * static_cast<double>(earlierRows) + rowHeight(entries);
}

void fitToWidth(Figure& figure, double width) {
  constexpr double kNarrowestCell = 300;
  constexpr double kNarrowestPanel = 60;
  constexpr double kLowestPanel = 130;
  if (figure.panels.size() == 1 || width < 2 * kNarrowestCell) figure.perRow = 1;
  const double cell = std::floor(width / static_cast<double>(figure.perRow));
  for (int round = 0; round < 2; ++round) {  // narrower panels may slant their labels, which then need more room
    const Layout layout(figure);
    const double inside = std::max(kNarrowestPanel, cell - layout.left - layout.right);
    for (Panel& panel : figure.panels) {
      if (!panel.y.categorical) panel.height = std::max(kLowestPanel, std::round(panel.height * inside / panel.width));
      panel.width = inside;
    }
  }
}

}  // namespace ntrai::report
