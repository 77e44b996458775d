#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "experiments/records/folder_lock.hpp"
#include "experiments/records/guarded_folder.hpp"
#include "experiments/records/stored_study.hpp"

namespace ntrai {

/// A study's folder, open for new records. A failure to write throws std::runtime_error.
class ResultFolder {
 public:
  /// Takes up the folder's records that are runs of this manifest. If it holds others too, its runs.csv, manifest,
  /// report and traces go to earlier/N, and the log says so. Throws InputError if the folder is not ntrai's.
  ResultFolder(const FolderLock& lock, const Manifest& manifest);

  [[nodiscard]] const StoredStudy& stored() const { return stored_; }

  /// Whether the run has its record, and its trace if it needs one.
  [[nodiscard]] bool has(const Run& run) const;

  /// `outcome` is the outcomeText() of the run's record.
  void add(const Run& run, std::string_view outcome, std::string_view trace);

  void addAutomaticTrace(const Run& run, std::string_view trace);
  void dropAutomaticTraces(const std::function<bool(RunKey)>& unwanted);

  /// False if the problem already has one.
  bool noteKind(int problem, const ProblemKind& kind);

  /// Adds the records and traces that only the other has.
  void addAll(const StoredStudy& other);

  /// Puts the added records on the disk.
  void flush() { journal_->flush(); }

  /// Writes runs.csv, and the manifest again if it has gained kinds. No record can be added after it.
  Results finish();

 private:
  void takeUpEarlier();
  void archive(const StoredStudy& earlier, std::size_t foreign);
  [[nodiscard]] std::string saveTrace(std::string_view subfolder, const Run& run, std::string_view trace);

  std::string path_;
  GuardedFolder files_;
  StoredStudy stored_;
  std::optional<Journal> journal_;
  bool hasNewKinds_ = false;
};

/// Throws InputError if the folder has records or a report, but no manifest.
void requireOursOrNew(const std::string& folder);

/// results/local/NAME, in the working folder.
std::string defaultFolder(const std::string& studyName);

/// FOLDER/shard-I-of-N.
std::string shardFolder(const std::string& folder, const std::string& index, int count);

}  // namespace ntrai
