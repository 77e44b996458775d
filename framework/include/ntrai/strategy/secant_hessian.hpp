#pragma once

#include "ntrai/slots.hpp"

namespace ntrai {

/// The base of the Hessians that are learnt from s = x+ - x and w = grad L(x+, y+) - grad L(x, y+), which the
/// literature and the parameters call y. H starts as I.
class SecantHessian : public Hessian {
 public:
  static constexpr Parameter<std::string_view> kScale{
      "scale", "sy-over-ss", oneOf("sy-over-ss|yy-over-sy|none"),
      "the multiple of I from which the updates start: s'y / s's, y'y / s'y or 1"};
  static constexpr Parameter<double> kDamping{
      "damping",
      0.2,
      {0, 1, false, true},
      "y is moved until s'y is this part of s'Hs; at 0, a pair with s'y <= 0 is skipped instead"};

  /// Reads a parameter that has kScale's name and values.
  explicit SecantHessian(const Parameters& parameters);

  void update(const State& state, Curvature& curvature) final;

 protected:
  /// May set the first H, once the start has been measured.
  virtual void begin(const State& /*state*/, Curvature& /*curvature*/) {}

  /// Tells whether it has changed H. `product` is H s, and may be overwritten, as may w.
  virtual bool learn(In s, Out w, Out product, Curvature& curvature) = 0;

  /// Calls learn() for the move between two points that have been differentiated, with the state's y.
  bool learnBetween(const State& state, const Point& from, const Point& to, Curvature& curvature);

  /// The multiple of I that `scale` asks for, for a pair with s'w > 0.
  [[nodiscard]] double scale(In s, In w) const;

  /// Moves w towards H s until s'w >= least s'Hs (Powell, 1978), so that an update keeps H positive definite. False if
  /// there is no curvature to learn from.
  static bool damp(double least, In s, Out w, In product);

 private:
  enum class Scale { kSyOverSs, kYyOverSy, kNone };

  Scale scale_;
  Vector step_;
  Vector change_;
  Vector product_;
};

/// The same, stored as a full triangle.
class DenseSecantHessian : public SecantHessian {
 public:
  using SecantHessian::SecantHessian;

  std::optional<std::string> prepare(Formulation& problem, Curvature& curvature) final;

 protected:
  /// H += weight u u'
  static void addTerm(double weight, In u, Curvature& curvature);

  /// Before the first update, multiplies H = I and `product` by scale(). Tells whether that has changed them.
  bool rescaleOnce(In s, In w, Out product, Curvature& curvature);

 private:
  bool rescaled_ = false;
};

}  // namespace ntrai
