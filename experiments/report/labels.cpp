#include "experiments/report/labels.hpp"

#include <boost/algorithm/string/replace.hpp>
#include <cctype>

#include "experiments/report/escape.hpp"

namespace ntrai::report {
namespace {

/// A Greek letter or a common sign; nothing for a command that only chooses a font; else its name, as for \max.
std::string commandAsText(const std::string& command) {
  static const std::map<std::string, std::string> kSigns{
      {"alpha", "α"}, {"beta", "β"},    {"gamma", "γ"}, {"delta", "δ"}, {"epsilon", "ε"}, {"varepsilon", "ε"},
      {"zeta", "ζ"},  {"eta", "η"},     {"theta", "θ"}, {"kappa", "κ"}, {"lambda", "λ"},  {"mu", "μ"},
      {"nu", "ν"},    {"xi", "ξ"},      {"pi", "π"},    {"rho", "ρ"},   {"sigma", "σ"},   {"tau", "τ"},
      {"phi", "φ"},   {"varphi", "φ"},  {"chi", "χ"},   {"psi", "ψ"},   {"omega", "ω"},   {"Delta", "Δ"},
      {"ell", "l"},   {"infty", "inf"}, {"le", "<="},   {"ge", ">="},   {"times", "x"},   {"cdot", "*"}};
  if (kSigns.contains(command)) return kSigns.at(command);
  return command.starts_with("math") || command.starts_with("text") || command == "operatorname" ? "" : command;
}

std::string formulaAsText(std::string_view formula) {
  std::string text;
  for (std::size_t k = 0; k < formula.size(); ++k) {
    if (formula[k] != '\\') {
      if (formula[k] != '{' && formula[k] != '}') text += formula[k];
      continue;
    }
    std::string command;
    while (k + 1 < formula.size() && std::isalpha(static_cast<unsigned char>(formula[k + 1])) != 0)
      command += formula[++k];
    if (!command.empty()) {
      text += commandAsText(command);
    } else if (++k < formula.size()) {
      text += std::string_view(",;:!").find(formula[k]) == std::string_view::npos ? formula[k] : ' ';
    }
  }
  return text;
}

}  // namespace

std::string Labels::add(std::string_view label) {
  std::string plain;
  std::string latex;
  std::string part;
  bool inFormula = false;
  const auto endPart = [&] {
    plain += inFormula ? formulaAsText(part) : part;
    latex += inFormula ? '$' + plainText(part) + '$' : latexText(part);
    part.clear();
    inFormula = !inFormula;
  };
  for (std::size_t k = 0; k < label.size(); ++k) {
    if (label[k] == '$') {
      endPart();
      continue;
    }
    if (label[k] == '\\' && k + 1 < label.size() && (inFormula || label[k + 1] == '$')) {
      if (inFormula) part += '\\';
      ++k;
    }
    part += label[k];
  }
  endPart();
  if (latex == latexText(plain)) return plain;
  // Two formulas may read alike.
  std::string marked = std::string(kLabelMark) + plain + std::string(kLabelMark);
  while (!written_.emplace(latexText(marked), latex).second) marked.insert(kLabelMark.size() + plain.size(), "'");
  return marked;
}

std::string Labels::finishLatex(std::string latex) const {
  if (written_.empty()) return latex;
  for (const auto& [standIn, written] : written_) boost::replace_all(latex, standIn, written);
  boost::replace_all(latex, latexText(kLabelMark), "");  // of a label that was shortened
  return latex;
}

std::string Labels::finishPlain(std::string text) const {
  if (!written_.empty()) boost::replace_all(text, kLabelMark, "");
  return text;
}

}  // namespace ntrai::report
