#pragma once

#include <span>
#include <vector>

#include "framework/model/graph/operation.hpp"

namespace ntrai {

/// scale * (a node of a Graph) + offset, or a constant. Signs, factors and shifts ride here and cost no node.
struct Term {
  int node = -1;
  double scale = 0;
  double offset = 0;

  static Term constant(double value) { return {-1, 0, value}; }
  [[nodiscard]] bool isConstant() const { return node < 0; }
};

/// An operation on the operands [begin, end) of its graph or tape.
///
/// A sum is offset + the sum of coefficient * operand. A unary operation takes u = coefficient * operand + offset.
/// The others take their operands as they are.
struct Node {
  Op op = Op::kSum;
  int begin = 0;
  int end = 0;
  int variable = 0;  ///< its index, for Op::kVariable
  double offset = 0;
  double parameter = 0;  ///< p of the powers
};

/// Builds expressions, operands before their users. Folds constants, and merges an expression with an equal recent one.
/// Throws InputError past kOperandLimit.
class Graph {
 public:
  /// Call it once for each variable.
  Term variable(int index);

  Term sum(std::span<const Term> terms);
  Term add(const Term& a, const Term& b);
  Term subtract(const Term& a, const Term& b) { return add(a, negate(b)); }
  static Term negate(const Term& a) { return {a.node, -a.scale, -a.offset}; }
  Term unary(Op op, const Term& u, double parameter = 0);
  Term binary(Op op, const Term& a, const Term& b);

  /// Any operation but Op::kVariable; Op::kIf takes the condition and the two branches.
  Term apply(Op op, std::span<const Term> operands);

  /// max(a - b, 0): AMPL's "less".
  Term excess(const Term& a, const Term& b);

  /// 1 / (1 + exp(-u)), and sign(a) |a|^p.
  Term logistic(const Term& u);
  Term signedPower(const Term& a, const Term& p);

  /// The continuous function of u that is 0 at 0 and has one more slope than breakpoints, which must not decrease.
  Term piecewiseLinear(std::span<const double> breakpoints, std::span<const double> slopes, const Term& u);

  /// Spares a reader that knows the size the copying of growth.
  void reserve(std::size_t operands);

  /// Whether the term only scales and shifts one variable.
  [[nodiscard]] bool isVariable(const Term& a) const { return !a.isConstant() && nodes_[a.node].op == Op::kVariable; }

  [[nodiscard]] const std::vector<Node>& nodes() const { return nodes_; }
  [[nodiscard]] const std::vector<int>& operands() const { return operands_; }
  [[nodiscard]] const std::vector<double>& coefficients() const { return coefficients_; }

 private:
  Term scaled(const Term& a, double factor);
  Term product(const Term& a, const Term& b);
  Term quotient(const Term& a, const Term& b);
  Term power(const Term& a, const Term& b);
  Term extreme(Op op, std::span<const Term> operands);

  /// The same value with offset 0.
  Term unshifted(const Term& a);
  /// A node with the term's value.
  int nodeOf(const Term& a);
  Term plain(Op op, std::span<const int> operands);

  void push(int operand, double coefficient);
  /// Makes a node of the operands pushed since the last one.
  Term finish(Op op, double offset = 0, double parameter = 0);
  [[nodiscard]] bool same(const Node& a, const Node& b) const;

  std::vector<Node> nodes_;
  std::vector<int> operands_;
  std::vector<double> coefficients_;
  int finished_ = 0;  ///< operands that belong to nodes

  /// Nodes by hash, the newest winning. A table that forgets stays in the processor's cache whatever the model's size.
  std::vector<int> recent_;
};

}  // namespace ntrai
