#include "framework/linalg/pivoting_ldl.hpp"

#include <algorithm>
#include <cmath>

#include "framework/linalg/complement.hpp"
#include "framework/linalg/equilibration.hpp"
#include "framework/linalg/pivot_search.hpp"

namespace ntrai {

PivotingLdl::PivotingLdl(const Elimination& elimination, const Checkpoint& checkpoint, int threads)
    : tree_(elimination),
      desks_(threads),
      factors_(tree_.nodes.size()),
      scales_(tree_.order.size()),
      solution_(scales_.size()),
      gathered_(scales_.size() + FactorLayout::kLanes) {
  // Delayed pivots can swell every front of a long chain. So the fronts may take the time of MUMPS's overhead on each
  // row, beside some times what the order predicts.
  constexpr double kMostWorkPerRow = 5e4;
  constexpr double kMostSwelling = 10;
  desks_[0].checkpoint = checkpoint;
  mostWork_ = kMostWorkPerRow * static_cast<double>(scales_.size());
  std::vector<Subtrees::Node> nodes;
  nodes.reserve(tree_.nodes.size());
  for (const AssemblyTree::Node& node : tree_.nodes) {
    const double pivots = node.end - node.begin;
    nodes.push_back({node.parent, frontWork(pivots + static_cast<double>(node.border.size()), pivots)});
    mostWork_ += kMostSwelling * nodes.back().work;
  }
  if (threads > 1) subtrees_ = Subtrees(nodes, threads);
}

bool PivotingLdl::factor(const SymmetricMatrix& matrix, int negatives) {
  equilibrate(matrix, solution_, gathered_);
  for (std::size_t k = 0; k < scales_.size(); ++k) scales_[k] = solution_[tree_.order[k]];
  work_ = plainWork_ = 0;
  weak_ = false;
  subtrees_.run([&](int k, int member) { return factorNode(matrix, k, desks_[member], 1, 0); });
  // The verdict is reached node by node, as if one thread had factored them all.
  for (std::size_t k = 0; k < factors_.size(); ++k) {
    if (!subtrees_.contain(k)) factorNode(matrix, k, desks_[0], static_cast<int>(desks_.size()), work_);
    const Factor& factor = factors_[k];
    work_ += factor.work;
    plainWork_ += factor.plainWork;
    negatives -= factor.negatives;
    if (outgrown()) return false;
    weak_ = weak_ || factor.weak;
    if (negatives < 0 || (tree_.nodes[k].parent < 0 && factor.pivots < factor.summed)) return false;
  }
  return negatives == 0;
}

/// False if it would take too much work, after so much has been spent. The counts are whole numbers, so that their sum
/// does not depend on its order.
bool PivotingLdl::factorNode(const SymmetricMatrix& matrix, std::size_t k, Desk& desk, int threads, double spent) {
  const AssemblyTree::Node& node = tree_.nodes[k];
  Factor& factor = factors_[k];
  collectRows(node, factor);
  if (std::max(spent + factor.work, factor.subtreeWork) > mostWork_) return false;
  eliminate(assemble(matrix, node, factor, desk, threads), factor, desk);
  return true;
}

/// The children's delayed rows come first, so that each child's rows keep their order.
void PivotingLdl::collectRows(const AssemblyTree::Node& node, Factor& factor) {
  std::vector<int>& rows = factor.rows;
  int delayed = 0;
  for (const int child : node.children) delayed += factors_[child].summed - factors_[child].pivots;
  rows.clear();
  rows.reserve(delayed + node.end - node.begin + node.border.size());
  factor.subtreeWork = 0;
  for (const int child : node.children) {
    const Factor& from = factors_[child];
    rows.insert(rows.end(), from.rows.begin() + from.pivots, from.rows.begin() + from.summed);
    factor.subtreeWork += from.subtreeWork;
  }
  for (int place = node.begin; place < node.end; ++place) {
    if (scales_[place] != 0) rows.push_back(place);
  }
  factor.summed = factor.size();
  for (const int place : node.border) {
    if (scales_[place] != 0) rows.push_back(place);
  }
  factor.work = std::floor(frontWork(factor.size(), factor.summed));
  factor.plainWork = frontWork(factor.size() - delayed, factor.summed - delayed);
  factor.subtreeWork += factor.work;
}

DenseFront PivotingLdl::assemble(const SymmetricMatrix& matrix, const AssemblyTree::Node& node, const Factor& factor,
                                 Desk& desk, int threads) {
  // The panels hold the inverses, the couplings, the packed panel and the search's columns.
  const std::size_t stride = DenseFront::strideFor(factor.size());
  desk.front.reserve(stride * stride);
  desk.panels.reserve(stride * (2 + 2 * DenseFront::kPanel));
  desk.positions.resize(scales_.size());
  double* const panels = desk.panels.data();
  const DenseFront front{factor.size(),       factor.summed, factor.rows.data(), desk.front.data(), panels,
                         panels + 2 * stride, threads};
  clearFront(front);
  int* const positions = desk.positions.data();
  for (int i = 0; i < front.size; ++i) positions[factor.rows[i]] = i;
  for (int place = node.begin; place < node.end; ++place) {
    const double scale = scales_[place];
    if (scale == 0) continue;
    double* const column = front.column(positions[place]);
    column[positions[place]] = matrix.diagonal[tree_.order[place]] * scale * scale;
    for (const auto [row, source] : tree_.column(place)) {
      if (scales_[row] != 0) column[positions[row]] = matrix.values[source] * scales_[row] * scale;
    }
  }
  for (const int child : node.children) {
    Factor& from = factors_[child];
    desk.relative.resize(from.size() - from.pivots);
    for (std::size_t i = 0; i < desk.relative.size(); ++i) desk.relative[i] = positions[from.rows[from.pivots + i]];
    addComplement(front, from.complement.get(), desk.relative);
    from.complement.reset();
  }
  return front;
}

void PivotingLdl::eliminate(const DenseFront& front, Factor& factor, Desk& desk) const {
  const std::ptrdiff_t stride = DenseFront::strideFor(front.size);
  PivotSearch search{
      front, factor.rows.data(), front.inverses + stride, front.panel + stride * DenseFront::kPanel, threshold, kSound};
  while (!search.ended()) {
    const int before = search.done;
    search.eliminatePanel();
    desk.checkpoint.pass(frontWork(front.size - before, search.done - before));
  }
  const int pivots = factor.pivots = search.done;
  factor.negatives = search.negatives;
  factor.weak = search.weakest < kSound;
  factor.numbers.reserve(2 * FactorLayout::roundUp(pivots) + FactorLayout::roundDown(pivots) +
                         FactorLayout::columnOffset(front.size, pivots));
  std::copy_n(front.inverses, pivots, factor.inverses());
  std::copy_n(search.couplings, pivots, factor.couplings());
  search.store(factor.lower());
  // NOLINTNEXTLINE(modernize-avoid-c-arrays)
  factor.complement = std::make_unique_for_overwrite<double[]>(complementEntries(front.size - pivots));
  copyComplement(front, pivots, factor.complement.get());
}

void PivotingLdl::solve(Out x) {
  const std::vector<int>& order = tree_.order;
  for (std::size_t k = 0; k < order.size(); ++k) solution_[k] = x[order[k]] * scales_[k];
  for (const Factor& factor : factors_) forward(factor);
  for (std::size_t k = factors_.size(); k-- > 0;) backward(factors_[k]);
  for (std::size_t k = 0; k < order.size(); ++k) x[order[k]] = solution_[k] * scales_[k];
}

double* PivotingLdl::gather(const Factor& factor) {
  double* const x = gathered_.data();
  for (int i = 0; i < factor.size(); ++i) x[i] = solution_[factor.rows[i]];
  std::fill_n(x + factor.size(), FactorLayout::kLanes, 0.0);
  return x;
}

/// Solves with L and D.
void PivotingLdl::forward(const Factor& factor) {
  if (factor.pivots == 0) return;
  double* const x = gather(factor);
  forwardFront(factor.size(), factor.pivots, factor.lower(), x);
  double fromPrevious = 0;
  for (int i = 0; i < factor.pivots; ++i) {
    solution_[factor.rows[i]] = fromPrevious + factor.inverses()[i] * x[i] + factor.couplings()[i] * x[i + 1];
    fromPrevious = factor.couplings()[i] * x[i];
  }
  for (int i = factor.pivots; i < factor.size(); ++i) solution_[factor.rows[i]] = x[i];
}

void PivotingLdl::backward(const Factor& factor) {
  if (factor.pivots == 0) return;
  double* const x = gather(factor);
  backwardFront(factor.size(), factor.pivots, factor.lower(), x);
  for (int i = 0; i < factor.pivots; ++i) solution_[factor.rows[i]] = x[i];
}

}  // namespace ntrai
