#pragma once

#include <optional>
#include <string>
#include <vector>

#include "experiments/plugins/plugins.hpp"
#include "experiments/runner/host.hpp"
#include "ntrai/error.hpp"

// The library does not link Python. For a plugin in Python, the program becomes a Python that has the package, and
// that runs the same command line in its own copy of the library.

namespace ntrai {

/// What the Python package lends the library.
struct Interpreter {
  /// Runs the file, and says what it has registered and read. Throws InputError.
  std::function<Plugin(const std::string& path)> load;

  Host host;               ///< its `fork` and `explain` serve every pool of workers
  std::string executable;  ///< Python's
  std::string program;     ///< the ntrai that has handed over to it; empty if none has
};

/// Nothing, unless this process has imported the package.
std::optional<Interpreter>& interpreter();

/// Thrown for a plugin in Python where there is no interpreter, before anything has been loaded or written.
class NeedsPython : public InputError {
 public:
  using InputError::InputError;
};

/// Replaces this process by a Python that runs the command line with these words. Throws InputError if there is none.
[[noreturn]] void handOverToPython(const NeedsPython& need, const std::vector<std::string>& words);

/// The ntrai that the user has started.
std::string programPath();

}  // namespace ntrai
