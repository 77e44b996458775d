#include "framework/linalg/metis_call.hpp"

#include <dlfcn.h>
#include <metis.h>

#include <array>
#include <csignal>
#include <cstdlib>
#include <mutex>
#include <new>
#include <utility>

#include "framework/linalg/imports.hpp"

namespace ntrai {
namespace {

using SignalHandler = void (*)(int);

/// What METIS takes for the process's own, during one call.
struct MetisWorld {
  Checkpoint& checkpoint;
  std::array<SignalHandler, NSIG> handlers{};
  random_data generator{};
  alignas(int) std::array<char, 128> state{};  ///< of the size that gives rand()'s numbers
};

/// Null where the host calls METIS itself.
MetisWorld*& metisWorld() {
  thread_local MetisWorld* world = nullptr;
  return world;
}

template <SignalHandler (*kOriginal)(int, SignalHandler)>
SignalHandler metisSignal(int number, SignalHandler handler) {
  if (metisWorld() == nullptr) return kOriginal(number, handler);
  return std::exchange(metisWorld()->handlers[number], handler);
}

/// METIS's handler jumps back to the start of its call, which frees all that it has allocated and returns an error.
int metisRaise(int number) {
  if (metisWorld() == nullptr || metisWorld()->handlers[number] == nullptr) return std::raise(number);
  metisWorld()->handlers[number](number);
  return 0;
}

void metisSeed(unsigned seed) {
  if (metisWorld() == nullptr) return std::srand(seed);
  srandom_r(seed, &metisWorld()->generator);
}

int metisDraw() {
  constexpr double kOperationsPerDraw = 1000;  // of a factorization, in the time between two of METIS's draws
  MetisWorld* const world = metisWorld();
  if (world == nullptr) return std::rand();
  if (world->handlers[SIGTERM] != nullptr && world->checkpoint.givesUp(kOperationsPerDraw)) metisRaise(SIGTERM);
  std::int32_t number = 0;
  random_r(&world->generator, &number);
  return number;
}

/// Whether its random numbers are now its own. The calls are in GKlib, which may be a library apart from METIS.
bool encloseMetis() {
  const Imports gklib(dlsym(RTLD_DEFAULT, "gk_sigtrap"));
  if (gklib.replace("raise", metisRaise)) {
    gklib.replace("signal", metisSignal<signal>);
    gklib.replace("__sysv_signal", metisSignal<sysv_signal>);  // the same call, when compiled as strict C
  }
  return gklib.find("rand") != nullptr && gklib.replace("srand", metisSeed) && gklib.replace("rand", metisDraw);
}

}  // namespace

void callMetis(const std::function<int()>& call, Checkpoint& checkpoint) {
  static const bool kEnclosed = encloseMetis();
  static std::mutex turn;  // for a METIS that keeps its random numbers in globals of its own
  const auto lock = kEnclosed ? std::unique_lock<std::mutex>() : std::unique_lock(turn);
  MetisWorld world{checkpoint};
  initstate_r(1, world.state.data(), world.state.size(), &world.generator);
  MetisWorld* const outer = std::exchange(metisWorld(), &world);
  const int code = call();
  metisWorld() = outer;
  checkpoint.rethrow();
  if (code != METIS_OK) throw std::bad_alloc();  // our graphs are well formed, which leaves only memory
}

}  // namespace ntrai
