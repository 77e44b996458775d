#include "experiments/archive/study_text.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "framework/text/ini.hpp"
#include "framework/text/number.hpp"

namespace ntrai {
namespace {

constexpr std::array<std::string_view, 6> kRewrittenKeys{"name",    "plugins",     "problems",
                                                         "exclude", "independent", "trace"};

bool isRewritten(std::string_view section, std::string_view key) {
  return section == "families" || section == "optimum" ||
         (section == "experiment" && std::ranges::count(kRewrittenKeys, key) > 0);
}

std::string iniItem(const std::string& text) {
  if (text.find_first_of(",;#\"'()[=") == std::string::npos && trimmed(text) == text) return text;
  const char quote = text.find('"') == std::string::npos ? '"' : '\'';
  return quote + text + quote;
}

/// Nothing for an empty list. A long one goes on in further lines.
std::string iniList(const std::string& key, const std::vector<std::string>& items) {
  constexpr std::size_t kLineLength = 110;
  if (items.empty()) return "";
  std::string text;
  std::string line = key + " = " + iniItem(items.front());
  for (std::size_t k = 1; k < items.size(); ++k) {
    // A line with '=' would be read as a new key.
    const bool full = line.size() + items[k].size() > kLineLength && items[k].find('=') == std::string::npos;
    if (full) text += std::exchange(line, "   ") + ",\n";
    line += (full ? " " : ", ") + iniItem(items[k]);
  }
  // Quotes around a whole value are taken off before it is split.
  return text + line + (items.size() == 1 && iniItem(items.front()) != items.front() ? ",\n" : "\n");
}

/// The new lines, by section.
std::map<std::string, std::string> rewrittenLines(const Inputs& inputs, const Manifest& manifest,
                                                  const Relocation& relocation) {
  std::map<std::string, std::size_t> numbers;
  for (std::size_t k = 0; k < manifest.study.problems.size(); ++k) numbers.emplace(manifest.study.problems[k].model, k);
  std::map<std::string, std::vector<std::string>> lists;
  std::map<std::string, std::vector<std::string>> families;
  std::map<std::string, std::string> lines;
  for (const Inputs::PluginFiles& plugin : inputs.plugins) lists["plugins"].push_back(relocation.place(plugin.path));
  for (const Inputs::Model& model : inputs.models) {
    lists["problems"].push_back(model.isFile ? relocation.place(model.location) : model.location);
    if (!numbers.contains(model.name)) {
      lists["exclude"].push_back(model.name);
      continue;
    }
    const ProblemInfo& problem = manifest.study.problems[numbers.at(model.name)];
    if (manifest.traced[numbers.at(model.name)]) lists["trace"].push_back(model.name);
    if (!problem.family.empty()) families[problem.family].push_back(model.name);
    if (problem.givenOptimum) lines["optimum"] += model.name + " = " + formatNumber(*problem.givenOptimum) + "\n";
  }
  for (const auto& [family, members] : families) {
    if (members == std::vector{family}) {
      lists["independent"].push_back(family);
    } else {
      lines["families"] += iniList(family, members);
    }
  }
  lines["experiment"] = "name = " + iniItem(manifest.study.name) + "\n";
  for (const std::string_view key : kRewrittenKeys)
    lines["experiment"] += iniList(std::string(key), lists[std::string(key)]);
  return lines;
}

}  // namespace

std::string archivedStudyText(const Inputs& inputs, const Manifest& manifest, const Relocation& relocation) {
  std::map<std::string, std::string> added = rewrittenLines(inputs, manifest, relocation);
  std::map<int, std::string> headings;
  std::map<int, bool> dropped;  // from each of these lines on
  for (const IniSection& section : parseIni(inputs.study, "the study's text in the manifest")) {
    headings[section.line] = section.name;
    dropped[section.line] = false;
    for (const IniEntry& entry : section.entries) dropped[entry.line] = isRewritten(section.name, entry.key);
  }
  std::string text;
  std::string_view rest = inputs.study;
  bool dropping = false;
  for (int number = 1; !rest.empty(); ++number) {
    const std::string_view line = rest.substr(0, rest.find('\n'));
    rest.remove_prefix(std::min(line.size() + 1, rest.size()));
    if (dropped.contains(number)) dropping = dropped.at(number);
    if (!dropping || trimmed(line).empty() || trimmed(line).find_first_of(";#") == 0) text.append(line).append("\n");
    if (!headings.contains(number)) continue;
    if (const auto lines = added.extract(headings.at(number))) text += lines.mapped();
  }
  for (const auto& [section, lines] : added) text.append("\n[").append(section).append("]\n").append(lines);
  return text;
}

std::vector<std::string> archivedOverrides(const Inputs& inputs) {
  std::vector<std::string> overrides = inputs.overrides;
  std::erase_if(overrides, [](const std::string& text) {
    const std::string key = parseAssignment(text).key;
    const std::size_t dot = key.find('.');
    return dot != std::string::npos && isRewritten(key.substr(0, dot), key.substr(dot + 1));
  });
  return overrides;
}

}  // namespace ntrai
