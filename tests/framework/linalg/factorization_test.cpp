#include <array>
#include <numeric>
#include <random>
#include <utility>

#include "framework/linalg/elimination.hpp"
#include "framework/linalg/factor_layout.hpp"
#include "framework/linalg/ordering.hpp"
#include "framework/linalg/refined_solver.hpp"
#include "ntrai/strategy/vectors.hpp"
#include "tests/catch.hpp"
#include "tests/framework/linalg/matrices.hpp"

namespace ntrai {
namespace {

TEST_CASE("every factorization solves, and tells a wrong inertia") {
  for (unsigned seed = 1; seed <= 24; ++seed) {
    SymmetricMatrix matrix = quasiDefinite(2 + 7 * static_cast<int>(seed), static_cast<int>(seed * seed % 50),
                                           seed % 3 == 0 ? 0.6 : 0.04, seed);
    const std::array all{makeDenseLdl(matrix.size(), matrix.size()), makeOrderedLdl(matrix),
                         makeSparseLdl({matrix, nestedDissection(matrix)}), makePivotingLdl(matrix), makeMumps(matrix)};
    for (std::size_t kind = 0; kind < all.size(); ++kind) {
      CAPTURE(seed, kind);
      const double first = std::exchange(matrix.diagonal[0], -1e6);
      CHECK_FALSE(all[kind]->factor(matrix, dualRows(matrix)));
      matrix.diagonal[0] = first;
      REQUIRE(all[kind]->factor(matrix, dualRows(matrix)));
      CHECK(solveError(matrix, *all[kind]) < 1e-9);
    }
  }
}

TEST_CASE("a zero diagonal is solved accurately at every size") {
  for (const int n : {3, 100, 400}) {
    CAPTURE(n);
    SymmetricMatrix matrix{n, Vector(2 * static_cast<std::size_t>(n), 0)};
    for (int i = 0; i < n; ++i) {
      matrix.diagonal[n + i] = -1e-14;
      for (int j = std::max(0, i - 1); j < std::min(n, i + 2); ++j) {
        matrix.pattern.push_back({n + i, j});
        matrix.values.push_back(i == j ? 3 : -1);
      }
    }
    RefinedSolver solver(matrix);
    REQUIRE(solver.factor());
    CHECK(solveError(matrix, solver) < 1e-8);
  }
}

TEST_CASE("a dense row and a dense column cause no fill") {
  constexpr int kVariables = 3000;
  SymmetricMatrix matrix{kVariables, Vector(kVariables + 1)};
  for (int j = 0; j < kVariables; ++j) {
    matrix.pattern.push_back({kVariables, j});
    if (j > 0) matrix.pattern.push_back({j, 0});
  }
  for (const std::vector<int>& order : {minimumDegree(matrix), nestedDissection(matrix)}) {
    CHECK(Elimination(matrix, order).nonzeros == static_cast<double>(matrix.pattern.size()));
  }
}

TEST_CASE("any order gives the solution, whichever rows are struck out") {
  for (unsigned seed = 1; seed <= 150; ++seed) {
    CAPTURE(seed);
    std::mt19937 random(seed);
    const int n = 1 + static_cast<int>(random() % 90);
    SymmetricMatrix matrix =
        quasiDefinite(n, static_cast<int>(random() % 60), 1.0 / static_cast<double>(1 + random() % 60), seed);
    std::vector<int> order = minimumDegree(matrix);
    if (seed % 2 == 0) std::shuffle(order.begin(), order.end(), random);
    const auto factors = makeSparseLdl({matrix, order});
    for (int round = 0; round < 3; ++round) {
      for (int k = 0; k < matrix.size(); ++k) {
        matrix.diagonal[k] = static_cast<int>(random() % 3) < round ? kInfinity : k < n ? n : -0.01;
      }
      REQUIRE(factors->factor(matrix, dualRows(matrix)));
      CHECK(solveError(matrix, *factors) < 1e-10);
    }
  }
}

TEST_CASE("meshes with short columns, many batches of them, and large fronts are solved") {
  for (const SymmetricMatrix& matrix : {mesh(3000, 1, 1), mesh(700, 5, 1), mesh(50, 50, 1), mesh(13, 13, 13)}) {
    RefinedSolver solver(matrix);
    REQUIRE(solver.factor());
    CHECK(solveError(matrix, solver) < 1e-13);
  }
}

TEST_CASE("a long run on a mesh changes to nested dissection, and at the same point each time") {
  const SymmetricMatrix matrix = mesh(13, 13, 13);
  REQUIRE(Elimination(matrix, nestedDissection(matrix)).operations <
          Elimination(matrix, minimumDegree(matrix)).operations);
  // Orders differ in their rounding, which so tells which one was used.
  const auto solution = [&](Factorization& factors, int factorizations) {
    for (int k = 0; k < factorizations; ++k) REQUIRE(factors.factor(matrix, 0));
    Vector x = knownSolution(matrix);
    factors.solve(x);
    return x;
  };
  const auto ordered = makeOrderedLdl(matrix);
  const Vector early = solution(*ordered, 1);
  const Vector late = solution(*ordered, 20);
  CHECK(early != late);
  CHECK(early == solution(*makeSparseLdl({matrix, minimumDegree(matrix)}), 1));
  CHECK(late == solution(*makeSparseLdl({matrix, nestedDissection(matrix)}), 1));
}

TEST_CASE("pivoting finds the inertia that MUMPS does, and solves") {
  for (unsigned seed = 1; seed <= 100; ++seed) {
    CAPTURE(seed);
    const SymmetricMatrix matrix = indefinite(seed);
    const auto ours = makePivotingLdl(matrix);
    int negatives = 0;
    while (negatives <= matrix.size() && !ours->factor(matrix, negatives)) ++negatives;
    REQUIRE(makeMumps(matrix)->factor(matrix, negatives));
    CHECK(solveError(matrix, *ours) < 1e-6);
    CHECK_FALSE(ours->factor(matrix, negatives + 1));
  }
}

TEST_CASE("curvature that a stiff penalty would round away still decides the inertia") {
  for (const double curvature : {1e-2, 1e-6, 1e-10}) {
    for (const double stiffness : {1e6, 1e10, 1e14}) {
      CAPTURE(curvature, stiffness);
      const SymmetricMatrix convex = control(200, curvature, stiffness);
      CHECK(RefinedSolver(convex).factor());
      CHECK_FALSE(makePivotingLdl(convex)->factor(control(200, -curvature, stiffness), 200));
    }
  }
}

TEST_CASE("an order that loses a pivot to rounding is in doubt, and one that meets negative curvature is not") {
  std::vector<int> rowsFirst(600);
  std::iota(rowsFirst.rbegin(), rowsFirst.rend(), 0);
  for (const bool rounded : {false, true}) {
    const SymmetricMatrix matrix = rounded ? control(200, 1e-8, 1e12) : control(200, -1, 1e3);
    const auto factors = makeSparseLdl({matrix, rowsFirst});
    REQUIRE_FALSE(factors->factor(matrix, 200));
    CHECK(factors->inDoubt() == rounded);
  }
}

TEST_CASE("the columns of a front's layout follow each other without a gap") {
  for (int size = 1; size < 20; ++size) {
    std::ptrdiff_t next = 0;
    for (int j = 0; j < size; ++j) {
      CHECK(FactorLayout::columnOffset(size, j) + FactorLayout::roundDown(j) == next);
      next = FactorLayout::columnOffset(size, j) + FactorLayout::roundUp(size);
    }
  }
}

TEST_CASE("a pivot that overflows is not taken for a struck row") {
  const SymmetricMatrix matrix{2, {1, 1}, {{1, 0}}, {1e200}};
  CHECK_FALSE(makeOrderedLdl(matrix)->factor(matrix, 0));
}

TEST_CASE("a matrix that is not finite has no right inertia") {
  for (const double density : {0.03, 0.6}) {
    SymmetricMatrix matrix = quasiDefinite(80, 20, density, 1);
    std::ranges::replace_if(
        matrix.diagonal, [](double value) { return std::isinf(value); }, 100);
    std::fill(matrix.diagonal.begin() + matrix.primal, matrix.diagonal.end(), -1);
    RefinedSolver solver(matrix);
    const double value = std::exchange(matrix.values[5], std::nan(""));
    CHECK_FALSE(solver.factor());
    matrix.values[5] = value;
    REQUIRE(solver.factor());
    CHECK(solveError(matrix, solver) < 1e-12);
  }
}

}  // namespace
}  // namespace ntrai
