// Strategies of different slots work together.

#include "framework/solver/catalog.hpp"
#include "tests/catch.hpp"
#include "tests/strategies/runs.hpp"

namespace ntrai {
namespace {

/// The pairs that are weak in theory, as docs/method.md lists them.
bool isWeak(const Settings& settings) {
  const auto has = [&](const char* slot, const char* strategy) { return settings.strategy(slot) == strategy; };
  const bool byProducts = has("step", "steihaug") || has("step", "gltr") || has("step", "cubic");
  const bool unshifted = has("multipliers", "none") || has("multipliers", "least-squares");
  const bool exactMerit = has("merit", "l1") || has("merit", "l2");
  return has("step", "cauchy") || has("step", "projected-gradient") || (has("penalty", "fixed") && unshifted) ||
         (has("radius", "adaptive") && (has("step", "dogleg") || has("step", "steihaug") || unshifted || exactMerit ||
                                        has("formulation", "barrier"))) ||
         (byProducts && (has("subproblem", "sqp") || has("radius", "unlimited"))) ||
         (has("penalty", "byrd-nocedal-waltz") && (byProducts || has("step", "exact"))) ||
         (has("step", "newton") && has("merit", "l1"));
}

/// The names of the problems that these settings miss. At each solution, a bound and a constraint are active.
std::string missedByPair(const Settings& settings) {
  static const auto kProblems = [] {
    std::vector<std::pair<std::unique_ptr<Problem>, double>> problems;
    problems.emplace_back(bundled("hs071"), 17.0140173);
    problems.emplace_back(
        loadModelText("var x >= 0, := 2; var z := 0; var w <= 1, := 0; minimize f: (x + 1)^2 + (z - 3)^2 + (w - 2)^2;"
                      "s.t. c: x + z + w <= 3;",
                      "linear"),
        3);
    problems.emplace_back(
        loadModelText("var x >= 1, := 2; var z := 0; minimize f: (x + 1)^2 + (z - 3)^2; s.t. c: x^2 + z^2 <= 2;",
                      "disc"),
        8);
    return problems;
  }();
  std::string missed;
  for (const auto& [problem, optimum] : kProblems) {
    const Result result = solve(*problem, settings);
    if (result.status == Status::kRefused) continue;
    if (result.status != Status::kOptimal || std::abs(result.objective - optimum) > 1e-4 * optimum) {
      missed += " " + problem->structure().name + ":" + std::string(name(result.status)) + " (" +
                result.reason.substr(0, 90) + ")";
    }
  }
  return missed;
}

TEST_CASE("every pair of strategies from two slots solves problems with active constraints and bounds") {
  std::vector<const StrategyInfo*> all;
  for (const SlotInfo& slot : slots()) {
    for (const StrategyInfo* strategy : strategies(slot.name)) all.push_back(strategy);
  }
  int pairs = 0;
  std::string failures;
  for (std::size_t a = 0; a < all.size(); ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      if (all[a]->slot == all[b]->slot) continue;
      // A restart would let the other way to keep to the bounds hide a pair's fault.
      Settings settings = Settings::preset().set("bounds", "projection");
      settings.set(all[a]->slot, all[a]->name).set(all[b]->slot, all[b]->name);
      if (settings.conflict() || isWeak(settings)) continue;
      ++pairs;
      const std::string missed = missedByPair(settings);
      if (missed.empty()) continue;
      for (const StrategyInfo* each : {all[a], all[b]})
        failures += std::string(each->slot) + "=" + std::string(each->name) + " ";
      failures += missed + "\n";
    }
  }
  CHECK(failures == "");
  CHECK(pairs > 700);
}

}  // namespace
}  // namespace ntrai
