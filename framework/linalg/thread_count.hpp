#pragma once

#include <array>

namespace ntrai {

/// While it lives, OpenMP and the BLAS have so many threads. They then get back the numbers that the host had chosen.
class ScopedThreads {
 public:
  /// The functions that get and set one library's number; null if it is not loaded.
  struct Control {
    int (*get)() = nullptr;
    void (*set)(int) = nullptr;
  };
  using Controls = std::array<Control, 3>;

  /// Those that this handle of dlopen(), or RTLD_DEFAULT, can reach. The search is slow, so keep them.
  static Controls find(void* library);

  ScopedThreads(const Controls& controls, int threads);
  ScopedThreads(const ScopedThreads&) = delete;
  ScopedThreads& operator=(const ScopedThreads&) = delete;
  ~ScopedThreads();

 private:
  Controls controls_;
  std::array<int, std::tuple_size_v<Controls>> before_{};
};

}  // namespace ntrai
