#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "ntrai/settings.hpp"
#include "ntrai/solve.hpp"

namespace ntrai {

/// The base of every slot's interface. A strategy is made anew for each run.
class Strategy {
 public:
  virtual ~Strategy() = default;

  /// Appends this strategy's own columns to a row of the trace: the same names at each call, without the slot's.
  virtual void addColumns(std::vector<TraceColumn>& /*row*/) const {}
};

namespace detail {

struct ParameterInfo {
  enum class Kind { kInteger, kReal, kWord };

  explicit ParameterInfo(const Parameter<int>& p)
      : name(p.name), help(p.help), range(p.range), kind(Kind::kInteger), number(p.fallback), identity(&p) {}
  explicit ParameterInfo(const Parameter<double>& p)
      : name(p.name), help(p.help), range(p.range), kind(Kind::kReal), number(p.fallback), identity(&p) {}
  explicit ParameterInfo(const Parameter<std::string_view>& p)
      : name(p.name), help(p.help), range(p.range), kind(Kind::kWord), word(p.fallback), identity(&p) {}

  std::string_view name;
  std::string_view help;
  Range range;
  Kind kind;
  double number = 0;      ///< the default of a number
  std::string_view word;  ///< the default of a word
  const void* identity;   ///< the declaration's address: two strategies share a parameter if they list the same one
};

struct StrategyInfo {
  std::string_view slot;
  std::string_view name;
  std::string_view help;
  std::string_view source;
  std::vector<ParameterInfo> parameters;
  std::function<std::unique_ptr<Strategy>(const Parameters&)> make;
  std::optional<std::string> (*conflict)(const Settings&) = nullptr;
  std::string fingerprint = {};  ///< of one that was added at run time: stands for its code
};

void add(StrategyInfo strategy);

}  // namespace detail

/// Declares a strategy, once, as a constant in its own file. The lists, the checks of study files, the reference page
/// and the slot's property tests all come from this.
///
/// Policy is built from `const Parameters&` if it can be, and else from nothing. If it cannot run beside some other
/// choice, it says why in `static std::optional<std::string> conflict(const Settings&)`.
template <class Slot, class Policy>
class Registration {
 public:
  template <class... Types>
  Registration(std::string_view name, std::string_view help, std::string_view source,
               const Parameter<Types>&... parameters) {
    static_assert(std::is_base_of_v<Slot, Policy>);
    detail::StrategyInfo info{Slot::kSlot, name, help, source, {detail::ParameterInfo(parameters)...}, &make};
    if constexpr (requires { &Policy::conflict; }) info.conflict = &Policy::conflict;
    detail::add(std::move(info));
  }

 private:
  static std::unique_ptr<Strategy> make([[maybe_unused]] const Parameters& parameters) {
    if constexpr (std::is_constructible_v<Policy, const Parameters&>) {
      return std::make_unique<Policy>(parameters);
    } else {
      return std::make_unique<Policy>();
    }
  }
};

}  // namespace ntrai
