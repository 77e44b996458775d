#include <cstdlib>
#include <new>

#include "tests/catch.hpp"
#include "tests/strategies/runs.hpp"

// A program of its own, since it replaces the allocator.
namespace {
long allocations = 0;
}

// NOLINTBEGIN(cppcoreguidelines-no-malloc)
void* operator new(std::size_t size) {
  ++allocations;
  if (void* memory = std::malloc(size)) return memory;
  throw std::bad_alloc();
}
void* operator new(std::size_t size, const std::nothrow_t& /*tag*/) noexcept { return std::malloc(size); }
void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, std::size_t /*size*/) noexcept { std::free(memory); }
// NOLINTEND(cppcoreguidelines-no-malloc)

namespace ntrai {
namespace {

TEST_CASE("once its first steps have sized the workspaces, a small run allocates nothing until it nears its end") {
  int watched = 0;
  for (const Settings& settings : {Settings::preset(), repaired(), Settings::preset().set("hessian", "lbfgs")}) {
    for (const char* set : {"paper", "valleys"}) {
      for (const std::string& name : bundledSet(set)) {
        const auto problem = bundled(name);
        if (problem->structure().variables() > 30) continue;
        std::vector<long> counts;
        counts.reserve(4000);
        solve(*problem, settings, [&](const Progress& progress) {
          // The verifier's probes allocate, and so does the ending's message.
          if (std::max(progress.violation, progress.optimality) < 1e-3 || progress.damping * progress.step < 1e-4)
            return false;
          counts.push_back(allocations);
          return true;
        });
        if (counts.size() < 5) continue;
        CAPTURE(name, settings.strategy("step"), settings.strategy("hessian"));
        CHECK(counts[counts.size() - 3] == counts[2]);
        ++watched;
      }
    }
  }
  CHECK(watched > 70);
}

}  // namespace
}  // namespace ntrai
