#include <utility>

#include "ntrai/strategy/kkt_system.hpp"
#include "ntrai/strategy/penalty_model.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {
namespace {

/// A composite step for equalities, d = v + w. The normal step v is the dogleg step for |c + Jv|^2 within a part of the
/// radius. The tangential step w then lowers the model of the Lagrangian along Jw = 0, by projected conjugate
/// gradients. Neither depends on the penalty. All vectors here are in the scaled variables d = s / Y.
class ByrdOmojokun final : public Step {
 public:
  static constexpr Parameter<double> kNormal{"normal", 0.8, inside(0, 1), "zeta: the normal step's part of the radius"};
  static constexpr Parameter<double> kForcing{"forcing", 1e-8, inside(0, 1),
                                              "the projected residual to reach, relative to its first value"};

  explicit ByrdOmojokun(const Parameters& parameters) : normal_(parameters[kNormal]), forcing_(parameters[kForcing]) {}

  std::optional<std::string> refuses(const Formulation& problem) override {
    for (int i = 0; i < problem.constraints(); ++i) {
      if (!problem.isEquality(i))
        return "step = byrd-omojokun is made for equalities, and this problem has inequalities: set formulation = "
               "barrier";
    }
    return std::nullopt;
  }

  void compute(const State& state, const Subproblem& subproblem, Proposal& proposal) override {
    resize(state);
    fill(d_, 0);
    fill(proposal.multipliers, 0);
    proposal.negativeCurvature = false;
    proposal.interior = true;
    if (factorProjection(state)) {
      normalStep(state, subproblem.constraints, proposal);
      tangentialStep(state, proposal);
    }
    if (!allFinite(d_) || !allFinite(proposal.multipliers)) {  // by overflow
      fill(d_, 0);
      fill(proposal.multipliers, 0);
    }
    proposal.length = norm(d_);
    unscale(state, d_, proposal.step);
  }

  double predict(const State& state, In step) override { return model_.predicted(state, step); }
  [[nodiscard]] bool factorsHessian() const override { return false; }

 private:
  void resize(const State& state) {
    const int n = state.problem.variables();
    for (Vector* each : {&d_, &path_, &residual_, &product_, &unscaled_}) each->resize(n);
    rows_.resize(state.problem.constraints());
    work_.resize(n + rows_.size());
  }

  static void unscale(const State& state, In d, Out s) {
    for (std::size_t j = 0; j < d.size(); ++j) s[j] = state.region.scale[j] * d[j];
  }

  /// Factors [I, J'; J, -E]. E is tiny beside each row's own size, and only keeps dependent rows from being singular.
  bool factorProjection(const State& state) {
    constexpr double kFirstRegularization = 1e-14;
    constexpr double kGrowth = 1e3;
    const Formulation& problem = state.problem;
    const Vector& scale = state.region.scale;
    fill(rows_, 0);
    for (std::size_t k = 0; k < problem.jacobian.size(); ++k)
      rows_[problem.jacobian[k].row] += std::pow(state.point.jacobian[k] * scale[problem.jacobian[k].column], 2);
    for (std::size_t j = 0; j < d_.size(); ++j) work_[j] = 1 / (scale[j] * scale[j]);
    for (double part = kFirstRegularization; part < 1; part *= kGrowth) {
      for (std::size_t i = 0; i < rows_.size(); ++i)
        work_[d_.size() + i] = rows_[i] > 0 ? -part * rows_[i] : -kInfinity;
      if (state.system->factorWithoutHessian(work_)) return true;
    }
    return false;
  }

  /// Replaces r by the u nearest to it with J u = `rows`, or 0 if that is empty. Returns the y with u = r - J'y.
  In project(const State& state, Out r, In rows) {
    const Vector& scale = state.region.scale;
    fill(work_, 0);
    for (std::size_t j = 0; j < r.size(); ++j) work_[j] = scale[j] > 0 ? r[j] / scale[j] : 0;
    assign(rows, Out(work_).last(rows_.size()));
    state.system->solve(work_);
    for (std::size_t j = 0; j < r.size(); ++j) r[j] = scale[j] > 0 ? work_[j] / scale[j] : 0;
    return In(work_).last(rows_.size());
  }

  void normalStep(const State& state, In constraints, Proposal& proposal) {
    const Formulation& problem = state.problem;
    const double radius = normal_ * state.radius;
    for (int i = 0; i < problem.constraints(); ++i) rows_[i] = -problem.excess(i, constraints[i]);
    if (maxNorm(rows_) == 0) return;
    fill(path_, 0);
    project(state, path_, rows_);  // the shortest step that meets the linearized constraints
    if (norm(path_) <= radius) return assign(path_, d_);

    proposal.interior = false;
    fill(product_, 0);
    problem.addTransposedProduct(state.point, rows_, product_);
    unscale(state, product_, d_);  // steepest descent
    unscale(state, d_, unscaled_);
    fill(rows_, 0);
    problem.addProduct(state.point, unscaled_, rows_);
    if (maxNorm(d_) == 0) return;
    const double cauchy = dot(d_, d_) / dot(rows_, rows_);
    const double edge = radius / norm(d_);
    assignScaled(std::min(cauchy, edge), d_, d_);
    if (edge <= cauchy) return;
    addScaled(-1, d_, path_);
    addScaled(distanceToSphere(d_, path_, radius), path_, d_);
  }

  /// product_ = Y (H + D) Y d
  void multiply(const State& state, In d) {
    unscale(state, d, unscaled_);
    for (std::size_t j = 0; j < d.size(); ++j) product_[j] = state.region.curvature[j] * unscaled_[j];
    state.curvature.addProduct(unscaled_, product_);
    unscale(state, product_, product_);
  }

  /// The residual is replaced by its projection in each round (Gould, Hribar and Nocedal, 2001), and what that takes
  /// off adds up to the multipliers.
  void tangentialStep(const State& state, Proposal& proposal) {
    constexpr std::size_t kSpareRounds = 10;
    const auto projectResidual = [&] {
      addScaled(-1, project(state, residual_, {}), proposal.multipliers);
      return dot(residual_, residual_);
    };
    multiply(state, d_);
    unscale(state, state.point.gradient, residual_);
    addScaled(1, product_, residual_);
    const double noise = kEpsilon * kEpsilon * dot(residual_, residual_);
    projectResidual();
    double squared = projectResidual();  // the first leaves rounding errors of the size of the whole gradient
    const double goal = std::max(noise, forcing_ * forcing_ * squared);
    assignScaled(-1, residual_, path_);
    for (std::size_t round = 0; round < 2 * d_.size() + kSpareRounds && squared > goal; ++round) {
      multiply(state, path_);
      const double curvature = dot(path_, product_);
      const double edge = distanceToSphere(d_, path_, state.radius);
      if (!(squared < edge * curvature)) {
        proposal.interior = false;
        proposal.negativeCurvature = curvature < 0;
        return addScaled(edge, path_, d_);
      }
      addScaled(squared / curvature, path_, d_);
      addScaled(squared / curvature, product_, residual_);
      const double before = std::exchange(squared, projectResidual());
      assignScaled(squared / before, path_, path_);
      addScaled(-1, residual_, path_);
    }
  }

  double normal_;
  double forcing_;
  PenaltyModel model_;
  Vector d_;
  Vector path_;
  Vector residual_;
  Vector product_;
  Vector unscaled_;
  Vector rows_;
  Vector work_;
};

const Registration<Step, ByrdOmojokun> kRegistration{
    "byrd-omojokun", "a normal step towards the equalities, then a tangential one by projected conjugate gradients",
    "Omojokun (1989); Byrd, Hribar and Nocedal (1999); checked against SciPy's trust-constr. Departs: the conjugate "
    "gradients go further, and bounds are left to the bounds strategy or a barrier",
    ByrdOmojokun::kNormal, ByrdOmojokun::kForcing};

}  // namespace
}  // namespace ntrai
