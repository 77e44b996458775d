#pragma once

#include <optional>

#include "experiments/python/binding.hpp"

namespace ntrai::python {

/// The problem of a Python object with the attributes of ntrai._functions.Functions. Numbers cross in arrays that both
/// sides keep, since to make an array costs more than a small problem's step. It needs the GIL throughout.
class FunctionProblem final : public Problem {
 public:
  explicit FunctionProblem(nb::handle functions);

  [[nodiscard]] const Structure& structure() const override { return structure_; }
  double values(In x, Out constraints) override;
  void gradients(In x, Out gradient, Out jacobian) override;
  const std::vector<Entry>* hessianPattern() override;
  void hessian(In x, double objectiveWeight, In weights, Out values) override;
  bool hasHessianProducts() override;
  void hessianProduct(In x, double objectiveWeight, In weights, In v, Out product) override;
  [[nodiscard]] std::string variableName(int j) const override { return "x[" + std::to_string(j) + "]"; }
  [[nodiscard]] std::string constraintName(int i) const override;

  /// Whether the time limit has cut a derivative short, which then was NaN.
  [[nodiscard]] bool late() const { return late_; }

 private:
  nb::handle functions_;
  nb::object updateValues_;
  nb::object updateGradients_;
  Structure structure_;
  std::optional<std::vector<Entry>> hessianPattern_;
  WritableNumbers x_;
  WritableNumbers weights_;
  Numbers constraints_;
  Numbers gradient_;
  Numbers jacobian_;
  Numbers hessian_;
  bool late_ = false;
};

}  // namespace ntrai::python
