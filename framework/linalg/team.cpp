#include "framework/linalg/team.hpp"

#ifdef _OPENMP
#include <omp.h>
#include <unistd.h>

#include <algorithm>
#include <exception>
#include <vector>
#endif

namespace ntrai {

void workInTeam([[maybe_unused]] int threads, const std::function<void(int member, int members)>& work) {
#ifdef _OPENMP
  // After a fork, GCC's OpenMP would wait for ever for the threads that stayed with the parent.
  static const pid_t kOwner = getpid();
  const int most = getpid() == kOwner ? std::min(threads, omp_get_num_procs()) : 1;
  if (most > 1) {
    std::vector<std::exception_ptr> errors(most);
#pragma omp parallel num_threads(most) default(none) shared(work, errors)
    try {
      work(omp_get_thread_num(), omp_get_num_threads());
    } catch (...) {
      errors[omp_get_thread_num()] = std::current_exception();
    }
    for (const std::exception_ptr& error : errors) {
      if (error) std::rethrow_exception(error);
    }
    return;
  }
#endif
  work(0, 1);
}

}  // namespace ntrai
