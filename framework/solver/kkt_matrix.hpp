#pragma once

#include <memory>
#include <vector>

#include "framework/linalg/refined_solver.hpp"
#include "ntrai/strategy/kkt_system.hpp"

namespace ntrai {

/// Thrown when a strategy factors an H that exists only as products.
struct NoMatrix {};

/// The KktSystem of a run. It reads the state's J and H again whenever State::revision has changed.
class KktMatrix final : public KktSystem {
 public:
  explicit KktMatrix(const State& state, LinearOptions options = {});

  bool factor(In diagonal) override;
  bool factorWithoutHessian(In diagonal) override;
  void solve(Out x) override;
  [[nodiscard]] bool trySolve(Out x) override;
  void solveRoughly(Out x) override;

  [[nodiscard]] long factorizations() const override { return solver_.factorizations(); }

 private:
  void load(const Curvature* curvature);
  bool factorLoaded(In diagonal);
  bool prepareTerms();
  void applyTerms(Out x);

  const State& state_;
  SymmetricMatrix matrix_;
  RefinedSolver solver_;
  const Curvature* curvature_ = nullptr;  ///< the one loaded; null for H = 0
  long revision_ = -1;
  Vector hessianDiagonal_;
  bool factored_ = false;
  bool definite_ = false;

  // H's terms of rank one enter by the Sherman-Morrison-Woodbury formula.
  std::vector<Vector> solvedTerms_;
  SymmetricMatrix capacitance_;
  std::unique_ptr<Factorization> capacitanceFactors_;
  Vector weights_;
};

}  // namespace ntrai
