#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "framework/model/graph/operation.hpp"
#include "framework/model/mod/set.hpp"

// A parsed model in AMPL's language (Fourer, Gay and Kernighan, "AMPL", 2nd edition, appendix A). Names are resolved
// and dimensions checked while parsing.

namespace ntrai::mod {

struct Source {
  std::string name;
  std::string text;
};

struct Place {
  const Source* source = nullptr;
  int line = 1;

  /// "file:line: "
  [[nodiscard]] std::string prefix() const { return source->name + ":" + std::to_string(line) + ": "; }
};

enum class Kind : std::uint8_t {
  kConstant,
  kDummy,
  kReference,  ///< to an entity; the arguments are its subscripts
  kNegation,
  kApply,       ///< ops[0] of the arguments
  kChain,       ///< ((argument 0 ops[0] argument 1) ops[1] argument 2) ...
  kComparison,  ///< argument 0 ops[0] argument 1, and argument 1 ops[1] argument 2 ...
  kIterated,    ///< ops[0] of the argument over the indexing
  kIf,
  kPiecewise,  ///< breakpoints, slopes, argument, and where it is zero
  kLogistic,
  kSignedPower,
  kConcatenation,
  kText,         ///< the TextFunction `index` of the arguments
  kSuffix,       ///< a reference with a suffix
  kToCome,       ///< the terms that later declarations of variables and arcs contribute
  kUnavailable,  ///< a value that only AMPL could give; evaluating it fails with the message `constant`
  kIn,
  kWithin,
  kCardinality,
  kPosition,        ///< ord0(member, set)
  kStrictPosition,  ///< ord(member, set)
  kMember,          ///< member(position, set)
  kCyclicMember,    ///< the same, with positions that wrap around
  kList,            ///< a tuple, or the breakpoints or slopes of kPiecewise
  kRange,
  kLiteralSet,
  kSetOf,  ///< the argument's values over the indexing, or without an argument the indexing's members
  kUnion,
  kIntersection,
  kDifference,
  kSymmetricDifference,
  kCross,
  kInterval,         ///< the x with: argument 0 ops[0] x, and x ops[1] argument 1
  kIntegerInterval,  ///< the whole numbers among those
  kUniverse,         ///< all numbers and strings
};

enum class TextFunction : std::uint8_t { kNum, kNum0, kIchar, kChar, kLength, kSubstr, kSprintf };

enum class Suffix : std::uint8_t { kNone, kValue, kInitial, kLower, kUpper, kRelax, kUnused };

struct Indexing;

struct Expression {
  Kind kind = Kind::kConstant;
  Place place;
  std::vector<const Expression*> arguments;
  std::vector<Op> ops;
  const Indexing* indexing = nullptr;
  Atom constant;
  int index = 0;      ///< of the dummy or the entity
  int dimension = 0;  ///< of a set's members; 0 if this is not a set
  int depth = 1;
  bool varying = false;   ///< depends on variables
  bool infinite = false;  ///< a set that can be tested for a member, but not listed
  Suffix suffix = Suffix::kNone;

  /// {} fits any dimension.
  [[nodiscard]] bool isEmptySet() const { return kind == Kind::kLiteralSet && arguments.empty(); }
};

/// One set of an indexing, as in "(i, j + 1) in S".
struct Factor {
  const Expression* set = nullptr;
  std::vector<int> dummies;              ///< for the free components, named or not
  std::vector<const Expression*> fixed;  ///< the others
  std::uint32_t fixedMask = 0;           ///< which those are
};

/// {factor, factor: condition}
struct Indexing {
  std::vector<Factor> factors;
  const Expression* condition = nullptr;
  std::vector<int> dummies;  ///< of all factors: their values make a member
  bool independent = true;   ///< no factor is sliced or depends on another
  int depth = 0;
};

enum class Role : std::uint8_t { kSet, kParam, kVariable, kDefinedVariable, kObjective, kConstraint };

/// A phrase such as "coeff {i in S} c[i] 2" or "from n": a variable's coefficient in functions declared before it.
struct Column {
  Indexing indexing;
  const Expression* target = nullptr;
  const Expression* coefficient = nullptr;  ///< in to_come, which for a node is net_in
};

/// A declared name.
struct Entity {
  Role role = Role::kParam;
  std::string name;
  Place place;
  Indexing indexing;
  const Expression* definition = nullptr;  ///< also the body of an objective or a constraint
  const Expression* partner = nullptr;     ///< what follows "complements" in a constraint
  const Expression* fallback = nullptr;    ///< the default, or a variable's start
  std::vector<std::pair<Op, const Expression*>> bounds;
  std::vector<const Expression*> within;  ///< sets that hold its values or members
  std::vector<Column> columns;
  const Expression* order = nullptr;  ///< the set that it is "ordered by"
  const Expression* relax = nullptr;  ///< a variable's suffix of that name
  int dimension = 0;                  ///< of a set's members
  bool integer = false;
  bool symbolic = false;
  bool circular = false;
  bool reversed = false;
  bool maximize = false;
  bool network = false;     ///< a node or an arc
  bool columnwise = false;  ///< its body has a place for terms to come
  int firstDummy = 0;       ///< its declaration has the dummies from here to before endDummy
  int endDummy = 0;
  int depth = 0;                ///< of its deepest expression
  std::vector<int> dependents;  ///< the entities whose declarations mention it

  [[nodiscard]] std::size_t subscripts() const { return indexing.dummies.size(); }
};

/// What one data statement gives one entity.
struct Data {
  int entity = 0;
  std::vector<Atom> atoms;  ///< subscripts and a value, repeated; for a set, its subscripts and then its members
  std::vector<int> lines;   ///< of the values
  std::optional<Atom> fallback;
  bool hasTightComma = false;  ///< such as 0,5, which AMPL reads as two numbers
};

inline constexpr const char* kCommaAdvice = "; a comma separates numbers, so write decimals with a point, as in 0.5";

enum class Command : std::uint8_t {
  kData,
  kLet,
  kFix,  ///< also "drop"
  kUnfix,
  kObjective,
  kCheck,
  kFor,
  kRepeat,
  kIf,
  kBreak,
  kContinue,
  kSolve,
  kOption,
  kResetData,
  kUpdateData,
};

/// The options that change the problem and are followed.
enum class Option : std::uint8_t { kRelaxIntegrality, kResetInitialGuesses, kDualInitialGuesses };

struct Statement {
  Command command = Command::kSolve;
  Place place;
  Indexing indexing;
  const Expression* target = nullptr;
  const Expression* value = nullptr;  ///< or the condition; for a loop, the one tested before each pass
  const Expression* again = nullptr;  ///< a loop's condition after each pass
  std::vector<Statement> body;
  std::vector<Statement> otherwise;
  Data data;
  std::size_t declared = 0;   ///< how many entities come before it
  std::vector<int> entities;  ///< those whose data are reset or updated
  int outerLoops = 0;         ///< how many loops "break" or "continue" leaves to reach the one that it names
  Option option = Option::kRelaxIntegrality;
};

/// Its parts point at each other, so it is neither copied nor moved.
struct Program {
  Program() = default;
  Program(const Program&) = delete;
  Program& operator=(const Program&) = delete;
  ~Program() = default;

  Atom intern(std::string text) { return {0, &*symbols.insert(std::move(text)).first}; }

  /// Keeps each message once, with the place where it first arose.
  void warn(const Place& place, const std::string& message) {
    if (warned.insert(message).second) warnings.push_back(place.prefix() + message);
  }

  std::deque<Source> sources;
  bool mayReadFiles = false;
  std::vector<std::string> warnings;
  std::unordered_set<std::string> warned;
  std::optional<Place> specialOrderedSets;  ///< where a suffix states some
  std::deque<Entity> entities;
  std::unordered_map<std::string_view, int> names;
  std::vector<Statement> statements;
  std::deque<Expression> expressions;
  std::deque<Indexing> indexings;
  std::unordered_set<std::string> symbols;
  int dummies = 0;
};

}  // namespace ntrai::mod
