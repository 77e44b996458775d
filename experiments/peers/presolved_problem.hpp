#pragma once

#include <vector>

#include "framework/solver/presolve.hpp"
#include "ntrai/problem.hpp"
#include "ntrai/solve.hpp"

namespace ntrai {

/// A problem whose linear constraints on one variable have become bounds, and which lacks those that hold whatever
/// the free variables are: what AMPL would hand to a solver.
class PresolvedProblem final : public Problem {
 public:
  explicit PresolvedProblem(Problem& whole);

  [[nodiscard]] bool isSmaller() const { return presolve_.kept.size() < rows_.size(); }

  /// The constraints of the whole that remain.
  [[nodiscard]] const std::vector<int>& kept() const { return presolve_.kept; }

  /// Turns this problem's multipliers into those of the whole.
  void restore(Result& result);

  [[nodiscard]] const Structure& structure() const override { return structure_; }
  double values(In x, Out constraints) override;
  void gradients(In x, Out gradient, Out jacobian) override;
  const std::vector<Entry>* hessianPattern() override { return whole_.hessianPattern(); }
  void hessian(In x, double objectiveWeight, In weights, Out values) override;

 private:
  void dropConstantRows();

  /// Into rows_, with zeros for the constraints that are gone.
  void spread(In kept);

  Problem& whole_;
  Presolve presolve_;
  Structure structure_;
  std::vector<int> keptEntries_;  ///< of the whole Jacobian
  Vector rows_;
  Vector entries_;
};

}  // namespace ntrai
