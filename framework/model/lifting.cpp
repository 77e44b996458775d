#include "framework/model/lifting.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "framework/model/graph/linearization.hpp"
#include "framework/solver/verifier.hpp"

namespace ntrai {

Lifting::Lifting(Problem& original, LiftedDraft lifted)
    : original_(original), kinks_(std::move(lifted.kinks)), products_(std::move(lifted.products)) {
  lifted.draft.structure.start = extend(original.structure().start);
  lifted.draft.liftKinks = false;
  if (hasPairs()) draft_ = lifted.draft;
  lifted_ = compile(std::move(lifted.draft));
}

Vector Lifting::extend(In x) const {
  const Structure& structure = original_.structure();
  Vector extended(x.begin(), x.end());
  Vector within(x.size());
  for (std::size_t j = 0; j < x.size(); ++j)
    within[j] = std::min(std::max(x[j], structure.lower[j]), structure.upper[j]);
  Linearization point(kinks_);
  point.evaluate(within);
  for (int k = 0; k < addedVariables(); ++k) {
    const double value = point.values()[kinks_.firstFunction + k] + kinks_.constants[k];
    extended.push_back(std::isfinite(value) ? value : 0);
  }
  return extended;
}

Watchers Lifting::watch(const Watchers& watchers) const {
  const auto shortened = [size = original_.structure().start.size()](const Observer& observer) -> Observer {
    if (!observer) return {};
    return [observer, size](Progress step) {
      step.x = step.x.first(std::min(size, step.x.size()));
      return observer(step);
    };
  };
  return {shortened(watchers.onStep), shortened(watchers.onRejection), watchers.onClock};
}

std::unique_ptr<CompiledProblem> Lifting::stage(double most, double penalty) const {
  Draft draft = draft_;
  std::vector<Term> products;
  for (const int i : products_) {
    draft.structure.constraintUpper[i] = most;
    if (penalty != 0) products.push_back(std::exchange(draft.functions[1 + i], Term()));
  }
  const Term price = draft.graph.binary(Op::kProduct, draft.graph.sum(products), Term::constant(penalty));
  draft.functions[0] = draft.graph.add(draft.functions[0], price);
  return compile(std::move(draft));
}

// The products s t <= 0 leave no interior and no bounded multipliers, so they come last. A relaxation (Scholtes, 2001)
// first lets each pair choose its side. The sum of the products is then an exact penalty (Leyffer, Lopez-Calva and
// Nocedal, 2006): where it vanishes, the stage's solution solves problem(), and minus its weight is their multiplier.
Result Lifting::solveInStages(In start, double tolerance, const Solver& solver) const {
  constexpr double kRelaxed = 1;
  constexpr std::array kPenalties{1.0, 1e1, 1e2, 1e3, 1e4, 1e6, 1e8};
  const double sense = draft_.structure.maximize ? -1 : 1;
  Vector from = extend(start);
  Result result;
  const auto goesOnAfter = [&](CompiledProblem& problem, double penalty) {
    Result found = solver(problem, from);
    if (found.status != Status::kUnbounded && found.x.size() == from.size()) from = found.x;
    for (const int i : products_) {
      if (penalty != 0 && i < std::ssize(found.y)) found.y[i] = -penalty;
    }
    for (long Result::*count :
         {&Result::iterations, &Result::evaluations, &Result::factorizations, &Result::gradients, &Result::hessians}) {
      found.*count = std::min(found.*count, result.*count) < 0 ? -1 : found.*count + result.*count;  // -1: not told
    }
    result = restore(std::move(found), tolerance);
    return result.status == Status::kStalled || result.status == Status::kUnbounded ||
           result.status == Status::kInfeasible;
  };
  if (!goesOnAfter(*stage(kRelaxed, 0), 0)) return result;
  for (const double penalty : kPenalties) {
    if (!goesOnAfter(*stage(kInfinity, sense * penalty), sense * penalty)) return result;
    if (result.status == Status::kInfeasible) break;  // even without the products, so no weight can help
  }
  goesOnAfter(*lifted_, 0);
  return result;
}

/// Without the pairs' added rows, whose multipliers depend on the last stage's weight. So z holds the force of each
/// side that has no row of its own, as it would that of a bound.
Vector Lifting::boundMultipliers(const Result& tight) const {
  const Structure& structure = lifted_->structure();
  Vector y = tight.y;
  std::fill(y.begin() + original_.structure().constraints(), y.begin() + products_.back() + 1, 0.0);
  Vector z(structure.variables());
  Vector jacobian(structure.jacobian.size());
  lifted_->gradients(tight.x, z, jacobian);
  subtractMultiplied(structure, jacobian, y, z);
  return z;
}

Result Lifting::restore(Result result, double tolerance) const {
  const Structure& structure = original_.structure();
  const auto cut = [](Vector& values, std::size_t size) { values.resize(std::min(values.size(), size)); };
  if (std::ssize(result.x) == lifted_->structure().variables()) {
    result.x.resize(structure.variables());
    Result tight{.x = extend(result.x), .y = result.y};
    verify(*lifted_, tolerance, tight);
    Result plain{.x = result.x, .y = result.y};
    verify(original_, tolerance, plain);
    // One-sided slopes are subgradients too, so they may prove what the pieces' multipliers do not. But
    // those of a pair see only one of its branches.
    const Result& proof =
        !hasPairs() && tight.status != Status::kOptimal && plain.status == Status::kOptimal ? plain : tight;
    result.objective = plain.objective;
    result.z = hasPairs() ? boundMultipliers(tight) : proof.z;
    enter({{plain.violation, std::isfinite(plain.objective) ? proof.optimality : kInfinity}, proof.coarse}, tolerance,
          result);
  }
  cut(result.x, structure.variables());
  cut(result.z, structure.variables());
  cut(result.y, structure.constraints());
  return result;
}

}  // namespace ntrai
