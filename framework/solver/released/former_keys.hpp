#pragma once

#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "ntrai/registry.hpp"

namespace ntrai {

/// The key that a decision had before it moved to another slot. It can still be set, and is still among the entries.
struct FormerKey {
  std::string_view key;
  bool (*applies)(const Settings&);
  std::string (*get)(const Settings&);
  void (*set)(Settings&, std::string_view value);
};

std::span<const FormerKey> formerKeys();

/// Null unless the key is a former one under these settings: a user's strategy may have a parameter of that name.
const FormerKey* findFormerKey(const Settings& settings, std::string_view key);

/// `bounds = barrier` and `bounds = automatic`, which stand for choices in other slots.
bool isFormerStrategy(std::string_view slot, std::string_view name);

/// Up to release 1.1 `bounds` also chose the formulation and the restart. So its choice, just made, implies these
/// pairs of slot and strategy, unless the user gives those slots too.
std::vector<std::pair<std::string_view, std::string_view>> impliedChoices(const Settings& settings,
                                                                          std::string_view slot);

/// Up to release 1.1 a parameter was shared if its name and help were equal. That still holds for a user's strategy
/// that copied a declaration; no bundled one relies on it.
inline bool isCopiedDeclaration(const detail::ParameterInfo& a, const detail::ParameterInfo& b) {
  return a.help == b.help;
}

}  // namespace ntrai
