#include "experiments/cli/ampl_protocol.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>

#include "experiments/cli/command.hpp"
#include "experiments/cli/ipopt_options.hpp"
#include "experiments/cli/lone_run.hpp"
#include "experiments/cli/request.hpp"
#include "experiments/cli/solve_display.hpp"
#include "experiments/plan/environment.hpp"
#include "experiments/runner/execute.hpp"
#include "framework/text/ini.hpp"
#include "framework/text/spelling.hpp"

// The flags and keys are those of the AMPL Solver Library (Gay, "Hooking your solver to AMPL").

namespace ntrai {
namespace {

constexpr const char* kVariable = "ntrai_options";
constexpr const char* kAmplUsage = "Usage: ntrai [-s] [-oFILE] STUB[.nl] [-AMPL] [KEY=VALUE]...";

/// The bits of wantsol.
enum Wanted : std::uint8_t { kSolFile = 1, kPrimals = 2, kDuals = 4, kSilence = 8, kAllWanted = 15 };

/// Ipopt shows its iterations from this print_level on.
constexpr long kIpoptTableLevel = 5;
constexpr long kHighestLevel = 100;

struct AmplCall {
  std::string stub;
  std::string solFile;  ///< empty if none is to be written
  Assignments method;
  LoadOptions load;
  long wanted = kSolFile;
  bool tabulate = false;
  bool showVersion = false;
};

/// Splits at white space and at '=', but not inside quotes.
std::vector<std::string> optionWords(std::string_view text) {
  std::vector<std::string> words{""};
  char quote = 0;
  for (const char letter : text) {
    if (quote != 0 ? letter == quote : letter == '"' || letter == '\'') {
      quote = quote != 0 ? '\0' : letter;
    } else if (quote == 0 && std::string_view(" \t\r\n=").find(letter) != std::string_view::npos) {
      words.emplace_back();
    } else {
      words.back() += letter;
    }
  }
  std::erase(words, "");
  return words;
}

/// AMPL's solvers take "key=value", "key = value" and "key value" alike, and "version" alone.
Assignments readOptions(std::string_view text, const std::string& source) {
  std::vector<std::string> words = optionWords(text);
  Assignments options;
  for (std::size_t k = 0; k < words.size(); k += 2) {
    const bool last = k + 1 == words.size();
    if (lowerCase(words[k]) == "version" && (last || words[k + 1].find_first_not_of("01") != std::string::npos)) {
      words.insert(words.begin() + static_cast<long>(k) + 1, "1");
    } else if (last) {
      throw InputError(source + " '" + std::string(trimmed(text)) + "': write each option as KEY=VALUE");
    }
    options.push_back(parseAssignment(words[k] + "=" + words[k + 1], source));
  }
  return options;
}

/// Takes the keys that are the protocol's, and leaves the others to the method.
void applyOption(Assignment option, AmplCall& call) {
  const std::string& key = option.key;
  if (key == "outlev" || key == "print_level") {
    call.tabulate = option.wholeNumber(0, kHighestLevel) >= (key == "outlev" ? 1 : kIpoptTableLevel);
  } else if (key == "wantsol") {
    call.wanted = option.wholeNumber(0, kHighestLevel) & kAllWanted;
  } else if (key == "objno") {
    call.load.objective = static_cast<int>(option.wholeNumber(0, std::numeric_limits<int>::max()));
  } else if (key == "relax_integers") {
    call.load.relaxIntegers = option.flag();
  } else if (key == "lift_kinks") {
    call.load.liftKinks = option.flag();
  } else if (key == "version") {
    call.showVersion = option.flag();
  } else {
    call.method.push_back(std::move(option));
  }
}

AmplCall readCall(std::vector<std::string> words) {
  AmplCall call;
  const bool fromAmpl = std::erase(words, "-AMPL") > 0;
  auto word = words.begin();
  for (; word != words.end() && word->starts_with('-'); ++word) {
    if (*word == "--") {
      ++word;
      break;
    }
    if (*word == "-s") {
      call.wanted = kSolFile;
    } else if (word->starts_with("-o") && (*word != "-o" || word + 1 != words.end())) {
      call.solFile = *word == "-o" ? *++word : word->substr(2);
    } else if (*word != "-e") {  // "do not echo the options", which is never done
      throw InputError("'" + *word + "' is no option of the AMPL protocol, or lacks its value. " + kAmplUsage);
    }
  }
  if (word == words.end()) throw InputError(std::string("the stub is missing. ") + kAmplUsage);
  call.stub = word->substr(0, word->size() - (word->ends_with(".nl") ? 3 : 0));
  std::string typed;
  while (++word != words.end()) typed += *word + " ";
  const char* variable = std::getenv(kVariable);
  for (const Assignment& option :
       readOptions(variable != nullptr ? variable : "", kVariable) + readOptions(typed, "option"))
    applyOption(option, call);
  call.method = translateIpoptOptions(call.method);
  if (call.solFile.empty() && (fromAmpl || (call.wanted & kSolFile) != 0)) call.solFile = call.stub + ".sol";
  if (fromAmpl) call.wanted = kSolFile;
  return call;
}

/// The counts come first, and in the customary words, for whoever reads them from the message.
std::string message(const Result& result) {
  std::string text =
      fmt::format("ntrai {}: {}; objective {:.12g}", programVersion(), name(result.status), result.objective);
  const auto add = [&](long count, const char* noun) {
    if (count >= 0) text += fmt::format("; {} {}", count, noun);
  };
  add(result.iterations, "iterations");
  add(result.evaluations, "evaluations");
  add(result.factorizations, "factorizations");
  return result.reason.empty() ? text : text + "\n" + result.reason;
}

void printAnswer(const Problem& problem, const Result& result, long wanted) {
  if ((wanted & kSilence) == 0) print(message(result) + "\n");
  for (int j = 0; (wanted & kPrimals) != 0 && j < std::ssize(result.x); ++j)
    print(fmt::format("{}{}  {}\n", j == 0 ? "\nvariable  value\n" : "", problem.variableName(j), result.x[j]));
  for (int i = 0; (wanted & kDuals) != 0 && i < std::ssize(result.y); ++i)
    print(
        fmt::format("{}{}  {}\n", i == 0 ? "\nconstraint  dual value\n" : "", problem.constraintName(i), result.y[i]));
}

}  // namespace

bool isAmplCall(const std::vector<std::string>& words) {
  if (std::ranges::count(words, "-AMPL") > 0) return true;
  if (words.empty()) return false;
  const std::string& first = words.front();
  if (first == "-s" || first == "-e" || first.starts_with("-o")) return true;
  return words.size() > 1 && words[1].starts_with("wantsol=");
}

int serveAmpl(const std::vector<std::string>& words) {
  const AmplCall call = readCall(words);
  const Method method = MethodResolver().method(resolveAlone({}, call.method).entries);
  if (call.showVersion) print(fmt::format("ntrai {}\n", programVersion()));
  if (!call.solFile.empty()) refuseOverwriting(call.solFile, call.stub + ".nl");
  const std::unique_ptr<CompiledProblem> problem = loadModelFile(call.stub + ".nl", call.load);
  logWarningsOf(*problem);

  IterationTable table;
  const Observer watch = [&](const Progress& step) {
    table.add(step);
    return true;
  };
  const Result result = executeAlone(*problem, method, {}, {call.tabulate ? watch : Observer()});
  table.flush();
  const Structure& structure = problem->structure();
  const Solution solution{message(result), result.x, result.y, solveResultCode(result.status),
                          boundSuffixes(structure, result.z)};
  if (!call.solFile.empty()) writeSol(call.solFile, solution, structure, problem->nlOptions());
  printAnswer(*problem, result, call.wanted);
  // The outcome is in the .sol file: any other exit code would keep the caller from reading it.
  return kExitDone;
}

std::string amplOptionsText() {
  return R"(Keys of the AMPL protocol:
  lift_kinks      0 leaves abs, max, min and piecewise-linear terms as they are
  max_cpu_time    Ipopt's name for time_limit; max_wall_time is the same
  max_iter        Ipopt's name for max_iterations
  objno           which objective to take, from 1; 0 for none
  outlev          1 shows the iterations
  print_level     5 or more shows the iterations, as in Ipopt
  relax_integers  1 treats integer variables as continuous
  tol             Ipopt's name for tolerance
  version         shows the version
  wantsol         without -AMPL, a sum of 1 (write the .sol file), 2 (show x), 4 (show y) and 8 (no message)
Ipopt's hessian_approximation, nlp_scaling_method and warm_start_init_point are followed too. Its other usual options are
ignored, with a warning.

)";
}

}  // namespace ntrai
