#include "experiments/cli/command.hpp"

#include <boost/program_options.hpp>
#include <cstdio>
#include <sstream>

#include "experiments/plan/keys.hpp"
#include "experiments/plan/study_file.hpp"
#include "experiments/records/quoting.hpp"
#include "framework/text/guess.hpp"
#include "framework/text/spelling.hpp"

namespace ntrai {
namespace {

namespace po = boost::program_options;

po::options_description describe(const Command& command) {
  constexpr unsigned kLineLength = 110;
  po::options_description description("Options", kLineLength);
  for (const Option& option : command.options) {
    if (option.value.empty()) {
      description.add_options()(option.name.c_str(), option.help.c_str());
    } else {
      description.add_options()(option.name.c_str(), po::value<std::string>()->value_name(option.value),
                                option.help.c_str());
    }
  }
  description.add_options()("quiet,q", "print no progress and no notes")("help,h", "show this help");
  return description;
}

/// What to write for an option that is really a key, as in --reference grippo.
std::optional<std::string> fixBySet(const Command& command, const std::vector<std::string>& words,
                                    const std::string& option) {
  const auto takesKeys = [](const Option& each) { return each.name == "set" && !each.value.starts_with("model."); };
  if (std::none_of(command.options.begin(), command.options.end(), takesKeys)) return std::nullopt;
  std::vector<std::string> keys = methodKeys();
  for (const std::string& key : experimentKeys()) {
    if (command.name != "solve" && key != "time_limit") keys.push_back(key);
  }
  std::vector<std::string> options;
  for (const Option& each : command.options) options.push_back(each.name);
  const std::string name = option.substr(std::min(option.find_first_not_of('-'), option.size()));
  const std::vector<std::string> meant = likelyMeant(name, keys);
  if (meant.size() != 1 || (meant[0] != name && !likelyMeant(name, options).empty())) return std::nullopt;
  std::string value = "VALUE";
  for (auto word = words.begin(); word != words.end(); ++word) {
    if (word->starts_with(option + "=")) value = word->substr(option.size() + 1);
    if (*word == option && word + 1 != words.end() && !word[1].starts_with("--")) value = word[1];
  }
  const std::vector<std::string> ofMethods = methodKeys();
  const bool ofMethod = std::find(ofMethods.begin(), ofMethods.end(), meant[0]) != ofMethods.end();
  const std::string fix = "write --set " + shellWord((ofMethod ? "" : "experiment.") + meant[0] + "=" + value);
  const bool hasJobs = std::find(options.begin(), options.end(), "jobs") != options.end();
  return name == "threads" && hasJobs ? "did you mean '--jobs'? For threads within each run, " + fix : fix;
}

/// Abbreviations are refused: a script that used one would break when an option is added.
std::vector<po::option> split(const Command& command, const std::vector<std::string>& words) {
  const po::options_description description = describe(command);
  try {
    return po::command_line_parser(words)
        .options(description)
        .style(po::command_line_style::unix_style ^ po::command_line_style::allow_guessing)
        .run()
        .options;
  } catch (const po::unknown_option& error) {
    std::vector<std::string> names;
    for (const auto& option : description.options()) names.push_back("--" + option->long_name());
    const std::string given = error.get_option_name().substr(0, error.get_option_name().find('='));
    throw InputError("`ntrai " + command.name + "` has no option '" + given +
                     "': " + fixBySet(command, words, given).value_or(suggestion(given, names)));
  } catch (const po::error& error) {
    throw InputError(std::string(error.what()) + "; see `ntrai " + command.name + " --help`");
  }
}

std::string usage(const Command& command) { return "ntrai " + command.name + " " + command.operands + " [OPTION]..."; }

}  // namespace

std::vector<std::string> Arguments::all(const std::string& name) const {
  return has(name) ? options.at(name) : std::vector<std::string>();
}

std::optional<Assignment> Arguments::find(const std::string& name) const {
  if (!has(name)) return std::nullopt;
  const std::string& value = options.at(name).back();
  return Assignment{name, value, "--" + name + " " + value, ""};
}

Arguments Command::parse(const std::vector<std::string>& words) const {
  Arguments arguments;
  for (const po::option& each : split(*this, words)) {
    std::vector<std::string>& values = each.position_key >= 0 ? arguments.operands : arguments.options[each.string_key];
    values.insert(values.end(), each.value.begin(), each.value.end());
  }
  if (arguments.has("help")) return arguments;
  for (const Option& option : options) {
    const std::vector<std::string> values = arguments.all(option.name);
    if (values.size() > 1 && !option.repeatable) throw InputError("--" + option.name + " is given twice");
    if (std::count(values.begin(), values.end(), "") > 0) throw InputError("--" + option.name + " has an empty value");
  }
  if (arguments.operands.size() < fewestOperands) throw InputError("an argument is missing. Usage: " + usage(*this));
  if (arguments.operands.size() > mostOperands) {
    throw InputError("'" + arguments.operands[mostOperands] + "' is one argument too many. Usage: " + usage(*this));
  }
  return arguments;
}

std::string Command::help() const {
  std::ostringstream text;
  text << "Usage: " << usage(*this) << "\n\n" << summary << "\n\n" << describe(*this);
  return text.str();
}

Option pluginOption() {
  return {"plugin", "FILE", "load strategies and problems from a .py file or a shared library; may be repeated", true};
}

void print(const std::string& text) { std::fwrite(text.data(), 1, text.size(), stdout); }

}  // namespace ntrai
