#include "experiments/runner/worker.hpp"

#include <sys/resource.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <unordered_map>

#include "experiments/plan/kinks.hpp"
#include "experiments/plugins/callback_problem.hpp"
#include "experiments/plugins/model_view.hpp"
#include "experiments/records/contours.hpp"
#include "experiments/records/outcome.hpp"
#include "experiments/runner/execute.hpp"
#include "experiments/runner/problem_kind.hpp"
#include "experiments/runner/timing.hpp"
#include "experiments/runner/traced_points.hpp"
#include "experiments/system/memory.hpp"
#include "experiments/system/stopwatch.hpp"

namespace ntrai {
namespace {

/// On top of what the process holds before its first run.
void limitMemory(long megabytes) {
  rlim_t pages = 0;
  std::ifstream("/proc/self/statm") >> pages;
  rlimit limit{};
  getrlimit(RLIMIT_AS, &limit);
  const rlim_t bytes = pages * static_cast<rlim_t>(sysconf(_SC_PAGESIZE)) + (static_cast<rlim_t>(megabytes) << 20U);
  limit.rlim_cur = std::min(limit.rlim_cur, bytes);
  setrlimit(RLIMIT_AS, &limit);
}

/// Keeps every k-th step with the trials before it, and the last: a plot shows no more.
std::vector<Progress> thinned(std::vector<Progress> steps) {
  constexpr std::size_t kMostRows = 1000;
  if (steps.size() <= kMostRows) return steps;
  const auto stride = static_cast<long>((steps.size() + kMostRows - 1) / kMostRows);
  const auto last = std::find_if(steps.rbegin(), steps.rend(), [](const Progress& step) { return step.accepted; });
  const long end = last == steps.rend() ? 0 : last->iteration;
  std::erase_if(steps, [&](const Progress& step) { return step.iteration % stride != 0 && step.iteration != end; });
  return steps;
}

class Worker {
 public:
  Worker(const Plan& plan, const Errand& errand, const Host& host, const Descriptor& channel)
      : plan_(plan), errand_(errand), host_(host), manifest_(plan.manifest), channel_(channel) {}

  void perform(const Run& run) {
    const bool again = errand_.purpose == Errand::Purpose::kRetrace;
    const bool traced = again || (errand_.purpose == Errand::Purpose::kSolve && manifest_.isTraced(run));
    const bool withRejected = again || (traced && manifest_.traceRejected);
    std::vector<Progress> steps;
    const bool withPoints = traced && !again && manifest_.tracePoints;
    const Observer keep = [&](const Progress& step) {
      return (withPoints ? recordWithPoints(steps, *problem_) : recordInto(steps))(step);
    };
    const Observer watch = [&](const Progress& step) { return keep(step) && solving_.seconds() < errand_.secondsEach; };
    const Stopwatch stopwatch;
    Record record;
    try {
      record = attempt(run, {traced ? watch : Observer(), withRejected ? keep : Observer()});
    } catch (const std::bad_alloc&) {
      record =
          failure(Status::kMemoryLimit, "the run needed more memory than it may have: raise memory_limit", stopwatch);
    } catch (const std::exception& error) {
      record =
          failure(Status::kCrashed,
                  "the run threw an exception: " + (host_.explain ? host_.explain(error) : error.what()), stopwatch);
    }
    const double wallSeconds = solving_.seconds();
    if (record.status == Status::kMemoryLimit || record.status == Status::kCrashed) unload();
    if (again) steps = thinned(std::move(steps));
    std::string trace = traced ? traceCsv(steps, withRejected) : "";
    if (withPoints && problem_) trace += contoursOf(steps);
    if (errand_.purpose == Errand::Purpose::kSolve) record.seconds = timeAgain(run, record, trace, wallSeconds);
    send(Message::Kind::kOutcome, outcomeText(record), trace);
  }

 private:
  void send(Message::Kind kind, const std::string& text = "", const std::string& trace = "") {
    const Message message{kind, text.size(), trace.size()};
    if (!channel_.write(std::string(reinterpret_cast<const char*>(&message), sizeof message) + text + trace)) _exit(1);
  }

  /// A user's function may throw at a point of the grid, which must not cost the run its record.
  std::string contoursOf(const std::vector<Progress>& steps) try {
    return contoursAppendix(contoursAround(steps, *problem_));
  } catch (const std::exception&) {
    return "";
  }

  Record failure(Status status, const std::string& reason, const Stopwatch& stopwatch) const {
    Record record = failedRecord(status, reason, problem_ ? makeRecord(problem_->structure(), {}) : Record());
    record.seconds = stopwatch.seconds();
    return record;
  }

  Record attempt(const Run& run, const Watchers& watchers) {
    const Method* chosen = errand_.purpose == Errand::Purpose::kRead ? nullptr : &method(run.variant);
    prepare(run.problem, chosen != nullptr && usesHessian(*chosen));
    if (!problem_) return failedRecord(Status::kInvalidModel, refusal_, {});
    if (chosen == nullptr) return makeRecord(problem_->structure(), {});
    return solveOnce(run, watchers);
  }

  /// Returns the run's seconds. Nothing watches the further times, and nothing else is taken from them.
  double timeAgain(const Run& run, const Record& first, const std::string& trace, double wallSeconds) {
    constexpr double kLongestSilence = 0.5;  // well within the grace that the pool adds to a run's time limit
    const VariantInfo& variant = manifest_.study.variants[run.variant];
    const bool warm = manifest_.repeats == Manifest::kAutomaticRepeats && recent_.haveWarmed(run.problem, variant);
    const int times = warm ? 1 : timesToRun(manifest_.repeats, variant, first, wallSeconds);
    if (times == 1) return first.seconds;
    std::optional<Stopwatch> silence;
    return leastSeconds(first, times - 1, [&] {
      if (!silence || silence->seconds() > kLongestSilence) {
        send(Message::Kind::kTiming, outcomeText(first), trace);
        silence.emplace();
      }
      return solveOnce(run, {});
    });
  }

  Record solveOnce(const Run& run, const Watchers& watchers) {
    const Method& chosen = method(run.variant);
    const StartChoice start{run.start, manifest_.study.seed, manifest_.perturbation};
    CompiledProblem& posed = posedTo(manifest_.study.variants[run.variant]);
    History history;
    const Conditions conditions{Distortion(manifest_.study.problems[run.problem].distortion),
                                manifest_.study.solved.empty() ? nullptr : &history, &decreases_[&posed]};
    const Result result = runAfresh(posed, watchers, [&](const Watchers& watching) {
      history.clear();
      settleHeap();
      solving_ = Stopwatch();
      return execute(posed, chosen, start, watching, conditions);
    });
    Record record = makeRecord(problem_->structure(), result);
    record.history = std::move(history);
    return record;
  }

  CompiledProblem& posedTo(const VariantInfo& variant) {
    if (problem_->lifting() == nullptr || !keepsKinks(variant.settings)) return *problem_;
    return unlifted_ ? *unlifted_ : unlifted_.emplace(problem_, problem_->structure().name, false);
  }

  const Method& method(int variant) {
    constexpr std::size_t kMostKept = 10'000;
    if (const auto found = methods_.find(variant); found != methods_.end()) return found->second;
    if (methods_.size() >= kMostKept) methods_.erase(methods_.begin());
    return methods_.emplace(variant, resolver_.method(manifest_.study.variants[variant].settings)).first->second;
  }

  void unload() {
    unlifted_.reset();
    problem_.reset();
    decreases_.clear();
    loaded_ = -1;
    hasHessian_ = false;
  }

  void load(int index) {
    unload();
    const ModelSource& source = plan_.sources[index];
    errno = 0;
    try {
      problem_ = source.load();
    } catch (const InputError& error) {
      if (errno == ENOMEM) throw std::bad_alloc();  // the reader calls that a model too large
      refusal_ = error.what();
    }
    if (source.hash() != manifest_.problemHashes[index]) {
      send(Message::Kind::kAbort, source.location + " was changed while the study ran");
      _exit(1);
    }
    loaded_ = index;
    if (problem_ && !manifest_.study.problems[index].kind && errand_.purpose != Errand::Purpose::kRetrace) {
      std::string warnings;
      for (const std::string& warning : problem_->facts.warnings) warnings += warning + '\n';
      send(Message::Kind::kKind, kindText(findKind(*problem_, source)), warnings);
    }
  }

  void prepare(int index, bool withHessian) {
    if (index == loaded_ && (hasHessian_ || !withHessian || !problem_)) return;
    send(Message::Kind::kLoading);
    if (index != loaded_) load(index);
    if (!problem_) return;
    if (withHessian) problem_->hessianPattern();
    hasHessian_ = withHessian;
    send(Message::Kind::kLoaded, outcomeText(makeRecord(problem_->structure(), {})));
  }

  const Plan& plan_;
  const Errand& errand_;
  const Host& host_;
  const Manifest& manifest_;
  const Descriptor& channel_;
  MethodResolver resolver_;
  std::unordered_map<int, Method> methods_;
  int loaded_ = -1;
  std::shared_ptr<CompiledProblem> problem_;  ///< null if the loaded one was refused
  std::optional<ModelView> unlifted_;         ///< the same, for the variants that keep its kinks
  std::string refusal_;
  bool hasHessian_ = false;
  std::map<const Problem*, std::map<int, double>> decreases_;  ///< see Conditions; with the kinks lifted, and kept
  Stopwatch solving_;
  RecentRuns recent_;
};

}  // namespace

// It leaves by _exit, so that nothing that it inherited, such as the folder's lock, is cleaned up twice.
void serve(const Plan& plan, const Errand& errand, const Host& host, const Descriptor& channel) {
  try {
    dup2(STDERR_FILENO, STDOUT_FILENO);  // whatever a strategy or a peer prints stays out of the results
    keepFreedMemory();
    if (plan.manifest.memoryLimit > 0) limitMemory(plan.manifest.memoryLimit);
    Worker worker(plan, errand, host, channel);
    for (Batch batch; recv(channel.number(), &batch, sizeof batch, MSG_WAITALL) == sizeof batch;) {
      for (std::size_t k = batch.first; k < batch.last; ++k) {
        worker.perform(errand.runs[k]);
        std::fflush(stdout);
      }
    }
  } catch (...) {
    _exit(1);
  }
  _exit(0);
}

}  // namespace ntrai
