#include <dlfcn.h>
#include <link.h>

#include <algorithm>
#include <span>
#include <string_view>
#include <vector>

#include "experiments/peers/peer_library.hpp"
#include "experiments/plan/environment.hpp"
#include "experiments/plugins/own_problems.hpp"
#include "experiments/plugins/shared_library.hpp"
#include "experiments/records/hash.hpp"
#include "framework/solver/catalog.hpp"

namespace ntrai {
namespace {

/// A program or library in memory.
struct LoadedObject {
  std::string_view path;
  std::uintptr_t base = 0;
  std::span<const ElfW(Phdr)> headers;

  [[nodiscard]] bool holds(const void* address) const {
    const std::uintptr_t offset = reinterpret_cast<std::uintptr_t>(address) - base;
    return std::any_of(headers.begin(), headers.end(), [&](const auto& header) {
      return header.p_type == PT_LOAD && offset - header.p_vaddr < header.p_memsz;
    });
  }

  [[nodiscard]] bool isOurs() const { return holds(builtCommit()); }

  [[nodiscard]] bool isTheSystems() const {
    return !isOurs() && (path.starts_with("/lib") || path.starts_with("/usr/lib") || path.starts_with("linux-"));
  }
};

std::vector<LoadedObject> loadedObjects() {
  std::vector<LoadedObject> objects;
  const auto note = [](dl_phdr_info* object, std::size_t /*size*/, void* list) {
    static_cast<std::vector<LoadedObject>*>(list)->push_back(
        {object->dlpi_name, object->dlpi_addr, {object->dlpi_phdr, object->dlpi_phnum}});
    return 0;
  };
  dl_iterate_phdr(note, &objects);
  return objects;
}

/// The loader's entry for a library that is in memory already; null if it is not.
const link_map* linkMap(const char* name) {
  void* handle = dlopen(name, RTLD_LAZY | RTLD_NOLOAD);
  if (handle == nullptr) return nullptr;
  link_map* map = nullptr;
  dlinfo(handle, RTLD_DI_LINKMAP, static_cast<void*>(&map));
  dlclose(handle);
  return map;
}

/// Adds a library, and all that it is linked with.
void addLinked(const link_map* library, std::vector<const link_map*>& linked) {
  if (library == nullptr || std::find(linked.begin(), linked.end(), library) != linked.end()) return;
  linked.push_back(library);
  std::uintptr_t names = 0;
  for (const auto* entry = library->l_ld; entry->d_tag != DT_NULL; ++entry) {
    if (entry->d_tag == DT_STRTAB) names = entry->d_un.d_ptr;
  }
  if (names < library->l_addr) names += library->l_addr;  // not every loader relocates this table
  for (const auto* entry = library->l_ld; entry->d_tag != DT_NULL; ++entry) {
    if (entry->d_tag != DT_NEEDED) continue;
    // NOLINTNEXTLINE(performance-no-int-to-ptr)
    addLinked(linkMap(reinterpret_cast<const char*>(names + entry->d_un.d_val)), linked);
  }
}

/// A strategy's name is a constant of the object that holds its code. One that was added at run time, as a plugin's is,
/// has a fingerprint of its own.
bool holdsStrategy(const LoadedObject& object) {
  for (const SlotInfo& slot : slots()) {
    for (const StrategyInfo* strategy : strategies(slot.name)) {
      if (strategy->fingerprint.empty() && object.holds(strategy->name.data())) return true;
    }
  }
  return false;
}

/// A sanitizer leaves gaps between constants that it does not expect anyone to read.
[[gnu::no_sanitize_address]] void addMemory(Hash& hash, std::uintptr_t first, std::uintptr_t last) {
  constexpr std::uintptr_t kWord = sizeof(std::uint64_t);
  for (std::uintptr_t address = first / kWord * kWord; address < last; address += kWord) {
    hash.add(*reinterpret_cast<const volatile std::uint64_t*>(address));  // NOLINT(performance-no-int-to-ptr)
  }
}

/// Of the object's code and constants. The commit's name is in writable data, so it is left out; and so is this
/// library's build-id note, which depends on it.
std::uint64_t hashOfCode(const LoadedObject& object) {
  std::uintptr_t endOfNotes = 0;
  for (const auto& header : object.headers) {
    if (header.p_type == PT_NOTE) endOfNotes = std::max<std::uintptr_t>(endOfNotes, header.p_vaddr + header.p_memsz);
  }
  Hash hash;
  for (const auto& header : object.headers) {
    if (header.p_type != PT_LOAD || (header.p_flags & (PF_R | PF_W)) != PF_R) continue;
    const std::uintptr_t end = header.p_vaddr + header.p_filesz;
    const bool skipNotes = object.isOurs() && header.p_vaddr < endOfNotes && endOfNotes <= end;
    const std::uintptr_t first = skipNotes ? (endOfNotes + 7) / 8 * 8 : header.p_vaddr;
    addMemory(hash, object.base + first, object.base + end);
  }
  return hash.value();
}

std::vector<const link_map*> linkedWithUs(const std::vector<LoadedObject>& objects) {
  std::vector<const link_map*> linked;
  for (const LoadedObject& object : objects) {
    if (object.isOurs()) addLinked(linkMap(std::string(object.path).c_str()), linked);
  }
  return linked;
}

bool isAmong(const LoadedObject& object, const std::vector<const link_map*>& libraries) {
  return std::ranges::any_of(libraries, [&](const link_map* map) { return object.holds(map->l_ld); });
}

}  // namespace

bool hasLinkedAdditions() {
  return std::ranges::any_of(ownProblems(), [](const auto& problem) { return problem->fingerprint.empty(); }) ||
         std::ranges::any_of(loadedObjects(), [](const auto& each) { return !each.isOurs() && holdsStrategy(each); });
}

std::set<std::string> librariesInMemory() {
  std::set<std::string> paths;
  for (const LoadedObject& object : loadedObjects()) paths.emplace(object.path);
  return paths;
}

std::set<std::string> usersLibrariesOf(const std::string& path) {
  const std::vector<LoadedObject> objects = loadedObjects();
  const std::vector<const link_map*> ours = linkedWithUs(objects);
  std::vector<const link_map*> theirs;
  addLinked(linkMap(path.c_str()), theirs);
  std::set<std::string> paths;
  for (const LoadedObject& object : objects) {
    if (!object.isTheSystems() && isAmong(object, theirs) && !isAmong(object, ours)) paths.emplace(object.path);
  }
  return paths;
}

// What else is in memory counts only beside a user's compiled strategy, which may call any of it. Otherwise the
// identity would change with each module that a Python session imports.
std::uint64_t buildIdentity() {
  const std::vector<LoadedObject> objects = loadedObjects();
  const std::vector<const link_map*> linked = linkedWithUs(objects);
  const bool extended = hasLinkedAdditions();
  std::vector<std::uint64_t> parts;
  for (const LoadedObject& object : objects) {
    const bool callable = extended && !PeerLibrary::brought(std::string(object.path)) && !broughtByPlugin(object.path);
    if (!object.isTheSystems() && (callable || isAmong(object, linked))) parts.push_back(hashOfCode(object));
  }
  std::sort(parts.begin(), parts.end());  // the order of loading is the host's
  Hash hash;
  for (const std::uint64_t part : parts) hash.add(part);
  return hash.value();
}

}  // namespace ntrai
