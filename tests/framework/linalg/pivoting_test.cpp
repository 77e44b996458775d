#include "framework/model/load.hpp"
#include "ntrai/solve.hpp"
#include "tests/catch.hpp"
#include "tests/framework/linalg/matrices.hpp"

namespace ntrai {
namespace {

/// The largest residual of a solve, over the largest product of an entry and an unknown.
double backwardError(const SymmetricMatrix& matrix, Factorization& factors) {
  const Vector given = knownSolution(matrix);
  Vector x = given;
  factors.solve(x);
  Vector residual = times(matrix, x);
  addScaled(-1, given, residual);
  return allFinite(x) ? maxNorm(residual) / (maxNorm(matrix.values) * maxNorm(x)) : kInfinity;
}

TEST_CASE("pivoting on fronts of many panels finds the inertia that MUMPS does, and solves") {
  for (unsigned seed = 1; seed <= 30; ++seed) {
    CAPTURE(seed);
    // Random signs, and none, half or all of the diagonal 0, so that exchanges and pairs fall on each edge of a panel.
    SymmetricMatrix matrix = quasiDefinite(40 + 7 * static_cast<int>(seed), 0, seed % 2 == 0 ? 0.9 : 0.15, seed);
    std::mt19937 random(seed);
    for (double& value : matrix.diagonal) {
      if (std::isfinite(value)) value = random() % 2 < seed % 3 ? 0 : std::sin(value + static_cast<double>(random()));
    }
    const auto ours = makePivotingLdl(matrix);
    const auto dense = makeDenseLdl(matrix.size(), matrix.size());
    int negatives = matrix.size() / 4;
    while (negatives <= matrix.size() && !dense->factor(matrix, negatives)) ++negatives;
    REQUIRE(makeMumps(matrix)->factor(matrix, negatives));
    CHECK_FALSE(ours->factor(matrix, negatives - 1));
    CHECK_FALSE(ours->factor(matrix, negatives + 1));
    REQUIRE(ours->factor(matrix, negatives));
    CHECK(backwardError(matrix, *ours) < 1e-9);
  }
}

TEST_CASE("a singular matrix has no right inertia") {
  const SymmetricMatrix matrix{2, {0, 0, 0}, {{2, 0}, {2, 1}}, {1, 1}};
  const auto factors = makePivotingLdl(matrix);
  for (const int negatives : {0, 1, 2}) CHECK_FALSE(factors->factor(matrix, negatives));
}

TEST_CASE("large fronts that defeat the fixed order are ours to pivot, and then at the first attempt") {
  const SymmetricMatrix matrix = heat(130, 1e-2, 1e12);
  SparseSolver solver(matrix);
  REQUIRE(solver.factor(matrix, dualRows(matrix)));
  CHECK(solver.used() == LinearSolver::kPivoting);
  CHECK(backwardError(matrix, solver) < 1e-8);
  const long repeats = solver.repeats();
  CHECK(repeats == 1);
  REQUIRE(solver.factor(matrix, dualRows(matrix)));
  CHECK(solver.used() == LinearSolver::kPivoting);
  CHECK(solver.repeats() == repeats);
}

TEST_CASE("a wrong inertia that weak pivots gave is overruled") {
  const SymmetricMatrix matrix = heat(60, 1e-10, 1e12);
  PivotingLdl weak({matrix, minimumDegree(matrix)});
  weak.threshold = 1e-5;
  REQUIRE_FALSE(weak.factor(matrix, dualRows(matrix)));
  SparseSolver solver(matrix);
  for (int round = 0; round < 3; ++round) {
    REQUIRE(solver.factor(matrix, dualRows(matrix)));
    CHECK(backwardError(matrix, solver) < 1e-11);
  }
}

TEST_CASE("the threshold loosens once pivots are delayed, and tightens for good after a poor solve") {
  const SymmetricMatrix matrix = heat(60, 1e-2, 1e12);
  SparseSolver solver(matrix, {}, {LinearSolver::kPivoting});
  const auto solution = [&] {
    Vector x = knownSolution(matrix);
    solver.solve(x);
    return x;
  };
  REQUIRE(solver.factor(matrix, dualRows(matrix)));
  const Vector middle = solution();
  REQUIRE(solver.factor(matrix, dualRows(matrix)));
  CHECK(solution() != middle);
  REQUIRE(solver.stabilize());
  CHECK(solution() == middle);
  REQUIRE(solver.factor(matrix, dualRows(matrix)));
  CHECK(solution() == middle);
  REQUIRE(solver.stabilize());
  CHECK_FALSE(solver.stabilize());
  CHECK(backwardError(matrix, solver) < 1e-11);
}

TEST_CASE("MUMPS takes over only where delayed pivots outgrow our fronts at the loose threshold too") {
  // Each variable's only entry is in one dense row, beside which its own is too small to be a pivot.
  constexpr int kVariables = 600;
  for (const auto& [diagonal, used] : {std::pair(1e-7, LinearSolver::kPivoting), {1e-9, LinearSolver::kMumps}}) {
    SymmetricMatrix matrix{kVariables, Vector(kVariables + 1, diagonal), {}, Vector(kVariables, 1)};
    matrix.diagonal.back() = -diagonal;
    for (int j = 0; j < kVariables; ++j) matrix.pattern.push_back({kVariables, j});
    SparseSolver solver(matrix);
    REQUIRE(solver.factor(matrix, 1));
    REQUIRE(solver.stabilize());
    CHECK(solver.used() == used);
    CHECK(solveError(matrix, solver) < 1e-4);
  }
}

TEST_CASE("a factorization that is asked for by name is used alone") {
  const SymmetricMatrix matrix = quasiDefinite(20, 10, 0.2, 1);
  for (const auto& [name, kind] : {std::pair("fixed-order", LinearSolver::kFixedOrder),
                                   {"pivoting", LinearSolver::kPivoting},
                                   {"mumps", LinearSolver::kMumps}}) {
    SparseSolver solver(matrix, {}, {linearSolverNamed(name)});
    REQUIRE(solver.factor(matrix, dualRows(matrix)));
    CHECK(solveError(matrix, solver) < 1e-10);
    solver.stabilize();
    CHECK(solver.used() == kind);
  }
}

TEST_CASE("the keys linear_solver and threads reach a run") {
  const auto problem =
      loadModelFile(NTRAI_SOURCE_DIR "/tests/experiments/cli/large_cases/grid3.mod", {.parameters = {{"N", 12}}});
  Settings settings = Settings::preset();
  const Result automatic = solve(*problem, settings);
  settings.set("threads", "2");
  CHECK((solve(*problem, settings).x == automatic.x));
  for (const std::string name : {"pivoting", "mumps"}) {
    CAPTURE(name);
    settings.set("linear_solver", name);
    const Result result = solve(*problem, settings);
    CHECK(result.status == Status::kOptimal);
    CHECK(distance(result.x, automatic.x) < 1e-6);
    CHECK((result.x != automatic.x));  // it rounds in its own way
  }
  CHECK_THROWS(settings.set("linear_solver", "ma57"));
  CHECK_THROWS(settings.set("threads", "0"));
}

}  // namespace
}  // namespace ntrai
