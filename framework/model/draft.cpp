#include "framework/model/draft.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <utility>

#include "framework/model/graph/sparse_hessian.hpp"
#include "framework/model/lifting.hpp"
#include "framework/model/limits.hpp"
#include "framework/model/nl/writer.hpp"

namespace ntrai {
namespace {

std::vector<int> functionSlots(const Tape& tape) {
  std::vector<int> slots(tape.slots() - tape.firstFunction);
  std::iota(slots.begin(), slots.end(), tape.firstFunction);
  return slots;
}

/// Frees the graph before the structures of the derivatives are built.
Tape layOut(Draft& draft) {
  const Graph graph = std::move(draft.graph);
  return {graph, draft.structure.variables(), std::exchange(draft.functions, {})};
}

class TapeProblem final : public CompiledProblem {
 public:
  TapeProblem(Draft draft, std::optional<LiftedDraft> lifted)
      : tape_(layOut(draft)),
        draft_(std::move(draft)),
        point_(tape_),
        gradients_(tape_, functionSlots(tape_)),
        weights_(tape_.constants.size()) {
    facts = draft_.facts;
    completeStructure();
    requireNumbers();
    if (lifted) lifting_ = std::make_unique<Lifting>(*this, std::move(*lifted));
  }

  [[nodiscard]] const Lifting* lifting() const override { return lifting_.get(); }

  [[nodiscard]] const Structure& structure() const override { return draft_.structure; }

  double values(In x, Out constraints) override {
    point_.evaluate(x);
    const auto objective = point_.values().begin() + tape_.firstFunction;
    std::copy(objective + 1, point_.values().end(), constraints.begin());
    return *objective + tape_.constants[0];
  }

  void gradients(In x, Out gradient, Out jacobian) override {
    point_.differentiate(x);
    gradients_.update(point_.partials());
    const SparseGradients::Range objective = gradients_.of(tape_.firstFunction);
    std::ranges::fill(gradient, 0.0);
    for (int k = objective.begin; k < objective.end; ++k) gradient[gradients_.columns()[k]] = gradients_.values()[k];
    std::copy(gradients_.values().begin() + objective.end, gradients_.values().end(), jacobian.begin());
  }

  /// Compiles all that second derivatives need, so that no run is timed with that.
  const std::vector<Entry>* hessianPattern() override {
    built(adjoints_);
    return &built(hessian_).pattern();
  }

  void hessian(In x, double objectiveWeight, In weights, Out values) override {
    built(hessian_).evaluate(point_, adjointsAt(x, objectiveWeight, weights), values);
  }

  bool hasHessianProducts() override { return true; }

  void hessianProduct(In x, double objectiveWeight, In weights, In v, Out product) override {
    std::ranges::copy(built(product_).multiply(point_, adjointsAt(x, objectiveWeight, weights), v), product.begin());
  }

  [[nodiscard]] std::string variableName(int j) const override {
    const std::string name = draft_.variableNames[j];
    return name.empty() ? Problem::variableName(j) : name;
  }

  [[nodiscard]] std::string constraintName(int i) const override {
    const std::string name = draft_.constraintNames[i];
    return name.empty() ? Problem::constraintName(i) : name;
  }

  [[nodiscard]] const NlOptions& nlOptions() const override { return draft_.nlOptions; }

  [[nodiscard]] NlOrder writeNl(const std::string& path) const override {
    return writeNlFiles(path, *this, tape_, gradients_, draft_.objectiveName);
  }

 private:
  template <class Part>
  Part& built(std::optional<Part>& part) {
    return part ? *part : part.emplace(tape_);
  }

  const Adjoints& adjointsAt(In x, double objectiveWeight, In weights) {
    weights_[0] = objectiveWeight;
    std::ranges::copy(weights, weights_.begin() + 1);
    point_.differentiate(x, weights_);
    Adjoints& adjoints = built(adjoints_);
    adjoints.update(point_, weights_);
    return adjoints;
  }

  void completeStructure() {
    Structure& structure = draft_.structure;
    structure.jacobian.reserve(gradients_.columns().size() - gradients_.of(tape_.firstFunction).end);
    structure.linear.resize(structure.constraints());
    for (int i = 0; i < structure.constraints(); ++i) {
      const int slot = tape_.firstFunction + 1 + i;
      const SparseGradients::Range row = gradients_.of(slot);
      for (int k = row.begin; k < row.end; ++k) structure.jacobian.push_back({i, gradients_.columns()[k]});
      structure.linear[i] = tape_.affine[slot] != 0;
      for (double* bound : {&structure.constraintLower[i], &structure.constraintUpper[i]}) {
        if (!std::isinf(*bound)) *bound -= tape_.constants[1 + i];
      }
    }
  }

  void requireNumbers() const {
    const Structure& given = structure();
    for (int j = 0; j < given.variables(); ++j) {
      if (std::isnan(given.lower[j]) || std::isnan(given.upper[j]) || !std::isfinite(given.start[j])) {
        throw InputError("a bound or the start of the variable " + variableName(j) + " is not a finite number");
      }
    }
    for (int i = 0; i < given.constraints(); ++i) {
      if (std::isnan(given.constraintLower[i]) || std::isnan(given.constraintUpper[i])) {
        throw InputError("a bound or a constant of the constraint " + constraintName(i) + " is not a number");
      }
    }
  }

  Tape tape_;
  Draft draft_;
  Linearization point_;
  SparseGradients gradients_;
  Vector weights_;
  std::optional<Adjoints> adjoints_;
  std::optional<HessianProduct> product_;
  std::optional<SparseHessian> hessian_;
  std::unique_ptr<Lifting> lifting_;
};

}  // namespace

Term Draft::addVariable(double lower, double upper, double start) {
  kVariableLimit.require(structure.start.size() + 1);
  structure.lower.push_back(lower);
  structure.upper.push_back(upper);
  structure.start.push_back(start);
  return graph.variable(structure.variables() - 1);
}

void Draft::addConstraint(double lower, const Term& body, double upper) {
  kConstraintLimit.require(functions.size());
  structure.constraintLower.push_back(lower);
  structure.constraintUpper.push_back(upper);
  functions.push_back(body);
}

void Draft::padNames() {
  while (variableNames.size() < structure.variables()) variableNames.add("");
  while (constraintNames.size() < structure.constraints()) constraintNames.add("");
}

std::unique_ptr<CompiledProblem> compile(Draft draft) {
  std::optional<LiftedDraft> lifted = draft.liftKinks ? withKinksLifted(draft) : std::nullopt;
  return std::make_unique<TapeProblem>(std::move(draft), std::move(lifted));
}

const Lifting* liftingOf(const Problem& problem) {
  const auto* compiled = dynamic_cast<const CompiledProblem*>(&problem);
  return compiled != nullptr ? compiled->lifting() : nullptr;
}

}  // namespace ntrai
