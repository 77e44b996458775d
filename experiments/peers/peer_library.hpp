#pragma once

#include <optional>
#include <string>
#include <vector>

#include "framework/linalg/thread_count.hpp"

namespace ntrai {

/// A peer's shared library, which stays loaded. Its own MUMPS, METIS and BLAS come before ours, whose functions have
/// the same names and other layouts.
class PeerLibrary {
 public:
  /// The file of a PyPI package (see findPeerFile) or else the first of the system's libraries that loads; nothing if
  /// there is neither. Throws InputError if the package's file is there but cannot be loaded.
  static std::optional<PeerLibrary> open(const std::string& packaged, const std::vector<std::string>& systemNames);

  /// Whether this path, as the dynamic linker gives it, was loaded for a peer.
  static bool brought(const std::string& path);

  /// Throws InputError if there is no such function.
  template <class Function>
  Function* function(const char* name) const {
    return reinterpret_cast<Function*>(symbol(name));
  }

  /// Calls a function without arguments, if the library or one that it needs has it.
  void callIfPresent(const char* name) const;

  /// It may have been loaded before with more: by us, or by a Python that has used casadi.
  [[nodiscard]] ScopedThreads oneThread() const { return {threads_, 1}; }

 private:
  PeerLibrary(void* handle, std::string path);

  void* symbol(const char* name) const;

  void* handle_;
  std::string path_;
  ScopedThreads::Controls threads_;
};

}  // namespace ntrai
