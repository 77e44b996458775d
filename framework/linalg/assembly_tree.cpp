#include "framework/linalg/assembly_tree.hpp"

#include <algorithm>
#include <numeric>

namespace ntrai {
namespace {

/// For each column, the last column of its front. A front joins its parent's if the zeros that it then stores and
/// computes with cost less than passing its Schur complement on.
std::vector<int> joinColumns(const Elimination& elimination) {
  // In units of the time to pass on one entry.
  constexpr double kPerFront = 300;
  constexpr double kPerZero = 2;
  constexpr double kPerProduct = 0.1;
  const int size = static_cast<int>(elimination.order.size());
  std::vector<int> width(size, 1);
  std::vector<int> last(size);
  Vector spent(size);  // on the zeros so far
  for (int j = 0; j < size; ++j) {
    last[j] = j;
    const int parent = elimination.parent[j];
    if (parent < 0) continue;
    const double border = elimination.counts[j];
    const double rows = width[parent] + elimination.counts[parent];
    const double zeros = width[j] * (rows - border);
    const double cost = spent[j] + zeros * (kPerZero + kPerProduct * (rows + width[j]));
    if (zeros > 0 && cost > kPerFront + border * border / 2) continue;
    spent[parent] += cost;
    width[parent] += width[j];
    last[j] = parent;
  }
  for (int j = size - 1; j >= 0; --j) last[j] = last[last[j]];
  return last;
}

/// Makes the nodes but for their borders, and returns each column's place.
std::vector<int> placeColumns(const Elimination& elimination, std::vector<AssemblyTree::Node>& nodes) {
  const std::vector<int> last = joinColumns(elimination);
  const int size = static_cast<int>(last.size());
  std::vector<int> place(size, -1);
  placeInPostorder(elimination.parent, place);
  std::vector<int> postorder(size);
  std::vector<int> width(size);
  for (int j = 0; j < size; ++j) {
    postorder[place[j]] = j;
    ++width[last[j]];
  }
  std::vector<int> nodeOf(size);
  int begin = 0;
  for (const int j : postorder) {
    if (last[j] != j) continue;
    nodeOf[j] = static_cast<int>(nodes.size());
    nodes.push_back({begin, begin});
    begin += width[j];
  }
  for (const int j : postorder) {
    AssemblyTree::Node& node = nodes[nodeOf[last[j]]];
    place[j] = node.end++;
    if (last[j] != j || elimination.parent[j] < 0) continue;
    node.parent = nodeOf[last[elimination.parent[j]]];
    nodes[node.parent].children.push_back(nodeOf[j]);
  }
  return place;
}

void findBorders(AssemblyTree& tree) {
  std::vector<int> seen(tree.order.size(), -1);
  std::vector<int> border;
  for (AssemblyTree::Node& node : tree.nodes) {
    border.clear();
    const auto add = [&](int row) {
      if (row >= node.end && seen[row] != node.begin) border.push_back(row);
      seen[row] = node.begin;
    };
    for (const int child : node.children) std::ranges::for_each(tree.nodes[child].border, add);
    for (int p = tree.starts[node.begin]; p < tree.starts[node.end]; ++p) add(tree.below[p].row);
    std::ranges::sort(border);
    node.border = border;
  }
}

}  // namespace

AssemblyTree::AssemblyTree(const Elimination& elimination)
    : order(elimination.order.size()), starts(order.size() + 1), below(elimination.left.size()) {
  const std::vector<int> place = placeColumns(elimination, nodes);
  for (const Elimination::Left& entry : elimination.left) ++starts[place[entry.column]];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  for (std::size_t i = 0; i < order.size(); ++i) {
    order[place[i]] = elimination.order[i];
    for (int p = elimination.starts[i]; p < elimination.starts[i + 1]; ++p) {
      below[--starts[place[elimination.left[p].column]]] = {place[i], elimination.left[p].source};
    }
  }
  findBorders(*this);
}

}  // namespace ntrai
