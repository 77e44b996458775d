#include "framework/model/graph/linearization.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace ntrai {

Linearization::Linearization(const Tape& tape)
    : tape_(tape),
      values_(tape.slots()),
      partials_(tape.coefficients),
      curvatures_(tape.nonlinear.size()),
      used_(tape.slots()) {}

int Linearization::chosen(const Node& node) const {
  const auto value = [&](int e) { return values_[tape_.operands[e]]; };
  if (node.op == Op::kIf) return node.begin + (std::isnan(value(node.begin)) ? 0 : value(node.begin) != 0 ? 1 : 2);
  int best = node.begin;
  for (int e = best + 1; e < node.end; ++e) {
    if (std::isnan(value(e)) || (node.op == Op::kMin ? value(e) < value(best) : value(e) > value(best))) best = e;
  }
  return best;
}

inline double Linearization::valueOf(const Node& node) const {
  const int* operands = tape_.operands.data();
  const double* coefficients = tape_.coefficients.data();
  if (node.op == Op::kSum) {
    double sum = 0;
    for (int e = node.begin; e < node.end; ++e) sum += coefficients[e] * values_[operands[e]];
    return sum + node.offset;
  }
  const double a = values_[operands[node.begin]];
  if (isUnary(node.op)) {
    const double u = coefficients[node.begin] * a + node.offset;
    return node.op == Op::kSquare ? u * u : unaryValue(node.op, u, node.parameter);
  }
  if (isChoice(node.op)) return values_[operands[chosen(node)]];
  const double b = values_[operands[node.begin + 1]];
  return node.op == Op::kProduct ? a * b : binaryValue(node.op, a, b);
}

void Linearization::evaluate(In x) {
  if (stage_ != Stage::kNothing && (x.empty() || std::memcmp(x.data(), values_.data(), x.size_bytes()) == 0)) return;
  double* next = std::ranges::copy(x, values_.data()).out;
  for (const Node& node : tape_.nodes) *next++ = valueOf(node);
  stage_ = Stage::kValues;
}

inline Slopes Linearization::slopesOf(const Node& node, double value) const {
  const double a = values_[tape_.operands[node.begin]];
  if (isUnary(node.op)) {
    const double scale = tape_.coefficients[node.begin];
    const double u = scale * a + node.offset;
    const Slopes outer =
        node.op == Op::kSquare ? Slopes{.a = 2 * u, .aa = 2} : unarySlopes(node.op, u, node.parameter, value);
    return {.a = outer.a * scale, .aa = outer.aa * scale * scale};
  }
  const double b = values_[tape_.operands[node.begin + 1]];
  return node.op == Op::kProduct ? Slopes{.a = b, .b = a, .ab = 1} : binarySlopes(node.op, a, b, value);
}

bool Linearization::computeDerivatives() {
  double total = 0;
  SecondPartials* curvature = curvatures_.data();
  for (const int slot : tape_.nonlinear) {
    const Node& node = tape_.node(slot);
    if (isChoice(node.op)) {
      std::fill(partials_.begin() + node.begin, partials_.begin() + node.end, 0.0);
      partials_[chosen(node)] = std::isnan(values_[slot]) ? values_[slot] : 1;
      total += values_[slot];
    } else {
      const Slopes slopes = slopesOf(node, values_[slot]);
      partials_[node.end - 1] = slopes.b;
      partials_[node.begin] = slopes.a;
      *curvature = {slopes.aa, slopes.ab, slopes.bb};
      total += (slopes.a + slopes.b) + (slopes.aa + slopes.ab + slopes.bb);
    }
    ++curvature;
  }
  return std::isfinite(total);
}

void Linearization::differentiate(In x, In weights) {
  evaluate(x);
  if (stage_ == Stage::kDerivatives) return;
  if (computeDerivatives()) {
    stage_ = Stage::kDerivatives;
  } else {
    silenceUnused(weights);  // holds for these weights only, so the next call starts afresh
  }
}

double Linearization::orderOf(int slot, const SecondPartials& curvature) const {
  const Node& node = tape_.node(slot);
  if (isStep(node.op)) return kInfinity;
  if (isChoice(node.op)) return orders_[tape_.operands[chosen(node)]];
  double least = kInfinity;
  for (const int operand : tape_.operandsOf(slot)) least = std::min(least, orders_[operand]);
  if (least == kInfinity) return least;
  if (!std::isfinite(values_[slot])) return 0;
  if (node.op == Op::kSum) return least;
  const int a = tape_.operands[node.begin];
  const int b = tape_.operands[node.end - 1];
  if (node.op == Op::kProduct) return std::min(orderThrough(a, b), orderThrough(b, a));
  if (isUnary(node.op) && tape_.coefficients[node.begin] * values_[a] + node.offset == 0) {
    if (node.op == Op::kSqrt) return least / 2;
    if (node.op == Op::kIntegerPower || node.op == Op::kRealPower) return least * std::max(0.0, node.parameter);
  }
  if (!std::isfinite(partials_[node.begin] + partials_[node.end - 1])) return 0;
  return isUnary(node.op) && partials_[node.begin] == 0 && std::isfinite(curvature.aa) ? 2 * least : least;
}

double Linearization::orderThrough(int factor, int other) const {
  return orders_[factor] + (values_[other] == 0 ? orders_[other] : 0);
}

void Linearization::findOrders() {
  orders_.assign(tape_.slots(), 1);
  const SecondPartials* curvature = curvatures_.data();
  for (int slot = tape_.variables; slot < tape_.firstFunction; ++slot) {
    orders_[slot] = orderOf(slot, tape_.node(slot).op == Op::kSum ? SecondPartials() : *curvature++);
  }
}

// That a factor vanishes is not enough to turn 0 * infinity into 0: the derivative of sqrt(x)^2 at 0 would come out as
// 0. But a term that changes by O(h^p) adds nothing to the derivatives of an order below p. So x^2 |x|^0.85 has the
// gradient and the Hessian 0 at 0, and sqrt(max(x, 0)) has them at x < 0.
void Linearization::silenceUnused(In weights) {
  const double wanted = weights.empty() ? 1 : 2;
  findOrders();
  std::ranges::fill(used_, 0);
  for (int slot = tape_.slots() - 1; slot >= tape_.variables; --slot) {
    const Node& node = tape_.node(slot);
    if (slot >= tape_.firstFunction && (weights.empty() || weights[slot - tape_.firstFunction] != 0)) used_[slot] = 1;
    if (orders_[slot] > wanted && std::isfinite(values_[slot])) used_[slot] = 0;
    if (used_[slot] == 0 || isStep(node.op)) continue;
    if (isChoice(node.op)) {
      used_[tape_.operands[chosen(node)]] = 1;
    } else if (node.op == Op::kProduct && std::isfinite(values_[slot])) {
      const int a = tape_.operands[node.begin];
      const int b = tape_.operands[node.begin + 1];
      if (orderThrough(a, b) <= wanted) used_[a] = 1;
      if (orderThrough(b, a) <= wanted) used_[b] = 1;
    } else {
      for (const int operand : tape_.operandsOf(slot)) used_[operand] = 1;
    }
  }
  for (std::size_t k = 0; k < curvatures_.size(); ++k) {
    const int slot = tape_.nonlinear[k];
    if (used_[slot] != 0) continue;
    const Node& node = tape_.node(slot);
    std::fill(partials_.begin() + node.begin, partials_.begin() + node.end, 0.0);
    curvatures_[k] = {};
  }
}

void Linearization::pullBack(Out adjoints) const {
  for (int slot = tape_.slots() - 1; slot >= tape_.variables; --slot) {
    const Node& node = tape_.node(slot);
    const double adjoint = adjoints[slot];
    for (int e = node.begin; e < node.end; ++e) adjoints[tape_.operands[e]] += adjoint * partials_[e];
  }
}

}  // namespace ntrai
