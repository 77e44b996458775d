#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "experiments/plan/assignment.hpp"

namespace ntrai {

struct VariantSection {
  std::string name;
  std::string place;
  Assignments keys;
  Assignments overrides;   ///< from --set variant.NAME.KEY
  Assignments sweep = {};  ///< from [sweep NAME]
};

struct StudyTree;

/// A study file with the command line's changes. Its sections and their fixed keys are checked; the values are not.
/// The study itself is a property tree, which --set edits; the lists are its sections as layers of precedence.
struct StudyFile {
  std::string path;
  std::string text;  ///< as it was read
  Assignments experiment;
  Assignments solver;  ///< [experiment]'s time_limit, then [solver]
  Assignments model;
  Assignments sweep;
  std::optional<Assignments> ablation;
  std::optional<Assignments> tune;
  Assignments families;
  Assignments optimum;
  Assignments distort;
  Assignments report;
  std::vector<VariantSection> variants;
  Assignments overrides;  ///< from --set solver.KEY: they win over the variants and the sweep
  std::shared_ptr<const StudyTree> tree;

  /// The variant of this name; throws InputError, which starts with `place`, if there is none.
  [[nodiscard]] const VariantSection& variant(const std::string& name, const std::string& place) const;
};

/// The start of a key that names a parameter of the model.
inline constexpr std::string_view kModelPrefix = "model.";

/// Every key of [experiment].
const std::vector<std::string>& experimentKeys();

StudyFile parseStudyFile(std::string_view text, const std::string& path);
StudyFile readStudyFile(const std::string& path);

/// Applies SECTION.KEY=VALUE from --set. A key without a section is the solver's.
void applyOverride(StudyFile& study, std::string_view text);

/// Without the variants that [experiment]'s `variants` leaves out.
StudyFile withChosenVariants(StudyFile study);

}  // namespace ntrai
