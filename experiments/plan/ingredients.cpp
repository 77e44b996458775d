#include "experiments/plan/ingredients.hpp"

#include "experiments/plan/selection.hpp"
#include "framework/solver/catalog.hpp"
#include "framework/solver/released/former_keys.hpp"
#include "framework/text/ini.hpp"
#include "framework/text/spelling.hpp"

namespace ntrai {
namespace {

std::string slotOf(const std::string& key) { return key.substr(0, key.find('.')); }

/// The slot's strategy and its parameters.
Entries partOf(Entries entries, const std::string& slot) {
  std::erase_if(entries, [&](const auto& entry) { return slotOf(entry.first) != slot; });
  return entries;
}

/// Without the former keys, which only mirror others and would count them twice.
Entries ownEntries(const Settings& settings) {
  Entries entries = settings.entries();
  std::erase_if(entries, [&](const auto& entry) { return findFormerKey(settings, entry.first) != nullptr; });
  return entries;
}

Entries withStrategiesOf(const Entries& base, const Entries& other, MethodResolver& resolver) {
  Settings settings = std::get<Settings>(resolver.method(base));
  for (const SlotInfo& slot : slots()) settings.set(slot.name, other.at(std::string(slot.name)));
  return ownEntries(settings);
}

}  // namespace

Ingredients::Ingredients(const Entries& from, const Entries& to, const Assignment* parameters, MethodResolver& resolver)
    : from_(ownEntries(std::get<Settings>(resolver.method(from)))),
      to_(ownEntries(std::get<Settings>(resolver.method(to)))),
      carried_(withStrategiesOf(from, to, resolver)),
      returned_(withStrategiesOf(to, from, resolver)) {
  if (parameters != nullptr) chooseSeparate(*parameters);
  // A limit in which the ends differ counts as a slot, so that the last stop is `to` itself.
  std::vector<std::string> all;
  for (const SlotInfo& slot : slots()) all.emplace_back(slot.name);
  for (const ParameterInfo& limit : generalParameters()) all.emplace_back(limit.name);
  for (const std::string& slot : all) {
    if (mix({slot}) != from_) names_.push_back(slot);
    for (const std::string& key : separate_) {
      if (slotOf(key) == slot) names_.push_back(key);
    }
  }
}

void Ingredients::chooseSeparate(const Assignment& parameters) {
  std::vector<std::string> differing;
  for (const auto& [key, value] : to_) {
    if (key != slotOf(key) && carried_.at(key) != value) differing.push_back(key);
  }
  for (const std::string& given : splitList(parameters.value)) {
    const std::string item = lowerCase(given);
    if (item == "none" || item == "false" || item == "no") continue;
    const bool everything = item == "all" || item == "true" || item == "yes";
    bool found = everything;
    for (const std::string& key : differing) {
      if (!everything && slotOf(key) != item && !fitsGlob(item, key)) continue;
      separate_.insert(key);
      found = true;
    }
    if (!found) {
      parameters.fail("'" + given +
                      "' is not a parameter in which the two ends differ: " + suggestion(item, differing));
    }
  }
}

std::optional<std::string> Ingredients::lack(const std::set<std::string>& taken) const {
  for (const std::string& key : separate_) {
    const std::string slot = slotOf(key);
    // Two strategies may each have an `eta` that means something else; only a shared one survives the way back.
    const auto back = returned_.find(key);
    const bool shared = back != returned_.end() && back->second == to_.at(key) && from_.at(key) == carried_.at(key);
    if (taken.contains(key) && !taken.contains(slot) && !shared) return key + " needs " + slot + " = " + to_.at(slot);
  }
  return std::nullopt;
}

Entries Ingredients::mix(const std::set<std::string>& taken) const {
  Entries entries = from_;
  for (const std::string& slot : taken) {
    if (separate_.contains(slot)) continue;
    for (const auto& old : partOf(from_, slot)) entries.erase(old.first);
    for (const auto& [key, value] : partOf(to_, slot))
      entries[key] = separate_.contains(key) ? carried_.at(key) : value;
  }
  for (const std::string& key : separate_) {
    if (taken.contains(key)) entries[key] = to_.at(key);
  }
  return entries;
}

}  // namespace ntrai
