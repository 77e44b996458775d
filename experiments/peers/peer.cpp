#include "experiments/peers/peer.hpp"

#include <cstdio>
#include <mutex>

#include "experiments/peers/installation.hpp"
#include "experiments/peers/scoped.hpp"
#include "experiments/system/stopwatch.hpp"

namespace ntrai {
namespace {

std::map<std::string, const PeerDriver*> drivers() {
  return {{"ampl", &amplDriver()}, {"ipopt", &ipoptDriver()}, {"pounce", &pounceDriver()}, {"uno", &unoDriver()}};
}

std::unique_lock<std::mutex> takeTurn() {
  static std::mutex turn;
  return std::unique_lock(turn);
}

}  // namespace

std::vector<std::string> peerNames() {
  std::vector<std::string> names;
  for (const auto& [name, driver] : drivers()) names.push_back(name);
  return names;
}

const PeerDriver& peerDriver(const std::string& name) { return *drivers().at(name); }

PeerBuild peerBuild(const std::string& peer, const PeerOptions& options) {
  const auto turn = takeTurn();
  return peerDriver(peer).build(options);
}

std::string checkPeerOption(const std::string& peer, const std::string& name, const std::string& value) {
  const auto turn = takeTurn();
  return peerDriver(peer).checkOption(name, value);
}

Result solveWithPeer(Problem& started, CompiledProblem& model, const Peer& peer,
                     const std::function<void(double)>& onClock) {
  const auto turn = takeTurn();
  const ScopedEnvironment oneThread({{"OMP_NUM_THREADS", "1"},
                                     {"OPENBLAS_NUM_THREADS", "1"},
                                     {"MKL_NUM_THREADS", "1"},
                                     {"SCOTCH_PTHREAD_NUMBER", "1"}});
  const Stopwatch stopwatch;
  return peerDriver(peer.name).solve(started, model, peer, [&] {
    if (onClock) onClock(stopwatch.seconds());
  });
}

std::string outdatedPeerWarning(const std::string& peer, const std::string& version) {
  constexpr std::pair kCurrent(3, 14);
  std::pair found(0, 0);
  if (peer != "ipopt" || std::sscanf(version.c_str(), "%d.%d", &found.first, &found.second) != 2) return "";
  if (found >= kCurrent) return "";
  return "The peer is Ipopt " + version +
         ", an old release, so its figures are not those of today's Ipopt. To get 3.14, " + kHowToGetPeers + ".";
}

}  // namespace ntrai
