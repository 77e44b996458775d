#include "ntrai/strategy/exact_hessian.hpp"
#include "ntrai/strategy/vectors.hpp"

namespace ntrai {
namespace {

/// H is the Hessian of f + y'c, but is never formed: each product with it is asked of the problem.
class Products final : public Hessian {
 public:
  static std::optional<std::string> conflict(const Settings& settings) {
    if (!stepFactorsHessian(settings)) return std::nullopt;
    return "step = " + settings.strategy("step") +
           " factors H, which hessian = products never forms: choose a step such as gltr or steihaug";
  }

  std::optional<std::string> prepare(Formulation& problem, Curvature& curvature) override {
    product_.resize(problem.variables());
    curvature.product = [this, &problem](In v, Out out) {
      problem.hessianProduct(x_, y_, v, product_);
      addScaled(1, product_, out);
    };
    if (problem.hasHessianProducts()) return std::nullopt;
    return "the problem gives no Hessian products: supply them, or set hessian = lagrangian or lbfgs";
  }

  void update(const State& state, Curvature& /*curvature*/) override {
    x_ = state.point.x;
    y_ = state.multipliers;
  }

 private:
  Vector x_;
  Vector y_;
  Vector product_;
};

const Registration<Hessian, Products> kRegistration{
    "products", "products with the Lagrangian's Hessian, with no matrix; each counts in `hessians`",
    "as `lagrangian`; the graph's products after Griewank and Walther (2008), section 5.4, checked against the stored "
    "Hessian"};

}  // namespace
}  // namespace ntrai
