#include "experiments/plan/distortions.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "experiments/records/history.hpp"
#include "framework/text/spelling.hpp"

namespace ntrai {
namespace {

/// One point of the sweep.
struct DistortionPoint {
  Distortion distortion;
  std::map<std::string, std::string> levels;  ///< of the swept keys
};

std::vector<DistortionPoint> readDistortionPoints(const Assignments& section, const Grid& sweep) {
  std::vector<DistortionPoint> points;
  std::set<std::map<std::string, std::string>> seen;
  for (std::size_t k = 0; k < static_cast<std::size_t>(sweep.size()); ++k) {
    DistortionPoint point;
    for (const Assignment& key : section) key.blame([&] { point.distortion.set(key.key, key.value); });
    for (const Assignment& key : sweep.point(k)) {
      point.levels[key.key] = key.blame([&] { return point.distortion.set(key.key, key.value); });
    }
    if (seen.insert(point.levels).second) points.push_back(std::move(point));
  }
  // A level that is given as 0 is meant, so the keys that qualify it may stay.
  const Assignments keys = section + sweep.point(0);
  Distortion given;
  for (const Assignment& key : keys) {
    if (key.key == "noise" || key.key == "gradient_noise" || key.key == "hessian_noise") given.set(key.key, "1");
    if (key.key == "precision" || key.key == "failures") given.failures = 1;
    if (given.lackedBy(key.key).empty() && key.key != "seed") given.permute = true;
  }
  for (const Assignment& key : keys) {
    const std::string lacked = given.lackedBy(key.key);
    if (!lacked.empty()) key.fail("'" + key.key + "' would have no effect: it needs " + lacked);
  }
  return points;
}

void requireDistortable(const Entries& method, const Distortion& distortion, const Assignments& keys) {
  if (!runsApart(method) || !distortion.any()) return;
  keys.front().fail("peer = " + method.at("peer") +
                    " evaluates the model itself, so it cannot be given a distortion: leave it out, or use peer = "
                    "ipopt or uno");
}

ProblemInfo distorted(ProblemInfo problem, const DistortionPoint& point) {
  problem.distortion = point.distortion.entries();
  problem.levels = point.levels;
  for (const auto& [key, value] : problem.distortion) {
    problem.arguments.insert(problem.arguments.end(), {"--set", std::string(kDistortPrefix) + key + "=" + value});
  }
  for (const auto& [key, value] : point.levels) {
    if (problem.name == problem.model) {
      problem.name += '[';
    } else {
      problem.name.back() = ' ';
    }
    problem.name.append(kDistortPrefix).append(key).append("=").append(value).append("]");
  }
  return problem;
}

}  // namespace

Distortion readDistortion(const Assignments& keys, const Entries& method) {
  const Distortion distortion = readDistortionPoints(keys, {}).front().distortion;
  requireDistortable(method, distortion, keys);
  return distortion;
}

void planDistortions(const Assignments& section, const Grid& sweep, Plan& plan) {
  if (section.empty() && sweep.axes.empty()) return;
  Manifest& manifest = plan.manifest;
  const std::vector<DistortionPoint> points = readDistortionPoints(section, sweep);
  const auto active = std::ranges::find_if(points, [](const DistortionPoint& each) { return each.distortion.any(); });
  if (active != points.end()) {
    const Assignments keys = sweep.point(0) + section;
    for (const VariantInfo& variant : manifest.study.variants) {
      requireDistortable(variant.settings, active->distortion, keys);
    }
  }
  const auto repeat = [&](auto& items) {
    for (const auto& item : std::exchange(items, {})) items.insert(items.end(), points.size(), item);
  };
  repeat(plan.sources);
  repeat(manifest.problemHashes);
  repeat(manifest.traced);
  for (const ProblemInfo& problem : std::exchange(manifest.study.problems, {})) {
    for (const DistortionPoint& point : points) manifest.study.problems.push_back(distorted(problem, point));
  }
}

void readSolvedTest(const Assignments& keys, Results& study) {
  if (const Assignment* solved = findLast(keys, "solved")) {
    study.solved = lowerCase(solved->value);
    if (study.solved != "kkt" && study.solved != "objective") {
      solved->fail("solved cannot be '" + solved->value + "': " + suggestion(solved->value, {"kkt", "objective"}));
    }
    for (const VariantInfo& variant : study.variants) {
      if (!study.solvesByObjective() || !runsApart(variant.settings)) continue;
      solved->fail("'" + variant.name + "' evaluates the model itself, so nothing shows when it first came near the " +
                   "best objective: leave it out, or write solved = kkt");
    }
  }
  if (const Assignment* accuracy = findLast(keys, "accuracy")) {
    study.accuracy = accuracy->number();
    if (study.accuracy <= 0 || study.accuracy >= 1) {
      accuracy->fail("accuracy = " + accuracy->value + " is out of range: it must be a share in (0, 1), such as 1e-3");
    }
    if (study.solved.empty()) accuracy->fail("'accuracy' would have no effect: it needs solved = objective or kkt");
  }
}

}  // namespace ntrai
