#include "framework/solver/subproblem/face.hpp"

#include "ntrai/strategy/kkt_system.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {

Face::Face(const State& state)
    : sides(state.problem.variables() + state.problem.constraints(), Side::kFree),
      state_(state),
      n_(state.problem.variables()),
      m_(state.problem.constraints()),
      workspace_{{capped, m_},         {scale_, n_},    {held_, n_},     {right_, n_ + m_},
                 {solution_, n_ + m_}, {gradient_, n_}, {work_, n_ + m_}} {}

void Face::freeze(const Subproblem& subproblem) {
  model.gradient(state_, subproblem, gradient_);
  for (int j = 0; j < n_; ++j) {
    sides[j] = Side::kFree;
    if (gradient_[j] > 0 && state_.region.lower[j] == 0) sides[j] = Side::kLower;
    if (gradient_[j] < 0 && state_.region.upper[j] == 0) sides[j] = Side::kUpper;
  }
  for (int i = 0; i < m_; ++i) sides[n_ + i] = activeSide(state_, i, subproblem.constraints[i], subproblem.penalty);
}

void Face::pose(const Subproblem& subproblem) {
  const Formulation& problem = state_.problem;
  const Region& region = state_.region;
  penalty_ = subproblem.penalty;
  cap_ = subproblem.cap;
  failed = false;
  const Out forces = Out(right_).first(n_);
  const Out gaps = Out(right_).subspan(n_);
  const Out shifts = Out(work_).subspan(n_);
  bool moves = false;
  for (int j = 0; j < n_; ++j) {
    scale_[j] = sides[j] == Side::kFree ? region.scale[j] : 0;
    held_[j] = sides[j] == Side::kFree ? 0 : (sides[j] == Side::kLower ? region.lower : region.upper)[j];
    moves = moves || held_[j] != 0;
  }
  for (int i = 0; i < m_; ++i) {
    const Side side = sides[n_ + i];
    shifts[i] = binds(i) ? state_.merit.shift[i] : constantMultiplier(i);
    const double bound = (side == Side::kLower ? problem.constraintLower : problem.constraintUpper)[i];
    gaps[i] = binds(i) ? subproblem.constraints[i] - bound : 0;
  }
  state_.lagrangianGradient(shifts, forces);
  if (moves) {
    state_.curvature.addProduct(held_, forces);
    problem.addProduct(state_.point, held_, gaps);
  }
  assignScaled(-1, right_, right_);
}

void Face::expand(In scaled, Out step) const {
  for (int j = 0; j < n_; ++j) step[j] = held_[j] + scale_[j] * scaled[j];
}

void Face::multipliers(Out y) const {
  for (int i = 0; i < m_; ++i) y[i] = binds(i) ? state_.merit.shift[i] + solution_[n_ + i] : constantMultiplier(i);
}

In Face::gradient() {
  const Out rows = Out(work_).subspan(n_);
  for (int i = 0; i < m_; ++i) rows[i] = binds(i) ? penalty_ * right_[n_ + i] : 0;
  assign(In(right_).first(n_), gradient_);
  state_.problem.addTransposedProduct(state_.point, rows, gradient_);
  for (int j = 0; j < n_; ++j) gradient_[j] *= -scale_[j];
  return gradient_;
}

void Face::multiply(In v, Out out) {
  const Out step = Out(work_).first(n_);
  const Out rows = Out(work_).subspan(n_);
  for (int j = 0; j < n_; ++j) {
    step[j] = scale_[j] * v[j];
    out[j] = state_.region.curvature[j] * step[j];
  }
  fill(rows, 0);
  state_.problem.addProduct(state_.point, step, rows);
  for (int i = 0; i < m_; ++i) rows[i] = binds(i) ? penalty_ * rows[i] : 0;
  state_.problem.addTransposedProduct(state_.point, rows, out);
  state_.curvature.addProduct(step, out);
  for (int j = 0; j < n_; ++j) out[j] *= scale_[j];
}

double Face::magnitude() const {
  const Curvature& curvature = state_.curvature;
  double largest = 0;
  for (std::size_t k = 0; k < curvature.pattern.size(); ++k) {
    const auto [row, column] = curvature.pattern[k];
    largest = std::max(largest, std::abs(curvature.values[k]) * scale_[row] * scale_[column]);
  }
  return largest;
}

bool Face::factor(double shift) {
  for (int j = 0; j < n_; ++j) {
    work_[j] = scale_[j] == 0 ? kInfinity : state_.region.curvature[j] + shift / (scale_[j] * scale_[j]);
  }
  for (int k = n_; k < n_ + m_; ++k) work_[k] = binds(k - n_) ? -1 / penalty_ : -kInfinity;
  return state_.system->factor(work_);
}

void Face::newton(Out out) {
  assign(right_, solution_);
  if (!state_.system->trySolve(solution_)) {
    failed = true;
    fill(solution_, 0);
    return fill(out, std::numeric_limits<double>::quiet_NaN());
  }
  for (int j = 0; j < n_; ++j) out[j] = scale_[j] == 0 ? 0 : solution_[j] / scale_[j];
}

void Face::solve(In v, Out out) {
  fill(work_, 0);
  for (int j = 0; j < n_; ++j) work_[j] = scale_[j] == 0 ? 0 : v[j] / scale_[j];
  state_.system->solveRoughly(work_);
  for (int j = 0; j < n_; ++j) out[j] = scale_[j] == 0 ? 0 : work_[j] / scale_[j];
}

}  // namespace ntrai
