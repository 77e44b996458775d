#include "framework/model/mod/parser.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "framework/model/mod/data_parser.hpp"
#include "framework/model/mod/declaration_parser.hpp"
#include "framework/model/mod/option_parser.hpp"
#include "framework/text/decode.hpp"
#include "framework/text/spelling.hpp"
#include "ntrai/error.hpp"

namespace ntrai::mod {
namespace {

using Mode = Lexer::Mode;
using Statements = std::vector<Statement>;

/// They do not change the problem.
constexpr auto kPassedOver =
    std::to_array<std::string_view>({"display", "_display", "csvdisplay", "print", "printf", "expand", "solexpand",
                                     "show", "xref", "write", "close", "suffix"});

constexpr auto kUnsupported = std::to_array<std::string_view>(
    {"problem", "environ", "table", "read", "load", "unload", "reload", "call", "shell", "cd", "remove", "redeclare",
     "delete", "purge", "solution", "defaultsym", "nodefaultsym"});

constexpr auto kFileCommands = std::to_array<std::string_view>({"data", "model", "include", "commands"});

constexpr const char* kLaterSolve = "this solve is passed over: the problem is that of the first";

constexpr auto kDeclarations = std::to_array<std::pair<std::string_view, Role>>({{"set", Role::kSet},
                                                                                 {"param", Role::kParam},
                                                                                 {"var", Role::kVariable},
                                                                                 {"arc", Role::kVariable},
                                                                                 {"node", Role::kConstraint},
                                                                                 {"minimize", Role::kObjective},
                                                                                 {"maximize", Role::kObjective},
                                                                                 {"subject", Role::kConstraint},
                                                                                 {"subj", Role::kConstraint},
                                                                                 {"s.t.", Role::kConstraint}});

constexpr auto kCommands = std::to_array<std::pair<std::string_view, Command>>({{"let", Command::kLet},
                                                                                {"fix", Command::kFix},
                                                                                {"drop", Command::kFix},
                                                                                {"unfix", Command::kUnfix},
                                                                                {"restore", Command::kUnfix},
                                                                                {"objective", Command::kObjective},
                                                                                {"check", Command::kCheck},
                                                                                {"for", Command::kFor},
                                                                                {"repeat", Command::kRepeat},
                                                                                {"if", Command::kIf},
                                                                                {"break", Command::kBreak},
                                                                                {"continue", Command::kContinue},
                                                                                {"option", Command::kOption},
                                                                                {"options", Command::kOption},
                                                                                {"reset", Command::kResetData},
                                                                                {"update", Command::kUpdateData},
                                                                                {"solve", Command::kSolve}});

template <class Pairs>
const typename Pairs::value_type* lookUp(const Pairs& pairs, std::string_view word) {
  const auto* found = std::ranges::find(pairs, word, &Pairs::value_type::first);
  return found == pairs.end() ? nullptr : found;
}

/// What the parsers of a model's files share.
struct Session {
  Program& program;
  bool namedData = false;
  bool solved = false;    ///< a solve has been met that is sure to be reached
  bool sawSolve = false;  ///< any has
};

class Parser {
 public:
  Parser(Session& session, const Source& source, Mode mode)
      : session_(session), program_(session.program), in_(source, mode), expressions_(in_, program_) {}

  void parse(Statements& into) {
    while (!session_.solved && (!atEnd() || in_.leave())) {
      if (atEnd() || in_.accept(";")) continue;
      if (in_.mode() == Mode::kData && (in_.is("set") || in_.is("param") || in_.is("var"))) {
        const Place place = in_.place();
        for (Data& data : parseData(in_, program_))
          into.push_back({.command = Command::kData, .place = place, .data = std::move(data)});
        continue;
      }
      if (in_.mode() == Mode::kData && !in_.is("include")) in_.setMode(Mode::kModel);  // which ends a data section
      if (!declaration() && !fileCommand(into)) command(into);
      session_.solved = !into.empty() && into.back().command == Command::kSolve;
    }
    if (session_.solved) lookForAnotherSolve();
  }

 private:
  bool declaration() {
    const auto* known = lookUp(kDeclarations, in_.token().text);
    const bool network = in_.is("node") || in_.is("arc");
    if (known == nullptr || (network && (in_.nextIs(":") || in_.nextIs("{")))) {
      // "subject to" may be left out.
      const std::string_view word = in_.token().text;
      const bool isCommand = lookUp(kCommands, word) != nullptr ||
                             std::ranges::count(kPassedOver, word) + std::ranges::count(kUnsupported, word) > 0;
      if (!in_.is(Token::Type::kName) || in_.is("check")) return false;
      const bool withDual = (in_.nextIs(":=") || in_.nextIs("default")) && !program_.names.contains(word);
      if (!in_.nextIs(":") && (isCommand || !(in_.nextIs("{") || withDual || nextIsAlias()))) return false;
      parseDeclaration(Role::kConstraint, false, in_, expressions_, program_);
      return true;
    }
    if (in_.take().text.starts_with("subj")) in_.expect("to");
    parseDeclaration(known->second, network, in_, expressions_, program_).maximize = known->first == "maximize";
    return true;
  }

  [[nodiscard]] bool nextIsAlias() const {
    if (std::ranges::count(kFileCommands, in_.token().text) > 0) return false;
    Lexer ahead = in_;
    ahead.take();
    return ahead.is(Token::Type::kString) && (ahead.nextIs(":") || ahead.nextIs("{"));
  }

  bool fileCommand(Statements& into) {
    if (std::ranges::count(kFileCommands, in_.token().text) == 0) return false;
    const std::string_view word = in_.take().text;
    const Mode mode = word == "data" ? Mode::kData : word == "include" ? in_.mode() : Mode::kModel;
    if (in_.is(";")) {
      in_.setMode(mode);
      return true;
    }
    const Source& source = readNamedFile(in_, program_);
    session_.namedData = session_.namedData || word == "data" || lowerCase(source.name).ends_with(".dat");
    Parser(session_, source, mode).parse(into);
    return true;
  }

  [[nodiscard]] bool atEnd() const {
    return in_.is(Token::Type::kEnd) || in_.is("end") || in_.is("quit") || in_.is("exit");
  }

  /// What follows the first solve need not be anything that we can read, so only its words are looked at.
  void lookForAnotherSolve() try {
    for (bool starts = true; !(starts && atEnd()) && !in_.is(Token::Type::kEnd);) {
      if (starts && in_.is("solve")) return program_.warn(in_.place(), kLaterSolve);
      const std::string_view text = in_.take().text;
      starts = text == ";" || text == "{" || text == "}" || text == "then" || text == "else";
    }
  } catch (const InputError&) {  // NOLINT(bugprone-empty-catch)
  }

  void passOver() {
    while (!in_.is("}") && !in_.accept(";")) {
      for (int open = in_.take().text == "{" ? 1 : 0; open > 0; in_.take())
        open += in_.is("{") ? 1 : in_.is("}") ? -1 : 0;
    }
  }

  [[noreturn, gnu::noinline]] void refuse() {
    const std::string word(in_.token().text);
    if (in_.accept("function"))
      in_.fail("the imported function '" + std::string(in_.token().text) +
               "' is not supported: write it with the elementary functions");
    if (std::ranges::count(kUnsupported, word) > 0) in_.fail("the statement '" + word + "' is not supported");
    if (lookUp(kDeclarations, word) != nullptr || std::ranges::count(kFileCommands, word) > 0)
      in_.fail("'" + word + "' cannot stand inside a loop or a condition");
    if (!in_.is(Token::Type::kName)) in_.failExpecting("a declaration or a command");
    if (in_.nextIs(":=")) in_.fail("an assignment starts with 'let'");
    std::vector<std::string> words{"data", "display"};
    for (const auto& known : kDeclarations) words.emplace_back(known.first);
    for (const auto& known : kCommands) words.emplace_back(known.first);
    in_.fail("'" + word + "' starts no statement; " + suggestion(word, words));
  }

  /// It recurses up to kNestingLimit, so the helpers that build messages are kept out of its stack frame.
  void command(Statements& into) {
    const Nesting nesting(depth_, in_.place());
    if (in_.accept(";")) return;
    const bool idleReset = in_.is("reset") && program_.entities.empty() && !in_.nextIs("options");
    if (std::ranges::count(kPassedOver, in_.token().text) > 0 || idleReset) return passOver();
    const auto* known = lookUp(kCommands, in_.token().text);
    if (known == nullptr) refuse();
    if (known->second == Command::kOption || (in_.is("reset") && in_.nextIs("options"))) {
      parseOptions(in_, expressions_, program_, into);
      return endCommand();
    }
    Statement statement{.command = known->second, .place = in_.place(), .declared = program_.entities.size()};
    in_.take();
    const std::size_t outer = expressions_.scope();
    switch (statement.command) {
      case Command::kFor:
      case Command::kRepeat:
        loop(statement);
        break;
      case Command::kIf:
        branch(statement);
        break;
      case Command::kCheck:
        check(statement);
        break;
      case Command::kBreak:
      case Command::kContinue:
        jump(statement, known->first);
        break;
      case Command::kResetData:
      case Command::kUpdateData:
        dataCommand(statement, known->first);
        break;
      case Command::kSolve:
        solve(statement);
        break;
      default:
        change(statement, known->first);
    }
    expressions_.closeScope(outer);
    into.push_back(std::move(statement));
  }

  /// The last command in braces needs no ';'.
  void endCommand() {
    if (!in_.is("}") || depth_ == 1) in_.expect(";");
  }

  void block(Statements& into) {
    if (!in_.accept("{")) {
      command(into);
      in_.accept(";");
      return;
    }
    while (!in_.accept("}")) command(into);
  }

  const Expression* loopCondition() {
    if (in_.accept("while")) return expressions_.scalar();
    return in_.accept("until") ? expressions_.negated(expressions_.scalar()) : nullptr;
  }

  void loop(Statement& statement) {
    const bool counted = statement.command == Command::kFor;
    const bool named = in_.is(Token::Type::kName) && !in_.is("while") && !in_.is("until") &&
                       (in_.nextIs("{") || in_.nextIs("while") || in_.nextIs("until"));
    loops_.push_back(named ? in_.take().text : "");
    if (counted && !in_.is("{")) in_.failExpecting("'{'");
    if (counted) statement.indexing = expressions_.optionalIndexing();
    if (!counted) statement.value = loopCondition();
    depth_ += static_cast<int>(statement.indexing.factors.size());
    block(statement.body);
    depth_ -= static_cast<int>(statement.indexing.factors.size());
    loops_.pop_back();
    if (!counted) statement.again = loopCondition();
  }

  [[gnu::noinline]] void jump(Statement& statement, std::string_view word) {
    if (loops_.empty()) fail(statement.place, "'" + std::string(word) + "' must stand inside a loop");
    if (in_.is(Token::Type::kName)) {
      const auto named = std::find(loops_.rbegin(), loops_.rend(), in_.token().text);
      if (named == loops_.rend()) in_.failExpecting("';' or the name of a loop around this command");
      statement.outerLoops = static_cast<int>(named - loops_.rbegin());
      in_.take();
    }
    endCommand();
  }

  /// Stops before the ';', since what follows may be anything.
  [[gnu::noinline]] void solve(const Statement& statement) {
    if (in_.accept(">") || in_.accept(">>")) in_.takePath();
    if (!in_.is(";") && !in_.is("}")) in_.failExpecting("';', since named problems are not supported");
    if (std::exchange(session_.sawSolve, true)) {
      program_.warn(statement.place, "this is one of several solves: the problem is that of the first that is reached");
    }
  }

  /// "reset data" and "update data", for the entities named or for all.
  [[gnu::noinline]] void dataCommand(Statement& statement, std::string_view word) {
    if (!in_.accept("data"))
      fail(statement.place, "this form of '" + std::string(word) + "' is not supported: a file holds one model");
    for (; in_.is(Token::Type::kName); in_.accept(",")) {
      const Place place = in_.place();
      statement.entities.push_back(findEntity(program_, in_.take().text, place));
    }
    if (statement.entities.empty()) {
      statement.entities.resize(program_.entities.size());
      std::iota(statement.entities.begin(), statement.entities.end(), 0);
    }
    endCommand();
  }

  void branch(Statement& statement) {
    statement.value = expressions_.scalar();
    in_.expect("then");
    block(statement.body);
    if (in_.accept("else")) block(statement.otherwise);
  }

  void check(Statement& statement) {
    statement.indexing = expressions_.optionalIndexing();
    in_.accept(":");
    if (!in_.is(";")) statement.value = expressions_.scalar();
    endCommand();
  }

  /// let, fix, unfix, drop, restore and objective.
  [[gnu::noinline]] void change(Statement& statement, std::string_view word) {
    const bool let = statement.command == Command::kLet;
    statement.indexing = expressions_.optionalIndexing();
    statement.target = expressions_.target(!let && word != "objective");
    const Entity& entity = program_.entities[statement.target->index];
    const bool isFunction = entity.role == Role::kObjective || entity.role == Role::kConstraint;
    const bool suffixed = statement.target->suffix != Suffix::kNone;
    const bool fits = let || suffixed
                          ? let && (suffixed || entity.definition == nullptr || entity.role == Role::kConstraint)
                      : word.ends_with("fix") ? entity.role == Role::kVariable
                      : word == "objective"   ? entity.role == Role::kObjective
                                              : isFunction;
    if (!fits) {
      fail(statement.place, "'" + std::string(word) + "' does not apply to '" + entity.name + "'" +
                                (let ? ", which the model defines: declare it with 'default'" : ""));
    }
    if (let || (word.ends_with("fix") && in_.is(":="))) {
      if (statement.target->arguments.size() != entity.subscripts())
        in_.failExpecting("the subscripts of '" + entity.name + "'");
      in_.expect(":=");
      statement.value = entity.role == Role::kSet
                            ? ExpressionParser::requireDimension(expressions_.set(), entity.dimension)
                            : expressions_.scalar();
    }
    endCommand();
  }

  Session& session_;
  Program& program_;
  Lexer in_;
  ExpressionParser expressions_;
  int depth_ = 0;
  std::vector<std::string_view> loops_;  ///< the names of those that are open, outermost first
};

std::unique_ptr<Program> parse(Source source, bool mayReadFiles, const std::string& dataPath) {
  auto program = std::make_unique<Program>();
  program->mayReadFiles = mayReadFiles;
  Session session{*program};
  Statements& statements = program->statements;
  Parser(session, program->sources.emplace_back(std::move(source)), Mode::kModel).parse(statements);
  if (dataPath.empty() || session.namedData) return program;

  // The model's own commands may need these data, and those of the data file come last, as after "model m; data d;".
  Statements more;
  session.solved = false;
  Parser(session, program->sources.emplace_back(Source{dataPath, readTextFile(dataPath)}), Mode::kData).parse(more);
  const auto commands =
      std::stable_partition(more.begin(), more.end(), [](const Statement& s) { return s.command == Command::kData; });
  const bool solves = !statements.empty() && statements.back().command == Command::kSolve;
  statements.insert(statements.end() - (solves ? 1 : 0), commands, more.end());
  statements.insert(statements.begin(), std::make_move_iterator(more.begin()), std::make_move_iterator(commands));
  return program;
}

}  // namespace

std::unique_ptr<Program> parseText(Source source) { return parse(std::move(source), false, {}); }

std::unique_ptr<Program> parseFile(const std::string& path, const std::string& dataPath) {
  return parse({path, readTextFile(path)}, true, dataPath);
}

}  // namespace ntrai::mod
