#pragma once

#include <cmath>
#include <random>

#include "ntrai/problem.hpp"

namespace ntrai {

/// A problem with one more variable that presses steeply on its bound of 0. With `units`, its variables and functions
/// are multiplied by random powers of ten from 1e-6 to 1e6. With `origins`, half of its variables and constraints are
/// shifted by up to 1e9 of their own units.
class Rescaled final : public Problem {
 public:
  struct Changes {
    bool units = true;
    bool origins = false;
  };

  Rescaled(Problem& inner, unsigned seed, Changes changes)
      : inner_(inner), structure_(inner.structure()), n_(structure_.variables()) {
    std::mt19937 random(seed);
    const auto power = [&](int least, int most) {
      return std::pow(10.0, least + static_cast<int>(random() % (most - least + 1)));
    };
    const auto unit = [&] { return changes.units ? power(-6, 6) : 1; };
    const auto origin = [&] {
      return !changes.origins || random() % 2 == 0 ? 0 : (random() % 2 == 0 ? 1 : -1) * power(0, 9);
    };
    objectiveFactor_ = unit();
    slope_ = (structure_.maximize ? -1 : 1) * objectiveFactor_ * power(4, 8);
    for (int j = 0; j < n_; ++j) {
      factors_.push_back(unit());
      origins_.push_back(origin());
      for (Vector* values : {&structure_.start, &structure_.lower, &structure_.upper})
        (*values)[j] = ((*values)[j] + origins_[j]) * factors_[j];
    }
    for (int i = 0; i < structure_.constraints(); ++i) {
      rowFactors_.push_back(unit());
      rowOrigins_.push_back(origin());
      for (Vector* values : {&structure_.constraintLower, &structure_.constraintUpper})
        (*values)[i] = ((*values)[i] + rowOrigins_[i]) * rowFactors_[i];
    }
    structure_.startMultipliers.clear();
    structure_.start.push_back(seed % 2);
    structure_.lower.push_back(0);
    structure_.upper.push_back(kInfinity);
  }

  /// In the inner problem's units.
  [[nodiscard]] Vector innerPoint(In x) const {
    Vector inner(n_);
    for (int j = 0; j < n_; ++j) inner[j] = x[j] / factors_[j] - origins_[j];
    return inner;
  }
  [[nodiscard]] Vector innerMultipliers(In y) const {
    Vector inner(y.size());
    for (std::size_t i = 0; i < y.size(); ++i) inner[i] = y[i] * rowFactors_[i] / objectiveFactor_;
    return inner;
  }
  [[nodiscard]] double innerObjective(double objective) const { return objective / objectiveFactor_; }

  [[nodiscard]] const Structure& structure() const override { return structure_; }

  double values(In x, Out constraints) override {
    const double objective = inner_.values(innerPoint(x), constraints);
    for (std::size_t i = 0; i < constraints.size(); ++i)
      constraints[i] = (constraints[i] + rowOrigins_[i]) * rowFactors_[i];
    return objectiveFactor_ * objective + slope_ * x[n_];
  }

  void gradients(In x, Out gradient, Out jacobian) override {
    inner_.gradients(innerPoint(x), gradient.first(n_), jacobian);
    for (int j = 0; j < n_; ++j) gradient[j] *= objectiveFactor_ / factors_[j];
    gradient[n_] = slope_;
    for (std::size_t k = 0; k < jacobian.size(); ++k) {
      jacobian[k] *= rowFactors_[structure_.jacobian[k].row] / factors_[structure_.jacobian[k].column];
    }
  }

  const std::vector<Entry>* hessianPattern() override { return inner_.hessianPattern(); }

  void hessian(In x, double objectiveWeight, In weights, Out values) override {
    Vector inner(weights.size());
    for (std::size_t i = 0; i < inner.size(); ++i) inner[i] = weights[i] * rowFactors_[i];
    inner_.hessian(innerPoint(x), objectiveWeight * objectiveFactor_, inner, values);
    const std::vector<Entry>& pattern = *hessianPattern();
    for (std::size_t k = 0; k < pattern.size(); ++k)
      values[k] /= factors_[pattern[k].row] * factors_[pattern[k].column];
  }

 private:
  Problem& inner_;
  Structure structure_;
  int n_;
  double objectiveFactor_ = 1;
  double slope_ = 0;
  Vector factors_;
  Vector rowFactors_;
  Vector origins_;
  Vector rowOrigins_;
};

/// Independent copies of a problem, with the sum of their objectives.
class Repeated final : public Problem {
 public:
  Repeated(Problem& inner, int copies)
      : inner_(inner), copies_(copies), n_(inner.structure().variables()), m_(inner.structure().constraints()) {
    const Structure& one = inner.structure();
    structure_.name = one.name;
    structure_.maximize = one.maximize;
    for (int k = 0; k < copies; ++k) {
      for (Vector Structure::*part : {&Structure::start, &Structure::lower, &Structure::upper,
                                      &Structure::constraintLower, &Structure::constraintUpper})
        (structure_.*part).insert((structure_.*part).end(), (one.*part).begin(), (one.*part).end());
      structure_.linear.insert(structure_.linear.end(), one.linear.begin(), one.linear.end());
      for (const auto [row, column] : one.jacobian) structure_.jacobian.push_back({k * m_ + row, k * n_ + column});
      for (const auto [row, column] : *inner.hessianPattern()) pattern_.push_back({k * n_ + row, k * n_ + column});
    }
  }

  /// Copy k's part of a vector.
  template <class Span>
  [[nodiscard]] Span of(int k, Span all) const {
    return all.subspan(k * (all.size() / copies_), all.size() / copies_);
  }

  [[nodiscard]] const Structure& structure() const override { return structure_; }

  double values(In x, Out constraints) override {
    double sum = 0;
    for (int k = 0; k < copies_; ++k) sum += inner_.values(of(k, x), of(k, constraints));
    return sum;
  }

  void gradients(In x, Out gradient, Out jacobian) override {
    for (int k = 0; k < copies_; ++k) inner_.gradients(of(k, x), of(k, gradient), of(k, jacobian));
  }

  const std::vector<Entry>* hessianPattern() override { return &pattern_; }

  void hessian(In x, double objectiveWeight, In weights, Out values) override {
    for (int k = 0; k < copies_; ++k) inner_.hessian(of(k, x), objectiveWeight, of(k, weights), of(k, values));
  }

 private:
  Problem& inner_;
  int copies_;
  int n_;
  int m_;
  Structure structure_;
  std::vector<Entry> pattern_;
};

}  // namespace ntrai
