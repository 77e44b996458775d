#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "framework/model/sif/cards.hpp"
#include "framework/model/sif/name_table.hpp"

namespace ntrai::sif {

/// A field that holds a name. It remembers what a Scope has looked up, for the next pass of a loop.
struct NameField {
  std::string_view text;
  bool parsed = false;
  std::string_view stem{};     ///< X of X(I,J)
  std::vector<int> indices{};  ///< I and J, among the integer parameters
  std::string expanded{};      ///< X3,4
  int parameter = NameTable::kAbsent;
};

/// A field that holds a number, or text that is no fault unless the number is asked for.
struct NumberField {
  std::string_view text;
  std::optional<double> value;

  /// Throws InputError. Fortran reads a blank field as 0.
  [[nodiscard]] double get(double ifBlank = 0) const;
};

/// A data card that is ready to be run, once or in a loop.
struct Statement {
  /// Warns of a number that is cut short by the end of its field, and refuses one that starts before it.
  Statement(const Card& card, Place& place);

  int line = 0;
  std::string code;
  bool indexed = false;  ///< its code starts with X, Z or A, so that X(I) means an element of X
  NameField name2;
  NameField name3;
  NameField name5;
  NumberField number4;
  NumberField number6;
  std::vector<Statement> body;  ///< of a DO, with its DI first if it has one
};

/// The integer and real parameters, and the names that they index. The methods throw InputError.
class Scope {
 public:
  /// Whether the code is that of a card that sets a parameter: IE, R+, AM and the like.
  static bool isAssignment(std::string_view code);
  void assign(Statement& card);

  /// Integers are held as doubles, and refused where those would round them.
  double integer(NameField& name);
  void setInteger(NameField& name, double value);
  double real(NameField& name, bool indexed);

  /// X3,4 for X(I,J), if `indexed`. It lasts until the next call for this field.
  std::string_view expand(NameField& name, bool indexed);

 private:
  struct Table {
    std::string_view kind;
    NameTable names{};
    std::vector<std::optional<double>> values{};

    int add(std::string_view name);
    [[nodiscard]] double get(int k) const;
  };

  int numberOf(Table& table, NameField& name, bool indexed);
  void parse(NameField& name);
  double evaluate(Statement& card);

  Table integers_{"integer"};
  Table reals_{"real"};
};

}  // namespace ntrai::sif
