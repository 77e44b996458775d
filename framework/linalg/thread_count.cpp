#include "framework/linalg/thread_count.hpp"

#include <dlfcn.h>

namespace ntrai {
namespace {

void setThreads(const ScopedThreads::Control& control, int threads) {
  if (control.get != nullptr && control.get() != threads) control.set(threads);
}

}  // namespace

/// OpenMP comes last, since a BLAS that is built on it sets its number too.
ScopedThreads::Controls ScopedThreads::find(void* library) {
  const auto control = [&](const char* get, const char* set) {
    const Control found{reinterpret_cast<int (*)()>(dlsym(library, get)),
                        reinterpret_cast<void (*)(int)>(dlsym(library, set))};
    return found.set != nullptr ? found : Control();
  };
  return {control("openblas_get_num_threads", "openblas_set_num_threads"),
          control("MKL_Get_Max_Threads", "MKL_Set_Num_Threads"), control("omp_get_max_threads", "omp_set_num_threads")};
}

ScopedThreads::ScopedThreads(const Controls& controls, int threads) : controls_(controls) {
  for (std::size_t k = 0; k < controls_.size(); ++k) before_[k] = controls_[k].get != nullptr ? controls_[k].get() : 0;
  for (const Control& control : controls_) setThreads(control, threads);
}

ScopedThreads::~ScopedThreads() {
  for (std::size_t k = 0; k < controls_.size(); ++k) setThreads(controls_[k], before_[k]);
}

}  // namespace ntrai
