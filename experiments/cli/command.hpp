#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "experiments/plan/assignment.hpp"

namespace ntrai {

inline constexpr int kExitDone = 0;
inline constexpr int kExitFailed = 1;  ///< not solved, or failed on the way
inline constexpr int kExitBadInput = 2;

struct Option {
  std::string name;
  std::string value;  ///< what the help calls its value; empty for a switch
  std::string help;
  bool repeatable = false;
};

/// What followed a command's name.
struct Arguments {
  std::vector<std::string> operands;
  std::map<std::string, std::vector<std::string>> options;

  [[nodiscard]] bool has(const std::string& name) const { return options.contains(name); }

  /// The values of a repeatable option.
  [[nodiscard]] std::vector<std::string> all(const std::string& name) const;

  /// The option as a key, so that a message about its value names it.
  [[nodiscard]] std::optional<Assignment> find(const std::string& name) const;
};

struct Command {
  std::string name;
  std::string operands;  ///< as the help shows them
  std::string summary;
  std::size_t fewestOperands = 0;
  std::size_t mostOperands = 0;
  std::vector<Option> options;  ///< besides --help and --quiet
  int (*run)(const Arguments&) = nullptr;

  /// Throws InputError.
  [[nodiscard]] Arguments parse(const std::vector<std::string>& words) const;

  [[nodiscard]] std::string help() const;
};

Command solveCommand();
Command runCommand();
Command reportCommand();
Command compareCommand();
Command tuneCommand();
Command slurmCommand();
Command archiveCommand();
Command reproduceCommand();
Command listCommand();
Command checkCommand();
Command convertCommand();

Option pluginOption();

/// To standard output.
void print(const std::string& text);

}  // namespace ntrai
