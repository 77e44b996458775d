#include "framework/linalg/workspace.hpp"

namespace ntrai {

Workspace::Workspace(std::initializer_list<Part> parts) {
  const auto even = [](std::size_t size) { return size + size % 2; };  // keeps each array aligned as the block is
  std::size_t total = 0;
  for (const Part& part : parts) total += even(part.size);
  block_ = std::make_unique<double[]>(total);  // NOLINT(modernize-avoid-c-arrays)
  double* next = block_.get();
  for (const Part& part : parts) {
    part.array = {next, part.size};
    next += even(part.size);
  }
}

}  // namespace ntrai
