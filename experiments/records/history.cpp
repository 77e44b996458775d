#include "experiments/records/history.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "framework/text/number.hpp"

namespace ntrai {
namespace {

double senseOf(const Record& run) { return run.maximize ? -1 : 1; }

std::string_view takeUntil(std::string_view& text, char separator) {
  const std::string_view part = text.substr(0, text.find(separator));
  text.remove_prefix(std::min(text.size(), part.size() + 1));
  return part;
}

/// Of a minimization.
struct Extent {
  double best = kInfinity;
  std::optional<double> start;  ///< if that is feasible
};

}  // namespace

std::string historyText(const History& history) {
  std::string text;
  for (const Milestone& each : history) {
    if (!text.empty()) text += ' ';
    for (const long count : {each.evaluations, each.gradients, each.hessians}) text += std::to_string(count) + '/';
    text += formatNumber(each.objective);
  }
  return text;
}

std::optional<History> parseHistory(std::string_view text) {
  History history;
  while (!text.empty()) {
    std::string_view item = takeUntil(text, ' ');
    Milestone& each = history.emplace_back();
    for (long* count : {&each.evaluations, &each.gradients, &each.hessians}) {
      const double value = parseNumber(takeUntil(item, '/')).value_or(-1);
      if (!(value >= 0 && value < 0x1p53) || value != std::floor(value)) return std::nullopt;
      *count = static_cast<long>(value);
    }
    each.objective = parseNumber(item).value_or(kInfinity);
    if (!std::isfinite(each.objective)) return std::nullopt;
  }
  return history;
}

std::vector<int> modelsOf(const std::vector<ProblemInfo>& problems) {
  std::map<std::pair<std::string, std::map<std::string, std::string>>, int> firsts;
  std::vector<int> models;
  for (const ProblemInfo& problem : problems) {
    models.push_back(firsts.try_emplace({problem.model, problem.parameters}, models.size()).first->second);
  }
  return models;
}

void setGoals(Results& results) {
  const std::vector<int> modelOf = modelsOf(results.problems);
  std::map<std::pair<int, int>, Extent> extents;
  for (const Record& run : results.records) {
    if (run.history.empty()) continue;
    Extent& extent = extents[{modelOf[run.problem], run.start}];
    extent.best = std::min(extent.best, senseOf(run) * run.history.back().objective);
    if (run.history.front().evaluations == 0) extent.start = senseOf(run) * run.history.front().objective;
  }
  for (Record& run : results.records) {
    if (run.history.empty()) continue;
    const auto [best, start] = extents.at({modelOf[run.problem], run.start});
    // From an infeasible start, f need not fall at all.
    run.goal = {senseOf(run) * best, start ? *start - best : std::max(1.0, std::abs(best))};
  }
}

const Milestone* firstWithin(const Record& run, double accuracy) {
  // If no run has got beyond the start, only the verifier can tell whether there was anywhere to go.
  if (run.goal.decrease == 0 && run.status != Status::kOptimal) return nullptr;
  if (run.status == Status::kCrashed) return nullptr;
  const double rounding = 8 * std::numeric_limits<double>::epsilon() * std::abs(run.goal.objective);
  const auto found = std::find_if(run.history.begin(), run.history.end(), [&](const Milestone& each) {
    return senseOf(run) * (each.objective - run.goal.objective) <= accuracy * run.goal.decrease + rounding;
  });
  return found == run.history.end() ? nullptr : &*found;
}

Results judgedByObjective(Results results, double accuracy) {
  for (Record& run : results.records) {
    const std::string ending = "; the run ended as " + std::string(name(run.status));
    if (const Milestone* first = firstWithin(run, accuracy)) {
      run.status = Status::kOptimal;
      run.reason = "it came within " + formatNumber(accuracy) + " of the best decrease" + ending;
      run.objective = run.history.back().objective;
      run.evaluations = first->evaluations;
      run.gradients = first->gradients;
      run.hessians = first->hessians;
    } else if (run.status == Status::kOptimal) {
      run.status = Status::kStalled;
      run.reason = "it did not come within " + formatNumber(accuracy) + " of the best decrease" + ending;
    }
    run.iterations = run.factorizations = -1;
    run.seconds = std::numeric_limits<double>::quiet_NaN();
    run.coarse = false;
    run.byObjective = true;
    run.history = {};
  }
  return results;
}

bool runsApart(const std::map<std::string, std::string>& settings) {
  const auto peer = settings.find("peer");
  return peer != settings.end() && (peer->second == "pounce" || peer->second == "ampl");
}

}  // namespace ntrai
