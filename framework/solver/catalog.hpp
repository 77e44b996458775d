#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "ntrai/registry.hpp"
#include "ntrai/solve.hpp"

namespace ntrai {

using detail::ParameterInfo;
using detail::StrategyInfo;

struct SlotInfo {
  std::string_view name;
  std::string_view help;
};

/// Every slot, in the order in which the docs list them.
std::span<const SlotInfo> slots();

/// The strategies registered for a slot, by name, without those that only keep a former name working.
std::vector<const StrategyInfo*> strategies(std::string_view slot);

/// Null if there is none such.
const StrategyInfo* findStrategy(std::string_view slot, std::string_view name);

/// While this is not null, each Registration of this thread goes into it, and not into the registry.
std::vector<StrategyInfo>*& strategyTray();

/// Adds a strategy while the program runs, in place of any earlier such one of its name, or says why not. It needs a
/// fingerprint, and its texts must outlive the registry's use. No run may be under way.
std::optional<std::string> addAtRunTime(StrategyInfo strategy);

struct SettingsAccess {
  static std::unique_ptr<Strategy> make(const Settings& settings, std::string_view slot);
  static std::string text(const Settings& settings, std::string_view slot, std::string_view parameter);
};

/// A new instance of the strategy that the settings choose for a slot.
template <class Slot>
std::unique_ptr<Slot> make(const Settings& settings) {
  return std::unique_ptr<Slot>(static_cast<Slot*>(SettingsAccess::make(settings, Slot::kSlot).release()));
}

inline constexpr Parameter<double> kTolerance{"tolerance", 1e-6, inside(0, 1),
                                              "largest violation and optimality measure of a solved problem"};
inline constexpr Parameter<int> kMaxIterations{"max_iterations", 3000, atLeast(0), "most accepted steps"};
inline constexpr Parameter<int> kMaxEvaluations{"max_evaluations", 1000000000, atLeast(1),
                                                "most points at which f or c is computed"};
inline constexpr Parameter<double> kTimeLimit{"time_limit", 1e9, above(0), "most seconds"};
inline constexpr Parameter<std::string_view> kPresolve{"presolve", "yes", yesOrNo(),
                                                       "whether a linear constraint on one variable becomes a bound"};
inline constexpr Parameter<std::string_view> kLinearSolver{
    "linear_solver", "automatic", oneOf("automatic|fixed-order|pivoting|mumps"),
    "the factorization; automatic chooses by size and stability"};
inline constexpr Parameter<int> kThreads{"threads", 1, between(1, 256),
                                         "most threads of a factorization; no result depends on it"};

/// Those above, which belong to no slot.
const std::vector<ParameterInfo>& generalParameters();

/// The range in words: "an integer, at least 1", "in (0, 1)", "given or automatic".
std::string describeRange(const ParameterInfo& parameter);

/// The parameter's default, as a study file would give it.
std::string describeDefault(const ParameterInfo& parameter);

/// Whether a run with these settings asks its problem for second derivatives.
bool needsSecondDerivatives(const Settings& settings);

}  // namespace ntrai
