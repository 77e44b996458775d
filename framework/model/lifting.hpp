#pragma once

#include <functional>
#include <memory>

#include "framework/model/kinks.hpp"
#include "framework/solver/watchers.hpp"

namespace ntrai {

/// The form of a problem in which its pairs and its kinks in convex positions are variables and constraints, and the
/// way there and back. Solvers get this form; users see only their own.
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

  /// Solves one smooth problem from a start.
  using Solver = std::function<Result(CompiledProblem& problem, const Vector& start)>;

  [[nodiscard]] bool hasPairs() const { return !products_.empty(); }

  /// For a problem with pairs: solves ever stricter forms of problem(), each from the last one's end, until restore()
  /// accepts a result. The counts are those of all stages, and the seconds those that the solver last gave.
  [[nodiscard]] Result solveInStages(In start, double tolerance, const Solver& solver) const;

 private:
  /// problem() with each product at most `most`, or, if there is a penalty, times that in the objective instead.
  [[nodiscard]] std::unique_ptr<CompiledProblem> stage(double most, double penalty) const;
  [[nodiscard]] Vector boundMultipliers(const Result& tight) const;

  Problem& original_;
  Tape kinks_;
  std::vector<int> products_;
  Draft draft_;  ///< of problem(), if it has pairs
  std::unique_ptr<CompiledProblem> lifted_;
};

/// Null unless the problem came from compile() with a kink to lift. It lives as long as the problem.
const Lifting* liftingOf(const Problem& problem);

}  // namespace ntrai
