#pragma once

#include <algorithm>
#include <array>
#include <random>

#include "framework/linalg/ordering.hpp"
#include "framework/linalg/pivoting_ldl.hpp"
#include "framework/linalg/sparse_solver.hpp"
#include "ntrai/strategy/vectors.hpp"

// Matrices whose inertia and solutions are known, and the factorizations to try on them.

namespace ntrai {

inline std::unique_ptr<Factorization> makeOrderedLdl(const SymmetricMatrix& matrix, const Checkpoint& checkpoint = {}) {
  return std::make_unique<SparseSolver>(matrix, checkpoint, LinearOptions{LinearSolver::kFixedOrder});
}

inline std::unique_ptr<Factorization> makePivotingLdl(const SymmetricMatrix& matrix,
                                                      const Checkpoint& checkpoint = {}) {
  return std::make_unique<PivotingLdl>(Elimination(matrix, minimumDegree(matrix)), checkpoint);
}

/// [H, J'; J, -I/100] with H diagonally dominant, so that the inertia is known; a fifth of the rows are struck out.
inline SymmetricMatrix quasiDefinite(int n, int m, double density, unsigned seed) {
  std::mt19937 random(seed);
  std::uniform_real_distribution<double> uniform(-1, 1);
  SymmetricMatrix matrix{n, Vector(n + m, -0.01)};
  std::fill_n(matrix.diagonal.begin(), n, 1);
  for (int row = 0; row < n + m; ++row) {
    for (int column = 0; column < std::min(row, n); ++column) {
      if (std::abs(uniform(random)) > density) continue;
      matrix.pattern.push_back({row, column});
      matrix.values.push_back(uniform(random));
      if (row < n) ++matrix.diagonal[row], ++matrix.diagonal[column];
    }
  }
  for (int k = 1; k < n + m; ++k) {
    if (uniform(random) > 0.6) matrix.diagonal[k] *= kInfinity;
  }
  return matrix;
}

inline int dualRows(const SymmetricMatrix& matrix) {
  return static_cast<int>(std::count_if(matrix.diagonal.begin() + matrix.primal, matrix.diagonal.end(),
                                        [](double value) { return std::isfinite(value); }));
}

inline Vector knownSolution(const SymmetricMatrix& matrix) {
  Vector x(matrix.size());
  for (int k = 0; k < matrix.size(); ++k) x[k] = std::isinf(matrix.diagonal[k]) ? 0 : std::sin(k + 1);
  return x;
}

inline Vector times(const SymmetricMatrix& matrix, In x) {
  Vector product(x.size());
  for (std::size_t k = 0; k < matrix.pattern.size(); ++k) {
    product[matrix.pattern[k].row] += matrix.values[k] * x[matrix.pattern[k].column];
    product[matrix.pattern[k].column] += matrix.values[k] * x[matrix.pattern[k].row];
  }
  for (int k = 0; k < matrix.size(); ++k) {
    product[k] = std::isinf(matrix.diagonal[k]) ? 0 : product[k] + matrix.diagonal[k] * x[k];
  }
  return product;
}

template <class Solver>
double solveError(const SymmetricMatrix& matrix, Solver& solver) {
  const Vector x = knownSolution(matrix);
  Vector found = times(matrix, x);
  solver.solve(found);
  addScaled(-1, x, found);
  return allFinite(found) ? maxNorm(found) : kInfinity;
}

/// The Laplacian of a mesh with this many points along each of three axes.
inline SymmetricMatrix mesh(int width, int depth, int height) {
  const int size = width * depth * height;
  SymmetricMatrix matrix{size, Vector(size, 6.5)};
  for (int k = 0; k < size; ++k) {
    if (k % width > 0) matrix.pattern.push_back({k, k - 1});
    if (k / width % depth > 0) matrix.pattern.push_back({k, k - width});
    if (k >= width * depth) matrix.pattern.push_back({k, k - width * depth});
  }
  matrix.values.assign(matrix.pattern.size(), -1);
  return matrix;
}

/// Sparse, with any inertia, and half of the diagonal zero or tiny.
inline SymmetricMatrix indefinite(unsigned seed) {
  std::mt19937 random(seed);
  const int size = 2 + static_cast<int>(random() % 80);
  SymmetricMatrix matrix{size, Vector(size)};
  std::uniform_real_distribution<double> uniform(-1, 1);
  for (int row = 0; row < size; ++row) {
    matrix.diagonal[row] = uniform(random) * std::array{0.0, 1e-9, 1.0, 1e3}[random() % 4];
    // Pairing each row with its neighbour keeps the matrix from being singular by its pattern.
    if (row + 1 == size) matrix.diagonal[row] = 1;
    for (int column = 0; column < row; ++column) {
      if (column != (row ^ 1) && random() % size > 2) continue;
      matrix.pattern.push_back({row, column});
      matrix.values.push_back(uniform(random) + (column == (row ^ 1) ? 2 : 0));
    }
  }
  return matrix;
}

/// Minimize the sum of curvature u_k^2 / 2 subject to x_k - x_(k-1) = u_k, with each equation held by this stiffness.
inline SymmetricMatrix control(int steps, double curvature, double stiffness) {
  SymmetricMatrix matrix{2 * steps, Vector(3 * static_cast<std::size_t>(steps))};
  for (int k = 0; k < steps; ++k) {
    const int row = 2 * steps + k;
    matrix.diagonal[steps + k] = curvature;
    matrix.diagonal[row] = -1 / stiffness;
    for (const int column : {k - 1, k, steps + k}) {
      if (column >= 0) matrix.pattern.push_back({row, column});
    }
    if (k > 0) matrix.values.push_back(-0.9);
    matrix.values.insert(matrix.values.end(), {1.1 + std::sin(k) / 10, -0.7});
  }
  return matrix;
}

/// Control of the heat equation on a square of this side, by the states at one edge of it. The Hessian is `curvature`
/// times the identity, and each equation is held by this stiffness.
inline SymmetricMatrix heat(int side, double curvature, double stiffness) {
  const int states = side * side;
  SymmetricMatrix matrix{states, Vector(states, curvature)};
  for (int k = 0; k < states; ++k) {
    if (k % side == 0 || k % side == side - 1) continue;
    const int row = matrix.size();
    matrix.diagonal.push_back(-1 / stiffness);
    for (const int column : {k - side - 1, k - side, k - side + 1, k - 1, k, k + 1}) {
      if (column < 0) continue;
      matrix.pattern.push_back({row, column});
      matrix.values.push_back(column == k ? 101 : (column == k - side ? 99 : -50));
    }
  }
  return matrix;
}

}  // namespace ntrai
