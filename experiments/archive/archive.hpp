#pragma once

#include <string>
#include <vector>

#include "experiments/records/stored_study.hpp"

namespace ntrai {

inline constexpr std::string_view kArchiveFile = "archive.json";
inline constexpr std::string_view kArchivedStudyFile = "study.ini";

/// Makes a result folder at `place`, which must be new, that also holds the study's file, models and plugins, and the
/// `extras`. No plugin is run. Returns the paths of the copied files within it. Throws InputError, and then leaves
/// nothing.
std::vector<std::string> writeArchive(const std::string& folder, const std::string& place,
                                      const std::vector<std::string>& extras);

/// An archive as it was found on the disk.
struct Archive {
  std::string place;
  std::vector<std::string> overrides;  ///< to apply to its study file
  std::vector<std::string> changed;    ///< its files that are missing, or are not as they were archived
  StoredStudy stored;

  /// Throws InputError, which starts with `origin`, if the path leads outside the archive.
  void requireInside(const std::string& path, const std::string& origin) const;
};

/// Runs nothing. Throws InputError, also if a link in the folder leads outside it.
Archive readArchive(const std::string& place);

/// Throws InputError unless there is nothing at the path, or an empty folder.
void requireNewFolder(const std::string& path);

/// Whether this is a peer's option that holds a path. No archive has such a file.
bool isPathForPeer(const std::string& key, const std::string& value);

}  // namespace ntrai
