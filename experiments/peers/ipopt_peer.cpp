#include <sstream>

#include "experiments/peers/ipopt_family.hpp"
#include "experiments/peers/ipopt_library.hpp"
#include "experiments/peers/peer_output.hpp"
#include "experiments/peers/printout.hpp"
#include "experiments/peers/probe_problem.hpp"
#include "framework/text/number.hpp"
#include "framework/text/spelling.hpp"
#include "ntrai/error.hpp"

namespace ntrai {
namespace {

/// The C interface does not tell an option's type, so each is tried, and Ipopt's complaints are kept quiet.
void setIpoptOptions(IpoptRun& run, const PeerOptions& options) {
  const PeerOutput complaints;
  for (const auto& [name, value] : options) {
    if (!run.setNumber(name, value)) run.setWord(name, value);
  }
}

/// What Ipopt prints when it starts on a small problem.
std::string ipoptLog(PeerOptions options) {
  ProbeProblem problem;
  IpoptRun run(problem, true);
  options.insert({{"max_iter", "0"}, {"sb", "yes"}});
  setIpoptOptions(run, options);
  const PeerOutput output;
  run.solve();
  return output.text();
}

/// The first word of each line that begins with the indent and a letter or digit.
std::vector<std::string> firstWords(const std::string& text, std::string_view indent) {
  std::istringstream lines(text);
  std::vector<std::string> words;
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with(indent) && std::isalnum(static_cast<unsigned char>(line[indent.size()])) != 0) {
      words.push_back(wordsOf(line).front());
    }
  }
  return words;
}

std::vector<std::string> ipoptOptionNames() {
  const std::string manual = ipoptLog({{"print_options_documentation", "yes"}, {"print_advanced_options", "yes"}});
  std::vector<std::string> names = firstWords(manual.substr(0, manual.find("This is Ipopt version")), "");
  std::erase_if(names, [](const std::string& name) { return name != lowerCase(name); });
  return names;
}

class IpoptDriver final : public FairDriver {
 public:
  [[nodiscard]] PeerBuild build(const PeerOptions& options) const override {
    static const std::string kBanner = textBetween(ipoptLog({}), "This is Ipopt", "\n") + "\n";
    PeerBuild found{textBetween(kBanner, "version ", ","), textBetween(kBanner, "linear solver ", ".\n")};
    const auto chosen = options.find("linear_solver");
    if (chosen != options.end() && !lowerCase(found.linearSolver).starts_with(chosen->second)) {
      found.linearSolver = chosen->second;
    }
    return found;
  }

  [[nodiscard]] std::string iterationOption() const override { return "max_iter"; }

  [[nodiscard]] bool usesHessian(const PeerOptions& options) const override {
    return isExactOrUnset(options, "hessian_approximation");
  }

 private:
  /// Ipopt answers a word that it cannot take with the option's type and its choices.
  [[nodiscard]] std::string checkOwnOption(const std::string& name, const std::string& value) const override {
    ProbeProblem problem;
    IpoptRun run(problem, true);
    const PeerOutput output;
    if (run.setWord(name, "?")) return value;
    const std::string answer = output.text();
    const std::string refusal = "Ipopt refuses " + name + " = " + value + ": ";
    if (answer.find("not a valid option") != std::string::npos) {
      throw InputError(unknownPeerOption("Ipopt", name, ipoptOptionNames()));
    }
    if (answer.find("not of type String") != std::string::npos) {
      std::string number = formatNumber(requireNumber(value));
      if (run.setNumber(name, number)) return number;
      throw InputError(refusal + "it is out of range");
    }
    const std::vector<std::string> choices = firstWords(answer, "\t");
    for (const std::string& choice : choices) {
      if (lowerCase(choice) == lowerCase(value)) return choice;
    }
    throw InputError(refusal + suggestion(value, choices));
  }

  [[nodiscard]] Result run(const Attempt& attempt) const override {
    PeerOptions options = fairIpoptOptions(attempt);
    if (usesHessian(options) && attempt.problem.hessianPattern() == nullptr) {
      options.emplace("hessian_approximation", "limited-memory");
    }
    IpoptRun run(attempt.problem, usesHessian(options), attempt.limits);
    setIpoptOptions(run, options);
    const PeerOutput log(true);
    return run.solve();
  }
};

}  // namespace

const PeerDriver& ipoptDriver() {
  static const IpoptDriver kDriver;
  return kDriver;
}

}  // namespace ntrai
