#include "ntrai/strategy/lanczos.hpp"

#include <Eigen/Eigenvalues>

#include "ntrai/strategy/vectors.hpp"

namespace ntrai {
namespace {

using Eigen::VectorXd;
using Mapped = Eigen::Map<VectorXd>;

Mapped mapped(Out values) { return {values.data(), static_cast<Eigen::Index>(values.size())}; }

struct Reduced {
  VectorXd step;  ///< h
  double shift = 0;
  bool indefinite = false;
};

/// Solves the secular equation |h(delta)| = allowed(delta) in T's eigenvectors, by bisection on the logarithm of
/// t = delta + min(0, lambda_min). In t, no digits are lost where delta is close to -lambda_min.
template <class Allowed>
Reduced solveReduced(const VectorXd& diagonal, const VectorXd& beside, double slope, const Allowed& allowed) {
  constexpr double kWidest = 1e150;
  constexpr int kHalvings = 64;
  // Eigen takes entries below about 1e-16 for 0 whatever the others' size, so T is scaled first.
  const double size =
      std::max({diagonal.lpNorm<Eigen::Infinity>(), beside.size() > 0 ? beside.maxCoeff() : 0, 1 / kWidest});
  Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> eigen;
  eigen.computeFromTridiagonal(diagonal / size, beside / size);
  const double least = std::min(0.0, size * eigen.eigenvalues()[0]);
  const Eigen::ArrayXd values = size * eigen.eigenvalues().array() - least;
  const Eigen::ArrayXd gradient = slope * eigen.eigenvectors().row(0).transpose().array();
  const auto fits = [&](double t) { return (gradient / (values + t)).matrix().norm() <= allowed(t - least); };

  double low = 1 / kWidest;
  double high = values[0] > 0 && fits(0) ? 0 : kWidest;
  for (int k = 0; k < kHalvings && high > 0; ++k) {
    const double middle = std::sqrt(low) * std::sqrt(high);
    (fits(middle) ? high : low) = middle;
  }
  VectorXd step = -gradient / (values + high);
  // The hard case: g has no part along the first eigenvector, so the step is completed along that.
  const double lacking = std::pow(allowed(high - least), 2) - step.squaredNorm();
  if (least < 0 && lacking > 0) step[0] = std::copysign(std::sqrt(step[0] * step[0] + lacking), step[0]);
  return {eigen.eigenvectors() * step, high - least, least < 0};
}

}  // namespace

/// The columns of `vectors` are orthonormal in M, and those of `images` are M times them.
struct LanczosStep::Basis {
  Eigen::MatrixXd vectors;
  Eigen::MatrixXd images;
  VectorXd diagonal;
  VectorXd beside;
  Vector next;
  Vector preconditioned;

  void reserve(Eigen::Index rows, Eigen::Index count) {
    if (count <= vectors.cols()) return;
    vectors.conservativeResize(rows, 2 * count);
    images.conservativeResize(rows, 2 * count);
    diagonal.conservativeResize(2 * count);
    beside.conservativeResize(2 * count);
  }
};

LanczosStep::LanczosStep(const Parameters& parameters)
    : forcing_(parameters[kForcing]), vectors_(parameters[kVectors]), basis_(std::make_unique<Basis>()) {}

LanczosStep::~LanczosStep() = default;

void LanczosStep::precondition(QuadraticModel& /*model*/, In v, Out out) { assign(v, out); }

void LanczosStep::compute(const State& state, const Subproblem& subproblem, Proposal& proposal) {
  QuadraticStep::compute(state, subproblem, proposal);
  proposal.length = proposal.fraction * length_;
  proposal.interior = proposal.regularized || !shifted_;
}

void LanczosStep::minimize(QuadraticModel& model, double radius, Out d, Proposal& proposal) {
  constexpr double kSolveEvery = 1.25;  // the space grows by this factor between two solves in it
  Basis& basis = *basis_;
  const In g = model.gradient();
  const auto n = static_cast<Eigen::Index>(g.size());
  basis.next.assign(g.begin(), g.end());
  basis.preconditioned.resize(g.size());
  const auto measureNext = [&] {
    precondition(model, basis.next, basis.preconditioned);
    return std::sqrt(std::max(0.0, dot(basis.next, basis.preconditioned)));
  };
  const double slope = measureNext();
  length_ = 0;
  shifted_ = false;
  if (!(slope > 0 && slope < kInfinity)) return;

  const Eigen::Index most = std::min<Eigen::Index>(vectors_, n);
  double size = slope;
  double solveAt = 1;
  for (Eigen::Index k = 0;; ++k) {
    basis.reserve(n, k + 1);
    basis.vectors.col(k) = mapped(basis.preconditioned) / size;
    basis.images.col(k) = mapped(basis.next) / size;
    model.multiply({basis.vectors.col(k).data(), g.size()}, basis.next);
    Mapped next = mapped(basis.next);
    basis.diagonal[k] = basis.vectors.col(k).dot(next);
    const double whole = next.norm();
    for (int twice = 0; twice < 2; ++twice)
      next -= basis.images.leftCols(k + 1) * (basis.vectors.leftCols(k + 1).transpose() * next);
    basis.beside[k] = size = measureNext();
    if (!std::isfinite(basis.diagonal[k] + size)) return;  // overflow; d is the last space's step

    const bool last = k + 1 == most || next.norm() <= kEpsilon * whole;
    if (!last && static_cast<double>(k + 1) < solveAt) continue;
    solveAt = kSolveEvery * static_cast<double>(k + 1);
    const Reduced reduced = solveReduced(basis.diagonal.head(k + 1), basis.beside.head(k), slope,
                                         [&](double shift) { return allowed(radius, shift); });
    if (!reduced.step.allFinite()) return;
    mapped(d) = basis.vectors.leftCols(k + 1) * reduced.step;
    length_ = reduced.step.norm();
    shifted_ = reduced.shift > 0;
    proposal.negativeCurvature = reduced.indefinite;
    if (last || size * std::abs(reduced.step[k]) <= std::min(forcing_, std::sqrt(slope)) * slope) return;
  }
}

}  // namespace ntrai
