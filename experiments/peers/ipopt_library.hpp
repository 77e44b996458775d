#pragma once

#include <memory>
#include <string>

#include "experiments/peers/callbacks.hpp"
#include "experiments/peers/peer.hpp"

namespace ntrai {

/// A problem in Ipopt, through its C interface, which has been the same since 3.11. The library is loaded at the first
/// use; the constructor throws InputError if there is none.
class IpoptRun {
 public:
  /// The problem has at least one variable, and outlives the run.
  IpoptRun(Problem& problem, bool withHessian, const PeerLimits& limits = {});

  /// Each is false, and prints why, if Ipopt has no option of this name and type, or refuses the value.
  bool setWord(const std::string& name, const std::string& value);
  bool setNumber(const std::string& name, const std::string& value);

  /// The clock runs as it does for our solve(): from settings that are ready, through the set-up, to the last iterate.
  Result solve();

 private:
  const Structure& structure_;
  Callbacks callbacks_;
  std::unique_ptr<void, void (*)(void*)> handle_;
};

}  // namespace ntrai
