#include "tests/catch.hpp"
#include "tests/framework/model/comparison.hpp"
#include "tests/framework/model/evaluated.hpp"

namespace ntrai::testing {
namespace {

TEST_CASE("Expressions have AMPL's values and precedence") {
  const std::string model = R"(var x := 3;
      set A := 1..5; set B := {4, 6, 8}; set C circular := {'a', 'b', 'c'}; set P := {i in 1..3, j in i..3};
      param fib{i in 0..30} := if i < 2 then i else fib[i - 1] + fib[i - 2];
      set Grown{i in 1..4} := if i = 1 then {1} else Grown[i - 1] union {i};
      param inner{i in 1..3} := sum{j in 1..i - 1} (inner[j] + j);
      minimize f: )";
  const std::vector<std::pair<std::string, double>> cases{
      {"-2^2", -4},
      {"2^3^2", 512},
      {"2**-1 * 4", 2},
      {"-x^2", -9},
      {"12 / 2 / 3", 2},
      {"1 - 2 - 3", -4},
      {"(1 + x) * 2^2", 16},
      {"7 div 2 + 7 mod 4", 6},
      {"2 less 5", 0},
      {"x less 1", 2},
      {"1d-1 + 1.e1 + .5", 10.6},
      {"1 /* two\nlines */ + 1", 2},
      {"sum{i in A} i * 2 + 1", 31},
      {"prod{i in A} i", 120},
      {"sum{i in 1..0} x", 0},
      {"sum{i in 10..1 by -3} i", 22},
      {"min{i in B} i + max(1, x, 2)", 7},
      {"max({i in B} i * x, 0)", 24},
      {"sum{i in A: 2 <= i <= 4 and i != 3} i", 6},
      {"if x > 2 then 1 else 2 + 10", 1},
      {"if x > 5 then 1", 0},
      {"if not x < 2 then 1", 1},
      {"2 * if 1 > 2 then 1 else 3 + 1", 8},
      {"round(2.5) + round(1.26, 1) + round(1234, -2)", 1203.3},
      {"trunc(-1.7) + trunc(0.29, 2)", -0.71},
      {"precision(1234.5, 2)", 1200},
      {"floor(-1.5) + ceil(x / 2)", 0},
      {"card(A union B)", 7},
      {"card(A inter B)", 1},
      {"card(A diff B)", 4},
      {"card(A symdiff B)", 6},
      {"card(A cross B)", 15},
      {"card(P)", 6},
      {"card(setof{(i, j) in P} i + j)", 5},
      {"card(union{i in A} {i, i + 1})", 6},
      {"card(inter{i in 1..3} i..5)", 3},
      {"sum{i in 2..2, (i, j) in P} j", 5},
      {"sum{(i, 3) in P} i", 6},
      {"sum{A, B} 1", 15},
      {"if (1, 2) in P and (2, 1) not in P and {4} within A then 1", 1},
      {"if exists{i in A} i > 4 and forall{j in B} j > 3 then 1", 1},
      {"first(B) + last(B) + member(2, B) + ord(8, B) + ord0(5, B)", 21},
      {"sum{c in C: next(c) = 'a'} ord(c)", 3},
      {"prevw(4, B) + next(4, B, 2)", 16},
      {"if 'a' & 1 = 'a1' and 'a' < 'b' then 1", 1},
      {"card(if 1 > 2 then A else {})", 0},
      {"fib[30]", 832040},
      {"card(Grown[4])", 4},
      {"inner[3]", 4},
      {"<<1, 2; 1, 10, 100>> x", 111},
      {"<<{i in 1..2} i - 2; -1, 0, 1>> (x - 6, 1)", 1}};
  for (const auto& [expression, value] : cases) {
    INFO(expression);
    CHECK(Evaluated(model + expression + ";").f == Approx(value).epsilon(1e-14));
  }
}

TEST_CASE("A model with symbolic sets, tables and commands") {
  const auto problem = loadModelFile(kSampleFolder + "transport.mod");
  const Evaluated at(*problem);
  CHECK(at.structure.name == "transport");
  CHECK(problem->variableName(3) == "ship['south east','c']");
  CHECK(problem->constraintName(2) == "need['a']");
  CHECK(at.structure.start == Vector{1, 3, 2, 2});
  CHECK(at.structure.lower == Vector{0, 3, 0, 0});
  CHECK(at.structure.upper == Vector{30, 3, 50, 50});
  CHECK(at.f == 1.75 * 1 + 2 * 9 + 3 * 4 + 14 * 4);
  // The fixed variable's 3 has moved to the bounds.
  CHECK(at.structure.constraintUpper == Vector{64.5, 112.5, kInfinity, kInfinity, kInfinity});
  CHECK(at.structure.constraintLower == Vector{-kInfinity, -kInfinity, 20, 7, 7});
}

TEST_CASE("Each form of data gives the same matrix") {
  const std::string model = "param a{1..2, 1..3}; var x{i in 1..2, j in 1..3} := a[i, j]; data; ";
  for (const char* data :
       {"param a := 1 1 1, 1 2 2, 1 3 0, 2 1 -4, 2 2 5, 2 3 6;", "param a: 1 2 3 := 1 1 2 0  2 -4 +5 6e0;",
        "param a (tr): 1 2 := 1 1 -4  2 2 5  3 0 6;", "param a: 1 2 := 1 1 2  2 -4 5 : 3 := 1 0  2 6;",
        "param a default 0 := [1, *] 1 1 2 2 [2, *] 1 -4 2 5 3 6;", "param a default 0: 1 2 3 := 1 1 2 .  2 -4 5 6;",
        "param a := [1,1] 1 [1,2] 2 [1,3] 0 [2,1] -4 [2,2] 5 [2,3] 6;",
        "param: a := 1 1 1 1 2 2 1 3 0 2 1 -4 2 2 5 2 3 6;", "var x: 1 2 3 := 1 1 2 0  2 -4 5 6;"}) {
    INFO(data);
    CHECK(Evaluated(model + data).structure.start == Vector{1, 2, 0, -4, 5, 6});
  }
  for (const char* data :
       {"set S := (1,2) (2,1);", "set S := 1 2 2 1;", "set S: 1 2 := 1 - +  2 + -;", "set S := (1,*) 2 (2,*) 1;"}) {
    INFO(data);
    CHECK(Evaluated(std::string("set S dimen 2; var x{(i, j) in S} := 10 * i + j; data;") + data).structure.start ==
          Vector{12, 21});
  }
  CHECK(Evaluated("set S{1..2}; var x{i in 1..2, j in S[i]} := j; data; set S[1] := 7 8; set S[2] := ;")
            .structure.start == Vector{7, 8});
}

TEST_CASE("Constraints keep the side that gives their duals AMPL's sign") {
  const Evaluated at(
      "var x; var y; a: x + 1 <= 4; b: 4 >= x; c: x >= 2 * y; d: 5 >= x - 1 >= 0; e: 2 = x; let c := 0.5;");
  CHECK(at.jacobian == std::vector<Vector>{{1, 0}, {1, 0}, {1, -2}, {1, 0}, {1, 0}});
  CHECK(at.structure.constraintLower == Vector{-kInfinity, -kInfinity, 0, 1, 2});
  CHECK(at.structure.constraintUpper == Vector{3, 4, kInfinity, 6, 2});
  CHECK(at.structure.startMultipliers == Vector{0, 0, 0.5, 0, 0});
}

TEST_CASE("Commands act in order, up to the first solve") {
  const std::string model =
      "param p default 1; param q := 2 * p; var x := q; var y; var d = x^2; minimize f: x; maximize g: y; c{i in "
      "1..3}: x >= i;";
  CHECK(Evaluated(model + "let y := d; let p := 5; let y := y + d;").structure.start == Vector{10, 104});
  CHECK(Evaluated(model + "for {i in 1..9} { if i = 2 then continue; if i > 4 then break; let y := y + i }")
            .structure.start[1] == 8);
  CHECK(Evaluated(model + "option solver 'a;b'; printf {i in 1..2} \"%d\\n\", i; solve; let y := 1; var z; $")
            .structure.start == Vector{2, 0});
  CHECK(Evaluated(model + "for {i in 1..3} { let y := i; solve; } var z;").structure.start == Vector{2, 1});
  CHECK(Evaluated(model + "drop c; restore c[2];").structure.constraintLower == Vector{2});
  CHECK(Evaluated(model + "fix x; fix y := 4; unfix x;").structure.lower == Vector{-kInfinity, 4});
  CHECK_FALSE(Evaluated(model).structure.maximize);
  CHECK(Evaluated(model + "objective g;").structure.maximize);
  CHECK(Evaluated(model + "drop f;").structure.maximize);
}

TEST_CASE("A scalar param can be set however the model gives it") {
  for (const std::string form :
       {"param n := 2;", "param n default 2;", "param n; data; param n := 2; model;", "param n; let n := 2;"}) {
    const std::string model = form + "param table{1..2} default 0; param twice := 2 * n; var x{1..twice};";
    CHECK(Evaluated(model).structure.variables() == 4);
    CHECK(Evaluated(model, {{{"n", 5}}}).structure.variables() == 10);
    CHECK(scalarParametersOfText(model, "m") == std::vector<std::string>{"n", "twice"});
    CHECK_THAT(refusalOf([&] { loadModelText(model, "m", {{{"N", 5}}}); }), containing("did you mean 'n'"));
  }
  CHECK_THAT(refusalOf([] {
               loadModelText("param n integer := 2; var x{1..n};", "m", {{{"n", 2.5}}});
             }),
             containing("n is 2.5, but is declared to be an integer"));
}

TEST_CASE("Integer variables are relaxed on request") {
  const Evaluated at("var b binary; var k integer >= 2;", {.relaxIntegers = true});
  CHECK(at.structure.lower == Vector{0, 2});
  CHECK(at.structure.upper == Vector{1, kInfinity});
}

TEST_CASE("Data come from the file beside the model, or from those that it names") {
  const ScratchFolder folder;
  const std::string model = folder.write("modèle 1.mod", "param n; var x{1..n}; let x[n] := 7; solve;");
  const std::string data = folder.write("modèle 1.dat", "param n := 2;\r\nlet x[1] := 3;\r\nend;");
  CHECK(loadModelFile(model)->structure().start == Vector{3, 7});
  CHECK(modelFiles(model) == std::vector{model, data});

  const std::string other = folder.write("other.dat", "data; param n := 1;");
  const std::string run = folder.write("run.mod", "model 'modèle 2.mod'; data other.dat;");
  const std::string included = folder.write("modèle 2.mod", "param n; var x{1..n};");
  folder.write("run.dat", "param n := 9;");
  CHECK(loadModelFile(run)->structure().variables() == 1);
  CHECK(modelFiles(run) == std::vector{run, included, other});

  folder.write("other.dat", "\nparam m := 1;");
  CHECK_THAT(refusalOf([&] { loadModelFile(run); }), containing("other.dat:2: 'm' is not declared"));
  CHECK_THAT(refusalOf([&] { loadModelFile(folder.write("loop.mod", "include loop.mod;")); }),
             containing("include itself"));
}

TEST_CASE("Long chains and deep recursion are ordinary") {
  constexpr int kLength = 100'000;
  const std::string start = "var x := 1; minimize f: ";
  CHECK(Evaluated(start + "x" + repeated(" + x", kLength) + ";").gradient[0] == kLength + 1);
  CHECK(Evaluated(start + "x" + repeated(" * x", kLength) + ";").gradient[0] == kLength + 1);
  CHECK(Evaluated(start + repeated("(", kLength) + "x" + repeated(" + x^2)", kLength) + ";").hessian[0][0] ==
        2 * kLength);
  CHECK(
      Evaluated("param p{i in 0..20000} := if i = 20000 then 0 else p[i + 1] + 1; var x := p[0];").structure.start[0] ==
      20000);
  CHECK(
      Evaluated("var x; var y{i in 0..20000} = if i = 0 then 0 else y[i - 1] + x; minimize f: y[20000];").gradient[0] ==
      20000);
}

TEST_CASE("A value that a deep recursion meets at every level is not taken for a cycle") {
  CHECK(Evaluated(R"(param q{1..2}; param p{i in 0..5000} := if i = 0 then 0 else q[1] + p[i - 1]; var x := p[5000];
      data; param q default 2 := 2 0;)")
            .structure.start[0] == 10000);
}

TEST_CASE("What is wrong, unsupported or too large is refused with its line and cause") {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"minimize f: xx;", "did you mean 'x'"},
      {"minimize f: sqr(x);", "did you mean 'sqrt'"},
      {"minimise f: x;", "did you mean 'minimize'"},
      {"minimize f: x +", "cut off"},
      {"minimize f: x", "cut off"},
      {"/* open", "never ends"},
      {"param s symbolic := 'open", "close the quote"},
      {"minimize f: x − 1;", "typographic"},
      {"minimize f: 0,5 * x;", "decimals with a point"},
      {"param p; data; param p := 0,5;", "decimals with a point"},
      {"param p{1..2}; var y := p[1]; data; param p := 1 0,5 2 0,7;", "decimals with a point"},
      {"minimize f: {if 1 < 2};", "make no set"},
      {"var x;", "already declared, on line 1"},
      {"var y{1..2}; c: y[3] = 0;", "y[3] does not exist"},
      {"var y{1..2}; c: y = 0;", "takes 1 subscripts"},
      {"param p; c: x = p;", "p has no value"},
      {"param p > 0 := -1; c: x = p;", "declared to be > 0"},
      {"param p := 1; data; param p := 2;", "defined in the model"},
      {"param p{1..2}; data; param p := 1 5 1 6;", "p[1] is given twice"},
      {"param p{1..2}; data; param p := 1 5 2;", "incomplete"},
      {"param p{1..2}; data; param p := 1 five;", "'five' is not a number"},
      {"set S; data; set S := a a;", "listed twice"},
      {"set S within 1..2; var y{S}; data; set S := 3;", "outside the set"},
      {"check: 1 > 2;", "check fails"},
      {"c: x = 1 / 0;", "divides by zero"},
      {"c: x = log(0);", "log is not defined for 0"},
      {"c: x = (-1)^0.5;", "not defined for -1, 0.5"},
      {"param p := p + 1; c: x = p;", "in terms of itself"},
      {"var y >= x;", "cannot depend on variables"},
      {"c: sum{i in 1..2: x > i} i = 0;", "cannot depend on variables"},
      {"c: x <= x^2 <= 1;", "split it in two"},
      {"c: x < 1;", "strict and logical"},
      {"c: x = 1 or x = 2;", "strict and logical"},
      {"var k integer;", "'k' is integer or binary"},
      {"var k in {0, 1};", "'k' is in a set with gaps"},
      {"function erf;", "imported function 'erf'"},
      {"var y := Uniform(0, 1);", "random function 'Uniform'"},
      {"c: x >= 0 complements x;", "two inequalities in all"},
      {"c: 0 <= x <= 1 complements x >= 0;", "two inequalities in all"},
      {"c: x > 0 complements x <= 1;", "strict and logical"},
      {"problem p: x;", "'problem' is not supported"},
      {"let x.sosno := 1;", "suffix .sosno"},
      {"data other.dat;", "cannot read 'other.dat'"},
      {"break;", "inside a loop"},
      {"var y{1..1e12};", "limit of 20000000 members"},
      {"var y{1..1e6, 1..1e6};", "limit of 10000000 variables"},
      {"c: x = sum{i in 1..1e6, j in 1..1e6} 1;", "limit of 500000000 steps"},
      {"c: x = sum{i in 1..1e5} sum{j in 1..1e5} 1;", "limit of 500000000 steps"},
      {"for {i in 1..1e5} for {j in 1..1e5} let x := 1;", "limit of 500000000 steps"},
      {"c: 0 = sum{i in 1..2e4, j in 1..2e4} sin(i * x + j);", "limit of 50000000 operands"},
      {"repeat { let x := 1; };", "limit of 1000000 passes"},
      {"minimize f: " + repeated("(", 1'000'000), "open brackets"},
      {"minimize f: " + repeated("sin(", 100'000), "levels of nesting"},
      {"minimize f: " + repeated("-", 100'000), "levels of nesting"},
      {"set S := " + repeated("{", 100'000), "levels of nesting"},
      {repeated("if 1 then ", 100'000), "levels of nesting"}};
  for (const auto& [statement, cause] : cases) {
    const std::string text = "var x;\n" + statement;
    INFO(text.substr(0, 100));
    CHECK_THAT(refusalOf([&] { loadModelText(text, "m.mod"); }), containing("m.mod:2: ") && containing(cause));
  }
  CHECK_THAT(refusalOf([] { loadModelText("# empty", "m.mod"); }), containing("no variables"));
}

TEST_CASE("The CUTE collection loads, but for its imported functions", "[collection]") {
  for (const std::string& path : collection("cute", ".mod")) {
    const std::string refusal = refusalOf([&] { loadModelFile(path); });
    CHECK_THAT(refusal, containing("accepted") || containing("imported function 'gsl_sf_erf'") ||
                            containing("is integer or binary"));
  }
}

TEST_CASE("Models agree with the .nl files that AMPL made of them", "[collection]") {
  for (const std::string& path : collection("ampl-nl", ".mod")) {
    if (path.ends_with("/hs087.mod")) continue;  // AMPL gave its piecewise-linear terms variables of their own
    const auto reference = loadModelFile(path.substr(0, path.size() - 3) + "nl", {.relaxIntegers = true});
    const Agreement agreement =
        compare(*loadModelFile(path, {.relaxIntegers = true}), *reference, Reference::kPresolved);
    INFO(path << ": " << agreement.where);
    CHECK(agreement.error <= 1e-9);
  }
}

}  // namespace
}  // namespace ntrai::testing
