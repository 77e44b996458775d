#include <dlfcn.h>
#include <dmumps_c.h>

#include <chrono>
#include <cmath>
#include <mutex>
#include <new>

#include "framework/linalg/exclusive_call.hpp"
#include "framework/linalg/factorization.hpp"
#include "framework/linalg/mumps_watch.hpp"
#include "framework/linalg/thread_count.hpp"

namespace ntrai {
namespace {

/// MUMPS has global state, so its callers take turns. Its BLAS gets one thread, as every run has.
void callMumps(DMUMPS_STRUC_C& solver, Checkpoint& checkpoint) {
  static const ScopedThreads::Controls kControls = [] {
    MumpsWatch::prepare(reinterpret_cast<void*>(&dmumps_c));
    return ScopedThreads::find(RTLD_DEFAULT);
  }();
  static std::timed_mutex turn;
  constexpr std::chrono::milliseconds kPatience(10);
  std::unique_lock lock(turn, std::try_to_lock);
  // The thread whose turn it is may need a lock that this one holds, and that its checkpoint lets go of: Python's GIL.
  while (!lock.owns_lock() && !lock.try_lock_for(kPatience)) checkpoint.ask();
  const ScopedThreads oneThread(kControls, 1);
  const MumpsWatch watch(checkpoint);
  dmumps_c(&solver);
}

/// The numbers of the controls and codes are those of the MUMPS 5 users' guide.
class Mumps final : public Factorization {
 public:
  Mumps(const SymmetricMatrix& matrix, const Checkpoint& checkpoint)
      : checkpoint_(checkpoint), values_(matrix.diagonal.size() + matrix.pattern.size()) {
    for (int k = 1; k <= matrix.size(); ++k) {
      rows_.push_back(k);
      columns_.push_back(k);
    }
    for (const Entry& entry : matrix.pattern) {
      rows_.push_back(entry.row + 1);
      columns_.push_back(entry.column + 1);
    }
    constexpr int kWorld = -987654;
    constexpr int kSymmetricIndefinite = 2;
    solver_.comm_fortran = kWorld;
    solver_.par = 1;
    solver_.sym = kSymmetricIndefinite;
    run(kStart);
    for (const int stream : {1, 2, 3, 4}) control(stream) = 0;
    control(6) = 0;   // order by the pattern alone, since the values will change
    control(7) = 6;   // QAMD: it sets dense rows aside, and unlike SCOTCH it gives the same order on every run
    control(8) = 7;   // scale at each factorization
    control(12) = 1;  // no compressed graph
    control(13) = 1;  // count the last front's negative pivots too
    control(14) = 100;
    solver_.cntl[0] = 1e-6;  // the pivot threshold
    solver_.n = matrix.size();
    solver_.nnz = static_cast<MUMPS_INT8>(values_.size());
    solver_.irn = rows_.data();
    solver_.jcn = columns_.data();
    solver_.a = values_.data();
    run(kAnalyse);
  }

  Mumps(const Mumps&) = delete;
  Mumps& operator=(const Mumps&) = delete;
  ~Mumps() override {
    solver_.job = kEnd;
    callMumps(solver_, checkpoint_);
  }

  bool factor(const SymmetricMatrix& matrix, int negatives) override {
    const auto struck = [&](int k) { return std::isinf(matrix.diagonal[k]); };
    for (int k = 0; k < matrix.size(); ++k) values_[k] = struck(k) ? 1 : matrix.diagonal[k];
    for (std::size_t k = 0; k < matrix.pattern.size(); ++k) {
      const Entry entry = matrix.pattern[k];
      values_[matrix.size() + k] = struck(entry.row) || struck(entry.column) ? 0 : matrix.values[k];
    }
    constexpr int kMostExtraPercent = 100000;
    int code = run(kFactor);
    while ((code == kFewIntegers || code == kFewReals) && control(14) < kMostExtraPercent) {
      control(14) *= 2;
      code = run(kFactor);
    }
    return code >= 0 && solver_.infog[11] == negatives;
  }

  void solve(Out x) override {
    solver_.rhs = x.data();
    run(kSolve);
  }

 private:
  static constexpr int kStart = -1;
  static constexpr int kEnd = -2;
  static constexpr int kAnalyse = 1;
  static constexpr int kFactor = 2;
  static constexpr int kSolve = 3;
  static constexpr int kFewIntegers = -8;
  static constexpr int kFewReals = -9;
  static constexpr int kNoRealsToAnalyse = -5;
  static constexpr int kNoIntegersToAnalyse = -7;
  static constexpr int kOutOfMemory = -13;

  MUMPS_INT& control(int number) { return solver_.icntl[number - 1]; }

  int run(int job) {
    const ExclusiveCall exclusive;
    solver_.job = job;
    callMumps(solver_, checkpoint_);
    if (job == kFactor || job == kSolve) checkpoint_.rethrow();  // only then is there a destructor to end it
    const int code = solver_.infog[0];
    if (code == kNoRealsToAnalyse || code == kNoIntegersToAnalyse || code == kOutOfMemory) throw std::bad_alloc();
    return code;
  }

  Checkpoint checkpoint_;
  DMUMPS_STRUC_C solver_{};
  std::vector<MUMPS_INT> rows_;
  std::vector<MUMPS_INT> columns_;
  Vector values_;
};

}  // namespace

std::unique_ptr<Factorization> makeMumps(const SymmetricMatrix& matrix, const Checkpoint& checkpoint) {
  return std::make_unique<Mumps>(matrix, checkpoint);
}

}  // namespace ntrai
