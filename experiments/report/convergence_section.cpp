#include <spdlog/fmt/fmt.h>

#include <algorithm>

#include "experiments/report/escape.hpp"
#include "experiments/report/iterate_figures.hpp"
#include "experiments/report/overlay.hpp"
#include "experiments/report/sections.hpp"
#include "experiments/report/wording.hpp"

namespace ntrai::report {
namespace {

constexpr std::size_t kMostTraces = 100;
constexpr std::size_t kMostOverlayFigures = 4;
constexpr double kLeastResidual = 1e-16;
constexpr double kLargestValue = 1e300;

struct Curve {
  std::string label;
  double Progress::*field;
};

/// How values reach the y axis.
struct Scale {
  std::string label;
  bool logarithmic = true;
  double origin = 0;  ///< subtracted
  double floor = -kLargestValue;
};

Panel panelOf(const Trace& trace, const std::vector<Curve>& curves, const Scale& scale) {
  Panel panel{.width = 260, .height = 140};
  std::vector<double> values;
  for (const Curve& curve : curves) {
    std::vector<Point> points;
    for (const Progress& step : trace.steps) {
      const double value = std::max(step.*curve.field - scale.origin, scale.floor);
      if (!(std::abs(value) < kLargestValue) || (scale.logarithmic && value < 1 / kLargestValue)) continue;
      points.push_back({static_cast<double>(step.iteration), value});
      values.push_back(value);
    }
    const Shape shape = points.size() == 1 ? Shape::kMarkedLine : Shape::kLine;
    panel.series.push_back({curve.label, shape, panel.series.size() * 2, thinned(points)});
  }
  panel.x = linearAxis("iteration", {0, std::max(4.0, static_cast<double>(trace.steps.back().iteration))});
  panel.y = scale.logarithmic ? logAxis(scale.label, values) : linearAxis(scale.label, values);
  return panel;
}

/// On a linear scale the first steps would flatten the rest, unless the merit falls gently.
Scale meritScale(const Trace& trace) {
  std::vector<double> merits;
  for (const Progress& step : trace.steps) {
    if (std::isfinite(step.merit)) merits.push_back(step.merit);
  }
  if (merits.size() < 3) return {"merit", false};
  std::sort(merits.begin(), merits.end());
  const double least = merits.front();
  const double range = merits.back() - least;
  if (least > 0 && range > 100 * least) return {"merit"};
  const bool gentle = merits[merits.size() / 2] - least > range / 20 && range > 1e-2 * std::abs(least);
  if (gentle || range == 0) return {"merit", false};
  return {"merit above its least", true, least};
}

Figure convergenceFigure(const Analysis& analysis, const Trace& trace) {
  const Record& run = analysis.recorded.records[trace.record];
  const std::string& problem = analysis.results.problems[run.problem].name;
  const std::string start = run.start > 1 ? fmt::format(" from start {}", run.start) : "";
  return {
      fmt::format("convergence-{}-{}{}", problem, nameForFiles(analysis, run.variant), start),
      fmt::format("{} on {}{}", named(analysis.name(run.variant)), named(problem), start),
      fmt::format("Ends as {} after {}. A residual of 0 is drawn at 1e-16.", named(name(run.status)),
                  counted(trace.steps.back().iteration, "iteration")),
      {panelOf(trace, {{"merit", &Progress::merit}, {"reference", &Progress::reference}}, meritScale(trace)),
       panelOf(trace, {{"violation", &Progress::violation}, {"optimality", &Progress::optimality}},
               {.label = "residual", .floor = kLeastResidual}),
       panelOf(trace, {{"", &Progress::radius}}, {"radius"}), panelOf(trace, {{"", &Progress::penalty}}, {"penalty"})}};
}

/// Its convergence figure and, if it holds x, its path and its distance to the solution.
void addFiguresOf(const Analysis& analysis, const Trace& trace, Section& section) {
  const Figure convergence = convergenceFigure(analysis, trace);
  const auto add = [&](Figure figure, const std::string& kind, const std::string& title) {
    if (figure.panels.empty()) return;
    figure.name = kind + convergence.name.substr(convergence.name.find('-'));
    figure.title = title + convergence.title;
    figure.folded = true;
    section.figures.push_back(std::move(figure));
  };
  add(convergence, "convergence", "");
  add(pathFigure(trace), "path", "The path of ");
  add(distanceFigure(trace, analysis::solved(analysis.recorded.records[trace.record])), "distance", "The rate of ");
}

constexpr std::string_view kOverlayCaption =
    "The gap is to the best or known optimum. The merit and its reference, the wide, pale line, are drawn as distances "
    "from the run's last merit. Crosses are rejected trials, and 0 is at the foot of an axis.";

/// For print. One legend serves all the panels.
Figure overlayFigure(const Analysis& analysis, Overlay overlay) {
  overlay.traces.resize(std::min(overlay.traces.size(), kStyles));
  const std::string& problem = analysis.results.problems[overlay.problem].name;
  const std::string start = overlay.start > 1 ? fmt::format(" from start {}", overlay.start) : "";
  Figure figure{"overlay-" + problem + start, "The variants on " + named(problem) + start, std::string(kOverlayCaption),
                overlayPanels(analysis, overlay), true};
  for (Panel& panel : figure.panels) {
    for (Series& series : panel.series) series.label = &panel == &figure.panels.back() ? series.label : "";
  }
  return figure;
}

}  // namespace

Section convergenceSection(const Analysis& analysis) {
  Section section{"Convergence",
                  "A step is accepted if its merit falls far enough below the reference, so the gap between the two is "
                  "the room that a nonmonotone rule allows."};
  section.widget = "traced";
  for (const Overlay& overlay : findOverlays(analysis)) {
    if (section.figures.size() == kMostOverlayFigures) break;
    if (overlay.traces.size() == 1 && !overlay.traces.front()->automatic) continue;
    if (Figure figure = overlayFigure(analysis, overlay); !figure.panels.empty())
      section.figures.push_back(std::move(figure));
  }
  std::size_t drawn = 0;
  for (const Trace& trace : analysis.results.traces) {
    if (trace.steps.empty() || trace.automatic) continue;
    if (drawn++ == kMostTraces) {
      section.introduction += fmt::format(" The first {} traced runs have a figure of their own.", kMostTraces);
      break;
    }
    addFiguresOf(analysis, trace, section);
  }
  return section;
}

}  // namespace ntrai::report
