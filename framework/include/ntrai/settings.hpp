#pragma once

#include <limits>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ntrai {

namespace detail {
struct StrategyInfo;
}

/// The values that a parameter may take: an interval of numbers, or some words.
struct Range {
  double low = -std::numeric_limits<double>::infinity();
  double high = std::numeric_limits<double>::infinity();
  bool lowExcluded = false;
  bool highExcluded = false;
  std::string_view words = {};  ///< separated by '|'
};

constexpr Range atLeast(double low) { return {.low = low}; }
constexpr Range above(double low) { return {.low = low, .lowExcluded = true}; }
constexpr Range between(double low, double high) { return {.low = low, .high = high}; }
constexpr Range inside(double low, double high) { return {low, high, true, true}; }
constexpr Range oneOf(std::string_view words) { return {.words = words}; }
constexpr Range yesOrNo() { return oneOf("yes|no"); }

/// One option of a strategy, written SLOT.NAME in a study file. T is int, double or std::string_view (see oneOf).
template <class T>
struct Parameter {
  std::string_view name;
  T fallback;
  Range range;
  std::string_view help;
};

/// The values of one strategy's parameters, as its constructor receives them.
class Parameters {
 public:
  int operator[](const Parameter<int>& parameter) const { return static_cast<int>(find(parameter.name).number); }
  double operator[](const Parameter<double>& parameter) const { return find(parameter.name).number; }
  std::string_view operator[](const Parameter<std::string_view>& parameter) const { return find(parameter.name).text; }

  /// Whether the strategy's Registration lists it.
  [[nodiscard]] bool has(std::string_view name) const;

 private:
  friend class Settings;
  friend struct SettingsAccess;
  struct Value {
    std::string_view name;  ///< the declaration's own text
    double number = 0;
    std::string text;
  };
  [[nodiscard]] const Value& find(std::string_view name) const;

  std::vector<Value> values_;  ///< a run reads them all, and a few are found sooner in a list than in a tree
};

/// A complete and checked choice of method: a strategy for each slot, each of its parameters, and the limits.
class Settings {
 public:
  /// One of configs/presets. Throws InputError, with the nearest name, if there is none such.
  static Settings preset(std::string_view name = "default");

  /// Sets SLOT, SLOT.PARAMETER or a key of no slot, such as tolerance. Throws InputError for a key that the chosen
  /// strategies lack, an unknown strategy or a value out of range. A new strategy starts from its own defaults, and
  /// keeps only the parameters that it shares with the old one, so set a slot before its parameters.
  Settings& set(std::string_view key, std::string_view value);
  Settings& set(std::string_view key, double value);

  /// Whether set() knows this key, given the strategies now chosen.
  [[nodiscard]] bool has(std::string_view key) const;

  /// Every key with its value in canonical form: two settings mean the same exactly when these are equal.
  [[nodiscard]] std::map<std::string, std::string> entries() const;

  /// The name of the strategy in a slot.
  [[nodiscard]] const std::string& strategy(std::string_view slot) const;

  /// The parameters of the strategy in a slot; for "", those that belong to no slot.
  [[nodiscard]] const Parameters& parameters(std::string_view slot) const;

  /// Why these choices cannot run together, if they cannot.
  [[nodiscard]] std::optional<std::string> conflict() const;

 private:
  friend struct SettingsAccess;
  struct Choice {
    std::string_view slot;
    const detail::StrategyInfo* declaration = nullptr;  ///< null for the parameters of no slot
    std::string strategy;
    Parameters parameters;
    bool given = false;  ///< by set(), and not by the preset
  };
  Settings();
  void choose(std::string_view slot, std::string_view strategy);
  [[nodiscard]] const Choice& choice(std::string_view slot) const;

  std::vector<Choice> choices_;
};

}  // namespace ntrai
