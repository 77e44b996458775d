#include "framework/model/lifting.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "framework/model/graph/linearization.hpp"
#include "framework/solver/verifier.hpp"

namespace ntrai {

Lifting::Lifting(Problem& original, LiftedDraft lifted) : original_(original), kinks_(std::move(lifted.kinks)) {
  lifted.draft.structure.start = extend(original.structure().start);
  lifted.draft.liftKinks = false;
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

Result Lifting::restore(Result result, double tolerance) const {
  const Structure& structure = original_.structure();
  const auto cut = [](Vector& values, std::size_t size) { values.resize(std::min(values.size(), size)); };
  if (std::ssize(result.x) == lifted_->structure().variables()) {
    result.x.resize(structure.variables());
    Result tight{.x = extend(result.x), .y = result.y};
    verify(*lifted_, tolerance, tight);
    Result plain{.x = result.x, .y = result.y};
    verify(original_, tolerance, plain);
    // One-sided slopes are subgradients too, so they may prove what the pieces' multipliers do not.
    const Result& proof = tight.status != Status::kOptimal && plain.status == Status::kOptimal ? plain : tight;
    result.objective = plain.objective;
    result.z = proof.z;
    enter({{plain.violation, std::isfinite(plain.objective) ? proof.optimality : kInfinity}, proof.coarse}, tolerance,
          result);
  }
  cut(result.x, structure.variables());
  cut(result.z, structure.variables());
  cut(result.y, structure.constraints());
  return result;
}

}  // namespace ntrai
