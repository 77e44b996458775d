#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>
#include <spdlog/details/null_mutex.h>
#include <spdlog/sinks/base_sink.h>
#include <spdlog/spdlog.h>

#include "experiments/python/binding.hpp"
#include "experiments/python/forking.hpp"
#include "experiments/records/quoting.hpp"
#include "experiments/records/result_folder.hpp"
#include "experiments/report/report.hpp"
#include "experiments/runner/pool.hpp"
#include "experiments/runner/study.hpp"
#include "experiments/runner/survey.hpp"

namespace ntrai::python {
namespace {

/// Hands the library's log to Python's, which a notebook shows. The GIL is its lock.
class LogForwarder final : public spdlog::sinks::base_sink<spdlog::details::null_mutex> {
  void sink_it_(const spdlog::details::log_msg& message) override {
    const InPython inPython;
    try {
      const nb::object logger = nb::module_::import_("logging").attr("getLogger")("ntrai");
      logger.attr(message.level >= spdlog::level::warn ? "warning" : "info")(
          "%s", toText({message.payload.data(), message.payload.size()}));
    } catch (nb::python_error& error) {
      postpone(error);  // spdlog swallows what a sink throws
    }
  }

  void flush_() override {}
};

/// nanobind's what() cannot give a text that is not UTF-8, such as a file name from os.listdir.
std::string explainError(const std::exception& error) {
  const auto* raised = dynamic_cast<const nb::python_error*>(&error);
  if (raised == nullptr) return error.what();
  const InPython inPython;
  return toUtf8(nb::module_::import_("ntrai._workers").attr("explain")(raised->value(), raised->traceback()));
}

struct StudyRequest {
  std::string path;
  std::optional<std::string> text;  ///< in place of the file's
  std::vector<std::string> overrides;
  std::vector<std::string> command;  ///< the words that repeat it
};

Plan planOf(const StudyRequest& request) {
  StudyFile file = request.text ? parseStudyFile(*request.text, request.path) : readStudyFile(request.path);
  for (const std::string& text : request.overrides) applyOverride(file, text);
  Plan plan = makePlan(file);
  std::vector<std::string> words = request.command;
  if (!request.text) {
    words = {"ntrai", "run", shortestPath(request.path)};
    for (const std::string& text : request.overrides) words.insert(words.end(), {"--set", text});
  }
  plan.manifest.study.command = shellCommand(words);
  return plan;
}

/// Returns the folder, and the summary as text and as JSON.
nb::tuple runStudy(nb::handle path, const std::optional<std::string>& text, const std::vector<std::string>& overrides,
                   const std::vector<std::string>& command, nb::handle out, int jobs, nb::handle progress) {
  const StudyRequest request{toPath(path), text, overrides, command};
  std::string folder = out.is_none() ? "" : shortestPath(toPath(out));
  const auto tell = [&](std::size_t done, std::size_t total) {
    const InPython inPython;
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
    progress(done, total);
  };
  const RegistryReader reader;
  Summaries summaries;
  {
    const InLibrary inLibrary;
    Plan plan = planOf(request);
    if (folder.empty()) folder = defaultFolder(plan.manifest.study.name);
    const Host host{.progress = tell, .fork = forkInterpreter, .explain = explainError};
    if (jobs == 0) jobs = availableCores();
    applySelection(plan, jobs, host);
    const FolderLock lock(folder);
    summaries = writeReportWithSummaries(performStudy(std::move(plan), lock, jobs, host), folder);
  }
  return nb::make_tuple(nb::bytes(folder.c_str()), toText(summaries.text), toText(summaries.json));
}

}  // namespace

void bindStudies(nb::module_& module) {
  spdlog::drop("ntrai");
  spdlog::register_logger(std::make_shared<spdlog::logger>("ntrai", std::make_shared<LogForwarder>()));
  module.def("run_study", runStudy, nb::arg(), nb::arg().none(), nb::arg(), nb::arg(), nb::arg().none(), nb::arg(),
             nb::arg());
}

}  // namespace ntrai::python
