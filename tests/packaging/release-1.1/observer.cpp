// Watches a run, and stops it as soon as the objective is low enough.

#include <iostream>
#include <ntrai/model.hpp>
#include <ntrai/solve.hpp>

int main() {
  ntrai::Model model;
  const auto x = model.variable({.start = -1.2});
  const auto y = model.variable({.start = 1});
  model.minimize(100 * pow(y - x * x, 2) + pow(1 - x, 2));

  const auto watch = [](const ntrai::Progress& step) {
    std::cout << step.iteration << ": f = " << step.objective << ", radius = " << step.radius << '\n';
    return step.objective > 0.5;
  };
  const ntrai::Result result = ntrai::solve(*model.problem(), ntrai::Settings::preset(), watch);
  std::cout << name(result.status) << " after " << result.iterations << " iterations\n";
}
