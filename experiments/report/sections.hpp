#pragma once

#include <string>
#include <vector>

#include "experiments/report/document.hpp"

namespace ntrai::report {

/// A line for each variant and size of problem.
Table overviewTable(const Analysis& analysis);
Table variantsTable(const Analysis& analysis);
Table comparisonsTable(const Analysis& analysis);
Table ratiosTable(const Analysis& analysis);
Table settingsTable(const Analysis& analysis);

/// Each of these is empty where the study has nothing for it.
Section levelSection(const Analysis& analysis);
Section profileSection(const Analysis& analysis, const Look& look);
Section accuracySection(const Analysis& analysis, const Look& look);
Section comparisonSection(const Analysis& analysis);
Section kindSection(const Analysis& analysis);
Section ablationSection(const Analysis& analysis);
Section sweepSection(const Analysis& analysis);
Section scalingSection(const Analysis& analysis);
Section problemSection(const Analysis& analysis);
Section convergenceSection(const Analysis& analysis);

/// Each of these has no rows where the study has nothing for it.
Table allPairsTable(const Analysis& analysis);
Table levelsTable(const Analysis& analysis);
Table kindsTable(const Analysis& analysis);
Table lossesTable(const Analysis& analysis);
Table groupingTable(const Analysis& analysis);

/// The customary table of a paper, with a row for each run.
Table runTable(const Analysis& analysis);

/// As many variants as can be told apart, in the order of their styles: the baseline is solid black.
std::vector<int> drawnVariants(const Analysis& analysis);

/// What a file's name calls the variant, which no label changes.
const std::string& nameForFiles(const Analysis& analysis, int variant);

/// "0.0001"
std::string levelText(const analysis::DialLevel& level);

/// Two variants' evaluations, a point for each problem.
Figure scatterFigure(const Analysis& analysis, analysis::Pair pair);

std::vector<Table> ablationTables(const Analysis& analysis);
std::vector<Table> sweepTables(const Analysis& analysis);

/// "reference.eta = 0.412, reference.memory = 17"
std::string sweptValues(const VariantInfo& variant);

/// The study's order, or the baseline and then the best first if there are too many variants to read through.
std::vector<int> readingOrder(const Analysis& analysis);

}  // namespace ntrai::report
