#include "experiments/archive/differences.hpp"

#include <fmt/core.h>

#include <nlohmann/json.hpp>
#include <tuple>

#include "experiments/records/outcome.hpp"
#include "experiments/records/quoting.hpp"

namespace ntrai {
namespace {

using Field = Reproduction::Difference::Field;
using RunName = std::tuple<std::string, std::string, int>;

std::map<RunName, const Record*> recordsByName(const Results& results) {
  std::map<RunName, const Record*> records;
  for (const Record& each : results.records) {
    records[{results.problems[each.problem].name, results.variants[each.variant].name, each.start}] = &each;
  }
  return records;
}

std::vector<std::string> outcomeCells(Record record) {
  // These name files, which have moved.
  if (record.status == Status::kInvalidModel || record.status == Status::kCrashed) record.reason.clear();
  const std::string text = outcomeText(record);
  std::string_view rest = text;
  return takeCsvRow(rest);
}

std::vector<Field> differingFields(const Record& archived, const Record& now) {
  const std::vector<std::string> before = outcomeCells(archived);
  const std::vector<std::string> after = outcomeCells(now);
  std::vector<Field> fields;
  for (std::size_t k = 0; k < kOutcomeColumns.size(); ++k) {
    const bool isTime = kOutcomeColumns[k].ends_with("seconds");
    if (!isTime && before.at(k) != after.at(k))
      fields.push_back({std::string(kOutcomeColumns[k]), before[k], after[k]});
  }
  return fields;
}

std::string fieldsText(const std::vector<Field>& fields) {
  std::string text;
  for (const Field& field : fields) text += fmt::format("    {}: {} -> {}\n", field.name, field.archived, field.now);
  return text;
}

nlohmann::json fieldsJson(const std::vector<Field>& fields) {
  nlohmann::json json = nlohmann::json::object();
  for (const Field& field : fields) json[field.name] = {{"archived", field.archived}, {"now", field.now}};
  return json;
}

}  // namespace

Reproduction compareRecords(const Results& archived, const Results& now) {
  Reproduction found;
  std::map<RunName, const Record*> later = recordsByName(now);
  const auto note = [&](const RunName& run, std::vector<Field> fields) {
    ++found.runs;
    if (!fields.empty()) found.differences.push_back({get<0>(run), get<1>(run), get<2>(run), std::move(fields)});
  };
  for (const auto& [run, record] : recordsByName(archived)) {
    const auto again = later.extract(run);
    if (!again) {
      note(run, {{"record", "present", "missing"}});
    } else if (record->status == Status::kTimeLimit && again.mapped()->status == Status::kTimeLimit) {
      ++found.timedOut;
      note(run, {});
    } else {
      note(run, differingFields(*record, *again.mapped()));
    }
  }
  for (const auto& extra : later) note(extra.first, {{"record", "missing", "present"}});
  for (const auto& [key, value] : archived.environment) {
    const std::string present = now.environment.contains(key) ? now.environment.at(key) : "none";
    if (present != value) found.environment.push_back({key, value, present});
  }
  return found;
}

std::string reproductionText(const Reproduction& reproduction) {
  constexpr std::size_t kMostShown = 20;
  const std::vector<Reproduction::Difference>& all = reproduction.differences;
  std::string text = all.empty()
                         ? fmt::format("All {} records are the archive's, times aside.\n", reproduction.runs)
                         : fmt::format("{} of {} records differ (archived -> now):\n", all.size(), reproduction.runs);
  for (std::size_t k = 0; k < std::min(all.size(), kMostShown); ++k) {
    text += fmt::format("  '{}' on '{}', start {}\n{}", all[k].variant, all[k].problem, all[k].start,
                        fieldsText(all[k].fields));
  }
  if (all.size() > kMostShown) text += fmt::format("  and {} more, which --json lists\n", all.size() - kMostShown);
  if (reproduction.timedOut > 0) {
    text +=
        fmt::format("{} met the time limit both times, so only their status was compared.\n", reproduction.timedOut);
  }
  if (reproduction.environment.empty()) return text;
  return text + "The archive was made with another build or machine:\n" + fieldsText(reproduction.environment);
}

std::string reproductionJson(const Reproduction& reproduction, const std::string& folder) {
  nlohmann::json json{{"reproduced", reproduction.differences.empty()},
                      {"runs", reproduction.runs},
                      {"timed_out", reproduction.timedOut},
                      {"folder", folder},
                      {"environment", fieldsJson(reproduction.environment)},
                      {"differences", nlohmann::json::array()}};
  for (const Reproduction::Difference& each : reproduction.differences) {
    json["differences"].push_back({{"problem", each.problem},
                                   {"variant", each.variant},
                                   {"start", each.start},
                                   {"fields", fieldsJson(each.fields)}});
  }
  return json.dump(2, ' ', false, nlohmann::json::error_handler_t::replace) + "\n";
}

}  // namespace ntrai
