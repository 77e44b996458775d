#pragma once

#include <array>
#include <optional>

#include "experiments/distort/distortion.hpp"
#include "experiments/distort/draws.hpp"
#include "experiments/distort/recorder.hpp"

namespace ntrai {

/// A problem whose values are noisy, rounded or missing. Linear constraints stay exact, so Structure::linear holds.
class InexactProblem final : public Problem {
 public:
  /// `decrease` is the unit of Scale::kDecrease. The recorder, if there is one, hears of the clean values.
  InexactProblem(Problem& clean, const Distortion& distortion, Draws draws, double decrease = 1,
                 Recorder* recorder = nullptr);

  /// As if nothing had been evaluated yet.
  void restart();

  [[nodiscard]] const Structure& structure() const override { return structure_; }
  double values(In x, Out constraints) override;
  void gradients(In x, Out gradient, Out jacobian) override;
  const std::vector<Entry>* hessianPattern() override { return clean_.hessianPattern(); }
  void hessian(In x, double objectiveWeight, In weights, Out values) override;
  bool hasHessianProducts() override;
  void hessianProduct(In x, double objectiveWeight, In weights, In v, Out product) override;
  [[nodiscard]] std::string variableName(int j) const override { return clean_.variableName(j); }
  [[nodiscard]] std::string constraintName(int i) const override { return clean_.constraintName(i); }

 private:
  enum Stream { kValues, kGradients, kHessians, kFailures };
  class Errors;

  /// Those of one call, for this bound on each.
  Errors errorsAt(In x, Stream stream, Noise bound);
  bool fails(In x);
  [[nodiscard]] bool isInexact(int row) const;

  Problem& clean_;
  Distortion distortion_;
  Draws draws_;
  Recorder* recorder_;
  Structure structure_;
  Noise ofValues_;
  std::array<std::uint64_t, kFailures> calls_{};
  std::optional<double> firstDraw_;  ///< of kFailures, by which the run's first point is known again
};

/// To so many significant decimal digits, or to Distortion::kSinglePrecision.
double roundTo(double value, int digits);

}  // namespace ntrai
