#pragma once

#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ntrai::report {

struct Tick {
  double value = 0;
  std::string label;
  std::string exponent;  ///< set as a superscript
};

struct Axis {
  std::string label;
  double low = 0;
  double high = 1;
  bool logarithmic = false;
  std::vector<Tick> ticks;
  bool categorical = false;  ///< has no grid lines

  /// 0 at the low end and 1 at the high.
  [[nodiscard]] double fraction(double value) const;

  /// Sets both ends, and drops the ticks beyond them.
  void limitTo(double least, double most);
};

/// Axes that hold the values, which must not be empty, with a margin and round ticks. NaN is passed over.
Axis linearAxis(std::string label, const std::vector<double>& values);
Axis logAxis(std::string label, const std::vector<double>& values);

/// The k-th label is at k.
Axis categoryAxis(std::string label, const std::vector<std::string>& labels);

struct Point {
  double x = 0;
  double y = 0;
  double low = std::numeric_limits<double>::quiet_NaN();  ///< of an interval, if it has one
  double high = std::numeric_limits<double>::quiet_NaN();
  std::string text;  ///< written on a tile
};

/// A faint line and crosses go with the line of their style. Dots and tiles are coloured by a ratio.
enum class Shape { kSteps, kLine, kFaintLine, kMarkedLine, kMarks, kHollowMarks, kCrosses, kDots, kTiles };

/// How many series can be told apart, by colour or, in print, by dashes and marks alone.
inline constexpr std::size_t kStyles = 8;

/// A ratio has one of this many shades of blue if it is below 1, and of orange if above. Near 1 it is grey.
inline constexpr int kShades = 4;

/// From -kShades to kShades; 0xRRGGBB.
unsigned shadeColour(int shade);

struct Series {
  std::string label;  ///< empty if it is not in the legend
  Shape shape = Shape::kLine;
  std::size_t style = 0;  ///< below kStyles; for dots and tiles, kShades plus their shade
  std::vector<Point> points;
  int variant = -1;   ///< if it shows one
  bool thin = false;  ///< a solid hairline, for what lies behind the data

  [[nodiscard]] bool hasLine() const { return shape <= Shape::kMarkedLine; }
  [[nodiscard]] bool hasMarks() const { return shape >= Shape::kMarkedLine && shape != Shape::kTiles; }
  [[nodiscard]] bool shaded() const { return shape >= Shape::kDots; }
  [[nodiscard]] bool harmful() const { return shaded() && style > kShades; }  ///< of dots: square, to tell in grey
  [[nodiscard]] bool dark() const {
    return style == 0 || style == 2 * std::size_t{kShades};
  }                                                  ///< of tiles: text must be white
  [[nodiscard]] unsigned colour() const;             ///< 0xRRGGBB
  [[nodiscard]] std::vector<double> dashes() const;  ///< lengths on and off, in pixels; none if solid

  /// A few marks along steps, which tell them apart in grey where their dashes overlap. Each style has other places.
  [[nodiscard]] Series signposts(const Axis& x) const;
};

/// One pair of axes. Lengths are in pixels.
struct Panel {
  Axis x;
  Axis y;
  std::vector<Series> series;
  double width = 400;  ///< inside the axes
  double height = 250;
  bool sideways = false;        ///< intervals and the guide are on x, not y
  std::optional<double> guide;  ///< a line at the value that means "no effect"
  std::vector<Tick> notes;      ///< at the right, against y
};

struct Figure {
  std::string name;  ///< of its files
  std::string title;
  std::string caption;
  std::vector<Panel> panels;  ///< perRow in a row
  bool folded = false;        ///< in the HTML report, until it is clicked
  std::optional<Panel> live;  ///< with all its points: the HTML report lets the reader zoom and toggle it
  std::size_t perRow = 2;
};

/// Makes the usual panel, with its labels, as wide as the text of an article.
inline constexpr double kPointsPerPixel = 0.66;

/// Sizes the panels, and stacks them if need be, so that the figure with its labels is so many pixels wide. Its text
/// keeps its size, so very long labels may leave it wider.
void fitToWidth(Figure& figure, double width);

/// The room that a figure's labels and legends need: the same around each panel.
struct Layout {
  explicit Layout(const Figure& figure);

  double left = 0;
  double top = 10;
  double right = 0;
  double axisDepth = 0;   ///< from the x axis to the legend
  double cellWidth = 0;   ///< a panel with all that surrounds it
  double cellHeight = 0;  ///< from one row of panels to the next
  double height = 0;      ///< of the whole figure
  double legendColumnWidth = 0;
  std::size_t legendColumns = 1;
  bool slanted = false;  ///< the labels of the x axis, which would otherwise collide
};

inline constexpr double kLegendRowHeight = 17;
inline constexpr double kLegendKeyWidth = 36;

/// An svg element, which can also stand alone as a file.
std::string figureAsSvg(const Figure& figure);

/// The axes and series, as assets/plot.js draws them.
std::string panelAsJson(const Panel& panel);

/// The SVG path of a series' mark, from its centre.
std::string_view markPath(const Series& series);

/// A tikzpicture, which needs only the package pgfplots.
std::string figureAsPgfplots(const Figure& figure);

}  // namespace ntrai::report
