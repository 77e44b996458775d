#pragma once

#include <cstdint>
#include <vector>

#include "framework/model/graph/tape.hpp"
#include "ntrai/problem.hpp"

namespace ntrai {

/// A node's second derivatives by its operands a and b.
struct SecondPartials {
  double aa = 0;
  double ab = 0;
  double bb = 0;
};

/// The values of a tape's slots at one x, and each node's derivatives by its own operands. Each is computed once for
/// an x, however often it is asked for.
class Linearization {
 public:
  explicit Linearization(const Tape& tape);

  void evaluate(In x);

  /// Also evaluates. `weights` has one for each function if second derivatives are wanted, and none if only the first
  /// are. The derivatives of nodes that cannot affect those, such as an untaken branch or a function of weight zero,
  /// are left finite, so that multiplying them by zero gives zero.
  void differentiate(In x, In weights = {});

  [[nodiscard]] const Vector& values() const { return values_; }                               ///< by slot
  [[nodiscard]] const Vector& partials() const { return partials_; }                           ///< as Tape::operands
  [[nodiscard]] const std::vector<SecondPartials>& curvatures() const { return curvatures_; }  ///< as Tape::nonlinear

  /// One reverse sweep: adds to each slot the sum, over its users, of their entry times their partial derivative.
  void pullBack(Out adjoints) const;

 private:
  enum class Stage : std::uint8_t { kNothing, kValues, kDerivatives };

  [[nodiscard]] double valueOf(const Node& node) const;
  [[nodiscard]] Slopes slopesOf(const Node& node, double value) const;
  /// The operand whose value a min, max or if takes.
  [[nodiscard]] int chosen(const Node& node) const;
  /// Returns whether all are finite.
  bool computeDerivatives();
  [[nodiscard]] double orderOf(int slot, const SecondPartials& curvature) const;
  /// Of the part of a product's change that is due to this factor's.
  [[nodiscard]] double orderThrough(int factor, int other) const;
  void findOrders();
  void silenceUnused(In weights);

  const Tape& tape_;
  Stage stage_ = Stage::kNothing;
  Vector values_;
  Vector partials_;
  std::vector<SecondPartials> curvatures_;
  std::vector<std::uint8_t> used_;
  Vector orders_;  ///< by slot: a p such that a move of x by h changes it by O(h^p); infinite if it is constant near x
};

}  // namespace ntrai
