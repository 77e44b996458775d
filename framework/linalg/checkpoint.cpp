#include "framework/linalg/checkpoint.hpp"

#include <utility>

namespace ntrai {

void Checkpoint::ask() noexcept {
  operations_ = 0;
  try {
    if (overdue_ != nullptr && (*overdue_)() && !cause_) cause_ = std::make_exception_ptr(OutOfTime());
  } catch (...) {
    cause_ = std::current_exception();
  }
}

void Checkpoint::rethrow() {
  if (cause_) std::rethrow_exception(std::exchange(cause_, nullptr));
}

}  // namespace ntrai
