#pragma once

#include <memory>
#include <string>

#include "experiments/peers/peer.hpp"

namespace ntrai {

/// A solver of Uno's, through its C interface (as of 2.7). The library is loaded at the first use; the constructor
/// throws InputError if there is none.
class UnoRun {
 public:
  /// The numbers are Uno's.
  enum class OptionType { kUnknown = -1, kInteger, kReal, kFlag, kWord };

  /// Options that a preset sets yield to the others. A flag is "yes" or "no". Throws InputError for an unknown preset.
  explicit UnoRun(const PeerOptions& options);

  static std::string version();

  [[nodiscard]] OptionType optionType(const std::string& name) const;
  [[nodiscard]] std::string word(const std::string& name) const;

  /// Uno sets itself up and solves in one call, and the seconds are that call's.
  Result solve(Problem& problem, const PeerLimits& limits = {});

 private:
  void set(const std::string& name, const std::string& value);

  std::unique_ptr<void, void (*)(void*)> solver_;
};

}  // namespace ntrai
