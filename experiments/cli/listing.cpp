#include "experiments/cli/listing.hpp"

#include <fmt/core.h>

#include "experiments/cli/command.hpp"
#include "experiments/cli/json.hpp"
#include "experiments/plugins/own_problems.hpp"
#include "experiments/plugins/plugins.hpp"
#include "experiments/problems/bundled.hpp"
#include "framework/solver/catalog.hpp"
#include "framework/solver/presets.hpp"
#include "framework/text/ini.hpp"
#include "framework/text/number.hpp"
#include "framework/text/spelling.hpp"

namespace ntrai {
namespace {

std::string keyOf(std::string_view slot, const ParameterInfo& parameter) {
  return fmt::format("{}{}{}", slot, slot.empty() ? "" : ".", parameter.name);
}

/// Breaks the text at spaces into indented lines.
std::string wrapped(std::string_view text, std::size_t indent) {
  constexpr std::size_t kLineWidth = 120;
  const std::size_t room = kLineWidth - indent;
  std::string lines;
  while (!text.empty()) {
    const std::size_t end = text.size() <= room ? text.size() : std::min(text.rfind(' ', room), text.size());
    lines += fmt::format("{:{}}{}\n", "", indent, text.substr(0, end));
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return lines;
}

std::string parameterLines(std::string_view slot, const std::vector<ParameterInfo>& parameters, int indent) {
  std::string text;
  for (const ParameterInfo& each : parameters) {
    text += fmt::format("{:{}}{} = {}: {} ({})\n", "", indent, keyOf(slot, each), describeDefault(each), each.help,
                        describeRange(each));
  }
  return text;
}

std::string presetsText() {
  std::string text;
  for (const PresetInfo& preset : presets()) {
    text += fmt::format("{}: {}\n", preset.name, preset.help);
    const Settings settings = Settings::preset(preset.name);
    for (const SlotInfo& slot : slots())
      text += fmt::format("  {:<12} = {}\n", slot.name, settings.strategy(slot.name));
  }
  return text;
}

std::string problemsText() {
  constexpr std::string_view kRow = "{:<22} {:>16}  {:<19} {}\n";
  std::string text = fmt::format(kRow, "problem", "best known", "sets", "description");
  for (const BundledProblem& problem : bundledProblems()) {
    std::string sets;
    for (const std::string& set : problem.sets) sets += (sets.empty() ? "" : ", ") + set;
    text += fmt::format(kRow, problem.name, problem.optimum ? fmt::format("{:.9g}", *problem.optimum) : "-", sets,
                        problem.description);
  }
  for (const auto& problem : ownProblems()) {
    text += fmt::format(kRow, problem->name, problem->optimum ? fmt::format("{:.9g}", *problem->optimum) : "-",
                        pluginOf({kProblemKind, problem->name}), problem->help);
  }
  return text;
}

/// Text that Markdown shows as it is, also in a table.
std::string escaped(std::string_view text) {
  std::string cell;
  for (const char letter : text) {
    if (std::string_view("|*<\\").find(letter) != std::string_view::npos) cell += '\\';
    cell += letter;
  }
  return cell;
}

constexpr std::string_view kParameterColumns = "key | default | values | meaning |\n|---|---|---|---|";

std::string parameterCells(std::string_view slot, const ParameterInfo& each) {
  return fmt::format(" `{}` | {} | {} | {} |\n", keyOf(slot, each), describeDefault(each), escaped(describeRange(each)),
                     escaped(each.help));
}

std::string slotMarkdown(const SlotInfo& slot) {
  std::string text = fmt::format("\n## {}\n\nDecides: {}.\n\n| strategy | what it does | source |\n|---|---|---|\n",
                                 slot.name, escaped(slot.help));
  std::string parameters;
  for (const StrategyInfo* each : strategies(slot.name)) {
    text += fmt::format("| `{}` | {} | {} |\n", each->name, escaped(each->help), escaped(each->source));
    for (const ParameterInfo& parameter : each->parameters) {
      parameters += fmt::format("| `{}` |{}", each->name, parameterCells(slot.name, parameter));
    }
  }
  return parameters.empty() ? text : fmt::format("{}\n| strategy | {}---|\n{}", text, kParameterColumns, parameters);
}

std::string presetsMarkdown() {
  std::string text = "\n## Presets\n\n";
  for (const PresetInfo& preset : presets()) text += fmt::format("- `{}`: {}\n", preset.name, escaped(preset.help));
  std::string rule = "|\n|---|";
  text += "\n| slot ";
  for (const PresetInfo& preset : presets()) {
    text += fmt::format("| `{}` ", preset.name);
    rule += "---|";
  }
  text += rule + "\n";
  for (const SlotInfo& slot : slots()) {
    text += fmt::format("| {} ", slot.name);
    for (const PresetInfo& preset : presets())
      text += fmt::format("| `{}` ", Settings::preset(preset.name).strategy(slot.name));
    text += "|\n";
  }
  return text;
}

std::string strategiesMarkdown() {
  std::string text = R"(# Strategies

<!-- Generated from the registry: ./dev list strategies --markdown > docs/strategies.md -->

A method is one strategy in each slot. Choose one with `SLOT = strategy`, and set its parameters with
`SLOT.PARAMETER = value`, in a [study file](studies.md) or after `--set`. The defaults below are each strategy's own;
a preset may change them, and `ntrai list presets --json` shows what it sets.

"The paper" is [NTRAI's](method.md), and so are equation numbers without a name. No other article was at hand, so each
source says how far it was confirmed:

| a source says | which means |
|---|---|
| checked against X | the formula was compared with X, a restatement or an implementation of it |
| unconfirmed | we found neither: compare the formula in the strategy's file with the article before you quote it |
| after X | only the idea is X's |
| Departs | what runs differs from the source in this way; the settings that give the published form follow |

Every rule runs on this loop's merit function and model, whatever problem its source was written for.
)";
  text += presetsMarkdown() + fmt::format("\n## Limits\n\n| {}\n", kParameterColumns);
  for (const ParameterInfo& each : generalParameters()) text += "|" + parameterCells("", each);
  for (const SlotInfo& slot : slots()) text += slotMarkdown(slot);
  return text;
}

int list(const Arguments& arguments) {
  const std::string what = arguments.operands.empty() ? "" : lowerCase(arguments.operands.front());
  if (!what.empty() && what != "strategies" && what != "presets" && what != "problems") {
    throw InputError("cannot list '" + what + "': " + suggestion(what, {"strategies", "presets", "problems"}));
  }
  loadPlugins(listPlugins({}, arguments.all("plugin")));
  if (arguments.has("markdown")) {
    if (what != "strategies" || arguments.has("json"))
      throw InputError("--markdown is for `ntrai list strategies` alone");
    print(strategiesMarkdown());
  } else if (arguments.has("json")) {
    print(listJson(what));
  } else if (what.empty()) {
    print("STRATEGIES\n\n" + strategiesText() + "\nPRESETS\n\n" + presetsText() + "\nPROBLEMS\n\n" + problemsText());
  } else if (what == "strategies") {
    print(strategiesText());
  } else {
    print(what == "presets" ? presetsText() : problemsText());
  }
  return kExitDone;
}

}  // namespace

std::vector<PresetInfo> presets() {
  std::vector<PresetInfo> all;
  for (const EmbeddedFile& file : presetFiles()) {
    all.push_back({std::string(file.name), std::string(trimmed(file.text.substr(1, file.text.find('\n') - 1)))});
  }
  return all;
}

std::string strategiesText() {
  constexpr int kNameWidth = 18;
  std::string text;
  for (const SlotInfo& slot : slots()) {
    text += fmt::format("{}: {}\n", slot.name, slot.help);
    for (const StrategyInfo* each : strategies(slot.name)) {
      text += fmt::format("  {:<{}} {}\n", each->name, kNameWidth - 1, each->help);
      if (!each->source.empty()) text += wrapped(fmt::format("[{}]", each->source), kNameWidth + 2);
      text += parameterLines(slot.name, each->parameters, kNameWidth + 4);
    }
    text += "\n";
  }
  return text + "limits, in any method\n" + parameterLines("", generalParameters(), 2);
}

Command listCommand() {
  return {"list",
          "[strategies | presets | problems]",
          "Show what is built in or comes from a plugin, with each parameter's default and range.",
          0,
          1,
          {{"json", "", "print JSON"}, {"markdown", "", "print the reference page of the strategies"}, pluginOption()},
          list};
}

}  // namespace ntrai
