#pragma once

#include <optional>

#include "experiments/distort/distortion.hpp"
#include "experiments/distort/draws.hpp"
#include "ntrai/solve.hpp"

namespace ntrai {

/// The same problem in other variables z, with its functions in other units and another order:
///
///     x_j = unit_j ((Q z)_j - origin_j),
///
/// where Q is orthogonal, and only permutes the variables that have a bound.
class TransformedProblem final : public Problem {
 public:
  TransformedProblem(Problem& inner, const Distortion& distortion, Draws draws);

  /// x, which is valid until the next call of any method. A z on or within a bound gives an x on or within it.
  In innerPoint(In z);

  /// Turns the point and the constraints' multipliers into those of the inner problem.
  void restore(Result& result);

  [[nodiscard]] const Structure& structure() const override { return structure_; }
  double values(In z, Out constraints) override;
  void gradients(In z, Out gradient, Out jacobian) override;
  const std::vector<Entry>* hessianPattern() override;
  void hessian(In z, double objectiveWeight, In weights, Out values) override;
  bool hasHessianProducts() override;
  void hessianProduct(In z, double objectiveWeight, In weights, In v, Out product) override;
  [[nodiscard]] std::string variableName(int j) const override;
  [[nodiscard]] std::string constraintName(int i) const override;

 private:
  /// A nonzero of a linear map.
  struct Term {
    int from = 0;
    int to = 0;
    double weight = 1;
  };
  struct Variable {
    int place = 0;
    double unit = 1;
    double origin = 0;
    int first = 0;  ///< of its row of Q, in mixing_
    int count = 1;
  };
  struct Row {
    int place = 0;
    double factor = 1;
  };

  static void apply(const std::vector<Term>& terms, In from, Out to);
  [[nodiscard]] std::span<const Term> rowOfQ(int j) const;
  void drawMixing(bool rotate, Draws draws);
  void describeVariables();
  void describeConstraints();

  Problem& inner_;
  Structure structure_;
  std::vector<Variable> variables_;
  std::vector<Row> rows_;
  double objectiveFactor_ = 1;
  bool rotated_ = false;
  std::vector<Term> mixing_;  ///< Q', from j to a component of z
  std::vector<Term> jacobianTerms_;
  std::vector<Term> hessianTerms_;
  std::optional<std::vector<Entry>> hessianPattern_;
  Vector x_;
  Vector gradient_;
  Vector constraints_;
  Vector jacobian_;
  Vector hessian_;
};

}  // namespace ntrai
