#include "experiments/records/outcome.hpp"

#include <algorithm>
#include <cmath>

#include "experiments/records/history.hpp"
#include "experiments/records/quoting.hpp"
#include "framework/text/number.hpp"

namespace ntrai {
namespace {

constexpr std::string_view kTraceHeader =
    "iteration,evaluations,objective,violation,optimality,merit,reference,ratio,radius,penalty,damping,step,rejected,"
    "active";
constexpr std::size_t kTraceColumns = 14;
constexpr std::string_view kAccepted = "accepted";

/// Reads cells from left to right, and remembers whether any was damaged.
class CellReader {
 public:
  explicit CellReader(std::span<const std::string> cells) : cells_(cells) {}

  [[nodiscard]] bool intact() const { return intact_ && next_ == cells_.size(); }

  std::string_view text() { return next_++ < cells_.size() ? std::string_view(cells_[next_ - 1]) : "?"; }

  void read(double& value) { value = checked(parseNumber(text())); }

  template <class Count>
  void read(Count& count) {
    const std::string_view cell = text();
    const double value = cell.empty() ? -1 : checked(parseNumber(cell));
    intact_ = intact_ && value == std::floor(value) &&
              std::abs(value) <= static_cast<double>(std::numeric_limits<Count>::max()) / 2;
    count = intact_ ? static_cast<Count>(value) : 0;
  }

  void read(bool& flag) {
    const double value = checked(parseNumber(text()));
    intact_ = intact_ && (value == 0 || value == 1);
    flag = value == 1;
  }

  void read(Status& status) {
    const std::string_view cell = text();
    for (int k = 0; k <= static_cast<int>(Status::kEvaluationLimit); ++k) {
      status = static_cast<Status>(k);
      if (name(status) == cell) return;
    }
    intact_ = false;
  }

  template <class... Values>
  void readAll(Values&... values) {
    (read(values), ...);
  }

 private:
  double checked(std::optional<double> value) {
    intact_ = intact_ && value.has_value();
    return value.value_or(0);
  }

  std::span<const std::string> cells_;
  std::size_t next_ = 0;
  bool intact_ = true;
};

std::string cell(double value) { return formatNumber(value); }
std::string cell(long count) { return count < 0 ? "" : std::to_string(count); }
std::string cell(int count) { return std::to_string(count); }

/// Each followed by a comma.
template <class... Values>
std::string cells(const Values&... values) {
  constexpr std::size_t kLongCell = 24;
  std::string text;
  text.reserve(kLongCell * sizeof...(values));
  ((text += cell(values), text += ','), ...);
  return text;
}

/// Calls the function with a step's numbers, in the order of kTraceHeader.
template <class Step, class Function>
auto withColumns(Step& s, const Function& function) {
  return function(s.iteration, s.evaluations, s.objective, s.violation, s.optimality, s.merit, s.reference, s.ratio,
                  s.radius, s.penalty, s.damping, s.step, s.rejected, s.active);
}

/// In the order in which they first appear.
std::vector<std::string> ownColumns(const std::vector<Progress>& steps) {
  std::vector<std::string> names;
  for (const Progress& step : steps) {
    for (const TraceColumn& column : step.columns) {
      if (std::find(names.begin(), names.end(), column.name) == names.end()) names.push_back(column.name);
    }
  }
  return names;
}

double valueIn(const Progress& step, const std::string& name) {
  for (const TraceColumn& column : step.columns) {
    if (column.name == name) return column.value;
  }
  return std::numeric_limits<double>::quiet_NaN();
}

}  // namespace

Record makeRecord(const Structure& structure, const Result& result) {
  return {.n = structure.variables(),
          .m = structure.constraints(),
          .maximize = structure.maximize,
          .status = result.status,
          .reason = result.reason,
          .objective = result.objective,
          .violation = result.violation,
          .optimality = result.optimality,
          .iterations = result.iterations,
          .evaluations = result.evaluations,
          .factorizations = result.factorizations,
          .seconds = result.seconds,
          .gradients = result.gradients,
          .hessians = result.hessians,
          .coarse = result.coarse};
}

Record failedRecord(Status status, std::string reason, const Record& sizes) {
  Record record = makeRecord(
      {}, {.status = status, .reason = std::move(reason), .iterations = -1, .evaluations = -1, .factorizations = -1});
  record.gradients = record.hessians = -1;
  record.n = sizes.n;
  record.m = sizes.m;
  record.maximize = sizes.maximize;
  return record;
}

std::string outcomeText(const Record& record) {
  const std::string text = firstOutcomeText(record) + ',' + laterOutcomeText(record);
  return record.history.empty() ? text : text + ',' + historyText(record.history);
}

std::string laterOutcomeText(const Record& record) {
  return cells(record.gradients, record.hessians) + (record.coarse ? '1' : '0');
}

std::string firstOutcomeText(const Record& record) {
  std::string reason = record.reason;
  std::replace_if(
      reason.begin(), reason.end(), [](unsigned char letter) { return letter < ' '; }, ' ');
  return cells(record.n, record.m).append(name(record.status)) + ',' + csvCell(reason) + ',' +
         cells(record.objective, record.violation, record.optimality, record.iterations, record.evaluations,
               record.factorizations, record.seconds) +
         (record.maximize ? '1' : '0');
}

std::optional<Record> parseOutcome(std::span<const std::string> cells) {
  Record record;
  CellReader reader(cells);
  reader.readAll(record.n, record.m, record.status);
  record.reason = reader.text();
  reader.readAll(record.objective, record.violation, record.optimality, record.iterations, record.evaluations,
                 record.factorizations, record.seconds, record.maximize);
  if (cells.size() > kFirstOutcomeColumns) reader.readAll(record.gradients, record.hessians, record.coarse);
  if (cells.size() > kOutcomeColumns.size()) {
    std::optional<History> history = parseHistory(reader.text());
    if (!history) return std::nullopt;
    record.history = std::move(*history);
  }
  return reader.intact() ? std::optional(std::move(record)) : std::nullopt;
}

std::string traceCsv(const std::vector<Progress>& steps, bool withRejected) {
  withRejected = withRejected || std::any_of(steps.begin(), steps.end(), [](const auto& s) { return !s.accepted; });
  const std::vector<std::string> own = ownColumns(steps);
  std::string text(kTraceHeader);
  if (withRejected) text.append(",").append(kAccepted);
  for (const std::string& name : own) text += ',' + csvCell(name);
  text += '\n';
  for (const Progress& step : steps) {
    text += withColumns(step, [](const auto&... values) { return cells(values...); });
    if (withRejected) text += step.accepted ? "1," : "0,";
    for (const std::string& name : own) text += cells(valueIn(step, name));
    text.back() = '\n';
  }
  return text;
}

bool traceHoldsRejected(std::string_view text) {
  const std::vector<std::string> header = takeCsvRow(text);
  return header.size() > kTraceColumns && header[kTraceColumns] == kAccepted;
}

bool traceHoldsPoints(std::string_view text) {
  const std::vector<std::string> header = takeCsvRow(text);
  return text.empty() || std::find(header.begin(), header.end(), kGradientNormColumn) != header.end();
}

Vector tracedPoint(const Progress& step) {
  Vector x;
  for (const TraceColumn& column : step.columns) {
    if (column.name.starts_with(kPointColumnPrefix)) x.push_back(column.value);
  }
  return x;
}

std::optional<std::vector<Progress>> parseTrace(std::string_view text) {
  if (!text.starts_with(kTraceHeader)) return std::nullopt;
  const bool withRejected = traceHoldsRejected(text);
  const std::vector<std::string> header = takeCsvRow(text);
  std::vector<Progress> steps;
  while (!text.empty()) {
    const std::vector<std::string> row = takeCsvRow(text);
    CellReader reader(row);
    Progress& step = steps.emplace_back();
    withColumns(step, [&](auto&... values) { reader.readAll(values...); });
    if (withRejected) reader.read(step.accepted);
    for (std::size_t k = kTraceColumns + (withRejected ? 1 : 0); k < header.size(); ++k) {
      step.columns.push_back({header[k]});
      reader.read(step.columns.back().value);
    }
    if (!reader.intact()) return std::nullopt;
  }
  return steps;
}

}  // namespace ntrai
