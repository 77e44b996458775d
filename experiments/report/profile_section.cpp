#include "experiments/analysis/profiles.hpp"
#include "experiments/records/history.hpp"
#include "experiments/report/columns.hpp"
#include "experiments/report/escape.hpp"
#include "experiments/report/sections.hpp"

namespace ntrai::report {
namespace {

using namespace analysis;

constexpr double kResolution = 200;        // steps across a figure
constexpr double kLiveResolution = 800;    // across the whole range, where the reader can zoom
constexpr double kNegligibleShare = 0.03;  // a curve this near its end has shown what it has to show
constexpr std::size_t kLongestLegend = 64;

/// From 1, with ticks at powers of 2.
Axis ratioAxis(Cost cost, double largest) {
  const double octaves = std::max(1.0, std::log2(largest)) * 1.04;
  Axis axis{fmt::format("{}, as a multiple of the best variant's", cost == kSeconds ? "time" : nameOf(cost)), 1,
            std::exp2(octaves), true};
  if (octaves < 2) axis.ticks.push_back({1.5, "1.5"});
  const auto step = static_cast<int>(std::ceil(octaves / 8));
  for (int power = 0; power <= octaves; power += step) {
    axis.ticks.push_back({std::exp2(power), fmt::format("{:.0f}", std::exp2(power))});
  }
  std::sort(axis.ticks.begin(), axis.ticks.end(), [](const Tick& a, const Tick& b) { return a.value < b.value; });
  return axis;
}

/// Of the steps that fall within two pixels of each other, only the last is drawn.
std::vector<Point> staircase(const Profile& profile, const Axis& axis, double resolution) {
  std::vector<Point> points{{axis.low, profile.at(axis.low)}};
  const auto slice = [&](double limit) { return std::floor(resolution * axis.fraction(limit)); };
  for (const Profile::Step& step : profile.steps) {
    if (step.limit <= axis.low) continue;
    if (step.limit > axis.high) break;
    if (points.size() > 1 && slice(points.back().x) == slice(step.limit)) points.pop_back();
    points.push_back({step.limit, step.share});
  }
  points.push_back({axis.high, points.back().y});
  return points;
}

/// A variant keeps its style in every figure that shows the same variants, and the yardstick is solid black.
std::size_t styleOf(const std::vector<int>& variants, int variant) {
  return std::find(variants.begin(), variants.end(), variant) - variants.begin();
}

std::vector<int> ledBy(std::vector<int> variants, int first) {
  std::stable_partition(variants.begin(), variants.end(), [&](int variant) { return variant == first; });
  return variants;
}

enum class Kind { kPerformance, kData };

/// The limit from which three curves in four are near their ends. A few outlying problems, or one poor variant among
/// many, would otherwise take most of the axis.
double tellingLimit(const std::vector<Profile>& profiles) {
  std::vector<double> limits;
  for (const Profile& profile : profiles) {
    const auto near = std::find_if(profile.steps.begin(), profile.steps.end(), [&](const Profile::Step& step) {
      return step.share >= profile.steps.back().share - kNegligibleShare;
    });
    if (near != profile.steps.end()) limits.push_back(near->limit);
  }
  std::sort(limits.begin(), limits.end());
  return limits[limits.size() - 1 - limits.size() / 4];
}

/// From the tenth below the lowest curve, unless the user gives its range.
Axis shareAxis(const std::vector<Profile>& profiles, double leastLimit, const Look& look) {
  double low = 0.9;
  for (const Profile& profile : profiles) low = std::min(low, std::floor(10 * profile.at(leastLimit) - 0.2) / 10);
  const Look::Range range = look.shares.value_or(Look::Range{std::max(low, 0.0), 1});
  Axis axis = linearAxis("share of problems solved", {range.low, range.high});
  axis.limitTo(range.low, range.high);
  axis.high += (range.high - range.low) / 50;
  return axis;
}

std::string legendOf(const Analysis& analysis, const Profile& profile) {
  const double share = 100 * profile.at(kInfinity);
  // Rounding must not hide a failure.
  return fmt::format("{} ({:.{}f}%)", shortened(analysis.name(profile.variant), kLongestLegend), share,
                     share > 99.5 && share < 100 - 1e-6 ? 2 : 0);
}

/// What is to be drawn, but for the records.
struct ProfileChoice {
  const Analysis& analysis;
  const Look& look;
  std::vector<int> variants;
  Kind kind = Kind::kPerformance;
  Cost cost = kMainCost;

  [[nodiscard]] const std::optional<Look::Range>& range() const {
    return kind == Kind::kData ? look.budgets : look.ratios;
  }
};

/// The parts of a curve beyond the axis would be drawn outside the panel, so they lie on its edge.
void clampTo(const Axis& axis, std::vector<Point>& points) {
  for (Point& point : points) point.y = std::clamp(point.y, axis.low, axis.high);
}

/// Adds a panel, unless there is nothing to draw. Returns how many variants have a curve.
std::size_t addPanel(const ProfileChoice& choice, const Grid& grid, Figure& figure) {
  const std::vector<Profile> profiles = choice.kind == Kind::kData
                                            ? dataProfiles(grid, choice.variants, choice.cost)
                                            : performanceProfiles(grid, choice.variants, choice.cost);
  std::vector<double> limits;
  for (const Profile& profile : profiles) {
    if (!profile.steps.empty()) limits.insert(limits.end(), {profile.steps.front().limit, profile.steps.back().limit});
  }
  if (limits.empty() || (choice.kind == Kind::kPerformance && profiles.size() < 2)) return 0;
  const auto axisOf = [&](double least, double largest) {
    if (choice.kind == Kind::kPerformance) return ratioAxis(choice.cost, largest);
    return logAxis(choice.cost == kEvaluations ? "evaluations / (n + 1)" : std::string(nameOf(choice.cost)),
                   {least, largest});
  };
  const auto [least, largest] = std::ranges::minmax(limits);
  const std::optional<Look::Range>& range = choice.range();
  Panel panel{range ? axisOf(range->low, range->high) : axisOf(least, tellingLimit(profiles))};
  if (range) panel.x.limitTo(range->low, range->high);
  panel.y = shareAxis(profiles, panel.x.low, choice.look);
  figure.live = panel;
  const Axis whole = axisOf(least, largest);
  for (const Profile& profile : profiles) {
    panel.series.push_back({legendOf(choice.analysis, profile), Shape::kSteps,
                            styleOf(choice.variants, profile.variant), staircase(profile, panel.x, kResolution)});
    clampTo(panel.y, panel.series.back().points);
    figure.live->series.push_back(panel.series.back());
    figure.live->series.back().points = staircase(profile, whole, kLiveResolution);
  }
  if (range || choice.look.shares || choice.look.width) figure.live.reset();  // the page shows what will be printed
  figure.panels.push_back(std::move(panel));
  return profiles.size();
}

void addFigure(const ProfileChoice& choice, Figure figure, Section& section) {
  const std::size_t curves = addPanel(choice, choice.analysis.grid, figure);
  if (curves < choice.variants.size()) figure.caption += " Variants that do not report this cost are left out.";
  if (curves > 0) section.figures.push_back(std::move(figure));
}

/// The one of [report], or else the main cost.
Cost chosenCost(const Look& look) {
  const auto found = std::ranges::find(kCosts, look.cost, nameOf);
  return found != kCosts.end() ? *found : kMainCost;
}

Figure heading(Kind kind, Cost cost) {
  if (kind == Kind::kData) {
    return {fmt::format("data-profile-{}", nameOf(cost)), fmt::format("Data profile of {}", nameOf(cost)),
            cost == kEvaluations ? "The share of problems solved within a budget, in units of n + 1 for n variables."
                                 : "The share of problems solved within a budget."};
  }
  return {fmt::format("performance-profile-{}", nameOf(cost)), fmt::format("Performance profile of {}", nameOf(cost)),
          "The share of problems solved within a multiple of the least cost among the variants shown."};
}

void addLineupFigures(const Analysis& analysis, const Look& look, Section& section) {
  for (const Lineup& lineup : analysis.lineups) {
    if (lineup.members.size() > kStyles || lineup.members.size() < 3) continue;
    Figure figure = heading(Kind::kPerformance, chosenCost(look));
    figure.name += '-' + nameForFiles(analysis, lineup.head);
    figure.title = fmt::format("Performance profile of the variants that differ from {} only in {}",
                               named(analysis.name(lineup.head)), named(lineup.slot));
    addFigure({analysis, look, ledBy(lineup.members, lineup.head), Kind::kPerformance, chosenCost(look)}, figure,
              section);
  }
}

Table profileTable(const Analysis& analysis) {
  static constexpr std::array kLimits{1.0, 1.5, 2.0, 4.0, 10.0, kInfinity};
  struct Shares {
    Cost cost;
    int variant;
    std::array<double, kLimits.size()> shares;
  };
  std::vector<Shares> rows;
  for (const Cost cost : kCosts) {
    for (const Profile& profile : performanceProfiles(analysis.grid, readingOrder(analysis), cost)) {
      Shares& row = rows.emplace_back(Shares{cost, profile.variant, {}});
      for (std::size_t k = 0; k < kLimits.size(); ++k) row.shares[k] = profile.at(kLimits[k]);
    }
  }
  const auto mainRows =
      std::count_if(rows.begin(), rows.end(), [](const Shares& row) { return row.cost == kMainCost; });
  TableOf<Shares> table("profiles", "Performance profiles in numbers",
                        "The share of problems solved within a multiple of the least cost among all variants.", rows);
  table.words("cost", "cost", [](const Shares& row) { return nameOf(row.cost); });
  table.variant("variant", "variant", analysis, [](const Shares& row) { return row.variant; });
  table.group("multiple of the least cost");
  for (std::size_t k = 0; k < kLimits.size(); ++k) {
    const std::string limit = std::isinf(kLimits[k]) ? "any" : fmt::format("{:g}", kLimits[k]);
    table.numbers(limit, {"within_" + limit}, [k](const Shares& row) {
      return Cell{fmt::format("{:.3f}", row.shares[k]), {row.shares[k]}};
    });
  }
  Table done = table.done();
  if (mainRows > 0) done.mostShown = std::min<std::size_t>(done.mostShown, mainRows);
  done.folded = true;
  return done;
}

}  // namespace

std::vector<int> drawnVariants(const Analysis& analysis) {
  std::vector<int> variants = analysis.leaders(kStyles);
  if (analysis.ablation && analysis.ablation->ends) variants = ledBy(variants, analysis.ablation->ends->variant);
  return ledBy(variants, analysis.results.baseline);
}

Section accuracySection(const Analysis& analysis, const Look& look) {
  if (!analysis.hasHistories()) return {};
  Section section{"Accuracies",
                  "Here a run is solved once it evaluates a feasible point that makes all but the given share of the "
                  "best decrease of any run, and its cost is that of first getting there."};
  const Cost cost = chosenCost(look) == kGradients || chosenCost(look) == kHessians ? chosenCost(look) : kMainCost;
  for (const int digits : {1, 3, 5, 7}) {
    const Results judged = judgedByObjective(analysis.recorded, std::pow(10.0, -digits));
    const Grid grid(judged);
    for (const Kind kind : {Kind::kPerformance, Kind::kData}) {
      Figure figure = heading(kind, cost);
      figure.name += fmt::format("-accuracy-1e-{}", digits);
      figure.title += fmt::format(", to an accuracy of 1e-{}", digits);
      if (addPanel({analysis, look, drawnVariants(analysis), kind, cost}, grid, figure) == 0) continue;
      section.figures.push_back(std::move(figure));
    }
  }
  return section;
}

Section profileSection(const Analysis& analysis, const Look& look) {
  Section section{
      "Profiles",
      "A higher curve is better. Each axis ends where most curves are within 3% of the share that they solve "
      "at all, which the legend gives."};
  if (look.ratios || look.budgets)
    section.introduction = "A higher curve is better. The legend gives the share that each solves at all.";
  const std::vector<int> variants = drawnVariants(analysis);
  if (variants.size() < analysis.ranking.size()) {
    section.introduction += fmt::format(" Figures of the whole study show the baseline and the best of its {}.",
                                        counted(analysis.ranking.size(), "variant"));
  }
  addLineupFigures(analysis, look, section);
  for (const Cost cost : {kEvaluations, kSeconds, kIterations, kFactorizations, kGradients, kHessians}) {
    for (const Kind kind : {Kind::kPerformance, Kind::kData}) {
      const bool usual = kind == Kind::kPerformance || (cost != kGradients && cost != kHessians);
      if (look.cost.empty() ? !usual : cost != chosenCost(look)) continue;
      Figure figure = heading(kind, cost);
      figure.folded = look.cost.empty() && cost != kEvaluations && cost != kSeconds;
      addFigure({analysis, look, variants, kind, cost}, std::move(figure), section);
    }
  }
  if (variants.size() > 1 && !section.empty()) section.tables.push_back(profileTable(analysis));
  return section;
}

}  // namespace ntrai::report
