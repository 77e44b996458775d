#include <fmt/core.h>

#include <algorithm>
#include <csignal>
#include <cstdio>

#include "experiments/cli/ampl_protocol.hpp"
#include "experiments/cli/command.hpp"
#include "experiments/cli/listing.hpp"
#include "experiments/plan/environment.hpp"
#include "experiments/plugins/interpreter.hpp"
#include "experiments/system/descriptor.hpp"
#include "experiments/system/log.hpp"
#include "experiments/system/memory.hpp"
#include "framework/text/spelling.hpp"
#include "ntrai/cli.hpp"

namespace ntrai {
namespace {

std::vector<Command> commands() {
  return {solveCommand(),   runCommand(),       reportCommand(), compareCommand(), tuneCommand(),   slurmCommand(),
          archiveCommand(), reproduceCommand(), listCommand(),   checkCommand(),   convertCommand()};
}

std::string overview() {
  std::string text = "ntrai: solve nonlinear programs, and compare the methods that do\n\nUsage:\n";
  const auto add = [&](const std::string& form, const std::string& summary) {
    text += fmt::format("  ntrai {}\n      {}\n", form, summary.substr(0, summary.find('\n')));
  };
  for (const Command& command : commands()) add(command.name + " " + command.operands, command.summary);
  add("STUB[.nl] -AMPL [KEY=VALUE]...", "Act as a solver for AMPL, Pyomo or JuMP.");
  return text + R"(
MODEL is a .mod, .nl or .SIF file, or a bundled name such as hs006. `ntrai COMMAND --help` lists a command's options, and
`ntrai --version` names the build. Results go to standard output, and logs to standard error.
Exit codes: 0 done (for solve: optimal), 1 not solved or failed on the way, 2 bad input.
)";
}

/// Pyomo and AMPL take the first number for the version.
std::string versionLine() {
  std::map<std::string, std::string> environment = describeEnvironment();
  return fmt::format("ntrai {} (commit {}, build {}, {}, {})\n", programVersion(), environment["commit"],
                     environment["build"], environment["compiler"],
                     environment.contains("ipopt") ? "Ipopt " + environment["ipopt"] : "no Ipopt");
}

int runNamed(const std::string& name, const std::vector<std::string>& words) {
  std::vector<std::string> names;
  for (const Command& command : commands()) {
    names.push_back(command.name);
    if (command.name != name) continue;
    const Arguments arguments = command.parse(words);
    showNotes(!arguments.has("quiet"));
    if (!arguments.has("help")) return command.run(arguments);
    print(command.help());
    return kExitDone;
  }
  if (name.ends_with(".ini") || name.ends_with(".mod") || name.ends_with(".nl")) {
    throw InputError("a command is missing: did you mean `ntrai " +
                     std::string(name.ends_with(".ini") ? "run " : "solve ") + name + "`?");
  }
  throw InputError("unknown command '" + name + "': " + suggestion(name, names));
}

int dispatch(std::vector<std::string> words) {
  if (words.empty()) {
    std::fputs(overview().c_str(), stderr);
    return kExitBadInput;
  }
  if (isAmplCall(words)) return serveAmpl(words);
  const std::string first = words.front();
  words.erase(words.begin());
  if (first == "help" && !words.empty()) return runNamed(words.front(), {"--help"});
  if (first == "help" || first == "--help" || first == "-h" || first == "-?") {
    print(overview());
  } else if (first == "--version" || first == "-v") {
    print(versionLine());
  } else if (first == "-=") {
    print(amplOptionsText() + strategiesText());
  } else {
    return runNamed(first, words);
  }
  return kExitDone;
}

int dispatchHereOrInPython(const std::vector<std::string>& words) try {
  return dispatch(words);
} catch (const NeedsPython& need) {
  handOverToPython(need, words);
}

}  // namespace

int runCommandLine(int argc, char** argv) {
  std::signal(SIGXFSZ, SIG_IGN);  // a limit on file sizes is then an error like a full disk
  std::signal(SIGCHLD, SIG_DFL);  // if it were inherited as ignored, a worker's status would be lost
  keepFreedMemory();
  try {
    const int code = dispatchHereOrInPython({argv + std::min(argc, 1), argv + argc});
    if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) throwSystemError("cannot write to standard output");
    return code;
  } catch (const InputError& error) {
    logError(error.what());
    return kExitBadInput;
  } catch (const std::bad_alloc&) {
    logError("out of memory");
  } catch (const std::exception& error) {
    logError(error.what());
  }
  return kExitFailed;
}

}  // namespace ntrai
