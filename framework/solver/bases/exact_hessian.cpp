#include "ntrai/strategy/exact_hessian.hpp"

#include <algorithm>

#include "framework/solver/catalog.hpp"
#include "framework/solver/defects.hpp"
#include "ntrai/error.hpp"

namespace ntrai {

std::optional<std::string> ExactHessian::prepare(Formulation& problem, Curvature& curvature) {
  const std::vector<Entry>* pattern = nullptr;
  try {
    pattern = problem.hessianPattern();
  } catch (const InputError& error) {  // too many nonzeros
    return error.what();
  }
  if (pattern == nullptr) return "the problem has no second derivatives: supply them, or set hessian = bfgs or lbfgs";
  const bool lower = std::all_of(pattern->begin(), pattern->end(), [](Entry e) { return e.row >= e.column; });
  if (!lower || !withinMatrix(*pattern, problem.variables(), problem.variables())) {
    return "an entry of the Hessian's pattern lies outside its lower triangle or is listed twice: correct the "
           "pattern";
  }
  curvature.pattern = *pattern;
  curvature.values.resize(pattern->size());
  return std::nullopt;
}

bool stepFactorsHessian(const Settings& settings) { return make<Step>(settings)->factorsHessian(); }

}  // namespace ntrai
