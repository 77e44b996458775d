#pragma once

#include <optional>

#include "framework/model/draft.hpp"
#include "framework/model/graph/tape.hpp"

namespace ntrai {

/// A problem with a variable t in the place of each kink in a convex position: max(a, b) becomes t with t >= a and
/// t >= b where a larger value can only harm, and min likewise. The added variables and constraints come last.
struct LiftedDraft {
  Draft draft;                ///< the added variables have no start yet
  Tape kinks;                 ///< what each added variable stands for, as a function of the original ones
  std::vector<int> products;  ///< as in LiftedPairs
};

/// Lifts the pairs of pairs.hpp too. Nothing if there is neither a pair nor a kink in such a position. Throws
/// InputError past a limit.
std::optional<LiftedDraft> withKinksLifted(const Draft& draft);

}  // namespace ntrai
