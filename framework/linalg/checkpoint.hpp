#pragma once

#include <exception>
#include <functional>

namespace ntrai {

/// Ends a computation that has passed the time limit. Whatever was being factored must be factored again before use.
struct OutOfTime {};

/// Lets a long computation hear of the time limit and of Ctrl-C. It only ever ends the computation, so no result
/// depends on the clock.
class Checkpoint {
 public:
  /// One that never ends anything.
  Checkpoint() = default;

  /// `overdue` must outlive the checkpoint and its copies. It may throw.
  explicit Checkpoint(const std::function<bool()>& overdue) : overdue_(&overdue) {}

  /// Counts arithmetic, and asks `overdue` after each few milliseconds' worth. Throws OutOfTime, or what that threw.
  void pass(double operations) {
    if ((operations_ += operations) >= kOperationsBetween && givesUp(0)) rethrow();
  }

  /// The same for a call from C or Fortran, through which nothing may be thrown. It stays true until rethrow().
  bool givesUp(double operations) noexcept {
    if ((operations_ += operations) >= kOperationsBetween) ask();
    return cause_ != nullptr;
  }

  /// Asks `overdue` now, and keeps the answer for givesUp() and rethrow().
  void ask() noexcept;

  /// Throws the cause of giving up, if there is one.
  void rethrow();

 private:
  static constexpr double kOperationsBetween = 1e7;

  const std::function<bool()>* overdue_ = nullptr;
  double operations_ = 0;  ///< since it last asked
  std::exception_ptr cause_;
};

}  // namespace ntrai
