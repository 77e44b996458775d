#include "experiments/distort/transformed_problem.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <unordered_map>

#include "ntrai/strategy/vectors.hpp"

namespace ntrai {
namespace {

enum Purpose { kUnits, kOrigins, kFactors, kVariableOrder, kRowOrder, kRotation };

/// Uniform in the logarithm, from 1 / most to most.
double drawFactor(double logOfMost, Draws& draws) {
  return logOfMost > 0 ? std::exp(logOfMost * draws.symmetric()) : 1;
}

template <class Item>
void drawPlaces(std::vector<Item>& items, bool permute, Draws draws) {
  for (std::size_t k = 0; k < items.size(); ++k) {
    items[k].place = static_cast<int>(k);
    if (permute) std::swap(items[k].place, items[draws.next() % (k + 1)].place);
  }
}

/// By rows. Gram and Schmidt's process on normal numbers makes it uniform on the orthogonal group.
Vector drawOrthogonal(std::size_t size, Draws& draws) {
  Vector matrix(size * size);
  for (double& entry : matrix) {
    const double length = std::sqrt(-2 * std::log(1 - draws.uniform()));  // Box and Muller
    entry = length * std::cos(std::numbers::pi * draws.symmetric());
  }
  const auto row = [&](std::size_t k) { return Out(matrix).subspan(k * size, size); };
  for (std::size_t k = 0; k < size; ++k) {
    for (std::size_t pass = 0; pass < 2 * k; ++pass) {  // twice over, to remove the first time's rounding
      const Out earlier = row(pass % k);
      const double overlap = dot(row(k), earlier);
      for (std::size_t j = 0; j < size; ++j) row(k)[j] -= overlap * earlier[j];
    }
    assignScaled(1 / norm(row(k)), row(k), row(k));
  }
  return matrix;
}

/// Gives each place of a sparse matrix its index. Only a rotation brings two terms to one place.
class PatternBuilder {
 public:
  PatternBuilder(std::vector<Entry>& pattern, bool merges, std::size_t rows, std::size_t columns)
      : pattern_(pattern), merges_(merges), columns_(columns) {
    constexpr std::size_t kLargestTable = 1 << 14;
    if (merges && rows * columns <= kLargestTable) table_.resize(rows * columns);
  }

  int indexOf(int row, int column) {
    const std::size_t place = row * columns_ + column;
    int unshared = 0;
    int& number = !merges_ ? unshared : table_.empty() ? numbers_[place] : table_[place];
    if (number == 0) {
      pattern_.push_back({row, column});
      number = static_cast<int>(pattern_.size());
    }
    return number - 1;
  }

 private:
  std::vector<Entry>& pattern_;
  bool merges_;
  std::size_t columns_;
  // Each place's index plus 1. For a small problem, hashing would take longer than its run.
  std::vector<int> table_;
  std::unordered_map<std::size_t, int> numbers_;
};

template <class Item>
int itemAt(const std::vector<Item>& items, int place) {
  return static_cast<int>(std::ranges::find(items, place, &Item::place) - items.begin());
}

}  // namespace

TransformedProblem::TransformedProblem(Problem& inner, const Distortion& distortion, Draws draws)
    : inner_(inner),
      structure_(inner.structure()),
      variables_(structure_.start.size()),
      rows_(structure_.constraintLower.size()),
      x_(variables_.size()),
      gradient_(variables_.size()),
      constraints_(rows_.size()),
      jacobian_(structure_.jacobian.size()) {
  Draws units = draws.branch(kUnits);
  Draws origins = draws.branch(kOrigins);
  Draws factors = draws.branch(kFactors);
  const double unitRange = std::log(distortion.rescale);
  const double factorRange = std::log(distortion.rescaleFunctions);
  for (Variable& variable : variables_) {
    variable.unit = drawFactor(unitRange, units);
    variable.origin = distortion.shift * origins.symmetric();
  }
  objectiveFactor_ = drawFactor(factorRange, factors);
  for (Row& row : rows_) row.factor = drawFactor(factorRange, factors);
  drawPlaces(variables_, distortion.permute, draws.branch(kVariableOrder));
  drawPlaces(rows_, distortion.permute, draws.branch(kRowOrder));
  drawMixing(distortion.rotate, draws.branch(kRotation));
  describeVariables();
  describeConstraints();
  structure_.noise.absolute *= objectiveFactor_;
}

/// A group of k variables turns each nonzero of the Hessian into up to k^2, so a large model has only pairs.
void TransformedProblem::drawMixing(bool rotate, Draws draws) {
  constexpr std::size_t kMostInLargeGroups = 100;
  constexpr std::size_t kLargeGroup = 10;
  std::vector<int> unbounded;
  mixing_.reserve(variables_.size());
  for (int j = 0; j < structure_.variables(); ++j) {
    if (rotate && structure_.lower[j] == -kInfinity && structure_.upper[j] == kInfinity) {
      unbounded.push_back(j);
      continue;
    }
    variables_[j].first = static_cast<int>(mixing_.size());
    mixing_.push_back({j, variables_[j].place});
  }
  rotated_ = unbounded.size() > 1;
  const std::size_t most = unbounded.size() <= kMostInLargeGroups ? kLargeGroup : 2;
  for (std::size_t first = 0; first < unbounded.size(); first += most) {
    const auto group = std::span(unbounded).subspan(first, std::min(most, unbounded.size() - first));
    const Vector matrix = group.size() > 1 ? drawOrthogonal(group.size(), draws) : Vector{1};
    auto entry = matrix.begin();
    for (const int j : group) {
      variables_[j].first = static_cast<int>(mixing_.size());
      variables_[j].count = static_cast<int>(group.size());
      for (const int other : group) mixing_.push_back({j, variables_[other].place, *entry++});
    }
  }
}

std::span<const TransformedProblem::Term> TransformedProblem::rowOfQ(int j) const {
  return std::span(mixing_).subspan(variables_[j].first, variables_[j].count);
}

void TransformedProblem::describeVariables() {
  const Structure& given = inner_.structure();
  for (int j = 0; j < given.variables(); ++j) {
    const Variable& variable = variables_[j];
    const auto convert = [&](double x) { return x / variable.unit + variable.origin; };
    structure_.lower[variable.place] = convert(given.lower[j]);
    structure_.upper[variable.place] = convert(given.upper[j]);
    x_[j] = convert(given.start[j]);
  }
  apply(mixing_, x_, structure_.start);
}

void TransformedProblem::describeConstraints() {
  const Structure& given = inner_.structure();
  for (int i = 0; i < given.constraints(); ++i) {
    const auto [place, factor] = rows_[i];
    structure_.constraintLower[place] = factor * given.constraintLower[i];
    structure_.constraintUpper[place] = factor * given.constraintUpper[i];
    if (!given.linear.empty()) structure_.linear[place] = given.linear[i];
    if (given.startMultipliers.empty()) continue;
    structure_.startMultipliers[place] = given.startMultipliers[i] * objectiveFactor_ / factor;
  }
  structure_.jacobian.clear();
  PatternBuilder pattern(structure_.jacobian, rotated_, rows_.size(), variables_.size());
  jacobianTerms_.reserve(given.jacobian.size());
  for (int k = 0; k < std::ssize(given.jacobian); ++k) {
    const auto [i, j] = given.jacobian[k];
    for (const Term& term : rowOfQ(j)) {
      jacobianTerms_.push_back(
          {k, pattern.indexOf(rows_[i].place, term.to), rows_[i].factor * variables_[j].unit * term.weight});
    }
  }
}

const std::vector<Entry>* TransformedProblem::hessianPattern() {
  if (hessianPattern_) return &*hessianPattern_;
  const std::vector<Entry>* given = inner_.hessianPattern();
  if (given == nullptr) return nullptr;
  hessian_.resize(given->size());
  hessianTerms_.reserve(given->size());
  PatternBuilder pattern(hessianPattern_.emplace(), rotated_, variables_.size(), variables_.size());
  hessianPattern_->reserve(given->size());
  for (int k = 0; k < std::ssize(*given); ++k) {
    const auto [row, column] = (*given)[k];
    for (const Term& a : rowOfQ(row)) {
      for (const Term& b : rowOfQ(column)) {
        if (row == column && a.to < b.to) continue;
        const double copies = row != column && a.to == b.to ? 2 : 1;  // the entry and its mirror image meet
        hessianTerms_.push_back({k, pattern.indexOf(std::max(a.to, b.to), std::min(a.to, b.to)),
                                 copies * variables_[row].unit * a.weight * variables_[column].unit * b.weight});
      }
    }
  }
  return &*hessianPattern_;
}

void TransformedProblem::apply(const std::vector<Term>& terms, In from, Out to) {
  fill(to, 0);
  for (const Term& term : terms) to[term.to] += term.weight * from[term.from];
}

In TransformedProblem::innerPoint(In z) {
  const Structure& given = inner_.structure();
  for (int j = 0; j < given.variables(); ++j) {
    const Variable& variable = variables_[j];
    double mixed = 0;
    for (const Term& term : rowOfQ(j)) mixed += term.weight * z[term.to];
    x_[j] = variable.unit * (mixed - variable.origin);
    // Rounding must not carry a point across its bound, beyond which a function may be undefined.
    const double lower = structure_.lower[variable.place];
    const double upper = structure_.upper[variable.place];
    if (mixed == lower || (mixed > lower && x_[j] < given.lower[j])) x_[j] = given.lower[j];
    if (mixed == upper || (mixed < upper && x_[j] > given.upper[j])) x_[j] = given.upper[j];
  }
  return x_;
}

void TransformedProblem::restore(Result& result) {
  if (result.x.size() == x_.size()) assign(innerPoint(result.x), result.x);
  if (result.y.size() != rows_.size()) return;
  for (std::size_t i = 0; i < rows_.size(); ++i) {
    constraints_[i] = result.y[rows_[i].place] * rows_[i].factor / objectiveFactor_;
  }
  result.y = constraints_;
}

double TransformedProblem::values(In z, Out constraints) {
  const double objective = inner_.values(innerPoint(z), constraints_);
  for (std::size_t i = 0; i < rows_.size(); ++i) constraints[rows_[i].place] = rows_[i].factor * constraints_[i];
  return objectiveFactor_ * objective;
}

void TransformedProblem::gradients(In z, Out gradient, Out jacobian) {
  inner_.gradients(innerPoint(z), gradient_, jacobian_);
  for (std::size_t j = 0; j < gradient_.size(); ++j) gradient_[j] *= objectiveFactor_ * variables_[j].unit;
  apply(mixing_, gradient_, gradient);
  apply(jacobianTerms_, jacobian_, jacobian);
}

void TransformedProblem::hessian(In z, double objectiveWeight, In weights, Out values) {
  hessianPattern();
  for (std::size_t i = 0; i < rows_.size(); ++i) constraints_[i] = rows_[i].factor * weights[rows_[i].place];
  inner_.hessian(innerPoint(z), objectiveFactor_ * objectiveWeight, constraints_, hessian_);
  apply(hessianTerms_, hessian_, values);
}

bool TransformedProblem::hasHessianProducts() { return inner_.hasHessianProducts(); }

void TransformedProblem::hessianProduct(In z, double objectiveWeight, In weights, In v, Out product) {
  Vector direction(x_.size());
  for (const Term& term : mixing_) direction[term.from] += variables_[term.from].unit * term.weight * v[term.to];
  for (std::size_t i = 0; i < rows_.size(); ++i) constraints_[i] = rows_[i].factor * weights[rows_[i].place];
  inner_.hessianProduct(innerPoint(z), objectiveFactor_ * objectiveWeight, constraints_, direction, gradient_);
  for (std::size_t j = 0; j < gradient_.size(); ++j) gradient_[j] *= variables_[j].unit;
  apply(mixing_, gradient_, product);
}

std::string TransformedProblem::variableName(int j) const { return inner_.variableName(itemAt(variables_, j)); }

std::string TransformedProblem::constraintName(int i) const { return inner_.constraintName(itemAt(rows_, i)); }

}  // namespace ntrai
