#pragma once

#include <memory>

#include "framework/model/kinks.hpp"
#include "framework/solver/watchers.hpp"

namespace ntrai {

/// The form of a problem in which its kinks in convex positions are variables and constraints, and the way there and
/// back. Solvers get this form; users see only their own.
class Lifting {
 public:
  /// Keeps a reference to `original`. Throws InputError past a limit.
  Lifting(Problem& original, LiftedDraft lifted);

  /// It has no lifting of its own.
  [[nodiscard]] CompiledProblem& problem() const { return *lifted_; }

  [[nodiscard]] int addedVariables() const { return kinks_.slots() - kinks_.firstFunction; }

  /// A start for problem(): x, and then the value of each kink at the nearest point within the bounds.
  [[nodiscard]] Vector extend(In x) const;

  /// The same watchers, shown only the original variables.
  [[nodiscard]] Watchers watch(const Watchers& watchers) const;

  /// Judges a result of problem() as one of the original. The objective and the violation are those of the original
  /// functions. The optimality is measured with each added variable at its kink's value, where the multipliers of the
  /// pieces supply a subgradient.
  [[nodiscard]] Result restore(Result result, double tolerance) const;

 private:
  Problem& original_;
  Tape kinks_;
  std::unique_ptr<CompiledProblem> lifted_;
};

/// Null unless the problem came from compile() with a kink to lift. It lives as long as the problem.
const Lifting* liftingOf(const Problem& problem);

}  // namespace ntrai
