#include "experiments/runner/fork_gate.hpp"

#include <pthread.h>

#include <condition_variable>
#include <memory>
#include <mutex>
#include <utility>

#include "framework/linalg/exclusive_call.hpp"

namespace ntrai::fork_gate {
namespace {

struct Gate {
  std::mutex mutex;
  std::condition_variable changed;
  int busy = 0;    ///< threads
  int closed = 0;  ///< times
  int generation = 0;
};

Activity& ownActivity() {
  thread_local Activity activity = Activity::kIdle;
  return activity;
}

int ownShare() { return ownActivity() == Activity::kBusy ? 1 : 0; }

void renewInChild();

Gate& theGate() {
  static Gate gate;
  [[maybe_unused]] static const int kRegistered = pthread_atfork(nullptr, nullptr, renewInChild);
  return gate;
}

/// The old one is not destroyed, since that would wait for threads that this process does not have.
void renewInChild() {
  Gate& gate = theGate();
  const int generation = gate.generation + (gate.closed > 0 && gate.busy == ownShare() ? 1 : 0);
  std::construct_at(&gate);
  gate.busy = ownShare();
  gate.generation = generation;
}

/// Returns the activity before.
Activity become(Activity activity) {
  if (ownActivity() == activity || ExclusiveCall::inThisThread()) return ownActivity();
  Gate& gate = theGate();
  std::unique_lock lock(gate.mutex);
  if (activity == Activity::kBusy) {
    gate.changed.wait(lock, [&] { return gate.closed == 0; });
    ++gate.busy;
  } else {
    --gate.busy;
    if (gate.closed > 0) gate.changed.notify_all();
  }
  return std::exchange(ownActivity(), activity);
}

}  // namespace

Scope::Scope(Activity activity) : before_(become(activity)) {}

Scope::~Scope() { become(before_); }

void close() {
  const std::lock_guard lock(theGate().mutex);
  ++theGate().closed;
}

void open() {
  const std::lock_guard lock(theGate().mutex);
  --theGate().closed;
  theGate().changed.notify_all();
}

bool awaitQuiet(std::chrono::milliseconds patience) {
  Gate& gate = theGate();
  std::unique_lock lock(gate.mutex);
  return gate.changed.wait_for(lock, patience, [&] { return gate.busy == ownShare(); });
}

int generation() { return theGate().generation; }

}  // namespace ntrai::fork_gate
