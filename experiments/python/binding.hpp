#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <string>
#include <string_view>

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

/// From str, bytes or os.PathLike.
std::string toPath(nb::handle path);

/// Of Python's standard output and error. It needs the GIL.
void flushOutput();

/// For an error where none may be thrown: Ctrl-C comes again at the next chance, and any other is printed.
void postpone(nb::python_error& error);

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
void bindSolving(nb::module_& module);
void bindStrategies(nb::module_& module);
void bindStudies(nb::module_& module);

}  // namespace ntrai::python
