#pragma once

#include <limits>
#include <span>
#include <string>
#include <vector>

namespace ntrai {

using Vector = std::vector<double>;
using In = std::span<const double>;
using Out = std::span<double>;

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

/// The place of one nonzero of a sparse matrix, from 0.
struct Entry {
  int row = 0;
  int column = 0;
  friend bool operator==(const Entry&, const Entry&) = default;
};

/// The declared bound on the error of a value of f: absolute + relative |f|.
struct Noise {
  double absolute = 0;
  double relative = 0;

  [[nodiscard]] double at(double f) const { return absolute + relative * (f < 0 ? -f : f); }
};

/// All that is known of a problem without evaluating it. A missing bound is -kInfinity or kInfinity.
struct Structure {
  std::string name;
  bool maximize = false;
  Vector start;  ///< one value a variable: its size is n
  Vector lower;
  Vector upper;
  Vector constraintLower;  ///< one value a constraint: its size is m
  Vector constraintUpper;
  std::vector<Entry> jacobian;  ///< in any order, each place once
  std::vector<bool> linear;     ///< which constraints are affine; empty when that is not known
  Vector startMultipliers;      ///< in AMPL's sign; empty when none is given
  Noise noise = {};

  [[nodiscard]] int variables() const { return static_cast<int>(start.size()); }
  [[nodiscard]] int constraints() const { return static_cast<int>(constraintLower.size()); }
};

/// minimize (or maximize) f(x) subject to constraintLower <= c(x) <= constraintUpper and lower <= x <= upper.
///
/// A function that is undefined at x gives NaN or infinity there; it does not throw. The evaluations may come in any
/// order and overwrite all of their output. They are not const, so that work can be shared between calls at one point.
class Problem {
 public:
  virtual ~Problem() = default;

  [[nodiscard]] virtual const Structure& structure() const = 0;

  /// Returns f(x), with the sign that the model gives it, and writes c(x).
  virtual double values(In x, Out constraints) = 0;

  /// Writes the gradient of f, and the Jacobian of c in the order of Structure::jacobian.
  virtual void gradients(In x, Out gradient, Out jacobian) = 0;

  /// The lower triangle (row >= column) of the Hessian of the Lagrangian, in any order, each place once. A problem
  /// without second derivatives leaves this null, and is solved with a secant Hessian.
  virtual const std::vector<Entry>* hessianPattern() { return nullptr; }

  /// Writes the Hessian of objectiveWeight f + sum of weights[i] c[i], in the order of hessianPattern().
  virtual void hessian(In /*x*/, double /*objectiveWeight*/, In /*weights*/, Out /*values*/) {}

  /// Whether it can multiply by that Hessian without forming it, as `hessian = products` asks.
  virtual bool hasHessianProducts() { return false; }

  /// Writes that Hessian times v.
  virtual void hessianProduct(In /*x*/, double /*objectiveWeight*/, In /*weights*/, In /*v*/, Out /*product*/) {}

  [[nodiscard]] virtual std::string variableName(int j) const { return "x[" + std::to_string(j + 1) + "]"; }
  [[nodiscard]] virtual std::string constraintName(int i) const { return "c[" + std::to_string(i + 1) + "]"; }
};

}  // namespace ntrai
