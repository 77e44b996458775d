// No result depends on the processor, or on the number of threads.

#include <sys/wait.h>
#include <unistd.h>

#include <atomic>
#include <stdexcept>

#include "framework/linalg/instruction_set.hpp"
#include "framework/linalg/team.hpp"
#include "tests/catch.hpp"
#include "tests/framework/linalg/matrices.hpp"

namespace ntrai {
namespace {

/// All that each factorization tells of the matrices, which have one pattern: its verdicts, doubts and solutions.
Vector outcomes(const std::vector<SymmetricMatrix>& matrices, const Elimination& elimination, int threads) {
  Vector all;
  auto pivoting = std::make_unique<PivotingLdl>(elimination, Checkpoint(), threads);
  pivoting->threshold = 1e-5;
  const std::array<std::unique_ptr<Factorization>, 2> both{makeSparseLdl(elimination, {}, threads),
                                                           std::move(pivoting)};
  for (const auto& factors : both) {
    for (const SymmetricMatrix& matrix : matrices) {
      for (const int negatives : {0, dualRows(matrix) / 3, dualRows(matrix) - 1, dualRows(matrix)}) {
        if (factors->factor(matrix, negatives)) {
          Vector x = knownSolution(matrix);
          factors->solve(x);
          all.insert(all.end(), x.begin(), x.end());
        } else {
          all.push_back(factors->inDoubt() ? 1 : 0);
        }
      }
    }
  }
  return all;
}

/// Easy, stiff, indefinite in a few places, and with struck rows.
std::vector<SymmetricMatrix> variedHeat() {
  std::vector matrices{heat(70, 1, 1e2), heat(70, 1e-6, 1e10), heat(70, 1e-13, 1e13), heat(70, 1, 1e2),
                       heat(70, 1, 1e2)};
  for (int k = 700; k < matrices[3].primal; k += 611) matrices[3].diagonal[k] = -1e9;
  for (int k = 0; k < matrices[4].size(); k += 7) matrices[4].diagonal[k] = kInfinity;
  return matrices;
}

TEST_CASE("every instruction set rounds alike") {
  const std::vector<SymmetricMatrix> matrices = variedHeat();
  const Elimination elimination(matrices[0], nestedDissection(matrices[0]));
  REQUIRE(std::ranges::max(elimination.counts) > 128);
  const Vector widest = outcomes(matrices, elimination, 1);
  for (const InstructionSet set : {InstructionSet::kBasic, InstructionSet::kAvx2}) {
    instructionSet = std::min(set, widestInstructionSet());
    CHECK((outcomes(matrices, elimination, 1) == widest));
  }
  instructionSet = widestInstructionSet();
}

TEST_CASE("any number of threads gives the same verdicts, doubts and solutions") {
  const std::vector<SymmetricMatrix> matrices = variedHeat();
  const Elimination elimination(matrices[0], nestedDissection(matrices[0]));
  REQUIRE(elimination.operations > 1e7);
  const Vector alone = outcomes(matrices, elimination, 1);
  REQUIRE(alone.size() > 4 * matrices[0].diagonal.size());
  for (const int threads : {2, 7}) CHECK((outcomes(matrices, elimination, threads) == alone));
}

TEST_CASE("a balanced tree is cut below its root, and a failure leaves out no earlier node") {
  const std::vector<Subtrees::Node> nodes{{2, 1e8}, {2, 1e8}, {6, 1e8}, {5, 1e8}, {5, 1e8}, {6, 1e8}, {-1, 1e8}};
  CHECK_FALSE(Subtrees(nodes, 1).contain(0));
  const Subtrees subtrees(nodes, 2);
  CHECK((subtrees.isRoot(2) && subtrees.isRoot(5) && subtrees.contain(3) && !subtrees.contain(6)));
  std::array<int, 7> calls{};
  subtrees.run([&](int node, int /*member*/) { return ++calls[node], node != 3; });
  CHECK(calls == std::array{1, 1, 1, 1, 0, 0, 0});
}

TEST_CASE("threads hear of the time limit, and factor again afterwards") {
  const SymmetricMatrix matrix = mesh(18, 18, 18);
  for (const LinearSolver kind : {LinearSolver::kFixedOrder, LinearSolver::kPivoting}) {
    bool late = false;
    const std::function<bool()> overdue = [&] { return late; };
    SparseSolver solver(matrix, Checkpoint(overdue), {kind, 2});
    REQUIRE(solver.factor(matrix, 0));
    late = true;
    CHECK_THROWS_AS(solver.factor(matrix, 0), OutOfTime);
    late = false;
    REQUIRE(solver.factor(matrix, 0));
    CHECK(solveError(matrix, solver) < 1e-12);
  }
}

TEST_CASE("a team passes on what its last member throws, and still works after a fork") {
  const auto fail = [](int member, int members) {
    if (member == members - 1) throw std::domain_error("no memory");
  };
  CHECK_THROWS_AS(workInTeam(2, fail), std::domain_error);
  const pid_t child = fork();
  if (child == 0) {
    alarm(30);
    std::atomic<int> calls = 0;
    workInTeam(2, [&](int /*member*/, int /*members*/) { ++calls; });
    _exit(calls > 0 ? 0 : 1);
  }
  int status = -1;
  waitpid(child, &status, 0);
  CHECK(status == 0);
}

}  // namespace
}  // namespace ntrai
