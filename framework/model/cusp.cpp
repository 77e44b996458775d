#include "framework/model/cusp.hpp"

#include <algorithm>
#include <cmath>

#include "ntrai/strategy/vectors.hpp"

namespace ntrai {
namespace {

/// The variables of `among` whose derivatives are undefined at x; nothing if a value is.
std::optional<std::vector<int>> withoutSlope(Problem& problem, In x, std::vector<int> among) {
  const Structure& structure = problem.structure();
  Vector constraints(structure.constraints());
  if (!std::isfinite(problem.values(x, constraints)) || !allFinite(constraints)) return std::nullopt;
  Vector slopes(x.size());
  Vector jacobian(structure.jacobian.size());
  problem.gradients(x, slopes, jacobian);
  for (std::size_t k = 0; k < jacobian.size(); ++k) slopes[structure.jacobian[k].column] += jacobian[k];
  std::erase_if(among, [&](int j) { return std::isfinite(slopes[j]); });
  return among;
}

}  // namespace

std::optional<Vector> startBesideCusp(Problem& problem, In start) {
  constexpr double kMove = 0.01;
  constexpr int kAttempts = 4;
  const Structure& structure = problem.structure();
  Vector within(start.size());
  std::vector<int> inside;
  for (int j = 0; j < structure.variables(); ++j) {
    within[j] = project(start[j], structure.lower[j], structure.upper[j]);
    if (structure.lower[j] < start[j] && start[j] < structure.upper[j]) inside.push_back(j);
  }
  const std::optional<std::vector<int>> stuck = withoutSlope(problem, within, inside);
  if (!stuck || stuck->empty()) return std::nullopt;
  // Up, down, and then both ways of a mixed direction. No two variables move alike, or |x - y| would stay at 0.
  for (int attempt = 0; attempt < kAttempts; ++attempt) {
    Vector moved = within;
    for (std::size_t k = 0; k < stuck->size(); ++k) {
      const int j = (*stuck)[k];
      const bool up = (attempt + (attempt < 2 ? 0 : k)) % 2 == 0;
      const double room = up ? structure.upper[j] - start[j] : start[j] - structure.lower[j];
      const double length = kMove * std::min(std::max(1.0, std::abs(start[j])), room) * (1 + std::sin(j + 1) / 2);
      moved[j] += up ? length : -length;
    }
    if (const auto left = withoutSlope(problem, moved, *stuck); left && left->empty()) return moved;
  }
  return std::nullopt;
}

}  // namespace ntrai
