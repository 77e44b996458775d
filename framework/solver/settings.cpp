#include "ntrai/settings.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "framework/solver/catalog.hpp"
#include "framework/solver/released/former_keys.hpp"
#include "framework/text/number.hpp"
#include "framework/text/spelling.hpp"
#include "ntrai/error.hpp"

namespace ntrai {
namespace {

const SlotInfo* findSlot(std::string_view name) {
  const auto found = std::ranges::find(slots(), name, &SlotInfo::name);
  return found == slots().end() ? nullptr : &*found;
}

bool isSlot(std::string_view name) { return findSlot(name) != nullptr; }

/// SLOT.PARAMETER in its two parts; a key without a dot belongs to the slot "".
std::pair<std::string_view, std::string_view> split(std::string_view key) {
  const std::size_t dot = key.find('.');
  if (dot == std::string_view::npos || dot == 0) return {"", key};
  return {key.substr(0, dot), key.substr(dot + 1)};
}

const std::vector<ParameterInfo>& declared(std::string_view slot, std::string_view strategy) {
  return slot.empty() ? generalParameters() : findStrategy(slot, strategy)->parameters;
}

/// The element whose member is this text, or null. A strategy asks with the very text that it declared, so addresses
/// are compared first.
template <class List, class Member>
auto* findNamed(List& list, Member member, std::string_view text) {
  auto found = std::ranges::find_if(list, [&](const auto& each) {
    return (each.*member).size() == text.size() && (text.empty() || (each.*member).data() == text.data());
  });
  if (found == list.end()) found = std::ranges::find(list, text, member);
  return found == list.end() ? nullptr : &*found;
}

const ParameterInfo* findParameter(const std::vector<ParameterInfo>& parameters, std::string_view name) {
  return findNamed(parameters, &ParameterInfo::name, name);
}

std::string unknownKey(const Settings& settings, const std::string& key) {
  const auto [slot, name] = split(key);
  std::string owners;
  for (const StrategyInfo* strategy : strategies(slot)) {
    if (findParameter(strategy->parameters, name) != nullptr) {
      owners += (owners.empty() ? "" : " or ") + std::string(strategy->name);
    }
  }
  if (!owners.empty()) {
    return "'" + key + "' does not apply to " + std::string(slot) + " = " + settings.strategy(slot) +
           ": remove it, or choose " + std::string(slot) + " = " + owners;
  }
  std::vector<std::string> keys;
  for (const auto& [known, value] : settings.entries()) keys.push_back(known);
  for (const StrategyInfo* strategy : strategies(slot)) {
    for (const ParameterInfo& other : strategy->parameters)
      keys.push_back(std::string(slot) + "." + std::string(other.name));
  }
  return "unknown key '" + key + "': " + suggestion(key, keys);
}

std::string checkedWord(const std::string& key, const ParameterInfo& parameter, std::string_view value) {
  std::vector<std::string> words(1);
  for (const char letter : parameter.range.words) {
    if (letter == '|') {
      words.emplace_back();
    } else {
      words.back() += letter;
    }
  }
  for (const std::string& word : words) {
    if (lowerCase(word) == lowerCase(value)) return word;
  }
  throw InputError(key + " cannot be '" + std::string(value) + "': " + suggestion(value, words));
}

double checkedNumber(const std::string& key, const ParameterInfo& parameter, std::string_view value) {
  double number = 0;
  try {
    number = requireNumber(value) + 0.0;  // -0 would be a second spelling of 0
  } catch (const InputError& error) {
    throw InputError(key + ": " + error.what());
  }
  const Range& range = parameter.range;
  const bool integer = parameter.kind == ParameterInfo::Kind::kInteger;
  const bool within = (range.lowExcluded ? number > range.low : number >= range.low) &&
                      (range.highExcluded ? number < range.high : number <= range.high);
  const std::string refusal = key + " = " + std::string(value) + " is out of range: it must be ";
  if (!within || (integer && number != std::floor(number))) throw InputError(refusal + describeRange(parameter));
  constexpr int kLargest = std::numeric_limits<int>::max();
  if (integer && std::abs(number) > kLargest) throw InputError(refusal + "at most " + std::to_string(kLargest));
  return number;
}

}  // namespace

const Parameters::Value& Parameters::find(std::string_view name) const {
  const Value* found = findNamed(values_, &Value::name, name);
  if (found == nullptr) {
    throw std::logic_error("the parameter '" + std::string(name) + "' is missing from its strategy's Registration");
  }
  return *found;
}

bool Parameters::has(std::string_view name) const { return findNamed(values_, &Value::name, name) != nullptr; }

Settings::Settings() { choose("", ""); }

void Settings::choose(std::string_view slot, std::string_view strategy) {
  Choice* const old = findNamed(choices_, &Choice::slot, slot);
  Choice choice{"", findStrategy(slot, strategy), std::string(strategy), {}};
  if (const SlotInfo* known = findSlot(slot)) choice.slot = known->name;
  for (const ParameterInfo& parameter : declared(slot, strategy)) {
    Parameters::Value value{parameter.name, parameter.number, describeDefault(parameter)};
    if (old != nullptr) {
      // Two rules may each have an `eta` that means something else, so the name alone does not make it shared.
      const ParameterInfo* twin = findParameter(declared(slot, old->strategy), parameter.name);
      if (twin != nullptr && ((parameter.identity != nullptr && twin->identity == parameter.identity) ||
                              isCopiedDeclaration(*twin, parameter)))
        value = old->parameters.find(parameter.name);
    }
    choice.parameters.values_.push_back(std::move(value));
  }
  (old != nullptr ? *old : choices_.emplace_back()) = std::move(choice);
}

Settings& Settings::set(std::string_view key, std::string_view value) {
  const std::string lowerKey = lowerCase(key);
  if (isSlot(lowerKey)) {
    const std::string strategy = lowerCase(value);
    if (findStrategy(lowerKey, strategy) == nullptr) {
      std::vector<std::string> names;
      for (const StrategyInfo* known : strategies(lowerKey)) names.emplace_back(known->name);
      throw InputError("unknown " + lowerKey + " strategy '" + std::string(value) + "': " + suggestion(value, names));
    }
    choose(lowerKey, strategy);
    findNamed(choices_, &Choice::slot, lowerKey)->given = true;
    for (const auto& [slot, implied] : impliedChoices(*this, lowerKey)) {
      if (!choice(slot).given) choose(slot, implied);
    }
    return *this;
  }
  if (!has(lowerKey)) throw InputError(unknownKey(*this, lowerKey));
  if (const FormerKey* former = findFormerKey(*this, lowerKey)) {
    try {
      former->set(*this, value);
    } catch (const InputError& error) {
      throw InputError(lowerKey + " stands for " + error.what());
    }
    return *this;
  }
  const auto [slot, name] = split(lowerKey);
  Choice& choice = *findNamed(choices_, &Choice::slot, slot);
  const ParameterInfo& parameter = *findParameter(declared(slot, choice.strategy), name);
  Parameters::Value& stored = *findNamed(choice.parameters.values_, &Parameters::Value::name, name);
  if (parameter.kind == ParameterInfo::Kind::kWord) {
    stored.text = checkedWord(lowerKey, parameter, value);
  } else {
    stored.number = checkedNumber(lowerKey, parameter, value);
    stored.text = formatNumber(stored.number);
  }
  return *this;
}

Settings& Settings::set(std::string_view key, double value) { return set(key, formatNumber(value)); }

bool Settings::has(std::string_view key) const {
  const std::string lowerKey = lowerCase(key);
  const auto [slot, name] = split(lowerKey);
  const Choice* choice = findNamed(choices_, &Choice::slot, slot);
  return isSlot(lowerKey) ||
         (choice != nullptr && findNamed(choice->parameters.values_, &Parameters::Value::name, name) != nullptr) ||
         findFormerKey(*this, lowerKey) != nullptr;
}

std::map<std::string, std::string> Settings::entries() const {
  std::map<std::string, std::string> all;
  for (const Choice& choice : choices_) {
    const std::string slot(choice.slot);
    if (!slot.empty()) all.emplace(slot, choice.strategy);
    const std::string prefix = slot.empty() ? "" : slot + ".";
    for (const Parameters::Value& value : choice.parameters.values_)
      all.emplace(prefix + std::string(value.name), value.text);
  }
  for (const FormerKey& former : formerKeys()) {
    if (former.applies(*this)) all.emplace(former.key, former.get(*this));
  }
  return all;
}

const Settings::Choice& Settings::choice(std::string_view slot) const {
  const Choice* found = findNamed(choices_, &Choice::slot, slot);
  if (found == nullptr) throw InputError("unknown slot '" + std::string(slot) + "'");
  return *found;
}

const std::string& Settings::strategy(std::string_view slot) const { return choice(slot).strategy; }

const Parameters& Settings::parameters(std::string_view slot) const { return choice(slot).parameters; }

std::unique_ptr<Strategy> SettingsAccess::make(const Settings& settings, std::string_view slot) {
  const Settings::Choice& choice = settings.choice(slot);
  return choice.declaration->make(choice.parameters);
}

std::string SettingsAccess::text(const Settings& settings, std::string_view slot, std::string_view parameter) {
  return settings.choice(slot).parameters.find(parameter).text;
}

std::optional<std::string> Settings::conflict() const {
  for (const SlotInfo& slot : slots()) {
    const StrategyInfo* chosen = choice(slot.name).declaration;
    if (chosen->conflict == nullptr) continue;
    if (std::optional<std::string> reason = chosen->conflict(*this)) return reason;
  }
  return std::nullopt;
}

}  // namespace ntrai
