#include "experiments/python/binding.hpp"

#include <system_error>

#include "experiments/cli/json.hpp"
#include "experiments/plan/environment.hpp"
#include "experiments/python/forking.hpp"
#include "experiments/records/quoting.hpp"
#include "ntrai/error.hpp"

namespace ntrai::python {
namespace {

nb::handle fromBuffer;  ///< NumPy's, kept to the end

/// nanobind's own translation would fail on a message that quotes bytes which are not UTF-8.
void translate(const std::exception_ptr& thrown, void* inputError) {
  try {
    std::rethrow_exception(thrown);
  } catch (const InputError& error) {
    PyErr_SetObject(static_cast<PyObject*>(inputError), toText(error.what()).ptr());
  } catch (const std::runtime_error& error) {
    if (typeid(error) != typeid(std::runtime_error) && dynamic_cast<const std::system_error*>(&error) == nullptr) throw;
    PyErr_SetObject(PyExc_RuntimeError, toText(error.what()).ptr());
  }
}

/// Without the guards that keep a spreadsheet from running a cell.
nb::list csvRows(const nb::bytes& csv) {
  nb::list rows;
  for (std::string_view rest(csv.c_str(), csv.size()); !rest.empty();) {
    nb::list cells;
    for (const std::string& cell : takeCsvRow(rest)) cells.append(toText(cell));
    rows.append(cells);
  }
  return rows;
}

void bindAll(nb::module_& module) {
  nb::set_leak_warnings(false);  // a notebook keeps its objects to the end, which is no leak
  const nb::object inputError = nb::steal(PyErr_NewExceptionWithDoc(
      "ntrai.InputError", "A file, setting or argument that the user can mend. The message says where, and how.",
      PyExc_ValueError, nullptr));
  fromBuffer = nb::object(nb::module_::import_("numpy").attr("frombuffer")).release();
  module.attr("InputError") = inputError;
  nb::register_exception_translator(translate, inputError.inc_ref().ptr());
  module.attr("version") = toText(programVersion());
  module.def("listing", [] { return toText(listJson("")); });
  module.def("csv_rows", csvRows);
  bindModels(module);
  bindOwnProblems(module);
  bindPlugins(module);
  bindSolving(module);
  bindStrategies(module);
  bindStudies(module);
  guardForks();
}

}  // namespace

// A third of the time that nanobind's own arrays take to reach NumPy, which shows beside a small solve.
nb::object toArray(In values) { return fromBuffer(nb::bytearray(values.data(), values.size_bytes())); }

nb::str toText(std::string_view bytes) {
  PyObject* text = PyUnicode_DecodeUTF8(bytes.data(), std::ssize(bytes), "replace");
  if (text == nullptr) throw nb::python_error();
  return nb::steal<nb::str>(text);
}

std::string toUtf8(nb::handle text) {
  PyObject* encoded = PyUnicode_AsEncodedString(text.ptr(), "utf-8", "backslashreplace");
  if (encoded == nullptr) throw nb::python_error();
  const auto bytes = nb::steal<nb::bytes>(encoded);
  return {bytes.c_str(), bytes.size()};
}

std::string toPath(nb::handle path) {
  PyObject* encoded = nullptr;
  if (PyUnicode_FSConverter(path.ptr(), static_cast<void*>(&encoded)) == 0) throw nb::python_error();
  return nb::steal<nb::bytes>(encoded).c_str();
}

void flushOutput() { nb::module_::import_("ntrai._workers").attr("flush_output")(); }

// nanobind's what() cannot give a text that is not UTF-8, such as a file name from os.listdir.
std::string explainError(const std::exception& error) {
  const auto* raised = dynamic_cast<const nb::python_error*>(&error);
  if (raised == nullptr) return error.what();
  const InPython inPython;
  return toUtf8(nb::module_::import_("ntrai._workers").attr("explain")(raised->value(), raised->traceback()));
}

void postpone(nb::python_error& error) {
  if (error.matches(PyExc_KeyboardInterrupt)) {
    PyErr_SetInterrupt();
  } else {
    error.discard_as_unraisable("ntrai");
  }
}

int& RegistryReader::count() {
  static int readers = 0;
  return readers;
}

}  // namespace ntrai::python

NB_MODULE(_core, module) { ntrai::python::bindAll(module); }  // NOLINT: the macro's names are Python's
