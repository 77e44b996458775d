#include "experiments/python/function_problem.hpp"

#include <nanobind/stl/string.h>

#include <algorithm>
#include <cstdint>
#include <stdexcept>

namespace ntrai::python {
namespace {

using Indices = nb::ndarray<const std::int64_t, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

/// Never a converted copy, which the other side would not see.
template <class Array>
Array sharedArray(nb::handle owner, const char* name) {
  return nb::cast<Array>(owner.attr(name), false);
}

Vector copiedArray(nb::handle owner, const char* name) {
  const auto numbers = nb::cast<Numbers>(owner.attr(name));
  return {numbers.data(), numbers.data() + numbers.size()};
}

std::vector<Entry> entriesOf(nb::handle rowsAndColumns) {
  const auto rows = nb::cast<Indices>(rowsAndColumns[0]);
  const auto columns = nb::cast<Indices>(rowsAndColumns[1]);
  std::vector<Entry> entries(std::min(rows.size(), columns.size()));
  for (std::size_t k = 0; k < entries.size(); ++k) {
    entries[k] = {static_cast<int>(rows(k)), static_cast<int>(columns(k))};
  }
  return entries;
}

void transfer(In from, Out to) {
  if (from.size() != to.size()) throw std::logic_error("an array that is shared with Python has the wrong size");
  std::copy(from.begin(), from.end(), to.begin());
}

}  // namespace

FunctionProblem::FunctionProblem(nb::handle functions)
    : functions_(functions),
      updateValues_(functions.attr("update_values")),
      updateGradients_(functions.attr("update_gradients")),
      structure_{.name = "fun",
                 .start = copiedArray(functions, "start"),
                 .lower = copiedArray(functions, "lower"),
                 .upper = copiedArray(functions, "upper"),
                 .constraintLower = copiedArray(functions, "constraint_lower"),
                 .constraintUpper = copiedArray(functions, "constraint_upper"),
                 .jacobian = entriesOf(functions.attr("lay_out_jacobian")())},
      x_(sharedArray<WritableNumbers>(functions, "x")),
      weights_(sharedArray<WritableNumbers>(functions, "weights")),
      constraints_(sharedArray<Numbers>(functions, "constraints")),
      gradient_(sharedArray<Numbers>(functions, "gradient")),
      jacobian_(sharedArray<Numbers>(functions, "jacobian")) {
  for (const double linear : copiedArray(functions, "linear")) structure_.linear.push_back(linear != 0);
}

double FunctionProblem::values(In x, Out constraints) {
  transfer(x, {x_.data(), x_.size()});
  const auto objective = nb::cast<double>(updateValues_());
  transfer(view(constraints_), constraints);
  return objective;
}

void FunctionProblem::gradients(In x, Out gradient, Out jacobian) {
  transfer(x, {x_.data(), x_.size()});
  late_ = nb::cast<bool>(updateGradients_());
  transfer(view(gradient_), gradient);
  transfer(view(jacobian_), jacobian);
}

const std::vector<Entry>* FunctionProblem::hessianPattern() {
  if (!hessianPattern_) {
    const nb::object pattern = functions_.attr("lay_out_hessian")();
    if (pattern.is_none()) return nullptr;
    hessianPattern_ = entriesOf(pattern);
    hessian_ = sharedArray<Numbers>(functions_, "hessian");
  }
  return &*hessianPattern_;
}

void FunctionProblem::hessian(In x, double objectiveWeight, In weights, Out values) {
  if (hessianPattern() == nullptr) return;
  transfer(x, {x_.data(), x_.size()});
  transfer(weights, {weights_.data(), weights_.size()});
  late_ = nb::cast<bool>(functions_.attr("update_hessian")(objectiveWeight));
  transfer(view(hessian_), values);
}

bool FunctionProblem::hasHessianProducts() { return nb::cast<bool>(functions_.attr("has_products")); }

/// The constraints are linear.
void FunctionProblem::hessianProduct(In x, double objectiveWeight, In /*weights*/, In v, Out product) {
  transfer(x, {x_.data(), x_.size()});
  transfer(view(nb::cast<Numbers>(functions_.attr("product")(objectiveWeight, toArray(v)))), product);
}

std::string FunctionProblem::constraintName(int i) const {
  return nb::cast<std::string>(functions_.attr("constraint_name")(i));
}

}  // namespace ntrai::python
