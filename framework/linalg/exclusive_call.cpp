#include "framework/linalg/exclusive_call.hpp"

#include <atomic>

namespace ntrai {
namespace {

std::atomic<int>& exclusiveCallsInAll() {
  static std::atomic<int> calls = 0;
  return calls;
}

int& ownExclusiveCalls() {
  thread_local int calls = 0;
  return calls;
}

}  // namespace

ExclusiveCall::ExclusiveCall() {
  ++exclusiveCallsInAll();
  ++ownExclusiveCalls();
}

ExclusiveCall::~ExclusiveCall() {
  --exclusiveCallsInAll();
  --ownExclusiveCalls();
}

bool ExclusiveCall::inThisThread() { return ownExclusiveCalls() > 0; }

bool ExclusiveCall::inAnotherThread() { return exclusiveCallsInAll() > ownExclusiveCalls(); }

}  // namespace ntrai
