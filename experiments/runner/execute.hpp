#pragma once

#include "experiments/plan/method.hpp"
#include "experiments/plan/starts.hpp"
#include "experiments/runner/distorted_run.hpp"
#include "framework/model/load.hpp"
#include "framework/solver/watchers.hpp"

namespace ntrai {

/// Whether the method asks the problem for second derivatives.
bool usesHessian(const Method& method);

/// One run: `ntrai solve` and a study's workers both come here, so that the one repeats the other. Compiling the second
/// derivatives is part of reading the model, and so outside the seconds of any method. Of the watchers, peers call only
/// onClock.
Result execute(CompiledProblem& problem, const Method& method, const StartChoice& start, const Watchers& watchers = {},
               Conditions conditions = {});

/// The same from a start of the caller's, with one value a variable.
Result executeAt(CompiledProblem& problem, const Method& method, const Vector& start, const Watchers& watchers = {},
                 const Conditions& conditions = {});

/// An observer that keeps each step.
Observer recordInto(std::vector<Progress>& steps);

}  // namespace ntrai
