#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>
#include <spdlog/details/null_mutex.h>
#include <spdlog/sinks/base_sink.h>
#include <spdlog/spdlog.h>

#include "experiments/cli/study_request.hpp"
#include "experiments/python/binding.hpp"
#include "experiments/python/hosting.hpp"
#include "experiments/records/quoting.hpp"
#include "experiments/records/result_folder.hpp"
#include "experiments/report/report.hpp"
#include "experiments/runner/pool.hpp"
#include "experiments/runner/study.hpp"
#include "experiments/system/log.hpp"
#include "experiments/tune/account.hpp"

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

/// What a function of the package was given, as the command line would have it.
struct StudyCall {
  /// `text` is that of a study which has no file, and `words` are then the command that repeats it.
  StudyCall(nb::handle path, const std::optional<std::string>& text, const std::vector<std::string>& overrides,
            std::vector<std::string> words, nb::handle out, int givenJobs, nb::handle progress)
      : arguments{{toPath(path)}, {{"set", overrides}}},
        file(text ? parseStudyFile(*text, toPath(path)) : readStudyFile(toPath(path))),
        command(std::move(words)),
        jobs(givenJobs > 0 ? givenJobs : availableCores()) {
    for (const std::string& each : overrides) applyOverride(file, each);
    if (!out.is_none()) arguments.options["out"] = {toPath(out)};
    host.progress = [progress](std::size_t done, std::size_t total) {
      const InPython inPython;
      if (PyErr_CheckSignals() != 0) throw nb::python_error();
      progress(done, total);
    };
    plugins = loadPluginsHere(listPlugins(file));
  }

  [[nodiscard]] std::string commandFor(const std::string& name) const {
    return command.empty() ? "ntrai " + shellCommand(studyWords(name, arguments)) : shellCommand(command);
  }

  Arguments arguments;
  StudyFile file;
  std::vector<std::string> command;
  int jobs;
  Host host;
  std::vector<Plugin> plugins;
};

/// What a command has written, and would print.
struct Summarized {
  std::string folder;
  Summaries summaries;
};

Summarized runStudy(const StudyCall& call) {
  if (call.file.tune)
    logWarning(call.file.path + " has a [tune] section, which ntrai.run ignores: ntrai.tune follows it");
  Plan plan = planToRun(call.file, call.arguments, call.plugins, call.jobs, call.host);
  plan.manifest.study.command = call.commandFor("run");
  const std::string folder = outputFolder(call.arguments, defaultFolder(plan.manifest.study.name));
  const FolderLock lock(folder);
  return {folder, writeReportWithSummaries(performStudy(std::move(plan), lock, call.jobs, call.host), folder)};
}

Summarized tuneStudy(const StudyCall& call) {
  tune::Request request = tune::readRequest(call.file, call.jobs, call.host);
  Results& study = request.unseen.manifest.study;
  study.command = call.commandFor("tune");
  tune::requireSearchable(request);
  const std::string folder = outputFolder(call.arguments, defaultFolder(study.name) + "-tuning");
  const FolderLock lock(folder);
  requireOursOrNew(folder);
  const tune::Tuning tuning = tune::performTuning(request, lock, call.jobs, call.host);
  saveReport(tuning.test, folder, false);
  tune::saveTuning(request, tuning, folder);
  return {folder, {tune::tuningText(request, tuning), tune::tuningJson(request, &tuning)}};
}

Summarized compareStudies(const Arguments& arguments) {
  Summarized ending;
  const auto report = [&](const Results& results, const std::string& folder) {
    ending = {folder, writeReportWithSummaries(results, folder)};
  };
  if (!compareFolders(arguments, report)) logWarning("some of the compared folders lack runs: finish those studies");
  return ending;
}

/// Returns the folder, and the summary as text and as JSON.
template <class Work>
nb::tuple withoutGil(const Work& work) {
  const RegistryReader reader;
  Summarized ending;
  {
    const InLibrary inLibrary;
    ending = work();
  }
  return nb::make_tuple(nb::bytes(ending.folder.c_str()), toText(ending.summaries.text), toText(ending.summaries.json));
}

nb::tuple performCall(bool tunes, nb::handle path, const std::optional<std::string>& text,
                      const std::vector<std::string>& overrides, const std::vector<std::string>& command,
                      nb::handle out, int jobs, nb::handle progress) {
  const StudyCall call(path, text, overrides, command, out, jobs, progress);
  return withoutGil([&] { return tunes ? tuneStudy(call) : runStudy(call); });
}

nb::tuple performComparison(const nb::tuple& folders, const std::optional<std::string>& baseline, nb::handle out) {
  Arguments arguments;
  for (const nb::handle folder : folders) arguments.operands.push_back(toPath(folder));
  if (baseline) arguments.options["baseline"] = {*baseline};
  if (!out.is_none()) arguments.options["out"] = {toPath(out)};
  return withoutGil([&] { return compareStudies(arguments); });
}

}  // namespace

void bindStudies(nb::module_& module) {
  spdlog::drop("ntrai");
  spdlog::register_logger(std::make_shared<spdlog::logger>("ntrai", std::make_shared<LogForwarder>()));
  module.def("perform_study", performCall, nb::arg(), nb::arg(), nb::arg().none(), nb::arg(), nb::arg(),
             nb::arg().none(), nb::arg(), nb::arg());
  module.def("compare", performComparison, nb::arg(), nb::arg().none(), nb::arg().none());
}

}  // namespace ntrai::python
