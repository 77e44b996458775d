#include "experiments/report/report.hpp"

#include <spdlog/fmt/fmt.h>

#include <filesystem>
#include <fstream>
#include <future>
#include <set>

#include "experiments/records/guarded_folder.hpp"
#include "experiments/records/history.hpp"
#include "experiments/report/document.hpp"
#include "experiments/report/excerpt.hpp"
#include "experiments/report/summary.hpp"
#include "experiments/system/log.hpp"

namespace ntrai {
namespace {

using namespace report;
namespace fs = std::filesystem;

/// Figures or tables. Each is a LaTeX file and a twin in another format.
class Folder {
 public:
  Folder(GuardedFolder& root, fs::path path, std::string twinEnding, std::string package)
      : root_(root), path_(std::move(path)), twinEnding_(std::move(twinEnding)), package_(std::move(package)) {
    fs::create_directories(root_.path() / path_);
  }

  void write(const std::string& name, const std::string& latex, const std::string& twin) {
    root_.write((path_ / (name + ".tex")).string(), signature(name) + '\n' + latex);
    root_.write((path_ / (name + twinEnding_)).string(), twin);
    written_.insert(name);
  }

  /// An old figure beside new ones would pass for a result of this study. The user's own files, renamed copies of ours
  /// included, lack the signature and stay.
  void removeStale() {
    std::vector<std::string> stale;
    for (const fs::directory_entry& entry : fs::directory_iterator(root_.path() / path_)) {
      const std::string name = entry.path().stem();
      if (entry.path().extension() != ".tex" || !entry.is_regular_file() || written_.contains(name)) continue;
      std::string firstLine;
      std::getline(std::ifstream(entry.path()), firstLine);
      if (firstLine == signature(name)) stale.push_back(name);
    }
    for (const std::string& name : stale) {
      root_.remove((path_ / (name + twinEnding_)).string());
      root_.remove((path_ / (name + ".tex")).string());
    }
  }

 private:
  [[nodiscard]] std::string signature(const std::string& name) const {
    return fmt::format("% {}.tex, written anew by each ntrai report. Needs \\usepackage{{{}}}.", name, package_);
  }

  GuardedFolder& root_;
  fs::path path_;  ///< within the root
  std::string twinEnding_;
  std::string package_;
  std::set<std::string> written_;
};

void writeFiles(const Analysis& analysis, const Look& look, const Labels& labels, const std::string& folder) {
  const Document document = compose(analysis, look);
  GuardedFolder root(folder);
  Folder figures(root, "figures", ".svg", "pgfplots");
  Folder tables(root, "tables", ".csv", "booktabs");
  // With thousands of variants, each of the two takes seconds.
  std::future<std::string> html = std::async([&] { return documentAsHtml(document, analysis); });
  for (const Section& section : document.sections) {
    for (const Figure& figure : section.figures) {
      figures.write(figure.name, labels.finishLatex(figureAsPgfplots(figure)), labels.finishPlain(figureAsSvg(figure)));
    }
    for (const Table& table : section.tables) {
      tables.write(table.name, labels.finishLatex(tableAsLatex(table)), labels.finishPlain(tableAsCsv(table)));
    }
  }
  figures.removeStale();
  tables.removeStale();
  root.write("report.tex", labels.finishLatex(documentAsLatex(document, analysis)));
  root.write("report.html", labels.finishPlain(html.get()));
}

/// Makes only the summaries that are asked for.
Summaries reportOn(const Results& results, const Look& look, const Labels& labels, const std::string& folder,
                   std::optional<SummaryFormat> only) {
  std::optional<Results> judged;
  if (results.solvesByObjective()) judged = judgedByObjective(results, results.accuracy);
  const Analysis analysis(judged ? *judged : results, results);
  writeFiles(analysis, look, labels, folder);
  return {only != SummaryFormat::kJson ? labels.finishPlain(summaryAsText(analysis)) : "",
          only != SummaryFormat::kText ? labels.finishPlain(summaryAsJson(analysis)) : ""};
}

Summaries reportOnWhole(const Results& results, const std::string& folder, std::optional<SummaryFormat> only) {
  Summaries summaries = reportOn(results, {}, {}, folder, only);
  if (results.presentation.empty()) return summaries;
  std::optional<Presentation> chosen;
  try {
    chosen = readPresentation(storedPresentation(results), results);
  } catch (const InputError& error) {  // `select` has left out a problem that it names
    logWarning(std::string(error.what()) + ". The figures for a paper were not written");
  }
  if (chosen) writeExcerpt(results, *chosen, fs::path(folder) / kPaperFolder, SummaryFormat::kText);
  return summaries;
}

}  // namespace

Summaries writeReportWithSummaries(const Results& results, const std::string& folder) {
  return reportOnWhole(results, folder, std::nullopt);
}

std::string writeReport(const Results& results, const std::string& folder, SummaryFormat format) {
  const Summaries summaries = reportOnWhole(results, folder, format);
  return summaries.text + summaries.json;
}

std::string writeExcerpt(const Results& results, const Presentation& chosen, const std::string& folder,
                         SummaryFormat format) {
  Labels labels;
  const Results part = excerptOf(results, chosen, labels);
  const Summaries summaries = reportOn(part, chosen.look, labels, folder, format);
  return summaries.text + summaries.json;
}

}  // namespace ntrai
