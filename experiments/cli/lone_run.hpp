#pragma once

#include "experiments/runner/execute.hpp"

// One run in the command's own process, where no study's worker stands around it.

namespace ntrai {

/// The last part of reading a model, if the method needs second derivatives. Throws InputError, as the rest of reading
/// does, if they are past a limit or the available memory.
void compileHessian(CompiledProblem& problem, const Method& method, const std::string& location);

/// As execute(). A lack of memory is a status, and nothing that a peer prints reaches standard output.
Result executeAlone(CompiledProblem& problem, const Method& method, const StartChoice& start, const Watchers& watchers,
                    const Conditions& conditions = {});

}  // namespace ntrai
