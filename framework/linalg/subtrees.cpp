#include "framework/linalg/subtrees.hpp"

#include <algorithm>
#include <atomic>
#include <set>

#include "framework/linalg/team.hpp"

namespace ntrai {
namespace {

/// The work and the root of each subtree, those of most work first.
using Cut = std::set<std::pair<double, int>, std::greater<>>;

/// When the last thread ends, if each takes the next subtree as soon as it is free.
double finishOf(const Cut& cut, int threads) {
  std::vector<double> loads(threads);
  for (const auto& [work, root] : cut) *std::ranges::min_element(loads) += work;
  return std::ranges::max(loads);
}

}  // namespace

Subtrees::Subtrees(std::span<const Node> nodes, int threads) : threads_(threads) {
  constexpr double kLeastWork = 1e7;
  constexpr int kMostSplits = 200;
  constexpr double kSharedPart = 0.6;  // of the work on a front above the subtrees
  const int count = static_cast<int>(nodes.size());
  std::vector<double> work(count);
  std::vector<int> descendants(count);
  Cut cut;
  for (int k = 0; k < count; ++k) {
    work[k] += nodes[k].work;
    if (nodes[k].parent < 0) {
      cut.emplace(work[k], k);
    } else {
      work[nodes[k].parent] += work[k];
      descendants[nodes[k].parent] += descendants[k] + 1;
    }
  }
  if (threads == 1 || finishOf(cut, 1) < kLeastWork) return;

  // Splits the largest subtree again and again, and keeps the cut that would end first.
  Cut best;
  double above = 0;
  const double slowness = 1 - kSharedPart + kSharedPart / threads;
  double soonest = slowness * finishOf(cut, 1);
  for (int split = 0; split < kMostSplits && !cut.empty() && above < soonest; ++split) {
    if (const double finish = above + finishOf(cut, threads); finish < soonest) {
      soonest = finish;
      best = cut;
    }
    const int root = cut.extract(cut.begin()).value().second;
    above += slowness * nodes[root].work;
    for (int child = root - 1; child >= root - descendants[root]; child -= descendants[child] + 1)
      cut.emplace(work[child], child);
  }
  kinds_.assign(count, Kind::kAbove);
  for (const auto& [unused, root] : best) {
    ranges_.push_back({root - descendants[root], root});
    std::fill_n(kinds_.begin() + ranges_.back().first, descendants[root], Kind::kWithin);
    kinds_[root] = Kind::kRoot;
  }
}

void Subtrees::run(const std::function<bool(int node, int member)>& factor) const {
  if (ranges_.empty()) return;
  std::atomic<std::size_t> next = 0;
  std::atomic<int> end = static_cast<int>(kinds_.size());  // no node from this one on is needed
  const auto endAt = [&](int node) {
    int known = end;
    while (node < known && !end.compare_exchange_weak(known, node)) continue;
  };
  workInTeam(threads_, [&](int member, int /*members*/) {
    try {
      for (std::size_t k = next++; k < ranges_.size(); k = next++) {
        for (int node = ranges_[k].first; node <= ranges_[k].root && node < end; ++node) {
          if (!factor(node, member)) endAt(node);
        }
      }
    } catch (...) {
      endAt(0);
      throw;
    }
  });
}

}  // namespace ntrai
