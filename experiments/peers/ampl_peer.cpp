#include "experiments/peers/nl_exchange.hpp"
#include "experiments/peers/peer.hpp"
#include "experiments/peers/printout.hpp"
#include "framework/solver/verifier.hpp"
#include "framework/text/spelling.hpp"

namespace ntrai {
namespace {

/// The protocol has no field for counts, but by custom the message has "12 iterations" or "14 function evaluations".
long statedCount(const std::string& message, std::string_view noun) {
  std::vector<std::string> words = wordsOf(lowerCase(message));
  std::erase(words, "function");
  for (std::size_t k = 1; k < words.size(); ++k) {
    const std::string& number = words[k - 1];
    constexpr std::size_t kMostDigits = 12;
    const bool digits = number.size() <= kMostDigits && number.find_first_not_of("0123456789") == std::string::npos;
    if (digits && words[k].starts_with(noun)) return std::stol(number);
  }
  return kNotReported;
}

/// solve_result_num, by hundreds; a limit is taken for one on iterations unless the code is ntrai's own for time.
Status claimedStatus(int code) {
  if (code == solveResultCode(Status::kTimeLimit)) return Status::kTimeLimit;
  switch (code < 0 ? -1 : code / 100) {
    case 0:
    case 1:
      return Status::kOptimal;
    case 2:
      return Status::kInfeasible;
    case 3:
      return Status::kUnbounded;
    case 4:
      return Status::kIterationLimit;
    default:
      return Status::kStalled;
  }
}

void takeClaims(const Solution& solution, Result& result) {
  result.status = claimedStatus(solution.code);
  result.reason = lastWords(solution.message);
  result.iterations = statedCount(solution.message, "iteration");
  result.evaluations = statedCount(solution.message, "evaluation");
  result.factorizations = statedCount(solution.message, "factorization");
  result.gradients = statedCount(solution.message, "gradient");
  result.hessians = statedCount(solution.message, "hessian");
  if (result.x.empty() && result.status == Status::kOptimal) {
    result.status = Status::kStalled;
    result.reason += " (it claims success, but gives no point)";
  }
}

/// Any program, as `COMMAND STUB -AMPL NAME=VALUE...`. Nothing is known of its options, so it runs once, as it is told.
class AmplDriver final : public PeerDriver {
 public:
  [[nodiscard]] PeerBuild build(const PeerOptions& /*options*/) const override { return {}; }
  [[nodiscard]] std::string iterationOption() const override { return ""; }
  [[nodiscard]] bool usesHessian(const PeerOptions& /*options*/) const override { return false; }

  [[nodiscard]] std::string checkOption(const std::string& /*name*/, const std::string& value) const override {
    return value;
  }

  Result solve(Problem& started, CompiledProblem& model, const Peer& peer, const PeerListener& listen) const override {
    const NlExchange exchange(model, started.structure());
    PeerOptions options = peer.options;
    const std::string command = options.extract("command").mapped();
    Result result;
    if (const std::optional<Solution> solution =
            exchange.run(command, assignmentWords(options), peer.timeLimit, listen, result)) {
      takeClaims(*solution, result);
    }
    verify(started, peer.tolerance, result);
    return result;
  }
};

}  // namespace

const PeerDriver& amplDriver() {
  static const AmplDriver kDriver;
  return kDriver;
}

}  // namespace ntrai
