#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "experiments/records/hash.hpp"
#include "experiments/records/results.hpp"

namespace ntrai {

/// The fingerprint of all that decides a run's outcome: the model's text, the settings, the start and the build. A
/// record is reused for exactly the runs that have its key.
using RunKey = std::uint64_t;

/// Of an ablation: each is a bit of VariantInfo::ingredients.
inline constexpr std::size_t kMostIngredients = 31;

/// A run's place in its study, as in Record.
struct Run {
  int problem = 0;
  int variant = 0;
  int start = 1;
};

/// One of the parts into which a study is divided.
struct Shard {
  static constexpr int kMost = 100'000;

  int index = 1;  ///< from 1; 0 when all of the shards have been merged
  int count = 1;
};

/// What a study's runs are: manifest.json.
struct Manifest {
  static constexpr int kFormatVersion = 2;  ///< all earlier ones can be read
  static constexpr int kAutomaticRepeats = 0;

  Results study;  ///< without records or traces
  std::vector<std::uint64_t> problemHashes;
  std::vector<std::uint64_t> variantHashes;
  std::vector<bool> traced;  ///< for each problem
  bool traceRejected = false;
  bool tracePoints = false;
  std::uint64_t build = 0;
  double perturbation = 0;
  long memoryLimit = 0;  ///< megabytes a run; 0 for none
  int repeats = 1;       ///< times that a run is made for the clock; 1 in the folders of releases that lack the key
  Shard shard;
  std::string inputs = {};  ///< JSON, from which an archive is made (archive/inputs.hpp); empty if none can be

  /// Runs are numbered from 0, by problem, start and variant.
  [[nodiscard]] std::size_t runs() const;
  [[nodiscard]] Run run(std::size_t number) const;

  [[nodiscard]] RunKey key(const Run& run) const;
  [[nodiscard]] bool isTraced(const Run& run) const;

  /// The hash of a problem and its distortion, whether or not its kinks are lifted.
  [[nodiscard]] std::uint64_t modelHash(std::size_t problem) const;

  /// From 1 to shard.count.
  [[nodiscard]] int shardOf(std::size_t number) const;
};

/// As a study file writes it.
std::string repeatsText(int repeats);

/// "grippo[reference.memory=5]"; the name alone if there are no values.
std::string nameWithValues(const std::string& name, const std::map<std::string, std::string>& values);

/// The first way in which the runs of the two differ, as in "another build"; empty if there is none.
std::string difference(const Manifest& a, const Manifest& b);

/// As JSON, and back.
std::string kindText(const ProblemKind& kind);
ProblemKind parseKind(std::string_view text);

std::string manifestJson(const Manifest& manifest);

/// Throws InputError, which starts with `origin`.
Manifest parseManifest(std::string_view json, const std::string& origin);

}  // namespace ntrai
