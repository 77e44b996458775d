#include "framework/model/mod/declaration_parser.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "framework/model/limits.hpp"

namespace ntrai::mod {
namespace {

constexpr auto kReserved =
    std::to_array<std::string_view>({"if", "then", "else", "in", "within", "not", "and", "or", "sum", "setof", "union",
                                     "default", "integer", "binary", "Infinity"});

/// What may follow "from NODE" in place of a coefficient.
constexpr auto kAfterColumn = std::to_array<std::string_view>(
    {",", ";", ":=", "from", "to", "obj", "coeff", "cover", "default", "integer", "binary", "in", "suffix"});

class DeclarationParser {
 public:
  DeclarationParser(Lexer& in, ExpressionParser& expressions, const Program& program, Entity& entity)
      : in_(in), expressions_(expressions), program_(program), entity_(entity) {}

  void parseRest() {
    if (entity_.role == Role::kObjective || entity_.role == Role::kConstraint) return body();
    for (in_.accept(","); !in_.is(";"); in_.accept(",")) {
      const bool known = entity_.role == Role::kSet     ? setAttribute()
                         : entity_.role == Role::kParam ? paramAttribute()
                                                        : variableAttribute();
      if (!known) in_.failExpecting("';', or an attribute of '" + entity_.name + "' such as a bound or a default");
    }
    if (entity_.role == Role::kSet) entity_.dimension = std::max(entity_.dimension, 1);
    if (entity_.role == Role::kDefinedVariable &&
        (!entity_.bounds.empty() || !entity_.within.empty() || !entity_.columns.empty() || entity_.integer)) {
      in_.fail("the defined variable '" + entity_.name +
               "' cannot have bounds or coefficients, or be integer: state a constraint instead");
    }
  }

 private:
  bool acceptDefinition() { return in_.accept(":=") || in_.accept("="); }

  void setOnce(const Expression*& part, const Expression* value) {
    if (entity_.definition != nullptr || entity_.fallback != nullptr)
      fail(value->place, "'" + entity_.name + "' is given two values: remove one");
    part = value;
  }

  const Expression* fixed(const Expression* expression) {
    if (expression->varying)
      fail(expression->place, "this part of the declaration of '" + entity_.name + "' cannot depend on variables");
    return expression;
  }

  void setDimension(int dimension) {
    if (entity_.dimension != 0 && entity_.dimension != dimension)
      in_.fail("the attributes of '" + entity_.name + "' disagree on its dimension: state it first, with 'dimen'");
    entity_.dimension = dimension;
  }

  const Expression* fittingSet() {
    const Expression* set = expressions_.declaredSet();
    if (!set->isEmptySet()) setDimension(set->dimension);
    return set;
  }

  bool setAttribute() {
    if (in_.accept("dimen")) {
      const double dimension = in_.is(Token::Type::kNumber) ? in_.token().number : 0;
      if (dimension < 1 || dimension > kDimensionLimit.most || dimension != std::floor(dimension))
        in_.failExpecting("a dimension from 1 to " + std::to_string(kDimensionLimit.most));
      in_.take();
      setDimension(static_cast<int>(dimension));
    } else if (in_.accept("within") || in_.accept("in")) {
      entity_.within.push_back(fittingSet());
    } else if (acceptDefinition()) {
      setOnce(entity_.definition, fittingSet());
    } else if (in_.accept("default")) {
      setOnce(entity_.fallback, fittingSet());
    } else if (in_.is("ordered") || in_.is("circular")) {
      entity_.circular = in_.take().text == "circular";
      if (in_.accept("by")) {
        entity_.reversed = in_.accept("reversed");
        entity_.order = ExpressionParser::requireDimension(fittingSet(), 1);
      }
    } else {
      return false;
    }
    return true;
  }

  /// What params and variables have in common.
  bool numericAttribute() {
    if (const std::optional<Op> op = comparisonOf(in_.token().text)) {
      in_.take();
      entity_.bounds.emplace_back(*op, fixed(expressions_.scalar(Level::kUnion)));
    } else if (in_.accept("in") || in_.accept("within")) {
      entity_.within.push_back(ExpressionParser::requireDimension(expressions_.declaredSet(), 1));
    } else if (in_.accept("integer")) {
      entity_.integer = true;
    } else if (in_.accept("binary") || in_.accept("logical")) {
      entity_.integer = true;
      entity_.bounds.insert(entity_.bounds.end(), {{Op::kGreaterEqual, expressions_.constant(0)},
                                                   {Op::kLessEqual, expressions_.constant(1)}});
    } else {
      return false;
    }
    return true;
  }

  bool paramAttribute() {
    if (acceptDefinition()) {
      setOnce(entity_.definition, fixed(expressions_.scalar(Level::kUnion)));
    } else if (in_.accept("default")) {
      setOnce(entity_.fallback, fixed(expressions_.scalar(Level::kUnion)));
    } else if (in_.accept("symbolic")) {
      entity_.symbolic = true;
    } else {
      return numericAttribute();
    }
    return true;
  }

  bool variableAttribute() {
    for (const std::string_view phrase : {"symbolic", "<", ">", "!=", "<>"}) {
      if (in_.is(phrase))
        in_.fail("'" + std::string(phrase) +
                 "' is not supported in the declaration of a variable: use >=, <= and constraints");
    }
    if (in_.accept(":=") || in_.accept("default")) {
      setOnce(entity_.fallback, expressions_.scalar(Level::kUnion));
    } else if (in_.accept("=") || in_.accept("==")) {
      entity_.role = Role::kDefinedVariable;
      setOnce(entity_.definition, expressions_.scalar(Level::kUnion));
    } else {
      return column() || suffixPhrase() || numericAttribute();
    }
    return true;
  }

  bool column() {
    const bool flow = in_.is("from") || in_.is("to");
    if (!(flow && entity_.network) && !in_.is("obj") && !in_.is("coeff") && !in_.is("cover")) return false;
    const std::string word(in_.take().text);
    const std::size_t outer = expressions_.scope();
    Column made{expressions_.optionalIndexing(), expressions_.target(false)};
    const Entity& target = program_.entities[made.target->index];
    if (target.role != (word == "obj" ? Role::kObjective : Role::kConstraint) || target.network != flow) {
      fail(made.target->place, "'" + word + "' must name " +
                                   (flow            ? "a node"
                                    : word == "obj" ? "an objective"
                                                    : "a constraint"));
    }
    if (!target.columnwise) {
      fail(made.target->place, "'" + target.name + "' has no place for this term: write " +
                                   (flow ? "net_in or net_out" : "to_come") + " in it");
    }
    const bool ends = std::ranges::count(kAfterColumn, in_.token().text) > 0 || comparisonOf(in_.token().text);
    made.coefficient =
        word == "cover" || (flow && ends) ? expressions_.constant(1) : fixed(expressions_.scalar(Level::kUnion));
    if (word == "from") made.coefficient = expressions_.negative(made.coefficient);
    expressions_.closeScope(outer);
    entity_.columns.push_back(std::move(made));
    return true;
  }

  bool suffixPhrase() {
    if (!in_.accept("suffix")) return false;
    const Suffix suffix = expressions_.assignedSuffix(entity_);
    const Expression* value = fixed(expressions_.scalar(Level::kUnion));
    if (suffix == Suffix::kRelax) entity_.relax = value;
    return true;
  }

  void body() {
    const bool constraint = entity_.role == Role::kConstraint;
    if (constraint && (in_.accept(":=") || in_.accept("default")))
      entity_.fallback = fixed(expressions_.scalar(Level::kUnion));
    const bool implied = (!constraint || entity_.network) && (in_.is(";") || in_.is("suffix"));
    if (!implied) in_.expect(":");
    entity_.definition =
        implied ? expressions_.impliedBody() : expressions_.scalar(constraint ? Level::kOr : Level::kUnion);
    if (constraint && in_.accept("complements")) entity_.partner = expressions_.scalar(Level::kOr);
    while (in_.is("suffix") || (in_.is(",") && in_.nextIs("suffix"))) {
      in_.accept(",");
      suffixPhrase();
    }
    if (in_.is("==>") || in_.is("<==") || in_.is("<==>"))
      in_.fail("logical constraints ('" + std::string(in_.token().text) + "') are not supported");
    if (!in_.is(";")) in_.failExpecting("an operator or ';'");
    if (entity_.partner != nullptr) return requirePair(*entity_.definition, *entity_.partner);
    if (constraint) requireAlgebraic(*entity_.definition);
  }

  void requirePair(const Expression& first, const Expression& second) const {
    std::size_t inequalities = 0;
    for (const Expression* side : {&first, &second}) {
      if (side->kind != Kind::kComparison) continue;
      requireAlgebraic(*side);
      inequalities += side->ops[0] == Op::kEqual ? 2 : side->ops.size();
    }
    if (inequalities == 2) return;
    fail(first.place, "the two sides of 'complements' in '" + entity_.name +
                          "' must hold two inequalities in all: write a >= 0 complements b >= 0, or l <= a <= u "
                          "complements b");
  }

  void requireAlgebraic(const Expression& body) const {
    const std::vector<Op>& ops = body.ops;
    const auto weak = [](Op op) { return op == Op::kLessEqual || op == Op::kGreaterEqual; };
    const bool single = ops.size() == 1 && (weak(ops[0]) || ops[0] == Op::kEqual);
    const bool range = ops.size() == 2 && weak(ops[0]) && ops[1] == ops[0];
    if (body.kind != Kind::kComparison || (!single && !range)) {
      fail(body.place, "the constraint '" + entity_.name +
                           "' must have the form a <= b, a = b, a >= b or l <= a <= u: strict and logical constraints "
                           "are not supported");
    }
  }

  Lexer& in_;
  ExpressionParser& expressions_;
  const Program& program_;
  Entity& entity_;
};

}  // namespace

Entity& parseDeclaration(Role role, bool network, Lexer& in, ExpressionParser& expressions, Program& program) {
  const Place place = in.place();
  const std::string name(in.expectName("a name"));
  if (std::ranges::count(kReserved, name) > 0) fail(place, "'" + name + "' is a reserved word: choose another name");
  if (const auto earlier = program.names.find(name); earlier != program.names.end()) {
    fail(place, "'" + name + "' is already declared, on line " +
                    std::to_string(program.entities[earlier->second].place.line) + "; data must follow 'data;'");
  }
  const int index = static_cast<int>(program.entities.size());
  Entity& entity = program.entities.emplace_back(
      Entity{.role = role, .name = name, .place = place, .network = network, .firstDummy = program.dummies});
  expressions.setDeclaring(index);
  if (in.is(Token::Type::kString)) in.take();  // an alias, for display
  entity.indexing = expressions.optionalIndexing();
  program.names[entity.name] = index;  // from here on, so that a definition may be recursive
  DeclarationParser(in, expressions, program, entity).parseRest();
  entity.endDummy = program.dummies;
  expressions.setDeclaring(-1);
  expressions.closeScope(0);
  in.expect(";");
  return entity;
}

}  // namespace ntrai::mod
