#include "experiments/peers/fair_driver.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

#include "experiments/system/stopwatch.hpp"
#include "framework/solver/verifier.hpp"
#include "framework/text/number.hpp"
#include "framework/text/spelling.hpp"
#include "ntrai/error.hpp"

namespace ntrai {
namespace {

// The options that are ours, not the peer's.
constexpr const char* kPresolve = "presolve";
constexpr const char* kMaxSize = "max_size";

std::string takeOption(PeerOptions& options, const std::string& name, const std::string& otherwise) {
  const auto taken = options.extract(name);
  return taken ? taken.mapped() : otherwise;
}

/// The less, the better the point: a solution, then a coarse one, then a feasible one, and within each kind by the
/// larger residual.
std::tuple<bool, bool, bool, double> shortfall(const Result& result, double tolerance) {
  const bool measured = !std::isnan(result.violation) && !std::isnan(result.optimality);
  return {result.status != Status::kOptimal, !result.coarse, !(result.violation <= tolerance),
          measured ? std::max(result.violation, result.optimality) : kInfinity};
}

}  // namespace

bool isExactOrUnset(const PeerOptions& options, const std::string& name) {
  const auto found = options.find(name);
  return found == options.end() || found->second == "exact";
}

std::string unknownPeerOption(const std::string& peer, const std::string& name, std::vector<std::string> known) {
  known.insert(known.end(), {kPresolve, kMaxSize});
  for (std::string& each : known) each.insert(0, "peer.");
  return peer + " has no option '" + name + "': " + suggestion("peer." + name, known);
}

std::string FairDriver::checkOption(const std::string& name, const std::string& value) const {
  if (name == kPresolve) {
    std::string word = lowerCase(value);
    if (word == "yes" || word == "no") return word;
    throw InputError("peer.presolve cannot be '" + value + "': " + suggestion(word, {"no", "yes"}));
  }
  if (name != kMaxSize) return checkOwnOption(name, value);
  const double size = requireNumber(value);
  if (size < 1 || size != std::floor(size)) throw InputError("peer.max_size must be a whole number, at least 1");
  return formatNumber(size);
}

Result FairDriver::solve(Problem& started, CompiledProblem& model, const Peer& peer, const PeerListener& listen) const {
  PeerOptions options = peer.options;
  const int size = started.structure().variables() + started.structure().constraints();
  if (const std::string most = takeOption(options, kMaxSize, ""); !most.empty() && size > requireNumber(most)) {
    return {.status = Status::kRefused, .reason = "n + m is " + std::to_string(size) + ", and peer.max_size " + most};
  }
  if (started.structure().variables() == 0) {
    Result result{.status = Status::kInfeasible, .reason = "the model has no variables"};
    verify(started, peer.tolerance, result);
    return result;
  }
  PresolvedProblem presolved(started);
  const bool presolve = takeOption(options, kPresolve, "yes") == "yes" && presolved.isSmaller();
  const PeerLimits limits{peer.timeLimit, listen, peer.maxEvaluations};
  if (presolve) {
    Result result =
        tighten({presolved, presolved.kept(), model, options, peer.tolerance, limits}, started, &presolved, peer);
    // A peer moves its start to within the new bounds, and a function may be undefined there.
    if (result.status != Status::kEvaluationError || result.iterations > 0) return result;
  }
  std::vector<int> all(started.structure().constraints());
  std::iota(all.begin(), all.end(), 0);
  return tighten({started, all, model, options, peer.tolerance, limits}, started, nullptr, peer);
}

Result FairDriver::tighten(Attempt attempt, Problem& started, PresolvedProblem* presolved, const Peer& peer) const {
  constexpr double kTightening = 100;
  constexpr double kTightest = 5e-17;  // below the rounding error of 1
  constexpr double kLimitsInAll = 2;   // a study's worker is killed soon after that
  const double timeLimit = attempt.limits.seconds;
  const Stopwatch stopwatch;
  Result best;
  int bestRound = 0;
  for (;; ++attempt.round) {
    peer.onRun(PeerRun::kBegins);
    Result result = run(attempt);
    peer.onRun(PeerRun::kEnds);
    if (presolved != nullptr) presolved->restore(result);
    const bool claimed = result.status == Status::kOptimal;
    if (attempt.round > 0) {
      result.reason += attempt.round == 1 ? ", in a second run" : ", in run " + std::to_string(attempt.round + 1);
      result.reason += " with tighter tolerances";
    }
    verify(started, attempt.tolerance, result);
    if (result.status == Status::kUnbounded && !(result.violation <= attempt.tolerance))
      result.status = Status::kStalled;
    const bool violated = result.violation > attempt.tolerance;
    // A tighter run that finds no feasible point speaks of its own tolerance, not of the problem.
    const bool better = result.status != Status::kInfeasible &&
                        shortfall(result, attempt.tolerance) < shortfall(best, attempt.tolerance);
    if (attempt.round == 0 || better) {
      best = std::move(result);
      bestRound = attempt.round;
      peer.onRun(PeerRun::kIsBest);
    }
    attempt.optimality = attempt.tolerance / std::pow(kTightening, attempt.round + 1);
    // Only where it must: rounding may keep large constraints from an absolute cap that is tighter than need be.
    if (violated) attempt.violation = attempt.optimality;
    attempt.limits.seconds = std::min(timeLimit, kLimitsInAll * timeLimit - stopwatch.seconds());
    if (!claimed || best.status == Status::kOptimal || attempt.optimality < kTightest || attempt.limits.seconds <= 0)
      break;
  }
  if (bestRound < attempt.round) best.reason += "; tighter tolerances did no better";
  return best;
}

}  // namespace ntrai
