// Holds the figures that do not depend on time.

#include <array>
#include <fstream>
#include <sstream>

#include "tests/catch.hpp"
#include "tests/strategies/runs.hpp"

namespace ntrai {
namespace {

struct Tally {
  int solved = 0;
  int atOptimum = 0;
  long iterations = 0;
  std::string missed;
};

Tally tally(const std::string& set, const Settings& settings, double tolerance = 1e-5) {
  Tally counts;
  for (const std::string& name : bundledSet(set)) {
    const Result result = solve(*bundled(name), settings);
    const double optimum = findBundledProblem(name)->optimum.value_or(result.objective);
    const bool solved = result.status == Status::kOptimal;
    const double size = set == "engineering" ? std::abs(optimum) : std::max(1.0, std::abs(optimum));
    const bool there = solved && std::abs(result.objective - optimum) <= tolerance * size;
    counts.solved += solved ? 1 : 0;
    counts.atOptimum += there ? 1 : 0;
    counts.iterations += result.iterations;
    if (!there) counts.missed += " " + name;
  }
  return counts;
}

TEST_CASE("default reaches all of Table 1's optima in few iterations") {
  const Tally counts = tally("table1", Settings::preset());
  CAPTURE(counts.missed);
  CHECK(counts.atOptimum == 38);
  CHECK(counts.iterations <= 220);
}

TEST_CASE("default solves the other bundled problems") {
  CHECK(tally("engineering", Settings::preset(), 1e-6).missed.empty());
  for (const char* set : {"valleys", "scalable"}) {
    const Tally counts = tally(set, Settings::preset());
    CAPTURE(counts.missed);
    CHECK(counts.solved == static_cast<int>(bundledSet(set).size()));
  }
}

TEST_CASE("the repaired paper method and the secant Hessians solve most of Table 1") {
  CHECK(tally("table1", repaired()).solved >= 33);
  for (const char* hessian : {"bfgs", "lbfgs"}) {
    const Tally counts = tally("table1", Settings::preset().set("hessian", hessian));
    CAPTURE(hessian, counts.missed);
    CHECK(counts.atOptimum >= 36);
  }
}

TEST_CASE("each step with each penalty rule, and each way to accept and reject, solves the paper's problems") {
  std::vector<Settings> methods{
      Settings::preset().set("acceptance", "filter"), Settings::preset().set("acceptance", "funnel"),
      Settings::preset().set("rejection", "backtrack"), Settings::preset().set("bounds", "barrier"),
      Settings::preset().set("bounds", "barrier").set("bounds.update", "monotone")};
  for (const char* step : {"dogleg", "steihaug", "exact"}) {
    for (const char* penalty : {"yuan", "geometric", "feasibility", "steering"}) {
      methods.push_back(Settings::preset().set("step", step).set("penalty", penalty));
    }
  }
  for (const Settings& settings : methods) {
    const Tally counts = tally("paper", settings);
    CAPTURE(settings.strategy("step"), settings.strategy("penalty"), settings.strategy("acceptance"), counts.missed);
    CHECK(counts.solved >= 40);
  }
  CHECK(solve(*bundled("hs012"), Settings::preset().set("step", "dogleg")).objective == Approx(-30));
}

TEST_CASE("the loop measures an iterate as the verifier does") {
  for (const char* hessian : {"lagrangian", "bfgs", "sr1"}) {
    for (const std::string& name : bundledSet("paper")) {
      CAPTURE(hessian, name);
      CHECK(solve(*bundled(name), Settings::preset().set("hessian", hessian)).reason.find("verifier") ==
            std::string::npos);
    }
  }
}

TEST_CASE("dogleg, steihaug and lbfgs run on a sparse problem") {
  const auto problem = loadModelText(
      "var x{1..3000} := 2; minimize f: sum{i in 1..3000} (x[i] - 1)^4 + sum{i in 2..3000} (x[i] - x[i-1]/2)^2;"
      "s.t. mean: sum{i in 1..3000} x[i] = 1500;",
      "sparse");
  const double optimum = solve(*problem).objective;
  for (const auto& [slot, strategy] : {std::pair{"step", "dogleg"}, {"step", "steihaug"}, {"hessian", "lbfgs"}}) {
    CAPTURE(strategy);
    const Result result = solve(*problem, Settings::preset().set(slot, strategy));
    CHECK(result.status == Status::kOptimal);
    CHECK(result.objective == Approx(optimum));
  }
}

TEST_CASE("default ends each hard case as expected") {
  const std::string folder = NTRAI_SOURCE_DIR "/tests/strategies/hard_cases/";
  std::ifstream expected(folder + "expected.csv");
  std::string line;
  std::getline(expected, line);
  int cases = 0;
  for (; std::getline(expected, line); ++cases) {
    std::istringstream cells(line);
    std::string model;
    std::string status;
    double objective = 0;
    std::getline(std::getline(cells, model, ','), status, ',') >> objective;
    const Result result = solve(*loadModelFile(folder + model + ".mod"));
    CAPTURE(model, result.reason);
    if (model == "no_constraint_qualification") {  // it has no multipliers, so only its value is held
      CHECK(result.objective == Approx(objective).margin(1e-2));
      CHECK(result.violation <= 1e-6);
      continue;
    }
    CHECK(std::string(name(result.status)) == status);
    if (status == "optimal") CHECK(std::abs(result.objective - objective) <= 1e-5 * std::abs(objective));
  }
  CHECK(cases == 24);
}

/// Solves each model that a folder's expected.csv lists, and returns their number.
int checkCases(const std::string& subfolder) {
  const std::string folder = NTRAI_SOURCE_DIR "/tests/strategies/" + subfolder + "/";
  std::ifstream expected(folder + "expected.csv");
  std::string line;
  std::getline(expected, line);
  int cases = 0;
  for (; std::getline(expected, line); ++cases) {
    std::istringstream stream(line);
    std::array<std::string, 6> cells;
    for (std::string& cell : cells) std::getline(stream, cell, ',');
    const auto& [model, statuses, objective, variable, value, setting] = cells;
    const auto problem = loadModelFile(folder + model + ".mod");
    Settings settings = Settings::preset();
    if (const std::size_t equals = setting.find('='); equals != std::string::npos)
      settings.set(setting.substr(0, equals), setting.substr(equals + 1));
    const Result result = solve(*problem, settings);
    CAPTURE(line, result.reason);
    CHECK(statuses.find(name(result.status)) != std::string::npos);
    if (objective.starts_with('<')) {
      CHECK(result.objective < std::stod(objective.substr(1)));
    } else if (!objective.empty() && result.status == Status::kOptimal) {
      CHECK(result.objective == Approx(std::stod(objective)).epsilon(1e-4));
    }
    if (variable.empty()) continue;
    int j = 0;
    while (j + 1 < problem->structure().variables() && problem->variableName(j) != variable) ++j;
    CHECK(result.x[j] == Approx(std::stod(value)).epsilon(0.02));
  }
  return cases;
}

TEST_CASE("default ends each case from a bug report as expected") { CHECK(checkCases("user_cases") == 10); }

TEST_CASE("default gives the right status where a wrong one is easy to give") { CHECK(checkCases("verdicts") == 12); }

}  // namespace
}  // namespace ntrai
