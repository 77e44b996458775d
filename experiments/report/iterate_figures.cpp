#include "experiments/report/iterate_figures.hpp"

#include <spdlog/fmt/fmt.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "experiments/records/outcome.hpp"
#include "experiments/report/overlay.hpp"
#include "experiments/report/wording.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai::report {
namespace {

constexpr std::size_t kMostMarkedIterates = 100;
constexpr std::size_t kMostPathPoints = 1000;
constexpr std::size_t kMostRegions = 30;
constexpr std::size_t kGrey = 7;

double lengthBetween(Vector from, In to) {
  for (std::size_t j = 0; j < from.size(); ++j) from[j] -= to[j];
  return norm(from);
}

Axis exactAxis(std::string label, double low, double high) {
  Axis axis = linearAxis(std::move(label), {low, high});
  axis.limitTo(low, high);
  return axis;
}

bool isInside(const Panel& panel, double x, double y) {
  return x >= panel.x.low && x <= panel.x.high && y >= panel.y.low && y <= panel.y.high;
}

enum class Region { kDisc, kBox };

/// Whether a step from iterate k, in the model's own variables, has the length that the trace gives it. With `along`,
/// only that variable's part of the step is measured.
bool hasStepOfLength(const Trace& trace, std::size_t k, Region region, std::optional<int> along = {}) {
  const Vector from = tracedPoint(trace.steps[k]);
  const auto fits = [&](const Progress& step) {
    const Vector to = tracedPoint(step);
    const double length = region == Region::kDisc ? lengthBetween(from, to) : distance(from, to);
    const double given = step.step * step.damping;
    return given > 0 && std::abs((along ? std::abs(to[*along] - from[*along]) : length) - given) <= 1e-6 * given;
  };
  const auto rejectedHere = [&](const Progress& trial) {
    return trial.iteration == trace.steps[k].iteration && fits(trial);
  };
  return fits(trace.steps[k + 1]) || std::ranges::any_of(trace.rejected, rejectedHere);
}

/// The trace has the radius but not the norm, so that is read from the first steps. A box is taken to be a square only
/// if each variable has set the length of some step, since either might be scaled.
Region regionOf(const Trace& trace, std::size_t steps) {
  const auto isMeasured = [&](int variable) {
    for (std::size_t k = 0; k < steps; ++k)
      if (hasStepOfLength(trace, k, Region::kBox, variable)) return true;
    return false;
  };
  return isMeasured(0) && isMeasured(1) ? Region::kBox : Region::kDisc;
}

/// The parts of its edge that lie within the axes.
void addRegion(Region region, In centre, double radius, Panel& panel) {
  constexpr int kPoints = 96;
  bool drawing = false;
  for (int k = 0; k <= kPoints; ++k) {
    const double angle = 2 * std::numbers::pi * k / kPoints;
    const std::array direction{std::cos(angle), std::sin(angle)};
    const double reach = region == Region::kBox ? radius / maxNorm(direction) : radius;
    const Point point{centre[0] + reach * direction[0], centre[1] + reach * direction[1]};
    const bool inside = isInside(panel, point.x, point.y);
    if (inside && !drawing) panel.series.push_back({.style = 6, .thin = true});
    if (inside) panel.series.back().points.push_back(point);
    drawing = inside;
  }
}

/// Returns a sentence for the caption.
std::string addRegions(const Trace& trace, Panel& panel) {
  const std::size_t first = panel.series.size();
  const std::size_t steps = std::min(trace.steps.size() - 1, kMostRegions);
  const Region region = regionOf(trace, steps);
  std::size_t unknown = 0;
  for (std::size_t k = 0; k < steps; ++k) {
    // A step along one axis has the same length in every norm.
    const bool telling = region == Region::kBox || !hasStepOfLength(trace, k, Region::kBox);
    if (telling && hasStepOfLength(trace, k, region)) {
      addRegion(region, tracedPoint(trace.steps[k]), trace.steps[k].radius, panel);
    } else {
      ++unknown;
    }
  }
  if (panel.series.size() > first) panel.series[first].label = "trust region";
  if (unknown == steps) return steps == 0 ? "" : " The trace does not show the shape of the trust regions.";
  return fmt::format(" Trust regions are those with which the first {} began{}.", counted(steps, "step"),
                     unknown > 0 ? fmt::format(", but for {} whose shape the trace does not show", unknown) : "");
}

Panel iterationPanel(const Trace& trace, const std::string& label, const std::vector<Point>& points, bool logarithmic) {
  Panel panel{.width = 260, .height = 140};
  std::vector<double> values = logarithmic ? std::vector<double>() : std::vector{0.0, 2.5};
  for (const Point& point : points) values.push_back(point.y);
  panel.series = {{"", points.size() > kMostMarkedIterates ? Shape::kLine : Shape::kMarkedLine, 0, thinned(points)}};
  panel.x = linearAxis("iteration", {0, std::max(4.0, static_cast<double>(trace.steps.back().iteration))});
  panel.y = logarithmic ? logAxis(label, values) : linearAxis(label, values);
  return panel;
}

bool isDrawable(double value) { return value > 1e-300 && value < 1e300; }

/// q_k = log(e_k / e_{k-1}) / log(e_{k-1} / e_{k-2}), where the distance fell in both steps.
std::vector<Point> observedOrders(const std::vector<Point>& distances) {
  std::vector<Point> orders;
  for (std::size_t k = 2; k < distances.size(); ++k) {
    const double before = std::log(distances[k - 1].y / distances[k - 2].y);
    const double now = std::log(distances[k].y / distances[k - 1].y);
    if (before < 0 && now < 0 && distances[k].x == distances[k - 2].x + 2)
      orders.push_back({distances[k].x, now / before});
  }
  return orders;
}

}  // namespace

Figure pathFigure(const Trace& trace) {
  const auto isPlanar = [](const Progress& step) { return tracedPoint(step).size() == 2; };
  if (trace.contours.empty() || !std::ranges::all_of(trace.steps, isPlanar) ||
      !std::ranges::all_of(trace.rejected, isPlanar))
    return {};
  const std::vector<Contour::Place>& frame = trace.contours.front().points;
  Panel panel{exactAxis("first variable", frame[0][0], frame[1][0]),
              exactAxis("second variable", frame[0][1], frame[1][1]),
              {},
              380,
              320};
  std::array<std::string, 3> labels{"", "contour of f", "constraint or bound"};
  for (const Contour& contour : std::span(trace.contours).subspan(1)) {
    const bool boundary = contour.kind == Contour::kBoundary;
    panel.series.push_back(
        {.label = std::exchange(labels.at(contour.kind), ""), .style = boundary ? 3 : kGrey, .thin = !boundary});
    for (const Contour::Place& place : contour.points) panel.series.back().points.push_back({place[0], place[1]});
  }
  std::string caption = "The square is the start." + addRegions(trace, panel);
  const auto pointsOf = [&](const std::vector<Progress>& steps) {
    std::vector<Point> points;
    const std::size_t stride = steps.size() / kMostPathPoints + 1;
    for (std::size_t k = 0; k < steps.size(); ++k) {
      const Vector x = tracedPoint(steps[k]);
      if ((k % stride == 0 || k + 1 == steps.size()) && isInside(panel, x[0], x[1])) points.push_back({x[0], x[1]});
    }
    return points;
  };
  const std::vector<Point> iterates = pointsOf(trace.steps);
  const std::vector<Point> trials = pointsOf(trace.rejected);
  if (iterates.empty()) return {};
  panel.series.push_back(
      {"iterates", iterates.size() > kMostMarkedIterates ? Shape::kLine : Shape::kMarkedLine, 0, iterates});
  panel.series.push_back({"", Shape::kMarks, 1, {iterates.front()}});
  if (!trials.empty()) panel.series.push_back({"rejected trials", Shape::kCrosses, 2, trials});
  if (iterates.size() < trace.steps.size()) caption += " Evenly spaced iterates are drawn, not all.";
  if (trials.size() < trace.rejected.size()) {
    caption += fmt::format(" Of {}, {} shown.", counted(trace.rejected.size(), "rejected trial"),
                           counted(trials.size(), "is", "are"));
  }
  return {.caption = caption, .panels = {std::move(panel)}};
}

Figure distanceFigure(const Trace& trace, bool solved) {
  constexpr double kLargestOrderDrawn = 4;
  const Vector last = tracedPoint(trace.steps.back());
  std::vector<Point> distances;
  std::vector<Point> slopes;
  for (const Progress& step : trace.steps) {
    const auto iteration = static_cast<double>(step.iteration);
    // Nearer than this, the distance is mostly the rounding error of x.
    const double away = lengthBetween(tracedPoint(step), last);
    if (isDrawable(away) && away > 100 * kEpsilon * maxNorm(last)) distances.push_back({iteration, away});
    const auto slope = std::ranges::find(step.columns, kGradientNormColumn, &TraceColumn::name);
    if (slope != step.columns.end() && isDrawable(slope->value)) slopes.push_back({iteration, slope->value});
  }
  Figure figure;
  if (!distances.empty()) {
    figure.panels.push_back(
        iterationPanel(trace, solved ? "distance to the solution" : "distance to the last point", distances, true));
    figure.caption =
        solved ? "The solution is taken to be the last iterate. " : "The run is not solved, so it shows no order. ";
  }
  if (std::vector<Point> orders = observedOrders(distances); solved && !orders.empty()) {
    figure.caption += fmt::format(
        "The observed order is log(e(k) / e(k-1)) / log(e(k-1) / e(k-2)) for the distances e, where they fell twice, "
        "and "
        "is drawn up to {:g}. Its last value is {:.2f}, at iteration {:.0f}. ",
        kLargestOrderDrawn, orders.back().y, orders.back().x);
    std::erase_if(orders, [&](const Point& point) { return point.y > kLargestOrderDrawn; });
    figure.panels.push_back(iterationPanel(trace, "observed order", orders, false));
    figure.panels.back().series.front().shape = Shape::kMarks;
  }
  if (!slopes.empty()) figure.panels.push_back(iterationPanel(trace, "norm of the gradient of f", slopes, true));
  figure.caption += "Norms are Euclidean.";
  return figure;
}

}  // namespace ntrai::report
