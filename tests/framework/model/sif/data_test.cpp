#include <cmath>
#include <map>
#include <random>

#include "framework/model/sif/name_table.hpp"
#include "tests/framework/model/comparison.hpp"
#include "tests/framework/model/sif/deck.hpp"

namespace ntrai::testing {
namespace {

/// The real parameter R after the cards, which may use the integers 2 and -7 and the reals TWO and HALF.
double parameterAfter(const std::string& cards) {
  return loadDeck("IE|2||2\nIE|-7||-7\nRE|TWO||2\nRE|HALF||.5\n" + cards + "\nVARIABLES\n|X\nSTART POINT\nZ|S|X||R")
      ->structure()
      .start[0];
}

std::vector<std::string> variableNames(const Problem& problem) {
  std::vector<std::string> names(problem.structure().variables());
  for (int j = 0; j < std::ssize(names); ++j) names[j] = problem.variableName(j);
  return names;
}

TEST_CASE("A SIF file gives the problem that its twin in AMPL's language does") {
  const auto problem = loadModelFile(kSifSamples + "MEDLEY.SIF");
  const Agreement agreement = compare(*problem, *loadModelFile(kSifSamples + "medley.mod"));
  INFO(agreement.where);
  CHECK(agreement.error <= 1e-12);
  CHECK(agreement.points > 1);
  CHECK(problem->structure().name == "MEDLEY");
  CHECK(problem->structure().linear == std::vector{true, true, false, true});
  CHECK(problem->facts.warnings.empty());
}

TEST_CASE("Integer parameters follow Fortran's arithmetic") {
  const auto [card, value] = GENERATE(table<std::string, double>({{"IA|K|2|3", 5},
                                                                  {"IS|K|2|3", 1},
                                                                  {"IM|K|2|- 3", -6},
                                                                  {"ID|K|2|-7", -3},
                                                                  {"I=|K|-7", -7},
                                                                  {"I+|K|2||-7", -5},
                                                                  {"I-|K|2||-7", 9},
                                                                  {"I*|K|2||-7", -14},
                                                                  {"I/|K|-7||2", -3},
                                                                  {"RE|S||-2.9\nIR|K|S", -2}}));
  CHECK(parameterAfter(card + "\nRI|R|K") == value);
}

TEST_CASE("Real parameters are set alike by R cards and A cards") {
  const auto [card, value] = GENERATE(table<std::string, double>({{"E|R||1.5D+1", 15},
                                                                  {"E|R||2.5+2", 250},
                                                                  {"E|R||- .5e-1", -0.05},
                                                                  {"A|R|TWO|3", 5},
                                                                  {"S|R|TWO|3", 1},
                                                                  {"M|R|TWO|3", 6},
                                                                  {"D|R|TWO|3", 1.5},
                                                                  {"=|R|TWO", 2},
                                                                  {"+|R|TWO||HALF", 2.5},
                                                                  {"-|R|TWO||HALF", 1.5},
                                                                  {"*|R|TWO||HALF", 1},
                                                                  {"/|R|TWO||HALF", 4},
                                                                  {"I|R|-7", -7},
                                                                  {"F|R|ABS|-3", 3},
                                                                  {"(|R|SQRT||HALF", std::sqrt(0.5)},
                                                                  {"(|R|EXP||HALF", std::exp(0.5)},
                                                                  {"(|R|LOG||HALF", std::log(0.5)},
                                                                  {"(|R|LOG10||HALF", std::log10(0.5)},
                                                                  {"(|R|SIN||HALF", std::sin(0.5)},
                                                                  {"(|R|COS||HALF", std::cos(0.5)},
                                                                  {"(|R|TAN||HALF", std::tan(0.5)},
                                                                  {"(|R|ARCSIN||HALF", std::asin(0.5)},
                                                                  {"(|R|ARCCOS||HALF", std::acos(0.5)},
                                                                  {"(|R|ARCTAN||HALF", std::atan(0.5)},
                                                                  {"(|R|HYPSIN||HALF", std::sinh(0.5)},
                                                                  {"(|R|HYPCOS||HALF", std::cosh(0.5)},
                                                                  {"(|R|HYPTAN||HALF", std::tanh(0.5)}}));
  CHECK(parameterAfter(GENERATE("R", "A") + card) == Approx(value).epsilon(1e-14));
}

TEST_CASE("An indexed name is its expansion, and brackets are plain letters on other cards") {
  CHECK(parameterAfter("AE|P(2,-7)||3\nR=|R|P2,-7") == 3);
  CHECK(parameterAfter("RE|P2||3\nRE|P(2)||4\nA=|R|P(2)") == 3);
  CHECK(parameterAfter("RE|P2||3\nRE|P(2)||4\nR=|R|P(2)") == 4);
  CHECK(parameterAfter("AE|P(,2,)END||3\nA=|R()|P2") == 3);
}

TEST_CASE("Loops nest, step either way, and may be empty") {
  const auto problem = loadDeck(
      "IE|1||1\nIE|3||3\nIE|-2||-2\nVARIABLES\n"
      "DO|I|1||3\nDO|J|3||I\nDI|J|-2\nX|X(I,J)\nOD|I\nX|Y(I)\nOD|\n"
      "DO|K|3||1\nX|NONE(K)\nND|\nX|LAST(I)");
  CHECK(variableNames(*problem) == std::vector<std::string>{"X1,3", "X1,1", "Y1", "X2,3", "Y2", "X3,3", "Y3", "LAST3"});
}

TEST_CASE("Names stay apart however many and alike they are") {
  std::mt19937 random(1);
  sif::NameTable table;
  std::map<std::string, int> expected;
  for (int k = 0; k < 20000; ++k) {
    std::string name(random() % 6, ' ');
    for (char& letter : name) letter = "X0129, "[random() % 7];
    const int before = expected.contains(name) ? expected[name] : sif::NameTable::kAbsent;
    const int number = expected.try_emplace(name, expected.size()).first->second;
    if (table.find(name) != before || table.add(name) != number || table[number] != name) FAIL(name);
  }
  CHECK(table.size() == std::ssize(expected));
}

TEST_CASE("Bounds start as [0, inf) and keep the rules of MPS") {
  const auto [cards, lower, upper] = GENERATE(table<std::string, double, double>({
      {"", 0, kInfinity},
      {"UP|B|X|3", 0, 3},
      {"UP|B|X|0", -kInfinity, 0},
      {"MI|B|X", -kInfinity, 0},
      {"MI|B|X\nUP|B|X|3", -kInfinity, 3},
      {"UP|B|X|3\nXM|B|X", -kInfinity, 3},
      {"LO|B|X|-1\nUP|B|X|0", -1, 0},
      {"FX|B|X|2", 2, 2},
      {"FX|B|'DEFAULT'|2\nPL|B|X", 2, kInfinity},
      {"FR|B|'DEFAULT'\nRE|P||5\nZU|B|X||P", -kInfinity, 5},
      {"XL|B|X|-1.0D+20\nXU|B|X|1.0D+30", -kInfinity, kInfinity},
      {"LO|B|X|1\nLO|OTHER|X|2\nUP|B|X|3", 1, 3},
  }));
  const Structure structure = loadDeck("VARIABLES\n|X\nBOUNDS\n" + cards)->structure();
  INFO(cards);
  CHECK(structure.lower[0] == lower);
  CHECK(structure.upper[0] == upper);
}

TEST_CASE("A group's first card gives its kind, and its range bounds the scaled value") {
  const auto problem = loadDeck(
      "VARIABLES\n|X\n|X|'SCALE'|10\nGROUPS\nG|A|X|1\nL|A|X|3|'SCALE'|2\nL|B|X|1\nE|C|X|1\n"
      "CONSTANTS\n|C|'DEFAULT'|6\n|C|B|0\nRANGES\n|R|'DEFAULT'|5\n|R|C|1");
  const Evaluated at(*problem);
  CHECK(at.jacobian == std::vector<Vector>{{2}, {1}, {1}});
  CHECK(at.structure.constraintLower == Vector{3, -5, 6});
  CHECK(at.structure.constraintUpper == Vector{8, 0, 6});
  CHECK(at.f == 0);
  CHECK_THAT(problem->facts.warnings.at(0), containing("t:15: only an inequality has a range"));
}

TEST_CASE("Multipliers start only where a card is meant for them, in AMPL's sign") {
  const std::string deck = "VARIABLES\n|X\nGROUPS\nN|OBJ\nE|A|X|1\nE|B|X|1\nSTART POINT\n";
  CHECK(loadDeck(deck + "|S|'DEFAULT'|1")->structure().startMultipliers.empty());
  CHECK(loadDeck(deck + "|S|X|1|B|2")->structure().startMultipliers == Vector{0, -2});
  CHECK(loadDeck(deck + "M|S|'DEFAULT'|1\nXM|S|A|3")->structure().startMultipliers == Vector{-3, -1});
}

TEST_CASE("Each name of the quadratic section gives half of x'Hx, and sums what is repeated") {
  const std::string keyword = GENERATE("QUADRATIC", "HESSIAN", "QUADS", "QUADOBJ", "QSECTION", "QMATRIX");
  const auto problem = loadDeck("VARIABLES\n|X\n|Y\n|Z\n" + keyword + "\n|X|X|4|Y|1\n|Y|X|2\n|Z|Z|6");
  CHECK(Evaluated(*problem).hessian == std::vector<Vector>{{4, 3, 0}, {3, 0, 0}, {0, 0, 6}});
  CHECK(problem->hessianPattern()->size() == 3);
}

TEST_CASE("Integer variables are refused unless they are relaxed") {
  const std::string cards =
      GENERATE("|X|'INTEGER'", "|X|'ZERO-ONE'", "|M|'MARKER'||'INTORG'\n|X\n|M|'MARKER'||'INTEND'");
  const std::string deck = "VARIABLES\n" + cards + "\n|Y";
  CHECK_THAT(refusalOfDeck(deck), containing("'X' is ") && containing("--relax-integers"));
  CHECK(loadDeck(deck, {.relaxIntegers = true})->structure().upper ==
        Vector{cards == "|X|'ZERO-ONE'" ? 1 : kInfinity, kInfinity});
}

TEST_CASE("What SIFDecode passes over in silence gets a warning") {
  const auto [cards, warning] = GENERATE(table<std::string, std::string>({
      {"VARIABLES\n|X|INTEGER", "t:3: INTEGER has no quotes"},
      {"RE|P||1.2345678901D+5", "t:2: '1.2345678901D+5' does not fit columns 25 to 36, and is read as 1.2345678901"},
      {"IE|N|10", "t:2: only columns 25 to 36 give the value of 'N', which is read as 0"},
      {oneElement("F|||X\n|||+ 1"), "t:22: this card has neither a code nor a name"},
      {"R|P", "t:2: this card sets no parameter"},
      {oneElement("F|||X" + std::string(41, ' ') + "+ 1"), "t:21: a formula has columns 25 to 65"},
      {oneElement("F||         -|X"), "t:21: a formula has columns 25 to 65"},
  }));
  CHECK_THAT(loadDeck(cards)->facts.warnings.at(0), containing(warning));
  CHECK(loadDeck("RE|P||0.33333333333333")->facts.warnings.empty());
}

TEST_CASE("A number that starts in the field of a name is refused, unless it loses nothing there") {
  const auto deck = [](const std::string& card) { return "IE|1||1\nVARIABLES\nX|X(1)\nGROUPS\n" + card; };
  const auto [card, message] = GENERATE(table<std::string, std::string>({
      {" XN OBJ       X(1)     -1.0", "t:6: '-1.0' starts too early, in the field of a name: move it into columns 25"},
      {" XN OBJ       X(1)     12.5", "'12.5' starts too early"},
      {" XN OBJ       X(1)     .5", "'.5' starts too early"},
      {" XN OBJ       X(1) -3", "'-3' starts too early"},
      {" N  OBJ       X1       -1.0", "'-1.0' starts too early"},
      {" N  OBJ       'SCALE'  -1.0", "'-1.0' starts too early"},
      {" RE P                  -1.0", "'-1.0' starts too early"},
      {" XN OBJ       X(1)      1.0            X(1)     -2.0", "move it into columns 50 to 61"},
  }));
  CHECK_THAT(refusalOfDeck(deck(card)), containing(message));
  CHECK(Evaluated(*loadDeck(deck(" XN OBJ       X(1)     0.25"))).gradient == Vector{0.25});
  CHECK(Evaluated(*loadDeck(deck("RE|H.K)+1||3\nZN|OBJ|X(1)||H.K)+1"))).gradient == Vector{3});
}

TEST_CASE("Cards that stray from the report, and that SIFDecode takes, mean what they do there") {
  const auto problem = loadSif(
      inColumns("IE|1||1\nNAME\n% a comment\nVARIABLES\nX|X(1)|the first and only one\nGROUPS\n N|A|X1|1\n N|B|X1|2\n"
                "CONSTANTS\nXN|C|A|-3\nQUADRATIC\nXN|X(1)|X(1)|0\nGROUP TYPE\nGV|SQUARE|T\nGV|CUBE|T\n"
                "GROUP USES\n|'DEFAULT'|SQUARE\nT|A|SQUARE\nT|A|CUBE\nOBJECT BOUNDS\nENDATA\n"
                "GROUPS\nGV|CUBE|T\nINDIVIDUALS\nT|SQUARE\nF|||T\t* T\n G\t2 * T\nT|CUBE\n A CUBED                "
                "T**3\nF|||CUBED\nENDATA"));
  const Evaluated at(*problem);
  CHECK(at.f == 27);
  CHECK(at.hessian[0][0] == 18 + 8);
}

TEST_CASE("Free format gives what fixed format does") {
  const auto problem = loadSif(
      "NAME FREE\nFREE FORMAT\n"
      "IE 1_1; IE N_4 $-PARAMETER\n"
      "VARIABLES; DO I 1_N; X X(I); ND\n"
      "* a comment\n"
      "GROUPS;DO I 1_N;XN D(I) X(I)\t1.0;ND;L BALL $ another\n"
      "CONSTANTS;_C 'DEFAULT' 1.0\n"
      "FIXED FORMAT\nBOUNDS\n FR B         'DEFAULT'\nFREE FORMAT\n"
      "START POINT;V S 'DEFAULT' 0.2500000000000000;ELEMENT TYPE;EV SQ V\n"
      "ELEMENT USES;DO I 1_N;XT S(I) SQ;ZV S(I) V_X(I);ND\n"
      "GROUP TYPE;GV L2 T;GROUP USES;DO I 1_N;XT D(I) L2;XE BALL S(I);ND;ENDATA\n"
      "ELEMENTS\nFREE FORMAT\nINDIVIDUALS;T SQ;F__V * V;ENDATA\n"
      "GROUPS\nFREE FORMAT\nINDIVIDUALS;T L2;F__T;F+__**2\nENDATA\n",
      {{{"N", 7}}});
  CHECK(compare(*problem, *loadModelFile(kSifSamples + "NEAREST.SIF", {{{"N", 7}}})).error == 0);
  CHECK(problem->structure().variables() == 7);
}

}  // namespace
}  // namespace ntrai::testing
