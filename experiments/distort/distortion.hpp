#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace ntrai {

/// The start of a key of [distort], where it stands outside that section.
inline constexpr std::string_view kDistortPrefix = "distort.";

/// How a problem is changed before a solver sees it. docs/distortions.md gives each field's law.
struct Distortion {
  enum class Scale { kAbsolute, kRelative, kDecrease };
  enum class Kind { kRandom, kFixed, kOscillating };
  static constexpr int kSinglePrecision = -1;

  double noise = 0;
  double gradientNoise = 0;
  double hessianNoise = 0;
  Scale noiseScale = Scale::kAbsolute;
  Scale derivativeNoiseScale = Scale::kAbsolute;
  Kind noiseKind = Kind::kRandom;
  int digits = 0;  ///< 0 for all that a double has
  bool exactConstraints = false;
  double failures = 0;
  double rescale = 1;
  double rescaleFunctions = 1;
  double shift = 0;
  bool permute = false;
  bool rotate = false;
  std::uint64_t seed = 1;

  Distortion() = default;

  /// From entries(). Throws InputError.
  explicit Distortion(const std::map<std::string, std::string>& entries);

  /// Returns the value in canonical form. Throws InputError for an unknown key or a value out of range.
  std::string set(const std::string& key, const std::string& value);

  [[nodiscard]] bool isNoisy() const { return noise > 0 || gradientNoise > 0 || hessianNoise > 0; }
  [[nodiscard]] bool changesValues() const { return isNoisy() || digits != 0 || failures > 0; }
  [[nodiscard]] bool changesCoordinates() const {
    return rescale > 1 || rescaleFunctions > 1 || shift > 0 || permute || rotate;
  }
  [[nodiscard]] bool any() const { return changesValues() || changesCoordinates(); }

  /// The keys that this one only qualifies, as in "noise", if all of them are off; otherwise empty.
  [[nodiscard]] std::string lackedBy(const std::string& key) const;

  /// The keys that have an effect, in canonical form: two distortions are the same exactly when these are equal. Empty
  /// if it changes nothing.
  [[nodiscard]] std::map<std::string, std::string> entries() const;
};

const std::vector<std::string>& distortionKeys();

}  // namespace ntrai
