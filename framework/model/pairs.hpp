#pragma once

#include <vector>

#include "framework/model/draft.hpp"

// Complementarity. A pair is held as one equation, min(a, b) = 0, so that its violation is the smaller of its sides.

namespace ntrai {

/// The function that is 0 exactly where `body` complements lower <= partner <= upper: the partner is within its bounds,
/// and the body is >= 0 if it is at the lower one, <= 0 at the upper one, and 0 between. The bounds must not cross.
Term pairResidual(Graph& graph, const Term& body, double lower, const Term& partner, double upper);

/// Whether a constraint has the form of a pairResidual() = 0.
bool hasPairs(const Draft& draft);

struct LiftedPairs {
  std::vector<Term> meanings;  ///< what each added variable stands for, in the original ones
  std::vector<int> products;   ///< the constraints a b <= 0
};

/// Restates each such constraint smoothly, as a = s, b = t, s >= 0, t >= 0 and s t <= 0; a side b that is one variable
/// needs no t. The constraint's own row becomes a = s, or is left empty if each side is one variable. The added
/// variables and constraints come last, and end with a product.
LiftedPairs liftPairs(Draft& draft);

}  // namespace ntrai
