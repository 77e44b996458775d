#include "framework/solver/catalog.hpp"

#include <array>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <map>
#include <utility>

#include "framework/solver/released/former_keys.hpp"
#include "framework/text/number.hpp"
#include "framework/text/spelling.hpp"
#include "ntrai/slots.hpp"

namespace ntrai {
namespace {

using Registry = std::map<std::pair<std::string_view, std::string_view>, StrategyInfo>;

Registry& registry() {
  static Registry instance;
  return instance;
}

std::optional<std::string> enter(StrategyInfo strategy) {
  const std::pair key{strategy.slot, strategy.name};
  const std::string refusal =
      "cannot register the " + std::string(key.first) + " strategy '" + std::string(key.second) + "': ";
  bool lower = lowerCase(key.second) == key.second;
  for (const ParameterInfo& parameter : strategy.parameters)
    lower = lower && lowerCase(parameter.name) == parameter.name;
  if (!lower) return refusal + "write its name and its parameters' in lower case";
  if (const auto old = registry().find(key); old != registry().end()) {
    if (old->second.fingerprint.empty()) return refusal + "that name is taken, so give it another";
    // The key views the old texts, and Settings point to the entry, so that stays where it is.
    Registry::node_type entry = registry().extract(old);
    entry.key() = key;
    entry.mapped() = std::move(strategy);
    registry().insert(std::move(entry));
  } else {
    registry().emplace(key, std::move(strategy));
  }
  return std::nullopt;
}

}  // namespace

std::vector<StrategyInfo>*& strategyTray() {
  thread_local std::vector<StrategyInfo>* tray = nullptr;
  return tray;
}

void detail::add(StrategyInfo strategy) {
  if (strategyTray() != nullptr) return strategyTray()->push_back(std::move(strategy));
  const std::optional<std::string> refusal = enter(std::move(strategy));
  if (!refusal) return;
  // This runs before main, where nothing could catch an exception.
  std::fprintf(stderr, "ntrai: %s\n", refusal->c_str());
  std::_Exit(2);
}

std::optional<std::string> addAtRunTime(StrategyInfo strategy) { return enter(std::move(strategy)); }

std::span<const SlotInfo> slots() {
  static constexpr std::array<SlotInfo, 16> kSlots{{
      {Reference::kSlot, "the value that a trial's merit must beat"},
      {MeritFunction::kSlot, "the function that measures progress"},
      {FormulationRule::kSlot, "how the inequalities are posed"},
      {SubproblemRule::kSlot, "which model a step minimizes"},
      {Step::kSlot, "how the model is minimized within the trust region"},
      {Penalty::kSlot, "how the weight of the violation changes"},
      {Multipliers::kSlot, "how the penalty term is shifted, and the multipliers estimated"},
      {Bounds::kSlot, "how x is kept within its bounds"},
      {Hessian::kSlot, "the curvature in the model"},
      {Radius::kSlot, "how the trust region changes"},
      {Acceptance::kSlot, "which trials are accepted"},
      {Rejection::kSlot, "what follows a rejected trial"},
      {Correction::kSlot, "other steps to try in a trial's place"},
      {Recovery::kSlot, "what follows when progress stops"},
      {Scaling::kSlot, "how the variables and functions are scaled"},
      {Stopping::kSlot, "when a run ends"},
  }};
  return kSlots;
}

std::vector<const StrategyInfo*> strategies(std::string_view slot) {
  std::vector<const StrategyInfo*> found;
  for (const auto& [key, strategy] : registry()) {
    if (key.first == slot && !isFormerStrategy(slot, key.second)) found.push_back(&strategy);
  }
  return found;
}

const StrategyInfo* findStrategy(std::string_view slot, std::string_view name) {
  const auto found = registry().find({slot, name});
  return found == registry().end() ? nullptr : &found->second;
}

const std::vector<ParameterInfo>& generalParameters() {
  static const std::vector<ParameterInfo> kGeneral{ParameterInfo(kTolerance),      ParameterInfo(kMaxIterations),
                                                   ParameterInfo(kMaxEvaluations), ParameterInfo(kTimeLimit),
                                                   ParameterInfo(kPresolve),       ParameterInfo(kLinearSolver),
                                                   ParameterInfo(kThreads)};
  return kGeneral;
}

std::string describeRange(const ParameterInfo& parameter) {
  const Range& range = parameter.range;
  std::string text;
  if (parameter.kind == ParameterInfo::Kind::kWord) {
    for (const char letter : range.words) text += letter == '|' ? " or " : std::string(1, letter);
    return text;
  }
  text = parameter.kind == ParameterInfo::Kind::kInteger ? "an integer" : "a number";
  if (std::isinf(range.low) && std::isinf(range.high)) return text;
  if (std::isinf(range.high)) return text + (range.lowExcluded ? " above " : " of at least ") + formatNumber(range.low);
  return text + (range.lowExcluded ? " in (" : " in [") + formatNumber(range.low) + ", " + formatNumber(range.high) +
         (range.highExcluded ? ")" : "]");
}

std::string describeDefault(const ParameterInfo& parameter) {
  return parameter.kind == ParameterInfo::Kind::kWord ? std::string(parameter.word) : formatNumber(parameter.number);
}

bool needsSecondDerivatives(const Settings& settings) { return make<Hessian>(settings)->usesSecondDerivatives(); }

}  // namespace ntrai
