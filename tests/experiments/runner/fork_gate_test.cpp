#include "experiments/runner/fork_gate.hpp"

#include <atomic>
#include <future>
#include <optional>
#include <thread>

#include "framework/linalg/exclusive_call.hpp"
#include "tests/catch.hpp"

namespace ntrai {
namespace {

using fork_gate::Activity;

TEST_CASE("A busy thread that pauses lets a fork happen, unless it is inside a library with global state") {
  const bool inside = GENERATE(false, true);
  std::promise<void> paused;
  std::promise<void> resume;
  std::thread other([&] {
    const fork_gate::Scope busy(Activity::kBusy);
    std::optional<ExclusiveCall> call;
    if (inside) call.emplace();
    const fork_gate::Scope pause(Activity::kIdle);
    paused.set_value();
    resume.get_future().wait();
  });
  paused.get_future().wait();
  CHECK(fork_gate::awaitQuiet({}) == !inside);
  CHECK(ExclusiveCall::inAnotherThread() == inside);
  resume.set_value();
  other.join();
  CHECK(fork_gate::awaitQuiet({}));
}

TEST_CASE("No thread becomes busy while the gate is closed") {
  std::atomic<bool> began = false;
  fork_gate::close();
  std::thread other([&] {
    const fork_gate::Scope busy(Activity::kBusy);
    began = true;
  });
  std::this_thread::sleep_for(std::chrono::milliseconds(20));
  CHECK(!began);
  fork_gate::open();
  other.join();
  CHECK(began);
}

}  // namespace
}  // namespace ntrai
