#pragma once

#include <sys/types.h>

#include <functional>
#include <string>
#include <vector>

#include "experiments/system/descriptor.hpp"

namespace ntrai {

/// Like fork(), but the child leads a process group of its own, and is killed when this process ends.
pid_t forkDependent();

/// Kills the child's process group, and returns the child's status as waitpid() gives it.
int killAndReap(pid_t child);

/// "ended with exit code 3", or "was killed by signal 11 (Segmentation fault)".
std::string describeEnd(int status);

/// The path of a program, which is looked for in PATH unless it has a '/'. Throws InputError if there is none.
std::string findProgram(const std::string& name);

struct ProgramEnd {
  int status = 0;  ///< as waitpid() gives it; 0 is success
  bool timedOut = false;
  double seconds = 0;
  std::string output;  ///< the last few thousand bytes of its standard output and error
};

/// Runs the program words[0], without a shell, until it ends or the time is up. `meanwhile` is called some fifty times
/// a second; if it throws, the program is killed.
ProgramEnd runProgram(std::vector<std::string> words, double timeLimit, const std::function<void()>& meanwhile = {});

/// Starts the program at the path words[0], which outlives this process and its group, and ignores SIGINT, SIGTERM and
/// SIGHUP. It gets the input, and no other of our descriptors, so that it holds no lock or pipe open.
pid_t startSurvivor(std::vector<std::string> words, const Descriptor& input);

}  // namespace ntrai
