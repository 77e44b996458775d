#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <string>
#include <string_view>

#include "experiments/runner/fork_gate.hpp"
#include "ntrai/problem.hpp"

/// The module ntrai._core, which only the package's own Python calls. ntrai/_core.pyi describes it.
namespace ntrai::python {

namespace nb = nanobind;

using Numbers = nb::ndarray<const double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;
using WritableNumbers = nb::ndarray<double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

inline In view(const Numbers& numbers) { return {numbers.data(), numbers.size()}; }

/// A NumPy array with a copy of the values.
nb::object toArray(In values);

/// A file's bytes need not be UTF-8: those that are not become U+FFFD.
nb::str toText(std::string_view bytes);

/// The other way: what UTF-8 cannot hold, such as a lone surrogate, is escaped.
std::string toUtf8(nb::handle text);

/// From str, bytes or os.PathLike.
std::string toPath(nb::handle path);

/// Of Python's standard output and error. It needs the GIL.
void flushOutput();

/// What Python would print for an error that it has raised, or else what().
std::string explainError(const std::exception& error);

/// For an error where none may be thrown: Ctrl-C comes again at the next chance, and any other is printed.
void postpone(nb::python_error& error);

/// While one lives, this thread works in the library without the GIL, and another thread's fork waits for it.
class InLibrary {
  nb::gil_scoped_release released_;
  fork_gate::Scope busy_{fork_gate::Activity::kBusy};
};

/// While one lives, the library is calling Python: this thread has the GIL, and no fork need wait for it. So it must
/// hold none of the library's locks, but for a LoadedModel's.
class InPython {
  fork_gate::Scope idle_{fork_gate::Activity::kIdle};
  nb::gil_scoped_acquire acquired_;
};

/// While one lives, the library may be reading its registry without the GIL. Make and end it with the GIL held.
class RegistryReader {
 public:
  RegistryReader() { ++count(); }
  RegistryReader(const RegistryReader&) = delete;
  RegistryReader& operator=(const RegistryReader&) = delete;
  ~RegistryReader() { --count(); }

  static bool any() { return count() > 0; }

 private:
  static int& count();
};

void bindModels(nb::module_& module);
void bindOwnProblems(nb::module_& module);
void bindPlugins(nb::module_& module);
void bindSolving(nb::module_& module);
void bindStrategies(nb::module_& module);
void bindStudies(nb::module_& module);

}  // namespace ntrai::python
