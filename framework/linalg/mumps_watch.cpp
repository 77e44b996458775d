#include "framework/linalg/mumps_watch.hpp"

#include <atomic>
#include <cstddef>
#include <utility>

#include "framework/linalg/imports.hpp"

namespace ntrai {
namespace {

Checkpoint*& watchedBy() {
  thread_local Checkpoint* checkpoint = nullptr;
  return checkpoint;
}

bool isSkipped(double operations) { return watchedBy() != nullptr && watchedBy()->givesUp(operations); }

/// Stands between one copy of MUMPS and its BLAS. Fortran passes the lengths of the words after the other arguments.
template <int kCopy>
class WatchedBlas {
 public:
  /// False if it already serves a copy with another BLAS.
  static bool attach(const Imports& mumps) {
    return attach(mumps, "dgemm_", gemm_, gemm) && attach(mumps, "dgemmt_", gemmt_, gemmt) &&
           attach(mumps, "dtrsm_", trsm_, trsm);
  }

 private:
  using Word = const char*;
  using Size = const int*;
  using Given = const double*;
  using Length = std::size_t;

  static void gemm(Word transA, Word transB, Size m, Size n, Size k, Given alpha, Given a, Size strideA, Given b,
                   Size strideB, Given beta, double* c, Size strideC, Length first, Length second) {
    if (isSkipped(2.0 * *m * *n * *k)) return;
    gemm_.load()(transA, transB, m, n, k, alpha, a, strideA, b, strideB, beta, c, strideC, first, second);
  }

  static void gemmt(Word half, Word transA, Word transB, Size n, Size k, Given alpha, Given a, Size strideA, Given b,
                    Size strideB, Given beta, double* c, Size strideC, Length first, Length second, Length third) {
    if (isSkipped(1.0 * *n * *n * *k)) return;
    gemmt_.load()(half, transA, transB, n, k, alpha, a, strideA, b, strideB, beta, c, strideC, first, second, third);
  }

  static void trsm(Word side, Word half, Word trans, Word unit, Size m, Size n, Given alpha, Given a, Size strideA,
                   double* b, Size strideB, Length first, Length second, Length third, Length fourth) {
    if (isSkipped(1.0 * *m * *n * (*side == 'L' ? *m : *n))) return;
    trsm_.load()(side, half, trans, unit, m, n, alpha, a, strideA, b, strideB, first, second, third, fourth);
  }

  template <class Function>
  static bool attach(const Imports& mumps, const char* name, std::atomic<Function*>& original, Function* ours) {
    auto* const found = reinterpret_cast<Function*>(mumps.find(name));
    if (found == nullptr || Imports(reinterpret_cast<void*>(found)) == Imports(reinterpret_cast<void*>(ours))) {
      return true;  // it is not imported, or is watched already
    }
    Function* before = nullptr;
    if (!original.compare_exchange_strong(before, found) && before != found) return false;
    mumps.replace(name, ours);
    return true;
  }

  static inline std::atomic<decltype(gemm)*> gemm_;
  static inline std::atomic<decltype(gemmt)*> gemmt_;
  static inline std::atomic<decltype(trsm)*> trsm_;
};

}  // namespace

/// A process has at most two: the system's, and the one that comes with Ipopt and Uno.
void MumpsWatch::prepare(const void* mumps) {
  const Imports imports(mumps);
  if (!WatchedBlas<0>::attach(imports)) WatchedBlas<1>::attach(imports);
}

MumpsWatch::MumpsWatch(Checkpoint& checkpoint) : outer_(std::exchange(watchedBy(), &checkpoint)) {}

MumpsWatch::~MumpsWatch() { watchedBy() = outer_; }

}  // namespace ntrai
