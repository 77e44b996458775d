#pragma once

#include "ntrai/slots.hpp"

namespace ntrai {

/// The base of the Hessians that the problem itself supplies.
class ExactHessian : public Hessian {
 public:
  [[nodiscard]] bool usesSecondDerivatives() const final { return true; }

  std::optional<std::string> prepare(Formulation& problem, Curvature& curvature) final;
};

/// Step::factorsHessian of the step that the settings choose.
bool stepFactorsHessian(const Settings& settings);

}  // namespace ntrai
