#include "experiments/cli/audit.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "framework/solver/catalog.hpp"
#include "framework/solver/verifier.hpp"
#include "framework/text/number.hpp"

namespace ntrai {
namespace {

void note(Audit& audit, Audit::Violation each, Terms terms) {
  const bool defined = std::isfinite(each.value);
  each.relative = defined ? violationOf(each.value, each.lower, each.upper, terms) : kInfinity;
  each.absolute = defined ? std::max(each.lower - each.value, each.value - each.upper) : kInfinity;
  audit.violation = std::max(audit.violation, each.relative);
  if (each.relative > 0) audit.violations.push_back(std::move(each));
}

std::string violationLine(const Audit::Violation& each) {
  const std::string what = (each.ofVariable ? "  variable " : "  constraint ") + each.name;
  if (!std::isfinite(each.value)) return what + " is undefined here\n";
  const bool below = each.value < each.lower;
  return fmt::format("{} = {:.10g} is {} {} by {:.3g}{}\n", what, each.value, below ? "below" : "above",
                     formatNumber(below ? each.lower : each.upper), each.absolute,
                     each.relative == each.absolute ? "" : fmt::format(" (relative {:.3g})", each.relative));
}

std::string derivativeLine(const char* kind, const DerivativeError& each) {
  std::string line = fmt::format("  {:<9} largest error beyond the differences' own {:.1e}, in {} entries", kind,
                                 each.error, each.compared);
  if (each.error > DerivativeCheck::kTolerance) line += ", at " + each.where;
  if (each.undefined > 0) line += fmt::format("; {} more are not defined at or near the point", each.undefined);
  return line + "\n";
}

}  // namespace

bool Audit::feasible() const { return violation <= kTolerance.fallback; }

Audit auditPoint(Problem& problem, const Vector& x) {
  const Structure& s = problem.structure();
  const std::vector<Entry>* hessian = problem.hessianPattern();
  Audit audit{.name = s.name,
              .n = s.variables(),
              .m = s.constraints(),
              .maximize = s.maximize,
              .linear = std::count(s.linear.begin(), s.linear.end(), true),
              .jacobianNonzeros = s.jacobian.size(),
              .hessianNonzeros = hessian != nullptr ? hessian->size() : 0,
              .x = x,
              .constraints = Vector(s.constraintLower.size())};
  audit.objective = problem.values(x, audit.constraints);
  Vector gradient(x.size());
  Vector jacobian(s.jacobian.size());
  problem.gradients(x, gradient, jacobian);
  std::vector<Terms> terms;
  measureTerms(s, x, jacobian, terms);
  for (int i = 0; i < audit.m; ++i) {
    audit.equalities += s.constraintLower[i] == s.constraintUpper[i] ? 1 : 0;
    note(audit, {problem.constraintName(i), false, audit.constraints[i], s.constraintLower[i], s.constraintUpper[i]},
         terms[i]);
  }
  for (int j = 0; j < audit.n; ++j) {
    audit.bounded += std::isfinite(s.lower[j]) || std::isfinite(s.upper[j]) ? 1 : 0;
    audit.variableNames.push_back(problem.variableName(j));
    note(audit, {audit.variableNames.back(), true, x[j], s.lower[j], s.upper[j]}, Terms::ofVariable(x[j]));
  }
  std::stable_sort(audit.violations.begin(), audit.violations.end(),
                   [](const Audit::Violation& a, const Audit::Violation& b) { return a.relative > b.relative; });
  audit.derivatives = checkDerivatives(problem, x);
  return audit;
}

std::string auditText(const Audit& audit, const std::string& point, std::size_t mostListed) {
  std::string text = fmt::format(
      "{}: {}\n  variables    {} ({} bounded)\n  constraints  {} ({} equalities, {} linear)\n"
      "  nonzeros     {} in the Jacobian, {} in the Hessian's lower triangle\n\n",
      audit.name, audit.maximize ? "maximize" : "minimize", audit.n, audit.bounded, audit.m, audit.equalities,
      audit.linear, audit.jacobianNonzeros, audit.hessianNonzeros);
  text += fmt::format("At {}:\n  objective  {}\n  violation  {:.3g} ({})\n", point, formatNumber(audit.objective),
                      audit.violation, audit.feasible() ? "feasible" : "infeasible");
  const std::size_t listed = std::min(mostListed, audit.violations.size());
  for (std::size_t k = 0; k < listed; ++k) text += violationLine(audit.violations[k]);
  if (listed < audit.violations.size()) {
    text += fmt::format("  and {} smaller violations, which --json lists\n", audit.violations.size() - listed);
  }
  const DerivativeCheck& check = audit.derivatives;
  text += fmt::format("\nDerivatives against finite differences there: {}\n", check.passed() ? "passed" : "FAILED");
  text += derivativeLine("gradient", check.gradient) + derivativeLine("Jacobian", check.jacobian);
  return check.hessian ? text + derivativeLine("Hessian", *check.hessian) : text;
}

}  // namespace ntrai
