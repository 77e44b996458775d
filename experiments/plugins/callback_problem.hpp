#pragma once

#include <functional>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

#include "framework/model/load.hpp"
#include "framework/solver/watchers.hpp"

namespace ntrai {

/// A problem throws this when it has found a nonzero outside a pattern, and has widened that pattern.
class PatternGrew : public std::runtime_error {
 public:
  PatternGrew()
      : std::runtime_error("a derivative has a nonzero outside its pattern, which is now wider: call again") {}
};

/// A user's problem that has no expression graph, in the place of a model. If it is small and has no second
/// derivatives, they come from differences of its gradients.
class CallbackProblem final : public CompiledProblem {
 public:
  using Maker = std::function<std::shared_ptr<Problem>()>;

  /// `first` is what `make` gives. Throws InputError if no solver can take it.
  CallbackProblem(std::shared_ptr<Problem> first, std::string name, Maker make);

  [[nodiscard]] const Structure& structure() const override { return structure_; }
  double values(In x, Out constraints) override { return given_->values(x, constraints); }
  void gradients(In x, Out gradient, Out jacobian) override { given_->gradients(x, gradient, jacobian); }
  const std::vector<Entry>* hessianPattern() override;
  void hessian(In x, double objectiveWeight, In weights, Out values) override;
  bool hasHessianProducts() override { return given_->hasHessianProducts(); }
  void hessianProduct(In x, double weight, In weights, In v, Out product) override {
    given_->hessianProduct(x, weight, weights, v, product);
  }
  [[nodiscard]] std::string variableName(int j) const override { return given_->variableName(j); }
  [[nodiscard]] std::string constraintName(int i) const override { return given_->constraintName(i); }
  [[nodiscard]] const NlOptions& nlOptions() const override { return nlOptions_; }

  /// Always throws InputError.
  [[nodiscard]] NlOrder writeNl(const std::string& path) const override;

  /// Makes the user's problem anew, so that no run depends on what an earlier one left in it.
  void renew();

  /// Takes up the patterns that the user's problem has now.
  void readStructure();

 private:
  Vector lagrangianGradient(In x, double objectiveWeight, In weights);
  Vector hessianColumn(In x, int j, double objectiveWeight, In weights);

  std::shared_ptr<Problem> given_;
  std::string name_;
  Maker make_;
  Structure structure_;
  std::vector<Entry> differenced_;  ///< the whole lower triangle, if the Hessian comes from differences
  NlOptions nlOptions_;
};

/// Makes one run on any problem. A CallbackProblem is first made anew, and the run begins again whenever a pattern
/// grows; the watchers hear of no step twice. A peer that needs a .nl file of such a problem is `refused`.
Result runAfresh(CompiledProblem& problem, const Watchers& watchers, const std::function<Result(const Watchers&)>& run);

}  // namespace ntrai
