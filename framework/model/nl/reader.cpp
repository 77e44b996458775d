#include "framework/model/nl/reader.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <set>
#include <utility>

#include "framework/model/limits.hpp"
#include "framework/model/nl/expression_reader.hpp"
#include "framework/model/pairs.hpp"

namespace ntrai {
namespace {

/// Typical of the files that AMPL writes.
constexpr std::size_t kBytesAnOperand = 8;

class NlReader {
 public:
  NlReader(Scanner& in, bool relaxIntegers, int objective)
      : in_(in), relaxIntegers_(relaxIntegers), wanted_(objective), expressions_(in, draft_.graph, variables_) {}

  Draft read() && {
    readOptions();
    readSizes();
    while (in_.hasMore()) readSegment();
    requireComplete();
    joinPairs();
    return std::move(draft_);
  }

 private:
  using Counts = std::array<std::size_t, 6>;

  /// What has been read of the objective or of a constraint.
  struct Parts {
    bool expression = false;
    bool linear = false;
  };

  void readOptions() {
    const char format = in_.peek();
    if (format != 'g' && format != 'b') {
      throw InputError("this is not a .nl file in AMPL's text or binary format, which start with 'g' and 'b'");
    }
    NlOptions& options = draft_.nlOptions;
    options.binary = in_.letter() == 'b';
    options.values.assign(in_.hasItem() ? in_.index(kMostNlOptions + 1, "the number of options") : 0, 0);
    for (int& value : options.values) value = in_.hasItem() ? in_.integer() : 0;
    if (options.hasBoundTolerance() && in_.hasItem()) options.boundTolerance = in_.real();
    in_.endLine();
  }

  Counts headerLine(std::size_t required) {
    Counts counts{};
    for (std::size_t k = 0; k < counts.size() && (k < required || in_.hasItem()); ++k) {
      counts[k] = in_.index(std::numeric_limits<int>::max(), "the count");
    }
    in_.endLine();
    return counts;
  }

  static std::size_t total(const Counts& counts) {
    return std::accumulate(counts.begin(), counts.end(), std::size_t{0});
  }

  void requireRoom(std::size_t items) const {
    if (items <= in_.left()) return;
    throw InputError("the header declares " + std::to_string(items) + " variables and functions, but only " +
                     std::to_string(in_.left()) + " bytes follow: the file is cut off or its header is wrong");
  }

  void readSizes() {
    const Counts sizes = headerLine(3);
    kVariableLimit.require(sizes[0]);
    kConstraintLimit.require(sizes[1] + sizes[2]);
    requireRoom(sizes[0] + sizes[1] + sizes[2]);
    if (sizes[5] > 0) throw InputError("logical constraints are not supported");
    headerLine(2);  // nonlinear functions, and pairs
    headerLine(2);  // network constraints
    headerLine(2);  // nonlinear variables
    const Counts format = headerLine(2);
    const std::size_t arithmetic = format[2];
    draft_.nlOptions.wantsSuffixes = (format[3] & 1) != 0;
    if (const std::size_t integers = total(headerLine(2)); integers > 0 && !relaxIntegers_) {
      throw InputError("the model has " + std::to_string(integers) + " integer or binary variables" + kRelaxAdvice);
    }
    const Counts nonzeros = headerLine(2);
    headerLine(2);  // lengths of names
    const std::size_t defined = total(headerLine(3));
    requireRoom(defined);
    if (draft_.nlOptions.binary) in_.switchToBinary(arithmetic == 2 ? std::endian::big : std::endian::little);

    draft_.graph.reserve(std::min(in_.left() / kBytesAnOperand, kMillion));
    chooseObjective(sizes[2]);
    linearTermsLeft_ = static_cast<long>(nonzeros[0] + nonzeros[1]);
    parts_.resize(sizes[1] + objectives_);
    variables_.resize(sizes[0] + defined);
    for (std::size_t j = 0; j < sizes[0]; ++j) variables_[j] = draft_.addVariable(-kInfinity, kInfinity, 0);
    for (std::size_t i = 0; i < sizes[1]; ++i) draft_.addConstraint(-kInfinity, Term(), kInfinity);
  }

  void chooseObjective(std::size_t count) {
    objectives_ = count;
    if (std::cmp_greater(wanted_, count)) {
      throw InputError("there is no objective " + std::to_string(wanted_) + ": the model has " + std::to_string(count));
    }
    draft_.nlOptions.objective = wanted_ < 0 ? 0 : wanted_ - 1;
    if (wanted_ < 0 && count > 1)
      draft_.facts.warnings.push_back("only the first of " + std::to_string(count) + " objectives counts");
  }

  void readSegment() {
    Structure& structure = draft_.structure;
    switch (const char segment = in_.letter()) {
      case 'C':
      case 'O':
      case 'J':
      case 'G':
        return readFunctionPart(segment);
      case 'V':
        return readDefinedVariable();
      case 'b':
        hasVariableBounds_ = true;
        return readBounds(structure.lower, structure.upper);
      case 'r':
        hasConstraintBounds_ = true;
        return readBounds(structure.constraintLower, structure.constraintUpper);
      case 'x':
        return readStart(structure.start);
      case 'd':
        structure.startMultipliers.resize(structure.constraints());
        return readStart(structure.startMultipliers);
      case 'k':
        return skipColumnCounts();
      case 'S':
        return readSuffix();
      case 'F':
        return refuseFunction();
      case 'L':
        throw InputError("logical constraints are not supported");
      default:
        throw InputError("expected the letter of a segment: the file is damaged, or its header is wrong");
    }
  }

  void readFunctionPart(char segment) {
    const int m = draft_.structure.constraints();
    const bool objective = segment == 'O' || segment == 'G';
    const bool linear = segment == 'J' || segment == 'G';
    const int index = objective ? in_.index(objectives_, "the objective") : in_.index(m, "the constraint");
    Parts& parts = parts_[objective ? m + index : index];
    if (std::exchange(linear ? parts.linear : parts.expression, true)) {
      throw InputError(std::string("the segment ") + segment + std::to_string(index) + " is given twice");
    }
    const int argument = linear ? in_.count() : objective ? in_.integer() : 0;
    in_.endLine();
    const bool chosen = index == draft_.nlOptions.objective;
    if (segment == 'O' && chosen) draft_.structure.maximize = argument != 0;
    terms_.clear();
    if (linear) {
      linearTermsLeft_ -= argument;
      readLinearTerms(argument);
    } else {
      terms_.push_back(expressions_.expression());
    }
    if (objective && !chosen) return;
    Term& function = draft_.functions[objective ? 0 : 1 + index];
    terms_.push_back(function);
    function = draft_.graph.sum(terms_);
  }

  void readLinearTerms(int count) {
    for (int k = 0; k < count; ++k) {
      const Term variable = expressions_.variable();
      terms_.push_back(draft_.graph.binary(Op::kProduct, variable, Term::constant(in_.real())));
      in_.endLine();
    }
  }

  void readDefinedVariable() {
    const int index = in_.index(variables_.size(), "the defined variable");
    if (variables_[index]) throw InputError("the variable " + std::to_string(index) + " is defined twice");
    const int count = in_.count();
    in_.integer();  // which function uses it
    in_.endLine();
    terms_.clear();
    readLinearTerms(count);
    terms_.push_back(expressions_.expression());
    variables_[index] = draft_.graph.sum(terms_);
  }

  void readBounds(Vector& lower, Vector& upper) {
    in_.endLine();
    for (std::size_t k = 0; k < lower.size(); ++k) {
      in_.hasMore();
      const char kind = in_.letter();
      if (kind == '5' && &lower == &draft_.structure.constraintLower) {
        readPartner(static_cast<int>(k));
        continue;
      }
      if (kind < '0' || kind > '4') throw InputError("expected a kind of bound, 0 to 4: the header's sizes are wrong");
      lower[k] = kind == '1' || kind == '3' ? -kInfinity : in_.real();
      upper[k] = kind == '4' ? lower[k] : kind <= '1' ? in_.real() : kInfinity;
      in_.endLine();
    }
  }

  void readPartner(int constraint) {
    in_.integer();  // which of the variable's bounds are finite
    const int variable = in_.index(draft_.structure.start.size() + 1, "the complementary variable");
    if (variable == 0) throw InputError("the complementary variable is 0, but these count from 1");
    partners_[constraint] = variable - 1;
    in_.endLine();
  }

  /// A constraint complements the bounds of its variable, which may come later in the file.
  void joinPairs() {
    Structure& structure = draft_.structure;
    for (const auto& [i, j] : partners_) {
      Term& body = draft_.functions[1 + i];
      body = pairResidual(draft_.graph, body, structure.lower[j], *variables_[j], structure.upper[j]);
      structure.constraintLower[i] = structure.constraintUpper[i] = 0;
    }
  }

  void readStart(Vector& values) {
    int count = in_.count();
    for (in_.endLine(); count > 0; --count, in_.endLine()) {
      const int index = in_.index(values.size(), "the index");
      values[index] = in_.real();
    }
  }

  void skipColumnCounts() {
    int count = in_.count();
    for (in_.endLine(); count > 0; --count, in_.endLine()) in_.integer();
  }

  /// Suffixes are hints, but for those that state special ordered sets.
  void readSuffix() {
    constexpr int kRealValued = 4;
    const bool real = (in_.integer() & kRealValued) != 0;
    int count = in_.count();
    const std::string name(in_.name());
    if ((name == "sosno" || name == "sos") && count > 0 && !relaxIntegers_) {
      throw InputError("the suffix " + name + " states special ordered sets, which are discrete" + kRelaxAdvice);
    }
    // AMPL sends the statuses of a basis by itself.
    if (count > 0 && name != "sstatus" && unusedSuffixes_.insert(name).second)
      draft_.facts.warnings.push_back("the suffix ." + name + " is not used");
    for (in_.endLine(); count > 0; --count, in_.endLine()) {
      in_.integer();
      real ? in_.real() : in_.longInteger();
    }
  }

  [[noreturn]] void refuseFunction() {
    for (int k = 0; k < 3; ++k) in_.integer();
    throw InputError("the imported function '" + std::string(in_.name()) +
                     "' is not supported: write it with the elementary functions");
  }

  void requireComplete() const {
    const auto require = [](bool present, const std::string& what) {
      if (!present) throw InputError(what + " missing: the file is cut off, or its header is wrong");
    };
    require(std::ranges::all_of(parts_, &Parts::expression), "a constraint or an objective is");
    require(hasVariableBounds_ || draft_.structure.variables() == 0, "the variables' bounds (segment b) are");
    require(hasConstraintBounds_ || draft_.structure.constraints() == 0, "the constraints' bounds (segment r) are");
    require(linearTermsLeft_ <= 0, "linear terms (segments J and G) are");
  }

  Scanner& in_;
  bool relaxIntegers_;
  int wanted_;  ///< LoadOptions::objective
  Draft draft_;
  std::vector<std::optional<Term>> variables_;
  NlExpressionReader expressions_;
  std::vector<Parts> parts_;  ///< the constraints, then the objectives
  std::vector<Term> terms_;
  std::map<int, int> partners_;  ///< the variable that a constraint complements
  std::set<std::string> unusedSuffixes_;
  std::size_t objectives_ = 0;
  long linearTermsLeft_ = 0;
  bool hasVariableBounds_ = false;
  bool hasConstraintBounds_ = false;
};

}  // namespace

Draft readNl(std::string_view bytes, const std::string& origin, bool relaxIntegers, int objective) {
  Scanner in(bytes);
  try {
    Draft draft = NlReader(in, relaxIntegers, objective).read();
    for (std::string& warning : draft.facts.warnings) warning.insert(0, origin + ": ");
    return draft;
  } catch (const InputError& error) {
    throw InputError(origin + in.place() + ": " + error.what());
  }
}

}  // namespace ntrai
