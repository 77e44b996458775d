#include "experiments/records/folder_lock.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <filesystem>

#include "experiments/system/log.hpp"
#include "ntrai/error.hpp"

namespace ntrai {
namespace {

bool isStillAt(const Descriptor& file, const std::string& path) {
  struct stat opened {};
  struct stat named {};
  return fstat(file.number(), &opened) == 0 && stat(path.c_str(), &named) == 0 && opened.st_ino == named.st_ino;
}

}  // namespace

void createFolder(const std::string& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) throw InputError("cannot create the folder '" + folder + "': " + error.message());
}

FolderLock::FolderLock(const std::string& folder) : folder_(folder), path_(folder + "/.lock") {
  createFolder(folder);
  // The last holder removes the file, perhaps just after it was opened here.
  while (!file_.isOpen() || !isStillAt(file_, path_)) {
    file_ = Descriptor(open(path_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666));
    if (!file_.isOpen()) throw InputError("cannot write to " + folder + ": " + std::strerror(errno));
    struct flock lock {};
    lock.l_type = F_WRLCK;
    if (fcntl(file_.number(), F_SETLK, &lock) == 0) continue;
    if (errno == EACCES || errno == EAGAIN) {
      throw InputError(folder +
                       " is locked: it is in use by another ntrai process. Wait for that to end, or give this " +
                       "one a folder of its own with --out");
    }
    logWarning("this file system has no locks: see that no other process writes to " + folder);
  }
}

// Ours is empty: one that holds anything was there before, and is somebody's file.
FolderLock::~FolderLock() {
  if (lseek(file_.number(), 0, SEEK_END) == 0) unlink(path_.c_str());
}

}  // namespace ntrai
