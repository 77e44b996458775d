#include "experiments/runner/timing.hpp"

#include <stdexcept>

#include "tests/catch.hpp"

namespace ntrai {
namespace {

Record took(double seconds, long evaluations = 7) {
  return {.status = Status::kOptimal, .evaluations = evaluations, .seconds = seconds};
}

TEST_CASE("The shorter a run, the more often it is made for the clock") {
  const auto times = [](double seconds, const VariantInfo& variant = {}) {
    return timesToRun(Manifest::kAutomaticRepeats, variant, took(seconds), seconds);
  };
  CHECK(times(1e-4) == 4);
  CHECK(times(0.1) == 2);
  CHECK(times(0.3) == 1);
  CHECK(times(0.1, {.settings = {{"peer", "ipopt"}}}) == 2);
  CHECK(times(0.1, {.settings = {{"peer", "ampl"}, {"peer.command", "mine"}}}) == 1);
  CHECK(times(0.1, {.timing = std::string(kTimingOfPython)}) == 1);
}

TEST_CASE("A number of repeats holds for every run that ended by itself") {
  CHECK(timesToRun(5, {.timing = std::string(kTimingOfPython)}, took(9), 9) == 5);
  const Status status = GENERATE(Status::kTimeLimit, Status::kMemoryLimit, Status::kCrashed, Status::kRefused);
  CHECK(timesToRun(5, {}, {.status = status}, 1e-4) == 1);
}

TEST_CASE("Many runs of one section warm the caches, until a peer or another problem comes") {
  RecentRuns recent;
  const VariantInfo swept{.group = "swept"};
  const auto runsUntilWarm = [&](int problem) {
    int runs = 0;
    while (runs < 100 && !recent.haveWarmed(problem, swept)) ++runs;
    return runs;
  };
  CHECK(runsUntilWarm(0) == 32);
  CHECK(!recent.haveWarmed(0, {.group = "baseline"}));
  CHECK(runsUntilWarm(0) == 0);
  CHECK(!recent.haveWarmed(0, {.group = "swept", .settings = {{"peer", "ipopt"}}}));
  CHECK(runsUntilWarm(0) == 32);
  CHECK(runsUntilWarm(1) == 32);
}

TEST_CASE("A run's seconds are the least of the times at which it did the same work") {
  const auto least = [](const std::vector<Record>& further, int more) {
    std::size_t next = 0;
    return leastSeconds(took(8), more, [&] { return further.at(next++); });
  };
  CHECK(least({took(5), took(3), took(4), took(1)}, 3) == 3);
  CHECK(least({took(9)}, 1) == 8);
  CHECK(least({took(5), took(1, 6), took(2)}, 3) == 5);
  CHECK(least({took(5)}, 3) == 5);  // the second throws
}

}  // namespace
}  // namespace ntrai
