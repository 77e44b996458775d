#include "framework/model/mod/expansion.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "framework/model/limits.hpp"
#include "framework/model/pairs.hpp"

namespace ntrai::mod {
namespace {

class Expansion {
 public:
  Expansion(Program& program, const Selection& selection, Evaluator& evaluator, Draft& draft)
      : program_(program), selection_(selection), evaluator_(evaluator), draft_(draft) {}

  void addVariables() {
    std::vector<std::vector<Term>> terms(program_.entities.size());
    forMembers(Role::kVariable, kVariableLimit, [&](int index, const Entity& entity, Key key) {
      const bool fixed = isHeld(index, key);
      const double start = startOf(index, entity, key);
      const Extent extent = fixed ? Extent{start, start} : evaluator_.extentOf(entity, key);
      if (!fixed && (entity.integer || extent.gaps) && !isRelaxed(index, entity, key)) {
        evaluator_.fail(entity.place, "the variable '" + entity.name +
                                          (entity.integer ? "' is integer or binary" : "' is in a set with gaps") +
                                          kRelaxAdvice);
      }
      const Term variable = draft_.addVariable(extent.lower, extent.upper, start);
      draft_.variableNames.add(subscripted(entity.name, key));
      terms[index].push_back(fixed ? Term::constant(start) : variable);
      addColumns(entity, key, terms[index].back());
    });
    if (draft_.structure.start.empty())
      throw InputError("the model has no variables: it is cut off, or it is not a model in AMPL's language");
    evaluator_.bindVariables(std::move(terms));
  }

  void addObjective() {
    bool warned = false;
    forMembers(Role::kObjective, kConstraintLimit, [&](int index, const Entity& entity, Key key) {
      if (warned || isHeld(index, key)) return;
      if (!draft_.objectiveName.empty()) {
        const std::string name = subscripted(entity.name, key);
        program_.warn(entity.place, "only the first objective, " + draft_.objectiveName + ", counts; to take " + name +
                                        " instead, write: objective " + name + ";");
        warned = true;
        return;
      }
      bindFunction(index, entity, key);
      draft_.functions[0] = evaluator_.term(*entity.definition);
      draft_.structure.maximize = entity.maximize;
      draft_.objectiveName = subscripted(entity.name, key);
    });
  }

  void addConstraints() {
    Vector duals;
    forMembers(Role::kConstraint, kConstraintLimit, [&](int index, const Entity& entity, Key key) {
      if (isHeld(index, key)) return;
      duals.push_back(startOf(index, entity, key));
      bindFunction(index, entity, key);
      const auto [lower, body, upper] =
          entity.partner != nullptr ? pairOf(*entity.definition, *entity.partner) : restrictionOf(*entity.definition);
      draft_.addConstraint(lower, body, upper);
      draft_.constraintNames.add(subscripted(entity.name, key));
    });
    if (selection_.startDuals && std::ranges::any_of(duals, [](double y) { return y != 0; }))
      draft_.structure.startMultipliers = std::move(duals);
  }

 private:
  template <class Visit>
  void forMembers(Role role, const Limit& limit, const Visit& visit) {
    std::size_t total = 0;
    for (int index = 0; index < static_cast<int>(selection_.entities); ++index) {
      const Entity& entity = program_.entities[index];
      if (entity.role != role) continue;
      evaluator_.setPlace(entity.place);
      const SetPointer domain = evaluator_.domain(index);
      evaluator_.setPlace(entity.place);
      limit.require(total += domain->size());
      for (long k = 0; k < domain->size(); ++k) {
        evaluator_.setPlace(entity.place);
        visit(index, entity, keyOf((*domain)[k]));
      }
    }
  }

  [[nodiscard]] bool isHeld(int index, Key key) const {
    const char* held = selection_.held[index].find(key);
    return held != nullptr ? *held != 0 : selection_.heldByDefault[index];
  }

  bool isRelaxed(int index, const Entity& entity, Key key) {
    if (selection_.relaxIntegers) return true;
    if (const char* relaxed = selection_.relaxed[index].find(key)) return *relaxed != 0;
    evaluator_.bind(entity.indexing, key);
    return entity.relax != nullptr && evaluator_.number(*entity.relax) > 0;
  }

  /// A fixed variable keeps its present value whatever the options say.
  double startOf(int index, const Entity& entity, Key key) {
    if (selection_.resetStarts && !isHeld(index, key)) return evaluator_.initialValue(index, key, entity.place);
    return std::get<Atom>(evaluator_.valueOf(index, key, entity.place)).number;
  }

  void addColumns(const Entity& entity, Key key, const Term& variable) {
    for (const Column& column : entity.columns) {
      const Expression& target = *column.target;
      evaluator_.bind(entity.indexing, key);
      evaluator_.forEach(column.indexing, [&] {
        const long position = evaluator_.require(target.index, keyOf(evaluator_.subscripts(target)), target.place);
        const Term coefficient = evaluator_.term(*column.coefficient);
        toCome_[{target.index, position}].push_back(draft_.graph.binary(Op::kProduct, coefficient, variable));
        kOperandLimit.require(++termsToCome_);
        return true;
      });
    }
  }

  void bindFunction(int index, const Entity& entity, Key key) {
    if (entity.columnwise)
      evaluator_.setToCome(draft_.graph.sum(toCome_[{index, evaluator_.require(index, key, entity.place)}]));
    evaluator_.bind(entity.indexing, key);
  }

  /// lower <= body <= upper
  struct Restriction {
    double lower = 0;
    Term body;
    double upper = 0;
  };

  // The body, whose sign is that of the dual, is AMPL's: left - right, or the right side alone if the left is constant.
  Restriction restrictionOf(const Expression& comparison) {
    const std::vector<const Expression*>& sides = comparison.arguments;
    const Op op = comparison.ops[0];
    const Term left = evaluator_.term(*sides[0]);
    const Term right = evaluator_.term(*sides[1]);
    if (sides.size() == 3) {
      const Term last = evaluator_.term(*sides[2]);
      if (!left.isConstant() || !last.isConstant())
        evaluator_.fail(comparison.place,
                        "the outer sides of a double inequality cannot depend on variables: split it in two");
      return op == Op::kLessEqual ? Restriction{left.offset, right, last.offset}
                                  : Restriction{last.offset, right, left.offset};
    }
    const bool turned = !sides[0]->varying && sides[1]->varying;
    const Term body = turned ? right : right.isConstant() ? left : draft_.graph.subtract(left, right);
    const double bound = turned ? left.offset : right.isConstant() ? right.offset : 0;
    const bool below = op == (turned ? Op::kGreaterEqual : Op::kLessEqual);
    return {below ? -kInfinity : bound, body, below || op == Op::kEqual ? bound : kInfinity};
  }

  /// By how much a single inequality holds.
  Term marginOf(const Expression& inequality) {
    const Term left = evaluator_.term(*inequality.arguments[0]);
    const Term right = evaluator_.term(*inequality.arguments[1]);
    return inequality.ops[0] == Op::kLessEqual ? draft_.graph.subtract(right, left)
                                               : draft_.graph.subtract(left, right);
  }

  Restriction pairOf(const Expression& first, const Expression& second) {
    Graph& graph = draft_.graph;
    if (first.kind == Kind::kComparison && second.kind == Kind::kComparison) {
      Term a = marginOf(first);
      Term b = marginOf(second);
      if (graph.isVariable(a) && !graph.isVariable(b)) std::swap(a, b);  // the multiplier is the expression's
      // An inequality with an infinite bound is never tight.
      if (a.offset == kInfinity || b.offset == kInfinity) return {0, a.offset == kInfinity ? b : a, 0};
      return {0, pairResidual(graph, a, 0, b, kInfinity), 0};
    }
    const bool leads = first.kind == Kind::kComparison;
    const auto [lower, partner, upper] = restrictionOf(leads ? first : second);
    if (!(lower <= upper)) return {lower, partner, upper};  // reported as any other crossed bounds are
    return {0, pairResidual(graph, evaluator_.term(leads ? second : first), lower, partner, upper), 0};
  }

  Program& program_;
  const Selection& selection_;
  Evaluator& evaluator_;
  Draft& draft_;
  std::map<std::pair<int, long>, std::vector<Term>> toCome_;  ///< by entity, and position in its domain
  std::size_t termsToCome_ = 0;
};

}  // namespace

void expand(Program& program, const Selection& selection, Evaluator& evaluator, Draft& draft) {
  Expansion expansion(program, selection, evaluator, draft);
  expansion.addVariables();
  expansion.addObjective();
  expansion.addConstraints();
}

}  // namespace ntrai::mod
