#pragma once

#include <sys/types.h>

#include <cstddef>
#include <exception>
#include <functional>
#include <string>

namespace ntrai {

/// How a program that embeds the runner takes part. Each member is optional.
struct Host {
  /// Takes the place of the progress display, and the host then keeps its own signal handlers. It is called at least
  /// ten times a second, and starts from done = 0 in each pass: reading models, runs, traces. What it throws ends the
  /// study, with the finished runs kept; unless it is a std::runtime_error, it passes through unchanged.
  std::function<void(std::size_t done, std::size_t total)> progress = {};

  /// Starts a worker process by calling its argument.
  std::function<pid_t(pid_t (*)())> fork = {};

  /// In a worker, the text of what a run has thrown, in place of its what().
  std::function<std::string(const std::exception&)> explain = {};
};

}  // namespace ntrai
