#include "framework/solver/defects.hpp"

#include <cmath>
#include <utility>

#include "framework/text/number.hpp"

namespace ntrai {
namespace {

std::optional<std::string> crossed(const std::string& what, double lower, double upper) {
  if (lower <= upper && lower != kInfinity && upper != -kInfinity) return std::nullopt;
  return what + " has the lower bound " + formatNumber(lower) + " and the upper bound " + formatNumber(upper) +
         ", so no value fits: correct the bounds";
}

}  // namespace

std::optional<std::string> defect(const Problem& problem, In start) {
  const Structure& s = problem.structure();
  if (start.empty()) start = s.start;
  const std::size_t n = s.start.size();
  const std::size_t m = s.constraintLower.size();
  const auto fits = [&](std::size_t size) { return size == 0 || size == m; };
  if (s.lower.size() != n || s.upper.size() != n || s.constraintUpper.size() != m || !fits(s.linear.size()) ||
      !fits(s.startMultipliers.size())) {
    return "the sizes in the problem's Structure disagree: give a start and two bounds for each variable, and two "
           "bounds for each constraint";
  }
  if (!withinMatrix(s.jacobian, s.constraints(), s.variables())) {
    return "an entry of the Jacobian lies outside the matrix or is listed twice: count rows and columns from 0";
  }
  for (int j = 0; j < s.variables(); ++j) {
    if (!std::isfinite(start[j])) return "variable " + problem.variableName(j) + " needs a finite start";
    if (crossed("", s.lower[j], s.upper[j]))
      return crossed("variable " + problem.variableName(j), s.lower[j], s.upper[j]);
  }
  for (int i = 0; i < s.constraints(); ++i) {
    if (crossed("", s.constraintLower[i], s.constraintUpper[i])) {
      return crossed("constraint " + problem.constraintName(i), s.constraintLower[i], s.constraintUpper[i]);
    }
  }
  return std::nullopt;
}

bool withinMatrix(const std::vector<Entry>& pattern, int rows, int columns) {
  const auto before = [](const Entry& a, const Entry& b) {
    return std::pair(a.row, a.column) < std::pair(b.row, b.column);
  };
  bool ascending = true;
  for (std::size_t k = 0; k < pattern.size(); ++k) {
    const auto [row, column] = pattern[k];
    if (row < 0 || row >= rows || column < 0 || column >= columns) return false;
    ascending = ascending && (k == 0 || before(pattern[k - 1], pattern[k]));
  }
  if (ascending) return true;
  // Chains each row's entries, so that a repeat shows in linear time.
  std::vector<int> last(rows, -1);
  std::vector<int> earlier(pattern.size());
  for (std::size_t k = 0; k < pattern.size(); ++k)
    earlier[k] = std::exchange(last[pattern[k].row], static_cast<int>(k));
  std::vector<int> seenIn(columns, -1);
  for (int row = 0; row < rows; ++row) {
    for (int k = last[row]; k >= 0; k = earlier[k]) {
      if (std::exchange(seenIn[pattern[k].column], row) == row) return false;
    }
  }
  return true;
}

}  // namespace ntrai
