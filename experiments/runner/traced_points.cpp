#include "experiments/runner/traced_points.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "experiments/records/outcome.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {
namespace {

using Place = Contour::Place;

constexpr int kNodes = 121;  ///< along each side of the frame
constexpr int kLevels = 11;
constexpr int kMostEdgesDrawn = 20;

struct Frame {
  Place low{kInfinity, kInfinity};
  Place high{-kInfinity, -kInfinity};

  void include(In x) {
    for (const int j : {0, 1}) {
      low[j] = std::min(low[j], x[j]);
      high[j] = std::max(high[j], x[j]);
    }
  }

  /// A narrow side is widened, so that a straight path still has contours beside it.
  [[nodiscard]] Frame widened(double share) const {
    const double longer = std::max(high[0] - low[0], high[1] - low[1]);
    Frame wider = *this;
    for (const int j : {0, 1}) {
      const double side = high[j] > low[j] ? high[j] - low[j] : longer > 0 ? longer : 1;
      const double margin = std::max(share * side, 1e-2 * std::abs(low[j]));
      wider.low[j] -= margin;
      wider.high[j] += margin;
    }
    return wider;
  }

  [[nodiscard]] bool holds(In x) const {
    return x[0] >= low[0] && x[0] <= high[0] && x[1] >= low[1] && x[1] <= high[1];
  }

  /// From a place in units of the grid's cells.
  [[nodiscard]] Place at(Place cell) const {
    return {std::lerp(low[0], high[0], cell[0] / (kNodes - 1)), std::lerp(low[1], high[1], cell[1] / (kNodes - 1))};
  }
};

/// A trial far out would shrink the path to a dot, so only those near it count.
Frame frameOf(const std::vector<Progress>& steps) {
  Frame frame;
  for (const Progress& step : steps) {
    if (step.accepted) frame.include(tracedPoint(step));
  }
  const Frame near = frame.widened(0.5);
  for (const Progress& step : steps) {
    if (const Vector x = tracedPoint(step); near.holds(x)) frame.include(x);
  }
  return frame.widened(0.15);
}

Place placeOfNode(int node) {
  const int row = node / kNodes;
  return {static_cast<double>(node % kNodes), static_cast<double>(row)};
}

/// Drops the points that lie within a tenth of a cell of the line between those that are kept.
std::vector<Place> simplified(const std::vector<Place>& line) {
  std::vector<Place> kept{line.front()};
  for (std::size_t first = 0, last = 2; last < line.size(); ++last) {
    const double dx = line[last][0] - line[first][0];
    const double dy = line[last][1] - line[first][1];
    const auto strays = [&](const Place& p) {
      return std::abs(dx * (p[1] - line[first][1]) - dy * (p[0] - line[first][0])) >= 0.1 * std::hypot(dx, dy);
    };
    if (std::ranges::any_of(std::span(line).subspan(first, last - first), strays))
      kept.push_back(line[first = last - 1]);
  }
  kept.push_back(line.back());
  return kept;
}

/// Marching triangles: each cell is halved, and a line joins the two edges of a half on which the level is crossed.
std::vector<std::vector<Place>> linesAt(const Vector& values, double level) {
  using Edge = std::pair<int, int>;
  std::map<Edge, std::vector<Edge>> links;
  for (int node = 0; node + kNodes < std::ssize(values); ++node) {
    if (node % kNodes == kNodes - 1) continue;
    for (const int corner : {node + 1, node + kNodes}) {
      const int opposite = node + kNodes + 1;
      if (!std::isfinite(values[node] + values[corner] + values[opposite])) continue;
      std::vector<Edge> crossed;
      for (const Edge& edge : {Edge(node, corner), Edge(corner, opposite), Edge(node, opposite)}) {
        if ((values[edge.first] > level) != (values[edge.second] > level)) crossed.push_back(edge);
      }
      if (crossed.empty()) continue;
      links[crossed[0]].push_back(crossed[1]);
      links[crossed[1]].push_back(crossed[0]);
    }
  }
  const auto crossing = [&](const Edge& edge) {
    const double share = (level - values[edge.first]) / (values[edge.second] - values[edge.first]);
    const Place from = placeOfNode(edge.first);
    const Place to = placeOfNode(edge.second);
    return Place{std::lerp(from[0], to[0], share), std::lerp(from[1], to[1], share)};
  };
  std::vector<std::vector<Place>> lines;
  for (const std::size_t neighbours : {1, 2}) {  // open lines from their ends, and then closed ones
    for (const auto& link : links) {
      if (link.second.size() != neighbours) continue;
      std::vector<Place> line{crossing(link.first)};
      for (Edge edge = link.first; !links[edge].empty();) {
        const Edge next = links[edge].back();
        links[edge].pop_back();
        std::erase(links[next], edge);
        line.push_back(crossing(edge = next));
      }
      lines.push_back(simplified(line));
    }
  }
  return lines;
}

/// They crowd toward the best values, where a valley is.
Vector levelsOf(Vector values, bool maximize) {
  std::erase_if(values, [](double value) { return !std::isfinite(value); });
  std::sort(values.begin(), values.end());
  if (maximize) std::reverse(values.begin(), values.end());
  Vector levels;
  for (int k = 1; k <= kLevels && !values.empty(); ++k) {
    levels.push_back(values[values.size() * k * k / (kLevels * kLevels + kLevels)]);
  }
  levels.erase(std::unique(levels.begin(), levels.end()), levels.end());
  return levels;
}

}  // namespace

Observer recordWithPoints(std::vector<Progress>& steps, Problem& problem) {
  return [&steps, &problem](const Progress& step) {
    Vector gradient(step.x.size());
    Vector jacobian(problem.structure().jacobian.size());
    problem.gradients(step.x, gradient, jacobian);
    Progress& kept = steps.emplace_back(step);
    kept.x = {};
    kept.columns.push_back({std::string(kGradientNormColumn), norm(gradient)});
    for (std::size_t j = 0; j < step.x.size() && step.x.size() <= kMostTracedVariables; ++j) {
      kept.columns.push_back({std::string(kPointColumnPrefix) + std::to_string(j + 1), step.x[j]});
    }
    return true;
  };
}

std::vector<Contour> contoursAround(const std::vector<Progress>& steps, Problem& problem) {
  const Structure& s = problem.structure();
  if (s.variables() != 2 || steps.empty()) return {};
  const Frame frame = frameOf(steps);
  if (!std::isfinite(frame.high[0] - frame.low[0] + frame.high[1] - frame.low[1])) return {};
  const int drawn = std::min(s.constraints(), kMostEdgesDrawn);
  Vector objective;
  std::vector<Vector> limited(2 + drawn);  // x, and then c
  Vector constraints(s.constraintLower.size());
  for (int node = 0; node < kNodes * kNodes; ++node) {
    const Place x = frame.at(placeOfNode(node));
    objective.push_back(problem.values(x, constraints));
    for (int k = 0; k < 2 + drawn; ++k) limited[k].push_back(k < 2 ? x[k] : constraints[k - 2]);
  }
  std::vector<Contour> contours{{Contour::kFrame, 0, {frame.low, frame.high}}};
  const auto add = [&](Contour::Kind kind, const Vector& values, double level) {
    for (std::vector<Place>& line : linesAt(values, level)) {
      for (Place& place : line) place = frame.at(place);
      contours.push_back({kind, level, std::move(line)});
    }
  };
  for (const double level : levelsOf(objective, s.maximize)) add(Contour::kObjective, objective, level);
  for (int k = 0; k < 2 + drawn; ++k) {
    const double lower = k < 2 ? s.lower[k] : s.constraintLower[k - 2];
    const double upper = k < 2 ? s.upper[k] : s.constraintUpper[k - 2];
    add(Contour::kBoundary, limited[k], lower);
    if (upper != lower) add(Contour::kBoundary, limited[k], upper);
  }
  return contours;
}

}  // namespace ntrai
