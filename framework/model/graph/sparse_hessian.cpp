#include "framework/model/graph/sparse_hessian.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "framework/model/limits.hpp"

namespace ntrai {
namespace {

/// The cost of a Hessian-vector product for each operand and slot, in multiply-adds of an outer product.
constexpr double kProductCost = 4;

bool curvesInFirst(Op op) { return isCurved(op) && op != Op::kProduct && op != Op::kQuotient; }
bool curvesInSecond(Op op) { return isCurved(op) && isBinary(op) && op != Op::kProduct; }

/// For each slot, whether it lies below a node whose outer product fills all places among that slot's variables.
std::vector<std::uint8_t> findCovered(const Tape& tape) {
  std::vector<std::uint8_t> covered(tape.slots());
  for (int slot = tape.firstFunction - 1; slot >= tape.variables; --slot) {
    const Op op = tape.node(slot).op;
    if (covered[slot] == 0 && !curvesInFirst(op)) continue;
    for (const int operand : tape.operandsOf(slot)) covered[operand] = 1;
  }
  return covered;
}

}  // namespace

SparseHessian::SparseHessian(const Tape& tape) : tape_(tape), factors_(tape.firstFunction, 1.0), row_(tape.variables) {
  findOuters();
  std::vector<int> bases;
  bases.reserve(2 * outers_.size());
  for (const Outer& outer : outers_) bases.insert(bases.end(), {outer.a, outer.b});
  gradients_.emplace(tape, bases);
  weights_.resize(outers_.size());
  findStrips();
  findPattern();

  double outerCost = 0;
  for (const Strip& strip : strips_) outerCost += strip.range.size();
  double rows = 0;
  for (int i = 0; i < tape.variables; ++i) rows += firstEntry_[i] < firstEntry_[i + 1] ? 1 : 0;
  if (outerCost > kProductCost * rows * static_cast<double>(tape.operands.size() + tape.slots())) {
    product_.emplace(tape);
    gradients_.reset();
    strips_ = std::vector<Strip>();
  }
}

void SparseHessian::findOuters() {
  std::vector<int> base(tape_.firstFunction);
  std::iota(base.begin(), base.end(), 0);
  for (int slot = tape_.variables; slot < tape_.firstFunction; ++slot) {
    const std::span<const int> operands = tape_.operandsOf(slot);
    if (operands.size() != 1) continue;
    base[slot] = base[operands[0]];
    links_.push_back({slot, operands[0], tape_.node(slot).begin});
  }
  const std::vector<std::uint8_t> covered = findCovered(tape_);
  std::vector<int> square(tape_.firstFunction, -1);  // the Outer of a base with itself
  sources_.reserve(tape_.nonlinear.size());
  for (int k = 0; k < static_cast<int>(tape_.nonlinear.size()); ++k) {
    const int slot = tape_.nonlinear[k];
    const auto add = [&](int a, int b, double SecondPartials::*second) {
      const bool same = base[a] == base[b];
      int outer = same ? square[base[a]] : -1;
      if (outer < 0) {
        outer = static_cast<int>(outers_.size());
        outers_.push_back({base[a], base[b], true});
        if (same) square[base[a]] = outer;
      }
      if (covered[slot] == 0) outers_[outer].covered = false;
      sources_.push_back({outer, k, a, b, second, same && second == &SecondPartials::ab ? 2.0 : 1.0});
    };
    const Op op = tape_.node(slot).op;
    const int a = tape_.operandsOf(slot).front();
    const int b = tape_.operandsOf(slot).back();
    if (curvesInFirst(op)) add(a, a, &SecondPartials::aa);
    if (isCurved(op) && isBinary(op)) add(a, b, &SecondPartials::ab);
    if (curvesInSecond(op)) add(b, b, &SecondPartials::bb);
  }
}

template <class Visit>
void SparseHessian::forEachStrip(const Visit& visit) const {
  const std::vector<int>& columns = gradients_->columns();
  const auto visitHalf = [&](int outer, SparseGradients::Range rows, SparseGradients::Range across) {
    int end = across.begin;
    for (int entry = rows.begin; entry < rows.end; ++entry) {
      while (end < across.end && columns[end] <= columns[entry]) ++end;
      if (end > across.begin) visit(columns[entry], Strip{outer, entry, {across.begin, end}});
    }
  };
  for (int t = 0; t < static_cast<int>(outers_.size()); ++t) {
    const SparseGradients::Range a = gradients_->of(outers_[t].a);
    const SparseGradients::Range b = gradients_->of(outers_[t].b);
    visitHalf(t, a, b);
    if (outers_[t].a != outers_[t].b) visitHalf(t, b, a);
  }
}

void SparseHessian::findStrips() {
  std::size_t most = 0;
  for (const Outer& outer : outers_) {
    const std::size_t a = gradients_->of(outer.a).size();
    const std::size_t b = gradients_->of(outer.b).size();
    kHessianLimit.require(a * b / 2);
    most += outer.a == outer.b ? a : a + b;
  }
  kHessianLimit.require(most);
  // A counting sort by row, whose cursors run one place ahead and so end as the rows' starts.
  firstStrip_.assign(tape_.variables + 2, 0);
  forEachStrip([&](int row, const Strip&) { ++firstStrip_[row + 2]; });
  std::partial_sum(firstStrip_.begin(), firstStrip_.end(), firstStrip_.begin());
  strips_.resize(firstStrip_.back());
  forEachStrip([&](int row, const Strip& strip) { strips_[firstStrip_[row + 1]++] = strip; });
}

void SparseHessian::findPattern() {
  const std::vector<int>& columns = gradients_->columns();
  std::vector<int> seenIn(tape_.variables, -1);
  firstEntry_.assign(tape_.variables + 1, 0);
  pattern_.reserve(strips_.size());
  for (int i = 0; i < tape_.variables; ++i) {
    const auto isFull = [&] { return std::ssize(pattern_) - firstEntry_[i] > i; };
    for (int s = firstStrip_[i]; s < firstStrip_[i + 1] && !isFull(); ++s) {
      if (outers_[strips_[s].outer].covered) continue;
      for (int k = strips_[s].range.begin; k < strips_[s].range.end; ++k) {
        if (std::exchange(seenIn[columns[k]], i) != i) pattern_.push_back({i, columns[k]});
      }
    }
    kHessianLimit.require(pattern_.size());
    firstEntry_[i + 1] = static_cast<int>(pattern_.size());
  }
}

void SparseHessian::evaluate(const Linearization& point, const Adjoints& adjoints, Out values) {
  if (product_) return addProducts(point, adjoints, values);
  weigh(point, adjoints);
  gradients_->update(point.partials());
  addOuters(values);
}

void SparseHessian::weigh(const Linearization& point, const Adjoints& adjoints) {
  for (const ReverseStep& link : links_) factors_[link.user] = factors_[link.operand] * point.partials()[link.edge];
  std::ranges::fill(weights_, 0.0);
  for (const Source& source : sources_) {
    const double second = adjoints[tape_.nonlinear[source.node]] * (point.curvatures()[source.node].*source.second);
    weights_[source.outer] += source.multiplicity * second * factors_[source.a] * factors_[source.b];
  }
}

void SparseHessian::addOuters(Out values) {
  constexpr int kLongStrip = 8;  // from which vector instructions pay
  const int* columns = gradients_->columns().data();
  const double* gradients = gradients_->values().data();
  for (int i = 0; i < tape_.variables; ++i) {
    for (int s = firstStrip_[i]; s < firstStrip_[i + 1]; ++s) {
      const Strip& strip = strips_[s];
      const double factor = weights_[strip.outer] * gradients[strip.entry];
      const auto [begin, end] = strip.range;
      if (end - begin >= kLongStrip && columns[end - 1] - columns[begin] == end - 1 - begin) {  // without gaps
        double* const target = &row_[columns[begin]];
        for (int k = begin; k < end; ++k) target[k - begin] += factor * gradients[k];
      } else {
        for (int k = begin; k < end; ++k) row_[columns[k]] += factor * gradients[k];
      }
    }
    for (int k = firstEntry_[i]; k < firstEntry_[i + 1]; ++k) values[k] = std::exchange(row_[pattern_[k].column], 0.0);
  }
}

void SparseHessian::addProducts(const Linearization& point, const Adjoints& adjoints, Out values) {
  for (int i = 0; i < tape_.variables; ++i) {
    if (firstEntry_[i] == firstEntry_[i + 1]) continue;
    row_[i] = 1;
    const In product = product_->multiply(point, adjoints, row_);
    row_[i] = 0;
    for (int k = firstEntry_[i]; k < firstEntry_[i + 1]; ++k) values[k] = product[pattern_[k].column];
  }
}

}  // namespace ntrai
