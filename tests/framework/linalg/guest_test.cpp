// How the factorizations behave toward the program that calls them: they stop when asked, and leave its state alone.

#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <stdexcept>

#include "framework/linalg/elimination.hpp"
#include "framework/linalg/ordering.hpp"
#include "framework/linalg/refined_solver.hpp"
#include "framework/linalg/thread_count.hpp"
#include "framework/model/load.hpp"
#include "framework/solver/watchers.hpp"
#include "ntrai/strategy/vectors.hpp"
#include "tests/catch.hpp"
#include "tests/framework/linalg/matrices.hpp"

namespace ntrai {
namespace {

/// 7 on the diagonal and -1 between the neighbours of a cubic grid.
SymmetricMatrix cube(int side) {
  const int size = side * side * side;
  SymmetricMatrix matrix{size, Vector(size, 7)};
  for (int k = 0; k < size; ++k) {
    for (const int stride : {1, side, side * side}) {
      if (k / stride % side > 0) matrix.pattern.push_back({k, k - stride});
    }
  }
  matrix.values.assign(matrix.pattern.size(), -1);
  return matrix;
}

TEST_CASE("each sparse factorization stops when it is overdue, and works again afterwards") {
  const SymmetricMatrix matrix = cube(13);
  for (const auto make : {makeOrderedLdl, makePivotingLdl, makeMumps}) {
    int answers = 0;
    bool late = false;
    const std::function<bool()> overdue = [&] { return ++answers, late; };
    const auto factors = make(matrix, Checkpoint(overdue));
    REQUIRE(factors != nullptr);
    late = true;
    answers = 0;
    CHECK_THROWS_AS(factors->factor(matrix, 0), OutOfTime);
    CHECK(answers > 0);
    late = false;
    REQUIRE(factors->factor(matrix, 0));
    Vector x = matrix.diagonal;  // the matrix times ones
    for (const Entry& entry : matrix.pattern) --x[entry.row], --x[entry.column];
    factors->solve(x);
    CHECK(distance(x, Vector(x.size(), 1)) < 1e-10);
  }
}

TEST_CASE("what the clock's watcher throws comes out of MUMPS and METIS as it is") {
  const SymmetricMatrix matrix = cube(16);
  const std::function<bool()> interrupted = []() -> bool { throw std::domain_error("Ctrl-C"); };
  CHECK_THROWS_AS(makeMumps(matrix, Checkpoint(interrupted))->factor(matrix, 0), std::domain_error);
  const std::vector<int> order = nestedDissection(matrix);
  CHECK_THROWS_AS(nestedDissection(matrix, Checkpoint(interrupted)), std::domain_error);
  CHECK(nestedDissection(matrix) == order);
}

TEST_CASE("a SIGTERM within METIS reaches the host's handler, and rand() goes on as it was") {
  static volatile std::sig_atomic_t heard = 0;
  const auto before = std::signal(SIGTERM, [](int /*signal*/) { heard = 1; });
  const SymmetricMatrix matrix = cube(16);
  const std::vector<int> order = nestedDissection(matrix);
  const std::function<bool()> terminate = [] { return kill(getpid(), SIGTERM) != 0; };
  std::srand(7);
  const int next = std::rand();
  std::srand(7);
  CHECK(nestedDissection(matrix, Checkpoint(terminate)) == order);
  CHECK(heard == 1);
  CHECK(std::rand() == next);
  struct sigaction after {};
  sigaction(SIGTERM, nullptr, &after);
  CHECK((static_cast<unsigned>(after.sa_flags) & SA_RESETHAND) == 0);
  std::signal(SIGTERM, before);
}

TEST_CASE("the host's numbers of threads come back, although its BLAS sets OpenMP's too") {
  static int blas = 3;
  static int openMp = 5;
  const ScopedThreads::Controls controls{{{[] { return blas; }, [](int count) { blas = openMp = count; }},
                                          {},
                                          {[] { return openMp; }, [](int count) { openMp = count; }}}};
  {
    const ScopedThreads one(controls, 1);
    CHECK(std::pair(blas, openMp) == std::pair(1, 1));
  }
  CHECK(std::pair(blas, openMp) == std::pair(3, 5));
}

TEST_CASE("a solve tells whether it worked") {
  // The inertia is right, but the solution of [1e-200, 0; 0, -1] x = b overflows for a large b.
  for (const int primal : {1, 2}) {
    const SymmetricMatrix matrix{primal, {1e-200, primal == 1 ? -1.0 : 1.0}};
    RefinedSolver solver(matrix);
    REQUIRE(solver.factor());
    Vector x{1e-200, 1};
    CHECK(solver.solve(x));
    CHECK(x[0] == 1);
    x = {1e200, 1};
    CHECK_FALSE(solver.solve(x));
  }
}

TEST_CASE("a run's time limit ends its first factorization, and leaves the start as its point") {
  const std::string path = NTRAI_SOURCE_DIR "/tests/experiments/cli/large_cases/grid3.mod";
  const auto problem = loadModelFile(path, {.parameters = {{"N", 14}}});
  Settings settings = Settings::preset();
  settings.set("time_limit", "1e-9");
  const Result result = solve(*problem, settings);
  CHECK(result.status == Status::kTimeLimit);
  CHECK(result.objective == 14 * 14 * 14);
  CHECK(result.factorizations == 1);

  // The step itself looks at the clock a few times at most, so the other looks come from within the factorization.
  settings.set("time_limit", "3600");
  settings.set("max_iterations", "1");
  const auto looksAt = [&](double side) {
    int looks = 0;
    solveWatched(*loadModelFile(path, {.parameters = {{"N", side}}}), settings,
                 {.onClock = [&](double /*seconds*/) { ++looks; }});
    return looks;
  };
  CHECK(looksAt(20) > looksAt(3) + 10);
}

}  // namespace
}  // namespace ntrai
