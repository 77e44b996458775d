#pragma once

#include <string_view>

namespace ntrai {

/// Any but kAutomatic uses that one factorization alone, at every size.
enum class LinearSolver { kAutomatic, kFixedOrder, kPivoting, kMumps };

/// For a value of the key `linear_solver`.
constexpr LinearSolver linearSolverNamed(std::string_view name) {
  if (name == "fixed-order") return LinearSolver::kFixedOrder;
  if (name == "pivoting") return LinearSolver::kPivoting;
  return name == "mumps" ? LinearSolver::kMumps : LinearSolver::kAutomatic;
}

struct LinearOptions {
  LinearSolver solver = LinearSolver::kAutomatic;
  int threads = 1;  ///< no result depends on it
};

}  // namespace ntrai
