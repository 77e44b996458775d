#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "framework/model/graph/graph.hpp"
#include "framework/model/load.hpp"

namespace ntrai {

/// The end of a message that refuses discrete variables.
inline constexpr const char* kRelaxAdvice =
    ", and ntrai solves continuous problems: to solve the continuous relaxation, give --relax-integers (in a study or "
    "in solver options, relax_integers = true)";

/// Many short names in one block of text.
class Names {
 public:
  void add(std::string_view name) {
    text_ += name;
    ends_.push_back(text_.size());
  }
  [[nodiscard]] int size() const { return static_cast<int>(ends_.size()); }

  /// Empty if it has none.
  [[nodiscard]] std::string operator[](int k) const {
    if (k >= size()) return {};
    const std::size_t begin = k == 0 ? 0 : ends_[k - 1];
    return text_.substr(begin, ends_[k] - begin);
  }

 private:
  std::string text_;
  std::vector<std::size_t> ends_;
};

/// A problem as a reader or the C++ interface puts it together.
struct Draft {
  Graph graph;
  Structure structure;                  ///< but for `jacobian` and `linear`
  std::vector<Term> functions{Term()};  ///< the objective, then the constraints
  Names variableNames;
  Names constraintNames;
  std::string objectiveName;
  NlOptions nlOptions;
  ModelFacts facts;
  bool liftKinks = true;  ///< see lifting.hpp

  /// These throw InputError past their limits.
  Term addVariable(double lower, double upper, double start);
  void addConstraint(double lower, const Term& body, double upper);

  /// Gives an empty name to each variable and constraint that has none, so that the next name is the next one's.
  void padNames();
};

/// Moves the constraints' constant terms to their bounds. Throws InputError for a bound or start that is not a number.
std::unique_ptr<CompiledProblem> compile(Draft draft);

}  // namespace ntrai
