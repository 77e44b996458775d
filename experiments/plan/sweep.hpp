#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "experiments/plan/assignment.hpp"

namespace ntrai {

/// Keys that move together.
struct Axis {
  Assignments keys;
  std::vector<std::vector<std::string>> values;  ///< for each key, equally many
  bool sampled = false;
};

/// Every combination of some axes' steps. Without axes it has one point, which sets nothing.
struct Grid {
  std::vector<Axis> axes;

  /// A double, since a plan that is far too large must be counted before it is refused.
  [[nodiscard]] double size() const;

  /// The last axis moves fastest.
  [[nodiscard]] Assignments point(std::size_t index) const;
};

struct Sweep {
  Grid methods;
  Grid models;       ///< its keys are the parameters' names, without "model."
  Grid distortions;  ///< its keys are those of [distort]
};

/// Whether the key says how to sweep, and is not itself an axis.
inline bool isSweepSetting(const Assignment& key) { return key.key == "samples" || key.key == "together"; }

/// Reads [sweep]. The order of its lines does not matter.
Sweep readSweep(const Assignments& section, std::uint64_t seed);

/// The points of one variant: those of [sweep], without the keys that its own [sweep NAME] has, crossed with that.
Grid crossed(Grid shared, const Grid& own);

}  // namespace ntrai
