#include "experiments/report/columns.hpp"
#include "experiments/report/sections.hpp"

namespace ntrai::report {

Table runTable(const Analysis& analysis) {
  using namespace analysis;
  const Results& recorded = analysis.recorded;
  TableOf<int> table("by-problem", "Each run, by problem",
                     "The counts and time of the whole run, and the verifier's objective, violation and status at its "
                     "last point.",
                     firstIndices(recorded.records.size()));
  const auto column = [&](const char* heading, const char* key, auto cell) {
    table.numbers(heading, {key}, [&recorded, cell](int row) { return cell(recorded.records[row]); });
  };
  const auto measure = [](const char* format, double value) {
    return Cell{std::isfinite(value) ? fmt::format(fmt::runtime(format), value + 0.0) : std::string(kNoValue), {value}};
  };
  table.problem(analysis, [&recorded](int row) { return recorded.records[row].problem; });
  column("n", "n", [](const Record& run) { return wholeCell(run.n); });
  column("m", "m", [](const Record& run) { return wholeCell(run.m); });
  column(analysis.grid.starts() > 1 ? "start" : "", "start", [](const Record& run) { return wholeCell(run.start); });
  table.variant("variant", "variant", analysis, [&recorded](int row) { return recorded.records[row].variant; });
  column("iter.", "iterations", [](const Record& run) { return wholeCell(costOf(run, kIterations)); });
  column("eval.", "evaluations", [](const Record& run) { return wholeCell(costOf(run, kEvaluations)); });
  column("grad.", "gradients", [](const Record& run) { return wholeCell(costOf(run, kGradients)); });
  column("f", "objective", [measure](const Record& run) { return measure("{:.6e}", run.objective); });
  column("violation", "violation", [measure](const Record& run) { return measure("{:.1e}", run.violation); });
  column("ms", "seconds", [](const Record& run) { return costCell(run.seconds, kSeconds); });
  table.words("status", "status", [&recorded](int row) { return name(recorded.records[row].status); });
  Table done = table.done();
  done.mostShown = 5000;
  done.folded = true;
  return done;
}

}  // namespace ntrai::report
