#include "framework/model/pairs.hpp"

#include <array>
#include <cmath>
#include <optional>
#include <string>
#include <utility>

namespace ntrai {
namespace {

/// min(a, b) = 0; or with `room`, min(max(a, -room), b) = 0, where b + room is a positive constant.
struct Sides {
  Term a;
  Term b;
  std::optional<Term> room;
};

/// Operand k of a min or max, with the sum that only scales and shifts it taken off.
Term sideOf(const Graph& graph, const Node& choice, int k) {
  const int v = graph.operands()[choice.begin + k];
  const Node& node = graph.nodes()[v];
  if (node.op != Op::kSum || node.end - node.begin > 1) return {v, 1, 0};
  if (node.begin == node.end) return Term::constant(node.offset);
  return {graph.operands()[node.begin], graph.coefficients()[node.begin], node.offset};
}

/// Null unless the term is a min or max of two, unshifted.
const Node* choiceOfTwo(const Graph& graph, const Term& term) {
  if (term.isConstant() || term.offset != 0) return nullptr;
  const Node& node = graph.nodes()[term.node];
  return (node.op == Op::kMin || node.op == Op::kMax) && node.end - node.begin == 2 ? &node : nullptr;
}

/// Of constraint i, if it is a pair.
std::optional<Sides> sidesOf(const Draft& draft, int i) {
  const Graph& graph = draft.graph;
  const Term& body = draft.functions[1 + i];
  if (draft.structure.constraintLower[i] != 0 || draft.structure.constraintUpper[i] != 0) return std::nullopt;
  const Node* outer = std::abs(body.scale) == 1 ? choiceOfTwo(graph, body) : nullptr;
  if (outer == nullptr) return std::nullopt;
  const Term a = sideOf(graph, *outer, 0);
  const Term b = sideOf(graph, *outer, 1);
  if (outer->op == Op::kMax) return Sides{Graph::negate(a), Graph::negate(b), std::nullopt};
  if (const Node* inner = a.scale == 1 ? choiceOfTwo(graph, a) : nullptr; inner != nullptr && inner->op == Op::kMax) {
    const Term above = sideOf(graph, *inner, 1);
    if (above.node == b.node && above.scale == b.scale && above.offset < b.offset)
      return Sides{sideOf(graph, *inner, 0), b, Graph::negate(above)};
  }
  return Sides{a, b, std::nullopt};
}

class PairLifter {
 public:
  explicit PairLifter(Draft& draft) : draft_(draft), graph_(draft.graph) {}

  LiftedPairs run() && {
    const int m = draft_.structure.constraints();
    draft_.padNames();
    for (int i = 0; i < m; ++i) {
      if (const std::optional<Sides> sides = sidesOf(draft_, i)) lift(i, *sides);
    }
    return std::move(lifted_);
  }

 private:
  void lift(int i, const Sides& sides) {
    row_ = i;
    parts_ = 0;
    if (!sides.room && graph_.isVariable(sides.a) && graph_.isVariable(sides.b)) {
      const Term a = nonnegative(sides.a);
      forbidBoth(a, nonnegative(sides.b));
      draft_.functions[1 + i] = Term();
      draft_.structure.constraintLower[i] = -kInfinity;
      draft_.structure.constraintUpper[i] = kInfinity;
      return;
    }
    const Term body = draft_.functions[1 + i];
    // So that the row's multiplier is that of the first side as it was written.
    const bool turned = (body.scale < 0) != (graph_.nodes()[body.node].op == Op::kMax);
    const Term above = positivePart(sides.a);
    Term own = graph_.subtract(sides.a, above);
    forbidBoth(above, nonnegative(sides.b));
    if (sides.room) {
      const Term below = positivePart(Graph::negate(sides.a));
      own = graph_.add(own, below);
      forbidBoth(below, nonnegative(*sides.room));
    }
    draft_.functions[1 + i] = turned ? Graph::negate(own) : own;
  }

  std::string nextName() { return "_pair[" + std::to_string(row_ + 1) + "," + std::to_string(++parts_) + "]"; }

  Term positivePart(const Term& side) {
    lifted_.meanings.push_back(graph_.excess(side, Term::constant(0)));
    draft_.variableNames.add(nextName());
    return draft_.addVariable(0, kInfinity, 0);
  }

  Term nonnegative(const Term& side) {
    if (graph_.isVariable(side)) {
      add(0, side, kInfinity);
      return side;
    }
    const Term slack = positivePart(side);
    add(0, graph_.subtract(side, slack), 0);
    return slack;
  }

  void forbidBoth(const Term& a, const Term& b) {
    lifted_.products.push_back(draft_.structure.constraints());
    add(-kInfinity, graph_.binary(Op::kProduct, a, b), 0);
  }

  void add(double lower, const Term& body, double upper) {
    draft_.addConstraint(lower, body, upper);
    draft_.constraintNames.add(nextName());
  }

  Draft& draft_;
  Graph& graph_;
  LiftedPairs lifted_;
  int row_ = 0;
  int parts_ = 0;  ///< variables and constraints added for that row
};

}  // namespace

Term pairResidual(Graph& graph, const Term& body, double lower, const Term& partner, double upper) {
  const auto past = [&](double bound) { return graph.subtract(partner, Term::constant(bound)); };
  if (lower == upper) return past(lower);
  const Term capped = upper < kInfinity ? graph.apply(Op::kMax, std::array{body, past(upper)}) : body;
  return lower > -kInfinity ? graph.apply(Op::kMin, std::array{capped, past(lower)}) : capped;
}

bool hasPairs(const Draft& draft) {
  for (int i = 0; i < draft.structure.constraints(); ++i) {
    if (sidesOf(draft, i)) return true;
  }
  return false;
}

LiftedPairs liftPairs(Draft& draft) { return PairLifter(draft).run(); }

}  // namespace ntrai
