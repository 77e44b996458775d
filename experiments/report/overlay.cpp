#include "experiments/report/overlay.hpp"

#include <algorithm>
#include <functional>
#include <map>
#include <set>

#include "experiments/records/outcome.hpp"
#include "experiments/report/escape.hpp"

namespace ntrai::report {
namespace {

using namespace analysis;

constexpr std::size_t kSlices = 60;
constexpr std::size_t kMostCrosses = 40;  // of a run
constexpr std::size_t kMostOwnColumns = 6;
constexpr std::size_t kLongestOverlayName = 40;
constexpr double kWidestLinearSpan = 10;  // between the longest run and the shortest
constexpr double kRoundingError = 1e-13;
constexpr double kHugeValue = 1e300;
constexpr double kFootDepth = 5;  // 0 is drawn this far below the least positive value

using Reading = std::function<double(const Progress&)>;

/// What one panel shows of one run.
struct Readings {
  Reading line;
  Reading faintLine;
  bool withRejected = false;
};

std::vector<Point> pointsOf(const std::vector<Progress>& steps, const Reading& reading) {
  std::vector<Point> points;
  for (const Progress& step : steps) {
    const double value = reading(step);
    if (std::abs(value) < kHugeValue) points.push_back({std::max(1.0, static_cast<double>(step.evaluations)), value});
  }
  return points;
}

std::vector<Point> evenlyChosen(const std::vector<Point>& points) {
  const std::size_t count = std::min(points.size(), kMostCrosses);
  std::vector<Point> chosen;
  chosen.reserve(count);
  for (std::size_t k = 0; k < count; ++k) chosen.push_back(points[k * points.size() / count]);
  return chosen;
}

class OverlayPainter {
 public:
  OverlayPainter(const Analysis& analysis, const Overlay& overlay) : analysis_(analysis), overlay_(overlay) {
    std::vector<double> lengths;
    for (const Trace* trace : overlay.traces) {
      const long last =
          std::max(trace->steps.back().evaluations, trace->rejected.empty() ? 0 : trace->rejected.back().evaluations);
      lengths.push_back(std::max(2.0, static_cast<double>(last)));
    }
    const auto [shortest, longest] = std::minmax_element(lengths.begin(), lengths.end());
    x_ = *longest > kWidestLinearSpan * *shortest ? logAxis("evaluations", {1, *longest})
                                                  : linearAxis("evaluations", {0, std::max(4.0, *longest)});
  }

  /// On a logarithmic axis, with 0 at its foot. `readingsOf` takes a Trace.
  template <class ReadingsOf>
  void addMagnitude(const std::string& label, ReadingsOf readingsOf) {
    Panel panel = seriesOf(readingsOf);
    const std::vector<double> values = valuesOf(panel);
    double least = kInfinity;
    for (const double value : values) least = value > 1 / kHugeValue ? std::min(least, value) : least;
    if (least == kInfinity) return;
    for (Series& series : panel.series) {
      for (Point& point : series.points) point.y = std::max(point.y, least / kFootDepth);
    }
    panel.y = logAxis(label, valuesOf(panel));
    panels_.push_back(std::move(panel));
  }

  void addField(const std::string& label, double Progress::*field, bool withRejected) {
    addMagnitude(label, [=](const Trace&) { return Readings{std::mem_fn(field), {}, withRejected}; });
  }

  /// A strategy's column may be a count, have either sign, or span many decades.
  void addColumn(const std::string& name) {
    const Reading reading = [&name](const Progress& step) {
      const auto found = std::find_if(step.columns.begin(), step.columns.end(),
                                      [&](const TraceColumn& column) { return column.name == name; });
      return found == step.columns.end() ? kMissing : found->value;
    };
    Panel panel = seriesOf([&](const Trace&) { return Readings{reading}; });
    const std::vector<double> values = valuesOf(panel);
    if (values.empty()) return;
    const auto [least, most] = std::minmax_element(values.begin(), values.end());
    const std::string label = shortened(name, kLongestOverlayName);
    panel.y = *least > 1 / kHugeValue && *most > 100 * *least ? logAxis(label, values) : linearAxis(label, values);
    panels_.push_back(std::move(panel));
  }

  std::vector<Panel> done() { return std::move(panels_); }

 private:
  template <class ReadingsOf>
  Panel seriesOf(ReadingsOf readingsOf) const {
    Panel panel{.x = x_, .width = 260, .height = 150};
    std::size_t count = 0;
    for (const Trace* trace : overlay_.traces) {
      const int variant = analysis_.results.records[trace->record].variant;
      const std::size_t style = count++ % kStyles;
      const Readings readings = readingsOf(*trace);
      if (readings.faintLine) {
        panel.series.push_back(
            {"", Shape::kFaintLine, style, thinned(pointsOf(trace->steps, readings.faintLine)), variant});
      }
      const std::vector<Point> points = thinned(pointsOf(trace->steps, readings.line));
      panel.series.push_back({shortened(analysis_.name(variant), kLongestOverlayName),
                              points.size() == 1 ? Shape::kMarkedLine : Shape::kLine, style, points, variant});
      if (!readings.withRejected || trace->rejected.empty()) continue;
      panel.series.push_back(
          {"", Shape::kCrosses, style, evenlyChosen(pointsOf(trace->rejected, readings.line)), variant});
    }
    capFarTrials(panel);
    return panel;
  }

  /// A wild trial would flatten the runs, so it is drawn a decade above their highest point.
  static void capFarTrials(Panel& panel) {
    double highest = 0;
    for (const Series& series : panel.series) {
      for (const Point& point : series.points) highest = series.hasLine() ? std::max(highest, point.y) : highest;
    }
    for (Series& series : panel.series) {
      if (series.shape != Shape::kCrosses || highest == 0) continue;
      for (Point& point : series.points) point.y = std::min(point.y, 10 * highest);
    }
  }

  static std::vector<double> valuesOf(const Panel& panel) {
    std::vector<double> values;
    for (const Series& series : panel.series) {
      for (const Point& point : series.points) values.push_back(point.y);
    }
    return values;
  }

  const Analysis& analysis_;
  const Overlay& overlay_;
  Axis x_;
  std::vector<Panel> panels_;
};

/// 0 where two values differ by their rounding error alone.
double distance(double first, double second) {
  const double gap = std::abs(first - second);
  return gap <= kRoundingError * std::abs(second) ? 0 : gap;
}

/// A merit has no natural zero, and its multipliers may move it either way, so it is measured from where it ends.
Readings meritReadings(const Trace& trace) {
  double last = 0;
  for (const Progress& step : trace.steps) last = std::isfinite(step.merit) ? step.merit : last;
  return {[last](const Progress& step) { return distance(step.merit, last); },
          [last](const Progress& step) { return distance(step.reference, last); }, true};
}

}  // namespace

std::vector<Point> thinned(const std::vector<Point>& points) {
  if (points.size() <= 2 * kSlices) return points;
  std::vector<Point> kept{points.front()};
  // The stretches lengthen, so that a logarithmic axis keeps its first steps.
  const auto boundary = [&](std::size_t slice) {
    return points.data() + 1 + slice + slice * slice * (points.size() - 2 - kSlices) / (kSlices * kSlices);
  };
  for (std::size_t slice = 0; slice < kSlices; ++slice) {
    const auto [lowest, highest] = std::minmax_element(boundary(slice), boundary(slice + 1),
                                                       [](const Point& a, const Point& b) { return a.y < b.y; });
    kept.push_back(*std::min(lowest, highest));
    if (lowest != highest) kept.push_back(*std::max(lowest, highest));
  }
  kept.push_back(points.back());
  return kept;
}

std::vector<Overlay> findOverlays(const Analysis& analysis) {
  const Results& results = analysis.results;
  std::map<std::pair<int, int>, Overlay> byPlace;
  for (const Trace& trace : results.traces) {
    if (trace.steps.empty()) continue;
    const Record& run = results.records[trace.record];
    auto& traces = byPlace.try_emplace({run.problem, run.start}, Overlay{run.problem, run.start}).first->second.traces;
    traces.insert(run.variant == results.baseline ? traces.begin() : traces.end(), &trace);
  }
  std::vector<Overlay> overlays;
  for (const Pair pair : byPlace.empty() ? std::vector<Pair>() : analysis.featuredPairs()) {
    const std::array sides{extremes(analysis.grid, pair, Side::kLosses), extremes(analysis.grid, pair, Side::kWins)};
    for (std::size_t rank = 0; rank < kNamedExtremes; ++rank) {
      for (const std::vector<Extreme>& side : sides) {
        if (rank >= side.size()) continue;
        auto node = byPlace.extract({side[rank].problem, side[rank].start + 1});
        if (node) overlays.push_back(std::move(node.mapped()));
      }
    }
  }
  for (auto& entry : byPlace) overlays.push_back(std::move(entry.second));
  return overlays;
}

std::vector<Panel> overlayPanels(const Analysis& analysis, const Overlay& overlay) {
  OverlayPainter painter(analysis, overlay);
  if (const std::optional<double> target = analysis.optima[overlay.problem].target()) {
    const Reading gap = [optimum = *target](const Progress& step) { return distance(step.objective, optimum); };
    painter.addMagnitude("objective gap", [&](const Trace&) { return Readings{gap}; });
  }
  painter.addField("violation", &Progress::violation, false);
  painter.addField("optimality", &Progress::optimality, false);
  painter.addMagnitude("merit and reference", meritReadings);
  painter.addMagnitude("reference - merit", [](const Trace&) {
    return Readings{[](const Progress& step) { return distance(step.reference, step.merit); }};
  });
  painter.addField("radius", &Progress::radius, true);
  if (analysis.grid.constraints(overlay.problem) > 0) painter.addField("penalty", &Progress::penalty, false);
  std::set<std::string> columns;
  for (const Trace* trace : overlay.traces) {
    for (const TraceColumn& column : trace->steps.back().columns) {
      if (columns.size() < kMostOwnColumns && !column.name.starts_with(kPointColumnPrefix)) columns.insert(column.name);
    }
  }
  for (const std::string& name : columns) painter.addColumn(name);
  return painter.done();
}

}  // namespace ntrai::report
