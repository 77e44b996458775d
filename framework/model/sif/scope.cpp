#include "framework/model/sif/scope.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <utility>

#include "framework/model/graph/operation.hpp"
#include "framework/model/limits.hpp"
#include "framework/text/number.hpp"
#include "ntrai/error.hpp"

namespace ntrai::sif {
namespace {

constexpr double kLargestInteger = 9e15;  // below 2^53, so that sums and products that stay under it are exact

// Free format sets no bound of its own, and a loop may store a name millions of times.
constexpr Limit kNameLengthLimit{80, "characters in a name"};

// Many files give a digit or two more than a field holds; twelve columns always keep about this accuracy.
constexpr double kHarmlessCut = 1e-6;

constexpr auto kParameterFunctions = std::to_array<std::pair<std::string_view, Op>>({{"ABS", Op::kAbs},
                                                                                     {"SQRT", Op::kSqrt},
                                                                                     {"EXP", Op::kExp},
                                                                                     {"LOG", Op::kLog},
                                                                                     {"LOG10", Op::kLog10},
                                                                                     {"SIN", Op::kSin},
                                                                                     {"COS", Op::kCos},
                                                                                     {"TAN", Op::kTan},
                                                                                     {"ARCSIN", Op::kAsin},
                                                                                     {"ARCCOS", Op::kAcos},
                                                                                     {"ARCTAN", Op::kAtan},
                                                                                     {"HYPSIN", Op::kSinh},
                                                                                     {"HYPCOS", Op::kCosh},
                                                                                     {"HYPTAN", Op::kTanh}});

double parameterFunction(std::string_view name, double argument) {
  for (const auto& [known, op] : kParameterFunctions) {
    if (known != name) continue;
    const double value = unaryValue(op, argument, 0);
    if (std::isnan(value) || (argument == 0 && std::isinf(value))) {
      throw InputError(std::string(name) + " is undefined at " + formatNumber(argument));
    }
    return value;
  }
  std::string choices;
  for (const auto& [known, op] : kParameterFunctions) choices.append(choices.empty() ? "" : ", ").append(known);
  throw InputError(quoted(name) + " is not a function of parameters: those are " + choices);
}

/// The field alone counts, as in SIFDecode: that is the problem on which others have published.
NumberField numberField(std::string_view text, std::string_view whole, std::string_view columns, Place& place) {
  const NumberField field{text, text.empty() ? std::nullopt : fortranNumber(text)};
  if (whole.size() == text.size()) return field;
  const std::optional<double> meant = fortranNumber(whole);
  const double read = field.value.value_or(0);
  if (meant && (field.value || text.empty()) && std::abs(*meant - read) > kHarmlessCut * std::abs(*meant)) {
    place.warn(quoted(withoutBlanks(whole)) + " does not fit columns " + std::string(columns) + ", and is read as " +
               formatNumber(read));
  }
  return field;
}

/// The end of a name's field that cannot be meant as part of the name: what follows its indices or its closing quote,
/// or a last word that touches the next field. A name of MPS may hold blanks, but is shorter than that.
std::string_view strayText(std::string_view name, bool indexed) {
  constexpr std::size_t kFieldWidth = 10;
  std::size_t end = indexed ? name.find(')', name.find('(')) : std::string_view::npos;
  if (name.starts_with('\'')) end = name.find('\'', 1);
  if (end == std::string_view::npos && name.size() == kFieldWidth) end = name.rfind(' ');
  return end == std::string_view::npos ? std::string_view() : withoutBlanks(name.substr(end + 1));
}

/// SIFDecode drops what stands in the name's field, and so would read -1.0 as 1.0, and 12.5 as 2.5.
void refuseEarlyNumber(std::string_view name, bool indexed, const NumberField& number, std::string_view columns) {
  const std::string_view stray = strayText(name, indexed);
  if (stray.empty()) return;
  const std::string whole = std::string(stray).append(number.text);
  const std::optional<double> meant = fortranNumber(whole);
  if (!meant || *meant == number.value.value_or(0)) return;
  throw InputError(quoted(whole) + " starts too early, in the field of a name: move it into columns " +
                   std::string(columns));
}

}  // namespace

double NumberField::get(double ifBlank) const {
  if (value) return *value;
  if (text.empty()) return ifBlank;
  throw InputError(quoted(withoutBlanks(text)) +
                   " is not a number: write it like 10, 0.5 or 1.0D-6, in columns 25 to 36 or 50 to 61");
}

Statement::Statement(const Card& card, Place& place)
    : line(card.line),
      code(card.code),
      indexed(code.starts_with('X') || code.starts_with('Z') || code.starts_with('A')),
      name2{card.name2},
      name3{card.name3},
      name5{card.name5},
      number4(numberField(card.number4, card.whole4, "25 to 36", place)),
      number6(numberField(card.number6, card.whole6, "50 to 61", place)) {
  kNameLengthLimit.require(std::max({card.name2.size(), card.name3.size(), card.name5.size()}));
  const bool assigns = Scope::isAssignment(code);
  const bool takesNumbers =
      assigns ? std::string_view("EASMDF").find(code[1]) != std::string_view::npos : !code.starts_with('Z');
  if (takesNumbers) {
    refuseEarlyNumber(card.name3, indexed, number4, "25 to 36");
    if (!assigns) refuseEarlyNumber(card.name5, indexed, number6, "50 to 61");
  }
  if (assigns && code[1] == 'E' && (card.number4.empty() || !card.name3.empty())) {
    place.warn("only columns 25 to 36 give the value of " + quoted(card.name2) + ", which is read as " +
               formatNumber(number4.get()));
  }
}

int Scope::Table::add(std::string_view name) {
  const int k = names.add(name);
  if (k == std::ssize(values)) values.emplace_back();
  return k;
}

double Scope::Table::get(int k) const {
  if (values[k]) return *values[k];
  if (names[k].empty()) throw InputError("this card lacks the name of a parameter, in columns 15 to 24 or 40 to 49");
  throw InputError("the " + std::string(kind) + " parameter " + quoted(names[k]) +
                   " has no value here: set it on an earlier card, such as " + (kind == "real" ? "RE" : "IE"));
}

bool Scope::isAssignment(std::string_view code) {
  if (code.size() != 2 || (code[0] != 'I' && code[0] != 'R' && code[0] != 'A')) return false;
  return std::string_view(code[0] == 'I' ? "EASMD=+-*/R" : "EASMD=+-*/IF(").find(code[1]) != std::string_view::npos;
}

void Scope::assign(Statement& card) {
  const double value = evaluate(card);
  if (card.code[0] == 'I') return setInteger(card.name2, value);
  const int k = numberOf(reals_, card.name2, card.indexed);
  reals_.values[k] = value;
}

double Scope::evaluate(Statement& card) {
  const bool whole = card.code[0] == 'I';
  const auto operand = [&](NameField& name) { return whole ? integer(name) : real(name, card.indexed); };
  const auto number = [&] {
    const double value = card.number4.get();
    if (!whole || value == std::trunc(value)) return value;
    throw InputError("the integer parameter " + quoted(card.name2.text) + " cannot take " + formatNumber(value));
  };
  const auto quotient = [&](double above, double below) {
    if (!whole) return above / below;
    if (below == 0) throw InputError("this divides an integer by zero");
    return (above - std::fmod(above, below)) / below;
  };
  switch (card.code[1]) {
    case 'E':
      return number();
    case 'A':
      return number() + operand(card.name3);
    case 'S':
      return number() - operand(card.name3);
    case 'M':
      return number() * operand(card.name3);
    case 'D':
      return quotient(number(), operand(card.name3));
    case '=':
      return operand(card.name3);
    case '+':
      return operand(card.name3) + operand(card.name5);
    case '-':
      return operand(card.name3) - operand(card.name5);
    case '*':
      return operand(card.name3) * operand(card.name5);
    case '/':
      return quotient(operand(card.name3), operand(card.name5));
    case 'R':
      return std::trunc(real(card.name3, false));
    case 'I':
      return integer(card.name3);
    case 'F':
      return parameterFunction(card.name3.text, number());
    default:
      return parameterFunction(card.name3.text, operand(card.name5));
  }
}

double Scope::integer(NameField& name) { return integers_.get(numberOf(integers_, name, false)); }

void Scope::setInteger(NameField& name, double value) {
  if (!(std::abs(value) <= kLargestInteger)) {
    throw InputError("the integer parameter " + quoted(name.text) + " cannot hold " + formatNumber(value));
  }
  const int k = numberOf(integers_, name, false);
  integers_.values[k] = value + 0.0;  // an integer has no negative zero
}

double Scope::real(NameField& name, bool indexed) { return reals_.get(numberOf(reals_, name, indexed)); }

int Scope::numberOf(Table& table, NameField& name, bool indexed) {
  if (name.parameter == NameTable::kAbsent || !name.indices.empty()) name.parameter = table.add(expand(name, indexed));
  return name.parameter;
}

std::string_view Scope::expand(NameField& name, bool indexed) {
  if (!indexed) return name.text;
  if (!name.parsed) parse(name);
  if (name.indices.empty()) return name.stem;
  name.expanded.resize(name.stem.size());
  for (const int index : name.indices) {
    std::array<char, 24> digits{};
    char* end = std::to_chars(digits.data(), &digits.back(), static_cast<std::int64_t>(integers_.get(index))).ptr;
    *end++ = ',';
    name.expanded.append(digits.data(), end - digits.data());
  }
  return {name.expanded.data(), name.expanded.size() - 1};
}

// Whatever follows the closing bracket is no part of the name.
void Scope::parse(NameField& name) {
  name.parsed = true;
  name.stem = name.text.substr(0, name.text.find('('));
  if (name.stem.size() == name.text.size()) return;
  name.expanded = name.stem;
  const std::size_t close = name.text.find(')', name.stem.size());
  if (close == std::string_view::npos) {
    throw InputError("the name " + quoted(name.text) + " lacks a closing bracket: a name has at most ten columns");
  }
  for (std::size_t begin = name.stem.size() + 1; begin < close;) {
    const std::size_t end = name.text.find_first_of(",)", begin);
    const std::string_view index = name.text.substr(begin, end - begin);
    if (!withoutBlanks(index).empty()) name.indices.push_back(integers_.add(withoutBlanks(index)));
    begin = end + 1;
  }
}

}  // namespace ntrai::sif
