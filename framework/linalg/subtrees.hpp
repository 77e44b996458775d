#pragma once

#include <functional>
#include <span>
#include <vector>

namespace ntrai {

/// The lower part of a tree of fronts, cut into subtrees that threads can factor side by side (Geist and Ng, 1989). The
/// fronts above them come afterwards, one by one, and the threads then share each one's updates.
class Subtrees {
 public:
  struct Node {
    int parent = -1;
    double work = 0;  ///< in operations
  };

  /// None.
  Subtrees() = default;

  /// The nodes must be in a postorder. There are no subtrees if threads would not pay.
  Subtrees(std::span<const Node> nodes, int threads);

  [[nodiscard]] bool contain(std::size_t node) const { return !kinds_.empty() && kinds_[node] != Kind::kAbove; }
  [[nodiscard]] bool isRoot(std::size_t node) const { return !kinds_.empty() && kinds_[node] == Kind::kRoot; }

  /// Calls factor(node, member of the team) for the nodes of each subtree, children first. If it returns false, later
  /// nodes may be left out, but no earlier one is.
  void run(const std::function<bool(int node, int member)>& factor) const;

 private:
  enum class Kind : char { kAbove, kRoot, kWithin };

  struct Range {
    int first;
    int root;
  };

  int threads_ = 1;
  std::vector<Kind> kinds_;
  std::vector<Range> ranges_;  ///< those of most work first
};

/// About the operations that a front takes, or that would take as long.
inline double frontWork(double size, double pivots) {
  constexpr double kPerEntry = 16;  // to clear, assemble and pass on
  const double rest = size - pivots;
  return (size * size * size - rest * rest * rest) / 3 + kPerEntry * size * size;
}

}  // namespace ntrai
