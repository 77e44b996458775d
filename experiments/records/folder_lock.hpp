#pragma once

#include <string>

#include "experiments/system/descriptor.hpp"

namespace ntrai {

/// Keeps other processes from writing to a folder, also from other machines. The system releases it when the process
/// ends, however that happens, and a child process does not inherit it. A command takes it once, and holds it until its
/// last file is written.
class FolderLock {
 public:
  /// Creates the folder if need be. Throws InputError if that fails, or if another process holds the lock.
  explicit FolderLock(const std::string& folder);
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;
  ~FolderLock();

  [[nodiscard]] const std::string& folder() const { return folder_; }

 private:
  std::string folder_;
  std::string path_;
  Descriptor file_;
};

/// With its parents. Throws InputError.
void createFolder(const std::string& folder);

}  // namespace ntrai
