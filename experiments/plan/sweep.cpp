#include "experiments/plan/sweep.hpp"

#include <algorithm>

#include "experiments/distort/distortion.hpp"
#include "experiments/plan/random.hpp"
#include "experiments/plan/study_file.hpp"
#include "experiments/plan/values.hpp"
#include "framework/text/ini.hpp"
#include "framework/text/spelling.hpp"

namespace ntrai {
namespace {

/// That of a key that changes the problem; empty for a method's.
std::string_view problemPrefix(const Assignment& key) {
  if (key.key.starts_with(kModelPrefix)) return kModelPrefix;
  return key.key.starts_with(kDistortPrefix) ? kDistortPrefix : "";
}

/// `together = a, b` is one group, and `together = (a, b), (c, d)` two.
std::vector<std::vector<std::string>> listedGroups(const Assignment& together) {
  if (!together.value.starts_with('(')) return {splitList(together.value)};
  std::vector<std::vector<std::string>> groups;
  for (const std::string& group : splitList(together.value)) {
    if (!group.starts_with('(') || !group.ends_with(')')) together.fail("write several groups as (a, b), (c, d)");
    groups.push_back(splitList(std::string_view(group).substr(1, group.size() - 2)));
  }
  return groups;
}

/// Moves the named key out of the others.
Assignment take(Assignments& keys, const std::string& name, const Assignment& together) {
  std::vector<std::string> names;
  for (auto key = keys.begin(); key != keys.end(); ++key) {
    names.push_back(key->key);
    if (key->key != canonicalKey("sweep", name)) continue;
    Assignment taken = *key;
    keys.erase(key);
    return taken;
  }
  together.fail("'" + name + "' is not a key of [sweep], or is named twice: " + suggestion(name, names));
}

std::vector<Assignments> groupKeys(Assignments keys, const Assignment* together) {
  const auto byKey = [](const Assignment& a, const Assignment& b) { return a.key < b.key; };
  std::vector<Assignments> groups;
  if (together != nullptr) {
    for (const std::vector<std::string>& names : listedGroups(*together)) {
      if (names.size() < 2) together->fail("name at least two keys of [sweep] that move together");
      Assignments& group = groups.emplace_back();
      for (const std::string& name : names) group.push_back(take(keys, name, *together));
      std::sort(group.begin(), group.end(), byKey);
      for (const Assignment& key : group) {
        if (problemPrefix(key) == problemPrefix(group.front())) continue;
        if (problemPrefix(key) == kDistortPrefix || problemPrefix(group.front()) == kDistortPrefix) {
          together->fail("a distortion can move only with another, since every variant and model meets each");
        }
        together->fail("a model's parameter cannot move with a solver's key, since every variant meets every problem");
      }
    }
  }
  for (const Assignment& key : keys) groups.push_back({key});
  std::sort(groups.begin(), groups.end(), [&](const auto& a, const auto& b) { return byKey(a.front(), b.front()); });
  return groups;
}

Axis gridAxis(const Assignments& group) {
  Axis axis{group, {}};
  for (const Assignment& key : group) {
    axis.values.push_back(gridValues(key));
    if (axis.values.back().size() == axis.values.front().size()) continue;
    key.fail("'" + key.key + "' has " + std::to_string(axis.values.back().size()) + " values and '" +
             group.front().key + "' has " + std::to_string(axis.values.front().size()) +
             ": keys that move together need equally many");
  }
  return axis;
}

}  // namespace

double Grid::size() const {
  double points = 1;
  for (const Axis& axis : axes) points *= static_cast<double>(axis.values.front().size());
  return points;
}

Assignments Grid::point(std::size_t index) const {
  Assignments point;
  for (auto axis = axes.rbegin(); axis != axes.rend(); ++axis) {
    const std::size_t steps = axis->values.front().size();
    for (std::size_t k = 0; k < axis->keys.size(); ++k) {
      const Assignment& key = axis->keys[k];
      point.push_back({key.key, axis->values[k][index % steps], key.place, key.folder});
    }
    index /= steps;
  }
  return point;
}

Sweep readSweep(const Assignments& section, std::uint64_t seed) {
  constexpr std::size_t kMostKeys = 64;
  Assignments keys = section;
  std::erase_if(keys, isSweepSetting);
  if (keys.size() > kMostKeys) keys.back().fail("a sweep has at most " + std::to_string(kMostKeys) + " keys");
  const Assignment* samples = findLast(section, "samples");
  Sweep sweep;
  Axis hypercube{.sampled = true};
  for (const Assignments& group : groupKeys(keys, findLast(section, "together"))) {
    if (const std::string_view prefix = problemPrefix(group.front()); !prefix.empty()) {
      Grid& grid = prefix == kModelPrefix ? sweep.models : sweep.distortions;
      grid.axes.push_back(gridAxis(group));
      for (Assignment& key : grid.axes.back().keys) key.key.erase(0, prefix.size());
    } else if (samples == nullptr) {
      sweep.methods.axes.push_back(gridAxis(group));
    } else {
      const auto count = static_cast<std::size_t>(samples->wholeNumber(1, kMostVariants));
      const std::vector<double> fractions = SeededStream(Hash().add(seed).add(group.front().key)).stratified(count);
      for (const Assignment& key : group) {
        hypercube.keys.push_back(key);
        hypercube.values.push_back(sampledValues(key, fractions));
      }
    }
  }
  if (samples != nullptr) {
    if (hypercube.keys.empty())
      samples->fail("there is nothing to sample: add a key, as in reference.eta = uniform(0, 1)");
    sweep.methods.axes.push_back(hypercube);
  }
  return sweep;
}

Grid crossed(Grid shared, const Grid& own) {
  const Assignments ownKeys = own.point(0);
  for (Axis& axis : shared.axes) {
    for (auto k = std::ssize(axis.keys) - 1; k >= 0; --k) {
      if (findLast(ownKeys, axis.keys[k].key) == nullptr) continue;
      axis.keys.erase(axis.keys.begin() + k);
      axis.values.erase(axis.values.begin() + k);
    }
  }
  std::erase_if(shared.axes, [](const Axis& axis) { return axis.keys.empty(); });
  shared.axes.insert(shared.axes.end(), own.axes.begin(), own.axes.end());
  return shared;
}

}  // namespace ntrai
