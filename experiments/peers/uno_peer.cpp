#include <cmath>

#include "experiments/peers/fair_driver.hpp"
#include "experiments/peers/peer_output.hpp"
#include "experiments/peers/printout.hpp"
#include "experiments/peers/probe_problem.hpp"
#include "experiments/peers/uno_library.hpp"
#include "framework/text/number.hpp"
#include "framework/text/spelling.hpp"
#include "ntrai/error.hpp"

namespace ntrai {
namespace {

/// Uno reads a word only when it needs it, so each is tried on a small problem.
void tryUnoWord(const std::string& name, const std::string& value) {
  const PeerOutput output;
  ProbeProblem problem;
  const Result result = UnoRun(PeerOptions{{name, value}, {"logger", "DISCRETE"}}).solve(problem);
  if (result.status != Status::kCrashed && result.status != Status::kEvaluationError) return;
  const std::string cause = textBetween(output.text(), "An error occurred", "\n");
  throw InputError("Uno refuses " + name + " = " + value + ": " +
                   lastWords(cause.empty() ? result.reason : cause.substr(cause.find(':') + 1)));
}

class UnoDriver final : public FairDriver {
 public:
  /// Its active-set methods factorize within their QP solver.
  [[nodiscard]] PeerBuild build(const PeerOptions& options) const override {
    PeerOptions choices = options;
    std::erase_if(choices, [](const auto& option) { return option.first == "presolve" || option.first == "max_size"; });
    const UnoRun run(choices);
    const bool interior = run.word("inequality_handling_method") == "interior_point";
    return {UnoRun::version(), run.word(interior ? "linear_solver" : "QP_solver")};
  }

  [[nodiscard]] std::string iterationOption() const override { return "max_iterations"; }

  [[nodiscard]] bool usesHessian(const PeerOptions& options) const override {
    return isExactOrUnset(options, "hessian_model");
  }

 private:
  [[nodiscard]] std::string checkOwnOption(const std::string& name, const std::string& value) const override {
    using enum UnoRun::OptionType;
    const UnoRun::OptionType type = UnoRun(PeerOptions{}).optionType(name);
    if (type == kUnknown) throw InputError("Uno has no option '" + name + "': its manual lists them");
    if (type == kWord) {
      tryUnoWord(name, value);
      return value;
    }
    const std::string refusal = "Uno refuses " + name + " = " + value + ": ";
    if (type == kFlag) {
      const std::string word = lowerCase(value);
      if (word == "yes" || word == "true") return "yes";
      if (word == "no" || word == "false") return "no";
      throw InputError(refusal + "write yes or no");
    }
    const double number = requireNumber(value);
    if (type == kInteger && (number != std::floor(number) || number < 0 || number > std::numeric_limits<int>::max())) {
      throw InputError(refusal + "it must be a whole number, at least 0");
    }
    return formatNumber(number);
  }

  [[nodiscard]] Result run(const Attempt& attempt) const override {
    constexpr const char* kIterations = "3000";  // as Ipopt has, and we have; its own limit is lower
    PeerOptions options = attempt.options;
    const std::string tolerance = formatNumber(attempt.optimality);
    options.insert({{"primal_tolerance", tolerance}, {"dual_tolerance", tolerance}, {"max_iterations", kIterations}});
    // Its "loose" exit would end a tighter run at the very point that was refused.
    if (attempt.round > 0) options.insert({{"loose_primal_tolerance", tolerance}, {"loose_dual_tolerance", tolerance}});
    options.emplace("time_limit", formatNumber(attempt.limits.seconds));
    // It warns of fixed variables even when it is told to be silent.
    const PeerOutput log(options.contains("logger"));
    return UnoRun(options).solve(attempt.problem, attempt.limits);
  }
};

}  // namespace

const PeerDriver& unoDriver() {
  static const UnoDriver kDriver;
  return kDriver;
}

}  // namespace ntrai
