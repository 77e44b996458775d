#include <array>

#include "framework/text/decode.hpp"
#include "tests/catch.hpp"
#include "tests/framework/model/comparison.hpp"
#include "tests/framework/model/evaluated.hpp"

namespace ntrai::testing {
namespace {

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  return text.replace(text.find(from), from.size(), to);
}

std::string sampleNl() { return readFile(kSampleFolder + "segments.nl"); }

TEST_CASE("Every segment of a .nl file is read") {
  const ScratchFolder folder;
  folder.write("m.col", "a\r\nb\r\nc\r\n");
  folder.write("m.row", "of another model\n");
  const auto problem = loadModelFile(folder.write("m.nl", sampleNl()));
  const Evaluated at(*problem);
  CHECK(at.structure.maximize);
  CHECK(at.f == 19);
  CHECK(at.c == Vector{12.5, -1.5});
  CHECK(at.gradient == Vector{2, 8, 10});
  CHECK(at.jacobian == std::vector<Vector>{{3, 6, 0}, {1, -1, 3}});
  CHECK(at.hessian[1] == Vector{0, 4, 0});
  CHECK(at.structure.lower == Vector{-kInfinity, -kInfinity, 2});
  CHECK(at.structure.upper == Vector{kInfinity, 4, 2});
  CHECK(at.structure.constraintLower == Vector{-1, 1});
  CHECK(at.structure.constraintUpper == Vector{20, kInfinity});
  CHECK(at.structure.startMultipliers == Vector{0, -0.25});
  CHECK(problem->variableName(2) == "c");
  CHECK(problem->constraintName(0) == "c[1]");
}

TEST_CASE("Further objectives and suffixes of a .nl file are named in warnings") {
  const std::string path = kSampleFolder + "segments.nl";
  const std::string suffix = path + ": the suffix .priority is not used";
  CHECK(loadModelFile(path)->facts.warnings.front() == path + ": only the first of 2 objectives counts");
  CHECK(loadModelFile(path, {.objective = 2})->facts.warnings.front() == suffix);
  CHECK(Evaluated(*loadModelFile(path, {.objective = 0})).f == 0);
  CHECK_THAT(refusalOf([&] { loadModelFile(path, {.objective = 3}); }), containing("the model has 2"));
}

TEST_CASE("A .nl file that is cut off anywhere is refused") {
  const ScratchFolder folder;
  const std::string whole = sampleNl();
  for (std::size_t size = 0; size < whole.size(); ++size) {
    CHECK_THROWS_AS(loadModelFile(folder.write("m.nl", whole.substr(0, size))), InputError);
  }
}

TEST_CASE("A .nl file that lies, or needs what we lack, is refused with its line and cause") {
  const ScratchFolder folder;
  const std::vector<std::array<std::string, 3>> cases{{" 3 2 2", " 2000000000 2 2", ":2: this passes the limit"},
                                                      {" 3 2 2", " 9000000 2 2", ":2: the header declares"},
                                                      {" 3 2 2", " -3 2 2", ":2: the count -3"},
                                                      {" 3 2 2", " 3 3 2", "the header's sizes are wrong"},
                                                      {" 1 0 0 0 0", " 999999999 0 0 0 0", ":10: the header declares"},
                                                      {" 0 0 0 0 0", " 0 2 0 0 0", ":7: the model has 2 integer"},
                                                      {"priority", "sosno", "special ordered sets"},
                                                      {"S0 1 priority", "F0 1 -1 erf", "imported function 'erf'"},
                                                      {"o16", "o74", "o74 (alldiff)"},
                                                      {"v1\nn2", "v3\nn2", "before its V segment"},
                                                      {"v1\nn2", "v4\nn2", "variable 4 is out of range"},
                                                      {"o54\n3", "o54\n999999", "out of range"},
                                                      {"0 1.5", "0 1,5", "found '1,5'"},
                                                      {"0 1.5", "0 nan", "not a finite number"},
                                                      {"C1", "C0", "given twice"},
                                                      {"g3", "var x;", "not a .nl file"}};
  for (const auto& [from, to, cause] : cases) {
    const std::string path = folder.write("m.nl", replaced(sampleNl(), from, to));
    CHECK_THAT(refusalOf([&] { loadModelFile(path); }), containing("m.nl") && containing(cause));
  }
}

TEST_CASE("A chain of 100,000 operators is read and written") {
  const ScratchFolder folder;
  const std::string chain = repeated("o0\n", 100'000) + "v0\n" + repeated("v0\n", 100'000);
  const std::string nested = repeated("o15\no16\n", 100'000) + "v0\n";
  const auto problem =
      loadModelFile(folder.write("m.nl", replaced(sampleNl(), "C1\nn0\n", "C1\no0\n" + chain + nested)));
  problem->writeNl(folder.path("again.nl"));
  CHECK(Evaluated(*loadModelFile(folder.path("again.nl"))).jacobian[1][0] == 100'003);
}

TEST_CASE("What is written reads back as the same problem") {
  const ScratchFolder folder;
  for (unsigned seed = 0; seed < 100; ++seed) {
    const auto problem = loadModelText(randomModel(seed), "random");
    const NlOrder order = problem->writeNl(folder.path("m.nl"));
    const auto again = loadModelFile(folder.path("m.nl"));
    CHECK(compare(*again, *problem).error < 1e-12);
    CHECK(again->variableName(0) == problem->variableName(order.variables[0]));
  }
}

TEST_CASE("A .sol file reads back, with whichever options it echoes") {
  const ScratchFolder folder;
  const NlOptions options{GENERATE(false, true),
                          GENERATE(std::vector<int>{1, 1, 0}, std::vector<int>{0, 3, 0}, std::vector<int>{}), 1e-7};
  const Structure structure = loadModelFile(kSampleFolder + "segments.nl")->structure();
  const Solution written{"done\nin two lines", {0.1, -2e-300, 3}, {4, 5}, solveResultCode(Status::kInfeasible)};
  const std::string path = folder.path("m.sol");
  writeSol(path, written, structure, options);
  const Solution read = inProblemOrder(readSol(path, structure), {{2, 0, 1}, {1, 0}});
  CHECK(read.message == written.message);
  CHECK(read.x == Vector{-2e-300, 3, 0.1});
  CHECK(read.y == Vector{5, 4});
  CHECK(read.code == 200);

  const std::string bytes = readFile(path);
  CHECK_THROWS_AS(readSol(folder.write("cut.sol", bytes.substr(0, bytes.size() / 2)), structure), InputError);
  if (!options.values.empty())
    CHECK_THAT(refusalOf([&] { readSol(path, Structure{.start = {0}}); }), containing("another size"));
}

}  // namespace
}  // namespace ntrai::testing
