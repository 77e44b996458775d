#include "experiments/peers/scoped.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <array>
#include <cstdio>
#include <cstdlib>
#include <filesystem>

#include "experiments/system/process.hpp"

namespace ntrai {
namespace {

void setVariables(const ScopedEnvironment::Values& values) {
  for (const auto& [name, value] : values) value ? setenv(name.c_str(), value->c_str(), 1) : unsetenv(name.c_str());
}

/// A peer that is being killed may still write a file while its folder is emptied, so a failure is tried again.
void removeFolder(const std::string& path) {
  constexpr int kTries = 20;
  constexpr useconds_t kPause = 50'000;
  std::error_code failure;
  for (int k = 0; k < kTries; ++k) {
    std::filesystem::remove_all(path, failure);
    if (!failure) return;
    usleep(kPause);
  }
}

/// A shell that removes the folder once `lifeline` closes, since a worker that is killed cannot. As in removeFolder, a
/// failure is tried again.
pid_t startCleaner(const std::string& path, const Descriptor& lifeline) {
  return startSurvivor(
      {"/bin/sh", "-c", R"(read -r _; for _ in 1 2 3; do command -p rm -rf -- "$1" && break; command -p sleep 1; done)",
       "ntrai-cleaner", path},
      lifeline);
}

}  // namespace

ScopedEnvironment::ScopedEnvironment(const Values& values) {
  for (const auto& [name, value] : values) {
    const char* present = std::getenv(name.c_str());
    before_[name] = present != nullptr ? std::optional<std::string>(present) : std::nullopt;
  }
  setVariables(values);
}

ScopedEnvironment::~ScopedEnvironment() { setVariables(before_); }

ScopedOutput::ScopedOutput(int target) : before_(fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1)) {
  std::fflush(stdout);
  if (before_.isOpen()) dup2(target, STDOUT_FILENO);
}

ScopedOutput::~ScopedOutput() {
  std::fflush(stdout);
  if (before_.isOpen()) dup2(before_.number(), STDOUT_FILENO);
}

ScratchFolder::ScratchFolder()
    : path_(std::filesystem::absolute(std::filesystem::temp_directory_path() / "ntrai-XXXXXX")) {
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) throwSystemError("cannot create " + path_);
  const Descriptor waiting(ends[0]);
  lifeline_ = Descriptor(ends[1]);
  if (mkdtemp(path_.data()) == nullptr) throwSystemError("cannot create " + path_);
  try {
    cleaner_ = startCleaner(path_, waiting);
  } catch (...) {
    removeFolder(path_);
    throw;
  }
}

ScratchFolder::~ScratchFolder() {
  removeFolder(path_);
  killAndReap(cleaner_);
}

}  // namespace ntrai
