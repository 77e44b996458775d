#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

namespace ntrai {

/// Whether the path is the folder or lies below it, by their names alone. Both must be absolute and normal.
bool liesWithin(const std::filesystem::path& path, const std::filesystem::path& folder);

/// Where a study's files go in its archive: below files/, each in a folder of the name that it had. Files that belong
/// together, as a model and its data, keep their places relative to each other.
class Relocation {
 public:
  /// `home` is the absolute folder from which the paths are seen.
  Relocation(std::filesystem::path home, const std::vector<std::vector<std::string>>& groups);

  /// For a path of the groups. Relative to the archive.
  [[nodiscard]] const std::string& place(const std::string& path) const { return places_.at(path); }

  /// From each place in the archive to the original, which is absolute.
  [[nodiscard]] std::map<std::string, std::string> originals() const;

  /// A message with each of those files named by its place, and each other absolute path cut to its last part.
  [[nodiscard]] std::string reword(std::string message) const;

  /// Whether the text holds the absolute path of a folder that was moved.
  [[nodiscard]] bool namesOriginal(const std::string& text) const;

 private:
  [[nodiscard]] std::filesystem::path absolute(const std::string& path) const;

  std::filesystem::path home_;
  std::map<std::filesystem::path, std::filesystem::path> folders_;  ///< none lies within another
  std::map<std::string, std::string> places_;
};

}  // namespace ntrai
