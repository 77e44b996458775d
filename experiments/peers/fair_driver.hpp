#pragma once

#include "experiments/peers/peer.hpp"
#include "experiments/peers/presolved_problem.hpp"

namespace ntrai {

/// One run of a peer, before the verifier has seen it.
struct Attempt {
  Problem& problem;              ///< what it is to solve
  const std::vector<int>& rows;  ///< the model's constraints that `problem` has
  CompiledProblem& model;
  PeerOptions options;   ///< the peer's own, as the user gave them
  double tolerance = 0;  ///< the verifier's
  PeerLimits limits;
  int round = 0;                  ///< how often the two below have been tightened
  double optimality = tolerance;  ///< at which the peer is to stop: for its overall error, and for complementarity
  double violation = tolerance;   ///< likewise, for a peer that has a cap on the violation beside its overall error
};

/// A peer that we know well enough to give it its best chance. It gets the model as AMPL would hand it over, with
/// linear constraints on one variable as bounds. Its stopping test is not the verifier's, so where it claims success
/// and the verifier disagrees, it runs again with tighter tolerances, until the verifier is met or it gives up. The
/// best run is the record, and only its cost counts.
class FairDriver : public PeerDriver {
 public:
  [[nodiscard]] std::string checkOption(const std::string& name, const std::string& value) const final;
  Result solve(Problem& started, CompiledProblem& model, const Peer& peer, const PeerListener& listen) const final;

 private:
  /// As checkOption(), which keeps to itself the options that are ours.
  [[nodiscard]] virtual std::string checkOwnOption(const std::string& name, const std::string& value) const = 0;

  /// The status is the peer's claim, and the multipliers are in AMPL's sign.
  [[nodiscard]] virtual Result run(const Attempt& attempt) const = 0;

  /// The best of the runs, as the verifier judges them on `started`. `presolved` is the attempt's problem, or null.
  [[nodiscard]] Result tighten(Attempt attempt, Problem& started, PresolvedProblem* presolved, const Peer& peer) const;
};

/// For the option that chooses a peer's Hessian.
bool isExactOrUnset(const PeerOptions& options, const std::string& name);

/// The message for an option that a peer lacks.
std::string unknownPeerOption(const std::string& peer, const std::string& name, std::vector<std::string> known);

}  // namespace ntrai
