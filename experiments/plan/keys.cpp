#include "experiments/plan/keys.hpp"

#include <algorithm>

#include "framework/solver/released/former_keys.hpp"
#include "framework/text/guess.hpp"
#include "framework/text/spelling.hpp"

namespace ntrai {
namespace {

struct Declaration {
  std::string key;
  std::string_view strategy;
  const ParameterInfo* parameter;
};

std::vector<Declaration> declarations() {
  std::vector<Declaration> all;
  for (const ParameterInfo& parameter : generalParameters())
    all.push_back({std::string(parameter.name), "", &parameter});
  for (const SlotInfo& slot : slots()) {
    for (const StrategyInfo* strategy : strategies(slot.name)) {
      for (const ParameterInfo& parameter : strategy->parameters) {
        all.push_back({std::string(slot.name) + "." + std::string(parameter.name), strategy->name, &parameter});
      }
    }
  }
  return all;
}

bool isFormerKey(std::string_view key) {
  return std::any_of(formerKeys().begin(), formerKeys().end(), [&](const FormerKey& each) { return each.key == key; });
}

}  // namespace

std::vector<std::string> methodKeys() {
  std::vector<std::string> keys{"preset", "peer"};
  for (const SlotInfo& slot : slots()) keys.emplace_back(slot.name);
  for (const Declaration& declaration : declarations()) {
    if (std::find(keys.begin(), keys.end(), declaration.key) == keys.end()) keys.push_back(declaration.key);
  }
  for (const FormerKey& former : formerKeys()) keys.emplace_back(former.key);
  return keys;
}

bool isSlot(std::string_view key) {
  return std::any_of(slots().begin(), slots().end(), [&](const SlotInfo& slot) { return slot.name == key; });
}

const ParameterInfo* findParameter(std::string_view key) {
  for (const Declaration& declaration : declarations()) {
    if (declaration.key == key) return declaration.parameter;
  }
  static const ParameterInfo kAnyNumber{Parameter<double>{}};
  return isFormerKey(key) ? &kAnyNumber : nullptr;
}

void refuseUnused(const Assignment& assignment) {
  const std::string& key = assignment.key;
  const std::string unused = "'" + key + "' would have no effect: ";
  if (key == "peer.command") assignment.fail(unused + "it needs peer = ampl");
  if (key.starts_with("peer.")) assignment.fail(unused + "it needs peer = ipopt, uno, pounce or ampl");
  std::string owners;
  for (const Declaration& declaration : declarations()) {
    if (declaration.key == key) owners += (owners.empty() ? "" : " or ") + std::string(declaration.strategy);
  }
  if (!owners.empty()) assignment.fail(unused + "it needs " + key.substr(0, key.find('.')) + " = " + owners);
  if (isFormerKey(key)) assignment.fail(unused + "none of the chosen strategies has it");
  const std::vector<std::string> keys = methodKeys();
  if (std::find(keys.begin(), keys.end(), key) != keys.end()) {
    assignment.fail(unused + "the peer does not have it; a peer's own options are written peer.NAME");
  }
  const bool guessed = !likelyMeant(key, keys).empty();
  assignment.fail("unknown key '" + key + "': " + (guessed ? suggestion(key, keys) + " " : "") +
                  "`ntrai list strategies` shows all keys");
}

}  // namespace ntrai
