// Rosenbrock's function on the unit disc, with first derivatives of your own and a secant Hessian.

#include <iomanip>
#include <iostream>
#include <ntrai/solve.hpp>

class Disc final : public ntrai::Problem {
 public:
  Disc() {
    structure_.start = {0, 0};
    structure_.lower = {-ntrai::kInfinity, -ntrai::kInfinity};
    structure_.upper = {ntrai::kInfinity, ntrai::kInfinity};
    structure_.constraintLower = {-ntrai::kInfinity};
    structure_.constraintUpper = {1};
    structure_.jacobian = {{0, 0}, {0, 1}};
  }

  [[nodiscard]] const ntrai::Structure& structure() const override { return structure_; }

  double values(ntrai::In x, ntrai::Out constraints) override {
    constraints[0] = x[0] * x[0] + x[1] * x[1];
    const double valley = x[1] - x[0] * x[0];
    return 100 * valley * valley + (1 - x[0]) * (1 - x[0]);
  }

  void gradients(ntrai::In x, ntrai::Out gradient, ntrai::Out jacobian) override {
    const double valley = x[1] - x[0] * x[0];
    gradient[0] = -400 * x[0] * valley - 2 * (1 - x[0]);
    gradient[1] = 200 * valley;
    jacobian[0] = 2 * x[0];
    jacobian[1] = 2 * x[1];
  }

 private:
  ntrai::Structure structure_;
};

int main() {
  Disc problem;
  const ntrai::Result result = ntrai::solve(problem, ntrai::Settings::preset().set("hessian", "bfgs"));
  std::cout << std::setprecision(4) << name(result.status) << ": x = (" << result.x[0] << ", " << result.x[1] << ")\n";
}
