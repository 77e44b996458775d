#pragma once

#include <sys/types.h>

#include <map>
#include <optional>
#include <string>

#include "experiments/system/descriptor.hpp"

// Changes to the process that a peer needs, each undone by its destructor.

namespace ntrai {

/// Sets environment variables, and unsets those that are given no value.
class ScopedEnvironment {
 public:
  using Values = std::map<std::string, std::optional<std::string>>;

  explicit ScopedEnvironment(const Values& values);
  ScopedEnvironment(const ScopedEnvironment&) = delete;
  ScopedEnvironment& operator=(const ScopedEnvironment&) = delete;
  ~ScopedEnvironment();

 private:
  Values before_;
};

/// Sends standard output, which is for results alone, to another descriptor. Only for a process that is ours.
class ScopedOutput {
 public:
  explicit ScopedOutput(int target);
  ScopedOutput(const ScopedOutput&) = delete;
  ScopedOutput& operator=(const ScopedOutput&) = delete;
  ~ScopedOutput();

 private:
  Descriptor before_;
};

/// A temporary folder. It goes even if this process is killed: a process of its own waits to remove it.
class ScratchFolder {
 public:
  ScratchFolder();
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder();

  [[nodiscard]] const std::string& path() const { return path_; }

 private:
  std::string path_;
  Descriptor lifeline_;  ///< the cleaner acts when this closes
  pid_t cleaner_ = -1;
};

}  // namespace ntrai
