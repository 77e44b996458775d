#pragma once

#include <functional>
#include <memory>

#include "framework/linalg/sparse_solver.hpp"
#include "framework/linalg/workspace.hpp"

namespace ntrai {

/// Solves with a SymmetricMatrix by the factorization that suits its structure, with iterative refinement.
///
/// Few rows are factored densely. Otherwise a SparseSolver chooses, and is asked for a more stable
/// factorization if refinement cannot repair a solve.
class RefinedSolver {
 public:
  /// The backward error at which refinement stops, unless the caller needs less.
  static constexpr double kGoodError = 1e-11;

  /// The matrix must outlive the solver, and keep its values between factor() and the solves.
  explicit RefinedSolver(const SymmetricMatrix& matrix, const Checkpoint& checkpoint = {}, LinearOptions options = {});

  /// Whether the matrix has a positive eigenvalue for each primal row and a negative one for each other.
  bool factor();

  /// Overwrites the right-hand side, without refinement.
  void solveRoughly(Out x);

  /// Overwrites the right-hand side. False if the solution is not finite, or if no factorization brings its backward
  /// error down to 1e-4: x is then the last that was tried.
  bool solve(Out x, double goodError = kGoodError);

  [[nodiscard]] long factorizations() const { return factorizations_ + sparse_.repeats(); }

  /// For benchmarks: what is set here, while no run is under way, sees each matrix before it is factored.
  static inline const std::function<void(const SymmetricMatrix&)>* watcher = nullptr;

 private:
  Factorization& choose(int rows);
  double refine(Out x, double goodError);
  double computeResidual(In x);

  const SymmetricMatrix& matrix_;
  int mostDenseRows_;
  std::unique_ptr<Factorization> dense_;
  SparseSolver sparse_;
  Factorization* current_ = nullptr;
  int negatives_ = 0;
  bool struck_ = false;  ///< some row is
  long factorizations_ = 0;
  Out given_;
  Out residual_;
  Out sums_;  ///< in pairs: each row's residual, and the sum of the sizes of its terms
  Workspace workspace_;
};

}  // namespace ntrai
