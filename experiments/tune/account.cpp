#include "experiments/tune/account.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <nlohmann/json.hpp>

#include "experiments/records/folder_lock.hpp"
#include "experiments/records/guarded_folder.hpp"
#include "experiments/records/quoting.hpp"
#include "experiments/records/stored_study.hpp"
#include "experiments/system/log.hpp"
#include "framework/text/decode.hpp"
#include "framework/text/number.hpp"

namespace ntrai::tune {
namespace {

using Json = nlohmann::ordered_json;

std::string roleName(Importance::Role role) {
  return std::array{"changed", "unchanged", "unused", "needed"}.at(static_cast<std::size_t>(role));
}

std::string estimateText(const analysis::Estimate& ratio) {
  if (std::isnan(ratio.value)) return "unknown";
  return fmt::format("{:.3f}", ratio.value) +
         (std::isnan(ratio.low) ? "" : fmt::format(" [{:.3f}, {:.3f}]", ratio.low, ratio.high));
}

Json estimateJson(const analysis::Estimate& ratio) {
  return {{"ratio", ratio.value}, {"low", ratio.low}, {"high", ratio.high}};
}

long solvedBy(const Results& test, int variant) {
  return std::count_if(test.records.begin(), test.records.end(),
                       [&](const Record& record) { return record.variant == variant && analysis::solved(record); });
}

std::string verdict(const Tuning& tuning) {
  const Results& test = tuning.test;
  if (test.variants[tuning.tuned].settings == test.variants[test.baseline].settings) {
    return "The search found nothing better than the settings as written.";
  }
  if (std::isnan(tuning.gain.low)) return "So few families allow no interval, so this shows neither a gain nor a loss.";
  // A bootstrap interval of a few values is too narrow, so it does not decide alone.
  constexpr double kLevel = 0.05;
  if (tuning.gain.excludes(1) && tuning.p >= kLevel) {
    return fmt::format("The families do not agree well enough to show a difference (signed-rank test, p = {:.2f}).",
                       tuning.p);
  }
  if (tuning.gain.high < 1) {
    return solvedBy(test, tuning.tuned) < solvedBy(test, test.baseline)
               ? "The tuned settings cost less, but solve fewer runs."
               : "The tuned settings are better.";
  }
  if (tuning.gain.low > 1) return "The tuned settings are worse: keep those as written.";
  return "The interval includes 1, so no gain has been shown.";
}

Json problemsJson(const Plan& plan) {
  Json families = Json::object();
  for (const ProblemInfo& problem : plan.manifest.study.problems) families[problem.family].push_back(problem.name);
  return families;
}

std::string wrapped(const std::vector<std::string>& names) {
  constexpr std::size_t kLineLength = 110;
  std::string text;
  std::string line = " ";
  for (const std::string& name : names) {
    if (line.size() > 1 && line.size() + name.size() > kLineLength) text += std::exchange(line, " ") + "\n";
    line += " " + name;
  }
  return text + line + "\n";
}

/// A line of an INI file in `folder`, from KEY=VALUE.
std::string iniLine(const std::string& change, const std::string& folder) {
  const std::string key = change.substr(0, change.find('='));
  std::string value = change.substr(key.size() + 1);
  if (key == "peer.command" && value.find('/') != std::string::npos && !value.starts_with('/')) {
    value = "./" + std::filesystem::relative(value, folder).string();
  }
  const char quote = value.find('"') == std::string::npos ? '"' : '\'';
  const bool plain = value.find_first_of(";#\"',") == std::string::npos;
  return key + " = " + (plain ? value : quote + value + quote) + "\n";
}

/// A searched value is written even where it is the preset's, so that the file outlasts a change of the preset.
std::string bestIni(const Request& request, const Tuning& tuning, const std::string& folder) {
  const VariantInfo& tuned = tuning.test.variants[tuning.tuned];
  std::string text = fmt::format(
      "; Tuned for {} in {} runs. On {} unseen families its cost is {} times that before.\n; {}\n[solver]\n",
      analysis::nameOf(request.cost), tuning.runs, tuning.families, estimateText(tuning.gain), verdict(tuning));
  std::map<std::string, std::string> lines;
  std::string plugins;
  for (std::size_t k = 0; k + 1 < tuned.arguments.size(); k += 2) {
    const std::string& word = tuned.arguments[k + 1];
    if (tuned.arguments[k] == "--preset") {
      text += "preset = " + word + "\n";
    } else if (tuned.arguments[k] == "--plugin") {
      plugins += '"' + std::filesystem::relative(word, folder).string() + "\",";
    } else {
      lines[word.substr(0, word.find('='))] = iniLine(word, folder);
    }
  }
  for (const Importance& each : tuning.importance) {
    if (tuned.settings.contains(each.key))
      lines[each.key] = iniLine(each.key + "=" + tuned.settings.at(each.key), folder);
  }
  for (const auto& line : lines) text += line.second;
  return plugins.empty() ? text : text + "\n[experiment]\nplugins = " + plugins + "\n";
}

/// By name within the folder.
using TuningFiles = std::map<std::string, std::string>;

/// A tuning's files belong together, and unlike a report they cannot be made again from the records.
void keepEarlier(GuardedFolder& folder, const TuningFiles& files) {
  const std::string& path = folder.path();
  const auto differs = [&](const TuningFiles::value_type& file) {
    return holds(path, file.first) && readFile(pathIn(path, file.first)) != file.second;
  };
  if (std::none_of(files.begin(), files.end(), differs)) return;
  const std::string earlier = firstFreePath(path, "earlier/tuning-");
  for (const auto& file : files) folder.copyTo(earlier, file.first);
  // Scripts know an earlier winner by this name.
  if (differs(*files.find("best.ini")))
    std::filesystem::copy_file(pathIn(path, "best.ini"), firstFreePath(path, "earlier/", "-best.ini"));
  logNote("the earlier tuning is kept in " + earlier);
}

}  // namespace

std::string requestText(const Request& request) {
  const Results& study = request.unseen.manifest.study;
  std::string text;
  for (const std::string& warning : study.warnings) text += "Warning: " + warning + "\n\n";
  text += fmt::format("{}: tunes '{}' for {}, in at most {} runs\n\nKeys:\n", study.name,
                      study.variants[study.baseline].name, analysis::nameOf(request.cost),
                      formatNumber(request.budget.number()));
  for (const Assignment& key : request.keys) text += "  " + key.key + " = " + key.value + "\n";
  return text +
         fmt::format(
             "\nThe search sees {} families ({} problems):\n{}\nIts winner is judged on {} others ({} problems):\n{}",
             request.searchedFamilies.size(), request.familyOf.size(), wrapped(request.searchedFamilies),
             request.unseenFamilies.size(), study.problems.size(), wrapped(request.unseenFamilies));
}

std::string tuningText(const Request& request, const Tuning& tuning) {
  const Results& test = tuning.test;
  const std::string& written = test.variants[test.baseline].name;
  std::string text;
  for (const std::string& warning : test.warnings) text += "Warning: " + warning + "\n\n";
  text += fmt::format("{}: {} candidates in {} race(s), with {} runs on {} families.\n\n", test.name, tuning.candidates,
                      tuning.races, tuning.runs, request.searchedFamilies.size());
  text += fmt::format(
      "On {} families that the search never saw, the tuned settings cost {} times as much as '{}'\n"
      "(geometric mean of {} + {}, failures charged; 95% interval). They solve {} of {} runs, and '{}' {}.\n{}\n\n",
      tuning.families, estimateText(tuning.gain), written, analysis::nameOf(request.cost),
      formatNumber(analysis::shiftOf(request.cost)), solvedBy(test, tuning.tuned),
      test.records.size() / test.variants.size(), written, solvedBy(test, test.baseline), verdict(tuning));
  std::array<std::size_t, 3> widths{std::size("key"), std::size("before"), std::size("tuned")};
  for (const Importance& each : tuning.importance) {
    widths = {std::max(widths[0], each.key.size()), std::max(widths[1], each.written.size()),
              std::max(widths[2], each.tuned.size())};
  }
  const auto addRow = [&](const std::string& key, const std::string& before, const std::string& after,
                          const std::string& worth) {
    text += fmt::format("{:<{}}  {:<{}}  {:<{}}  {}\n", key, widths[0], before, widths[1], after, widths[2], worth);
  };
  addRow("key", "before", "tuned", "importance: the cost with this key alone put back");
  for (const Importance& each : tuning.importance) {
    const std::array<std::string, 4> worth{estimateText(each.ratio), "unchanged", "not used by the tuned strategies",
                                           "the others cannot run without it"};
    addRow(each.key, each.written, each.tuned, worth.at(static_cast<std::size_t>(each.role)));
  }
  return text;
}

std::string tuningJson(const Request& request, const Tuning* tuning) {
  const Results& study = tuning != nullptr ? tuning->test : request.unseen.manifest.study;
  Json json{{"warnings", study.warnings},
            {"name", study.name},
            {"variant", study.variants[study.baseline].name},
            {"cost", analysis::nameOf(request.cost)},
            {"seed", study.seed},
            {"budget", static_cast<long>(request.budget.number())},
            {"searched", problemsJson(request.searched)},
            {"unseen", problemsJson(request.unseen)}};
  if (tuning != nullptr) {
    json.update({{"runs", tuning->runs}, {"races", tuning->races}, {"candidates", tuning->candidates}});
    json["gain"] = estimateJson(tuning->gain);
    json["gain"].update({{"p", tuning->p},
                         {"families", tuning->families},
                         {"solved", solvedBy(study, tuning->tuned)},
                         {"solved_before", solvedBy(study, study.baseline)},
                         {"verdict", verdict(*tuning)}});
    for (const Importance& each : tuning->importance) {
      Json entry{{"key", each.key}, {"role", roleName(each.role)}, {"before", each.written}, {"tuned", each.tuned}};
      entry.update(estimateJson(each.ratio));
      json["importance"].push_back(entry);
    }
    json["settings"] = study.variants[tuning->tuned].settings;
  }
  return json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

void saveTuning(const Request& request, const Tuning& tuning, const std::string& folder) {
  std::string table = csvRow({"key", "role", "before", "tuned", "ratio", "low", "high"});
  for (const Importance& each : tuning.importance) {
    table += csvRow({each.key, roleName(each.role), each.written, each.tuned, formatNumber(each.ratio.value),
                     formatNumber(each.ratio.low), formatNumber(each.ratio.high)});
  }
  const TuningFiles files{{"best.ini", bestIni(request, tuning, folder)},
                          {"importance.csv", table},
                          {"tuning.json", tuningJson(request, &tuning)},
                          {"search/runs.csv", tuning.searchRuns},
                          {"search/candidates.csv", tuning.candidateTable}};
  GuardedFolder guarded(folder);
  keepEarlier(guarded, files);
  for (const auto& [name, text] : files) guarded.write(name, text);
}

}  // namespace ntrai::tune
