#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <unordered_set>

#include "experiments/system/descriptor.hpp"

namespace ntrai {

inline constexpr std::string_view kLedgerFile = ".written";

/// Every file of a result folder is written and removed through this, so that none of the user's is lost. The folder's
/// ledger has a checksum of each text that ntrai has written, with its name. A file that is not in the ledger is first
/// copied to kept/N/NAME, with a warning.
///
/// Names are relative to the folder. The ledger only grows, so several of these may be open on one folder. A failure
/// throws std::runtime_error: a full disk is not bad input.
class GuardedFolder {
 public:
  explicit GuardedFolder(std::string path);

  [[nodiscard]] const std::string& path() const { return path_; }

  /// Creates subfolders as needed, and returns the file's path.
  std::string write(std::string_view name, std::string_view bytes);

  void remove(std::string_view name);

  /// Enters a text in the ledger: a file that holds it may go without a copy, as when it has one elsewhere.
  void release(std::string_view name, std::string_view bytes);

  /// Writes the file, if there is one, under the same name into another folder, and releases it here.
  void copyTo(const std::string& folder, std::string_view name);

 private:
  void keepIfForeign(std::string_view name);

  std::string path_;
  std::unordered_set<std::uint64_t> ledger_;
  Descriptor ledgerFile_;  ///< opened for the first new entry
  int kept_ = 0;
};

/// FOLDER/STEM1, FOLDER/STEM2 and so on, each followed by `ending`: the first at which there is nothing yet.
std::string firstFreePath(const std::string& folder, std::string_view stem, std::string_view ending = "");

}  // namespace ntrai
