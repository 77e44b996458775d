#include "experiments/report/columns.hpp"
#include "experiments/report/escape.hpp"
#include "experiments/report/sections.hpp"
#include "framework/text/number.hpp"

namespace ntrai::report {
namespace {

using namespace analysis;

/// The levels are evenly spaced, since one of them is usually 0 and the rest are powers of ten.
Panel levelPanel(const Analysis& analysis, const Dial& dial, Estimate LevelStanding::*measure) {
  constexpr double kSpread = 0.3;  // of the variants' marks around a level, so that their intervals lie apart
  Panel panel{.width = 260, .height = 190};
  const std::vector<int> variants = drawnVariants(analysis);
  std::vector<double> values;
  for (const int variant : variants) {
    Series series{shortened(analysis.name(variant), 48), Shape::kMarkedLine, panel.series.size()};
    const auto count = static_cast<double>(variants.size());
    const double offset = kSpread * (static_cast<double>(series.style) - (count - 1) / 2) / count;
    for (std::size_t k = 0; k < dial.levels.size(); ++k) {
      const std::vector<LevelStanding>& standings = dial.levels[k].standings;
      const auto own = std::ranges::find(standings, variant, &LevelStanding::variant);
      if (own == standings.end() || std::isnan(((*own).*measure).value)) continue;
      Estimate drawn = (*own).*measure;
      for (double* value : {&drawn.value, &drawn.low, &drawn.high}) {
        if (measure == &LevelStanding::cost && *value < 1) *value = 1;
        values.push_back(*value);
      }
      series.points.push_back({static_cast<double>(k) + offset, drawn.value, drawn.low, drawn.high});
    }
    panel.series.push_back(std::move(series));
  }
  std::vector<std::string> labels;
  for (const DialLevel& level : dial.levels) labels.push_back(levelText(level));
  panel.x = categoryAxis(dial.key, labels);
  panel.y = measure == &LevelStanding::share ? linearAxis("share solved", {0, 1})
                                             : logAxis("evaluations, failures charged", values);
  return panel;
}

struct LevelRow {
  const Dial* dial;
  const DialLevel* level;
  const LevelStanding* standing;
  const Comparison* comparison;  ///< null if the variant is in none
};

}  // namespace

std::string levelText(const DialLevel& level) {
  const std::optional<double> number = parseNumber(level.value);
  return number ? fmt::format("{:g}", *number) : plainText(level.value);
}

Table levelsTable(const Analysis& analysis) {
  std::vector<LevelRow> rows;
  for (const Dial& dial : analysis.dials) {
    for (const DialLevel& level : dial.levels) {
      for (const LevelStanding& standing : level.standings) {
        const auto found = std::ranges::find(level.comparisons, standing.variant, &Comparison::variant);
        rows.push_back({&dial, &level, &standing, found != level.comparisons.end() ? &*found : nullptr});
      }
    }
  }
  TableOf<LevelRow> table("levels", "Level by level",
                          "Each family weighs the same in the share and in the mean of evaluations, in which failures "
                          "are charged. The ratio is over the problems that both solve. Each p has Holm's correction "
                          "over all levels.",
                          rows);
  const auto compared = [](auto cell) {
    return [cell](const LevelRow& row) { return row.comparison != nullptr ? cell(*row.comparison) : Cell{}; };
  };
  table.words("distortion", "distortion", [](const LevelRow& row) { return row.dial->key; });
  table.words("level", "level", [](const LevelRow& row) { return row.level->value; });
  table.variant("variant", "variant", analysis, [](const LevelRow& row) { return row.standing->variant; });
  table.numbers("solved", {"solved", "runs"},
                [](const LevelRow& row) { return pairCell(row.standing->solved, row.standing->runs); });
  table.numbers("share [95%]", estimateKeys("share"),
                [](const LevelRow& row) { return estimateCell(row.standing->share); });
  table.numbers("evaluations [95%]", estimateKeys("evaluations"),
                [](const LevelRow& row) { return estimateCell(row.standing->cost); });
  table.variant("against", "against", analysis,
                [](const LevelRow& row) { return row.comparison != nullptr ? row.comparison->against : -1; });
  table.numbers("p of solved", pKeys("mcnemar"), compared([](const Comparison& c) { return pCell(c.mcnemar); }));
  table.numbers("ratio [95%]", estimateKeys("ratio"),
                compared([](const Comparison& c) { return estimateCell(c.costs[kMainCost].ratio); }));
  table.numbers("p of ratio", pKeys("wilcoxon"),
                compared([](const Comparison& c) { return pCell(c.costs[kMainCost].wilcoxon); }));
  return table.done();
}

Section levelSection(const Analysis& analysis) {
  if (analysis.dials.empty()) return {};
  Section section{"Distortions", "The other sections pool all levels.", {}, {levelsTable(analysis)}};
  for (const Dial& dial : analysis.dials) {
    section.figures.push_back(
        {"levels-" + dial.key,
         "Share solved and cost against " + named(dial.key),
         fmt::format("Means over the families, with 95% intervals. A failure costs {} times the dearest solved run of "
                     "its model and start at any level, and a model that no run solves is left out of the cost.",
                     kFailureCharge) +
             (analysis.dials.size() > 1 ? " Each level pools the values of the other distortions." : ""),
         {levelPanel(analysis, dial, &LevelStanding::share), levelPanel(analysis, dial, &LevelStanding::cost)}});
  }
  return section;
}

}  // namespace ntrai::report
