#include "framework/solver/kkt_matrix.hpp"

#include "ntrai/strategy/vectors.hpp"

namespace ntrai {
namespace {

SymmetricMatrix layOut(const Formulation& problem, const Curvature& curvature) {
  const int n = problem.variables();
  SymmetricMatrix matrix{n, Vector(n + problem.constraints())};
  matrix.pattern.reserve(problem.jacobian.size() + curvature.pattern.size());
  for (const Entry& entry : problem.jacobian) matrix.pattern.push_back({n + entry.row, entry.column});
  for (const Entry& entry : curvature.pattern) {
    if (entry.row != entry.column) matrix.pattern.push_back(entry);
  }
  matrix.values.resize(matrix.pattern.size());
  return matrix;
}

}  // namespace

KktMatrix::KktMatrix(const State& state, LinearOptions options)
    : state_(state),
      matrix_(layOut(state.problem, state.curvature)),
      solver_(matrix_, Checkpoint(state.overdue), options),
      hessianDiagonal_(matrix_.size()) {
  const int terms = static_cast<int>(state.curvature.terms.size());
  if (terms == 0) return;
  solvedTerms_.assign(terms, Vector(matrix_.size()));
  weights_.resize(terms);
  capacitance_.diagonal.resize(terms);
  for (int a = 0; a < terms; ++a) {
    for (int b = 0; b < a; ++b) capacitance_.pattern.push_back({a, b});
  }
  capacitance_.values.resize(capacitance_.pattern.size());
  capacitanceFactors_ = makeDenseLdl(terms, terms);
}

void KktMatrix::load(const Curvature* curvature) {
  if (revision_ == state_.revision && curvature_ == curvature) return;
  const Point& point = state_.point;
  revision_ = state_.revision;
  curvature_ = curvature;
  factored_ = false;
  assign(point.jacobian, matrix_.values);
  fill(hessianDiagonal_, 0);
  const Out rest = Out(matrix_.values).subspan(point.jacobian.size());
  if (curvature == nullptr) return fill(rest, 0);
  std::size_t next = 0;
  for (std::size_t k = 0; k < curvature->pattern.size(); ++k) {
    const auto [row, column] = curvature->pattern[k];
    (row == column ? hessianDiagonal_[row] : rest[next++]) = curvature->values[k];
  }
}

bool KktMatrix::factor(In diagonal) {
  if (state_.curvature.product) throw NoMatrix();
  load(&state_.curvature);
  return factorLoaded(diagonal);
}

bool KktMatrix::factorWithoutHessian(In diagonal) {
  load(nullptr);
  return factorLoaded(diagonal);
}

bool KktMatrix::factorLoaded(In diagonal) {
  for (int k = 0; k < matrix_.size(); ++k) {
    const double value = hessianDiagonal_[k] + diagonal[k];
    factored_ = factored_ && value == matrix_.diagonal[k];
    matrix_.diagonal[k] = value;
  }
  if (!factored_) definite_ = solver_.factor() && prepareTerms();
  factored_ = true;
  return definite_;
}

/// With U the terms, S their signs and K the sparse part, the capacitance matrix is S + U' K^-1 U. The whole has K's
/// inertia exactly when that has the inertia of S.
bool KktMatrix::prepareTerms() {
  if (curvature_ == nullptr || curvature_->terms.empty()) return true;
  const std::vector<Vector>& terms = curvature_->terms;
  int negatives = 0;
  std::size_t next = 0;
  for (std::size_t a = 0; a < terms.size(); ++a) {
    Vector& solved = solvedTerms_[a];
    fill(solved, 0);
    assign(terms[a], solved);
    if (maxNorm(terms[a]) > 0 && !solver_.solve(solved)) return false;
    for (std::size_t b = 0; b < a; ++b) capacitance_.values[next++] = dot(terms[b], solved);
    capacitance_.diagonal[a] = curvature_->signs[a] + dot(terms[a], solved);
    negatives += curvature_->signs[a] < 0 ? 1 : 0;
  }
  return capacitanceFactors_->factor(capacitance_, negatives);
}

void KktMatrix::applyTerms(Out x) {
  if (curvature_ == nullptr || curvature_->terms.empty()) return;
  for (std::size_t a = 0; a < weights_.size(); ++a) weights_[a] = dot(curvature_->terms[a], x);
  capacitanceFactors_->solve(weights_);
  for (std::size_t a = 0; a < weights_.size(); ++a) addScaled(-weights_[a], solvedTerms_[a], x);
}

void KktMatrix::solve(Out x) { static_cast<void>(trySolve(x)); }

bool KktMatrix::trySolve(Out x) {
  const bool solved = solver_.solve(x);
  applyTerms(x);
  return solved && (weights_.empty() || allFinite(x));
}

void KktMatrix::solveRoughly(Out x) {
  solver_.solveRoughly(x);
  applyTerms(x);
}

}  // namespace ntrai
