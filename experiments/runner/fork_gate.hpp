#pragma once

#include <chrono>

// A fork copies every lock as it stands, but only the calling thread. A lock that another thread held (a peer's, that
// of MUMPS or METIS, or one inside those libraries) then stays shut in the child for good, and what it guarded is half
// changed. So a host with several threads says when each is at work in the library, and forks only while none is.

namespace ntrai::fork_gate {

enum class Activity {
  kBusy,  ///< it may hold any lock, or be in the middle of evaluating a model
  kIdle,  ///< it does neither; every thread starts so
};

/// Sets this thread's activity while it lives. To become busy, at either end, waits while the gate is closed; so the
/// thread must then hold nothing that the forking one needs, such as Python's GIL. Within an ExclusiveCall it
/// changes nothing.
class Scope {
 public:
  explicit Scope(Activity activity);
  Scope(const Scope&) = delete;
  Scope& operator=(const Scope&) = delete;
  ~Scope();

 private:
  Activity before_;
};

/// From close() to the matching open(), no thread becomes busy. In the child of a fork the gate is open.
void close();
void open();

/// Whether the other threads were all idle within the time.
bool awaitQuiet(std::chrono::milliseconds patience);

/// How many forks behind a closed, quiet gate have led to this process. When it changes, a lock that idle threads may
/// hold must be made anew.
int generation();

}  // namespace ntrai::fork_gate
