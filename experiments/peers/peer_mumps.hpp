#pragma once

#include "framework/linalg/checkpoint.hpp"
#include "framework/linalg/imports.hpp"

namespace ntrai {

/// While it lives, it watches the calls of MUMPS that a peer makes in this thread. It counts the factorizations, of
/// which Ipopt keeps no count, and ends a long one when its checkpoint gives up. That throws into the peer, which is
/// C++.
class PeerMumps {
 public:
  /// Once for each peer's library. `kLibrary` tells them apart: 0 for Ipopt's, and 1 for Uno's.
  template <int kLibrary>
  static void prepare(const Imports& peer);

  /// `overdue` must outlive it.
  explicit PeerMumps(const std::function<bool()>& overdue);
  PeerMumps(const PeerMumps&) = delete;
  PeerMumps& operator=(const PeerMumps&) = delete;
  ~PeerMumps();

  [[nodiscard]] long factorizations() const { return factorizations_; }

 private:
  struct Call;
  template <int kLibrary>
  static void call(Call* arguments);

  Checkpoint checkpoint_;
  long factorizations_ = 0;
};

}  // namespace ntrai
