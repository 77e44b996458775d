#pragma once

#include <memory>
#include <string>
#include <utility>

#include "framework/model/load.hpp"

namespace ntrai {

/// A compiled model that others may hold too: under another name, or with its kinks left as they are.
class ModelView final : public CompiledProblem {
 public:
  ModelView(std::shared_ptr<CompiledProblem> model, std::string name, bool liftKinks)
      : model_(std::move(model)), structure_(model_->structure()), liftKinks_(liftKinks) {
    structure_.name = std::move(name);
    facts = model_->facts;
  }

  [[nodiscard]] const std::shared_ptr<CompiledProblem>& model() const { return model_; }

  [[nodiscard]] const Structure& structure() const override { return structure_; }
  double values(In x, Out constraints) override { return model_->values(x, constraints); }
  void gradients(In x, Out gradient, Out jacobian) override { model_->gradients(x, gradient, jacobian); }
  const std::vector<Entry>* hessianPattern() override { return model_->hessianPattern(); }
  void hessian(In x, double weight, In weights, Out values) override { model_->hessian(x, weight, weights, values); }
  bool hasHessianProducts() override { return model_->hasHessianProducts(); }
  void hessianProduct(In x, double weight, In weights, In v, Out product) override {
    model_->hessianProduct(x, weight, weights, v, product);
  }
  [[nodiscard]] std::string variableName(int j) const override { return model_->variableName(j); }
  [[nodiscard]] std::string constraintName(int i) const override { return model_->constraintName(i); }
  [[nodiscard]] const NlOptions& nlOptions() const override { return model_->nlOptions(); }
  [[nodiscard]] NlOrder writeNl(const std::string& path) const override { return model_->writeNl(path); }
  [[nodiscard]] const Lifting* lifting() const override { return liftKinks_ ? model_->lifting() : nullptr; }

 private:
  std::shared_ptr<CompiledProblem> model_;
  Structure structure_;
  bool liftKinks_;
};

}  // namespace ntrai
