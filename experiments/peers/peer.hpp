#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "framework/model/load.hpp"
#include "ntrai/solve.hpp"

namespace ntrai {

/// The keys peer.NAME, by NAME.
using PeerOptions = std::map<std::string, std::string>;

/// The life of one of a peer's runs on a problem. It may make several, of which the last to be best is the record.
enum class PeerRun { kBegins, kEnds, kIsBest };

/// Another solver, as a variant of a study.
struct Peer {
  std::string name;  ///< one of peerNames()
  PeerOptions options;
  double tolerance = 0;  ///< the verifier's
  double timeLimit = 0;
  long maxEvaluations = std::numeric_limits<long>::max();
  std::function<void(PeerRun)> onRun = [](PeerRun /*event*/) {};
};

/// Called now and then while a peer runs. It may throw to end the run, as on Ctrl-C.
using PeerListener = std::function<void()>;

/// What ends one run of a peer, beside the peer's own tests.
struct PeerLimits {
  double seconds = kInfinity;
  PeerListener listen = [] {};
  long evaluations = std::numeric_limits<long>::max();
};

/// In a Result's counts, for what a peer does not tell.
inline constexpr long kNotReported = -1;

/// What a paper must say of a peer.
struct PeerBuild {
  std::string version;
  std::string linearSolver;  ///< the one that the options choose
};

/// How one solver is found, checked and run. Each call throws InputError, with the remedy, if it is not installed.
class PeerDriver {
 public:
  virtual ~PeerDriver() = default;

  /// Empty for a program of which nothing is known.
  [[nodiscard]] virtual PeerBuild build(const PeerOptions& options) const = 0;

  /// The value in canonical form. Throws InputError if there is no such option, or the value is refused.
  [[nodiscard]] virtual std::string checkOption(const std::string& name, const std::string& value) const = 0;

  /// The option that max_iterations sets; empty if there is none.
  [[nodiscard]] virtual std::string iterationOption() const = 0;

  /// Whether it asks our model for second derivatives.
  [[nodiscard]] virtual bool usesHessian(const PeerOptions& options) const = 0;

  /// Solves `started`, which is `model` but for its start. The verifier has judged the result.
  virtual Result solve(Problem& started, CompiledProblem& model, const Peer& peer,
                       const PeerListener& listen) const = 0;
};

const PeerDriver& amplDriver();
const PeerDriver& ipoptDriver();
const PeerDriver& pounceDriver();
const PeerDriver& unoDriver();

std::vector<std::string> peerNames();

/// For one of peerNames().
const PeerDriver& peerDriver(const std::string& name);

// These call a peer's driver, and any thread may: peers have global state, so the calls take turns.

PeerBuild peerBuild(const std::string& peer, const PeerOptions& options);
std::string checkPeerOption(const std::string& peer, const std::string& name, const std::string& value);

/// With one thread, whatever the environment says. `onClock` is as in Watchers.
Result solveWithPeer(Problem& started, CompiledProblem& model, const Peer& peer,
                     const std::function<void(double)>& onClock = {});

/// What a study should be told if its build of this peer is too old to stand for it; else empty.
std::string outdatedPeerWarning(const std::string& peer, const std::string& version);

}  // namespace ntrai
