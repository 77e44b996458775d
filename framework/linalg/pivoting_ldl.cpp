#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

#include "framework/linalg/dense_triangle.hpp"
#include "framework/linalg/elimination.hpp"
#include "framework/linalg/ordering.hpp"

namespace ntrai {
namespace {

/// The least pivot over the largest entry of its column, once rows and columns are scaled.
constexpr double kThreshold = 1e-5;

/// Beyond fronts of this size, MUMPS's blocked arithmetic makes up for its overhead.
constexpr int kMostFrontRows = 400;

/// Delayed pivots can swell every front of a long chain. So the fronts may hold, in all, as many entries as take the
/// time of MUMPS's overhead on each row, beside a few times those that the order predicts.
constexpr double kMostEntriesPerRow = 2000;
constexpr double kMostSwelling = 4;

/// A pivot's rows within a front; the second is -1 for a pivot of order 1.
struct Choice {
  int first;
  int second;
};

/// The largest entry in row p among the columns [begin, end), but for p and `other`; and its column.
std::pair<double, int> largestInRow(const DenseTriangle& front, int p, int begin, int end, int other) {
  std::pair<double, int> largest{0, -1};
  for (int i = begin; i < end; ++i) {
    const double size = std::abs(i < p ? front.at(p, i) : front.at(i, p));
    if (size > largest.first && i != p && i != other) largest = {size, i};
  }
  return largest;
}

/// Duff and Reid's (1983) tests of row p, alone or with a partner among the rows [done, summed).
std::optional<Choice> testPivot(const DenseTriangle& front, int p, int done, int summed) {
  const double a = front.at(p, p);
  if (std::abs(a) > kThreshold * largestInRow(front, p, done, front.size, p).first) return Choice{p, -1};
  const auto [b, r] = largestInRow(front, p, done, summed, p);
  if (r < 0) return std::nullopt;
  const double c = front.at(r, r);
  const double inFirst = largestInRow(front, p, done, front.size, r).first;
  const double inSecond = largestInRow(front, r, done, front.size, p).first;
  const double determinant = std::abs(a * c - b * b);
  const double growth = std::max(std::abs(c) * inFirst + b * inSecond, b * inFirst + std::abs(a) * inSecond);
  if (determinant < b * b / 2 || !(determinant > kThreshold * growth)) return std::nullopt;
  return Choice{std::min(p, r), std::max(p, r)};
}

/// The multifrontal method with pivots of order 1 and 2. A row that gives no stable pivot in its front passes to the
/// parent's, so the fronts' rows are found anew at each factorization. Indices are the matrix's own.
class PivotingLdl final : public Factorization {
 public:
  PivotingLdl(const SymmetricMatrix& matrix, const Elimination& elimination, const Checkpoint& checkpoint)
      : checkpoint_(checkpoint),
        order_(matrix.size()),
        starts_(matrix.size() + 1),
        below_(matrix.pattern.size()),
        scales_(matrix.size()),
        positions_(matrix.size(), -1) {
    const int size = matrix.size();
    std::vector<int> place(size, -1);
    placeInPostorder(elimination.parent, place);
    std::vector<int> column(size);
    for (int j = 0; j < size; ++j) {
      column[place[j]] = j;
      order_[place[j]] = elimination.order[j];
    }
    for (const Elimination::Left& entry : elimination.left) ++starts_[place[entry.column]];
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    for (int i = 0; i < size; ++i) {
      for (int p = elimination.starts[i]; p < elimination.starts[i + 1]; ++p) {
        below_[--starts_[place[elimination.left[p].column]]] = {elimination.order[i], elimination.left[p].source};
      }
    }
    findNodes(elimination, column);
    mostEntries_ = kMostEntriesPerRow * size + kMostSwelling * elimination.operations;
  }

  bool factor(const SymmetricMatrix& matrix, int negatives) override {
    equilibrate(matrix);
    negatives_ = negatives;
    outgrown_ = false;
    entries_ = 0;
    for (auto* each : {&rows_, &stackedRows_}) each->clear();
    for (auto* each : {&lower_, &stack_}) each->clear();
    pivots_.clear();
    waiting_.clear();
    int begin = 0;
    for (const Node& node : nodes_) {
      const std::size_t firstRow = rows_.size();
      const int summed = collectRows(matrix, begin, node);
      const DenseTriangle front = assemble(matrix, begin, node, firstRow);
      if (outgrown_) return false;
      const int done = eliminate(front, summed, firstRow);
      if (negatives_ < 0 || (node.root && done < summed)) return false;
      if (!node.root) push(front, done, summed);
      begin = node.end;
      checkpoint_.pass(1.0 * front.size * front.size * (done + 1));
    }
    return negatives_ == 0;
  }

  void solve(Out x) override {
    for (std::size_t k = 0; k < x.size(); ++k) x[k] *= scales_[k];
    const double* column = lower_.data();
    for (const auto [firstRow, length, paired] : pivots_) {
      const int* const rows = &rows_[firstRow];
      const double value = x[rows[0]];
      if (paired) {
        const double* const next = column + length - 1;
        const double second = x[rows[1]];
        for (int i = 2; i < length; ++i) x[rows[i]] -= column[i] * value + next[i] * second;
        dividePair(column[0], column[1], next[1], x[rows[0]], x[rows[1]]);
      } else {
        for (int i = 1; i < length; ++i) x[rows[i]] -= column[i] * value;
        x[rows[0]] = value / column[0];
      }
      column += paired ? 2 * length - 1 : length;
    }
    for (auto pivot = pivots_.rbegin(); pivot != pivots_.rend(); ++pivot) {
      const int* const rows = &rows_[pivot->firstRow];
      const int order = pivot->paired ? 2 : 1;
      for (int j = order - 1; j >= 0; --j) {
        column -= pivot->length - j;
        double value = x[rows[j]];
        for (int i = order; i < pivot->length; ++i) value -= column[i - j] * x[rows[i]];
        x[rows[j]] = value;
      }
    }
    for (std::size_t k = 0; k < x.size(); ++k) x[k] *= scales_[k];
  }

  bool inDoubt() override { return outgrown_; }

 private:
  /// A chain of the tree: the places from the previous node's end to its own.
  struct Node {
    int end = 0;
    int children = 0;
    bool root = false;
  };

  struct Below {
    int row;
    int source;  ///< into SymmetricMatrix::values
  };

  /// A Schur complement on the stack, whose first rows were found wanting as pivots.
  struct Complement {
    int size;
    int delayed;
  };

  /// Its one or two columns follow the previous pivot's in lower_, each from its diagonal down.
  struct Pivot {
    std::size_t firstRow;  ///< into rows_
    int length;
    bool paired;
  };

  /// A column joins its child's node if that adds no row, or if the node is so narrow that it offers little choice.
  void findNodes(const Elimination& elimination, const std::vector<int>& column) {
    constexpr int kLeastWidth = 4;
    std::vector<int> children(column.size());
    int width = 0;
    for (std::size_t k = 0; k < column.size(); ++k) {
      const int j = column[k];
      const bool joins =
          children[j] > 0 && (width < kLeastWidth || elimination.counts[column[k - 1]] > elimination.counts[j]);
      if (!joins) nodes_.emplace_back();
      width = joins ? width + 1 : 1;
      Node& node = nodes_.back();
      node = {static_cast<int>(k) + 1, node.children + children[j] - (joins ? 1 : 0), elimination.parent[j] < 0};
      if (!node.root) ++children[elimination.parent[j]];
    }
  }

  /// Two rounds of Ruiz's (2001) scaling, which brings the largest entry of each row towards 1. A struck row's scale is
  /// 0.
  void equilibrate(const SymmetricMatrix& matrix) {
    for (int k = 0; k < matrix.size(); ++k) scales_[k] = std::isinf(matrix.diagonal[k]) ? 0 : 1;
    Vector& largest = stack_;
    largest.resize(scales_.size());
    for (int round = 0; round < 2; ++round) {
      for (int k = 0; k < matrix.size(); ++k)
        largest[k] = scales_[k] == 0 ? 0 : std::abs(matrix.diagonal[k]) * scales_[k] * scales_[k];
      for (std::size_t k = 0; k < matrix.pattern.size(); ++k) {
        const auto [row, column] = matrix.pattern[k];
        const double size = std::abs(matrix.values[k]) * scales_[row] * scales_[column];
        largest[row] = std::max(largest[row], size);
        largest[column] = std::max(largest[column], size);
      }
      for (int k = 0; k < matrix.size(); ++k) scales_[k] /= largest[k] > 0 ? std::sqrt(largest[k]) : 1;
    }
  }

  /// Appends the front's rows to rows_, and returns how many of them, at its head, may be pivots.
  int collectRows(const SymmetricMatrix& matrix, int begin, const Node& node) {
    int size = 0;
    const auto add = [&](int row) {
      if (positions_[row] >= 0 || std::isinf(matrix.diagonal[row])) return;
      positions_[row] = size++;
      rows_.push_back(row);
    };
    std::size_t stacked = stackedRows_.size();
    for (const Complement& child : std::span(waiting_).last(node.children)) stacked -= child.size;
    std::size_t next = stacked;
    for (const Complement& child : std::span(waiting_).last(node.children)) {
      for (int i = 0; i < child.delayed; ++i) add(stackedRows_[next + i]);
      next += child.size;
    }
    for (int k = begin; k < node.end; ++k) add(order_[k]);
    const int summed = size;
    for (; stacked < stackedRows_.size(); ++stacked) add(stackedRows_[stacked]);
    for (int k = begin; k < node.end; ++k) {
      for (int p = starts_[k]; positions_[order_[k]] >= 0 && p < starts_[k + 1]; ++p) add(below_[p].row);
    }
    entries_ += static_cast<double>(size) * size;
    outgrown_ = size > kMostFrontRows || entries_ > mostEntries_;
    return summed;
  }

  DenseTriangle assemble(const SymmetricMatrix& matrix, int begin, const Node& node, std::size_t firstRow) {
    const std::size_t size = rows_.size() - firstRow;
    if (!outgrown_) front_.assign(size * size, 0);
    const DenseTriangle front{static_cast<int>(size), front_.data(), rows_.data() + firstRow};
    for (int k = begin; k < node.end && !outgrown_; ++k) {
      const int column = order_[k];
      const int j = positions_[column];
      if (j < 0) continue;
      front.at(j, j) = matrix.diagonal[column] * scales_[column] * scales_[column];
      for (int p = starts_[k]; p < starts_[k + 1]; ++p) {
        const auto [row, source] = below_[p];
        if (positions_[row] >= 0) front.at(positions_[row], j) = matrix.values[source] * scales_[row] * scales_[column];
      }
    }
    for (int child = 0; child < node.children && !outgrown_; ++child) addChild(front);
    for (std::size_t i = 0; i < size; ++i) positions_[front.rows[i]] = -1;
    return front;
  }

  /// Adds the Schur complement on top of the stack to the front, and pops it.
  void addChild(const DenseTriangle& front) {
    const std::size_t size = waiting_.back().size;
    waiting_.pop_back();
    const std::span<int> relative = std::span(stackedRows_).last(size);
    for (int& row : relative) row = positions_[row];
    const std::size_t top = stack_.size() - size * (size + 1) / 2;
    const double* source = stack_.data() + top;
    for (std::size_t j = 0; j < size; ++j) {
      for (std::size_t i = j; i < size; ++i) {
        front.at(std::max(relative[i], relative[j]), std::min(relative[i], relative[j])) += *source++;
      }
    }
    stack_.resize(top);
    stackedRows_.resize(stackedRows_.size() - size);
  }

  /// Tries the first `summed` rows in turn until none will do, and returns how many it has eliminated.
  int eliminate(const DenseTriangle& front, int summed, std::size_t firstRow) {
    int done = 0;
    for (int p = 0, failures = 0; failures < summed - done; p = p + 1 < summed ? std::max(p + 1, done) : done) {
      const std::optional<Choice> choice = testPivot(front, p, done, summed);
      failures = choice ? 0 : failures + 1;
      if (!choice) continue;
      const bool paired = choice->second >= 0;
      pivots_.push_back({firstRow + done, front.size - done, paired});
      front.exchange(done, choice->first);
      if (paired) front.exchange(done + 1, choice->second);
      const double a = front.at(done, done);
      const bool indefinite =
          paired && a * front.at(done + 1, done + 1) < front.at(done + 1, done) * front.at(done + 1, done);
      const int order = paired ? 2 : 1;
      negatives_ -= indefinite ? 1 : (a < 0 ? order : 0);
      paired ? front.eliminatePair(done) : front.eliminate(done);
      done += order;
    }
    for (int j = 0; j < done; ++j) append(lower_, front, j);
    return done;
  }

  void push(const DenseTriangle& front, int done, int summed) {
    waiting_.push_back({front.size - done, summed - done});
    stackedRows_.insert(stackedRows_.end(), front.rows + done, front.rows + front.size);
    for (int j = done; j < front.size; ++j) append(stack_, front, j);
  }

  static void append(Vector& numbers, const DenseTriangle& front, int j) {
    numbers.insert(numbers.end(), &front.at(j, j), &front.at(j, j) + (front.size - j));
  }

  Checkpoint checkpoint_;
  std::vector<int> order_;  ///< the matrix's row at each place, in a postorder of the tree
  std::vector<int> starts_;
  std::vector<Below> below_;  ///< by place
  std::vector<Node> nodes_;
  double mostEntries_ = 0;

  Vector scales_;
  std::vector<Pivot> pivots_;
  std::vector<int> rows_;  ///< of each front
  Vector lower_;
  int negatives_ = 0;   ///< still to come
  double entries_ = 0;  ///< of the fronts so far
  bool outgrown_ = false;

  std::vector<int> positions_;  ///< of each row in the current front, or -1
  Vector front_;
  std::vector<Complement> waiting_;
  std::vector<int> stackedRows_;
  Vector stack_;
};

}  // namespace

std::unique_ptr<Factorization> makePivotingLdl(const SymmetricMatrix& matrix, const Checkpoint& checkpoint) {
  const Elimination elimination(matrix, minimumDegree(matrix), checkpoint);
  if (std::ranges::any_of(elimination.counts, [](int count) { return count >= kMostFrontRows; })) return nullptr;
  return std::make_unique<PivotingLdl>(matrix, elimination, checkpoint);
}

}  // namespace ntrai
