#include "experiments/peers/peer_library.hpp"

#include <dlfcn.h>
#include <link.h>

#include <mutex>
#include <set>

#include "experiments/peers/installation.hpp"
#include "experiments/peers/scoped.hpp"
#include "ntrai/error.hpp"

namespace ntrai {
namespace {

// AddressSanitizer forbids deep binding. Only the system's Ipopt, which shares our MUMPS, is safe without it.
#ifdef __SANITIZE_ADDRESS__
constexpr int kIsolation = 0;
#else
constexpr int kIsolation = RTLD_DEEPBIND;
#endif

std::set<std::string> loadedPaths() {
  std::set<std::string> paths;
  dl_iterate_phdr(
      [](dl_phdr_info* object, std::size_t /*size*/, void* found) {
        static_cast<std::set<std::string>*>(found)->insert(object->dlpi_name);
        return 0;
      },
      &paths);
  return paths;
}

/// What the dynamic linker has loaded for peers: state of the process, as the libraries themselves are.
struct Brought {
  std::mutex mutex;
  std::set<std::string> paths;
};

Brought& broughtLibraries() {
  static Brought brought;
  return brought;
}

void* loadAlone(const std::string& path) {
  // Both read these as they are loaded.
  const ScopedEnvironment oneThread({{"OMP_NUM_THREADS", "1"}, {"OPENBLAS_NUM_THREADS", "1"}});
  const std::lock_guard lock(broughtLibraries().mutex);
  const std::set<std::string> before = loadedPaths();
  void* const handle = dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL | kIsolation);
  if (handle == nullptr) return nullptr;
  for (const std::string& each : loadedPaths()) {
    if (!before.contains(each)) broughtLibraries().paths.insert(each);
  }
  return handle;
}

}  // namespace

std::optional<PeerLibrary> PeerLibrary::open(const std::string& packaged, const std::vector<std::string>& systemNames) {
  if (const std::optional<std::string> path = findPeerFile(packaged); path && kIsolation != 0) {
    if (void* const handle = loadAlone(*path)) return PeerLibrary(handle, *path);
    throw InputError(*path + " cannot be loaded (" + dlerror() + "): " + kHowToGetPeers);
  }
  for (const std::string& name : systemNames) {
    if (void* const handle = loadAlone(name)) return PeerLibrary(handle, name);
  }
  return std::nullopt;
}

bool PeerLibrary::brought(const std::string& path) {
  const std::lock_guard lock(broughtLibraries().mutex);
  return broughtLibraries().paths.contains(path);
}

void* PeerLibrary::symbol(const char* name) const {
  if (void* const found = dlsym(handle_, name)) return found;
  throw InputError(path_ + " has no function " + name + ", so it is not a version that ntrai knows: " + kHowToGetPeers);
}

void PeerLibrary::callIfPresent(const char* name) const {
  if (void* const found = dlsym(handle_, name)) reinterpret_cast<void (*)()>(found)();
}

PeerLibrary::PeerLibrary(void* handle, std::string path)
    : handle_(handle), path_(std::move(path)), threads_(ScopedThreads::find(handle)) {}

}  // namespace ntrai
