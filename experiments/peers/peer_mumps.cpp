#include "experiments/peers/peer_mumps.hpp"

#include "framework/linalg/mumps_watch.hpp"

namespace ntrai {
namespace {

PeerMumps*& currentPeerMumps() {
  thread_local PeerMumps* current = nullptr;
  return current;
}

template <int kLibrary>
void*& importedMumps() {
  static void* function = nullptr;
  return function;
}

}  // namespace

/// The start of MUMPS's one argument, in every version.
struct PeerMumps::Call {
  int symmetry;
  int hostWorks;
  int job;
};

template <int kLibrary>
void PeerMumps::call(Call* arguments) {
  constexpr int kAnalyse = 1;
  constexpr int kFactor = 2;
  auto* const mumps = reinterpret_cast<void (*)(Call*)>(importedMumps<kLibrary>());
  PeerMumps* const current = currentPeerMumps();
  const int job = arguments->job;
  if (current == nullptr || (job != kAnalyse && job != kFactor)) return mumps(arguments);
  if (job == kFactor) ++current->factorizations_;
  const MumpsWatch watch(current->checkpoint_);
  mumps(arguments);
  if (job == kAnalyse) current->checkpoint_.ask();  // it cannot be ended, and may have been long
  current->checkpoint_.rethrow();
}

template <int kLibrary>
void PeerMumps::prepare(const Imports& peer) {
  importedMumps<kLibrary>() = peer.find("dmumps_c");
  if (importedMumps<kLibrary>() == nullptr) return;
  MumpsWatch::prepare(importedMumps<kLibrary>());
  peer.replace("dmumps_c", call<kLibrary>);
}

template void PeerMumps::prepare<0>(const Imports&);
template void PeerMumps::prepare<1>(const Imports&);

PeerMumps::PeerMumps(const std::function<bool()>& overdue) : checkpoint_(overdue) { currentPeerMumps() = this; }

PeerMumps::~PeerMumps() { currentPeerMumps() = nullptr; }

}  // namespace ntrai
