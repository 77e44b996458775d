#pragma once

#include "ntrai/slots.hpp"

namespace ntrai {

/// The base of steps that minimize the model over the growing Krylov space of g and B, by Lanczos's method with full
/// reorthogonalization. They need only products with B. In that space B is a tridiagonal matrix T, and the minimizer is
/// h = -(T + delta I)^-1 |g| e_1, for the least delta that leaves T + delta I positive semidefinite and |h| at most
/// allowed(delta).
class LanczosStep : public QuadraticStep {
 public:
  static constexpr Parameter<double> kForcing{"forcing", 1e-12, inside(0, 1),
                                              "the residual to reach, relative to |g|; or sqrt |g| if that is less"};
  static constexpr Parameter<int> kVectors{"vectors", 300, atLeast(1),
                                           "the most Lanczos vectors, all of which are stored"};

  /// List both parameters in the Registration.
  explicit LanczosStep(const Parameters& parameters);
  ~LanczosStep() override;

  void compute(const State& state, const Subproblem& subproblem, Proposal& proposal) override;
  [[nodiscard]] bool factorsHessian() const override { return false; }

 protected:
  /// The length that a step may have at this shift: Delta for a trust region, and delta / sigma for a cubic term.
  [[nodiscard]] virtual double allowed(double radius, double shift) const = 0;

  /// out = M^-1 v, for a positive definite M that resembles B and stays the same during a step. Lengths, the trust
  /// region's too, are then in the norm sqrt(d'Md).
  virtual void precondition(QuadraticModel& model, In v, Out out);

 private:
  struct Basis;

  void minimize(QuadraticModel& model, double radius, Out d, Proposal& proposal) final;

  double forcing_;
  int vectors_;
  double length_ = 0;
  bool shifted_ = false;
  std::unique_ptr<Basis> basis_;
};

/// The generalized Lanczos trust-region method. Derive from it to supply a preconditioner.
class Gltr : public LanczosStep {
 public:
  using LanczosStep::LanczosStep;

 protected:
  [[nodiscard]] double allowed(double radius, double /*shift*/) const final { return radius; }
};

}  // namespace ntrai
