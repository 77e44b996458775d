#pragma once

#include "framework/linalg/checkpoint.hpp"

namespace ntrai {

/// MUMPS cannot be asked to stop, but a long factorization spends its time in the BLAS. So while a watch lives, this
/// thread's matrix products and triangular solves in MUMPS pass a checkpoint, and are skipped once that gives up. MUMPS
/// then soon returns in good order, with a meaningless result: call the checkpoint's rethrow() before using it.
class MumpsWatch {
 public:
  /// Call it once for each copy of MUMPS, ours or a peer's, with its dmumps_c. It does nothing for null.
  static void prepare(const void* mumps);

  explicit MumpsWatch(Checkpoint& checkpoint);
  MumpsWatch(const MumpsWatch&) = delete;
  MumpsWatch& operator=(const MumpsWatch&) = delete;
  ~MumpsWatch();

 private:
  Checkpoint* outer_;
};

}  // namespace ntrai
