#pragma once

#include <concepts>
#include <cstddef>
#include <initializer_list>
#include <memory>

#include "ntrai/problem.hpp"

namespace ntrai {

/// One block of zeros, cut into several arrays. A small run takes tens of microseconds, and would spend a fifth of them
/// on an allocation for each array.
class Workspace {
 public:
  struct Part {
    Out& array;
    std::size_t size;

    Part(Out& target, std::integral auto count) : array(target), size(static_cast<std::size_t>(count)) {}
  };

  Workspace() = default;

  /// Points each array at its part, so as a member it must come after them.
  Workspace(std::initializer_list<Part> parts);

 private:
  std::unique_ptr<double[]> block_;  // NOLINT(modernize-avoid-c-arrays): a copy would leave the arrays behind
};

}  // namespace ntrai
