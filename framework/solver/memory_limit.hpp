#pragma once

#include <chrono>
#include <new>

#include "ntrai/solve.hpp"

namespace ntrai {

/// What `run` returns; or, if the memory runs out, a result that says so and has no point.
template <class Run>
Result orMemoryLimit(const Run& run) {
  const auto began = std::chrono::steady_clock::now();
  try {
    return run();
  } catch (const std::bad_alloc&) {
    return {.status = Status::kMemoryLimit,
            .reason =
                "the run needed more memory than it may have: make the model smaller or sparser, or try "
                "hessian = lbfgs",
            .seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count()};
  }
}

}  // namespace ntrai
