#include "experiments/report/columns.hpp"
#include "experiments/report/escape.hpp"
#include "experiments/report/forest.hpp"
#include "experiments/report/sections.hpp"

namespace ntrai::report {
namespace {

using namespace analysis;

constexpr std::size_t kMostKindFigures = 12;
constexpr std::size_t kMostUnfoldedKinds = 2;
constexpr std::size_t kMostUnfoldedKindRows = 24;

struct KindRow {
  const Scope* kind = nullptr;
  const Comparison* comparison = nullptr;
};

Figure kindFigure(const Analysis& analysis, Pair pair) {
  std::vector<ForestRow> rows;
  for (const std::vector<Scope>* scopes : {&analysis.scopes, &analysis.kinds}) {
    for (const Scope& scope : *scopes) {
      const Comparison* comparison = scope.find(pair);
      if (comparison == nullptr) continue;
      rows.push_back(forestRow(fmt::format("{} ({})", scope.name, scope.problems.size()), *comparison));
    }
  }
  if (rows.size() < 2) return {};
  return {fmt::format("kinds-{}-{}", nameForFiles(analysis, pair.variant), nameForFiles(analysis, pair.against)),
          fmt::format("{} against {}, by kind of problem", named(analysis.name(pair.variant)),
                      named(analysis.name(pair.against))),
          "The ratio of evaluations on what both solve, with its 95% interval. In brackets is the number of problems.",
          {forest("ratio of evaluations", rows)}};
}

}  // namespace

Table kindsTable(const Analysis& analysis) {
  std::vector<KindRow> rows;
  for (const Pair pair : analysis.featuredPairs()) {
    for (const Scope& kind : analysis.kinds) rows.push_back({&kind, kind.find(pair)});
  }
  TableOf<KindRow> table(
      "kinds", "The findings' pairs by kind of problem",
      "Problems are split by their constraints, and again by their objectives where those are known. "
      "Each p has Holm's correction over this whole table.",
      rows);
  const auto mainCost = [](const KindRow& row) -> const CostComparison& { return row.comparison->costs[kMainCost]; };
  table.variant("variant", "variant", analysis, [](const KindRow& row) { return row.comparison->variant; });
  table.variant("against", "against", analysis, [](const KindRow& row) { return row.comparison->against; });
  table.words("kind", "kind", [](const KindRow& row) { return row.kind->name; });
  table.numbers("problems", {"problems"}, [](const KindRow& row) { return wholeCell(row.comparison->problems); });
  table.numbers("families", {"families"}, [](const KindRow& row) { return wholeCell(row.comparison->families); });
  table.group("runs solved");
  table.numbers("each", {"solved", "solved_against"},
                [](const KindRow& row) { return pairCell(row.comparison->solved, row.comparison->solvedAgainst); });
  table.numbers("p", pKeys("mcnemar"), [](const KindRow& row) { return pCell(row.comparison->mcnemar); });
  table.group("evaluations");
  table.numbers("ratio [95%]", estimateKeys("ratio"),
                [=](const KindRow& row) { return estimateCell(mainCost(row).ratio); });
  table.numbers("p", pKeys("wilcoxon"), [=](const KindRow& row) { return pCell(mainCost(row).wilcoxon); });
  table.words("", "verdict", [=](const KindRow& row) { return verdictWord(mainCost(row).verdict()); });
  table.group("");
  table.numbers("time ratio", {"time_ratio"},
                [](const KindRow& row) { return roundedCell(row.comparison->costs[kSeconds].ratio.value); });
  Table done = table.done();
  done.folded = done.rows > kMostUnfoldedKindRows;
  return done;
}

Section kindSection(const Analysis& analysis) {
  Section section{"Kinds of problem", "", {}, {kindsTable(analysis)}};
  if (analysis.tunes()) section.introduction = "A sweep is shown at its best setting, which looks better than it is.";
  for (const Pair pair : analysis.featuredPairs()) {
    Figure figure = kindFigure(analysis, pair);
    if (figure.panels.empty() || section.figures.size() == kMostKindFigures) continue;
    figure.folded = section.figures.size() >= kMostUnfoldedKinds;
    section.figures.push_back(std::move(figure));
  }
  return section;
}

}  // namespace ntrai::report
