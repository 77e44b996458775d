#include "experiments/archive/relocation.hpp"

#include <algorithm>
#include <set>
#include <utility>

namespace ntrai {

namespace fs = std::filesystem;

bool liesWithin(const fs::path& path, const fs::path& folder) {
  return std::mismatch(folder.begin(), folder.end(), path.begin(), path.end()).first == folder.end();
}

Relocation::Relocation(fs::path home, const std::vector<std::vector<std::string>>& groups) : home_(std::move(home)) {
  std::set<fs::path> roots;
  for (const std::vector<std::string>& group : groups) {
    fs::path root = absolute(group.front()).parent_path();
    for (const std::string& file : group) {
      while (!liesWithin(absolute(file), root)) root = root.parent_path();
    }
    roots.insert(root);
  }
  std::set<fs::path> taken;
  for (const fs::path& root : roots) {  // a folder comes just before those below it
    if (!folders_.empty() && liesWithin(root, folders_.rbegin()->first)) continue;
    // A problem may be named for its folder, so that keeps its name.
    const fs::path name = root.has_filename() ? root.filename() : "root";
    fs::path place = "files" / name;
    for (int k = 2; !taken.insert(place).second; ++k) place = ("files-" + std::to_string(k)) / name;
    folders_[root] = place;
  }
  for (const std::vector<std::string>& group : groups) {
    for (const std::string& file : group) {
      const auto& [root, place] = *std::prev(folders_.upper_bound(absolute(file)));
      places_[file] = place / absolute(file).lexically_relative(root);
    }
  }
}

fs::path Relocation::absolute(const std::string& path) const { return (home_ / path).lexically_normal(); }

std::map<std::string, std::string> Relocation::originals() const {
  std::map<std::string, std::string> all;
  for (const auto& [path, place] : places_) all[place] = home_ / path;
  return all;
}

std::string Relocation::reword(std::string message) const {
  constexpr std::string_view kDelimiters = " \t\n\"'(=";
  for (std::size_t k = 0; (k = message.find('/', k)) != std::string::npos; ++k) {
    if (k > 0 && kDelimiters.find(message[k - 1]) == std::string_view::npos) continue;
    const auto moved = std::ranges::find_if(folders_, [&](const auto& folder) {
      return std::string_view(message).substr(k).starts_with((folder.first / "").string());
    });
    if (moved != folders_.end()) {
      message.replace(k, (moved->first / "").string().size(), (moved->second / "").string());
      continue;
    }
    const std::size_t end =
        k > 0 && message[k - 1] == '"' ? message.find('"', k) : message.find_first_of(kDelimiters, k);
    if (const std::size_t last = message.rfind('/', end); last > k) message.erase(k, last + 1 - k);
  }
  return message;
}

bool Relocation::namesOriginal(const std::string& text) const {
  return std::ranges::any_of(folders_, [&](const auto& folder) {
    return folder.first.has_filename() && text.find(folder.first.string()) != std::string::npos;
  });
}

}  // namespace ntrai
