#include "framework/model/kinks.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <utility>

#include "framework/model/graph/ranges.hpp"
#include "framework/model/pairs.hpp"

// A node is "wanted low" where raising it would strictly worsen the objective or tighten a constraint. Any overestimate
// may then stand for it, since the solver will press that down to the true value. The side, kLow or kHigh, passes from
// the functions to the operands of every operation that is strictly monotone, also at the values that an estimate can
// reach. With weak monotonicity the minima would be the same, but an estimate could come to rest away from its kink, at
// a stationary point that the original problem lacks.

namespace ntrai {
namespace {

constexpr int kLow = 1;
constexpr int kHigh = -1;
constexpr int kExact = 0;

bool isKink(const Node& node) { return node.op == Op::kAbs || node.op == Op::kMin || node.op == Op::kMax; }
int signOfFactor(double factor) { return factor > 0 ? 1 : factor < 0 ? -1 : 0; }

class KinkLifter {
 public:
  /// The draft's last variables were added before, and stand for `meanings`.
  KinkLifter(const Draft& draft, std::vector<Term> meanings)
      : original_(draft),
        ownVariables_(draft.structure.variables() - static_cast<int>(meanings.size())),
        graph_(draft.graph),
        ranges_(valueRanges(graph_, draft.structure.lower, draft.structure.upper)),
        kinked_(ranges_.size()),
        wanted_{kinked_, kinked_},
        kinks_(std::move(meanings)) {
    for (int v = 0; v < std::ssize(ranges_); ++v) {
      const Node& node = graph_.nodes()[v];
      kinked_[v] = isKink(node) || std::any_of(graph_.operands().begin() + node.begin,
                                               graph_.operands().begin() + node.end, [&](int u) { return kinked_[u]; });
    }
  }

  std::optional<LiftedDraft> run(std::vector<int> products) && {
    if (!findPositions() && products.empty()) return std::nullopt;
    lifted_ = original_;
    lifted_.padNames();
    for (int v = 0; v < std::ssize(ranges_); ++v) {
      for (const int side : {kLow, kHigh}) {
        if (isWanted(v, side)) estimates_[{v, side}] = estimate(v, side);
      }
    }
    for (std::size_t i = 0; i < original_.functions.size(); ++i)
      lifted_.functions[i] = estimated(original_.functions[i], functionSide(i));
    if (!lifted_.structure.startMultipliers.empty())
      lifted_.structure.startMultipliers.resize(lifted_.structure.constraints());
    return LiftedDraft{std::move(lifted_), Tape(graph_, ownVariables_, kinks_), std::move(products)};
  }

 private:
  [[nodiscard]] bool isWanted(int v, int side) const { return side != kExact && wanted_[side == kLow ? 0 : 1][v]; }

  void want(const Term& term, int side) {
    side *= signOfFactor(term.scale);
    if (side != kExact && kinked_[term.node]) wanted_[side == kLow ? 0 : 1][term.node] = true;
  }

  /// Returns whether a kink is in a convex position.
  bool findPositions() {
    for (std::size_t i = 0; i < original_.functions.size(); ++i) want(original_.functions[i], functionSide(i));
    bool found = false;
    for (int v = static_cast<int>(ranges_.size()) - 1; v >= 0; --v) {
      const Node& node = graph_.nodes()[v];
      for (const int side : {kLow, kHigh}) {
        if (!isWanted(v, side)) continue;
        if (!isKink(node)) {
          for (int e = node.begin; e < node.end; ++e) want(operand(node, e), operandSide(node, e, side));
        } else if (side == convexSide(node)) {
          found = true;
          const std::vector<Term> pieces = livePieces(node);
          for (const Term& piece : pieces) want(piece, pieceSide(node, pieces));
        }
      }
    }
    return found;
  }

  [[nodiscard]] int functionSide(std::size_t i) const {
    const Structure& structure = original_.structure;
    if (i == 0) return structure.maximize ? kHigh : kLow;
    const bool fromBelow = structure.constraintLower[i - 1] > -kInfinity;
    const bool fromAbove = structure.constraintUpper[i - 1] < kInfinity;
    return fromBelow == fromAbove ? kExact : fromAbove ? kLow : kHigh;
  }

  static int convexSide(const Node& kink) { return kink.op == Op::kMin ? kHigh : kLow; }

  /// The two pieces of abs pull their one operand both ways.
  static int pieceSide(const Node& kink, const std::vector<Term>& pieces) {
    return kink.op == Op::kAbs && pieces.size() > 1 ? kExact : convexSide(kink);
  }

  /// With its coefficient, and for a unary operation its shift.
  [[nodiscard]] Term operand(const Node& node, int e) const {
    const int v = graph_.operands()[e];
    const Node& inner = graph_.nodes()[v];
    if (isChoice(node.op) && inner.op == Op::kSum && inner.begin == inner.end) return Term::constant(inner.offset);
    return {v, graph_.coefficients()[e], isUnary(node.op) ? node.offset : 0};
  }

  [[nodiscard]] ValueRange rangeOf(const Term& term) const {
    return term.isConstant() ? ValueRange{term.offset, term.offset}
                             : ranges_[term.node].mapped(term.scale, term.offset);
  }

  /// The operands of a max or min, or u and -u for abs, but for those that another outdoes within the bounds.
  [[nodiscard]] std::vector<Term> livePieces(const Node& kink) const {
    std::vector<Term> pieces;
    for (int e = kink.begin; e < kink.end; ++e) pieces.push_back(operand(kink, e));
    if (kink.op == Op::kAbs) pieces.push_back(Graph::negate(pieces[0]));
    const auto asInMax = [&](const Term& piece) { return rangeOf(piece).mapped(convexSide(kink)); };
    const Term& best = *std::ranges::max_element(pieces, {}, [&](const Term& piece) { return asInMax(piece).lower; });
    std::vector<Term> live;
    for (const Term& piece : pieces) {
      if (&piece == &best || asInMax(piece).upper > asInMax(best).lower) live.push_back(piece);
    }
    return live;
  }

  /// abs(u)^p and max(u, 0)^p have a continuous derivative for p > 1, and lifting would only make them degenerate.
  [[nodiscard]] bool isSmoothedByPower(const Term& base) const {
    const Node& node = graph_.nodes()[base.node];
    if (!isKink(node) || rangeOf(base).lower != 0) return false;
    const std::vector<Term> pieces = livePieces(node);
    return node.op == Op::kAbs || (pieces.size() == 2 && std::ranges::any_of(pieces, &Term::isConstant));
  }

  [[nodiscard]] int powerSide(const Term& base, double p, int side) const {
    const double least = rangeOf(base).lower;
    if (p > 1) return side == kLow && least >= 0 && !isSmoothedByPower(base) ? kLow : kExact;
    if (p < 0) return side == kHigh && least > 0 ? kLow : kExact;
    return side == kHigh || least > 0 ? side : kExact;  // else the slope would be infinite at the kink
  }

  /// A factor needs the other to keep its sign, which an estimate does only if it errs away from 0.
  [[nodiscard]] int factorSide(const Term& own, const Term& other, int side) const {
    const int passed = side * rangeOf(other).sign();
    return !kinked_[other.node] || passed == rangeOf(own).sign() ? passed : kExact;
  }

  /// For a node that is no kink.
  [[nodiscard]] int operandSide(const Node& node, int e, int side) const {
    const Term u = operand(node, e);
    switch (node.op) {
      case Op::kSum:
      case Op::kExp:
      case Op::kSinh:
      case Op::kAsinh:
        return side;
      case Op::kExponential:
        return node.parameter > 0 ? side * signOfFactor(node.parameter - 1) : kExact;
      case Op::kSquare:
        return powerSide(u, 2, side);
      case Op::kIntegerPower:
      case Op::kRealPower:
        return powerSide(u, node.parameter, side);
      case Op::kSqrt:
      case Op::kLog:
      case Op::kLog10:
        return powerSide(u, 0.5, side);
      case Op::kProduct:
        return factorSide(u, operand(node, e == node.begin ? e + 1 : e - 1), side);
      case Op::kQuotient:
        return e == node.begin ? side * rangeOf(operand(node, e + 1)).sign() : kExact;
      default:
        return kExact;
    }
  }

  Term estimated(const Term& term, int side) {
    side *= signOfFactor(term.scale);
    if (side == kExact || !isWanted(term.node, side)) return term;
    Graph& graph = lifted_.graph;
    return graph.add(graph.binary(Op::kProduct, estimates_.at({term.node, side}), Term::constant(term.scale)),
                     Term::constant(term.offset));
  }

  Term estimate(int v, int side) {
    const Node& node = graph_.nodes()[v];
    if (isKink(node)) return side == convexSide(node) ? lift(v) : Term{v, 1, 0};
    std::vector<Term> operands;
    for (int e = node.begin; e < node.end; ++e)
      operands.push_back(estimated(operand(node, e), operandSide(node, e, side)));
    if (isUnary(node.op)) return lifted_.graph.unary(node.op, operands[0], node.parameter);
    if (node.op == Op::kSum) operands.push_back(Term::constant(node.offset));
    return lifted_.graph.apply(node.op, operands);
  }

  // t gets no bound that its constraints imply, such as t >= 0 for abs: that could take the multiplier of a user's
  // bound.
  Term lift(int v) {
    const Node& kink = graph_.nodes()[v];
    std::vector<Term> pieces = livePieces(kink);
    const int side = pieceSide(kink, pieces);
    for (Term& piece : pieces) piece = estimated(piece, side);
    if (pieces.size() == 1) return pieces[0];
    const bool above = convexSide(kink) == kLow;
    const auto flat = std::ranges::find_if(pieces, &Term::isConstant);
    const double bound = flat != pieces.end() ? flat->offset : above ? -kInfinity : kInfinity;
    const Term t = lifted_.addVariable(above ? bound : -kInfinity, above ? kInfinity : bound, 0);
    kinks_.push_back({v, 1, 0});
    const std::string name = "_kink[" + std::to_string(kinks_.size());
    lifted_.variableNames.add(name + "]");
    for (std::size_t k = 0; k < pieces.size(); ++k) {
      if (std::cmp_equal(k, flat - pieces.begin())) continue;
      lifted_.addConstraint(above ? 0 : -kInfinity, lifted_.graph.subtract(t, pieces[k]), above ? kInfinity : 0);
      lifted_.constraintNames.add(name + "," + std::to_string(k + 1) + "]");
    }
    return t;
  }

  const Draft& original_;
  int ownVariables_;
  const Graph& graph_;
  std::vector<ValueRange> ranges_;           ///< by node
  std::vector<bool> kinked_;                 ///< by node: it is a kink, or has one below it
  std::array<std::vector<bool>, 2> wanted_;  ///< by side and node
  Draft lifted_;
  std::map<std::pair<int, int>, Term> estimates_;  ///< by node and side
  std::vector<Term> kinks_;
};

}  // namespace

std::optional<LiftedDraft> withKinksLifted(const Draft& draft) {
  if (std::ranges::none_of(draft.graph.nodes(), isKink)) return std::nullopt;
  if (!hasPairs(draft)) return KinkLifter(draft, {}).run({});
  Draft smooth = draft;
  LiftedPairs pairs = liftPairs(smooth);
  return KinkLifter(smooth, std::move(pairs.meanings)).run(std::move(pairs.products));
}

}  // namespace ntrai
