#pragma once

#include <memory>
#include <vector>

#include "framework/linalg/checkpoint.hpp"
#include "ntrai/problem.hpp"

namespace ntrai {

/// A symmetric matrix whose pattern is fixed. An infinite diagonal entry strikes out its row and column: that unknown
/// is then 0 in every solution.
struct SymmetricMatrix {
  int primal = 0;  ///< the leading rows, whose pivots would be positive in a quasi-definite matrix
  Vector diagonal;
  std::vector<Entry> pattern;  ///< below the diagonal
  Vector values;

  [[nodiscard]] int size() const { return static_cast<int>(diagonal.size()); }
};

/// L D L' of a SymmetricMatrix. One that is given a Checkpoint may throw from it, as it is made or as it factors.
class Factorization {
 public:
  virtual ~Factorization() = default;

  /// True if the matrix is nonsingular with exactly this many negative eigenvalues; it may give up as soon as it knows.
  virtual bool factor(const SymmetricMatrix& matrix, int negatives) = 0;

  /// Overwrites the right-hand side. The entries of struck rows must be 0, and stay so.
  virtual void solve(Out x) = 0;

  /// After factor() has said no: whether that may be the factorization's failing rather than the matrix's.
  virtual bool inDoubt() { return false; }
};

/// Dense, with Bunch and Kaufman's pivoting, for at most `capacity` rows that are not struck out.
std::unique_ptr<Factorization> makeDenseLdl(int size, int capacity);

/// Sparse, with threshold pivoting: stable on any matrix, and slow on small fronts.
std::unique_ptr<Factorization> makeMumps(const SymmetricMatrix& matrix, const Checkpoint& checkpoint = {});

}  // namespace ntrai
