#include "experiments/records/guarded_folder.hpp"

#include <fcntl.h>
#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <fstream>

#include "experiments/records/stored_study.hpp"
#include "experiments/system/log.hpp"
#include "framework/text/decode.hpp"
#include "ntrai/error.hpp"

namespace ntrai {
namespace {

namespace fs = std::filesystem;

std::uint64_t ledgerEntry(std::string_view name, std::string_view bytes) { return Hash().add(name).add(bytes).value(); }

template <class Action>
auto asFailure(const Action& action) {
  try {
    return action();
  } catch (const InputError& error) {
    throw std::runtime_error(error.what());
  }
}

std::string contentOf(const std::string& path) {
  return asFailure([&] { return readFile(path); });
}

void copyWithFolders(const fs::path& from, const fs::path& to) {
  fs::create_directories(to.parent_path());
  fs::copy_file(from, to);
}

}  // namespace

GuardedFolder::GuardedFolder(std::string path) : path_(std::move(path)) {
  std::ifstream file(pathIn(path_, kLedgerFile));
  for (std::string line; file >> line;) {
    // An entry that follows a torn one shares its line.
    if (const auto entry = fromHex(line.substr(line.size() - std::min(line.size(), kHexDigits))))
      ledger_.insert(*entry);
  }
}

// The entry comes first: after a kill, the ledger then knows the file whether it is the old one or the new.
std::string GuardedFolder::write(std::string_view name, std::string_view bytes) {
  std::string file = pathIn(path_, name);
  fs::create_directories(fs::path(file).parent_path());
  release(name, bytes);
  keepIfForeign(name);
  asFailure([&] { writeFile(file, bytes); });
  return file;
}

void GuardedFolder::remove(std::string_view name) {
  keepIfForeign(name);
  fs::remove(pathIn(path_, name));
}

void GuardedFolder::release(std::string_view name, std::string_view bytes) {
  const std::uint64_t entry = ledgerEntry(name, bytes);
  if (!ledger_.insert(entry).second) return;
  const std::string file = pathIn(path_, kLedgerFile);
  if (!ledgerFile_.isOpen())
    ledgerFile_ = Descriptor(open(file.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666));
  if (!ledgerFile_.isOpen() || !ledgerFile_.write(toHex(entry) + '\n')) throwSystemError("cannot write " + file);
}

void GuardedFolder::copyTo(const std::string& folder, std::string_view name) {
  const std::string file = pathIn(path_, name);
  if (!fs::is_regular_file(file)) return;
  copyWithFolders(file, pathIn(folder, name));
  release(name, contentOf(file));
}

void GuardedFolder::keepIfForeign(std::string_view name) {
  constexpr int kMostNamed = 5;
  const std::string file = pathIn(path_, name);
  if (!fs::is_regular_file(file) || ledger_.contains(ledgerEntry(name, contentOf(file)))) return;
  const std::string copy = firstFreePath(path_, "kept/", "/" + std::string(name));
  copyWithFolders(file, copy);
  if (++kept_ <= kMostNamed) {
    logWarning(fmt::format("{} was edited, or is not known to be ntrai's, so a copy of it is kept as {}", file, copy));
  } else if (kept_ == kMostNamed + 1) {
    logWarning("copies of further files are kept in " + pathIn(path_, "kept"));
  }
}

std::string firstFreePath(const std::string& folder, std::string_view stem, std::string_view ending) {
  for (int k = 1;; ++k) {
    const std::string name = fmt::format("{}{}{}", stem, k, ending);
    if (!holds(folder, name)) return pathIn(folder, name);
  }
}

}  // namespace ntrai
