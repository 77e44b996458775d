#pragma once

namespace ntrai {

/// Marks a call into a library with global state, such as MUMPS, for as long as it lives. A host must not fork then,
/// even if the call has paused to look at the clock: the child would get that state half changed, and locked.
class ExclusiveCall {
 public:
  ExclusiveCall();
  ExclusiveCall(const ExclusiveCall&) = delete;
  ExclusiveCall& operator=(const ExclusiveCall&) = delete;
  ~ExclusiveCall();

  static bool inThisThread();
  static bool inAnotherThread();
};

}  // namespace ntrai
