#include "experiments/runner/pool.hpp"

#include <poll.h>
#include <sched.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <deque>
#include <list>
#include <thread>

#include "experiments/plugins/interpreter.hpp"
#include "experiments/records/outcome.hpp"
#include "experiments/records/quoting.hpp"
#include "experiments/runner/progress.hpp"
#include "experiments/runner/worker.hpp"
#include "experiments/system/process.hpp"
#include "framework/text/number.hpp"

namespace ntrai {
namespace {

using std::chrono::milliseconds;

/// A worker process, and its share of the list of runs: next..sent-1 are with it, and sent..end-1 are kept for it, all
/// of one problem so that it loads the model once.
struct Lane {
  Lane() = default;
  Lane(const Lane&) = delete;
  Lane& operator=(const Lane&) = delete;
  ~Lane() { stop(); }

  /// Returns the process's status.
  int stop() {
    channel = Descriptor();
    inbox.clear();
    return process > 0 ? killAndReap(std::exchange(process, 0)) : 0;
  }

  [[nodiscard]] bool busy() const { return next < sent; }

  pid_t process = 0;
  Descriptor channel;
  std::string inbox;
  std::size_t next = 0;
  std::size_t sent = 0;
  std::size_t end = 0;
  std::size_t batchSize = 1;
  Stopwatch batchTime;
  Stopwatch silence;
  bool loading = false;
  Record sizes;
  std::string firstOutcome;  ///< of a run that is being made again for the clock; otherwise empty
  std::string firstTrace;
};

class Pool {
 public:
  Pool(const Plan& plan, const Errand& errand, int jobs, const Host& host, const Listener& listener)
      : plan_(plan),
        errand_(errand),
        host_(host),
        listener_(listener),
        lanes_(std::min(errand.runs.size(), static_cast<std::size_t>(jobs))) {
    for (std::size_t k = 0; k < errand.runs.size(); ++k) {
      if (k == 0 || runAt(k).problem != runAt(k - 1).problem) unclaimed_.push_back({k, k});
      ++unclaimed_.back().last;
    }
  }

  void run() {
    const std::size_t total = errand_.runs.size();
    for (host_.progress(0, total); done_ < total; host_.progress(done_, total)) {
      for (Lane& lane : lanes_) feed(lane);
      waitForNews();
      for (Lane& lane : lanes_) attend(lane);
      if (listener_.flush) listener_.flush();
    }
  }

 private:
  static constexpr std::size_t kLongQueue = 32;

  [[nodiscard]] const Run& runAt(std::size_t position) const { return errand_.runs[position]; }

  /// A problem of its own; or, when none is left, half of the largest share.
  void claim(Lane& lane) {
    Batch share;
    if (!unclaimed_.empty()) {
      share = unclaimed_.front();
      unclaimed_.pop_front();
    } else {
      Lane& other = *std::max_element(lanes_.begin(), lanes_.end(),
                                      [](const Lane& a, const Lane& b) { return a.end - a.sent < b.end - b.sent; });
      share = {other.sent + (other.end - other.sent) / 2, other.end};
      other.end = share.first;
    }
    lane.next = lane.sent = share.first;
    lane.end = share.last;
    lane.batchSize = 1;
  }

  void start(Lane& lane) {
    std::array<int, 2> ends{};
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0) throwSystemError("cannot start a worker");
    lane.channel = Descriptor(ends[0]);
    const Descriptor theirs(ends[1]);
    lane.process = host_.fork ? host_.fork(forkDependent) : forkDependent();
    if (lane.process == 0) serve(plan_, errand_, host_, theirs);
  }

  /// A batch grows until it lasts some milliseconds, and a long one is followed by the next before it ends, so that
  /// tiny runs do not wait for this process.
  void feed(Lane& lane) {
    constexpr std::size_t kLargestBatch = 512;
    constexpr double kBatchSeconds = 0.02;
    const bool runsLow = lane.busy() && lane.batchSize >= 4 * kLongQueue && lane.sent - lane.next < 2 * kLongQueue &&
                         lane.sent < lane.end;
    if (lane.busy() && !runsLow) return;
    const bool quick = lane.batchTime.seconds() < kBatchSeconds;
    lane.batchSize = std::clamp<std::size_t>(quick ? lane.batchSize * 4 : lane.batchSize / 2, 1, kLargestBatch);
    if (lane.sent == lane.end) claim(lane);
    if (lane.sent == lane.end) return;
    if (!runsLow && lane.process > 0 && !receive(lane)) lane.stop();  // it died while idle, which is no run's fault
    if (lane.process == 0) start(lane);
    const Batch batch{lane.sent, std::min(lane.end, lane.sent + lane.batchSize)};
    send(lane.channel.number(), &batch, sizeof batch, MSG_NOSIGNAL);
    lane.sent = batch.last;
    lane.batchTime = lane.silence = Stopwatch();
  }

  void waitForNews() {
    constexpr int kMilliseconds = 100;
    std::vector<pollfd> channels;
    bool allHaveWork = true;
    for (const Lane& lane : lanes_) {
      if (!lane.busy()) continue;
      channels.push_back({lane.channel.number(), POLLIN, 0});
      allHaveWork = allHaveWork && lane.sent - lane.next >= kLongQueue;
    }
    // To wake for each tiny run would cost more than the run.
    if (allHaveWork) std::this_thread::sleep_for(milliseconds(1));
    poll(channels.data(), channels.size(), kMilliseconds);
  }

  /// False if the worker has gone.
  bool receive(Lane& lane) {
    for (;;) {
      const ssize_t count = recv(lane.channel.number(), buffer_.data(), buffer_.size(), MSG_DONTWAIT);
      if (count <= 0) return count < 0 && (errno == EAGAIN || errno == EINTR);
      lane.inbox.append(buffer_.data(), static_cast<std::size_t>(count));
    }
  }

  void attend(Lane& lane) {
    if (!lane.busy()) return;
    const bool alive = receive(lane);
    std::string_view rest = lane.inbox;
    for (Message message; rest.size() >= sizeof message;) {
      std::memcpy(&message, rest.data(), sizeof message);
      const std::string_view body = rest.substr(sizeof message);
      if (body.size() < message.textSize + message.traceSize) break;
      handle(lane, message.kind, body.substr(0, message.textSize), body.substr(message.textSize, message.traceSize));
      rest = body.substr(message.textSize + message.traceSize);
    }
    lane.inbox = std::string(rest);
    if (!alive) {
      bury(lane);
    } else if (lane.busy() && lane.silence.seconds() > patience(lane)) {
      lane.stop();
      fail(lane, Status::kTimeLimit,
           lane.loading ? "reading the model took too long, and was stopped"
                        : "the run hung past its time limit, and was stopped");
    }
  }

  void handle(Lane& lane, Message::Kind kind, std::string_view text, std::string_view trace) {
    lane.silence = Stopwatch();
    lane.loading = kind == Message::Kind::kLoading || kind == Message::Kind::kKind;
    if (kind == Message::Kind::kKind && listener_.kind)
      listener_.kind(runAt(lane.next).problem, parseKind(text), trace);
    if (kind == Message::Kind::kAbort) throw std::runtime_error(std::string(text));
    if (kind == Message::Kind::kLoading) lane.sizes = {};
    if (kind == Message::Kind::kLoaded) lane.sizes = parseOutcome(takeCsvRow(text)).value();
    if (kind == Message::Kind::kTiming) {
      lane.firstOutcome = text;
      lane.firstTrace = trace;
    }
    if (kind == Message::Kind::kOutcome) record(lane, text, trace);
  }

  /// A solver looks at the clock between its iterations, so it gets some grace; and Ipopt may run twice.
  [[nodiscard]] double patience(const Lane& lane) const {
    constexpr double kLoadingSeconds = 300;
    const std::map<std::string, std::string>& settings =
        plan_.manifest.study.variants[runAt(lane.next).variant].settings;
    const double limit = requireNumber(settings.at("time_limit"));
    if (lane.loading) return std::max(limit, kLoadingSeconds);
    return (settings.contains("peer") ? 2.25 : 1.25) * limit + 2;
  }

  void bury(Lane& lane) {
    const int status = lane.stop();
    if (!lane.busy()) return;
    const bool fromOutside = WIFSIGNALED(status) && (WTERMSIG(status) == SIGKILL || WTERMSIG(status) == SIGTERM ||
                                                     WTERMSIG(status) == SIGINT || WTERMSIG(status) == SIGHUP);
    // Whoever killed it may be ending the whole study, and then the run has not crashed.
    if (fromOutside) std::this_thread::sleep_for(milliseconds(500));
    host_.progress(done_, errand_.runs.size());
    fail(lane, Status::kCrashed,
         "the run's process " + describeEnd(status) +
             (WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL ? ", perhaps by the system for lack of memory" : ""));
  }

  void fail(Lane& lane, Status status, const std::string& reason) {
    Record failed = failedRecord(status, reason, lane.sizes);
    failed.seconds = lane.silence.seconds();
    if (lane.firstOutcome.empty()) {
      record(lane, outcomeText(failed), traceCsv({}, plan_.manifest.traceRejected));
    } else {
      record(lane, lane.firstOutcome, lane.firstTrace);
    }
    lane.sent = lane.next;
  }

  void record(Lane& lane, std::string_view outcome, std::string_view trace) {
    if (listener_.outcome) listener_.outcome(runAt(lane.next), outcome, trace);
    lane.firstOutcome.clear();
    ++lane.next;
    ++done_;
  }

  const Plan& plan_;
  const Errand& errand_;
  const Host& host_;
  const Listener& listener_;
  std::list<Lane> lanes_;
  std::deque<Batch> unclaimed_;
  std::vector<char> buffer_ = std::vector<char>(1U << 16U);
  std::size_t done_ = 0;
};

}  // namespace

int availableCores() {
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof cores, &cores) == 0) return CPU_COUNT(&cores);
  return static_cast<int>(std::max(1U, std::thread::hardware_concurrency()));
}

void performErrand(const Plan& plan, const Errand& errand, int jobs, const Host& host, const Listener& listener) {
  if (errand.runs.empty()) return;
  std::optional<ProgressDisplay> terminal;
  if (!host.progress) {
    constexpr std::array kNouns{"runs", "traces", "models read"};
    terminal.emplace(errand.runs.size(), kNouns.at(static_cast<std::size_t>(errand.purpose)),
                     errand.purpose != Errand::Purpose::kSolve);
  }
  Host chosen = interpreter() ? interpreter()->host : host;
  chosen.progress = host.progress;
  if (terminal) chosen.progress = [&](std::size_t done, std::size_t /*total*/) { terminal->update(done); };
  Pool(plan, errand, jobs, chosen, listener).run();
}

}  // namespace ntrai
