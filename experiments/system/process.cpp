#include "experiments/system/process.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sched.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstddef>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <sstream>

#include "experiments/system/stopwatch.hpp"
#include "ntrai/error.hpp"

namespace ntrai {
namespace {

bool isProgram(const std::string& path) {
  struct stat status {};
  return stat(path.c_str(), &status) == 0 && S_ISREG(status.st_mode) && access(path.c_str(), X_OK) == 0;
}

/// Gives a new child its own process group, and ends it with its parent.
void becomeDependent(pid_t parent) {
  setpgid(0, 0);
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != parent) _exit(1);
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) std::signal(signal, SIG_DFL);
  std::signal(SIGTTOU, SIG_IGN);  // it is not in the terminal's foreground, but may print
}

Descriptor nothing() { return Descriptor(open("/dev/null", O_RDWR | O_CLOEXEC)); }

struct Launch {
  const char* path;
  char* const* arguments;
  int input;
  int output;
  pid_t parent;  ///< with which it ends, or 0
  sigset_t mask;
  int error;  ///< of exec
};

/// Runs in the parent's memory, so it makes only system calls.
int becomeProgram(void* data) {
  constexpr int kCannotRun = 127;
  Launch& launch = *static_cast<Launch*>(data);
  if (launch.parent != 0) {
    becomeDependent(launch.parent);
  } else {
    setpgid(0, 0);
    for (const int signal : {SIGINT, SIGTERM, SIGHUP}) std::signal(signal, SIG_IGN);
  }
  dup2(launch.input, STDIN_FILENO);
  dup2(launch.output, STDOUT_FILENO);
  dup2(launch.output, STDERR_FILENO);
  // Older kernels lack this, and close only what is marked close-on-exec.
  if (launch.parent == 0) syscall(SYS_close_range, STDERR_FILENO + 1, ~0U, 0);
  sigprocmask(SIG_SETMASK, &launch.mask, nullptr);
  execv(launch.path, launch.arguments);
  launch.error = errno;
  return kCannotRun;
}

/// Not by fork, which write-protects all of this process's memory: the next run here would pay for that in page faults,
/// and be timed with them. posix_spawn cannot tie the child's life to ours.
pid_t startProgram(const std::string& path, std::vector<std::string>& words, const Descriptor& input,
                   const Descriptor& output, pid_t parent, std::string& complaint) {
  std::vector<char*> arguments;
  arguments.reserve(words.size() + 1);
  for (std::string& word : words) arguments.push_back(word.data());
  arguments.push_back(nullptr);
  Launch launch{path.c_str(), arguments.data(), input.number(), output.number(), parent, {}, 0};
  std::vector<std::max_align_t> stack((1U << 16U) / sizeof(std::max_align_t));
  sigset_t all;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &launch.mask);
  const pid_t child = clone(becomeProgram, stack.data() + stack.size(), CLONE_VM | CLONE_VFORK | SIGCHLD, &launch);
  pthread_sigmask(SIG_SETMASK, &launch.mask, nullptr);
  if (child < 0) throwSystemError("cannot start " + path);
  if (launch.error != 0) complaint = path + ": " + std::strerror(launch.error) + "\n";
  return child;
}

/// Leaves the child unreaped, so that its number cannot pass to another process before its group is killed.
bool hasEnded(pid_t child) {
  siginfo_t info{};
  return waitid(P_PID, static_cast<id_t>(child), &info, WEXITED | WNOHANG | WNOWAIT) != 0 || info.si_pid != 0;
}

/// Waits briefly for output.
void readOutput(Descriptor& pipe, std::string& tail) {
  constexpr std::size_t kKept = 4096;
  constexpr int kMilliseconds = 20;
  constexpr useconds_t kNap = 100;
  if (!pipe.isOpen()) {
    usleep(kNap);
    return;
  }
  pollfd waiting{pipe.number(), POLLIN, 0};
  if (poll(&waiting, 1, kMilliseconds) <= 0) return;
  std::array<char, 1U << 16U> bytes{};
  const ssize_t count = read(pipe.number(), bytes.data(), bytes.size());
  if (count == 0) pipe = Descriptor();
  if (count <= 0) return;
  tail.append(bytes.data(), static_cast<std::size_t>(count));
  if (tail.size() > kKept) tail.erase(0, tail.size() - kKept);
}

}  // namespace

pid_t forkDependent() {
  std::fflush(nullptr);
  const pid_t parent = getpid();
  const pid_t child = fork();
  if (child < 0) throwSystemError("cannot start a process");
  if (child == 0) becomeDependent(parent);
  if (child > 0) setpgid(child, child);  // on both sides, so that it holds whichever goes on first
  return child;
}

int killAndReap(pid_t child) {
  kill(-child, SIGKILL);
  kill(child, SIGKILL);
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  return status;
}

std::string describeEnd(int status) {
  if (!WIFSIGNALED(status)) return "ended with exit code " + std::to_string(WEXITSTATUS(status));
  return "was killed by signal " + std::to_string(WTERMSIG(status)) + " (" + strsignal(WTERMSIG(status)) + ")";
}

std::string findProgram(const std::string& name) {
  if (name.find('/') != std::string::npos) {
    if (isProgram(name)) return name;
    throw InputError("there is no executable file " + name);
  }
  const char* path = std::getenv("PATH");
  std::istringstream folders(path != nullptr ? path : "");
  for (std::string folder; std::getline(folders, folder, ':');) {
    std::string candidate = (folder.empty() ? "." : folder) + "/" + name;
    if (isProgram(candidate)) return candidate;
  }
  throw InputError("there is no program '" + name + "' in PATH");
}

ProgramEnd runProgram(std::vector<std::string> words, double timeLimit, const std::function<void()>& meanwhile) {
  const std::string path = findProgram(words.front());
  std::array<int, 2> ends{};
  if (pipe2(ends.data(), O_CLOEXEC) != 0) throwSystemError("cannot start " + path);
  Descriptor reading(ends[0]);
  Descriptor writing(ends[1]);
  const Stopwatch stopwatch;
  ProgramEnd end;
  const pid_t child = startProgram(path, words, nothing(), writing, getpid(), end.output);
  writing = Descriptor();
  try {
    while (!hasEnded(child) && !end.timedOut) {
      readOutput(reading, end.output);
      if (meanwhile) meanwhile();
      end.timedOut = stopwatch.seconds() > timeLimit && !hasEnded(child);
    }
  } catch (...) {
    killAndReap(child);
    throw;
  }
  end.seconds = stopwatch.seconds();
  end.status = killAndReap(child);
  readOutput(reading, end.output);
  return end;
}

pid_t startSurvivor(std::vector<std::string> words, const Descriptor& input) {
  std::string complaint;  // nobody waits for its work, so nobody is told
  return startProgram(words.front(), words, input, nothing(), 0, complaint);
}

}  // namespace ntrai
