#pragma once

#include <map>
#include <string>
#include <string_view>

namespace ntrai::report {

inline constexpr std::string_view kLabelMark = "\u2060";  ///< the word joiner

/// The labels of [report], which alone of a user's texts may hold LaTeX. Each goes through the report as plain text
/// between two invisible marks, by which it is found again in the finished files.
class Labels {
 public:
  /// Returns what stands for the label: "$\\rho_k$ rule" reads as "ρ_k rule".
  std::string add(std::string_view label);

  /// With each label's formulas as they were written.
  [[nodiscard]] std::string finishLatex(std::string latex) const;

  /// For any other format.
  [[nodiscard]] std::string finishPlain(std::string text) const;

 private:
  std::map<std::string, std::string> written_;  ///< by latexText() of what stands for it
};

}  // namespace ntrai::report
