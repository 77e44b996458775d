// benchmark_linalg [KEY=VALUE]... MODEL...
//
// Solves each model with these settings, keeps a sample of the matrices that the run factors, and sets our
// factorization of them beside MUMPS's. Times are milliseconds of CPU.

#include <spdlog/fmt/fmt.h>

#include <ctime>

#include "framework/linalg/elimination.hpp"
#include "framework/linalg/ordering.hpp"
#include "framework/linalg/refined_solver.hpp"
#include "framework/model/load.hpp"
#include "ntrai/solve.hpp"
#include "ntrai/strategy/vectors.hpp"
#include "tests/framework/linalg/matrices.hpp"

namespace {

using namespace ntrai;

template <class Work>
double milliseconds(const Work& work) {
  const auto now = [] {
    timespec time{};
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
    return 1e3 * static_cast<double>(time.tv_sec) + 1e-6 * static_cast<double>(time.tv_nsec);
  };
  const double start = now();
  work();
  return now() - start;
}

/// Evenly spaced matrices of a run, between four and eight. A run may have several patterns: it keeps the largest.
struct Sample {
  void add(const SymmetricMatrix& matrix) {
    constexpr std::size_t kMost = 8;
    ++seen;
    if (!matrices.empty() && matrix.pattern.size() > matrices[0].pattern.size()) matrices.clear();
    if (!matrices.empty() && (seen % spacing != 0 || matrix.pattern != matrices[0].pattern)) return;
    if (matrices.size() == kMost) {
      for (std::size_t k = 1; k < kMost / 2; ++k) matrices[k] = matrices[2 * k];
      matrices.resize(kMost / 2);
      spacing *= 2;
    }
    matrices.push_back(matrix);
  }

  std::vector<SymmetricMatrix> matrices;
  long seen = 0;
  long spacing = 1;
};

struct Costs {
  double factor = 0;  ///< the mean over the matrices whose inertia it finds right
  double solve = 0;   ///< likewise, without refinement
  std::vector<bool> verdicts;
};

template <class Make>
Costs measure(const std::vector<SymmetricMatrix>& matrices, const Make& make) {
  Costs costs;
  const std::unique_ptr<Factorization> factors = make();
  factors->factor(matrices[0], dualRows(matrices[0]));  // the first touches its memory
  for (const SymmetricMatrix& matrix : matrices) {
    const int negatives = dualRows(matrix);
    const double factor = milliseconds([&] { costs.verdicts.push_back(factors->factor(matrix, negatives)); });
    if (!costs.verdicts.back()) continue;
    Vector x(matrix.size());
    for (int k = 0; k < matrix.size(); ++k) x[k] = std::isinf(matrix.diagonal[k]) ? 0 : std::sin(k + 1);
    costs.factor += factor;
    costs.solve += milliseconds([&] { factors->solve(x); });
  }
  const auto right = static_cast<double>(std::count(costs.verdicts.begin(), costs.verdicts.end(), true));
  costs.factor /= right;
  costs.solve /= right;
  return costs;
}

void compare(const std::string& path, const Settings& settings) {
  const std::unique_ptr<CompiledProblem> problem = loadModelFile(path);
  Sample sample;
  const std::function watch = [&](const SymmetricMatrix& matrix) { sample.add(matrix); };
  RefinedSolver::watcher = &watch;
  const Result result = solve(*problem, settings);
  RefinedSolver::watcher = nullptr;
  if (sample.matrices.empty()) return;
  constexpr double kClearGain = 0.75;
  const SymmetricMatrix& first = sample.matrices[0];
  const Elimination degree(first, minimumDegree(first));
  const Elimination dissected(first, nestedDissection(first));
  const Elimination& better = dissected.operations < kClearGain * degree.operations ? dissected : degree;
  const Costs ours = measure(sample.matrices, [&] { return makeSparseLdl(better); });
  const Costs pivoting = measure(sample.matrices, [&] {
    auto factors = std::make_unique<PivotingLdl>(better);
    factors->threshold = ThresholdLadder::kThresholds.back();
    return factors;
  });
  const Costs mumps = measure(sample.matrices, [&] { return makeMumps(first); });
  int disputed = 0;
  for (std::size_t k = 0; k < ours.verdicts.size(); ++k) disputed += ours.verdicts[k] != mumps.verdicts[k] ? 1 : 0;
  fmt::print("{:16.16}{:7}{:9.2g}{:9.2g} |{:8.3g}{:8.3g} |{:8.3g}{:8.3g} |{:8.3g}{:8.3g} |{:7}/{}{:8}/{}\n",
             problem->structure().name, first.size(), degree.operations, dissected.operations, ours.factor, ours.solve,
             pivoting.factor, pivoting.solve, mumps.factor, mumps.solve, disputed, ours.verdicts.size(),
             result.factorizations - sample.seen, sample.seen);
  std::fflush(stdout);
}

}  // namespace

int main(int count, char** words) {
  try {
    Settings settings = Settings::preset();
    fmt::print("{:23}{:>18} |{:^16} |{:^16} |{:^16} |\n", "", "operations", "fixed order", "pivoting", "MUMPS");
    fmt::print("{:16}{:>7}{:>9}{:>9} |{:>8}{:>8} |{:>8}{:>8} |{:>8}{:>8} |{:>9}{:>11}\n", "model", "rows", "degree",
               "METIS", "factor", "solve", "factor", "solve", "factor", "solve", "disputed", "fallbacks");
    for (const std::string word : std::span(words + 1, count - 1)) {
      const std::size_t equals = word.find('=');
      equals == std::string::npos ? compare(word, settings)
                                  : void(settings.set(word.substr(0, equals), word.substr(equals + 1)));
    }
  } catch (const std::exception& error) {
    fmt::print(stderr, "{}\n", error.what());
    return 2;
  }
}
