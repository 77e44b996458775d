// Problem 71 of Hock and Schittkowski, stated with operators. Its derivatives are worked out for you.

#include <iostream>
#include <ntrai/model.hpp>
#include <ntrai/solve.hpp>

int main() {
  ntrai::Model model;
  const auto x = model.variables(4, {.lower = 1, .upper = 5});
  model.setStart({1, 5, 5, 1});
  model.minimize(x[0] * x[3] * (x[0] + x[1] + x[2]) + x[2]);
  model.subjectTo(x[0] * x[1] * x[2] * x[3] >= 25);
  model.subjectTo(pow(x[0], 2) + pow(x[1], 2) + pow(x[2], 2) + pow(x[3], 2) == 40);

  const ntrai::Result result = ntrai::solve(*model.problem());
  std::cout << name(result.status) << ": f = " << result.objective << '\n';
}
