// Random convex problems whose answers are known by construction, in random units.

#include <random>

#include "framework/text/number.hpp"
#include "ntrai/strategy/vectors.hpp"
#include "tests/catch.hpp"
#include "tests/strategies/runs.hpp"

namespace ntrai {
namespace {

/// A linear or quadratic program around a whole-numbered point. Each variable, constraint and the objective is then
/// multiplied by a power of ten of up to `decades` either way.
class Planted {
 public:
  Planted(Status status, unsigned seed, int decades) : random_(seed), decades_(decades), n_(draw(2, 6)), cost_(n_) {
    for (int j = 0; j < n_; ++j) {
      point_.push_back(draw(-5, 5));
      units_.push_back(unit());
      text += "var x" + std::to_string(j) + " := " + formatNumber((seed % 2 == 0 ? 0 : draw(-9, 9)) * units_[j]) + ";";
    }
    status == Status::kUnbounded ? plantRay() : plantSolution();
    if (status == Status::kInfeasible) contradict();
    objectiveUnit = unit();
    optimum = dot(cost_, point_);
    text += "minimize f: " + formatNumber(objectiveUnit) + "*(" + linear(cost_) + squares_ + ");";
  }

  std::string text;
  double objectiveUnit = 1;
  double optimum = 0;  ///< in natural units

 private:
  /// Active rows, often more than variables, whose multipliers balance the cost.
  void plantSolution() {
    for (int k = draw(1, 2 * n_); k > 0; --k) {
      const Vector a = row();
      const bool equality = k < n_ && draw(0, 2) == 0;
      constrain(a, equality ? " = " : " >= ", 0);
      addScaled(draw(equality ? -3 : 0, 3), a, cost_);
    }
    for (int k = draw(0, n_); k > 0; --k) constrain(row(), " >= ", -draw(1, 9));
    for (int k = draw(0, 1) * n_; k > 0; --k) square(row());
  }

  /// Nothing stops or bends a direction along which the cost falls.
  void plantRay() {
    const Vector ray = row();
    const auto across = [&] {
      Vector a = row();
      const double along = dot(a, ray);
      assignScaled(dot(ray, ray), a, a);
      addScaled(-along, ray, a);
      return a;
    };
    for (int k = draw(0, n_ - 1); k > 0; --k) constrain(across(), " = ", 0);
    for (int k = draw(0, n_); k > 0; --k) {
      Vector a = row();
      if (dot(a, ray) < 0) assignScaled(-1, a, a);
      constrain(a, " >= ", -draw(0, 3));
    }
    for (int k = draw(0, 1) * draw(1, n_); k > 0; --k) square(across());
    while (dot(cost_, ray) >= 0) cost_ = row();
  }

  void contradict() {
    const Vector a = row();
    Vector sum = row();
    constrain(a, " >= ", 0);
    constrain(sum, " >= ", 0);
    addScaled(1, a, sum);
    constrain(maxNorm(sum) > 0 ? sum : a, " <= ", -draw(1, 3));
  }

  int draw(int least, int most) { return least + static_cast<int>(random_() % (most - least + 1)); }
  double unit() { return std::pow(10.0, draw(-decades_, decades_)); }

  Vector row() {
    Vector a(n_);
    while (maxNorm(a) == 0) std::ranges::generate(a, [&] { return draw(-4, 4); });
    return a;
  }

  [[nodiscard]] std::string linear(In a, double factor = 1) const {
    std::string sum = "0";
    for (int j = 0; j < n_; ++j) sum += " + (" + formatNumber(factor * a[j] / units_[j]) + ")*x" + std::to_string(j);
    return sum;
  }

  void constrain(In a, const char* relation, double offset) {
    const double factor = unit();
    text += "s.t. c" + std::to_string(++rows_) + ": " + linear(a, factor) + relation +
            formatNumber(factor * (dot(a, point_) + offset)) + ";";
  }

  void square(In a) { squares_ += " + (" + linear(a) + " - (" + formatNumber(dot(a, point_)) + "))^2"; }

  std::mt19937 random_;
  int decades_;
  int n_;
  int rows_ = 0;
  Vector point_;
  Vector units_;
  Vector cost_;
  std::string squares_;
};

/// The share of problems of this kind that get their status. No other status may claim an answer.
double shareDecided(Status truth, int decades, const Settings& settings) {
  constexpr unsigned kProblems = 150;
  int decided = 0;
  for (unsigned seed = 1; seed <= kProblems; ++seed) {
    const Planted planted(truth, seed, decades);
    const Result result = solve(*loadModelText(planted.text, "planted"), settings);
    CAPTURE(planted.text, result.reason);
    for (const Status claim : {Status::kOptimal, Status::kInfeasible, Status::kUnbounded})
      CHECK((result.status != claim || claim == truth));
    if (result.status == Status::kOptimal)
      CHECK(result.objective / planted.objectiveUnit == Approx(planted.optimum).epsilon(1e-2).margin(1e-2));
    decided += result.status == truth ? 1 : 0;
  }
  return static_cast<double>(decided) / kProblems;
}

TEST_CASE("default gives a planted problem no false status in any units, and decides nearly all") {
  for (const int decades : {0, 3, 6}) {
    for (const Status truth : {Status::kOptimal, Status::kInfeasible, Status::kUnbounded}) {
      CAPTURE(decades, std::string(name(truth)));
      CHECK(shareDecided(truth, decades, Settings::preset()) >= 0.96);
    }
  }
}

TEST_CASE("the barrier needs no strict interior") {
  const Settings barrier = Settings::preset().set("formulation", "barrier").set("recovery", "none");
  for (const int decades : {0, 3}) CHECK(shareDecided(Status::kOptimal, decades, barrier) >= 0.99);
}

}  // namespace
}  // namespace ntrai
