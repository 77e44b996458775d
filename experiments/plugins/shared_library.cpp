#include "experiments/plugins/shared_library.hpp"

#include <dlfcn.h>
#include <link.h>

#include <algorithm>
#include <cstring>
#include <filesystem>

#include "experiments/plan/environment.hpp"
#include "experiments/plugins/own_problems.hpp"
#include "experiments/records/hash.hpp"
#include "framework/solver/catalog.hpp"
#include "framework/text/decode.hpp"

namespace ntrai {
namespace {

/// A library's constants are made only once, so what they declared is kept for each later study that names it.
struct OpenedLibrary {
  std::vector<StrategyInfo> strategies;
  std::vector<OwnProblem> problems;
  std::set<std::string> brought;  ///< itself, and the libraries that came into memory with it
  std::set<std::string> linked;   ///< the user's own libraries that it needs
  std::string fingerprint;
};

/// By path.
std::map<std::string, OpenedLibrary>& openedLibraries() {
  static std::map<std::string, OpenedLibrary> libraries;
  return libraries;
}

/// Reads an ELF file, and never past its end.
class ElfFile {
 public:
  explicit ElfFile(std::string path) : path_(std::move(path)), bytes_(readFile(path_)) {}

  /// The names of the libraries that it is linked with.
  [[nodiscard]] std::vector<std::string> needed() const {
    const auto header = at<ElfW(Ehdr)>(0);
    if (!bytes_.starts_with(ELFMAG) || header.e_shentsize != sizeof(ElfW(Shdr))) refuse();
    const auto section = [&](std::size_t k) { return at<ElfW(Shdr)>(header.e_shoff + k * sizeof(ElfW(Shdr))); };
    std::vector<std::string> names;
    for (std::size_t k = 0; k < header.e_shnum; ++k) {
      const auto table = section(k);
      for (std::size_t offset = 0; table.sh_type == SHT_DYNAMIC && offset < table.sh_size;
           offset += sizeof(ElfW(Dyn))) {
        const auto entry = at<ElfW(Dyn)>(table.sh_offset + offset);
        if (entry.d_tag != DT_NEEDED) continue;
        const std::size_t name = section(table.sh_link).sh_offset + entry.d_un.d_val;
        if (name >= bytes_.size()) refuse();
        names.emplace_back(bytes_.c_str() + name);
      }
    }
    return names;
  }

 private:
  template <class Part>
  [[nodiscard]] Part at(std::size_t offset) const {
    if (offset > bytes_.size() || bytes_.size() - offset < sizeof(Part)) refuse();
    Part part;
    std::memcpy(&part, bytes_.data() + offset, sizeof part);
    return part;
  }

  [[noreturn]] void refuse() const {
    throw InputError("the plugin " + path_ +
                     " is not a shared library for this machine, or is cut off: build it again");
  }

  std::string path_;
  std::string bytes_;
};

/// The dynamic linker would load the other version beside this one, and the plugin would register with that.
void requireOurVersion(const std::string& path) {
  const std::string stem = "libntrai.so.";
  const std::string ours = programVersion().substr(0, programVersion().rfind('.'));
  for (const std::string& name : ElfFile(path).needed()) {
    if (name == stem + ours) return;
    if (!name.starts_with(stem)) continue;
    throw InputError("the plugin " + path + " was built for ntrai " + name.substr(stem.size()) + ", and this is " +
                     ours + ": compile it again against this version");
  }
  throw InputError("the plugin " + path + " is not linked with libntrai: link it with the CMake target ntrai::ntrai, " +
                   "and give it a Registration or a ProblemRegistration");
}

std::string fingerprintOfFiles(const std::string& path, const std::set<std::string>& linked) {
  std::set<std::uint64_t> parts{Hash().add(readFile(path)).value()};
  for (const std::string& library : linked) parts.insert(Hash().add(readFile(library)).value());
  Hash hash;
  for (const std::uint64_t part : parts) hash.add(part);
  return "library:" + toHex(hash.value());
}

OpenedLibrary openLibrary(const std::string& path, const std::string& absolute) {
  OpenedLibrary library;
  const std::set<std::string> before = librariesInMemory();
  std::string failure;
  strategyTray() = &library.strategies;
  problemTray() = &library.problems;
  // dlopen is declared not to throw, so a direct call would lose the handler for what a constant's constructor throws.
  void* (*const volatile open)(const char*, int) = dlopen;
  try {
    if (open(absolute.c_str(), RTLD_NOW | RTLD_LOCAL) == nullptr) {
      failure = dlerror() + std::string(". Compile it again against this ntrai, and link it with all that it calls");
    }
  } catch (const std::exception& error) {
    failure = std::string("it threw an exception: ") + error.what();
  }
  strategyTray() = nullptr;
  problemTray() = nullptr;
  if (!failure.empty()) throw InputError("the plugin " + path + " cannot be loaded: " + failure);
  library.brought = librariesInMemory();
  std::erase_if(library.brought, [&](const std::string& each) { return before.contains(each); });
  library.linked = usersLibrariesOf(absolute);
  library.fingerprint = fingerprintOfFiles(absolute, library.linked);
  return library;
}

}  // namespace

Plugin loadSharedLibrary(const std::string& path) {
  requireOurVersion(path);
  const std::string absolute = std::filesystem::canonical(path);
  if (!openedLibraries().contains(absolute)) openedLibraries().emplace(absolute, openLibrary(path, absolute));
  const OpenedLibrary& library = openedLibraries().at(absolute);
  if (fingerprintOfFiles(absolute, library.linked) != library.fingerprint) {
    throw InputError("the plugin " + path + " has changed since this process loaded it, and a library cannot be " +
                     "loaded twice: start Python again");
  }
  Plugin plugin{.path = path, .files = {path}};
  const std::string folder = std::filesystem::path(absolute).parent_path() / "";
  for (const std::string& each : library.linked) {
    const std::string file = std::filesystem::path(each).lexically_normal();
    if (file != absolute && file.starts_with(folder)) plugin.files.insert(shortestPath(file));
  }
  const auto note = [&](const Addition& addition, const std::optional<std::string>& refusal) {
    if (refusal) throw InputError("the plugin " + path + " " + *refusal);
    if (!plugin.additions.insert(addition).second) {
      throw InputError("the plugin " + path + " registers " + describeAddition(addition) + " twice: rename one");
    }
  };
  for (StrategyInfo strategy : library.strategies) {
    strategy.fingerprint = library.fingerprint;
    note(Addition(strategy.slot, strategy.name), addAtRunTime(strategy));
  }
  for (OwnProblem problem : library.problems) {
    problem.fingerprint = library.fingerprint;
    note({kProblemKind, problem.name}, addOwnProblem(problem));
  }
  return plugin;
}

bool broughtByPlugin(std::string_view path) {
  return std::ranges::any_of(openedLibraries(),
                             [&](const auto& library) { return library.second.brought.contains(std::string(path)); });
}

}  // namespace ntrai
