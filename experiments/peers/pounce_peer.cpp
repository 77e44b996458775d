#include <algorithm>
#include <filesystem>

#include "experiments/peers/installation.hpp"
#include "experiments/peers/ipopt_family.hpp"
#include "experiments/peers/nl_exchange.hpp"
#include "experiments/peers/printout.hpp"
#include "experiments/system/process.hpp"
#include "framework/text/decode.hpp"
#include "framework/text/number.hpp"
#include "ntrai/error.hpp"

namespace ntrai {
namespace {

std::string pounceProgram() {
  if (const std::optional<std::string> path = findPeerFile("pounce/bin/pounce")) return *path;
  try {
    return findProgram("pounce");
  } catch (const InputError&) {
    throw InputError(std::string("POUNCE is not installed: ") + kHowToGetPeers);
  }
}

/// One thread, without the cost of handing work to a pool of one; and no options but ours.
ScopedEnvironment pounceEnvironment() {
  return ScopedEnvironment({{"RAYON_NUM_THREADS", "1"}, {"FERAL_PARALLEL", "0"}, {"pounce_options", std::nullopt}});
}

/// What POUNCE prints when it starts on a small problem of its own.
std::string pounceLog(const PeerOptions& options) {
  constexpr double kPatience = 60;
  std::vector<std::string> words{pounceProgram(), "--no-options-file", "--problem", "circle"};
  for (const std::string& word : assignmentWords(options)) words.push_back(word);
  words.insert(words.end(), {"max_iter=0", "print_level=0"});
  const ScopedEnvironment environment = pounceEnvironment();
  return runProgram(words, kPatience).output;
}

/// Takes the costs from the JSON report, which has each of these names once. Its clock leaves out reading the model.
void takePounceCosts(const std::string& report, Result& result) {
  const auto field = [&](const std::string& name) {
    const std::string line = textBetween(report, '"' + name + "\": ", "\n");
    return parseNumber(line.substr(0, line.find(',')));
  };
  const auto count = [&](const std::string& name) { return static_cast<long>(field(name).value_or(kNotReported)); };
  result.seconds = field("total_wallclock_time_secs").value_or(result.seconds);
  result.iterations = count("iteration_count");
  result.factorizations = count("n_factors");
  // Its solvers for convex programs read the coefficients once, and evaluate nothing.
  if (count("num_obj_evals") <= 0) return;
  result.evaluations = std::max(count("num_obj_evals"), count("num_constr_evals"));
  result.gradients = std::max(count("num_obj_grad_evals"), count("num_constr_jac_evals"));
  result.hessians = count("num_hess_evals");
}

class PounceDriver final : public FairDriver {
 public:
  /// No option chooses another linear solver than the build's first, unless the build has HSL's.
  [[nodiscard]] PeerBuild build(const PeerOptions& options) const override {
    static const std::string kDefault = pounceLog({});
    const auto chosen = options.find("linear_solver");
    const std::string log = chosen == options.end() ? kDefault : pounceLog({*chosen});
    PeerBuild found{textBetween(log, "POUNCE version ", ","), textBetween(log, "with linear solver ", ".\n")};
    if (!found.version.empty()) return found;
    throw InputError(pounceProgram() + " does not answer as POUNCE does (" + lastWords(log) + "): " + kHowToGetPeers);
  }

  [[nodiscard]] std::string iterationOption() const override { return "max_iter"; }

  /// It differentiates the .nl file itself.
  [[nodiscard]] bool usesHessian(const PeerOptions& /*options*/) const override { return false; }

 private:
  [[nodiscard]] std::string checkOwnOption(const std::string& name, const std::string& value) const override {
    const std::string log = pounceLog({{name, value}});
    if (log.find("failed to set") != std::string::npos) {
      throw InputError("POUNCE refuses " + name + " = " + value + ": " +
                       lastWords(textBetween(log, "Exception message: ", "\n")));
    }
    const std::optional<double> number = parseNumber(value);
    return number ? formatNumber(*number) : value;
  }

  [[nodiscard]] Result run(const Attempt& attempt) const override {
    PeerOptions options = fairIpoptOptions(attempt);
    options.emplace("max_wall_time", formatNumber(attempt.limits.seconds));
    // It would give a convex program to a conic solver, whose multipliers stay rough at any tolerance.
    if (attempt.round > 0) options.emplace("solver_selection", "nlp");
    const NlExchange exchange(attempt.model, attempt.problem.structure(), &attempt.rows);
    const std::string report = exchange.stub() + ".json";
    std::vector<std::string> words = assignmentWords(options);
    words.insert(words.begin(), {"--no-options-file", "--json-output", report});
    // It stops by itself, and is killed only if it has not after time to read the model and write its answer.
    const double patience = 1.1 * attempt.limits.seconds + 0.5;
    const ScopedEnvironment environment = pounceEnvironment();
    Result result;
    const std::optional<Solution> solution =
        exchange.run(pounceProgram(), words, patience, attempt.limits.listen, result);
    if (!solution) return result;
    const std::string text = std::filesystem::exists(report) ? readFile(report) : "";
    const IpoptEnding ending = ipoptEnding(textBetween(text, R"("status": ")", "\""));
    result.status = ending.status;
    result.reason =
        ending.status == Status::kCrashed ? lastWords(solution->message) : "POUNCE: " + std::string(ending.words);
    result.y.resize(result.x.empty() ? 0 : attempt.rows.size());
    takePounceCosts(text, result);
    return result;
  }
};

}  // namespace

const PeerDriver& pounceDriver() {
  static const PounceDriver kDriver;
  return kDriver;
}

}  // namespace ntrai
