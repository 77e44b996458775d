#pragma once

#include <optional>
#include <string>
#include <vector>

#include "experiments/peers/peer.hpp"
#include "experiments/peers/scoped.hpp"

namespace ntrai {

/// A model as a .nl file in a temporary folder, for a program that speaks the AMPL protocol.
class NlExchange {
 public:
  /// The file has the start and the bounds on variables of `posed`, and the model's constraints that `rows` lists in
  /// ascending order; those left out must be linear or free. Without `rows` it has them all.
  NlExchange(const CompiledProblem& model, const Structure& posed, const std::vector<int>* rows = nullptr);

  /// Runs `COMMAND STUB -AMPL WORD...`, and kills it at the time limit. Makes a result with the seconds of the whole
  /// process and no counts. If the program answers, the result has its x and y, in the order of `posed`, and the answer
  /// is returned; if not, the result says why.
  std::optional<Solution> run(const std::string& command, const std::vector<std::string>& words, double timeLimit,
                              const PeerListener& listen, Result& result) const;

  /// The .nl file's path without its ending.
  [[nodiscard]] std::string stub() const { return folder_.path() + "/model"; }

 private:
  ScratchFolder folder_;
  const Structure& posed_;
  NlOrder order_;
};

/// NAME=VALUE for each option.
std::vector<std::string> assignmentWords(const PeerOptions& options);

}  // namespace ntrai
