#include "experiments/peers/ipopt_family.hpp"

#include <algorithm>
#include <array>

#include "framework/text/number.hpp"

namespace ntrai {
namespace {

constexpr auto kIpoptEndings = std::to_array<IpoptEnding>({
    {0, "SolveSucceeded", Status::kOptimal, "optimal solution found"},
    {1, "SolvedToAcceptableLevel", Status::kOptimal, "solved to its acceptable level"},
    {2, "InfeasibleProblemDetected", Status::kInfeasible, "converged to a point of local infeasibility"},
    {3, "SearchDirectionBecomesTooSmall", Status::kStalled, "the search direction became too small"},
    {4, "DivergingIterates", Status::kUnbounded, "the iterates diverge"},
    {5, "UserRequestedStop", Status::kTimeLimit, "the time limit was reached"},
    {6, "FeasiblePointFound", Status::kOptimal, "feasible point of a square problem found"},
    {-1, "MaximumIterationsExceeded", Status::kIterationLimit, "the iteration limit was reached"},
    {-2, "RestorationFailed", Status::kStalled, "the restoration phase failed"},
    {-3, "ErrorInStepComputation", Status::kStalled, "no step could be computed"},
    {-4, "MaximumCpuTimeExceeded", Status::kTimeLimit, "the time limit was reached"},
    {-5, "MaximumWallTimeExceeded", Status::kTimeLimit, "the time limit was reached"},
    {-10, "NotEnoughDegreesOfFreedom", Status::kRefused, "there are more equations than variables"},
    {-11, "InvalidProblemDefinition", Status::kRefused, "it takes the problem for invalid"},
    {-12, "InvalidOption", Status::kRefused, "an option is not available in this build of it"},
    {-13, "InvalidNumberDetected", Status::kEvaluationError, "a function or derivative is not finite"},
    {kIpoptOutOfMemory, "InsufficientMemory", Status::kMemoryLimit, "it ran out of memory"},
    {-199, "InternalError", Status::kCrashed, "it met an internal error"},
});

}  // namespace

PeerOptions fairIpoptOptions(const Attempt& attempt) {
  PeerOptions options = attempt.options;
  // Its "acceptable" exit would end a tighter run at the very point that was refused.
  // `tol` is in the units to which it has scaled f, so the unscaled residual is capped too, one round behind.
  if (attempt.round > 0)
    options.insert({{"acceptable_iter", "0"}, {"dual_inf_tol", formatNumber(100 * attempt.optimality)}});
  options.insert({{"tol", formatNumber(attempt.optimality)},
                  {"constr_viol_tol", formatNumber(attempt.violation)},
                  {"compl_inf_tol", formatNumber(attempt.optimality)},
                  {"bound_relax_factor", "0"},
                  {"print_level", "0"},
                  {"sb", "yes"}});
  return options;
}

IpoptEnding ipoptEnding(int code) {
  return *std::ranges::find(kIpoptEndings.begin(), kIpoptEndings.end() - 1, code, &IpoptEnding::code);
}

IpoptEnding ipoptEnding(std::string_view name) {
  return *std::ranges::find(kIpoptEndings.begin(), kIpoptEndings.end() - 1, name, &IpoptEnding::name);
}

}  // namespace ntrai
