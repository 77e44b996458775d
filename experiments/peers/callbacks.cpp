#include "experiments/peers/callbacks.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <string_view>

namespace ntrai {
namespace {

bool areFinite(const double* values, std::size_t count) {
  for (std::size_t k = 0; k < count; ++k) {
    if (!std::isfinite(values[k])) return false;
  }
  return true;
}

bool handOver(const Vector& values, double* out) {
  std::copy(values.begin(), values.end(), out);
  return areFinite(out, values.size());
}

std::size_t hashOfPoint(In x) {
  return std::hash<std::string_view>()({reinterpret_cast<const char*>(x.data()), x.size_bytes()});
}

/// Moves `last` to x, and notes the point. False if it was there already.
bool moveTo(In x, Vector& last, std::unordered_set<std::size_t>& points) {
  if (!last.empty() && std::memcmp(x.data(), last.data(), x.size_bytes()) == 0) return false;
  last.assign(x.data(), x.data() + x.size());
  points.insert(hashOfPoint(x));
  return true;
}

}  // namespace

Coordinates::Coordinates(const std::vector<Entry>* pattern) {
  if (pattern == nullptr) return;
  for (const Entry& entry : *pattern) {
    rows.push_back(entry.row);
    columns.push_back(entry.column);
  }
}

Callbacks::Callbacks(Problem& problem, bool withHessian, PeerLimits limits)
    : jacobianPattern(&problem.structure().jacobian),
      hessianPattern(withHessian ? problem.hessianPattern() : nullptr),
      problem_(problem),
      limits_(std::move(limits)),
      sign_(problem.structure().maximize ? -1 : 1),
      constraints_(problem.structure().constraintLower.size()),
      gradient_(problem.structure().start.size()),
      jacobian_(problem.structure().jacobian.size()) {
  // Ipopt refuses constraints that have no Jacobian at all, so constant ones get an entry that stays 0.
  if (!constraints_.empty() && jacobian_.empty()) {
    jacobianPattern.rows = jacobianPattern.columns = {0};
    jacobian_ = {0};
  }
}

/// An exception must not pass through the solver's C and Fortran.
template <class Work>
bool Callbacks::guarded(const Work& work) {
  try {
    if (!failed()) work();
  } catch (...) {
    failure_ = std::current_exception();
  }
  return !failed();
}

bool Callbacks::evaluate(const double* x) {
  const In point(x, gradient_.size());
  if (std::ssize(valuePoints_) >= limits_.evaluations && !valuePoints_.contains(hashOfPoint(point))) {
    spent_ = true;
    return false;
  }
  return guarded([&] {
    if (moveTo(point, evaluatedAt_, valuePoints_)) objective_ = sign_ * problem_.values(point, constraints_);
  });
}

bool Callbacks::differentiate(const double* x) {
  return guarded([&] {
    const In point(x, gradient_.size());
    if (!moveTo(point, differentiatedAt_, gradientPoints_)) return;
    problem_.gradients(point, gradient_, Out(jacobian_).first(problem_.structure().jacobian.size()));
    if (sign_ > 0) return;
    for (double& component : gradient_) component = -component;
  });
}

bool Callbacks::objective(const double* x, double* value) {
  if (!evaluate(x)) return false;
  *value = objective_;
  return std::isfinite(objective_);
}

bool Callbacks::constraints(const double* x, double* values) { return evaluate(x) && handOver(constraints_, values); }

bool Callbacks::gradient(const double* x, double* values) { return differentiate(x) && handOver(gradient_, values); }

bool Callbacks::jacobian(const double* x, double* values) { return differentiate(x) && handOver(jacobian_, values); }

bool Callbacks::hessian(const double* x, double weight, const double* lambda, double* values) {
  ++hessians_;
  const Out out(values, hessianPattern.rows.size());
  return guarded([&] {
           problem_.hessian({x, gradient_.size()}, sign_ * weight, {lambda, constraints_.size()}, out);
         }) &&
         areFinite(values, out.size());
}

Vector Callbacks::startMultipliers() const {
  Vector lambda = problem_.structure().startMultipliers;
  for (double& each : lambda) each *= -sign_;
  lambda.resize(constraints_.size());
  return lambda;
}

bool Callbacks::mustStop() {
  late_ = stopwatch_.seconds() >= limits_.seconds;
  return !guarded(limits_.listen) || late_ || spent_;
}

void Callbacks::finish(const std::string& peer, Result& result) const {
  if (failed()) std::rethrow_exception(failure_);
  result.seconds = seconds_.value_or(stopwatch_.seconds());
  if ((late_ || spent_) && result.status != Status::kOptimal) {
    result.status = spent_ ? Status::kEvaluationLimit : Status::kTimeLimit;
    result.reason = peer + (spent_ ? ": max_evaluations was reached" : ": the time limit was reached");
    if (result.x.empty()) result.x = differentiatedAt_;
  }
  for (double& y : result.y) y *= -sign_;
  result.evaluations = std::ssize(valuePoints_);
  result.gradients = std::ssize(gradientPoints_);
  result.hessians = hessians_;
}

}  // namespace ntrai
