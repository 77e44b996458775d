#include "framework/solver/released/former_keys.hpp"

#include <algorithm>
#include <array>

#include "framework/solver/catalog.hpp"
#include "framework/text/number.hpp"
#include "framework/text/spelling.hpp"
#include "ntrai/error.hpp"

namespace ntrai {
namespace {

bool declares(const Settings& settings, std::string_view slot, std::string_view name) {
  const std::vector<ParameterInfo>& declared = findStrategy(slot, settings.strategy(slot))->parameters;
  return std::any_of(declared.begin(), declared.end(), [&](const ParameterInfo& each) { return each.name == name; });
}

std::string numberOf(const Settings& settings, std::string_view slot, std::string_view name) {
  return formatNumber(settings.parameters(slot)[Parameter<double>{name, 0, {}, {}}]);
}

constexpr FormerKey kFormerAccept{
    "radius.accept",
    [](const Settings& s) { return !declares(s, "radius", "accept") && declares(s, "acceptance", "threshold"); },
    [](const Settings& s) { return numberOf(s, "acceptance", "threshold"); },
    [](Settings& s, std::string_view value) { s.set("acceptance.threshold", value); }};

/// 0 stands for no look ahead.
constexpr FormerKey kFormerStiffness{
    "multipliers.stiffness",
    [](const Settings& s) {
      const std::string& rule = s.strategy("subproblem");
      return s.strategy("multipliers") == "primal-dual" && (rule == "merit" || rule == "look-ahead");
    },
    [](const Settings& s) {
      return s.strategy("subproblem") == "merit" ? "0" : numberOf(s, "subproblem", "stiffness");
    },
    [](Settings& s, std::string_view value) {
      if (parseNumber(value) == 0.0) {
        s.set("subproblem", "merit");
      } else {
        s = Settings(s).set("subproblem", "look-ahead").set("subproblem.stiffness", value);
      }
    }};

/// A parameter of `bounds` that is now the same parameter of `formulation`.
template <const std::string_view& kKey>
constexpr FormerKey movedToFormulation() {
  static_assert(kKey.starts_with("bounds."));
  return {kKey,
          [](const Settings& s) {
            const std::string_view name = kKey.substr(kKey.find('.') + 1);
            return !declares(s, "bounds", name) && declares(s, "formulation", name);
          },
          [](const Settings& s) { return SettingsAccess::text(s, "formulation", kKey.substr(kKey.find('.') + 1)); },
          [](Settings& s, std::string_view value) {
            s.set("formulation" + std::string(kKey.substr(kKey.find('.'))), value);
          }};
}

constexpr std::string_view kFormerMu = "bounds.mu";
constexpr std::string_view kFormerUpdate = "bounds.update";
constexpr std::string_view kFormerRises = "bounds.rises";
constexpr std::string_view kFormerClip = "bounds.clip";
constexpr std::string_view kFormerSlacks = "bounds.slacks";
constexpr std::string_view kFormerLarge = "bounds.large";

bool restartsOrNot(const Settings& s, std::string_view name) {
  const std::string& recovery = s.strategy("recovery");
  return !declares(s, "bounds", name) && s.strategy("formulation") == "automatic" &&
         (recovery == "restart" || recovery == "none");
}

constexpr FormerKey kFormerRestart{
    "bounds.restart", [](const Settings& s) { return restartsOrNot(s, "restart"); },
    [](const Settings& s) { return std::string(s.strategy("recovery") == "restart" ? "yes" : "no"); },
    [](Settings& s, std::string_view value) {
      const std::string word = lowerCase(value);
      if (word != "yes" && word != "no") throw InputError("recovery = restart or none, so it must be yes or no");
      s.set("recovery", word == "yes" ? "restart" : "none");
    }};

/// Without a restart it is checked, and has no effect.
constexpr FormerKey kFormerPatience{
    "bounds.patience", [](const Settings& s) { return restartsOrNot(s, "patience"); },
    [](const Settings& s) {
      return s.strategy("recovery") == "restart"
                 ? SettingsAccess::text(s, "recovery", "patience")
                 : describeDefault(findStrategy("recovery", "restart")->parameters.front());
    },
    [](Settings& s, std::string_view value) {
      const Settings restarting = Settings(s).set("recovery", "restart").set("recovery.patience", value);
      if (s.strategy("recovery") == "restart") s = restarting;
    }};

constexpr std::array kFormerKeys{kFormerAccept,
                                 kFormerStiffness,
                                 movedToFormulation<kFormerMu>(),
                                 movedToFormulation<kFormerUpdate>(),
                                 movedToFormulation<kFormerRises>(),
                                 movedToFormulation<kFormerClip>(),
                                 movedToFormulation<kFormerSlacks>(),
                                 movedToFormulation<kFormerLarge>(),
                                 kFormerRestart,
                                 kFormerPatience};

}  // namespace

std::span<const FormerKey> formerKeys() { return kFormerKeys; }

bool isFormerStrategy(std::string_view slot, std::string_view name) {
  return slot == "bounds" && (name == "barrier" || name == "automatic");
}

std::vector<std::pair<std::string_view, std::string_view>> impliedChoices(const Settings& settings,
                                                                          std::string_view slot) {
  if (slot != "bounds") return {};
  const std::string& bounds = settings.strategy(slot);
  if (bounds == "automatic") return {{"formulation", "automatic"}, {"recovery", "restart"}};
  const std::string_view formulation = bounds == "barrier" ? "barrier" : "direct";
  if (settings.strategy("recovery") != "restart") return {{"formulation", formulation}};
  return {{"formulation", formulation}, {"recovery", "none"}};
}

const FormerKey* findFormerKey(const Settings& settings, std::string_view key) {
  for (const FormerKey& former : kFormerKeys) {
    if (former.key == key && former.applies(settings)) return &former;
  }
  return nullptr;
}

}  // namespace ntrai
